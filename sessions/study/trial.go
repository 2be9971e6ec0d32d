package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/internal/evaluate"
	"lqtui/internal/law"
	"lqtui/internal/verdict"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
	"lqtui/sessions/rig"
)

// Trial is a run of a designed controller on a rig.
type Trial struct {
	// X and U are deviations from the centre. An angle counts its turns.
	X []float64 `json:"x"`
	U []float64 `json:"u"`
	// Cost is as measured, and nil if the run ended early. Predicted is x(0)'W x(0), from the
	// state in which the rig did start and under the disturbances that it measured.
	Cost      *float64 `json:"cost"`
	Predicted *float64 `json:"predicted_cost"`
	Ended     string   `json:"ended,omitempty"`
	// Verdict is what the run says of the controller. It is [Untested] if that is nothing, as from a start on the
	// target. Earlier releases recorded none.
	Verdict Verdict `json:"verdict,omitempty"`
}

// diverged reports whether the run passed its bound or overflowed, as [DescribeFailure] words it.
func (t *Trial) diverged() bool { return strings.HasPrefix(t.Ended, "diverged") }

// fits reports whether the samples are a run of n states and m inputs.
func (t *Trial) fits(n, m int) bool { return len(t.U)%m == 0 && len(t.X) == (len(t.U)/m+1)*n }

// tried is a trial, with the settings and the experiments that its design came from.
type tried struct {
	*Trial
	spec        *problem.Spec
	experiments []Experiment
}

func (t *Trial) String() string {
	if t.Cost == nil || t.Predicted == nil {
		return "on the rig, the run " + t.Ended
	}
	return fmt.Sprintf("on the rig, cost %#.6g measured against %#.6g predicted", *t.Cost, *t.Predicted)
}

// TrialOf returns the last trial of these settings, if there is one.
func (s *State) TrialOf(spec *problem.Spec) *Trial {
	for _, t := range slices.Backward(s.trials) {
		if t.spec == spec && record.Same(t.experiments, s.Experiments) {
			return t.Trial
		}
	}
	return nil
}

// Try runs the controller on a rig, from x0 and within collect.limit and collect.bound. After
// an error, a trial that is not nil holds the steps that were made.
func (o *Outcome) Try(ctx context.Context, rig *rig.Rig) (*Trial, error) {
	p := o.Problem
	if o.Design.Gains == nil {
		return nil, fmt.Errorf("%w: there are no gains to run", ErrUsage)
	}
	if p.Data.Start > 0 && p.Period != 1 {
		return nil, p.Spec.Fault(problem.DataStart,
			"the gains begin at that step, but a rig begins at step 0; set it to 0, or export the controller")
	}
	task := o.task.Over(o.Loop.Steps())
	task.Bound = p.Collect.Protocol.Bound
	response, err := task.RunLaw(ctx, o.trialLaw().Start().Step, rig, o.State.issued+1)
	if len(response.X) == 0 {
		return nil, errors.Join(err, response.Failure)
	}
	o.task.CountTurns(response.X)
	asRun := o.task
	asRun.Steps, asRun.Initial = task.Cost.Horizon, response.X[:len(p.States)]
	t := &Trial{X: slices.Clip(response.X), U: slices.Clip(response.U), Predicted: o.predicted(ctx, asRun)}
	if p.Disturbances != nil {
		expected, _ := o.task.Expected(context.WithoutCancel(ctx), o.made.Law, o.asTried(t)) // it cannot fail
		t.Predicted = ifFinite(expected.Cost())
	}
	switch {
	case err != nil:
		t.Ended = fmt.Sprintf("was stopped at step %d", response.Steps())
	case response.Failure != nil:
		t.Ended = failure(response)
	default:
		t.Cost = ifFinite(response.Cost())
		if t.Cost == nil {
			t.Ended = DescribeFailure(sim.ErrDiverged, response.Steps())
		}
	}
	t.Verdict = o.judgeTrial(context.WithoutCancel(ctx), t) // a run that was stopped may have said enough
	return t, err
}

