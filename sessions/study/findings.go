package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lqtui/core/ident"
	"lqtui/internal/english"
	"lqtui/internal/verdict"
	"lqtui/sessions/problem"
)

// Code names a kind of finding. Codes are stable, so programs may match on them; the sentences are not.
type Code = verdict.Code

// The codes.
const (
	// About the settings.
	NoEffect Code = "no-effect"
	NoLimits Code = "no-limits"

	// About the optimisation.
	NotOptimal      Code = "not-optimal"
	RoundingLimited Code = "rounding"

	// About the closed loop.
	Diverged           Code = verdict.Diverged
	ExcessCost         Code = "excess-cost"
	UncontrollableMode Code = "uncontrollable-mode"
	NoMargin           Code = verdict.NoMargin
	ShortHorizon       Code = verdict.ShortHorizon
	Unconfirmed        Code = verdict.Unconfirmed
	StartsElsewhere    Code = "starts-elsewhere"
	TargetNotHeld      Code = "target-not-held"
	Saturation         Code = verdict.Saturation
	BeyondLimit        Code = verdict.BeyondLimit
	BeyondData         Code = "beyond-data"
	UncertainGains     Code = "uncertain-gains"

	// About the experiments.
	LogNotice       Code = "log-notice"
	UnusedPieces    Code = "unused-pieces"
	PreliminaryRuns Code = "preliminary-runs"
	EndedEarly      Code = "experiment-ended"
	PartialRank     Code = "partial-rank"
	FrozenState     Code = "frozen-state"
	NotPooled       Code = "not-pooled"
	NoRedundancy    Code = verdict.NoRedundancy

	// About faults in measured data.
	WrappedAngle   Code = verdict.WrappedAngle
	NoResponse     Code = verdict.NoResponse
	Outliers       Code = verdict.Outliers
	ClippedSensor  Code = verdict.ClippedSensor
	ClippedInput   Code = verdict.ClippedInput
	LateInput      Code = verdict.LateInput
	Feedthrough    Code = verdict.Feedthrough
	OnlyFeedback   Code = verdict.OnlyFeedback
	TwoPlants      Code = verdict.TwoPlants
	DeadTime       Code = verdict.DeadTime
	SmoothInput    Code = "smooth-input"
	SwappedColumns Code = "swapped-columns"

	// About the assumptions.
	MissingState Code = verdict.MissingState
	SlowInput    Code = "slow-input"
	Noise        Code = "noise"
	Offset       Code = verdict.Offset
	Nonlinear    Code = "nonlinear"
	TimeVarying  Code = "time-varying"
	Unexplained  Code = "unexplained-residuals"
)

// Finding is a warning about a design or its data.
type Finding struct {
	Code Code   `json:"code"`
	Text string `json:"text"`
}

func findingf(code Code, format string, args ...any) Finding {
	return Finding{code, fmt.Sprintf(format, args...)}
}

// Texts lists the sentences of some findings.
func Texts(findings []Finding) []string {
	var texts []string
	for _, f := range findings {
		texts = append(texts, f.Text)
	}
	return texts
}

func (o *Outcome) add(findings ...Finding) { o.Findings = append(o.Findings, findings...) }

func (o *Outcome) has(code Code) bool {
	return slices.ContainsFunc(o.Findings, func(f Finding) bool { return f.Code == code })
}

// allFindings has any warnings that a program has added too, which have no code.
func (o *Outcome) allFindings() []Finding {
	findings := slices.Clone(o.Findings)
	for _, text := range o.Warnings[min(len(findings), len(o.Warnings)):] {
		findings = append(findings, Finding{Text: text})
	}
	return findings
}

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
	if partial := a.Fit.Ident().Partial(); len(partial) > 0 && a.Shortfall == nil && a.compact == nil {
		findings = append(findings, findingf(PartialRank,
			"at %s the data span only part of the state space; that is all the plant can reach, so the design is "+
				"optimal from every x(0), but the gains on the other directions are undetermined", partial))
	}
	return slices.Concat(findings, a.faultFindings(), a.frozenStates(), a.violations())
}

