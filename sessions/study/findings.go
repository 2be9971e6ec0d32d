package study

import (
	"fmt"
	"slices"
)

// Code names a kind of finding. Codes are stable, so programs may match on them; the sentences are not.
type Code string

// The codes.
const (
	// About the settings.
	NoEffect Code = "no-effect"
	NoLimits Code = "no-limits"

	// About the optimisation.
	NotOptimal      Code = "not-optimal"
	RoundingLimited Code = "rounding"

	// About the closed loop.
	Diverged           Code = "diverged"
	ExcessCost         Code = "excess-cost"
	UncontrollableMode Code = "uncontrollable-mode"
	ShortHorizon       Code = "short-horizon"
	Unconfirmed        Code = "unconfirmed"
	StartsElsewhere    Code = "starts-elsewhere"
	TargetNotHeld      Code = "target-not-held"
	Saturation         Code = "saturation"
	BeyondLimit        Code = "beyond-limit"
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
	NoRedundancy    Code = "no-redundancy"

	// About the assumptions.
	MissingState Code = "missing-state"
	SlowInput    Code = "slow-input"
	Noise        Code = "noise"
	Offset       Code = "offset"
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

// coded gives each of the warnings its code. One that a program has added has none.
func (o *Outcome) coded() []Finding {
	findings := make([]Finding, len(o.Warnings))
	for i, text := range o.Warnings {
		findings[i].Text = text
		if at := slices.IndexFunc(o.Findings, func(f Finding) bool { return f.Text == text }); at >= 0 {
			findings[i].Code = o.Findings[at].Code
		}
	}
	return findings
}
