package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/internal/evaluate"
	"lqtui/sessions/internal/compare"
	"lqtui/sessions/problem"
)

type (
	// Comparison is methods side by side, over ensemble sizes and noise levels.
	Comparison = compare.Comparison
	// Row is one method on one kind of ensemble.
	Row = compare.Row
	// Attempt is one design of a comparison.
	Attempt = compare.Attempt
	// Statistics sum up a row's attempts.
	Statistics = compare.Statistics
	// PlanPart is one of the things that a plan lists.
	PlanPart = compare.PlanPart
)

// The parts of a plan.
const (
	PlanMethods     = compare.PlanMethods
	PlanPooling     = compare.PlanPooling
	PlanExperiments = compare.PlanExperiments
	PlanNoise       = compare.PlanNoise
	PlanTrials      = compare.PlanTrials
)

// PlanParts lists them all.
func PlanParts() []PlanPart {
	return []PlanPart{PlanMethods, PlanPooling, PlanExperiments, PlanNoise, PlanTrials}
}

// Plan says what to compare: Methods, settings of Pooling, numbers of Experiments and levels of Noise, in the trials
// from First to Last. What is left empty is taken from the problem.
type Plan compare.Plan

// Set reads a part from a list with commas. Empty text restores the default.
func (plan *Plan) Set(part PlanPart, text string) error { return (*compare.Plan)(plan).Set(part, text) }

// Get writes a part as [Plan.Set] reads it.
func (plan Plan) Get(part PlanPart) string { return compare.Plan(plan).Get(part) }

// Complete fills in what the plan leaves to the problem.
func (plan Plan) Complete(s *Setup) Plan { return Plan(compare.Plan(plan).Complete(s.subject())) }

func (s *Setup) subject() compare.Subject {
	return compare.Subject{Set: s.records(), Context: s.State.context()}
}

// Merge joins comparisons of one problem and plan that were run on different trials, from files of their JSON.
func Merge(paths []string) (*Comparison, error) { return compare.Merge(paths) }

// Compare runs a plan on all cores. In each trial every method gets the same data, which depend
// only on the seed and the trial's number. Progress, if not nil, is called now and then, one call
// at a time, with the results so far. After a cancellation those are returned with the error.
func (s *Setup) Compare(
	ctx context.Context, plan Plan, progress func(done, all int, partial *Comparison),
) (*Comparison, error) {
	plan, note, err := s.withoutSlowMethods(ctx, plan)
	if err != nil {
		return nil, err
	}
	sweep, err := compare.NewSweep(ctx, s.subject(), compare.Plan(plan))
	if err != nil {
		return nil, err
	}
	sweep.Note = note
	judge, err := s.judge(ctx, &sweep.Comparison)
	if err != nil {
		return nil, err
	}
	return sweep.Run(ctx, func(ctx context.Context, problems []*problem.Problem, trial int) ([]Attempt, error) {
		return s.attempt(ctx, problems, trial, judge)
	}, progress)
}

// withoutSlowMethods keeps the default methods to the recursion, if the history is so long that a plain solve would
// not wait for the SDP either. The data of the first trial give the history, whichever trials are run.
func (s *Setup) withoutSlowMethods(ctx context.Context, plan Plan) (_ Plan, note string, err error) {
	if plan.Methods != nil || !s.Problem.Data.Estimates() {
		return plan, "", nil
	}
	state, err := s.State.Apply(&Edit{Set: []problem.Change{{Key: problem.DesignMethod}}})
	if err != nil {
		return plan, "", err
	}
	pilot, err := state.Setup(s)
	if err == nil && pilot.CanSimulate() {
		pilot, err = pilot.Collect(ctx, Collection{})
	}
	if err != nil {
		return plan, "", err
	}
	a, err := pilot.Assess(ctx, nil)
	if err != nil || !a.Method().Traits().Recursion {
		return plan, "", err
	}
	plan.Methods = []problem.Method{a.Method()}
	return plan, "for so large a model, sdp and robust would be slow, so they run only if named", nil
}

