package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/core/sim"
	"lqtui/internal/english"
	"lqtui/sessions/problem"
)

func (o *Outcome) warn(drift *problem.Drift) {
	if o.Design.Status != lq.Optimal {
		o.add(Finding{NotOptimal, o.Trouble()})
	}
	if o.Loop != nil && o.Loop.Failure != nil {
		o.add(Finding{Diverged, "the closed loop from x0 " + DescribeFailure(o.Loop.Failure, o.Loop.Steps())})
	}
	if drift != nil && !drift.Slight {
		o.add(Finding{Offset, o.explainDrift(drift)})
	} else if o.Cost() != nil && thresholds.Excessive(o.candidate().costs()) {
		o.add(Finding{ExcessCost, o.explainExcessCost(*o.Cost())})
	}
	if o.Problem.Design.Method.UsesData() {
		o.add(o.DataFindings()...)
	}
}

// explainExcessCost explains a cost on the plant that is far above what the data promised.
func (o *Outcome) explainExcessCost(cost float64) string {
	text := fmt.Sprintf("the cost on the plant is %.4g, where the data predict %.4g", cost, *o.Predicted)
	if cost > o.Open.Cost() {
		text += ", and worse than with no control"
	}
	if len(o.Active) > 0 && o.Active[0].Length > 0 && !o.Noisy() {
		return text + "; the run from x0 goes beyond where the plant is linear"
	}
	if _, linear := o.Problem.Plant.(*sim.Linear); !linear {
		return text + "; the plant is not linear over the experiments or the run from x0, so lower collect.spread, " +
			"collect.amplitude or x0, and collect again"
	}
	return text + "; the data do not describe this plant well, so add experiments, or excite them more"
}

// explainDrift says what it does to a design that the plant leaves its operating point.
func (o *Outcome) explainDrift(drift *problem.Drift) string {
	p := o.Problem
	effect := `which biases the gains; correct it, or use "auto"`
	if !p.Design.Method.UsesData() {
		effect = "which the gains and the predicted cost leave out; correct it"
	}
	return fmt.Sprintf("data.center is not an equilibrium: %s moves by %.2g in one step from it (at k = %d), %s",
		p.States[drift.State], drift.Size, drift.Step, effect)
}

// onStatesAlone reports whether the design is that of the fit's own [A B] and the cost, over a finite horizon.
func (a *Analysis) onStatesAlone() bool {
	p := a.Problem
	return a.Fit.History == 0 && a.compact == nil && !p.Steady && len(p.Target.Integral) == 0 &&
		p.ChangeWeight == nil && p.Disturbances == nil
}

// warnOfUncontrollableMode speaks up if the plant has an unstable mode that no input reaches. The
// model is that of a linear plant, which only the methods that do not use data are shown.
func (o *Outcome) warnOfUncontrollableMode(model lq.Model) {
	p := o.Problem
	if !o.onStatesAlone() {
		return
	}
	sizes := slices.Concat(p.Collect.Protocol.Spread, p.Collect.Protocol.Amplitude)
	if p.Design.Method.UsesData() {
		model, sizes = o.Fit.Model, o.Fit.Data().EarlySizes()
	}
	mode := model.UnstableUncontrollableMode(p.Period, sizes, o.Design.Gains)
	if mode == nil {
		return
	}
	o.add(findingf(UncontrollableMode,
		"%s is unstable and out of the inputs' reach: it grows by a factor of %.6g a step whatever the gains; "+
			"add an input that acts on it", p.States[mode.State], mode.Growth))
}

