package study_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/sessions/problem"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

const (
	limitedHeater = `
horizon = inf
period = 1
x0 = 0
plant = { dt = 5, A = [[-0.03, 0.03], [0.015, -0.023]], B = [0.012, 0] }
cost = { Q = [0, 1], R = 0.001 }
target = { x = { x2 = 25 } }
limits = { u = { min = 0, max = 100 }, du = 10, x = { x1 = { max = 42 } } }
`
	limitedCart = `
horizon = inf
period = 1
x0 = [1, 0, 0, 0]
plant = { dt = 0.02, A = "[0 1 0 0; 0 0 -0.98 0; 0 0 0 1; 0 0 21.56 0]", B = [0, 1, 0, -2] }
cost = { Q = [100, 1, 10, 1], R = 0.01 }
limits = { u = 5, du = 1, x = { x3 = 0.15 } }
`
)

// drive runs a controller on the problem's plant, whose input is scaled and then loaded. Before each step, change may
// give new targets. It fails the test if an input passes a limit.
func drive(
	t *testing.T, o *study.Outcome, steps int, gain, load float64, change func(int, *lq.ControllerState),
) (run lq.Run) {
	t.Helper()
	p, c := o.Problem, o.Controller().Reset()
	n, m := p.Dims()
	x, last := slices.Concat(p.X0, make([]float64, len(p.Hidden))), make([]float64, m)
	for k := range steps {
		if change != nil {
			change(k, c)
		}
		u, next := slices.Clone(c.Step(x[:n])), make([]float64, len(x))
		run.X, run.U = append(run.X, x[:n]...), append(run.U, u...)
		for i, v := range u {
			moved := (v - last[i]) * (1 - 1e-12)
			if p.Limits.U != nil && p.Limits.U[i].Clip(v) != v || p.Limits.Du != nil && k > 0 &&
				p.Limits.Du[i].Clip(moved) != moved {
				t.Fatalf("u(%d) = %v after %v", k, u, last)
			}
			last[i], u[i] = v, gain*v+load
		}
		if err := p.Plant.Step(k, x, u, next); err != nil {
			t.Fatal(err)
		}
		x = next
	}
	return run
}

func highest(values []float64, signal, signals int) (peak float64) {
	for at := signal; at < len(values); at += signals {
		peak = max(peak, math.Abs(values[at]))
	}
	return peak
}

// The costs are those of a general quadratic programming solver.
func TestALookaheadKeepsWhatClippingLoses(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		text             string
		lookahead, steps int
		state            int
		limit, cost      float64
	}{
		{"aircraft", 20, 100, 1, 0.5, 94896}, {limitedHeater, 30, 200, 0, 42, 8114.8},
		{limitedCart, 30, 400, 2, 0.15, 4604.6},
	} {
		for _, lookahead := range []string{fmt.Sprint(c.lookahead), "auto"} {
			o := solved(t, opened(t, c.text, "design.lookahead="+lookahead))
			wantVerdict(t, o, study.Supported, "")
			n, m := o.Problem.Dims()
			run, cost := drive(t, o, c.steps, 1, 0, nil), 0.0
			for point := range c.steps {
				miss := lq.Motion(lq.Motion(run).At(point, n, m)).Plus(-1, o.Course.Target, n, m)
				cost += lq.Quadratic(o.Problem.Cost.At(0), slices.Concat(miss.X, miss.U), 0, n+m)
			}
			wantNear(t, "the cost", cost, c.cost, 1e-4)
			wantNear(t, "the limited state's peak", highest(run.X, c.state, n), c.limit, 1e-4)
		}
		clipping := solved(t, opened(t, c.text, "design.lookahead=0"))
		if clipping.Trust.Verdict == study.Supported {
			t.Fatal(clipping.Trust.Sentence())
		}
		wantVerdict(t, remedied(t, clipping), study.Supported, "")
	}
}

func TestUntilALimitBindsTheLawIsUnchanged(t *testing.T) {
	wide := []string{"limits.u=1e4", "limits.du=1e4", "limits.x=1e4", "target.integral=x2"}
	for _, more := range [][]string{nil, {"horizon=60"}, {"data.order=auto", "data.center=none", "collect.steps=200"}} {
		inputs := func(lookahead string) []float64 {
			o := solved(t, opened(t, limitedHeater,
				slices.Concat(wide, more, []string{"design.lookahead=" + lookahead})...))
			return drive(t, o, 60, 1.2, 3, nil).U
		}
		if !slices.Equal(inputs("12"), inputs("0")) {
			t.Errorf("with %v the inputs differ", more)
		}
	}
}

