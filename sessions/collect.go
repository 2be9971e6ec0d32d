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

const (
	// reportEvery is how long simulated samples may wait to be reported.
	reportEvery = 30 * time.Millisecond
	// maxRounds bounds how often feedback is found anew.
	maxRounds = 40
	// poorSigma is where an unlucky ensemble would cost a design its digits.
	poorSigma = 1e-7
)

// Collect runs experiments, and returns the setup that has them. After an error it still
// holds all that was reported.
func (s *Setup) Collect(ctx context.Context, request Collection) (*Setup, error) {
	c := &collector{Collection: request, Setup: s.State.Fork().sorted(s.Problem), last: time.Now(), round: -1}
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

	round    int // the one that feedback is for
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

// plan picks the experiment to work on, and none when there are enough.
func (c *collector) plan(ctx context.Context) (*Experiment, error) {
	p := c.Problem
	wanted, count := p.Collect.Experiments, c.Counted(c.Rig)
	for _, s := range c.pending {
		if s.Begin != nil {
			count++
		}
	}
	// Many short experiments are reported together.
	if c.pending != nil && count < wanted && c.pending[0].Begin != nil && p.Collect.Protocol.Excitation != sim.Guided && time.Since(c.last) < reportEvery {
		return c.begin(c.round), nil
	}
	if err := c.flush(); err != nil {
		return nil, err
	}
	if at := c.Unfinished(c.Rig); at >= 0 {
		e := c.Active[at]
		return &e, nil
	}
	// The samples just reported may have begun a new round, which counts from one again.
	if count = c.Counted(c.Rig); count == 0 {
		return c.begin(0), nil
	}
	round := c.Active[0].Round
	if count < wanted {
		return c.begin(round), nil
	}
	if again, err := c.needsRound(ctx, round); again || err != nil {
		return c.begin(round + 1), err
	}
	if c.Extra {
		c.Extra = false
		return c.begin(round), nil
	}
	if more, err := c.unlucky(ctx, count-wanted); more || err != nil {
		return c.begin(round), err
	}
	return nil, nil
}

func (c *collector) begin(round int) *Experiment {
	p := c.Problem
	e := &Experiment{Number: c.State.issued + 1, Origin: Origin{Source: FromRig, Round: round}}
	if len(c.pending) > 0 {
		e.Number = c.pending[len(c.pending)-1].Number + 1
	}
	if e.States, e.Inputs = p.Dims(); c.Rig == nil {
		e.Source, e.Plant, e.Noise = Simulated, p.Fingerprint, p.Collect.Noise
	}
	return e
}

// unlucky reports whether one more experiment is likely to mend what chance has spoilt.
func (c *collector) unlucky(ctx context.Context, spare int) (bool, error) {
	p := c.Problem
	if !p.Collect.Automatic || spare >= 2*len(p.Signals()) || slices.ContainsFunc(c.Active, func(e Experiment) bool { return e.Ended != "" }) ||
		slices.Min(p.Collect.Protocol.Amplitude) == 0 || slices.Min(p.Collect.Protocol.Spread) == 0 && p.Period == 0 {
		return false, nil
	}
	data, _ := c.ensemble(c.Active, windowOf(p))
	fit, err := lq.Assess(ctx, data, p.Cost.Horizon)
	if err != nil {
		return false, err
	}
	if short := fit.Shortfall(); short != nil {
		return short.Lack != lq.BlownUp, nil
	}
	poor := fit.Where(func(s lq.StepRank) bool { return s.Rank == len(p.Signals()) && s.Sigma < poorSigma })
	return spare < 3 && len(poor) > 0, nil
}

// whole is all of some experiments, about the operating point.
func (s *Setup) whole(experiments []Experiment) lq.Ensemble {
	data, _ := s.ensemble(experiments, window{steps: math.MaxInt32, center: s.Problem.Data.Center})
	return data
}

// inRange is the number of steps for which all of some experiments stay in range.
func (s *Setup) inRange(experiments []Experiment) int {
	return slices.Min(append(sim.InRange(s.whole(experiments)), s.Problem.Collect.Steps))
}

// Outgrown returns the step at which the finished experiments leave the range where data
// are accurate, if they do.
func (s *Setup) Outgrown() (step int, outgrown bool) {
	data := s.whole(s.Active)
	if len(data.Runs) < len(s.Active) {
		return 0, false
	}
	for i, reach := range sim.InRange(data) {
		if e := s.Active[i]; (reach < min(e.Steps(), s.Problem.Collect.Steps) || e.Ended != "") && (!outgrown || reach < step) {
			step, outgrown = reach, true
		}
	}
	return step, outgrown
}

// needsRound reports whether to begin again with new feedback: when the experiments have
// outgrown their start, and the last feedback at least got further than the one before.
func (c *collector) needsRound(ctx context.Context, round int) (bool, error) {
	reach, outgrown := c.Outgrown()
	if !c.Problem.Collect.AutoFeedback || !outgrown || round >= maxRounds {
		return false, nil
	}
	if err := c.findFeedback(ctx, round); err != nil {
		return false, err
	}
	before := slices.DeleteFunc(slices.Clone(c.Scouts), func(e Experiment) bool { return e.Round != round-1 })
	if c.feedback != nil && reach <= c.inRange(before) {
		return false, nil
	}
	err := c.findFeedback(ctx, round+1)
	// With a period, short runs add up until there is enough for a gain.
	return c.feedback != nil || c.Problem.Period > 0 && reach >= c.Problem.Period, err
}

// findFeedback designs the feedback for a round from all rounds before it.
func (c *collector) findFeedback(ctx context.Context, round int) (err error) {
	if c.round == round {
		return nil
	}
	protocol := c.Problem.Collect.Protocol
	if c.round, c.feedback = round, protocol.Feedback; round > 0 && c.Problem.Collect.AutoFeedback {
		earlier := slices.DeleteFunc(slices.Concat(c.Scouts, c.Active), func(e Experiment) bool { return e.Round >= round })
		c.feedback, err = sim.Stabilise(ctx, c.whole(earlier), protocol.Amplitude)
	}
	return err
}

// run advances one experiment as far as it may.
func (c *collector) run(ctx context.Context, e *Experiment) error {
	if err := c.findFeedback(ctx, e.Round); err != nil {
		return err
	}
	protocol := c.Problem.Collect.Protocol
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
