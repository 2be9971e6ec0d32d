package tui

import (
	"os"
	"slices"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"lqtui/examples"
	"lqtui/sessions"
	"lqtui/sessions/problem"
)

func TestEveryTabShowsInTheSmallestWindow(t *testing.T) {
	d := drive(t, "paper-ltv")
	d.resize(minWidth, minHeight)
	d.keys("a 4 p :" + spelled("horizon=40") + "enter")
	for i, name := range tabNames {
		d.tabs.show(tab(i))
		top, _, _ := strings.Cut(d.text(), "\n")
		if strings.Contains(top, "…") || !strings.Contains(top, name) || !strings.Contains(top, "6") ||
			!strings.HasSuffix(top, "saved") {
			t.Errorf("the top line is %q", top)
		}
	}
}

func TestALongerHorizonKeepsTheDataAndOffersMore(t *testing.T) {
	d := drive(t, "paper-ltv")
	d.keys("a 4")
	before := slices.Clone(d.tabs.Setup().Active[0].Run.X)
	d.keys(":" + spelled("horizon=50") + "enter")
	d.want("2 Collect short", "STALE", "the data cover 35 steps. Press a")
	d.keys("a")
	if after := d.tabs.Setup().Active[0]; !d.tabs.UpToDate() || after.Steps() != 50 ||
		!slices.Equal(after.Run.X[:len(before)], before) {
		t.Errorf("the first experiment was not continued:\n%s", d.text())
	}
}

func TestNoisyDataAreNotCalledEnough(t *testing.T) {
	d := drive(t, "paper-nonlinear", "collect.noise=0.01")
	d.keys("a")
	d.want("noise floor", "▒▒▒", "noise hides part of the data")
}

func TestALargePlantShowsItsSmallestSingularValueAndHiddenColumns(t *testing.T) {
	d := drive(t, "")
	d.keys("n down enter 1 2 enter down enter 4 enter")
	d.want("12 states, 4 inputs", "▸│")
	d.keys("a")
	d.want("│ 16 6 ──", "floor 1e-12")
	d.resize(160, 48)
	d.want("σ16")
}

func TestTheMouseChoosesTabsRowsAndSteps(t *testing.T) {
	d := drive(t, "paper-ltv")
	d.clickOn("collect all")
	d.clickOn("4 Tune")
	d.clickOn("horizon")
	d.want("[4 Tune]", "▸ horizon")
	d.send(tea.MouseWheelMsg{Button: tea.MouseWheelDown})
	d.want("▸ discount")
	d.send(tea.MouseClickMsg{X: 79, Y: 5, Button: tea.MouseLeft})
	d.want("Step 35")
}

func TestTuneRefusesAWeightThatMakesNoSense(t *testing.T) {
	d := drive(t, "paper-ltv")
	d.keys("a 4 enter - 1 enter")
	d.want("✗")
	d.keys("esc")
	if d.setting(problem.CostR) != "0.01" || !d.tabs.UpToDate() {
		t.Errorf("R has changed:\n%s", d.text())
	}
}

func TestWritingAProblemAsksBeforeItReplacesAFile(t *testing.T) {
	d := drive(t, "paper-ltv")
	if err := os.WriteFile("paper-ltv.toml", []byte("mine"), 0o644); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ answer, want string }{{"n", "mine"}, {"y", "horizon"}} {
		d.keys("w enter")
		d.want("Replace it?")
		d.keys(c.answer)
		if text, err := os.ReadFile("paper-ltv.toml"); err != nil || !strings.Contains(string(text), c.want) {
			t.Errorf("after %s the file holds %q, %v", c.answer, text, err)
		}
	}
}

func TestThePaletteCompletesASetting(t *testing.T) {
	d := drive(t, "paper-ltv")
	d.keys(":" + spelled("set disc") + "tab" + spelled("0.9") + "enter")
	if d.setting(problem.Discount) != "0.9" {
		t.Errorf("the discount is not set:\n%s", d.text())
	}
}

func TestTheStartScreenShowsRecentSessionsAndWholeDescriptions(t *testing.T) {
	d := drive(t, "")
	for _, example := range examples.All() {
		d.want(example.Summary)
		d.keys("down")
	}
	for range 6 {
		d.Open(sessions.Request{Problem: "dc-motor"})
		d.Settle()
		d.keys("a")
	}
	d.keys("O")
	d.want("Recent sessions", "▸ just now", "Examples", "paper-ltv")
	d.resize(minWidth, minHeight)
	d.want("Recent sessions", "▸ just now")
	d.keys("pgdown pgdown pgdown")
	d.want("Earlier sessions")
}
