package study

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
	"lqtui/internal/english"
	"lqtui/sessions/problem"
	"lqtui/sessions/rig"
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
	Rig *rig.Rig
	// Shown, if set, is a learned outcome whose next plan is to be run, which spares planning it again.
	Shown *Outcome
	// Report, if set, sees the samples as they come, as edits to apply in order.
	Report func(*Edit)
}

const (
	// reportEvery is how long simulated samples wait to be reported, if reports are quick.
	reportEvery = 30 * time.Millisecond
	// workPerReport is the least ratio of the time between reports to the time that one takes. A report
	// copies the list of experiments, so at a fixed rate their cost would grow as its length squared.
	workPerReport = 10
	// guidedMemory is how many earlier experiments guide the next, unless the signals call for more.
	guidedMemory = 100
)

// Collect runs experiments, and returns the setup that has them. After an error it still
// holds all that was reported.
func (s *Setup) Collect(ctx context.Context, request Collection) (*Setup, error) {
	c := &collector{Collection: request, Setup: s.State.fork().SetupFor(s.Problem), round: -1}
	c.counted, c.nextReport = c.Counted(c.Rig), time.Now().Add(reportEvery)
	if c.Steps <= 0 {
		c.Steps = math.MaxInt
	}
	if request.Rig == nil && !s.CanSimulate() {
		return s, fmt.Errorf("%w: there is no plant to run experiments on; "+
			"add a [plant] section and no logs, or use --rig", ErrUsage)
	}
	pick := c.plan
	if s.Problem.Design.Method.Learns() {
		pick = c.nextLearningRun
	}
	err := c.checkSize()
	for more := err == nil; more && c.Steps > 0; {
		var next *Experiment
		if next, err = pick(ctx); next != nil && err == nil {
			err = c.run(ctx, next)
		}
		more = next != nil && err == nil && !c.One
	}
	return c.Setup, errors.Join(s.Problem.Explain(err), c.flush())
}

type collector struct {
	Collection
	*Setup
	pending    []Samples
	nextReport time.Time
	counted    int      // [Setup.Counted], with the pending experiments
	guides     []lq.Run // the runs before the next one, for guided excitation

	round    int       // the one that feedback is for
	scale    []float64 // that round's
	feedback []*mat.Dense
}

func (c *collector) checkSize() error {
	p := c.Problem
	values := float64(len(p.Signals())) * float64(p.Collect.Steps) * float64(p.Collect.Experiments)
	if limit := p.MaxValues(); values > limit {
		return p.Spec.Fault(problem.CollectExperiments, fmt.Sprintf(
			"%s of %d steps would hold %s; collect fewer or shorter ones",
			english.Count(p.Collect.Experiments, "experiment"), p.Collect.Steps, overLimit(values, limit)))
	}
	return nil
}

// overLimit words a number of values that passes [problem.Problem.MaxValues].
func overLimit(values, limit float64) string {
	return fmt.Sprintf("%.0f million values, over the limit of %.0f million that fit in %d GiB",
		math.Ceil(values/1e6), math.Floor(limit/1e6), problem.MaxBytes>>30)
}

func (c *collector) reportDue() bool { return !time.Now().Before(c.nextReport) }

func (c *collector) flush() error {
	if len(c.pending) == 0 {
		return nil
	}
	edit := &Edit{Samples: c.pending}
	c.pending = nil
	began := time.Now()
	if c.Rig != nil && c.State.holdsPlaceholder() {
		edit.Set = c.State.Spec.WithoutPlant(c.State.Table)
	}
	state, err := c.State.Apply(edit)
	if err != nil {
		return err
	}
	setup := state.SetupFor(c.Problem)
	if edit.Set != nil {
		if setup, err = state.Setup(c.Setup); err != nil {
			return err
		}
	}
	c.Setup = setup
	c.counted = c.Counted(c.Rig)
	if c.Report != nil {
		c.Report(edit)
	}
	c.nextReport = time.Now().Add(max(reportEvery, workPerReport*time.Since(began)))
	return nil
}

// Unfinished returns the position among the active experiments of the first that can go on,
// or −1. On a rig only the one that it is in the middle of can.
func (s *Setup) Unfinished(rig *rig.Rig) int {
	return slices.IndexFunc(s.Active, func(e Experiment) bool { return s.canContinue(e, rig) })
}

func (s *Setup) canContinue(e Experiment, rig *rig.Rig) bool {
	unfinished := e.Ended == "" && e.Steps() < s.Length(e)
	return unfinished && (e.Source == Simulated && rig == nil || e.isLiveOn(rig))
}

