// Package design turns a model and a task into a law. It completes the target, has a method solve for the gains, and
// then finds the motion that the law keeps the plant on. It sees nothing of the plant but the model that it is given.
package design

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/core/sdp"
	"lqtui/internal/compact"
	"lqtui/internal/law"
	"lqtui/internal/linear"
)

// Task is what a controller is to do. All but its limits are deviations from the centre.
type Task struct {
	Cost lq.Cost
	// Steady says that the horizon is infinite, and that of the Cost the period. Period is 0 unless the plant repeats.
	Steady bool
	Period int
	Center lq.Motion
	// Initial is where the run from x0 starts.
	Initial []float64
	// Wish has a nil Given if there is no target.
	Wish plan.Wish
	// Integral lists the states with integral action. IntegralWeights is nil if they are left to the default.
	Integral        []int
	IntegralWeights []float64
	// EstimatesLoads has an observer give the integral action in place of sums. LoadNoise is how far the load at each
	// input moves in a step, and nil if that is left to the default.
	EstimatesLoads bool
	LoadNoise      []float64
	// ChangeWeight, which may be nil, is the weight on u(k) − u(k−1).
	ChangeWeight *mat.SymDense
	// Disturbances is the number of the last measured signals that no input moves. Turns is [law.Estimator.Turns].
	Disturbances int
	Turns        []float64
	// Any of the limits may be nil. RateLimits bound u(k) − u(k−1).
	InputLimits, RateLimits, StateLimits []lq.Range
	// Lookahead is the number of steps over which the running law keeps them, or [AutoLookahead]. Noisy says that the
	// model was fitted to data that are not exact.
	Lookahead int
	Noisy     bool

	// Course, if given, has the target already completed. If it has a nominal motion, that stands too.
	Course *Course
	// Outdated asks for the ways of earlier releases, to make a stored design again.
	Outdated bool
}

// Dims returns the numbers of measured signals and of inputs.
func (t *Task) Dims() (states, inputs int) { return t.Cost.Dims() }

// Regulates reports whether all that it asks is to bring deviations to zero.
func (t *Task) Regulates() bool {
	return t.Wish.Given == nil && t.InputLimits == nil && t.RateLimits == nil && t.StateLimits == nil &&
		(t.Course == nil || t.Course.Nominal.X == nil)
}

// TakeShortWays turns each angle's target to within half a turn of the centre, and its start to within half a turn of
// that.
func (t *Task) TakeShortWays() {
	n, _ := t.Dims()
	t.Initial = slices.Clone(t.Initial)
	for state, turn := range t.Turns {
		near := 0.0
		if t.Wish.Given != nil && t.Wish.Given[state] {
			for at := state; at < len(t.Wish.X); at += n {
				near += law.Wrap(t.Wish.X[at]-near, turn)
				t.Wish.X[at] = near
			}
			near = t.Wish.X[state]
		}
		t.Initial[state] = near + law.Wrap(t.Initial[state]-near, turn)
	}
}

// Model is a linear plant, in the forms that a design needs.
type Model interface {
	// System is the form that runs.
	System() linear.System
	// resting is the form that shows where the plant can rest.
	resting() plan.Plant
	// program is what the gains are to be optimal for, with sums of the given weights.
	program(t *Task, integralWeights []float64) (lq.Model, lq.Cost)
	// realise gives the law its estimator, and its gains on that.
	realise(ctx context.Context, d *Design) error
}

// Program is a problem for a method to solve.
type Program struct {
	Model  lq.Model
	Cost   lq.Cost
	Steady bool
	// Initial is the state from which the cost matters most.
	Initial []float64
	Options lq.Options
}

// Solver is a method.
type Solver func(context.Context, Program) (*lq.Design, error)

// Designer has the method that gives the gains, and a quick one for what must be known beforehand.
type Designer struct {
	Gains, Quick Solver
	Options      lq.Options
}

// Design is a law, with all that it came from. The law has no gains if the method left none.
type Design struct {
	*lq.Design
	Model  Model
	Task   *Task
	Course Course
	Law    *law.Feedback

	// held is [law.SetPoint.Held].
	held *mat.Dense
	// observer is the model that the law's observer follows, with any loads. It is nil if there is none.
	observer *compact.Model
}

// ErrCannotHold is the error for integral action on states that constant inputs cannot hold.
var ErrCannotHold = errors.New("constant inputs cannot hold these states at any targets")

