package main_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"lqtui/internal/testenv"
	"lqtui/sessions/study"
)

const setPointProblem = `horizon = 40
x0 = 0
[plant]
A = "[1 0.1; 0 1]"
B = "[0.005; 0.1]"
[cost]
Q = [10, 0.1]
R = 0.1
Qf = 100
[target]
x = [1, 0]
u = 0
`

// task is the part of solve --json that is about targets and limits.
type task struct {
	Status    string        `json:"status"`
	Horizon   *int          `json:"horizon"`
	States    []string      `json:"states"`
	Gains     [][][]float64 `json:"gains"`
	Cost      *float64      `json:"cost"`
	Predicted *float64      `json:"predicted_cost"`
	Plan      struct{ X, U [][]float64 }
	Rig       struct{ X, U []float64 }
	Findings  []study.Finding `json:"findings"`
}

func (k task) has(code study.Code) bool {
	return slices.ContainsFunc(k.Findings, func(f study.Finding) bool { return f.Code == code })
}

func solveTask(t *testing.T, sh shell, args ...string) (got task) {
	t.Helper()
	if err := json.Unmarshal([]byte(sh.run(0, append([]string{"solve", "--json"}, args...)...).stdout),
		&got); err != nil {
		t.Fatal(err)
	}
	if got.Status != "optimal" {
		t.Fatalf("%q is %s", args, got.Status)
	}
	return got
}

func TestTargetsAndLimitsFromEverySource(t *testing.T) {
	sh := newShell(t)
	sh.write("di.toml", setPointProblem)
	sh.run(0, with("collect di.toml -o runs.csv", "period=1")...)
	var path strings.Builder
	path.WriteString("x2,x1\n")
	for k := range 41 {
		fmt.Fprintf(&path, "%v,%v\n", math.Cos(0.1*float64(k)), math.Sin(0.1*float64(k)))
	}
	sh.write("path.csv", path.String())
	fromLog := []string{"period=1", "data.files=runs.csv", "plant.A=", "plant.B="}
	for _, c := range []struct {
		settings    []string
		cost, first float64
	}{
		{nil, 51.1248145, 7.9562519},
		{[]string{"target.x={ x1 = 1 }", "target.u="}, 51.1248145, 7.9562519},
		{[]string{`target.x=["sin(0.1*k)", "cos(0.1*k)"]`, "discount=0.98"}, 5.5817491, 3.8062678},
		{[]string{"target.x=", "target.file=path.csv", "discount=0.98"}, 5.5817491, 3.8062678},
		{[]string{"limits.u=1"}, 84.1673942, 1},
		{[]string{"limits.u={ min = -1, max = 1 }", "limits.x=[inf, 0.5]"}, 96.9772693, 1},
		{[]string{"limits.u=1", "limits.x={ x2 = 0.5 }", "target.integral=x1"}, 96.9772693, 1},
	} {
		for _, source := range [][]string{nil, {"design.method=riccati"}, fromLog, append(fromLog, "data.history=2")} {
			got := solveTask(t, sh, with("di.toml", slices.Concat(c.settings, source)...)...)
			wantNumber(t, fmt.Sprint(c.settings, source, " cost"), cmp.Or(got.Cost, got.Predicted), c.cost, 1e-7)
			wantNumber(t, "u(0)", &got.Plan.U[0][0], c.first, 1e-7)
			if len(got.Plan.X) != 41 || len(got.Plan.U) != 40 || len(got.Findings) > 0 {
				t.Errorf("%v: a plan of %d and %d steps, with %v", c.settings, len(got.Plan.X), len(got.Plan.U),
					got.Findings)
			}
		}
	}
	failed := sh.run(4, with("solve di.toml", "limits.u=1", "limits.x={ x2 = 0.5 }", "x0=[0, 2]")...)
	wantPhrases(t, failed.stderr, "x2 to be at most 0.5", "step 1", "1.9")
	if got := solveTask(t, sh, with("di.toml", "target.x=[1, 1]", "target.u=")...); !got.has(study.TargetNotHeld) {
		t.Errorf("a position with a speed is held: %v", got.Findings)
	}
}

