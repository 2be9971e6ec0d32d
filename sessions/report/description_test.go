package report

import (
	"strings"
	"testing"

	"lqtui/sessions"
	"lqtui/sessions/problem"
)

func described(t *testing.T, name, setting string) Description {
	t.Helper()
	change, err := problem.ParseChange(setting)
	if err != nil {
		t.Fatal(err)
	}
	s, err := sessions.Open(t.Context(), sessions.Request{Problem: name, Changes: []problem.Change{change}})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	o, err := sessions.Work{}.Solve(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return Describe(o)
}

func labels(d Description) (text string) {
	for _, l := range d.lines(0, topicCount-1) {
		text += l.Label + " "
	}
	return strings.TrimSpace(text)
}

func TestOnlyTheAnalysisAddsTheSlowFacts(t *testing.T) {
	const quick = "data method status check cost predicted optimum response"
	d := described(t, "dc-motor", "horizon=inf")
	if got := labels(d); got != quick+" board" || d.Parts(TopicMargins) != nil {
		t.Errorf("at once: %s", got)
	}
	d = d.Analyse(t.Context())
	if got := labels(d); got != quick+" poles margins robustness loop board" || len(d.Parts(TopicMargins)) != 2 {
		t.Errorf("after the analysis: %s", got)
	}
}

func TestADesignWithNoGainsEndsAtItsStatus(t *testing.T) {
	d := described(t, "paper-ltv", "design.max_iterations=1")
	d.o.Design.Gains, d.o.Loop = nil, nil
	if got := labels(d); got != "data method status" || d.Solved() || d.Parts(TopicCheck, TopicResponse) != nil {
		t.Errorf("the facts are: %s", got)
	}
}