// trialLaw keeps within collect.limit too.
func (o *Outcome) trialLaw() law.Law {
	limited := *o.made.Law
	limited.Limits = o.Problem.Collect.Protocol.Limit
	return &limited
}

// asTried is a trial, with the design's own model.
func (o *Outcome) asTried(t *Trial) evaluate.Trial {
	return evaluate.Trial{
		Run: lq.Run{X: t.X, U: t.U}, Diverged: t.diverged(), Finished: t.Ended == "",
		Bound: o.Problem.Collect.Protocol.Bound, Model: o.made.Model.System(), About: o.Center,
	}
}

// judgeTrial says what a trial of this controller shows.
func (o *Outcome) judgeTrial(ctx context.Context, t *Trial) Verdict {
	const sparePerState = 10
	task, trial := o.task, o.asTried(t)
	if o.fitted() {
		task.Sizes, trial.Data, trial.Noise = o.signals().deviations, o.samples.Runs, o.Fit.Noise
		trial.Sure = o.Fit.Redundancy >= sparePerState*len(o.Problem.States)
	} else if o.Learning != nil {
		trial.About, trial.AlongMotion = o.made.Law.Nominal, true
	}
	evidence, err := task.Weigh(ctx, o.trialLaw(), trial)
	switch {
	case err == nil:
		return thresholds.JudgeTrial(evidence).Verdict
	case t.diverged():
		return Refuted
	}
	return Untested
}

// notePins gives a trial's objection to the pins of its design.
func (s *State) notePins(t *Trial) {
	s.Pins = slices.Clone(s.Pins)
	for i := range s.Pins {
		pin := &s.Pins[i]
		worse := verdict.Severity(t.Verdict) > max(verdict.Severity(Untested), verdict.Severity(pin.Summary.Verdict))
		if worse && pin.Spec == s.Spec && slices.Contains(s.pinnedSinceData, pin.Label) {
			pin.Summary.Verdict = t.Verdict
		}
	}
}

// ran reports whether a trial was of this controller: it has the same settings and data, or else it answers the
// trial's measurements with the trial's inputs.
func (o *Outcome) ran(t tried, state *State) bool {
	const alike = 1e-5
	n, m := o.Problem.Dims()
	if !t.fits(n, m) {
		return false
	}
	if t.spec == state.Spec && record.Same(t.experiments, state.Experiments) {
		return true
	}
	measured, running := o.Center.Plus(1, lq.Motion{X: t.X}, n, m), o.trialLaw().Start()
	var inputs []float64
	for k := range len(t.U) / m {
		u := running.Step(measured.At(k, n, m).X)
		inputs = append(inputs, floats.SubTo(make([]float64, m), u, o.Center.At(k, n, m).U)...)
	}
	return floats.Distance(inputs, t.U, 2) < alike*floats.Norm(t.U, 2)
}

// WithTrials is the outcome as the trials of a later state judge it. That state must have the same design. The outcome
// is returned as it is if it knows of just those trials.
func (o *Outcome) WithTrials(ctx context.Context, state *State) *Outcome {
	if record.Same(o.trials, state.trials) {
		return o
	}
	judged := *cmp.Or(o.untried, o)
	judged.applyTrials(ctx, state)
	return &judged
}