// Trouble says why a design is not called optimal, and what to do.
func (o *Outcome) Trouble() string {
	if o.Learning != nil && o.Learning.Failure != "" {
		return "learning failed: " + o.Learning.Failure
	} else if o.Learning != nil {
		return "the design is " + o.Trust.Sentence()
	}
	if trouble := cmp.Or(o.faultTrouble(), o.methodTrouble()); trouble != "" {
		return trouble
	}
	d, options := o.Design, o.Problem.Design.Options
	if o.LooseBound() {
		return "the bound holds, but is not confirmed as optimal: " + o.BoundGap()
	}
	if found := o.Course.Plan; found != nil && found.Status != lq.Optimal {
		return fmt.Sprintf("the plan is not confirmed as optimal: its residual is %.1e after %s; "+
			"raise design.max_iterations, or widen the limits",
			found.Residual, english.Count(found.Iterations, "iteration"))
	}
	advice := `try design.method = "data-riccati"`
	switch {
	case o.Problem.Design.Printed():
		advice = `the printed formulation is ill-conditioned, so use design.formulation = "conditioned"`
	case d.Solver == sdp.IterationLimit:
		advice = "raise design.max_iterations"
	case options.Tolerance > sdp.DefaultTolerance:
		advice = "lower design.tolerance"
	case o.Method().Traits().Recursion:
		advice = "the problem is too ill-conditioned for double precision, so bring the weights closer together"
	}
	if d.Status == lq.NotConverged {
		return fmt.Sprintf("the solver did not converge (%s after %s); %s", d.Solver,
			english.Count(d.Iterations, "iteration"), advice)
	}
	if d.Gains == nil {
		return "the solver's answer holds no usable gains; " + advice
	}
	return fmt.Sprintf("the design is not confirmed as optimal: it is off by %.1e in the check, which allows %.0e; %s",
		d.Check.Worst(), lq.CheckTolerance, advice)
}

// methodTrouble explains a design that is off because of how its method treats the data.
// It is empty if there is another cause.
func (o *Outcome) methodTrouble() string {
	d, design := o.Design, o.Problem.Design
	if !design.Method.FitsQuadratics() || d.Status != lq.Inaccurate || design.Options.Tolerance > sdp.DefaultTolerance {
		return ""
	}
	cause, effect := "their rounding", fmt.Sprintf("it is off by %.1e in the check, which allows %.0e", d.Check.Worst(),
		lq.CheckTolerance)
	if o.Fit.Noise != nil {
		cause = "noise and nonlinearity"
		effect = fmt.Sprintf("its gains differ from those that are optimal for these data, "+
			"by %.1e of their size at the worst step", d.Check.Gains)
	}
	if d.Gains == nil {
		effect = "it found no usable gains"
	}
	return fmt.Sprintf(`%s fits squares of the samples, which magnifies %s, so %s; `+
		`add experiments, or use design.method = "sdp"`, design.Method, cause, effect)
}

// warnOfRounding speaks up if exact data are so ill-conditioned that their last digits
// decide the gains.
func (o *Outcome) warnOfRounding(ctx context.Context) {
	p := o.Problem
	if !p.Design.Method.UsesData() || o.Fit.Noise != nil || o.Fit.Pooling != nil || !o.onStatesAlone() ||
		o.Guarantee != nil || o.Design.Status != lq.Optimal {
		return
	}
	rounding := o.Fit.Rounding(ctx, p.Cost, o.Design)
	if rounding.Shift <= lq.RoundingTolerance {
		return
	}
	cause := "where the data show least of " + p.Signals()[rounding.Signal]
	advice := "add experiments, or excite it more"
	switch {
	case o.has(UncontrollableMode):
		cause = "since the least effect of an input on that mode would be worth a large gain"
		advice = "leave the mode out of the cost, or shorten the horizon"
	case o.Fit.Data().Precision > 0:
		advice = "record more digits, or " + advice
	case rounding.Fades && p.Period == 0:
		advice = "it fades beyond the inputs' reach, so shorten the horizon, " +
			"or set period = 1 if the plant is time-invariant"
	}
	amount := fmt.Sprintf("%.0e of their size", rounding.Shift)
	if rounding.Shift >= 1 {
		amount = "more than their own size"
	}
	o.add(findingf(RoundingLimited, "rounding in the data may move the gains by %s at %s, %s; %s",
		amount, rounding.Steps, cause, advice))
}
