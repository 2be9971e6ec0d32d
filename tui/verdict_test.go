package tui

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
)

// driveLog opens a time-invariant problem on a log, whose rows a function writes.
func driveLog(t testing.TB, header string, rows int, row func(*rand.Rand) string, settings ...string) driver {
	t.Helper()
	folder, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	lines := []string{header}
	for range rows {
		lines = append(lines, row(random))
	}
	for name, text := range map[string]string{
		"log.csv":      strings.Join(lines, "\n") + "\n",
		"problem.toml": "horizon = 100\nperiod = 1\n[data]\nfiles = \"log.csv\"\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return drive(t, filepath.Join(folder, "problem.toml"), settings...)
}

// driveFlywheel opens a log of x(k+1) − rest = 0.99(x(k) − rest) + 0.5u(k − delay).
func driveFlywheel(t testing.TB, delay int, rest float64, settings ...string) driver {
	t.Helper()
	x, u, past := 0.0, 1.0, make([]float64, delay)
	return driveLog(t, "speed,volts", 600, func(random *rand.Rand) string {
		if random.Float64() < 0.1 {
			u = -u
		}
		row := fmt.Sprint(x+rest, ",", u)
		past = append(past, u)
		x, past = 0.99*x+0.5*past[0], past[1:]
		return row
	}, append(settings, `states=["speed"]`, `inputs=["volts"]`)...)
}

func (d driver) wantNot(phrases ...string) {
	d.t.Helper()
	text := d.text()
	for _, phrase := range phrases {
		if strings.Contains(strings.ToLower(text), phrase) {
			d.t.Fatalf("%q is on the screen:\n%s", phrase, text)
		}
	}
}

func TestADelayIsRefutedEverywhereAndOneKeyMendsIt(t *testing.T) {
	d := driveFlywheel(t, 4, 0)
	for _, keys := range []string{"s", "4"} {
		d.keys(keys)
		d.want("3 Solve ✗", "✗ Refuted:", "the plant has a delay", `set “history” to auto`, "f follow the advice")
		d.wantNot("optimal", "nois")
	}
	for _, keys := range []string{"p 5", "6"} {
		d.keys(keys)
		d.want("refuted")
		d.wantNot("optimal")
	}
	d.keys("2")
	d.wantNot("nois")
	d.keys("4 f")
	d.want("3 Solve ✓", "✓ Supported:", "K(0) by lag")
	d.keys("z")
	d.want("✗ Refuted:")
	d.keys("Z p m")
	d.want("K volts", "on k-4")

	// Pins of two histories stand beside a design of a third.
	d.keys("esc esc :" + spelled("data.history=6") + "enter n 5 right")
	d.want("(2)", "refuted", "optimal", "speed")
	d.keys("4 :" + spelled("data.history=0") + "enter")
	d.want("Gains, u = +Kx", "pin", "Refuted")
}

func TestTheFitIsShownInThePlantsOwnUnits(t *testing.T) {
	d := driveFlywheel(t, 2, 5000, "data.history=auto", "data.center={x=[5000],u=[0]}")
	d.keys("2 v")
	d.want("speed, held out", "100.0%", "5000", "Residuals", "max |z| 0.99")
	d.keys("m")
	d.want("speed(k+1)", "volts(k-2)", "0.5")
}

func TestTheFitOfAnEnsembleHoldsOutRunsOrSaysThatItCannot(t *testing.T) {
	d := drive(t, "paper-ltv")
	d.keys("2 v")
	d.want("not enough for a fit")
	d.keys("a 2 .")
	d.want("too few data to hold any", "Poles of A(1) alone")
	d.keys("v n n n n n n v right down")
	d.want("held out of run 11", "100.0%")
}

func TestSystemShowsTheCentreThatTheDataGive(t *testing.T) {
	d := driveFlywheel(t, 0, 5000, `data.center={x=[5010],u="auto"}`)
	d.keys("1")
	d.want("5010", "0.2") // 0.5u = 0.01·10
}

func TestARoutineDesignHasNoVerdictAndNoAdvice(t *testing.T) {
	d := drive(t, "paper-ltv")
	d.keys("a s")
	d.want("✓ Optimal for these data")
	d.wantNot("supported", "advice")
}

func TestHiddenStatesLeaveTheWeightsAndCharts(t *testing.T) {
	d := drive(t, "flexible-joint", "collect.steps=400", "data.history=0")
	d.keys("a 4")
	d.want("3 Solve !", "! Doubtful")
	d.keys("f p . r")
	d.want("Supported", "K torque")
	d.wantNot("twist")
}

func TestHidingAStateKeepsEachWeightWithItsState(t *testing.T) {
	d := drive(t, "paper-ltv", "cost.Q=[1,2,3]")
	d.resize(160, 48)
	d.keys("m")
	d.clickOn("hidden")
	d.keys("enter" + spelled("x2") + "enter")
	if q := d.setting(problem.CostQ); d.tabs.Fault() != nil || strings.Contains(q, "2") || !strings.Contains(q, "3") {
		t.Errorf("Q is %s:\n%s", q, d.text())
	}
}

func TestARemedyThatDropsExperimentsCollectsAgainAndIsOneUndo(t *testing.T) {
	file := filepath.Join(t.TempDir(), "pendulum.toml")
	const pendulum = `horizon = 40
x0 = [3.3416, 0]
states = ["theta", "omega"]
inputs = ["tau"]
[plant]
dt = 0.02
rate = ["omega", "-19.62*sin(theta) - 0.1*omega + tau"]
`
	if err := os.WriteFile(file, []byte(pendulum), 0o644); err != nil {
		t.Fatal(err)
	}
	d := drive(t, file)
	d.keys("a 4")
	d.want("✗ Refuted", "period = 1")
	d.keys("f")
	if !d.tabs.UpToDate() || d.tabs.Outcome().Trust.Verdict != study.Supported {
		t.Fatalf("the remedy gave no supported design:\n%s", d.text())
	}
	d.keys("z")
	d.want("✗ Refuted")
}

func TestARefutedDesignRunsOnARigOnlyAfterAWarning(t *testing.T) {
	d := driveFlywheel(t, 4, 0)
	d.LaunchRig = func(string, time.Duration) (*sessions.Rig, error) { return &sessions.Rig{}, nil }
	d.keys("4 R x enter T")
	d.want("This design is refuted", "may damage")
	d.keys("n")
	if d.tabs.Trial() != nil || d.tabs.Rig() == nil {
		t.Errorf("the rig was run:\n%s", d.text())
	}
	d.tabs.ReleaseRig()
}

func TestATrialReachesTheVerdictWithNoNewSolve(t *testing.T) {
	d := driveFlywheel(t, 0, 0)
	d.keys("4 p down")
	design := d.tabs.Outcome().Design
	d.tabs.Do(&study.Edit{Trial: &study.Trial{
		X: []float64{1, 90}, U: []float64{-1}, Ended: "diverged at step 1", Verdict: study.Refuted,
	}})
	d.Settle()
	d.want("✗ Refuted: on the rig", "Do not use these gains")
	d.keys("5")
	d.want("refuted")
	d.tabs.Export("k.h")
	d.Settle()
	if header, err := os.ReadFile("k.h"); err != nil || !strings.Contains(string(header), "Verdict: refuted") {
		t.Errorf("%v in\n%.200s", err, header)
	}
	d.keys("4 z")
	d.want("✓ Supported")
	if d.tabs.Outcome().Design != design {
		t.Error("the design was made again")
	}
}

func TestSolveListsTheFindingsThatTheVerdictDoesNotGive(t *testing.T) {
	d := driveDrifting(t, "cost.Qf=2")
	d.resize(160, 48)
	d.keys("a s")
	d.want("✗ Refuted", "has no effect with an infinite horizon")
	d.wantNot("the design is refuted")
	d.keys("!")
	d.want("The design is refuted")

	d = driveDrifting(t, "design.method=robust", "design.tolerance=1e-3")
	d.keys("a s")
	d.want("The bound holds, but may not be the least")
	d.wantNot("not confirmed as optimal")
}
