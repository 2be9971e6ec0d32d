package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/core/sim"
	"lqtui/sessions/problem"
)

// A steady-state loop is run until its slowest mode has faded to this share, within these bounds on the steps.
const (
	faded                   = 1e-6
	shortestRun, longestRun = 50, 20_000
)

// task is the run from x0 for so many steps. In steady state, the cost is measured from the nominal motion, since
// that from a target which cannot be held has no bound.
func (o *Outcome) task(steps int) sim.Task {
	p := o.Problem
	task := sim.Task{Cost: p.Cost, Initial: p.X0, Center: o.Center, Target: o.Course.Target, Start: p.Data.Start}
	if o.Learning != nil {
		task.Initial = o.Learning.Start
	}
	if !p.Steady {
		return task
	}
	n, periods := len(p.States), (steps+p.Period-1)/p.Period
	task.Cost.Horizon, task.Cost.Terminal, task.Target = periods*p.Period, mat.NewSymDense(n, nil), o.Course.Nominal
	if value := o.Design.Value; value != nil && o.Guarantee == nil && value.SymmetricDim() == n {
		task.Cost.Terminal = value
	}
	if p.Period > 1 {
		task.Target = lq.Motion{X: slices.Repeat(task.Target.X, periods+1), U: slices.Repeat(task.Target.U, periods)}
	}
	return task
}

// runSteps is how long the run from x0 must be, to find its cost.
func (o *Outcome) runSteps(ctx context.Context) int {
	p := o.Problem
	if !p.Steady {
		return p.Cost.Horizon
	}
	model, err := o.designModel(ctx)
	if o.Design.Gains == nil || err != nil {
		return shortestRun
	}
	radius := o.Controller().Close(cycleOf(model.Model(), p.Period)).Radius() * math.Sqrt(p.Cost.Discount)
	steps := math.Log(faded) / math.Log(min(radius, 1-marginal))
	if p.Limits.U != nil {
		const slowedBySaturation = 4
		steps *= slowedBySaturation
	}
	linear := int(min(steps+shortestRun+float64(model.History), longestRun))
	return min(linear+o.recoverySteps(ctx, model.Predictor, linear), longestRun)
}

// recoverySteps is how long an input stays at its limit on a model, if that is beyond half of a run of so many steps.
// It is 0 if the input never leaves its limit.
func (o *Outcome) recoverySteps(ctx context.Context, model *ident.Predictor, steps int) int {
	if o.Problem.Limits.U == nil || o.outdated {
		return 0
	}
	r, err := o.runOn(ctx, model, o.task(steps), o.Controller())
	if err != nil || o.saturatedSteps(r.Run, steps/2) == 0 {
		return 0
	}
	if r, err = o.runOn(ctx, model, o.task(longestRun), o.Controller()); err != nil || r.Failure != nil ||
		o.saturatedSteps(r.Run, r.Steps()-steps/2) > 0 {
		return 0
	}
	return sort.Search(r.Steps(), func(k int) bool { return o.saturatedSteps(r.Run, k) == 0 })
}

func cycleOf(model lq.Model, period int) lq.Model {
	cycle := make(lq.Model, period)
	for k := range cycle {
		cycle[k] = model.At(k)
	}
	return cycle
}

// run runs a controller on the plant, or with none on the fit.
func (a *Analysis) run(ctx context.Context, task sim.Task, controller *lq.Controller) (*sim.Response, error) {
	p := a.Problem
	if p.Plant == nil {
		return a.runOn(ctx, a.Fit.Ident().Predictor(), task, controller)
	}
	if _, linear := p.Plant.(*sim.Linear); linear && p.Drift() == nil && len(p.Hidden) == 0 && !p.Data.AutoCenter {
		task, controller = a.inDeviations(task, controller)
	}
	response, err := task.Run(ctx, controller, &sim.Simulator{Plant: p.Plant, Hidden: len(p.Hidden)}, 0)
	return response, p.Explain(err)
}

// runner is [Analysis.run] for one controller.
func (a *Analysis) runner(ctx context.Context, controller *lq.Controller) func(sim.Task) (*sim.Response, error) {
	return func(task sim.Task) (*sim.Response, error) { return a.run(ctx, task, controller) }
}

func (a *Analysis) runOn(
	ctx context.Context, model *ident.Predictor, task sim.Task, controller *lq.Controller,
) (*sim.Response, error) {
	task, controller = a.inDeviations(task, controller)
	task.Start = 0
	return task.Run(ctx, controller, &sim.Replica{Predictor: model, Center: task.Center}, 0)
}

// inDeviations moves the centre to the origin where nothing else depends on it, so that no digit is lost to it.
// Deviations from any of a linear plant's own motions obey the same equations.
func (a *Analysis) inDeviations(task sim.Task, controller *lq.Controller) (sim.Task, *lq.Controller) {
	if a.Problem.HasTask() {
		return task, controller
	}
	moved := *controller
	task.Center, moved.Nominal = lq.Motion{}, lq.Motion{}
	return task, &moved
}

// idle is the controller that holds the centre's input.
func (a *Analysis) idle() *lq.Controller {
	n, m := a.Problem.Dims()
	return &lq.Controller{States: n, Inputs: m, Nominal: a.Center, Limits: a.Problem.Limits.U}
}

