package design

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"lqtui/core/lq"
	"lqtui/core/plan"
)

// Course is where a design takes the plant. Its motions are deviations from the centre.
type Course struct {
	// Target is the desired motion, with every state and input filled in. It is zero if there is no target.
	Target lq.Motion
	// Held says that some input can keep the plant on the target.
	Held bool
	// Nominal is the motion that the controller expects: a plan, or one period of the steady state. It is zero
	// if there is neither a target nor a limit.
	Nominal lq.Motion
	// Plan is how the optimisation of a finite plan ended, and nil if there was none.
	Plan *plan.Plan
	// IntegralWeights are those in use.
	IntegralWeights []float64
	// LoadNoise is the one in use, and nil unless the law estimates loads.
	LoadNoise []float64
	// Lookahead is the one in use.
	Lookahead int

	setPoint *lq.SetPoint
	spare    []lq.Motion
}

// plant is the model at rest, with what chooses between its equilibria.
func (d *Design) plant() plan.Plant {
	p, t := d.Model.resting(), d.Task
	if t.Outdated {
		return p
	}
	p.Weights = t.Cost.At(0)
	if n, m := t.Dims(); len(t.Center.U) <= m {
		for i, limit := range t.InputLimits {
			center := t.Center.At(0, n, m).U[i]
			p.InputLimits = append(p.InputLimits, lq.Range{Low: limit.Low - center, High: limit.High - center})
		}
	}
	return p
}

// disturbed lists the disturbances.
func (t *Task) disturbed() (states []int) {
	n, _ := t.Dims()
	for state := n - t.Disturbances; state < n; state++ {
		states = append(states, state)
	}
	return states
}

// undisturbed is a wish with the disturbances at the centre, so that none of them is chosen to hold it.
func (t *Task) undisturbed(wish plan.Wish) plan.Wish {
	n, _ := t.Dims()
	wish.X, wish.Given = slices.Clone(wish.X), slices.Clone(wish.Given)
	for _, state := range t.disturbed() {
		wish.Given[state] = true
		for at := state; at < len(wish.X); at += n {
			wish.X[at] = 0
		}
	}
	return wish
}

// aim completes the target, and chooses the weights for integral action. Both come before the gains.
func (d *Design) aim(ctx context.Context, quick Solver) (err error) {
	t := d.Task
	if t.Wish.Given == nil {
		return nil
	}
	n, _ := t.Dims()
	wish, steps := t.undisturbed(t.Wish), t.Cost.Horizon
	if t.Previews() {
		steps = len(wish.X)/n - 1
	}
	if lower, upper := t.Bounds(); t.Steady { // a target beyond a limit settles at that limit
		for at, target := range wish.X {
			if t.Wish.Given[at%n] {
				wish.X[at] = min(max(target, lower.X[at%n]), upper.X[at%n])
			}
		}
	}
	d.Course.Target, d.Course.Held = d.plant().Complete(wish, steps)
	if t.EstimatesLoads {
		return nil
	}
	d.Course.IntegralWeights = t.IntegralWeights
	if len(t.Integral) > 0 && t.IntegralWeights == nil {
		d.Course.IntegralWeights, err = d.defaultIntegralWeights(ctx, quick)
	}
	return err
}

