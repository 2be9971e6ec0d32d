package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/sessions/problem"
)

// Comparison is methods side by side, over ensemble sizes and noise levels.
type Comparison struct {
	Problem string `json:"problem"`
	// Settings sums up all else that the results depend on, so that only like ones are merged.
	Settings string `json:"settings"`
	Seed     uint64 `json:"seed"`
	// Optimum is the least cost on a linear plant. OnFit says that there is no plant, so costs
	// are those on the least-squares fit of all the data.
	Optimum *float64 `json:"optimal_cost"`
	OnFit   bool     `json:"on_fit"`
	Rows    []Row    `json:"results"`
	// Note says which of the default methods were left out, if any were.
	Note string `json:"note,omitempty"`
}

// Row is one method on one kind of ensemble.
type Row struct {
	Method      problem.Method `json:"method"`
	Pooling     string         `json:"pooling"`
	Experiments int            `json:"experiments"`
	Noise       float64        `json:"noise"`
	Statistics
	// Attempts are in the order of their trials.
	Attempts []Attempt `json:"attempts"`
}

// Attempt is one design of a comparison.
type Attempt struct {
	Trial int `json:"trial"`
	// Cost is nil for a failure, and Failure then says why.
	Cost    *float64 `json:"cost"`
	Failure string   `json:"failure,omitempty"`
	Optimal bool     `json:"optimal"`
	// Algorithm is what really gave the gains.
	Algorithm lq.Algorithm `json:"algorithm,omitempty"`
	// Stable says that the loop did not diverge and, with a period, that its first gains have a radius below 1.
	Stable bool `json:"stable"`
	// Seconds covers the fit and the design.
	Seconds      float64 `json:"seconds"`
	Samples      int     `json:"samples"`
	Iterations   int     `json:"iterations"`
	Unknowns     int     `json:"unknowns"`
	Inequalities int     `json:"inequalities"`
}

// ensembleCase is one size and noise level, with the problem of each method for it.
type ensembleCase struct {
	firstRow int
	problems []*problem.Problem
}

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
	plan = plan.Complete(s)
	c, cases, err := s.prepare(ctx, plan)
	if err != nil {
		return nil, err
	}
	c.Note = note
	judge, err := s.judge(ctx, c)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var (
		next    atomic.Int64
		workers sync.WaitGroup
		mutex   sync.Mutex
		done    int
		told    time.Time
	)
	all := len(cases) * (plan.Last - plan.First + 1)
	for range min(runtime.GOMAXPROCS(0), all) {
		workers.Go(func() {
			for job := int(next.Add(1)) - 1; job < all && ctx.Err() == nil; job = int(next.Add(1)) - 1 {
				kind := cases[job%len(cases)]
				attempts, err := s.attempt(ctx, kind, plan.First+job/len(cases), judge)
				if err != nil {
					cancel(err)
					return
				}
				mutex.Lock()
				for i, a := range attempts {
					c.Rows[kind.firstRow+i].Attempts = append(c.Rows[kind.firstRow+i].Attempts, a)
				}
				done++
				if progress != nil && time.Since(told) > 100*time.Millisecond {
					progress(done, all, c.summed())
					told = time.Now()
				}
				mutex.Unlock()
			}
		})
	}
	workers.Wait()
	return c.summed(), context.Cause(ctx)
}

// withoutSlowMethods keeps the default methods to the recursion, if the history is so long that a plain solve would
// not wait for the SDP either. The data of the first trial give the history, whichever trials are run.
func (s *Setup) withoutSlowMethods(ctx context.Context, plan Plan) (_ Plan, note string, err error) {
	if plan.Methods != nil || !s.Problem.Data.HasHistory() {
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
	return plan, fmt.Sprintf("with a history of %d, sdp and robust would be slow, so they run only if named",
		a.Fit.History), nil
}

func (s *Setup) prepare(ctx context.Context, plan Plan) (*Comparison, []ensembleCase, error) {
	if err := plan.check(s); err != nil {
		return nil, nil, err
	}
	c := &Comparison{
		Problem: s.Problem.Name, Settings: s.Problem.Spec.Fingerprint(), Seed: s.Problem.Collect.Protocol.Seed,
	}
	var cases []ensembleCase
	for _, noise := range plan.Noise {
		for _, count := range plan.Experiments {
			kind := ensembleCase{firstRow: len(c.Rows)}
			for _, v := range plan.variants() {
				changes := []problem.Change{
					{
						Key: problem.DesignMethod, Value: problem.Text(v.method.String()),
					}, {Key: problem.DesignPooling, Value: problem.Text(v.pooling)},
					{Key: problem.CollectExperiments, Value: problem.Number(float64(count))},
				}
				if noise != ownNoise(s.Problem) { // which may differ from state to state
					changes = append(changes, problem.Change{Key: problem.CollectNoise, Value: problem.Number(noise)})
				}
				state, err := s.State.Apply(&Edit{Set: changes})
				if err != nil {
					return nil, nil, err
				}
				setup, err := state.Setup(s)
				if err != nil {
					return nil, nil, err
				}
				if err := cmp.Or(setup.Problem.CheckSize(count), ctx.Err()); err != nil {
					return nil, nil, err
				}
				kind.problems = append(kind.problems, setup.Problem)
				c.Rows = append(c.Rows, Row{Method: v.method, Pooling: v.pooling, Experiments: count, Noise: noise})
			}
			cases = append(cases, kind)
		}
	}
	return c, cases, nil
}

// judge returns what every design's cost is measured on.
func (s *Setup) judge(ctx context.Context, c *Comparison) (*Analysis, error) {
	p := s.Problem
	if model, err := p.Model(ctx); err != nil {
		return nil, err
	} else if model != nil && !p.HasTask() && !p.Steady && (p.Drift() == nil || p.Drift().Slight) {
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
func (s *Setup) attempt(ctx context.Context, kind ensembleCase, trial int, judge *Analysis) ([]Attempt, error) {
	seeded := *kind.problems[0]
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
	attempts := make([]Attempt, len(kind.problems))
	for i, p := range kind.problems {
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
	if err := o.design(ctx, setup.Problem.Design.Options); err != nil {
		return err
	}
	d := o.Design
	a.Seconds, a.Optimal = time.Since(began).Seconds(), d.Status == lq.Optimal
	a.Algorithm, a.Iterations, a.Unknowns, a.Inequalities = d.Algorithm(), d.Iterations, d.Unknowns, d.Inequalities
	if d.Status == lq.NotConverged || d.Gains == nil {
		a.Failure = fmt.Sprintf("not converged: after %s", english.Count(d.Iterations, "iteration"))
		return nil
	}
	o.steps = o.runSteps(ctx)
	response, _, err := o.closeLoop(cmp.Or(judge, analysis).runner(ctx, o.Controller()))
	if err != nil {
		return err
	}
	a.Cost = ifFinite(response.Cost())
	judged := &Outcome{Analysis: cmp.Or(judge, analysis), Design: d, Course: o.Course}
	a.Stable = a.Cost != nil && judged.trueRadius(ctx) < 1
	if a.Cost == nil {
		a.Failure = fmt.Sprintf("diverged: at step %d", response.Steps())
	}
	return nil
}

// trueRadius is that of the loop on the plant, or with none on the fit.
func (o *Outcome) trueRadius(ctx context.Context) float64 {
	if o.Problem.Plant == nil {
		return o.ownRadius()
	}
	return o.radiusOnPlant(ctx)
}
