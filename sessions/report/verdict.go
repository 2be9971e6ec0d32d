package report

import (
	"fmt"
	"math"

	"lqtui/sessions/study"
)

// Trust is a [study.Trust] with its keys.
type Trust struct {
	Verdict study.Verdict `json:"verdict"`
	// Fit is the percentage of each measured state's motion that was predicted on held-out data.
	Fit    []float64  `json:"fit"`
	Test   string     `json:"test"`
	Cause  study.Code `json:"cause,omitempty"`
	Reason string     `json:"reason,omitempty"`
	Advice string     `json:"advice,omitempty"`
	// Set has the advice as arguments of --set, if it is a change of settings.
	Set        []string    `json:"set,omitempty"`
	Challenger *Challenger `json:"challenger,omitempty"`
}

// Challenger is an [lq.Challenge] with its keys. A figure is null if it has no bound.
type Challenger struct {
	History  int      `json:"history"`
	Radius   *float64 `json:"radius"`
	Regret   *float64 `json:"regret"`
	Unstable float64  `json:"unstable_share"`
}

func newTrust(o *study.Outcome) Trust {
	t := o.Trust
	j := Trust{Verdict: t.Verdict, Test: t.Test, Cause: t.Cause, Reason: t.Reason, Advice: t.Advice}
	if t.Validation != nil {
		j.Fit = t.Validation.Scores
	}
	if t.Remedy != nil {
		for _, change := range t.Remedy.Set {
			j.Set = append(j.Set, fmt.Sprintf("%s=%s", change.Key, change.Value))
		}
	}
	if c := t.Challenge; c != nil {
		j.Challenger = &Challenger{History: t.ChallengerHistory, Regret: ifFinite(c.Regret()), Unstable: c.Unstable}
		if o.Problem.Period > 0 {
			j.Challenger.Radius = ifFinite(c.Radius)
		}
	}
	return j
}

// ifFinite is nil for a number that JSON cannot hold.
func ifFinite(v float64) *float64 {
	if math.IsInf(v, 0) || math.IsNaN(v) {
		return nil
	}
	return &v
}

// TrustLines words a verdict, its cause and the next step. A routine one has no lines.
func TrustLines(t study.Trust) []Line { return Description{trust: t}.lines(TopicVerdict, topicNext) }

func (d Description) verdict() string {
	return d.unlessRoutine(string(d.trust.Verdict) + ": " + d.trust.Test)
}

func (d Description) cause() string { return d.unlessRoutine(d.trust.Reason) }

func (d Description) next() string { return d.unlessRoutine(d.trust.Advice) }

func (d Description) verdictParts() []Line {
	return []Line{
		line("verdict", d.unlessRoutine(string(d.trust.Verdict))), line("test", d.unlessRoutine(d.trust.Test)),
		line("cause", d.cause()), line("next", d.next()),
	}
}

// unlessRoutine leaves out what would be said of a verdict that had nothing to test.
func (d Description) unlessRoutine(text string) string { return when(!d.trust.Routine, text) }
