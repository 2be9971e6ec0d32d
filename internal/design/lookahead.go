package design

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/law"
	"lqtui/internal/matrix"
)

// AutoLookahead is the [Task.Lookahead] that is left to the design.
const AutoLookahead = -1

// Limits on a look-ahead. Its room is the steps times the inputs and limited states. Its tables have, for each gain,
// the steps times the inputs times the limits.
const (
	MaxRoom   = 1000
	MaxTables = 4_000_000
)

// watched lists the signals that have a limit.
func (t *Task) watched() (all []law.Watched) {
	kinds := [][]lq.Range{law.Input: t.InputLimits, law.Rate: t.RateLimits, law.State: t.StateLimits}
	for quantity, limits := range kinds {
		for i, limit := range limits {
			if !math.IsInf(limit.Low, -1) || !math.IsInf(limit.High, 1) {
				all = append(all, law.Watched{Quantity: law.Quantity(quantity), Index: i, Range: limit})
			}
		}
	}
	return all
}

// LongestLookahead is the most steps that the limits on its size allow.
func (t *Task) LongestLookahead() int {
	_, m := t.Dims()
	watched := t.watched()
	states := len(slices.DeleteFunc(slices.Clone(watched), func(w law.Watched) bool { return w.Quantity != law.State }))
	return min(MaxRoom/(m+states), MaxTables/max(1, t.Cost.Horizon*m*len(watched)))
}

// limit gives the law its rates and its look-ahead.
func (d *Design) limit(ctx context.Context) error {
	f, t := d.Law, d.Task
	n, m := t.Dims()
	if t.RateLimits != nil {
		before := floats.AddTo(make([]float64, m), d.Before(), t.Center.At(0, n, m).U)
		floats.Sub(before, f.Linear().Held(t.Away(d.Course.Nominal)))
		f.Rates = &law.Rates{Most: t.RateLimits, Before: before}
	}
	if t.Lookahead == 0 || t.watched() == nil {
		return nil
	}
	ahead, err := d.foresight()
	if err != nil {
		return err
	}
	steps := t.Lookahead
	if steps == AutoLookahead {
		steps = d.Course.Lookahead
	}
	if steps == 0 {
		steps = d.longEnough(ctx, ahead)
	}
	d.lookAhead(ahead, steps)
	d.Course.Lookahead = steps
	return ctx.Err()
}

// foresight is the part of a look-ahead that does not depend on its length.
func (d *Design) foresight() (l law.Lookahead, _ error) {
	// A wrong gain or a load shows in a few samples, and noise averages out over as many. An observer of the load
	// leaves little to learn.
	const quickly, slowly = 0.25, 0.02
	f, t := d.Law, d.Task
	l = law.Lookahead{Growth: 1 / math.Sqrt(t.Cost.Discount), Learning: quickly}
	if t.EstimatesLoads {
		l.Learning = slowly
	}
	size, system := f.Layout().Size(), d.Model.System()
	if d.observer != nil {
		system = d.observer.System(f.PastInputs)
	}
	for _, e := range system.MatricesWithin(f.Layout(), len(system.Out)) {
		l.Model = append(l.Model, mat.DenseCopyOf(e.Slice(0, f.States, 0, size+f.Inputs)))
	}
	if o, observed := d.Model.(Observed); observed && t.Steady {
		l.Lead = newPrediction(o.Model, 0).shared
	}
	for _, curvature := range d.curvatures() {
		var factor mat.Cholesky
		var upper, root mat.TriDense
		if !factor.Factorize(curvature) {
			return l, fmt.Errorf("%w: a look-ahead needs every input to have a cost; raise R", lq.ErrInvalid)
		}
		factor.UTo(&upper)
		_ = root.InverseTri(&upper) // the error is of the condition alone
		l.Roots = append(l.Roots, mat.DenseCopyOf(&root))
	}
	return l, nil
}

// curvatures has G₂₂ for each gain. A method that keeps no Q-function gets that of its gains.
func (d *Design) curvatures() []*mat.SymDense {
	_, m := d.Task.Dims()
	all := slices.Clone(d.QFunction)
	if len(all) != len(d.Gains) {
		program := d.Program()
		value, gains := mat.Matrix(program.Cost.Terminal), d.Gains
		if program.Steady {
			value = d.Value
		}
		all = make([]*mat.SymDense, len(gains))
		for k, gain := range slices.Backward(gains) {
			e := program.Model.At(k)
			n, size := e.Dims()
			g := product(e.T(), product(value, e))
			g.Scale(program.Cost.Discount, g)
			g.Add(g, program.Cost.At(k))
			var closing mat.Dense
			closing.Stack(matrix.Identity(n, n), gain)
			all[k], value = mat.NewSymDense(size, g.RawMatrix().Data), product(closing.T(), product(g, &closing))
		}
	}
	for k, g := range all {
		all[k] = g.SliceSym(g.SymmetricDim()-m, g.SymmetricDim()).(*mat.SymDense)
	}
	return all
}

