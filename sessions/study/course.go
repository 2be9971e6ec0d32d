package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/internal/law"
	"lqtui/sessions/problem"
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

	setPoint *lq.SetPoint
	spare    []lq.Motion
	resting  *mat.Dense
}

// Unmet is the error for limits that no input can meet, or a guarantee that no gains have.
type Unmet string

func (e Unmet) Error() string { return string(e) }

// designModel is what the method designs for. Only the methods that do not use data are shown the plant.
func (a *Analysis) designModel(ctx context.Context) (plan.Plant, error) {
	p := a.Problem
	if p.Design.Method.UsesData() {
		return a.sized(a.Fit.Ident().Predictor()), nil
	}
	model, err := p.Model(ctx)
	return a.tabulated(model), err
}

func (a *Analysis) tabulated(model lq.Model) plan.Plant {
	n, m := a.Problem.Dims()
	return a.sized(&ident.Predictor{Layout: ident.Layout{States: n, Inputs: m}, Rows: model})
}

// sized gives a model the sizes that its signals have in the experiments.
func (a *Analysis) sized(model *ident.Predictor) plan.Plant {
	protocol := a.Problem.Collect.Protocol
	sizes := slices.Concat(protocol.Spread, protocol.Amplitude)
	if a.Problem.Design.Method.UsesData() && a.Problem.HasTask() {
		sizes = slices.Clone(a.tests.signals(a.Fit.Data()).deviations)
	}
	for i, size := range sizes {
		sizes[i] = cmp.Or(size, 1)
	}
	if a.outdated {
		return plan.Plant{Predictor: model, Sizes: sizes}
	}
	plant := plan.Plant{Predictor: model, Sizes: sizes, Weights: a.Problem.Cost.At(0)}
	if n, m := a.Problem.Dims(); len(a.Center.U) <= m {
		for i, limit := range a.Problem.Limits.U {
			center := a.Center.At(0, n, m).U[i]
			plant.InputLimits = append(plant.InputLimits, lq.Range{Low: limit.Low - center, High: limit.High - center})
		}
	}
	return plant
}

// aim completes the target, and chooses the weights for integral action. Both come before the design.
func (o *Outcome) aim(ctx context.Context, model plan.Plant) (err error) {
	p := o.Problem
	if !p.Target.Any() {
		return nil
	}
	n, m := p.Dims()
	wish := plan.Wish{Motion: p.Target.Plus(-1, o.Center, n, m), Given: p.Target.Given}
	o.Course.Target, o.Course.Held = model.Complete(wish, p.Cost.Horizon)
	o.Course.IntegralWeights = p.Target.IntegralWeights
	if len(p.Target.Integral) > 0 && p.Target.IntegralWeights == nil {
		o.Course.IntegralWeights, err = o.defaultIntegralWeights(ctx, model)
	}
	return err
}

// defaultIntegralWeights make the sums a few times slower than the loop without them. A steady error e that
// costs w·e² a step is removed in about T steps if its sum has the weight w/T².
func (o *Outcome) defaultIntegralWeights(ctx context.Context, model plan.Plant) ([]float64, error) {
	const slower, quickest, digits = 3, 2, 2
	p := o.Problem
	n, m := p.Dims()
	steps := max(float64(p.Cost.Horizon)/4, quickest)
	if p.Period > 0 && p.Period <= p.Cost.Horizon {
		d, err := o.designBy(ctx, problem.DataRiccati, model, nil, lq.Options{})
		if err != nil {
			return nil, err
		}
		cycle := model.Model()
		if d.Gains != nil && len(cycle) <= len(d.Gains) {
			own := slower * max(quickest, -1/math.Log(min(cycle.Radius(d.Gains), 1-marginal)))
			if p.Steady || own < steps {
				steps = own
			}
		}
	}
	var weights []float64
	for _, state := range p.Target.Integral {
		wish := plan.Wish{Motion: lq.Motion{X: make([]float64, n)}, Given: make([]bool, n+m)}
		wish.X[state] = 1
		for _, other := range p.Target.Integral {
			wish.Given[other] = true
		}
		held, _ := model.Complete(wish, 1)
		holding := lq.Quadratic(p.Cost.At(0), slices.Concat(held.X[:n], held.U[:m]), 0, n+m)
		weights = append(weights, problem.Rounded(cmp.Or(holding, 1)/steps/steps, digits))
	}
	return weights, nil
}

// steer finds the nominal motion for a model, once there are gains.
func (o *Outcome) steer(ctx context.Context, model plan.Plant, options lq.Options) error {
	p := o.Problem
	switch {
	case o.Design.Gains == nil || !p.HasTask():
	case !p.Steady:
		return o.plan(ctx, model, options)
	case p.Target.Any():
		o.settle(model)
	}
	return nil
}

