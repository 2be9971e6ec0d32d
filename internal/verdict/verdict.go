// Package verdict says whether a controller is likely to hold on the plant. That is a pure function of plain evidence:
// the package runs nothing, and knows no method.
package verdict

import (
	"fmt"
	"slices"

	"lqtui/internal/linear"
)

// Verdict says whether a design is likely to hold on the plant.
type Verdict string

// The verdicts, from the best to the worst.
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

// Severity orders the verdicts. It is negative for a word that is none.
func Severity(v Verdict) int {
	return slices.Index([]Verdict{Supported, Untested, Doubtful, Refuted}, v)
}

// Code names a kind of finding. Codes are stable, so programs may match on them; the sentences are not.
type Code string

// The causes that a rule can show by itself.
const (
	ShortHorizon Code = "short-horizon"
	Offset       Code = "offset"
	MissingState Code = "missing-state"
	NoRedundancy Code = "no-redundancy"
	NoMargin     Code = "no-margin"
	Saturation   Code = "saturation"
	BeyondLimit  Code = "beyond-limit"
	Diverged     Code = "diverged"
	Unconfirmed  Code = "unconfirmed"
)

// Evidence is all that is known of a controller. A part is nil if there is none of its kind.
type Evidence struct {
	// Plant is the run on a simulated plant, and Simulated says that the data came from that plant too.
	Plant     *Run
	Simulated bool
	// OwnFailure says how the loop diverged on the design's own model, if it did and there is no plant.
	OwnFailure string
	Data       *Data
	// Limits is nil unless the running law has limits on its rates or its states.
	Limits *Limits
	// Robustness is that of a stable loop on the design's own model, if that model is in any doubt.
	Robustness *linear.Robustness
	Learning   *Learning
}

// Ruling is a verdict, with the rule that gave it.
type Ruling struct {
	Verdict Verdict
	// Rule is the name of the rule, and Test a clause about what it saw.
	Rule, Test string
	// Cause is set if the rule itself shows it.
	Cause Code
}

// Judge weighs the evidence. Simulated data are judged by their plant where that settles the question. Measured data
// are judged by themselves, and by the plant too if there is one. Then the worse verdict stands.
func (t Thresholds) Judge(e Evidence) Ruling {
	if e.Learning != nil {
		return first(t.learningRules(e))
	}
	found := Ruling{Verdict: Supported}
	if e.Plant != nil {
		found = first(t.plantRules(e.Plant))
	} else if e.OwnFailure != "" {
		found = first([]rule{{"diverges on the fit", true, Refuted, "", say("on the fit the loop %s", e.OwnFailure)}})
	}
	if e.Data != nil {
		found = t.hearData(e, found)
	}
	if Severity(found.Verdict) < Severity(Doubtful) {
		rules := append(append(t.marginRules(e.Robustness), t.limitRules(e.Limits)...), rule{applies: true})
		if objection := first(rules); objection.Rule != "" {
			return objection
		}
	}
	return found
}

// hearData adds what the data say to what the plant has said.
func (t Thresholds) hearData(e Evidence, found Ruling) Ruling {
	onData := first(slices.Concat(t.challengeRules(e.Data.Challenge), t.fitRules(e.Data)))
	settled := e.Plant != nil && e.Simulated && (onData.Verdict == Untested || t.nearOptimum(e.Plant))
	if !settled && (Severity(onData.Verdict) > Severity(found.Verdict) || found.Rule == "") {
		found = onData
	}
	// A fault is the cause of whatever else went wrong.
	if faulty := t.JudgeFaults(e.Data.Faults); faulty.Verdict != Supported {
		if found.Verdict != Refuted {
			return faulty
		}
		found.Cause = faulty.Cause
	}
	return found
}

// rule is a row of a table, in which the first that applies decides.
type rule struct {
	name    string
	applies bool
	verdict Verdict
	cause   Code
	test    string
}

var say = fmt.Sprintf

func first(rules []rule) Ruling {
	r := rules[slices.IndexFunc(rules, func(r rule) bool { return r.applies })]
	return Ruling{Verdict: r.verdict, Rule: r.name, Test: r.test, Cause: r.cause}
}