// explainPreliminaryRuns says what the experiments that the design does not use were for.
func (a *Analysis) explainPreliminaryRuns() string {
	trouble, remedy, scale := "the plant grows too fast in open loop", "a feedback", a.Active[0].Scale
	if length := a.Active[0].Length; length > 0 {
		trouble = "the plant is not linear over experiments of the default size"
		remedy = fmt.Sprintf("a length of %d steps and a spread and amplitude of %.2g", length, scale[0])
	} else if scale != nil {
		const unbalanced = "the signals differ too much in size for collect.spread and collect.amplitude"
		if slices.Equal(a.Scouts[len(a.Scouts)-1].Scale, scale) {
			trouble, remedy = unbalanced+", and "+trouble, "smaller ones and a feedback"
		} else {
			trouble, remedy = unbalanced, "smaller ones"
		}
	}
	return fmt.Sprintf("%s, so %s served to find %s for the %d that the design uses", trouble,
		english.Count(len(a.Scouts), "extra experiment"), remedy, len(a.Active))
}

// frozenStates remarks on measured states that never move. Constant states exist, so data
// with one may be enough, and without spare samples nothing else would show a dead sensor.
func (a *Analysis) frozenStates() []Finding {
	if !a.Measured() {
		return nil
	}
	var findings []Finding
	for _, i := range a.Fit.Ident().Frozen() {
		findings = append(findings, findingf(FrozenState,
			"state %s never changes during an experiment; if its sensor is stuck, the gains are wrong",
			a.Problem.States[i]))
	}
	return findings
}

// violations are what the residuals, or their absence, say about the assumptions.
func (a *Analysis) violations() []Finding {
	p, fit := a.Problem, a.Fit
	if a.Shortfall != nil || a.compact != nil {
		return nil
	}
	var findings []Finding
	if wantsPooling(p, fit) && fit.History == 0 && fit.Ident().Estimator() == ident.LeastSquares &&
		len(fit.Steps) > 3 && len(fit.Ident().Partial()) == 0 {
		findings = append(findings, Finding{NotPooled,
			"the steps were not pooled, because the problem is too large or too ill-conditioned for that"})
	}
	if fit.Redundancy == 0 && fit.Noise == nil && a.Measured() {
		findings = append(findings, Finding{NoRedundancy,
			"the data have no redundancy, so any noise in them cannot show and is fitted as if it were the plant; " +
				"add an experiment, or declare collect.noise"})
	}
	if fit.Redundancy == 0 && fit.Pooling != nil && fit.Data().Noise == nil && a.Measured() &&
		poolingOf(p) == problem.PoolingAuto {
		findings = append(findings, Finding{NoRedundancy,
			`the data have no redundancy, and the fit is rough from step to step, which was taken for noise; ` +
				`add an experiment to be sure, or set design.pooling = "off" if they are exact`})
	}
	if finding, found := a.residualPattern(); found && thresholds.JudgeFaults(a.faults()).Verdict == Supported {
		findings = append(findings, finding)
	}
	return findings
}

// residualPattern words the diagnosis.
func (a *Analysis) residualPattern() (finding Finding, found bool) {
	const visibleMisfit = 0.01
	p, d := a.Problem, a.Diagnosis
	evidence := fmt.Sprintf("%.0f%% of the residual of %s", 100*d.Share, p.States[d.State])
	failed := "linear at this amplitude"
	if p.Period > 0 {
		failed += ", or not " + declared(p.Period)
	}
	switch {
	case d.Doubt == ident.Nonlinear:
		finding = findingf(Nonlinear, "the plant is not linear at this amplitude: a product of signals explains %s; "+
			"keep the experiments nearer to the operating point", evidence)
	case d.Doubt == ident.Drifting:
		finding = findingf(TimeVarying, "the plant is not %s: a drift over time explains %s; "+
			"remove period and run several experiments", declared(p.Period), evidence)
	case d.Doubt == ident.Offset:
		finding = findingf(Offset, "the plant does not rest at the centre: a constant explains %s; "+
			`set data.center = "auto", or to its operating point`, evidence)
	case d.Doubt == ident.Unexplained:
		finding = findingf(Unexplained, "the residuals are far larger than collect.noise explains: "+
			"there is more noise, or the plant is not %s", failed)
	case !a.Noisy() && !a.Measured() && a.Fit.Misfit > visibleMisfit:
		finding = findingf(Unexplained, "the fit misses up to %.0f%% of a state in experiments with no noise: "+
			"the plant is not %s", 100*a.Fit.Misfit, failed)
	}
	return finding, finding.Code != ""
}

func declared(period int) string {
	if period == 1 {
		return "time-invariant as declared"
	}
	return fmt.Sprintf("periodic in %d steps as declared", period)
}