// defaultIntegralWeights make the sums a few times slower than the loop without them. A steady error e that
// costs w·e² a step is removed in about T steps if its sum has the weight w/T².
func (d *Design) defaultIntegralWeights(ctx context.Context, quick Solver) ([]float64, error) {
	const slower, quickest, slowestPole = 3, 2, 1 - 1e-5
	t := d.Task
	n, m := t.Dims()
	steps := max(float64(t.Cost.Horizon)/4, quickest)
	if t.Period > 0 && t.Period <= t.Cost.Horizon {
		program := d.programWith(nil)
		plain, err := quick(ctx, program)
		if err != nil {
			return nil, err
		}
		if plain.Gains != nil && len(program.Model) <= len(plain.Gains) {
			own := slower * max(quickest, -1/math.Log(min(program.Model.Radius(plain.Gains), slowestPole)))
			if t.Steady || own < steps {
				steps = own
			}
		}
	}
	var weights []float64
	for _, state := range t.Integral {
		wish := plan.Wish{Motion: lq.Motion{X: make([]float64, n)}, Given: make([]bool, n+m)}
		wish.X[state] = 1
		for _, other := range t.Integral {
			wish.Given[other] = true
		}
		unlimited := d.plant()
		unlimited.InputLimits = nil
		held, _ := unlimited.Complete(t.undisturbed(wish), 1)
		holding := lq.Quadratic(t.Cost.At(0), slices.Concat(held.X[:n], held.U[:m]), 0, n+m)
		weights = append(weights, twoDigits(cmp.Or(holding, 1)/steps/steps))
	}
	return weights, nil
}

// twoDigits rounds a default, so that it can be shown and typed as it is.
func twoDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 1, 64), 64) // it was just formatted
	return rounded
}

// steer finds the nominal motion, once there are gains.
func (d *Design) steer(ctx context.Context, quick Solver, options lq.Options) error {
	switch t := d.Task; {
	case t.Regulates() || d.Course.Nominal.X != nil:
		d.Law.Previews = t.Previews()
	case t.Previews():
		return d.preview(ctx, quick)
	case !t.Steady:
		return d.plan(ctx, options)
	case t.Wish.Given != nil:
		d.settle()
	}
	return nil
}

// plan finds the constrained optimum from x0. A design is no better than its plan.
func (d *Design) plan(ctx context.Context, options lq.Options) error {
	t, system := d.Task, d.Model.System()
	problem := plan.Problem{
		Model: system.Matrices(), Cost: t.Cost, Initial: system.Start(t.Initial, system.Held(t.Initial)),
		Target: d.Course.Target,
	}
	problem.Lower, problem.Upper = t.Bounds()
	solve := plan.Solve
	if t.ChangeWeight != nil || t.RateLimits != nil {
		solve = d.planChanges
	}
	found, err := solve(ctx, problem, options)
	if err != nil {
		return err
	}
	d.Course.Plan, d.Course.Nominal, d.Status = found, lq.Motion(found.Run), max(d.Status, found.Status)
	return nil
}

// Bounds are the limits as deviations from the centre.
func (t *Task) Bounds() (lower, upper lq.Motion) {
	n, m := t.Dims()
	ends := func(limits []lq.Range, count int) (low, high []float64) {
		low, high = slices.Repeat([]float64{math.Inf(-1)}, count), slices.Repeat([]float64{math.Inf(1)}, count)
		for i, limit := range limits {
			low[i], high[i] = limit.Low, limit.High
		}
		return low, high
	}
	lower.X, upper.X = ends(t.StateLimits, n)
	lower.U, upper.U = ends(t.InputLimits, m)
	return lower.Plus(-1, t.Center, n, m), upper.Plus(-1, t.Center, n, m)
}

// settle finds the steady motion, and how it moves with the set point.
func (d *Design) settle() {
	t, c, model := d.Task, &d.Course, d.plant()
	n, m := t.Dims()
	steady := plan.NewSteady(model, t.Cost, slices.Concat(t.Integral, t.disturbed()))
	given := t.undisturbed(t.Wish).Given
	c.Nominal = steady.Motion(c.Target)
	center := t.Center.At(0, n, m)
	setPoint := &lq.SetPoint{Offset: lq.Motion(center)}
	for state, targeted := range t.Wish.Given[:n] {
		if targeted {
			slope := steady.Slope(given, state)
			setPoint.States, setPoint.Slopes = append(setPoint.States, state), append(setPoint.Slopes, slope)
			setPoint.Offset = setPoint.Offset.Plus(-center.X[state], slope, n, m)
		}
	}
	if len(setPoint.States) > 0 {
		c.setPoint, d.Law.Neutral = setPoint, model.SpareMoves(given)
	}
	if model.InputLimits != nil {
		c.spare = d.Law.Neutral
	}
}
