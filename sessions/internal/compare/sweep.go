// Package compare sets methods side by side over ensemble sizes, noise levels and seeded trials, and sums up their
// results. Its caller collects the data, and makes and judges each design.
//
// Package study exports the types of a plan and its results, so their exported fields and methods are public.
package compare

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// Subject is the problem that methods are compared on, with its experiments and what its settings refer to.
type Subject struct {
	record.Set
	Context problem.Context
}

// with compiles the problem with some changes.
func (s Subject) with(changes ...problem.Change) (*problem.Problem, error) {
	spec, err := s.Problem.Spec.With(changes...)
	if err != nil {
		return nil, err
	}
	s.Context.Previous = s.Problem
	return problem.Compile(spec, s.Context)
}

func methodChange(method problem.Method) problem.Change {
	return problem.Change{Key: problem.DesignMethod, Value: problem.Text(method.String())}
}

// Sweep is a comparison that is ready to run.
type Sweep struct {
	Comparison
	plan Plan
	// cases has, for each noise level and ensemble size, the problem of each variant. They are in the order of Rows.
	cases [][]*problem.Problem
}

// NewSweep completes and checks a plan, and compiles its problems.
func NewSweep(ctx context.Context, s Subject, plan Plan) (*Sweep, error) {
	p, plan := s.Problem, plan.Complete(s)
	if err := plan.check(s); err != nil {
		return nil, err
	}
	c := &Sweep{plan: plan}
	c.Problem, c.Settings, c.Seed = p.Name, p.Spec.Fingerprint(), p.Collect.Protocol.Seed
	for _, noise := range plan.Noise {
		for _, count := range plan.Experiments {
			var problems []*problem.Problem
			for _, v := range plan.variants() {
				changes := []problem.Change{
					methodChange(v.method),
					{Key: problem.DesignPooling, Value: problem.Text(v.pooling)},
					{Key: problem.CollectExperiments, Value: problem.Number(float64(count))},
				}
				if noise != ownNoise(p) { // which may differ from state to state
					changes = append(changes, problem.Change{Key: problem.CollectNoise, Value: problem.Number(noise)})
				}
				varied, err := s.with(changes...)
				if err != nil {
					return nil, err
				}
				if err := cmp.Or(varied.CheckSize(count), ctx.Err()); err != nil {
					return nil, err
				}
				problems = append(problems, varied)
				c.Rows = append(c.Rows, Row{Method: v.method, Pooling: v.pooling, Experiments: count, Noise: noise})
			}
			c.cases = append(c.cases, problems)
		}
	}
	return c, nil
}

// Trial makes an attempt at each of some problems, all from the same data.
type Trial func(ctx context.Context, problems []*problem.Problem, number int) ([]Attempt, error)

// Run runs every trial of every case, on all cores. Progress, if not nil, is called now and then, one call at a time.
// After an error it returns the results so far.
func (c *Sweep) Run(
	ctx context.Context, trial Trial, progress func(done, all int, partial *Comparison),
) (*Comparison, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var (
		next    atomic.Int64
		workers sync.WaitGroup
		mutex   sync.Mutex
		done    int
		told    time.Time
	)
	all := len(c.cases) * (c.plan.Last - c.plan.First + 1)
	for range min(runtime.GOMAXPROCS(0), all) {
		workers.Go(func() {
			for job := int(next.Add(1)) - 1; job < all && ctx.Err() == nil; job = int(next.Add(1)) - 1 {
				at := job % len(c.cases)
				attempts, err := trial(ctx, c.cases[at], c.plan.First+job/len(c.cases))
				if err != nil {
					cancel(err)
					return
				}
				mutex.Lock()
				for i, a := range attempts {
					row := &c.Rows[at*len(attempts)+i]
					row.Attempts = append(row.Attempts, a)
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