// lookAhead gives the law a look-ahead of so many steps.
func (d *Design) lookAhead(l law.Lookahead, steps int) {
	// A limit on a state gives way where the inputs have a thousandth of their full effect. On a fitted model, a
	// thirtieth of it may be the fit's error alone.
	const exact, fitted = 1e-6, 1e-3
	softness := exact
	if d.Task.Noisy {
		softness = fitted
	}
	if l.Steps, l.Watched = steps, d.Task.watched(); !d.Task.Steady {
		l.Steps = min(steps, d.Task.Cost.Horizon)
	}
	d.Law.Tabulate(&l, softness)
}

// rehearsal is what a look-ahead does on the design's model, from x0.
type rehearsal struct {
	cost float64
	// excess is the most by which a state passes its limit, as a share of its motion.
	excess float64
}

// longEnough lengthens the look-ahead until a longer one does no better, and gives that longer one.
func (d *Design) longEnough(ctx context.Context, l law.Lookahead) int {
	const longer, sameCost, sameExcess, longest, hopeless = 1.5, 1e-3, 1e-3, 200, 6
	most := max(1, min(d.Task.LongestLookahead(), longest))
	if !d.Task.Steady {
		most = min(most, d.Task.Cost.Horizon)
	}
	shortest := min(d.shortestLookahead(), most)
	steps := shortest
	d.lookAhead(l, steps)
	for before := d.rehearse(); steps < most && ctx.Err() == nil; {
		steps = min(int(longer*float64(steps)), most)
		d.lookAhead(l, steps)
		now := d.rehearse()
		if math.Abs(before.cost-now.cost) <= sameCost*now.cost && math.Abs(before.excess-now.excess) <= sameExcess {
			break
		}
		if math.IsNaN(now.cost) && steps > hopeless*shortest {
			return shortest
		}
		before = now
	}
	return steps
}

// shortestLookahead allows for the loop's own pace, and for the time that an input takes to cross half its range. The
// run from x0 need not show either.
func (d *Design) shortestLookahead() int {
	const least, most = 10, 30
	steps := float64(d.pace())
	for i := 0; d.Task.InputLimits != nil && i < len(d.Task.RateLimits); i++ {
		limit, rate := d.Task.InputLimits[i], d.Task.RateLimits[i]
		if crossing := (limit.High - limit.Low) / (rate.High - rate.Low); crossing < math.Inf(1) {
			steps = max(steps, crossing)
		}
	}
	return int(min(max(steps, least), most))
}

// rehearse runs the law until its look-ahead has long been idle, or has settled at a limit.
func (d *Design) rehearse() (r rehearsal) {
	const longest, runaway = 2000, 1e4
	t, system := d.Task, d.Model.System()
	n, m := t.Dims()
	steps, goal := longest, d.Course.Nominal
	if !t.Steady {
		steps, goal = t.Cost.Horizon, d.Course.Target
	} else if d.Law.Previews {
		steps, goal = max(steps, len(goal.X)/n), d.Course.Target
	}
	run, plant := d.Law.Begin(), system.From(system.Start(t.Initial, system.Held(t.Initial)))
	center, goal := t.Center.OrOrigin(n, m), goal.OrOrigin(n, m)
	x, before, miss, motion := slices.Clone(t.Initial), make([]float64, m), make([]float64, n+m), make([]float64, n)
	excess, busy := make([]float64, n), 0
	reach := floats.Norm(t.Initial, 1) + floats.Norm(goal.X, math.Inf(1)) + floats.Norm(d.Model.resting().Sizes[:n], 1)
	for k := 0; k < steps && (!t.Steady || d.Law.Previews || k < busy+4*d.pace()+system.PastInputs); k++ {
		at, aim := center.At(k, n, m), goal.At(k, n, m)
		if t.Steady && !d.Law.Previews {
			aim = goal.At(k%t.Period, n, m)
		}
		floats.SubTo(miss[:n], x, aim.X)
		u := floats.SubTo(before, run.Step(floats.AddTo(x, x, at.X)), at.U)
		floats.SubTo(miss[n:], u, aim.U)
		r.cost += math.Pow(t.Cost.Discount, float64(k)) * lq.Quadratic(t.Cost.At(k%t.Cost.Horizon), miss, 0, n+m)
		for i, limit := range t.StateLimits {
			motion[i] = max(motion[i], math.Abs(x[i]-at.X[i]-t.Initial[i]))
			excess[i] = max(excess[i], math.Abs(x[i]-limit.Clip(x[i])))
		}
		if iterations, _ := run.Work(); iterations > 0 {
			busy = k
		}
		if copy(x, plant.Move(k, u)); !(floats.Norm(x, 1) < runaway*reach) {
			return rehearsal{math.NaN(), math.NaN()}
		}
	}
	for i, moved := range motion {
		if moved > 0 {
			r.excess = max(r.excess, excess[i]/moved)
		}
	}
	return r
}

// pace is about the steps that the loop takes to get over a kick, with any dead time.
func (d *Design) pace() int { return int(-1 / math.Log(d.Law.Fade)) }