// OpenLoop runs the plant from x0 with no input. It is nil if there is no plant.
func (s *Setup) OpenLoop(ctx context.Context) (*sim.Response, error) {
	if s.Problem.Plant == nil {
		return nil, nil
	}
	if _, err := s.Problem.Model(ctx); err != nil {
		return nil, err
	}
	const steps = 200 // with no horizon
	o := &Outcome{Analysis: &Analysis{Setup: s, Center: s.Problem.Data.Center}, Design: &lq.Design{}}
	return o.run(ctx, o.task(steps), o.idle())
}

// evaluate runs the design, and gathers the evidence about it.
func (o *Outcome) evaluate(ctx context.Context) error {
	evaluate := o.evaluateOnModels
	if o.Learning != nil {
		evaluate = o.evaluateLearned
	}
	err := evaluate(ctx)
	o.add(o.settingFindings()...)
	o.Warnings = Texts(o.Findings)
	if err == nil {
		o.applyTrials(ctx, o.State)
	}
	return cmp.Or(err, ctx.Err())
}

func (o *Outcome) evaluateOnModels(ctx context.Context) error {
	p := o.Problem
	model, err := p.Model(ctx)
	if err != nil {
		return err
	}
	o.steps = o.runSteps(ctx)
	if o.Design.Gains != nil {
		o.Predicted = o.predictFrom(ctx, p.X0)
		var whole *sim.Response
		if o.Loop, whole, err = o.closeLoop(o.runner(ctx, o.Controller())); err != nil {
			return err
		}
		o.noteSettling(whole)
	}
	if o.Open, err = o.run(ctx, o.task(o.steps), o.idle()); err != nil {
		return err
	}
	if err := o.findOptimum(ctx, model); err != nil {
		return err
	}
	o.shortenSteadyRuns()
	o.warn(o.drift())
	o.warnOfCourse()
	o.warnOfUncontrollableMode(model)
	o.warnOfRounding(ctx)
	if err := o.resample(ctx); err != nil {
		return err
	}
	return o.judge(ctx)
}

// shortenSteadyRuns keeps the part of the runs in which something can be seen to move.
func (o *Outcome) shortenSteadyRuns() {
	const visible, least, margin = 0.005, 20, 1.25
	if !o.Problem.Steady || o.Loop == nil || o.Loop.Failure != nil {
		return
	}
	n, misses := len(o.Problem.States), o.Loop.Errors()
	final, peaks, last := misses[len(misses)-n:], make([]float64, n), 0
	for at, v := range misses {
		peaks[at%n] = max(peaks[at%n], math.Abs(v-final[at%n]))
	}
	for at, v := range misses {
		if math.Abs(v-final[at%n]) > visible*peaks[at%n] {
			last = at / n
		}
	}
	o.finalErrors = slices.Clone(final)
	for _, r := range []*sim.Response{o.Loop, o.Open, o.Best} {
		if r != nil {
			r.Shorten(max(least, int(margin*float64(last))))
		}
	}
}

// FinalErrors is how far each state ends from its target. The design must have gains.
func (o *Outcome) FinalErrors() []float64 {
	n, m := o.Problem.Dims()
	misses := o.Loop.Errors()
	if o.finalErrors == nil {
		return misses[len(misses)-n:]
	}
	settled := o.Course.Nominal.Plus(-1, o.Course.Target, n, m)
	return floats.AddTo(make([]float64, n), o.finalErrors, settled.X[:n])
}

// findOptimum designs for a linear plant with all its states measured. The model is nil for any other plant.
func (o *Outcome) findOptimum(ctx context.Context, model lq.Model) (err error) {
	p, drift := o.Problem, o.Problem.Drift()
	switch {
	case model == nil:
	case drift != nil && !drift.Slight: // the recursion knows nothing of the drift, so its cost is not the least
	case p.Design.Method.Traits().Recursion && !p.Design.Method.UsesData():
		o.Optimum, o.Best = o.Design, o.Loop
	case len(p.Hidden) > 0 && p.HasTask():
	case len(p.Hidden) > 0 && p.Steady:
		o.Optimum, err = lq.SteadyRiccati(ctx, model, p.Cost.Widened(len(p.Hidden)))
	case len(p.Hidden) > 0:
		o.Optimum, err = lq.Riccati(ctx, model, p.Cost.Widened(len(p.Hidden)))
	default:
		err = o.designOnPlant(ctx, o.tabulated(model))
	}
	// The plant may have no unique optimum where the data have one, or no way to meet the limits.
	if errors.Is(err, lq.ErrInvalid) || errors.As(err, new(Unmet)) {
		o.Optimum = nil
		return nil
	}
	return err
}

// designOnPlant does for the plant itself what the design did for its model, with the same target and weights.
func (o *Outcome) designOnPlant(ctx context.Context, plant plan.Plant) (err error) {
	best := &Outcome{Analysis: o.Analysis, Course: Course{Target: o.Course.Target}, steps: o.steps}
	if best.Design, err = o.designBy(ctx, problem.Riccati, plant, o.Course.IntegralWeights, lq.Options{}); err != nil ||
		best.Design.Gains == nil {
		return err
	}
	if err := best.steer(ctx, plant, lq.Options{}); err != nil {
		return err
	}
	o.Optimum = best.Design
	o.Best, _, err = best.closeLoop(o.runner(ctx, best.Controller()))
	return err
}
