package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/core/sim"
	"lqtui/internal/english"
	"lqtui/sessions/problem"
)

// Remarks are the sentences of [Analysis.DataFindings], and those about the settings.
func (a *Analysis) Remarks() []string {
	return Texts(slices.Concat(a.DataFindings(), a.settingFindings()))
}

// settingFindings are about keys that are set in vain, or are missing.
func (s *Setup) settingFindings() (findings []Finding) {
	for _, sentence := range s.Problem.Ineffective() {
		findings = append(findings, Finding{NoEffect, sentence})
	}
	if slices.ContainsFunc(s.Active, func(e Experiment) bool { return e.Source == FromRig }) {
		findings = append(findings, s.RigFindings()...)
	}
	return findings
}

// RigFindings are what the user should know before a rig moves.
func (s *Setup) RigFindings() []Finding {
	p, limits := s.Problem, s.Problem.Collect.Protocol.Limit
	if !p.Design.Method.Learns() {
		return nil
	}
	var free []string
	for i, input := range p.Inputs {
		if limits == nil || math.IsInf(limits[i].High-limits[i].Low, 0) {
			free = append(free, input)
		}
	}
	if free == nil {
		return nil
	}
	return []Finding{findingf(NoLimits, "learn may ask the rig for any value of %s; "+
		"set limits.u to what the actuator can bear", strings.Join(free, ", "))}
}

func (a *Analysis) logNotices() (findings []Finding) {
	if slices.ContainsFunc(a.Active, func(e Experiment) bool { return e.Source == FromLog }) {
		for _, notice := range a.State.Notices {
			findings = append(findings, Finding{LogNotice, notice})
		}
	}
	if stranded := a.records().Stranded(); stranded != "" {
		findings = append(findings, Finding{UnusedPieces, stranded})
	}
	return findings
}

// DataFindings are what the user should know about the data, whatever the design.
func (a *Analysis) DataFindings() []Finding {
	findings := a.logNotices()
	if a.Problem.Design.Method.Learns() {
		return findings
	}
	if len(a.Scouts) > 0 {
		findings = append(findings, Finding{PreliminaryRuns, a.explainPreliminaryRuns()})
	}
	ended := slices.IndexFunc(a.Active, func(e Experiment) bool { return e.Ended != "" })
	if ended >= 0 && a.Shortfall == nil {
		findings = append(findings, findingf(EndedEarly, "experiment %d %s", ended+1, a.Active[ended].Ended))
	}
	if partial := a.Fit.Ident().Partial(); len(partial) > 0 && a.Shortfall == nil {
		findings = append(findings, findingf(PartialRank,
			"at %s the data span only part of the state space; that is all the plant can reach, so the design is "+
				"optimal from every x(0), but the gains on the other directions are undetermined", partial))
	}
	return slices.Concat(findings, a.frozenStates(), a.violations())
}

const (
	// excessCost is the ratio of the cost on the plant to the predicted one above which the user is warned.
	excessCost = 2
	// negligibleCost is the share of the open loop's cost that rounding may add to a cost of zero.
	negligibleCost = 1e-9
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
	} else if o.costsMoreThanPredicted() {
		o.add(Finding{ExcessCost, o.explainExcessCost(*o.Cost())})
	}
	if o.Problem.Design.Method.UsesData() {
		o.add(o.DataFindings()...)
	}
}

func (o *Outcome) costsMoreThanPredicted() bool {
	cost := o.Cost()
	if cost == nil || o.Predicted == nil || o.Design.Status != lq.Optimal || o.staysOnTarget(*cost) {
		return false
	}
	if o.Guarantee != nil && o.Guarantee.Cost != nil && *cost <= *o.Guarantee.Cost {
		return false
	}
	return *cost > excessCost**o.Predicted+negligibleCost*o.Open.StateCost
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

// warnOfUncontrollableMode speaks up if the plant has an unstable mode that no input reaches. The
// model is that of a linear plant, which only the methods that do not use data are shown.
func (o *Outcome) warnOfUncontrollableMode(model lq.Model) {
	p := o.Problem
	if o.Fit.History > 0 || p.Steady || len(p.Target.Integral) > 0 {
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
	if trouble := o.methodTrouble(); trouble != "" {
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