// Make designs a law. The error may be an [*lq.Unstabilisable], a [*plan.Infeasible] or a [*Contradiction].
func (by Designer) Make(ctx context.Context, model Model, task *Task) (d *Design, err error) {
	d = Open(task)
	d.Model = model
	if task.Course == nil {
		if err := d.checkRest(); err != nil {
			return nil, err
		}
		if err := d.aim(ctx, by.Quick); err != nil {
			return nil, err
		}
	}
	program, last := d.Program(), sdp.Iteration{}
	program.Options = by.observed(func(it *sdp.Iteration) { last = *it })
	d.Design, err = by.Gains(ctx, program)
	if errors.As(err, new(*lq.Unstabilisable)) && len(task.Integral) > 0 {
		// The sums are to blame, unless the plant fails without them too.
		_, err = by.Quick(ctx, d.programWith(nil))
		return nil, cmp.Or(err, ErrCannotHold)
	}
	if err != nil || d.Gains == nil {
		return d, err
	}
	d.Law.Fade = fade(program.Model.At(0), d.Design)
	// The plan's iterations are numbered and timed on from those of the gains.
	if err := d.steer(ctx, by.Quick, by.observed(func(it *sdp.Iteration) {
		it.Number, it.Elapsed = it.Number+last.Number, it.Elapsed+last.Elapsed
	})); err != nil {
		return nil, err
	}
	return d, d.assemble(ctx)
}

// observed is the options, with a look at each iteration before their observer has it.
func (by Designer) observed(look func(*sdp.Iteration)) lq.Options {
	options := by.Options
	if observe := options.Observe; observe != nil {
		options.Observe = func(it sdp.Iteration) {
			look(&it)
			observe(it)
		}
	}
	return options
}

// Open is the design that holds the centre's input.
func Open(task *Task) *Design {
	d := &Design{Design: &lq.Design{}, Task: task, Law: &law.Feedback{Nominal: task.Center, Periodic: task.Steady}}
	d.Law.States, d.Law.Inputs = task.Dims()
	d.Law.Limits, d.Law.Turns, d.Law.Disturbances = task.InputLimits, task.Turns, task.Disturbances
	if task.Course != nil {
		d.Course = *task.Course
	}
	return d
}

// Program is what the gains are optimal for, with any history and any sums in the state.
func (d *Design) Program() Program { return d.programWith(d.Course.IntegralWeights) }

func (d *Design) programWith(integralWeights []float64) Program {
	p := Program{Steady: d.Task.Steady}
	p.Model, p.Cost = d.Model.program(d.Task, integralWeights)
	size, _ := p.Cost.Dims()
	p.Initial = make([]float64, size)
	copy(p.Initial, d.Model.System().Rest(d.Task.Away(d.Course.Target), nil))
	return p
}

// Away is how far x0 is from a target.
func (t *Task) Away(target lq.Motion) []float64 {
	n, m := t.Dims()
	return floats.SubTo(make([]float64, n), t.Initial, target.At(0, n, m).X)
}

// assemble makes the law, in the plant's own units.
func (d *Design) assemble(ctx context.Context) error {
	n, m := d.Task.Dims()
	if d.Course.Nominal.X != nil {
		d.Law.Nominal = d.Task.Center.Plus(1, d.Course.Nominal, n, m)
	}
	if err := d.Model.realise(ctx, d); err != nil {
		return err
	}
	if d.Course.setPoint != nil {
		d.Law.Follow(*d.Course.setPoint, d.Course.spare, d.held)
		d.Law.StateLimits = d.Task.StateLimits
	}
	return d.limit(ctx)
}

// fade lets a bump die out about as fast as the loop gets over a kick at an input.
func fade(model *mat.Dense, d *lq.Design) float64 {
	const quickest, slowest = 10, 1000
	m, n := d.Gains[0].Dims()
	steps := quickest
	for input := 0; input < m && d.Value != nil; input++ {
		both, next := mat.NewVecDense(n+m, nil), mat.VecDenseCopyOf(model.ColView(n+input))
		z, u := both.SliceVec(0, n).(*mat.VecDense), both.SliceVec(n, n+m).(*mat.VecDense)
		faded := mat.Inner(next, d.Value, next) / (math.E * math.E)
		for k := 0; k < slowest && mat.Inner(next, d.Value, next) > faded; k++ {
			z.CopyVec(next)
			u.MulVec(d.Gains[0], z)
			next.MulVec(model, both)
			steps = max(steps, k+1)
		}
	}
	return math.Exp(-1 / float64(steps))
}

// CostToGo is the W for which x'Wx is the cost from the measured signals x, or nil if there is none.
func (d *Design) CostToGo() *mat.SymDense {
	n, _ := d.Task.Dims()
	if d.Certificate != nil || d.Law.Layout().Size() != n || d.Task.Steady && d.Task.Disturbances > 0 {
		return nil
	}
	return d.Value
}

// Before is the input that is taken to have acted before step 0, as a deviation from the centre.
func (d *Design) Before() []float64 {
	n, m := d.Task.Dims()
	if d.Gains == nil || !d.Task.Steady || d.Law.Previews || d.Law.PastInputs+d.Law.Observer.Size() == 0 {
		return d.Model.System().Held(d.Task.Initial)
	}
	held := d.Law.Linear().Held(d.Task.Away(d.Course.Nominal))
	return floats.AddTo(held, held, d.Course.Nominal.At(d.Task.Period-1, n, m).U)
}
