package study

import (
	"cmp"
	"context"
	"errors"

	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/core/sim"
	"lqtui/internal/design"
	"lqtui/internal/evaluate"
	"lqtui/sessions/problem"
)

// bed is the simulated plant, or with none the given bed of a model.
func (a *Analysis) bed(model evaluate.Bed) evaluate.Bed {
	p := a.Problem
	if p.Plant == nil {
		return model
	}
	_, linear := p.Plant.(*sim.Linear)
	return evaluate.Bed{
		Open:  func(lq.Motion) sim.Testbed { return &sim.Simulator{Plant: p.Plant, Hidden: len(p.Hidden)} },
		Start: p.Data.Start, Linear: linear && p.Drift() == nil && len(p.Hidden) == 0 && !p.Data.AutoCenter,
	}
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
	a := &Analysis{Setup: s, Center: s.Problem.Data.Center}
	task := evaluate.TaskOf(design.Open(a.designTask()), s.Problem.States)
	response, err := task.RunFor(ctx, task.Idle(), a.bed(evaluate.Bed{}), steps)
	return response, s.Problem.Explain(err)
}

// taskOf is the run from x0 that a design is judged by.
func (o *Outcome) taskOf(ctx context.Context, d *design.Design) evaluate.Task {
	task := evaluate.TaskOf(d, o.Problem.States)
	if d.Gains != nil {
		task = task.LongEnough(ctx, d.Law, d.Model.System())
	}
	if o.fitted() && task.StartsOnTarget() {
		task.Sizes = o.signals().deviations
	}
	return task
}

// fitted reports whether the design is for the linear fit of its data.
func (a *Analysis) fitted() bool {
	return a.Problem.Design.Method.UsesData() && a.approach() == linearModel{}
}

// evaluate runs the design, and gathers the evidence about it.
func (o *Outcome) evaluate(ctx context.Context) error {
	err := o.Problem.Explain(o.runFromStart(ctx))
	if err == nil {
		err = o.approach().review(ctx, o)
	}
	o.add(o.settingFindings()...)
	o.Warnings = Texts(o.Findings)
	if err == nil {
		o.applyTrials(ctx, o.State)
	}
	return cmp.Or(err, ctx.Err())
}

// runFromStart runs the plant from x0, with the law and without.
func (o *Outcome) runFromStart(ctx context.Context) (err error) {
	if _, err := o.Problem.Model(ctx); err != nil {
		return err
	}
	o.task, o.Open = o.taskOf(ctx, o.made), &sim.Response{}
	if o.made.Model == nil {
		return nil
	}
	if o.Design.Gains != nil {
		if o.run, err = o.task.Run(ctx, o.made.Law, o.bed(o.own)); err != nil {
			return err
		}
		o.Loop, o.Predicted = o.run.Response, o.predicted(ctx, o.task)
		if o.Loop.Failure == nil {
			o.excesses = o.task.Excesses(o.Loop.Run)
		}
	}
	o.Open, err = o.task.RunFor(ctx, o.task.Idle(), o.bed(o.own), o.task.Steps)
	return err
}

// predicted is the cost that the design predicts for a plant that has been at rest at the task's start. That is
// x0'W x0 only with no target and no limit. With a history it is a small difference of large terms. In those cases the
// model is run instead.
func (o *Outcome) predicted(ctx context.Context, task evaluate.Task) *float64 {
	switch {
	case o.Learning != nil: // the plan's own cost, from wherever it begins
		return ifFinite((&plan.Problem{Cost: task.Cost, Target: task.Goal}).Judge(lq.Run(o.Course.Nominal)).Cost)
	case o.made.CostToGo() != nil && task.Regulates() && o.Guarantee == nil:
		return predict(o.Design, task.Initial)
	}
	if o.Problem.Plant == nil { // the run from x0 was on the model
		return ifFinite(o.run.Cost())
	}
	run, err := task.Run(ctx, o.made.Law, o.own)
	if err != nil {
		return nil
	}
	return ifFinite(run.Cost())
}

func (linearModel) review(ctx context.Context, o *Outcome) error {
	plant, _ := o.Problem.Model(ctx) // the runs have reported the error
	if err := o.findOptimum(ctx, plant); err != nil {
		return err
	}
	if o.Problem.Steady && o.Loop != nil && o.Loop.Failure == nil {
		visible := o.run.Visible()
		for _, r := range []*sim.Response{o.Loop, o.Open, o.Best} {
			if r != nil {
				r.Shorten(visible)
			}
		}
	}
	o.warn(o.drift())
	o.warnOfCourse()
	o.warnOfUncontrollableMode(plant)
	o.warnOfRounding(ctx)
	if err := o.resample(ctx); err != nil {
		return err
	}
	return o.judge(ctx)
}

// findOptimum designs for a linear plant with all its states measured. The model is nil for any other plant.
func (o *Outcome) findOptimum(ctx context.Context, model lq.Model) (err error) {
	p, drift := o.Problem, o.Problem.Drift()
	switch {
	case model == nil || p.EstimatesLoads() || p.Steady && o.Course.Lookahead > 0:
	case drift != nil && !drift.Slight: // the recursion knows nothing of the drift, so its cost is not the least
	case p.Design.Method.Traits().Recursion && !p.Design.Method.UsesData():
		o.Optimum, o.Best = o.Design, o.Loop
	case len(p.Hidden) > 0 && !p.Plain():
	case len(p.Hidden) > 0 && p.Steady:
		o.Optimum, err = lq.SteadyRiccati(ctx, model, p.Cost.Widened(len(p.Hidden)))
	case len(p.Hidden) > 0:
		o.Optimum, err = lq.Riccati(ctx, model, p.Cost.Widened(len(p.Hidden)))
	default:
		err = o.designOnPlant(ctx, model)
	}
	// The plant may have no unique optimum where the data have one, or no way to meet the limits.
	if errors.Is(err, lq.ErrInvalid) || errors.As(err, new(*plan.Infeasible)) ||
		errors.Is(err, design.ErrCannotHold) {
		o.Optimum = nil
		return nil
	}
	return err
}

// designOnPlant does for the plant itself what the design did for its model, with the same target and weights.
func (o *Outcome) designOnPlant(ctx context.Context, plant lq.Model) error {
	task := *o.made.Task
	task.Course = &Course{
		Target: o.Course.Target, IntegralWeights: o.Course.IntegralWeights, Lookahead: o.Course.Lookahead,
	}
	by := o.designer(problem.Riccati)
	by.Options = lq.Options{}
	best, err := by.Make(ctx, o.sized(design.Tabulated(plant)), &task)
	if err != nil || best.Gains == nil {
		return err
	}
	run, err := evaluate.TaskOf(best, o.Problem.States).RunFor(ctx, best.Law, o.bed(o.own), o.task.Steps)
	if err == nil {
		o.Optimum, o.Best = best.Design, run
	}
	return o.Problem.Explain(err)
}
