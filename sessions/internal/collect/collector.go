package collect

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"lqtui/core/learn"
	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/internal/english"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// Request asks for samples.
type Request struct {
	// Steps, if positive, is the most to take. One stops at the end of an experiment.
	Steps int
	One   bool
	// Extra begins another experiment even when there are enough.
	Extra bool
	// LastNumber is the highest that an experiment has had.
	LastNumber int
	// Store keeps new samples, and returns the experiments that there now are.
	Store func([]record.Samples) (record.Set, error)
	// Replan gives the plan that method learn makes from the stored runs, or nil, and says if it still needs a run.
	Replan func(context.Context) (plan *learn.Round, unconfirmed bool, err error)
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

type collector struct {
	*Progress
	Request
	batch      batch            // the runs that are still to begin
	pending    []record.Samples // not yet stored
	nextReport time.Time
	guides     []lq.Run // the runs before the next one, for guided excitation
}

// Collect runs experiments. It stores all their samples, also after an error.
func (p *Progress) Collect(ctx context.Context, request Request) error {
	if p.rig == nil && !p.CanSimulate() {
		return fmt.Errorf("%w: there is no plant to run experiments on; "+
			"add a [plant] section and no logs, or use --rig", record.ErrUsage)
	}
	c := &collector{Progress: p, Request: request, nextReport: time.Now().Add(reportEvery)}
	if c.Steps <= 0 {
		c.Steps = math.MaxInt
	}
	err := checkSize(p.Problem)
	for more := err == nil; more && c.Steps > 0; {
		var next *record.Experiment
		if next, err = c.next(ctx); next != nil {
			err = c.run(ctx, next)
		}
		more = next != nil && err == nil && !c.One
	}
	return errors.Join(p.Problem.Explain(err), c.flush())
}

func checkSize(p *problem.Problem) error {
	values := float64(len(p.Signals())) * float64(p.Collect.Steps) * float64(p.Collect.Experiments)
	if limit := p.MaxValues(); values > limit {
		return p.Spec.Fault(problem.CollectExperiments, fmt.Sprintf(
			"%s of %d steps would hold %s; collect fewer or shorter ones",
			english.Count(p.Collect.Experiments, "experiment"), p.Collect.Steps, record.OverLimit(values, limit)))
	}
	return nil
}

// next picks the experiment to work on, and none when there are enough.
func (c *collector) next(ctx context.Context) (_ *record.Experiment, err error) {
	// Many short experiments are stored together, as long as the next one takes no search to find.
	if len(c.pending) > 0 && !c.reportDue() {
		if c.batch.runs > 0 {
			return c.begin(), nil
		}
		at, found := record.Find(c.Active, c.pending[len(c.pending)-1].Number)
		if found && at+1 < len(c.Active) && c.canContinue(&c.Active[at+1]) {
			return new(c.Active[at+1]), nil
		}
	}
	if err := c.flush(); err != nil {
		return nil, err
	}
	if at := c.Unfinished(); at >= 0 {
		return new(c.Active[at]), nil
	}
	if c.batch, err = c.strategy.next(ctx, &c.Request); err != nil || c.batch.runs == 0 {
		return nil, err
	}
	return c.begin(), nil
}

// begin takes a run from the batch.
func (c *collector) begin() *record.Experiment {
	c.batch.runs--
	c.LastNumber++
	p, e := c.Problem, &record.Experiment{Origin: c.batch.origin, Number: c.LastNumber}
	e.Source, e.States, e.Inputs = record.FromRig, len(p.States), len(p.Inputs)
	if c.rig == nil {
		e.Source, e.Plant = record.Simulated, p.Fingerprint
		e.Noise, e.Disturbance = p.Collect.Noise, p.Collect.Disturbance
	}
	return e
}

func (c *collector) reportDue() bool { return !time.Now().Before(c.nextReport) }

// flush stores the pending samples.
func (c *collector) flush() error {
	if len(c.pending) == 0 {
		return nil
	}
	began := time.Now()
	set, err := c.Store(c.pending)
	c.pending = nil
	if err != nil {
		return err
	}
	c.Set, c.nextReport = set, time.Now().Add(max(reportEvery, workPerReport*time.Since(began)))
	return nil
}

// run advances one experiment as far as it may.
func (c *collector) run(ctx context.Context, e *record.Experiment) error {
	protocol, err := c.strategyOf(e).protocol(ctx, &e.Origin)
	if err != nil {
		return err
	}
	length := c.Length(e)
	simulator := &sim.Simulator{
		Plant: disturbed(c.Problem, e.Number), Noise: e.Noise, Disturbance: e.Disturbance,
		Hidden: len(c.Problem.Hidden),
		Seed:   protocol.Seed,
	}
	var testbed sim.Testbed = simulator
	if c.rig != nil {
		testbed = c.rig
	} else if len(e.Run.X) > 0 {
		simulator.Resume(e.Number, record.TrueState(e))
	}
	live := sim.Experiment{Number: e.Number, Run: e.Run}
	if protocol.Excitation == sim.Guided {
		live.Earlier = c.guidesFor(e)
		defer func() { c.guides = append(live.Earlier, live.Run) }()
	}
	// A new simulation gets its storage at once, and shares it with the states that it is reported to.
	reserved := c.rig == nil && len(e.Run.X) == 0
	if reserved {
		steps := min(c.Steps, length)
		live.Run = lq.Run{X: make([]float64, 0, (steps+1)*e.States), U: make([]float64, 0, steps*e.Inputs)}
	}
	for {
		err := protocol.Advance(ctx, testbed, &live)
		c.Steps--
		steps := live.Run.Steps(e.States, e.Inputs)
		if errors.Is(err, sim.ErrDiverged) {
			e.Ended, err = record.DescribeFailure(err, steps), nil
		}
		done := err != nil || e.Ended != "" || c.Steps == 0 || steps >= length
		if !done && c.rig == nil && (steps%64 != 0 || !c.reportDue()) {
			continue
		}
		c.queue(e, live.Run, simulator, reserved && e.Ended == "")
		if !done || c.rig != nil {
			err = errors.Join(err, c.flush())
		}
		if done || err != nil {
			return err
		}
	}
}

// guidesFor returns the latest runs of the same round and source before an experiment.
func (c *collector) guidesFor(e *record.Experiment) []lq.Run {
	if len(c.pending) == 0 {
		c.guides = record.Runs(slices.DeleteFunc(slices.Clone(c.Active), func(o record.Experiment) bool {
			return o.Number >= e.Number || o.Round != e.Round || o.Source != e.Source
		}))
	}
	memory := max(guidedMemory, 4*(e.States+e.Inputs))
	return c.guides[max(0, len(c.guides)-memory):]
}

// queue notes what a run has gained since the experiment was last stored. With share, the samples
// stay in the run's storage.
func (c *collector) queue(e *record.Experiment, run lq.Run, simulator *sim.Simulator, share bool) {
	s := record.Gained(e, run, share)
	if e.Noise != nil || e.Source == record.Simulated && simulator.Hidden > 0 {
		s.Hidden = simulator.State()
	}
	e.Run = run
	if len(s.X) > 0 || s.Ended != "" && s.Begin == nil {
		c.pending = append(c.pending, s)
	}
}