// plan finds the constrained optimum from x0. A design is no better than its plan.
func (o *Outcome) plan(ctx context.Context, model plan.Plant, options lq.Options) error {
	p := o.Problem
	lower, upper := o.limitsAboutCenter(p.Limits.U)
	found, err := plan.Solve(ctx, plan.Problem{
		Model: model.Model(), Cost: p.Cost, Initial: model.Rest(p.X0, nil), Target: o.Course.Target, Lower: lower,
		Upper: upper,
	}, options)
	if infeasible, ok := errors.AsType[*plan.Infeasible](err); ok {
		return o.explainUnmet(infeasible)
	} else if err != nil {
		return err
	}
	o.Course.Plan, o.Course.Nominal = found, lq.Motion(found.Run)
	o.Design.Status = max(o.Design.Status, found.Status)
	return nil
}

func (a *Analysis) limitsAboutCenter(inputs []lq.Range) (lower, upper lq.Motion) {
	n, m := a.Problem.Dims()
	free := lq.Range{Low: math.Inf(-1), High: math.Inf(1)}
	bounds := func(limits []lq.Range, count int) (low, high []float64) {
		for i := range count {
			limit := free
			if limits != nil {
				limit = limits[i]
			}
			low, high = append(low, limit.Low), append(high, limit.High)
		}
		return low, high
	}
	lower.X, upper.X = bounds(a.Problem.Limits.X, n)
	lower.U, upper.U = bounds(inputs, m)
	return lower.Plus(-1, a.Center, n, m), upper.Plus(-1, a.Center, n, m)
}

func (a *Analysis) explainUnmet(e *plan.Infeasible) Unmet {
	p := a.Problem
	n, m := p.Dims()
	limit, side := p.Limits.X[e.Signal].Low, "at least"
	if e.Upper {
		limit, side = p.Limits.X[e.Signal].High, "at most"
	}
	nearest := e.Nearest + a.Center.At(e.Step, n, m).X[e.Signal]
	return Unmet(fmt.Sprintf("the limits cannot be met: limits.x wants %s to be %s %g, "+
		"but at step %d no input within the limits brings it nearer than %.4g; "+
		"widen limits.x or limits.u, or change x0",
		p.States[e.Signal], side, limit, e.Step, nearest))
}

// settle finds the steady motion, and how it moves with the set point.
func (o *Outcome) settle(model plan.Plant) {
	p, c := o.Problem, &o.Course
	n, m := p.Dims()
	steady := plan.NewSteady(model, p.Cost, p.Target.Integral)
	c.Nominal = steady.Motion(c.Target)
	if model.History > 0 {
		c.resting = model.RestingInput()
	}
	center := o.Center.At(0, n, m)
	setPoint := &lq.SetPoint{Offset: lq.Motion(center)}
	for state, given := range p.Target.Given[:n] {
		if given {
			slope := steady.Slope(p.Target.Given, state)
			setPoint.States, setPoint.Slopes = append(setPoint.States, state), append(setPoint.Slopes, slope)
			setPoint.Offset = setPoint.Offset.Plus(-center.X[state], slope, n, m)
		}
	}
	if len(setPoint.States) > 0 {
		c.setPoint, c.spare = setPoint, model.SpareMoves(p.Target.Given)
	}
}

// Controller is the design's, in the plant's own units.
func (o *Outcome) Controller() *lq.Controller {
	p := o.Problem
	n, m := p.Dims()
	f := &law.Feedback{
		Nominal: o.Center, Periodic: p.Steady, Policy: law.Policy{Gains: o.Design.Gains, Limits: p.Limits.U},
		Estimator: law.Estimator{States: n, Inputs: m, Sums: law.Sums{States: p.Target.Integral}},
	}
	if o.Learning != nil {
		f.Limits = p.Collect.Protocol.Limit // as in the runs that measured it
	}
	if o.Course.Nominal.X != nil {
		f.Nominal = o.Center.Plus(1, o.Course.Nominal, n, m)
	}
	if len(f.Gains) == 0 {
		return lq.Describe(f)
	}
	history := (f.Gains[0].RawMatrix().Cols - len(f.Sums.States) - n) / (n + m)
	f.History = law.History{PastStates: history, PastInputs: history, Resting: o.Course.resting}
	weights := make([]float64, m)
	for i := range weights {
		weights[i] = p.Cost.At(0).At(n+i, n+i)
	}
	f.Sums.Through = law.ActsThrough(f.Gains[0], len(f.Sums.States), weights)
	f.Sums.Timid = o.outdated
	if o.Course.setPoint != nil {
		f.Follow(*o.Course.setPoint, o.Course.spare)
	}
	return lq.Describe(f)
}
