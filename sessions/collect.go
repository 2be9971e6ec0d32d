package sessions

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/sessions/problem"
)

// Collection asks for samples. The zero value asks for all that the problem calls for.
type Collection struct {
	// Steps, if positive, is the most to take.
	Steps int
	// One stops at the end of an experiment.
	One bool
	// Extra begins another experiment even when there are enough.
	Extra bool
	// Rig, if set, is used in place of the plant.
	Rig *Rig
	// Report, if set, sees the samples as they come, as edits to apply in order.
	Report func(*Edit)
}

// reportEvery is how long simulated samples may wait to be reported.
const reportEvery = 30 * time.Millisecond

// Collect runs experiments, and returns the setup that has them. After an error it still
// holds all that was reported.
func (s *Setup) Collect(ctx context.Context, request Collection) (*Setup, error) {
	c := &collector{Collection: request, Setup: s.State.fork().sorted(s.Problem), last: time.Now(), round: -1}
	if c.Steps <= 0 {
		c.Steps = math.MaxInt
	}
	if request.Rig == nil && !s.CanSimulate() {
		return s, fmt.Errorf("%w: there is no plant to run experiments on; add a [plant] section and no logs, or use --rig", ErrUsage)
	}
	err := c.checkSize()
	for more := err == nil; more && c.Steps > 0; {
		var next *Experiment
		if next, err = c.plan(ctx); next != nil && err == nil {
			err = c.run(ctx, next)
		}
		more = next != nil && err == nil && !c.One
	}
	return c.Setup, errors.Join(s.Problem.Explain(err), c.flush())
}

type collector struct {
	Collection
	*Setup
	pending []Samples
	last    time.Time

	round    int       // the one that feedback is for
	scale    []float64 // that round's
	feedback []*mat.Dense
}

func (c *collector) checkSize() error {
	p := c.Problem
	if size := 8 * float64(len(p.Signals())) * float64(p.Collect.Steps) * float64(p.Collect.Experiments); size > problem.MaxBytes {
		return p.Spec.Fault(problem.CollectExperiments, fmt.Sprintf("%d experiments of %d steps take %.1f GiB, over the limit of %d GiB; collect fewer or shorter ones",
			p.Collect.Experiments, p.Collect.Steps, size/(1<<30), problem.MaxBytes>>30))
	}
	return nil
}

func (c *collector) flush() error {
	if len(c.pending) == 0 {
		return nil
	}
	edit := &Edit{Samples: c.pending}
	c.pending, c.last = nil, time.Now()
	state, err := c.State.Apply(edit)
	if err != nil {
		return err
	}
	if c.Setup = state.sorted(c.Problem); c.Report != nil {
		c.Report(edit)
	}
	return nil
}

// Unfinished returns the position among the active experiments of the first that can go on,
// or −1. On a rig only the one that it is in the middle of can.
func (s *Setup) Unfinished(rig *Rig) int {
	return slices.IndexFunc(s.Active, func(e Experiment) bool {
		return e.Ended == "" && e.Steps() < s.Problem.Collect.Steps && (e.Source == Simulated && rig == nil || rig.continues(e))
	})
}

// Counted is how many active experiments count towards those that the problem calls for.
// One that a rig left unfinished does not.
func (s *Setup) Counted(rig *Rig) int {
	count := 0
	for _, e := range s.Active {
		cut := e.Source == FromRig && e.Ended == "" && e.Steps() < s.Problem.Collect.Steps && !rig.continues(e)
		if !cut && (rig == nil || e.Source != Simulated) {
			count++
		}
	}
	return count
}

// run advances one experiment as far as it may.
func (c *collector) run(ctx context.Context, e *Experiment) error {
	if err := c.findFeedback(ctx, e.Round, e.Scale); err != nil {
		return err
	}
	protocol := c.protocol(e.Scale)
	protocol.Feedback = c.feedback
	simulator := &sim.Simulator{Plant: c.Problem.Plant, Noise: e.Noise, Seed: protocol.Seed}
	var bench sim.Bench = simulator
	switch {
	case c.Rig != nil:
		bench = c.Rig
	case e.hidden != nil:
		simulator.Resume(e.Number, e.hidden)
	case len(e.Run.X) > 0:
		simulator.Resume(e.Number, e.Run.X[len(e.Run.X)-e.States:])
	}
	live := sim.Experiment{Number: e.Number, Run: e.Run}
	if protocol.Excitation == sim.Guided {
		live.Earlier = runsOf(slices.DeleteFunc(slices.Clone(c.Active), func(o Experiment) bool {
			return o.Number >= e.Number || o.Round != e.Round || o.Source != e.Source
		}))
	}
	for {
		err := protocol.Advance(ctx, bench, &live)
		c.Steps--
		steps := live.Run.Steps(e.States, e.Inputs)
		if errors.Is(err, sim.ErrDiverged) {
			e.Ended, err = DescribeFailure(err, steps), nil
		}
		done := err != nil || e.Ended != "" || c.Steps == 0 || steps >= c.Problem.Collect.Steps
		if !done && c.Rig == nil && (steps%64 != 0 || time.Since(c.last) < reportEvery) {
			continue
		}
		c.queue(e, live.Run, simulator)
		if !done || c.Rig != nil {
			err = errors.Join(err, c.flush())
		}
		if done || err != nil {
			return err
		}
	}
}

// queue notes what a run has gained since the experiment was last reported.
func (c *collector) queue(e *Experiment, run lq.Run, simulator *sim.Simulator) {
	s := Samples{Number: e.Number, From: e.Steps(), X: slices.Clone(run.X[len(e.Run.X):]), U: slices.Clone(run.U[len(e.Run.U):]), Ended: e.Ended}
	if len(e.Run.X) == 0 {
		s.Begin = &e.Origin
	}
	if e.Noise != nil {
		s.Hidden = simulator.State()
	}
	if e.Run = run; len(s.X) > 0 || s.Ended != "" && s.Begin == nil {
		c.pending = append(c.pending, s)
	}
}

// DescribeFailure words a [sim.ErrDiverged] at a step as the end of a sentence about a run.
func DescribeFailure(err error, step int) string {
	return fmt.Sprintf("diverged at step %d%s", step, strings.TrimPrefix(err.Error(), sim.ErrDiverged.Error()))
}
