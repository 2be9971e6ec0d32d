package study_test

import (
	"slices"
	"strings"
	"testing"

	"lqtui/core/lq"
	"lqtui/sessions/problem"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

// found lists the sentences of an outcome's findings of one kind.
func found(o *study.Outcome, code study.Code) []string {
	other := func(f study.Finding) bool { return f.Code != code }
	return study.Texts(slices.DeleteFunc(slices.Clone(o.Findings), other))
}

const lag = "horizon = 10\nperiod = 1\n[plant]\nA = 0.9\nB = 1"

func TestTheReportSaysWhatRan(t *testing.T) {
	for _, c := range []struct {
		settings  []string
		algorithm lq.Algorithm
		// why is empty unless the recursion stands in.
		why, check string
	}{
		{nil, lq.BySDP, "", "against Riccati"},
		{[]string{"design.method=covariance"}, lq.BySDP, "", "against Riccati"},
		{[]string{"design.method=policy-iteration"}, lq.ByRecursion, "", "against Riccati"},
		{[]string{"design.method=data-riccati"}, lq.ByRecursion, "", "residuals"},
		{[]string{"design.method=learn"}, lq.BySDP, "", "against Riccati"},
		{[]string{"design.method=learn", "design.max_iterations=1"}, lq.ByRecursion, "did not reach", "residuals"},
		{[]string{"data.history=30", "horizon=100", "collect.noise=0.01"}, lq.ByRecursion, "a second", "residuals"},
		{[]string{"design.method=robust"}, lq.ByRecursion, "no noise", "residuals"},
		{[]string{"design.method=robust", "collect.noise=0.01"}, lq.BySDP, "", "inequalities"},
		{
			[]string{"design.method=robust", "collect.noise=0.01", "design.max_iterations=1"},
			lq.ByRecursion, "did not reach", "inequalities",
		},
		{
			[]string{"dc-motor", "design.method=robust", "collect.noise=0.01", "horizon=3000"},
			lq.ByRecursion, "a second", "inequalities",
		},
	} {
		base := append([]string{lag}, c.settings...)
		if slices.Contains(base, "dc-motor") {
			base = c.settings
		}
		o := solved(t, variant(t, base))
		text := report.Solve(o)
		if report.NewSolution(o).Algorithm != c.algorithm || strings.Contains(text, "stands in") != (c.why != "") ||
			!strings.Contains(text, c.why) || !strings.Contains(report.Checked(o), c.check) {
			t.Errorf("%q, by %s:\n%s", c.settings, o.Design.Algorithm(), text)
		}
	}
}

func TestAKeyWithNoEffectIsAFinding(t *testing.T) {
	// Each setting has no effect beside the first of the others, and has one beside the second.
	for setting, others := range map[string][2]string{
		"design.caution=0.5":         {"design.method=sdp", "design.method=robust"},
		"cost.Qi=2":                  {"target.x=1", "target.integral=x1"},
		"cost.Qf=2":                  {"horizon=inf", "horizon=5"},
		"collect.experiments=3":      {"design.method=learn", "design.method=sdp"},
		"collect.excitation=prbs":    {"design.method=learn", "design.method=sdp"},
		"learn.experiments=9":        {"design.method=sdp", "design.method=learn"},
		"design.formulation=printed": {"design.method=data-riccati", "design.method=model-sdp"},
		"design.pooling=on":          {"design.method=covariance", "design.method=sdp"},
		"design.tolerance=1e-8":      {"design.method=riccati", "design.method=model-sdp"},
		"design.max_iterations=50":   {"design.method=riccati", "design.method=sdp"},
	} {
		key, _, _ := strings.Cut(setting, "=")
		idle := solved(t, opened(t, lag, setting, others[0]))
		texts := found(idle, study.NoEffect)
		if len(texts) != 1 || !strings.HasPrefix(texts[0], key+" has no effect") ||
			!slices.Contains(idle.Warnings, texts[0]) || !slices.Contains(idle.Remarks(), texts[0]) {
			t.Errorf("%s beside %s: %q", setting, others[0], idle.Warnings)
		}
		if without := solved(t, opened(t, lag, others[0])); *without.Cost() != *idle.Cost() {
			t.Errorf("%s beside %s does have an effect", setting, others[0])
		}
		if texts := found(solved(t, opened(t, lag, setting, others[1])), study.NoEffect); texts != nil {
			t.Errorf("%s beside %s: %q", setting, others[1], texts)
		}
	}
	if o := solved(t, opened(t, lag, "design.method=riccati", "design.pooling=auto")); o.Warnings != nil {
		t.Errorf("a default that is spelt out: %q", o.Warnings)
	}
}

func TestTheDefaultComparisonLeavesOutSlowMethods(t *testing.T) {
	methods := func(state *study.State) (names []problem.Method, note string) {
		c := must(must(state.Setup(nil))(t).Compare(t.Context(), study.Plan{First: 1, Last: 1}, nil))(t)
		for _, row := range c.Rows {
			names = append(names, row.Method)
		}
		return names, c.Note
	}
	names, note := methods(opened(t, "flexible-joint", "data.history=auto", "horizon=150"))
	if len(names) != 1 || !strings.Contains(note, "would be slow") {
		t.Errorf("with a long history: %v, %q", names, note)
	}
	if names, note := methods(opened(t, lag, "data.history=auto")); len(names) != 3 || note != "" {
		t.Errorf("with a short history: %v, %q", names, note)
	}
}