// Counted is how many active experiments count towards those that the problem calls for.
// One that a rig left unfinished does not.
func (s *Setup) Counted(rig *rig.Rig) int {
	count := 0
	for _, e := range s.Active {
		cut := e.Source == FromRig && e.Ended == "" && e.Steps() < s.Length(e) && !e.isLiveOn(rig)
		if !cut && (rig == nil || e.Source != Simulated) {
			count++
		}
	}
	return count
}

// run advances one experiment as far as it may.
func (c *collector) run(ctx context.Context, e *Experiment) error {
	protocol, err := c.protocolFor(ctx, e)
	if err != nil {
		return err
	}
	length := c.Length(*e)
	simulator := &sim.Simulator{
		Plant: c.Problem.Plant, Noise: e.Noise, Disturbance: e.Disturbance, Hidden: len(c.Problem.Hidden),
		Seed: protocol.Seed,
	}
	var testbed sim.Testbed = simulator
	switch {
	case c.Rig != nil:
		testbed = c.Rig
	case e.hidden != nil:
		simulator.Resume(e.Number, e.hidden)
	case len(e.Run.X) > 0:
		simulator.Resume(e.Number, e.Run.X[len(e.Run.X)-e.States:])
	}
	live := sim.Experiment{Number: e.Number, Run: e.Run}
	if protocol.Excitation == sim.Guided {
		live.Earlier = c.guidesFor(e)
		defer func() { c.guides = append(live.Earlier, live.Run) }()
	}
	// A new simulation gets its storage at once, and shares it with the states that it is reported to.
	reserved := c.Rig == nil && len(e.Run.X) == 0
	if reserved {
		steps := min(c.Steps, length)
		live.Run = lq.Run{X: make([]float64, 0, (steps+1)*e.States), U: make([]float64, 0, steps*e.Inputs)}
	}
	for {
		err := protocol.Advance(ctx, testbed, &live)
		c.Steps--
		steps := live.Run.Steps(e.States, e.Inputs)
		if errors.Is(err, sim.ErrDiverged) {
			e.Ended, err = DescribeFailure(err, steps), nil
		}
		done := err != nil || e.Ended != "" || c.Steps == 0 || steps >= length
		if !done && c.Rig == nil && (steps%64 != 0 || !c.reportDue()) {
			continue
		}
		c.queue(e, live.Run, simulator, reserved && e.Ended == "")
		if !done || c.Rig != nil {
			err = errors.Join(err, c.flush())
		}
		if done || err != nil {
			return err
		}
	}
}

func (c *collector) protocolFor(ctx context.Context, e *Experiment) (sim.Protocol, error) {
	if e.Attempt != nil {
		return c.learningProtocol(ctx, e.Attempt)
	}
	err := c.findFeedback(ctx, e.Round, e.Scale)
	protocol := c.protocol(e.Scale)
	protocol.Feedback = c.feedback
	return protocol, err
}

// guidesFor returns the latest runs of the same round and source before an experiment.
func (c *collector) guidesFor(e *Experiment) []lq.Run {
	if len(c.pending) == 0 {
		c.guides = runsOf(slices.DeleteFunc(slices.Clone(c.Active), func(o Experiment) bool {
			return o.Number >= e.Number || o.Round != e.Round || o.Source != e.Source
		}))
	}
	memory := max(guidedMemory, 4*(e.States+e.Inputs))
	return c.guides[max(0, len(c.guides)-memory):]
}

// queue notes what a run has gained since the experiment was last reported. With share, the samples
// stay in the run's storage.
func (c *collector) queue(e *Experiment, run lq.Run, simulator *sim.Simulator, share bool) {
	run = lq.Run{X: slices.Clip(run.X), U: slices.Clip(run.U)}
	s := Samples{Number: e.Number, From: e.Steps(), X: run.X[len(e.Run.X):], U: run.U[len(e.Run.U):], Ended: e.Ended}
	if share {
		s.whole = run
	} else {
		s.X, s.U = slices.Clone(s.X), slices.Clone(s.U)
	}
	if len(e.Run.X) == 0 {
		s.Begin = &e.Origin
		c.counted++
	}
	if e.Noise != nil || e.Source == Simulated && simulator.Hidden > 0 {
		s.Hidden = simulator.State()
	}
	e.Run = run
	if len(s.X) > 0 || s.Ended != "" && s.Begin == nil {
		c.pending = append(c.pending, s)
	}
}

// DescribeFailure words a [sim.ErrDiverged] at a step as the end of a sentence about a run.
func DescribeFailure(err error, step int) string {
	return fmt.Sprintf("diverged at step %d%s", step, strings.TrimPrefix(err.Error(), sim.ErrDiverged.Error()))
}

// isLiveOn reports whether a rig is in the middle of the experiment.
func (e Experiment) isLiveOn(r *rig.Rig) bool {
	return e.Source == FromRig && r.IsAt(e.Number, e.Steps(), e.Run.X[len(e.Run.X)-e.States:])
}