func TestAStateLimitHoldsUnderALoadAndAWrongGain(t *testing.T) {
	t.Parallel()
	observed := []string{"data.order=auto", "data.center=none", "collect.steps=200"}
	for _, settings := range [][]string{
		nil, {"target.integral=x2"}, observed, append(observed, "target.integral=x2"), {
			"data.history=2", "target.integral=x2",
		},
	} {
		// This target would take x1 to 46.
		o := solved(t, opened(t, limitedHeater, append(settings, "target.x={x2 = 30}")...))
		for _, plant := range [][2]float64{{1.3, 0}, {0.8, 0}, {1, 10}, {1, -10}} {
			run := drive(t, o, 900, plant[0], plant[1], func(k int, c *lq.ControllerState) {
				if k == 700 {
					c.SetTarget([]float64{20})
				}
			})
			peak, held, last := highest(run.X, 0, 2), run.X[2*699], run.X[2*899+1]
			if peak > 43.3 || math.Abs(held-42) > 0.01 || o.Problem.Target.Integral != nil && math.Abs(last-20) > 0.02 {
				t.Errorf("%v, gain and load %v: x1 peaks at %.4g and settles at %.5g; x2 comes back to %.5g", settings,
					plant, peak, held, last)
			}
		}
	}
}

func TestATargetBeyondALimitSettlesAtIt(t *testing.T) {
	o := solved(t, opened(t, limitedHeater, "limits.x={x2 = {max = 20}}", "target.integral=x2"))
	run := drive(t, o, 600, 1, 5, func(k int, c *lq.ControllerState) {
		if k == 300 {
			c.SetTarget([]float64{90})
		}
	})
	wantNear(t, "x2 for the design's target", run.X[2*299+1], 20, 1e-6)
	wantNear(t, "x2 for a new target", run.X[2*599+1], 20, 1e-6)
}

func TestALimitThatCannotBeKeptIsPassedByTheLeast(t *testing.T) {
	// Braking at once from a speed of 2 covers 2 + 1.5 + 1 + 0.5.
	o := solved(t, opened(t, "horizon = inf\nperiod = 1\nx0 = [0, 2]\nplant = { A = [[1, 1], [0, 1]], B = [0, 1] }",
		"cost.R=1e4", "limits.u=0.5", "limits.x={x1 = 3}"))
	wantVerdict(t, o, study.Doubtful, study.BeyondLimit)
	passed := report.NewSolution(o).Lookahead.Passed
	if len(passed) != 1 || math.Abs(passed[0].By-2) > 1e-4 || passed[0].Step != 4 && passed[0].Step != 5 ||
		!strings.Contains(report.Solve(o), "x1 passes its limit of 3 by 2 at step") {
		t.Errorf("%+v\n%s", passed, report.Solve(o))
	}
}

func TestARateLimitThatSetsTheLoopSwingingIsRefuted(t *testing.T) {
	const lags = "horizon = inf\nperiod = 1\nx0 = [5, 0]\nplant = { A = [[0.95, 0.3], [-0.3, 0.95]], B = [0, 1] }"
	o := solved(t, opened(t, lags, "cost.R=1e-3", "limits.du=0.05", "limits.u=1", "design.lookahead=0"))
	if o.Trust.Verdict != study.Refuted || !strings.Contains(o.Trust.Test, "keeps swinging") {
		t.Fatal(o.Trust.Sentence())
	}
	wantVerdict(t, remedied(t, o), study.Supported, "")
}