func TestSteadyState(t *testing.T) {
	sh := newShell(t)
	sh.write("di.toml", setPointProblem)
	got := solveTask(t, sh, with("di.toml", "horizon=inf", "period=1", "cost.Q=1", "cost.R=1")...)
	wantSeries(t, "K", got.Gains, [][][]float64{{{-0.917074563, -1.635596185}}})
	if got.Horizon != nil {
		t.Errorf("the horizon is %d", *got.Horizon)
	}

	// Far from both ends, a long plan is in the steady motion, even for a target that cannot be held.
	sh.write("p.toml", "period = 2\n[plant]\nA = \"[1.2-0.3*(k%2) 0.2; 0.1 0.5]\"\nB = \"[1-0.5*(k%2); 0.3]\"\n"+
		"[target]\nx = [2, 1]\nu = 0.5")
	for _, discount := range []string{"discount=1", "discount=0.97"} {
		steady := solveTask(t, sh, with("p.toml", "horizon=inf", discount)...)
		long := solveTask(t, sh, with("p.toml", "horizon=200", discount)...)
		wantSeries(t, "K", steady.Gains, long.Gains[100:102])
		wantSeries(t, "the motion", [][][]float64{steady.Plan.X, steady.Plan.U},
			[][][]float64{long.Plan.X[100:103], long.Plan.U[100:102]})
	}

	for phrase, settings := range map[string][]string{
		"needs a plant that repeats":  nil,
		"mostly of x1":                {"period=1", "plant.A=[1.2 0; 0 0.5]", "plant.B=[0; 1]"},
		"cannot be integrated":        {"period=1", "target.integral=x2"},
		"needs a finite horizon":      {"period=2", "target.x=[k, 0]"},
		"a steady state needs design": {"period=1", "design.method=covariance"},
		"whole number of periods":     {"period=1", "cost.R=1+k"},
	} {
		wantPhrases(t, sh.run(2, with("solve di.toml", append(settings, "horizon=inf")...)...).stderr, phrase)
	}
}

func TestSessionsKeepTasks(t *testing.T) {
	sh := newShell(t)
	sh.write("di.toml", setPointProblem)
	sh.write("path.csv", "k,x1\n0,0\n1,0.5\n2,1\n")
	for i, settings := range [][]string{
		{"target.x=", "target.file=path.csv", "limits.u=1"}, {
			"horizon=inf", "period=1", "target.integral=x1", "limits.u=1",
		},
	} {
		session := fmt.Sprint(i, ".lqs")
		first := solveTask(t, sh, with("di.toml --save "+session, settings...)...)
		sh.write("path.csv", "gone")
		if again := solveTask(t, sh, session); !reflect.DeepEqual(again, first) {
			t.Errorf("%v opens as %+v, and was %+v", settings, again, first)
		}
		wantPhrases(t, sh.run(0, "replay", "--verify", session).stdout, "1 design recomputed")
	}
}

func TestLogsKeepTheirSamplingTime(t *testing.T) {
	sh := newShell(t)
	log, x := "time,x1,u1\n", 0.0
	for k := range 30 {
		u := math.Sin(float64(k * k))
		log += fmt.Sprintf("%v,%v,%v\n", 0.25*float64(k), x, u)
		x = 0.9*x + u
	}
	sh.write("log.csv", log)
	got := solveTask(t, sh, with("log.csv", "period=1", "horizon=8", "target.x=t", "cost.R=1e-9", "target.u=0")...)
	wantNumber(t, "x at 2 s", &got.Plan.X[8][0], 2, 1e-6)
}

func TestTheTankRigGoesToASetPoint(t *testing.T) {
	sh := newShell(t)
	rig := []string{"--rig", testenv.Program(t, "python3") + " " + testenv.Root("examples", "rig", "tank.py")}
	got := solveTask(t, sh, append(rig, "--try", testenv.Root("examples", "rig", "tank-set-point.toml"))...)
	if level := 16 + got.Rig.X[len(got.Rig.X)-1]; math.Abs(level-20) > 0.05 || 4+slices.Max(got.Rig.U) != 10 {
		t.Errorf("the level ends at %v, and the pump peaks at %v", level, 4+slices.Max(got.Rig.U))
	}
	got = solveTask(t, sh, append(rig, "--set", "cost.R=0.01", testenv.Root("examples", "rig", "tank.toml"))...)
	if !got.has(study.BeyondLimit) {
		t.Errorf("15 V of a 10 V pump is not flagged: %v", got.Findings)
	}
}