// judge returns what every design's cost is measured on.
func (s *Setup) judge(ctx context.Context, c *Comparison) (*Analysis, error) {
	p := s.Problem
	if model, err := p.Model(ctx); err != nil {
		return nil, err
	} else if model != nil && p.Plain() && !p.Steady && (p.Drift() == nil || p.Drift().Slight) {
		if optimum, err := lq.Riccati(ctx, model, p.Cost.Widened(len(p.Hidden))); err == nil {
			c.Optimum = predict(optimum, slices.Concat(p.X0, make([]float64, len(p.Hidden))))
		}
	}
	c.OnFit = p.Plant == nil
	if !c.OnFit {
		return nil, nil
	}
	unpooled := *p
	unpooled.Design.Pooling = problem.PoolingOff
	judge, err := s.State.SetupFor(&unpooled).Assess(ctx, nil)
	if err == nil && judge.Shortfall != nil {
		err = judge.Shortfall
	}
	return judge, err
}

// attempt runs one trial of one case.
func (s *Setup) attempt(
	ctx context.Context, problems []*problem.Problem, trial int, judge *Analysis,
) ([]Attempt, error) {
	seeded := *problems[0]
	seeded.Collect.Protocol.Seed += uint64(trial-1) << 32
	data := &Setup{State: s.State, Problem: &seeded, Active: s.Active[:min(len(s.Active), seeded.Collect.Experiments)]}
	if !s.Measured() {
		var err error
		if data, err = (&State{Spec: seeded.Spec, Table: s.State.Table}).SetupFor(&seeded).Collect(ctx,
			Collection{}); err != nil {
			return nil, err
		}
	}
	samples := 0
	for _, e := range slices.Concat(data.Scouts, data.Active) {
		samples += e.Steps() + 1
	}
	attempts := make([]Attempt, len(problems))
	for i, p := range problems {
		own := *data
		own.Problem, attempts[i] = p, Attempt{Trial: trial}
		if p.Design.Method.UsesData() {
			attempts[i].Samples = samples
		}
		var shortfall *lq.Shortfall
		switch err := runAttempt(ctx, &attempts[i], &own, judge); {
		case errors.As(err, &shortfall):
			attempts[i].Failure = "too few data: " + shortfall.Advice
		case errors.As(err, new(Unmet)) || errors.Is(err, lq.ErrInvalid) && !errors.As(err, new(*problem.Error)):
			attempts[i].Failure = "no solution: " + err.Error()
		case err != nil:
			return nil, err
		}
	}
	return attempts, nil
}

func runAttempt(ctx context.Context, a *Attempt, setup *Setup, judge *Analysis) error {
	began := time.Now()
	analysis, err := setup.Assess(ctx, nil)
	if err != nil {
		return err
	}
	if err := analysis.Ready(); err != nil {
		return err
	}
	o := &Outcome{Analysis: analysis}
	if err := o.design(ctx, o.designer(o.Method())); err != nil {
		return err
	}
	d := o.Design
	a.Seconds, a.Optimal = time.Since(began).Seconds(), d.Status == lq.Optimal
	a.Algorithm, a.Iterations, a.Unknowns, a.Inequalities = d.Algorithm(), d.Iterations, d.Unknowns, d.Inequalities
	if d.Status == lq.NotConverged || d.Gains == nil {
		a.Failure = fmt.Sprintf("not converged: after %s", english.Count(d.Iterations, "iteration"))
		return nil
	}
	judge = cmp.Or(judge, analysis)
	c := candidate{Analysis: judge, law: o.made.Law, task: o.taskOf(ctx, o.made)}
	var onFit evaluate.Bed
	if judge.Problem.Plant == nil {
		c.model = judge.fittedModel().System()
		onFit = evaluate.OnModel(c.model)
	}
	response, err := c.task.Run(ctx, c.law, judge.bed(onFit))
	if err != nil {
		return judge.Problem.Explain(err)
	}
	a.Cost = ifFinite(response.Cost())
	if judge.Problem.Plant == nil {
		a.Stable = a.Cost != nil && c.radiusOn(c.model) < 1
	} else {
		a.Stable = a.Cost != nil && c.radiusOnPlant(ctx) < 1
	}
	if a.Cost == nil {
		a.Failure = fmt.Sprintf("diverged: at step %d", response.Steps())
	}
	return nil
}
