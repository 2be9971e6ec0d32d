package design

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/internal/compact"
	"lqtui/internal/law"
	"lqtui/internal/linear"
	"lqtui/internal/matrix"
)

// Observed is a compact [Model], whose state the law estimates. In steady state its integral action comes from an
// estimate of the loads. The observer is fed the input that was really applied, so nothing winds up, and a change of
// set point leaves the loads alone.
type Observed struct {
	*compact.Model
	// Sizes are typical ones of the measured signals and the inputs.
	Sizes []float64
	// Upset is the default for how far a load moves in a step, as a share of its input's size.
	Upset float64
}

// System implements [Model].
func (o Observed) System() linear.System { return o.Model.System(0) }

// ProgramSize is about the number of states in the program.
func (o Observed) ProgramSize(steady bool) int {
	if steady {
		return newPrediction(o.Model, 0).layout.Size()
	}
	return o.System().Size()
}

func (o Observed) resting() plan.Plant { return o.restingUnder(nil) }

// restingUnder has any loads as further measured signals, which stay as they are.
func (o Observed) restingUnder(loads *compact.Loads) plan.Plant {
	p, signals, m := o.Outputs(), o.Outputs()+o.Disturbances, o.Inputs()
	outputs := product(o.C, o.restingState(loads))
	n := outputs.RawMatrix().Cols - m
	rows := matrix.Identity(n, n+m)
	rows.Copy(outputs)
	if loads != nil {
		biased := rows.Slice(0, p, signals, n).(*mat.Dense)
		biased.Add(biased, loads.Output)
	}
	return plan.Plant{
		Predictor: Tabulated(lq.Model{rows}),
		Sizes:     slices.Concat(o.Sizes[:signals], slices.Repeat([]float64{1}, n-signals), o.Sizes[signals:]),
	}
}

// restingState takes [y; d; loads; u] at rest to the state x.
func (o Observed) restingState(loads *compact.Loads) *mat.Dense {
	settled := o.Settled()
	if loads == nil {
		return settled
	}
	n, p, signals, m := o.Order(), o.Outputs(), o.Outputs()+o.Disturbances, o.Inputs()
	fromInputs, state := settled.Slice(0, n, signals, signals+m), mat.NewDense(n, signals+p+m, nil)
	state.Slice(0, n, 0, signals).(*mat.Dense).Copy(settled)
	state.Slice(0, n, signals+p, signals+p+m).(*mat.Dense).Copy(fromInputs)
	state.Slice(0, n, signals, signals+p).(*mat.Dense).Sub(
		product(fromInputs, loads.AtInputs), product(settled.Slice(0, n, 0, p), loads.Output))
	return state
}

func (o Observed) program(t *Task, integralWeights []float64) (lq.Model, lq.Cost) {
	if !t.Steady {
		return t.wholeProgram(o.System(), integralWeights)
	}
	n, p, m := o.Order(), o.Outputs(), o.Inputs()
	signals := mat.NewDense(p+o.Disturbances+m, n+m, nil)
	signals.Copy(o.C)
	signals.Slice(p+o.Disturbances, p+o.Disturbances+m, n, n+m).(*mat.Dense).Copy(matrix.Identity(m, m))
	stage := mat.NewSymDense(n+m, product(signals.T(), product(t.Cost.At(0), signals)).RawMatrix().Data)
	cost := lq.Cost{
		Horizon: 1, Discount: t.Cost.Discount, Stage: []*mat.SymDense{stage}, Terminal: mat.NewSymDense(n, nil),
	}
	ahead := newPrediction(o.Model, t.pastInputs())
	return lq.Model{ahead.dynamics()}, t.costOn(ahead.layout, cost)
}