// With a look-ahead over a horizon whose plan meets no limit, the first input from any other start is that of the
// optimal plan from there. Package plan finds that by an interior-point method.
func TestTheLookaheadAgreesWithThePlan(t *testing.T) {
	t.Parallel()
	compared := 0
	for seed := range 600 {
		random := rand.New(rand.NewPCG(uint64(seed), 22))
		n, m, horizon := 1+random.IntN(3), 1+random.IntN(2), 3+random.IntN(10)
		entries := func(rows, cols int, size float64) string {
			var cells []string
			for at := range rows * cols {
				cell := fmt.Sprintf("%.1f", size*random.NormFloat64()) // rounding makes ties and zeros
				if seed%3 == 0 {
					cell += "+0.1*sin(k)"
				}
				cells = append(cells, cell+map[bool]string{true: ";", false: ","}[at%cols == cols-1])
			}
			return `"[` + strings.TrimSuffix(strings.Join(cells, ""), ";") + `]"`
		}
		// A rate of 1 or 2 makes its rows depend on those of the bounds.
		settings := []string{
			fmt.Sprint("horizon=", horizon), fmt.Sprint("design.lookahead=", horizon), "x0=0", "design.method=riccati",
			"plant.A=" + entries(n, n, 0.7), "plant.B=" + entries(n, m, 1), "limits.u=1", "cost.R=0.1",
			fmt.Sprint("limits.du=", []float64{0.3, 1, 2}[seed/3%3]), fmt.Sprint("limits.x=", 1+random.IntN(4)),
			fmt.Sprint("discount=", []float64{1, 0.9}[seed%2]),
		}
		start := make([]float64, n)
		for i := range start {
			start[i] = math.Round(20*random.NormFloat64()) / 10
		}
		best, err := assessed(t,
			opened(t, "", append(settings, "x0="+problem.Numbers(start, 9).TOML())...)).Solve(t.Context(), nil)
		if errors.As(err, new(study.Unmet)) || err == nil && best.Course.Plan.Status != lq.Optimal {
			continue
		}
		want := must(best, err)(t).Course.Plan
		o := solved(t, opened(t, "", settings...))
		o.Problem.X0 = start
		if got := drive(t, o, horizon, 1, 0, nil); !floats.EqualApprox(got.U, want.U, 2e-3) {
			t.Errorf("seed %d: the inputs are\n%.4f, and the plan's\n%.4f", seed, got.U, want.U)
		}
		compared += min(1, want.Iterations)
	}
	if compared < 150 {
		t.Errorf("only %d plans met a limit", compared)
	}
}

func TestAMovingTargetIsPreviewedInSteadyState(t *testing.T) {
	moving := `target.x={x2 = "k < 40 ? 10 : k < 90 ? 26 : 15"}`
	for _, settings := range [][]string{
		{"limits.u=", "limits.du=", "limits.x="}, {"design.lookahead=40"}, {
			"design.lookahead=40", "cost.Rd=0.01", "target.integral=x2",
		},
	} {
		settings = append(settings, moving)
		steady := solved(t, opened(t, limitedHeater, settings...))
		long := solved(t, opened(t, limitedHeater, append(settings, "horizon=300", "design.lookahead=0")...))
		run := drive(t, steady, 400, 1, 0, nil)
		tolerance := 1e-3
		if steady.Problem.Target.Integral != nil { // the sums have a cost of their own
			tolerance = 0.1
		}
		wantNear(t, fmt.Sprint("the cost with ", settings), *steady.Cost(), *long.Cost(), tolerance)
		wantNear(t, "the last state", run.X[2*399+1], 15, 1e-6)
		if early := run.X[2*39+1]; early < 12 {
			t.Errorf("just before the step, x2 is only %.3g", early)
		}
	}
}

func TestThePathIsWhatThenHappens(t *testing.T) {
	o := solved(t, opened(t, limitedHeater, "design.lookahead=60"))
	path, run := o.Path(3), drive(t, o, 64, 1, 0, nil)
	if !floats.EqualApprox(path.U, run.U[3:63], 1e-3) || !floats.EqualApprox(path.X, run.X[6:], 1e-3) {
		t.Errorf("the path has\n%.3f, and the run\n%.3f", path.U, run.U[3:63])
	}
}

func TestExperimentsKeepTheRate(t *testing.T) {
	u := must(opened(t, limitedHeater, "collect.amplitude=50").Setup(nil))(t).Runs()[0].U
	if moved := floats.Distance(u[1:], u[:len(u)-1], math.Inf(1)); math.Abs(moved-10) > 1e-9 || u[0] > 10 {
		t.Errorf("the input starts at %.3g, and moves by up to %.3g", u[0], moved)
	}
}

func TestLimitsThatMakeNoSense(t *testing.T) {
	for settings, words := range map[string]string{
		"limits.du=0": "limits.du", "limits.du={min=1,max=2}": "both ways", "design.lookahead=501": "at most 500",
		"design.lookahead=-1": "design.lookahead", "angles=x1": "no ends", "limits.x={x1={min=200}}": "limits.u",
		"limits.x={x1={max=30},x2={min=25}}": "cannot rest", "horizon=100000 design.lookahead=30": "at most 13",
	} {
		setup, err := must(opened(t, limitedHeater).Apply(changes(strings.Fields(settings)...)))(t).Setup(nil)
		if err == nil {
			_, err = must(setup.Assess(t.Context(), nil))(t).Solve(t.Context(), nil)
		}
		if !errors.As(err, new(*problem.Error)) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: %v", settings, err)
		}
	}
}

func BenchmarkTuningWithALookahead(b *testing.B) {
	for name, text := range map[string]string{"heater": limitedHeater, "cart": limitedCart, "aircraft": "aircraft"} {
		a := assessed(b, opened(b, text))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(a.Solve(b.Context(), nil))(b)
			}
		})
	}
}
