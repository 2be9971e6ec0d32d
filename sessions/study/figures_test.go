package study_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

// weak can be recovered only from |x| < 0.1/(1.2 − 1).
const weak = "horizon = inf\nperiod = 1\nx0 = 1\n[plant]\nA = 1.2\nB = 1\n[cost]\nQ = 0.01\n[limits]\nu = 0.1"

func TestALoopThatDivergesUnderItsLimitsIsRefuted(t *testing.T) {
	plant := truth{
		a: mat.NewDense(1, 1, []float64{1.2}), b: mat.NewDense(1, 1, []float64{1}), measured: 1,
		sensor: []float64{1e-3}, process: []float64{0},
	}
	random := rand.New(rand.NewPCG(1, 1))
	run := plant.record(random, 300, func(_ int, y []float64) []float64 {
		return []float64{random.NormFloat64() - y[0]}
	})
	for name, state := range map[string]*study.State{
		"steady":            opened(t, weak),
		"finite":            opened(t, weak, "horizon=30"),
		"from the model":    opened(t, weak, "design.method=riccati"),
		"just out of reach": opened(t, weak, "x0=0.501"),
		"slowly":            opened(t, weak, "plant.A=1.001", "limits.u=0.0009", "cost.Q=100"),
		"batch reactor":     opened(t, "batch-reactor", "horizon=inf", "period=1", "limits.u=0.2"),
		"nonlinear":         opened(t, "cart-pole", "limits.u=1"),
		"from a log":        logged(t, []lq.Run{run}, 1, 1, "period=1", "horizon=inf", "cost.Q=0.01", "limits.u=0.1"),
	} {
		t.Run(name, func(t *testing.T) {
			o := solved(t, state)
			wantVerdict(t, o, study.Refuted, study.Saturation)
			s := report.NewSolution(o)
			if found(o, study.Diverged) == nil || s.Cost != nil || s.PredictedCost != nil ||
				s.ClosedLoop.SteadyError != nil || strings.Contains(report.Solve(o), "optimal") {
				t.Error(report.Solve(o), o.Warnings)
			}
		})
	}
	c := must(must(opened(t, weak).Setup(nil))(t).Compare(t.Context(), study.Plan{}, nil))(t)
	if row := c.Rows[0]; row.Stable != 0 || !strings.HasPrefix(report.Failure(row), "diverged") {
		t.Errorf("a comparison has %+v", row)
	}
}

func TestALongSaturationIsNoDivergence(t *testing.T) {
	for _, settings := range [][]string{
		{"x0=0.499"},
		{"plant.A=0.9", "target.x=5"}, // the target is beyond reach
		{"plant.A=1", "horizon=60", "x0=0", "target.x=k^2"},                  // the target runs away
		{"plant.A=[1 1; 0 1]", "plant.B=[0; 1]", "x0=[0, 30]", "horizon=20"}, // it is still braking
	} {
		wantVerdict(t, solved(t, opened(t, weak, settings...)), study.Supported, "")
	}
	// An integrator that may move 0.001 in a step takes 1,000 steps, and its cost is about the integral of 100x².
	o := solved(t, opened(t, weak, "plant.A=1", "limits.u=0.001", "cost.Q=100"))
	wantNear(t, "the cost", *o.Cost(), 100*1000.0/3, 0.002)
	if step, settles := o.Settling(); !settles || step < 980 || step > 981 || o.SaturatedSteps() < 998 {
		t.Error(report.Solve(o))
	}
}

func TestAStartOnTheTargetRefutesNothing(t *testing.T) {
	for _, settings := range [][]string{
		{"flexible-joint", "horizon=inf", "target.x={motor=1}"},
		{"flexible-joint", "target.x={motor=1.000001}", "collect.noise=0.05"},
		{"dc-motor", "target.x={angle=1}", "collect.noise=0.01"},
	} {
		o := solved(t, variant(t, settings))
		wantVerdict(t, o, study.Supported, "")
		if text := report.Solve(o); o.Warnings != nil || !strings.Contains(text, "settles at step 0") {
			t.Error(text, o.Warnings)
		}
	}
	// A loop that leaves its target is still found out, even with no period to give it poles.
	o := solved(t, opened(t, "horizon=40\n[plant]\nA=0.8\nB=1\n[target]\nx=1"))
	o = solved(t, logged(t, o.Runs(), 1, 1, "horizon=40", "target.x=1", "plant.A=0.8", "plant.B=-2"))
	if o.Trust.Verdict != study.Refuted {
		t.Error(o.Trust.Sentence())
	}
}

func TestSettlingAndTheFinalErrorAreOfOneRun(t *testing.T) {
	// The draught acts on the plant alone, and the gain on the sum fades before the horizon.
	o := solved(t, opened(t, "heater"))
	miss := o.Loop.X[len(o.Loop.X)-1] + 20 - 45
	wantNear(t, "the final error", report.NewSolution(o).ClosedLoop.SteadyError[1], miss, 1e-9)
	if text := report.Solve(o); math.Abs(miss) < 0.02*25 || !strings.Contains(text, "does not settle") ||
		strings.Contains(text, "no final error") {
		t.Error(text)
	}
	// The weights leave x short of a target that its input is not allowed to hold.
	o = solved(t, opened(t, lag, "horizon=inf", "x0=0", "target.x=1", "target.u=0", "cost.R=100"))
	if text := report.Solve(o); !strings.Contains(text, "does not settle") || !strings.Contains(text, "error -0.5 in") {
		t.Error(text)
	}
	// A discount ends the cost long before the loop settles.
	o = solved(t, opened(t, lag, "horizon=inf", "plant.A=0.99", "cost.R=1e9", "discount=0.5"))
	if step, settles := o.Settling(); !settles || step != int(math.Ceil(math.Log(0.02)/math.Log(0.99))) {
		t.Error(report.Solve(o))
	}
	if text := report.Solve(solved(t, opened(t, "tracking"))); strings.Contains(text, " in v") {
		t.Errorf("a state with no target has an error:\n%s", text)
	}
}

func TestTheRangeOfTheCostIsThatOfTheWholeTask(t *testing.T) {
	o := solved(t, opened(t, lag, "x0=0", "target.x=k", "limits.u=1", "collect.noise=0.01", "collect.steps=200"))
	if s := o.Spread; s.CostLow > *o.Cost() || s.CostHigh < *o.Cost() || s.CostHigh > 1.5*s.CostLow {
		t.Errorf("the cost is %g, and its range %s", *o.Cost(), report.Range(s))
	}
}
