package study

import (
	"context"
	"slices"
	"strings"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/internal/verdict"
)

// Verdict says whether a design is likely to hold on the plant.
type Verdict = verdict.Verdict

// The verdicts.
const (
	// Supported: it passed every test.
	Supported = verdict.Supported
	// Untested: the data leave nothing to test it with.
	Untested = verdict.Untested
	// Doubtful: it may hold, but a test speaks against it.
	Doubtful = verdict.Doubtful
	// Refuted: it is unstable, or worse than no control, on the rig, on the plant or on a better model of the data.
	Refuted = verdict.Refuted
)

var thresholds = verdict.Standard

// Trust is a verdict with its grounds.
type Trust struct {
	Verdict Verdict
	// Routine says that there was nothing to test: a linear plant, from its model or from exact data.
	Routine bool
	// Test is a clause about the test that decided.
	Test string
	// Cause says why the design is not supported, Reason words that, and Advice gives one next step.
	Cause          Code
	Reason, Advice string
	// Remedy takes that step, if it is a change of settings.
	Remedy *Edit

	// Validation is nil if no data could be held out, or none needed to be.
	Validation *ident.Validation
	// Challenge is nil unless the design was run on a challenger, whose history is ChallengerHistory.
	Challenge         *lq.Challenge
	ChallengerHistory int
}

// Sentence words the verdict, its cause and the next step.
func (t Trust) Sentence() string {
	clauses := []string{string(t.Verdict) + ": " + t.Test, t.Reason, t.Advice}
	return strings.Join(slices.DeleteFunc(clauses, func(clause string) bool { return clause == "" }), "; ")
}

// finding repeats a verdict among the warnings.
func (t Trust) finding() Finding { return Finding{t.Cause, "the design is " + t.Sentence()} }

// judge gives the design its verdict, and one that is not supported its cause and the next step.
func (o *Outcome) judge(ctx context.Context) (err error) {
	p, t := o.Problem, &o.Trust
	if !o.Usable() {
		*t = Trust{Verdict: Untested, Test: "the method gave no usable gains", Routine: true}
		return nil
	}
	_, linear := p.Plant.(*sim.Linear)
	exact := !o.fitted() || linear && len(p.Hidden) == 0 && !o.Measured() && o.Fit.Noise == nil
	if !exact {
		if t.Validation, err = o.Validation(ctx); err != nil {
			return err
		}
	}
	evidence, err := o.candidate().evidence(ctx)
	if err != nil {
		return err
	}
	found := thresholds.Judge(evidence)
	t.Verdict, t.Test, t.Routine = found.Verdict, found.Test, exact && found.Verdict == Supported
	if data := evidence.Data; data != nil && data.Challenge != nil {
		if t.Challenge = &data.Challenge.Result; o.compact == nil {
			challenger, _ := o.challenger(ctx) // the evidence has made it
			t.ChallengerHistory = challenger.History
		}
	}
	if t.Verdict == Supported {
		o.warnOfSlowInput()
		return nil
	}
	if err := o.diagnose(ctx, found.Cause); err != nil {
		return err
	}
	if o.Guarantee != nil && t.Verdict != Untested {
		o.Guarantee.Doubted = t.Cause != ShortHorizon
	}
	if (!exact || p.Steady) && t.Verdict != Untested {
		o.Findings = slices.Insert(o.Findings, 0, t.finding())
	}
	return nil
}

// warnOfSlowInput says what a supported verdict takes on trust.
func (o *Outcome) warnOfSlowInput() {
	if c := o.Trust.Challenge; c != nil && c.Unstable > thresholds.Unstable && o.Measured() && o.slowInput() {
		input := o.signals().slowest
		o.add(findingf(SlowInput, "%s moves slowly in the data, so the verdict assumes that the plant holds no "+
			"surprise for fast inputs; record a faster input to be sure", o.Problem.Inputs[input]))
	}
}
