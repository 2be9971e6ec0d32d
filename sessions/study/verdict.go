package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
	"lqtui/core/loop"
	"lqtui/core/lq"
	"lqtui/core/sim"
)

// Verdict says whether a design is likely to hold on the plant.
type Verdict string

// The verdicts.
const (
	// Supported: it passed every test.
	Supported Verdict = "supported"
	// Untested: the data leave nothing to test it with.
	Untested Verdict = "untested"
	// Doubtful: it may hold, but a test speaks against it.
	Doubtful Verdict = "doubtful"
	// Refuted: it is unstable, or worse than no control, on the rig, on the plant or on a better model of the data.
	Refuted Verdict = "refuted"
)

func (v Verdict) severity() int {
	return slices.Index([]Verdict{Supported, Untested, Doubtful, Refuted}, v)
}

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

// The thresholds of the tests. docs/trust.md has what they give on seeded plants.
const (
	// marginal is how near to 1 a spectral radius counts as 1.
	marginal = 1e-5
	// worseThanNothing is the ratio of the cost to that of no control above which a design is refuted.
	worseThanNothing = 1.02
	// tolerableRegret is the ratio of the cost to the least one up to which a design is supported.
	tolerableRegret = 1.5
	// tolerableUnstable is the share of the plants that the data allow on which a supported design may be unstable,
	// and tolerableScatter how many times the expected cost its 95% point may be.
	tolerableUnstable = 0.04
	tolerableScatter  = 3
	// tolerableOffset is the distance of the centre from an equilibrium, in standard deviations of the signals.
	tolerableOffset = 0.3
	// tolerableGrowth is the ratio of one-step errors on held-out data to those on the rest.
	tolerableGrowth = 4
	// goodScore is the held-out score above which a pattern in the residuals is too small to matter, and
	// clearPattern the share of the residuals that it must explain otherwise.
	goodScore    = 80
	clearPattern = 0.4
	// leastScore is the held-out score that some signal must pass, to show that the inputs move it at all.
	leastScore = 10
)

// ruling is the result of some tests.
type ruling struct {
	verdict Verdict
	test    string
	// cause is set if the test itself shows it.
	cause Code
}

func rulef(verdict Verdict, cause Code, format string, args ...any) ruling {
	return ruling{verdict, fmt.Sprintf(format, args...), cause}
}