func (o Observed) realise(ctx context.Context, d *Design) error {
	t := d.Task
	if !t.Steady {
		d.realiseWhole(o.System())
		o.observe(d, o.Model, t.pastInputs())
		return nil
	}
	var loads *compact.Loads
	held := o.Disturbances
	if t.EstimatesLoads {
		loads, held = new(o.Loads(o.Sizes)), held+o.Outputs()
	}
	var rest *mat.Dense
	if held > 0 {
		rest = mat.NewDense(o.Order()+o.Inputs(), held, nil)
		for j, motion := range t.rejecting(o.restingUnder(loads), held) {
			point := mat.NewVecDense(len(motion.X)+len(motion.U), slices.Concat(motion.X, motion.U))
			rest.SetCol(j, append(product(o.restingState(loads), point).RawMatrix().Data, motion.U...))
		}
	}
	solved := *d.Design
	use := func(observer *compact.Model) {
		gain, steadyInput := newPrediction(o.Model, t.pastInputs()).gain(observer, rest, &solved, t.Cost.Discount)
		d.Gains = []*mat.Dense{gain}
		d.Law.Gains, d.held = d.Gains, steadyInput
		o.observe(d, observer, t.pastInputs())
	}
	d.Design = new(solved)
	use(o.Model)
	if loads == nil {
		return nil
	}
	return o.estimateLoads(ctx, d, *loads, use)
}

// observe gives a law the memory and the observer of a model, which may have loads. Any sums stay after them.
func (o Observed) observe(d *Design, observer *compact.Model, pastInputs int) {
	f := d.Law
	d.observer = observer
	system, m, order := observer.System(pastInputs), o.Inputs(), observer.Order()
	first := func(from, to int) *mat.Dense { return observer.First.Slice(from, to, 0, f.States).(*mat.Dense) }
	f.History = law.History{PastStates: system.PastStates, PastInputs: system.PastInputs, Resting: first(0, m)}
	size := system.Size() + len(f.Sums.States)
	f.Observer = &law.Observer{Next: mat.NewDense(order, size+m, nil), First: first(m, m+order)}
	f.Observer.Settled = observer.Settled()
	for i := range order {
		row := system.Next[0].RawRowView(i)
		copy(f.Observer.Next.RawRowView(i), row[:system.Size()])
		copy(f.Observer.Next.RawRowView(i)[size:], row[system.Size():])
		name := fmt.Sprintf("state(%d)", i+1)
		if i >= o.Order() {
			name = fmt.Sprintf("load(%d)", i+1-o.Order())
		}
		f.Observer.Names = append(f.Observer.Names, name)
	}
}

// estimateLoads gives the law its observer of the loads. By default they move by the model's Upset, which is halved
// while that makes the loop too sensitive.
func (o Observed) estimateLoads(ctx context.Context, d *Design, loads compact.Loads, use func(*compact.Model)) error {
	// The peak sensitivity may reach the usual 2, or a little more than the loop has without the loads.
	const usualPeak, dearer, halvings = 2, 1.2, 12
	peak := func() float64 {
		found, _ := linear.RobustnessOf(o.System(), d.Law.Linear())
		return found.PeakSensitivity
	}
	inputSizes, steps := o.Sizes[len(o.Sizes)-o.Inputs():], d.Task.LoadNoise
	allowed := 0.0
	if steps == nil {
		steps, allowed = floats.ScaleTo(make([]float64, len(inputSizes)), o.Upset, inputSizes), max(usualPeak,
			dearer*peak())
	}
	for range halvings {
		for i := 0; allowed > 0 && i < len(steps); i++ {
			steps[i] = twoDigits(steps[i])
		}
		observer, err := o.WithLoads(loads).Disturbed(ctx,
			loads.Noise(floats.DivTo(make([]float64, len(steps)), steps, inputSizes)))
		if err != nil {
			return cmp.Or(ctx.Err(), ErrCannotHold)
		}
		d.Course.LoadNoise = slices.Clone(steps)
		if use(observer); allowed == 0 || peak() <= allowed {
			break
		}
		floats.Scale(0.5, steps)
	}
	return nil
}