// applyTrials lets the rig outrank the models, in an outcome that only they have judged. The latest trial of this
// controller that says anything decides. With none, the latest of another design from the same data may cast doubt.
func (o *Outcome) applyTrials(ctx context.Context, state *State) {
	if len(state.trials) == 0 {
		return
	}
	o.untried, o.trials = new(*o), state.trials
	if !o.Usable() {
		return
	}
	var other *Trial
	for _, t := range slices.Backward(state.trials) {
		if !o.ran(t, state) {
			if other == nil && t.Verdict != Untested && record.Same(t.experiments, state.Experiments) {
				other = t.Trial
			}
			continue
		}
		o.Trial = cmp.Or(o.Trial, t.Trial)
		shown := t.Verdict
		if verdict.Severity(shown) < 0 { // none was recorded
			shown = o.judgeTrial(ctx, t.Trial)
		}
		if shown != Untested {
			o.overrule(o.trustAfter(ctx, t.Trial, shown))
			return
		}
	}
	failed := other != nil && (other.Verdict == Refuted || other.Verdict == "" && other.diverged())
	if failed && verdict.Severity(o.Trust.Verdict) < verdict.Severity(Doubtful) {
		o.overrule(Trust{
			Verdict: Doubtful, Test: "another design from the same data failed on the rig", Cause: Unconfirmed,
			Reason: unlikeModel, Advice: "collect again, or try this one within collect.bound",
		})
	}
}

const unlikeModel = "the rig does not behave as the model says"

// trustAfter is the trust that a trial of this controller leaves, given the trial's own verdict.
func (o *Outcome) trustAfter(ctx context.Context, t *Trial, shown Verdict) Trust {
	before, after := o.Trust, Trust{Verdict: shown, Test: t.String()}
	objected := verdict.Severity(before.Verdict) >= verdict.Severity(Doubtful)
	switch {
	case shown == Doubtful && before.Verdict == Refuted, shown == Supported && objected && o.escapesTrial(ctx, t):
		return before
	case shown == Supported:
	case shown == Doubtful && t.diverged():
		after.Cause, after.Reason = BeyondLimit, "the model too expects a run near collect.bound, or beyond it"
		after.Advice = "widen collect.bound, or start nearer to the centre"
	case objected: // the models saw it coming, and have said why
		after.Cause, after.Reason = before.Cause, before.Reason
		after.Advice, after.Remedy = before.Advice, before.Remedy
	default:
		after.Cause, after.Reason = ExcessCost, unlikeModel
		after.Advice = "check the rig and collect again, or raise cost.R for a gentler loop"
		if t.diverged() {
			after.Cause = Diverged
		}
	}
	return after
}

// escapesTrial reports whether the models object to something that a good trial could not show: a flaw that the
// design's own model has too, or an unstable mode too slow for the trial's length.
func (o *Outcome) escapesTrial(ctx context.Context, t *Trial) bool {
	if slices.Contains([]Code{Saturation, ShortHorizon, UncontrollableMode}, o.Trust.Cause) {
		return true
	}
	radius := 0.0
	// A plant that makes the run far dearer than it was is not the rig, whatever its poles.
	if cost := o.Cost(); cost != nil && t.Cost != nil && *cost <= thresholds.DoubtfulTrial**t.Cost {
		radius = o.candidate().radiusOnPlant(ctx)
	}
	if challenge := o.Trust.Challenge; challenge != nil {
		radius = max(radius, challenge.Radius)
	}
	return radius > 1 && math.Pow(radius, float64(len(t.U)/len(o.Problem.Inputs))) < thresholds.VisibleGrowth
}

// overrule replaces the verdict, and the findings that repeat it. It changes nothing that another outcome shares.
func (o *Outcome) overrule(t Trust) {
	before := o.Trust
	if t.Sentence() == before.Sentence() {
		return
	}
	t.Validation, t.Challenge, t.ChallengerHistory = before.Validation, before.Challenge, before.ChallengerHistory
	o.Trust = t
	o.Findings = slices.DeleteFunc(slices.Clone(o.Findings), func(f Finding) bool { return f == before.finding() })
	if t.Verdict != Supported {
		o.Findings = slices.Insert(o.Findings, 0, t.finding())
	}
	o.Warnings = Texts(o.Findings)
	if o.Guarantee != nil && t.Verdict != Supported { // one good run does not vouch for a whole region
		o.Guarantee = new(*o.Guarantee)
		o.Guarantee.Doubted = true
	}
}