// judge gives the design its verdict. Simulated data are judged by their plant where that settles the question.
// Measured data are judged by themselves, and by the plant too if there is one.
func (o *Outcome) judge(ctx context.Context) (err error) {
	p, t := o.Problem, &o.Trust
	if !o.Usable() {
		*t = Trust{Verdict: Untested, Test: "the method gave no usable gains", Routine: true}
		return nil
	}
	_, linear := p.Plant.(*sim.Linear)
	fromData := p.Design.Method.UsesData()
	exact := !fromData || linear && len(p.Hidden) == 0 && !o.Measured() && o.Fit.Noise == nil
	if !exact {
		if t.Validation, err = o.Validation(ctx); err != nil {
			return err
		}
	}
	found := ruling{verdict: Supported}
	if p.Plant != nil {
		found = o.ruleOnPlant(ctx)
	} else if o.Loop.Failure != nil {
		found = rulef(Refuted, "", "on the fit the loop %s", DescribeFailure(o.Loop.Failure, o.Loop.Steps()))
	}
	if fromData && (o.Measured() || len(p.Hidden) > 0) {
		onData, err := o.ruleOnData(ctx, t)
		if err != nil {
			return err
		}
		settled := p.Plant != nil && !o.Measured() && (onData.verdict == Untested || o.nearOptimum())
		if !settled && (onData.verdict.severity() > found.verdict.severity() || found.test == "") {
			found = onData
		}
	}
	t.Verdict, t.Test, t.Routine = found.verdict, found.test, exact && found.verdict == Supported
	if t.Verdict == Supported {
		o.warnOfSlowInput()
		return nil
	}
	if err := o.diagnose(ctx, found); err != nil {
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

// nearOptimum reports whether the cost on a linear plant is near the least that any controller has.
func (o *Outcome) nearOptimum() bool {
	cost, least := o.Cost(), o.OptimalCost()
	return cost != nil && least != nil && *cost <= tolerableRegret**least
}

// ruleOnPlant judges by the closed loop on the simulated plant.
func (o *Outcome) ruleOnPlant(ctx context.Context) ruling {
	p, cost := o.Problem, o.Loop.Cost()
	radius, drift, least := o.radiusOnPlant(ctx), o.drift(), o.OptimalCost()
	// On the target, the costs are those of the fit's last digits, and their ratios mean nothing.
	stays := o.staysOnTarget(cost)
	expected := radius < o.ownRadius()+marginal // the design's own model shows the same
	switch {
	case o.Loop.Failure != nil:
		return rulef(Refuted, "", "on the plant the loop %s", DescribeFailure(o.Loop.Failure, o.Loop.Steps()))
	case cost > worseThanNothing*o.Open.Cost() && !o.paysForMore() && !stays:
		return rulef(Refuted, "", "on the plant it costs %.4g, and no control costs %.4g", cost, o.Open.Cost())
	case radius > 1+marginal && !expected:
		return rulef(Refuted, "", "on the plant the loop is unstable (radius %.4g)", radius)
	case radius > 1-marginal:
		return rulef(Doubtful, ShortHorizon, "on the plant the first gains leave a radius of %.4g", radius)
	case drift != nil && !drift.Slight:
		return rulef(Doubtful, Offset, "the plant drifts from the centre")
	case stays:
		return rulef(Supported, "", "on the plant it starts on its target, and stays there")
	case o.cautious() && o.Guarantee.Cost != nil && cost > *o.Guarantee.Cost:
		return rulef(Doubtful, "", "on the plant it costs %.4g, which is above its bound", cost)
	case !o.cautious() && least != nil && len(p.Hidden) == 0 &&
		cost > tolerableRegret**least+negligibleCost*o.Open.StateCost:
		return rulef(Doubtful, "", "on the plant it costs %.3g times the optimum", cost / *least)
	case o.has(ExcessCost) && !o.nearOptimum():
		return rulef(Doubtful, "", "on the plant it costs %.3g times what the data predict", cost / *o.Predicted)
	case least != nil && *least > 0:
		return rulef(Supported, "", "on the plant it costs %.3f times the optimum", cost / *least)
	}
	return rulef(Supported, "", "on the plant it costs %.4g, and no control costs %.4g", cost, o.Open.Cost())
}

// cautious reports whether the design gives up some cost for a guarantee.
func (o *Outcome) cautious() bool { return o.Guarantee != nil && o.Guarantee.Caution > 0 }

// paysForMore reports whether the design may rightly cost more than no control, to meet a limit or remove an offset.
func (o *Outcome) paysForMore() bool {
	expected := o.Predicted != nil && o.Loop.Cost() <= tolerableRegret**o.Predicted
	return expected && (o.Problem.Limits.X != nil || len(o.Problem.Target.Integral) > 0)
}

// cyclic reports whether the gains cover a period, so that the first ones could be held for ever.
func (o *Outcome) cyclic() bool {
	return o.Problem.Period > 0 && len(o.Design.Gains) >= o.Problem.Period
}

// radiusOnPlant is that of the loop on the plant linearised at the centre, and 0 if there is none to find.
func (o *Outcome) radiusOnPlant(ctx context.Context) float64 {
	p := o.Problem
	if !o.cyclic() {
		return 0
	}
	model, _ := p.Model(ctx) // evaluate has reported the error
	n, m := p.Dims()
	cycle := make(lq.Model, p.Period)
	for k := range cycle {
		if model != nil {
			cycle[k] = model.At(k)
			continue
		}
		at := o.Center.At(k, n, m)
		at.X = slices.Concat(at.X, make([]float64, len(p.Hidden)))
		var err error
		if cycle[k], err = sim.Linearise(p.Plant, p.Data.Start+k, at); err != nil {
			return 0
		}
	}
	controller := o.Controller()
	return controller.Close(controller.Layout().Remember(cycle)).Radius()
}

// ownRadius is that of the loop on the model that it was designed for, and 0 if there is no period.
func (o *Outcome) ownRadius() float64 {
	switch {
	case !o.cyclic():
		return 0
	case !o.Problem.Design.Method.UsesData():
		return math.Inf(1)
	}
	return o.Controller().Close(o.Fit.Model).Radius()
}

// ruleOnData judges the design by the data alone, and notes the figures in t.
func (o *Outcome) ruleOnData(ctx context.Context, t *Trust) (ruling, error) {
	p := o.Problem
	if t.Validation == nil && o.Fit.Redundancy == 0 && o.Fit.History == 0 {
		return o.ruleOnFit(nil, t), nil // no richer model can be fitted
	}
	challenger, err := o.challenger(ctx)
	if err != nil {
		return ruling{}, err
	}
	// A few runs fit each step of a time-varying plant far worse than pooling does, so there a challenger
	// counts only if it has found something.
	telling := p.Period > 0 || challenger.History > 0 || challenger.Choice.Exact
	if challenger.Missing() == 0 && telling {
		// The challenge leaves out the nominal motion, so it starts as far from zero as x0 is from the target.
		const longest = 1000
		n, m := p.Dims()
		cost := o.task(min(o.steps, longest)).Cost
		x0 := floats.SubTo(make([]float64, n), p.X0, o.Course.Target.At(0, n, m).X)
		if o.startsOnTarget() {
			x0 = challenger.Deviations[:len(x0)]
		}
		challenge, err := o.Controller().Challenge(ctx, challenger, p.Period, cost, x0)
		if err != nil {
			return ruling{}, err
		}
		t.Challenge, t.ChallengerHistory = &challenge, challenger.History
		if found := o.ruleOnChallenge(challenge, challenger); found.verdict != Supported {
			if o.rivalsChallenger() {
				found.verdict = Doubtful
			}
			return found, nil
		}
		if found := o.ruleOnMargins(ctx, challenger); found.verdict != Supported {
			return found, nil
		}
	}
	return o.ruleOnFit(challenger, t), nil
}

// slowInput reports whether an input hides the plant's fast response. Plants drawn about the challenger then
// answer fast inputs at random, as no real plant does, so they do not count.
func (a *Analysis) slowInput() bool {
	return a.Problem.Period > 0 && a.tests.signals(a.Fit.Data()).pace < slowPace
}

// rivalsChallenger reports whether the design's own model is as likely as the challenger. That is so if the input
// is too slow to determine a history, and noise alone explains what the model misses.
func (a *Analysis) rivalsChallenger() bool {
	return a.instruments != nil && a.instruments.Clean && a.slowInput()
}

func (o *Outcome) ruleOnChallenge(c lq.Challenge, challenger *ident.Challenger) ruling {
	// A radius this much above that on the design's own model is news.
	const news = 0.005
	on := "on a richer model of the same data"
	sure := challenger.Choice.Exact || c.Unstable > 0.5
	switch {
	case c.Radius > 1-marginal && c.Radius < o.ownRadius()+news && o.ownRadius() > 1-marginal:
		return rulef(Doubtful, ShortHorizon, "%s the first gains leave a radius of %.4g", on, c.Radius)
	case c.Radius > 1 && sure:
		return rulef(Refuted, "", "%s the loop is unstable (radius %.4g)", on, c.Radius)
	case c.Cost > worseThanNothing*c.Open && c.Regret() > tolerableRegret:
		return rulef(Refuted, "", "%s it costs %.3g times as much as no control", on, c.Cost/c.Open)
	case c.Radius > 1-marginal || c.Unstable > tolerableUnstable && !o.slowInput():
		return rulef(Doubtful, "", "the loop is unstable on %.0f%% of the plants that the data allow", 100*c.Unstable)
	case c.Regret() > tolerableRegret && !o.cautious():
		return rulef(Doubtful, "", "%s it costs %.3g times the optimum", on, c.Regret())
	case c.HighCost > tolerableScatter*c.Cost && !o.slowInput():
		return rulef(Doubtful, "", "the data allow plants on which it costs %.3g times as much", c.HighCost/c.Cost)
	}
	return ruling{verdict: Supported}
}

// ruleOnMargins doubts a design whose model overstates its margins, because that model lacks a delay or a state.
func (o *Outcome) ruleOnMargins(ctx context.Context, challenger *ident.Challenger) ruling {
	const overstated = 2
	if o.Problem.Period != 1 || !o.needsLongerHistory(challenger.Choice) {
		return ruling{verdict: Supported}
	}
	first := *o.Controller()
	first.Gains = first.Gains[:1]
	own, ownErr := o.FeedbackLoop(ctx)
	rich, richErr := loop.Close(challenger.Predictor, first.Remembering(challenger.History), 1)
	if ownErr != nil || richErr != nil || !own.Stable() || !rich.Stable() {
		return ruling{verdict: Supported} // the challenge has judged a loop with no margins
	}
	// A margin beyond these is enough, by however much it is overstated.
	const enoughGain, enoughDelay = 2, 2
	claimed, found := own.WorstMargins(), rich.WorstMargins()
	if (found.GainHigh > enoughGain || claimed.GainHigh < overstated*found.GainHigh) &&
		(found.Delay > enoughDelay || claimed.Delay < overstated*found.Delay) {
		return ruling{verdict: Supported}
	}
	return rulef(Doubtful, MissingState, "on a richer model of the same data the margins are only ×%.3g in gain and "+
		"%.2g steps of delay", found.GainHigh, found.Delay)
}

// ruleOnFit judges a design that the challenger has not spoken against. Without a validation it needs none.
func (o *Outcome) ruleOnFit(challenger *ident.Challenger, t *Trust) ruling {
	v, pattern := t.Validation, o.Diagnosis
	if bands := o.Spread; t.Challenge == nil && bands != nil && bands.CostHigh > tolerableScatter*bands.CostLow &&
		!o.staysOnTarget(bands.CostHigh) {
		return rulef(Doubtful, "", "the data allow plants on which it costs %.3g times as much",
			min(bands.CostHigh/bands.CostLow, 1e6))
	}
	if v == nil {
		return rulef(Untested, NoRedundancy, "there are too few data to hold any out")
	}
	worst, best := slices.Min(v.Scores), slices.Max(v.Scores)
	predicts := fmt.Sprintf("predicts %.0f%% of the motion in held-out data", max(worst, 0))
	if math.Round(max(worst, 0)) != math.Round(max(best, 0)) {
		predicts = fmt.Sprintf("predicts %.0f%% to %.0f%% of the motion in held-out data", max(worst, 0), best)
	}
	switch {
	case !o.Problem.Data.Mean && challenger.Missing() == 0 && challenger.Offset() > tolerableOffset:
		return rulef(Doubtful, Offset, "the loop would not settle at the centre")
	case v.Growth > tolerableGrowth && worst < goodScore:
		return rulef(Doubtful, "", "the fit's errors are %.2g times as large on held-out data", v.Growth)
	case best <= leastScore || pattern.Share > clearPattern && worst < goodScore:
		return rulef(Doubtful, "", "the fit %s", predicts)
	case o.Problem.Period > 0 && challenger.Choice.Longest == 0 && !challenger.Choice.Exact:
		return rulef(Untested, NoRedundancy, "there are too few data to look for a delay or a missing state")
	case t.Challenge != nil:
		return rulef(Supported, "", "the fit %s, and the loop holds on a richer model", predicts)
	}
	return rulef(Supported, "", "the fit %s", predicts)
}

// warnOfSlowInput says what a supported verdict takes on trust.
func (o *Outcome) warnOfSlowInput() {
	if c := o.Trust.Challenge; c != nil && c.Unstable > tolerableUnstable && o.Measured() && o.slowInput() {
		input := o.tests.signals(o.Fit.Data()).slowest
		o.add(findingf(SlowInput, "%s moves slowly in the data, so the verdict assumes that the plant holds no "+
			"surprise for fast inputs; record a faster input to be sure", o.Problem.Inputs[input]))
	}
}
