package study_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
)

// twoLags has its second state hidden. The first input is ours, and the second is a disturbance.
const twoLags = `
states = ["y", "inner"]
disturbances = ["d"]
period = 1
x0 = 0
[plant]
A = [[0.9, 0.2], [0, 0.7]]
B = [[0, 0.1], [0.3, 0]]
hidden = ["inner"]
[cost]
R = 0.1
[collect]
steps = 300
`

// step runs a controller on a plant from rest, and returns the outputs and the inputs. The plant is given each input,
// and returns the next measurement.
func step(o *study.Outcome, steps int, first []float64, plant func(k int, u []float64) []float64) (xs, us [][]float64) {
	run, x := o.Controller().Reset(), first
	for k := range steps {
		xs, us = append(xs, slices.Clone(x)), append(us, slices.Clone(run.Step(x)))
		x = plant(k, us[k])
	}
	return xs, us
}

func TestTheObserverLosesNothingOnExactData(t *testing.T) {
	for _, horizon := range []string{"inf", "40"} {
		o := solved(t, opened(t, "flexible-joint", "collect.noise=0", "collect.steps=300", "horizon="+horizon))
		if o.CompactFit().Order() != 4 || o.Design.Status != lq.Optimal || o.Design.Algorithm() != lq.BySDP ||
			len(o.Iterations) == 0 {
			t.Fatalf("order %d, %s by %s", o.CompactFit().Order(), o.Design.Status, o.Design.Algorithm())
		}
		wantNear(t, "the cost", *o.Cost(), *o.OptimalCost(), 1e-7)
	}
}

// The program leaves out the dead time that the inputs share. The textbook recursion has it all in its state.
func TestPredictingAcrossADeadTimeIsOptimal(t *testing.T) {
	plant, random := flywheel().delayed(20), rand.New(rand.NewPCG(1, 1))
	runs := []lq.Run{plant.record(random, 600, levels(random, 1, 8))}
	o := solved(t, logged(t, runs, 1, 1, "data.order=auto", "data.center=none", "target.x=[1]", "x0=0"))
	if o.CompactFit().Delays[0] != 24 || o.Design.Unknowns > 4 {
		t.Fatalf("delay %v, %d unknowns", o.CompactFit().Delays, o.Design.Unknowns)
	}
	n, _ := plant.dims()
	held, run := (1-0.99004983)/0.49750831, o.Controller().Reset()
	_, gain := plant.optimum(1, 500)
	x := mat.NewVecDense(n, nil)
	for k := range 80 {
		u, want := run.Step(x.RawVector().Data[:1])[0], held+gain.At(0, 0)*(x.AtVec(0)-1)
		for i := 1; i < n; i++ {
			want += gain.At(0, i) * (x.AtVec(i) - held)
		}
		if math.Abs(u-want) > 1e-6 {
			t.Fatalf("u(%d) = %.8g, want %.8g", k, u, want)
		}
		var free mat.VecDense
		free.MulVec(plant.a, x)
		x.AddScaledVec(&free, u, plant.b.ColView(0))
	}
}

func TestDisturbancesFeedForward(t *testing.T) {
	// With x = [y; inner; d], and d lasting, the best input is the textbook's for a long horizon.
	a := mat.NewDense(3, 3, []float64{0.9, 0.2, 0.1, 0, 0.7, 0, 0, 0, 1})
	b, weights := mat.NewDense(3, 1, []float64{0, 0.3, 0}), diagonal(3, func(i int) float64 { return count(i == 0) })
	_, gain := riccati(a, b, weights, mat.NewDense(1, 1, []float64{0.1}), 400)
	for _, settings := range [][]string{
		{"data.order=auto"}, {"data.order=auto", "horizon=150"}, {"data.history=auto", "horizon=inf"},
		{"data.history=1", "horizon=150"}, {"plant.hidden=", "horizon=inf", "cost.Q=[1, 0]"},
	} {
		o := solved(t, opened(t, twoLags, append(settings, "data.center=none")...))
		wantVerdict(t, o, study.Supported, "")
		x := mat.NewVecDense(3, nil)
		measure := func() []float64 {
			return append(slices.Clone(x.RawVector().Data[:len(o.Problem.Outputs())]), x.AtVec(2))
		}
		var want []float64
		_, us := step(o, 60, measure(), func(k int, u []float64) []float64 {
			want = append(want, mat.Dot(gain.RowView(0), x))
			var free mat.VecDense
			free.MulVec(a, x)
			x.AddScaledVec(&free, u[0], b.ColView(0))
			x.SetVec(2, count(k >= 5))
			return measure()
		})
		for k, u := range us {
			if math.Abs(u[0]-want[k]) > 1e-5 {
				t.Errorf("%v: u(%d) = %.8g, want %.8g", settings, k, u[0], want[k])
				break
			}
		}
	}
}

func TestALoadEstimateLeavesNoOffset(t *testing.T) {
	o := solved(t, opened(t, twoLags, "data.order=auto", "collect.noise=0.01", "target.x={y = 2}", "target.integral=y",
		"limits.u=1.5"))
	for _, gain := range []float64{0.8, 1, 1.3} {
		var y, inner, peak float64
		xs, _ := step(o, 3000, []float64{0, 0}, func(k int, u []float64) []float64 {
			d, load := count(k >= 600), 0.3*count(k >= 1200)
			y, inner = 0.9*y+0.2*inner+0.1*d, 0.7*inner+0.3*gain*(u[0]-load)
			if k < 600 && gain == 1 {
				peak = max(peak, y)
			}
			return []float64{y, count(k+1 >= 600)}
		})
		wantNear(t, "the final output", xs[len(xs)-1][0], 2, 1e-6)
		if peak > 2.02 {
			t.Errorf("the saturated start overshoots to %.4g", peak)
		}
	}
	faster := solved(t, must(o.State.Apply(changes(fmt.Sprint("design.load_noise=", 10*o.Course.LoadNoise[0]))))(t))
	slow, fast := must(o.ClosedLoop(t.Context()))(t), must(faster.ClosedLoop(t.Context()))(t)
	if !(fast.Radius < slow.Radius) {
		t.Errorf("more load noise moves the slowest pole from %.4g to %.4g", slow.Radius, fast.Radius)
	}
}

func TestChangesOfTheInputHaveACost(t *testing.T) {
	const motor = "period = 1\n[plant]\nA = 0.9\nB = 0.5\n[cost]\nR = 0.1\nRd = 2\nQf = 1"
	// This is the recursion for z = [x; u(k−1)], from z = [1; 0].
	cost := func(steps int) float64 {
		value := mat.NewDense(2, 2, []float64{1, 0, 0, 0})
		for range steps {
			var g mat.Dense
			dynamics := mat.NewDense(2, 3, []float64{0.9, 0, 0.5, 0, 0, 1})
			g.Product(dynamics.T(), value, dynamics)
			g.Add(&g, mat.NewDense(3, 3, []float64{1, 0, 0, 0, 2, -2, 0, -2, 2.1}))
			value.Apply(func(i, j int, _ float64) float64 { return g.At(i, j) - g.At(i, 2)*g.At(2, j)/g.At(2, 2) },
				value)
		}
		return value.At(0, 0)
	}
	for _, c := range []struct {
		settings []string
		want     float64
	}{
		{[]string{"horizon=12"}, cost(12)}, {[]string{"horizon=inf"}, cost(300)},
		{[]string{"horizon=12", "limits.u=10"}, cost(12)}, {[]string{"horizon=12", "design.method=riccati"}, cost(12)},
	} {
		o := solved(t, opened(t, motor, c.settings...))
		wantNear(t, fmt.Sprint("the cost with ", c.settings), *o.Cost(), c.want, 1e-7)
		wantNear(t, fmt.Sprint("the prediction with ", c.settings), *o.Predicted, c.want, 1e-7)
	}
	// An observer takes the plant to have been held at x0, so the two must start where that takes no input.
	settings := []string{"horizon=inf", "x0=0", "target.x=[1]", "collect.steps=200", "data.center=none"}
	plain, observed := solved(t, opened(t, motor, settings...)), solved(t,
		opened(t, motor, append(settings, "data.order=1")...))
	wantNear(t, "the cost with an observer", *observed.Cost(), *plain.Cost(), 1e-6)
}

func TestAnAngleGoesTheShortWayRound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	motor := held(mat.NewDense(2, 2, []float64{0, 1, 0, -5}), mat.NewDense(2, 1, []float64{0, 500}), 0.02, 1)
	motor.sensor[0] = 0.05
	var runs []lq.Run
	for range 2 {
		run := motor.record(random, 800, levels(random, 1, 30))
		for k, angle := range run.X {
			run.X[k] = math.Mod(math.Mod(angle, 360)+360, 360)
		}
		runs = append(runs, run)
	}
	for _, model := range []string{"data.order=auto", "data.history=4"} {
		o := solved(t, logged(t, runs, 1, 1, model, "angles={x1 = 360}", "period=1", "horizon=inf", "cost.R=100",
			"data.center=auto", "target.x=[10]", "target.integral=x1"))
		wantVerdict(t, o, study.Supported, "")
		x := mat.NewVecDense(2, []float64{340, 0})
		step(o, 600, []float64{340}, func(_ int, u []float64) []float64 {
			var free mat.VecDense
			free.MulVec(motor.a, x)
			x.AddScaledVec(&free, u[0], motor.b.ColView(0))
			return []float64{math.Mod(x.AtVec(0), 360)}
		})
		wantNear(t, "the angle with "+model, x.AtVec(0), 370, 1e-4)
	}
}

func TestAWeightIsChangedWithoutFittingAgain(t *testing.T) {
	a := assessed(t, opened(t, twoLags, "data.order=auto"))
	for setting, same := range map[string]bool{
		"cost.R=3": true, "design.load_noise=0.1": true, "cost.Rd=1": true, "data.order=3": false,
	} {
		setup := must(must(a.State.Apply(changes(setting)))(t).Setup(a.Setup))(t)
		if again := must(setup.Assess(t.Context(), a))(t); (again.CompactFit() == a.CompactFit()) != same {
			t.Errorf("%s: the fit is kept: %v", setting, !same)
		}
	}
}

func TestAStoredDesignKeepsItsModel(t *testing.T) {
	o := solved(t, opened(t, twoLags, "data.order=auto", "collect.noise=0.01", "target.x={y = 2}", "target.integral=y"))
	stored := o.FullSummary()
	if found := must(o.Reproduce(t.Context(), stored, o.Pin(nil)))(t); !found.Compared {
		t.Error("the design was not compared")
	}
	// A later release may fit another model, and must still make the same design.
	later := assessed(t, must(o.State.Apply(changes("data.order=1")))(t))
	must(later.Reproduce(t.Context(), stored, nil))(t)
	stored.Model.A.Values[0] += 0.01
	if _, err := o.Reproduce(t.Context(), stored, nil); err == nil {
		t.Error("a design agrees with another model")
	}
}

func TestDataThatCannotGiveACompactModel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	deaf := truth{
		a: mat.NewDense(1, 1, []float64{0.8}), b: mat.NewDense(1, 1, nil), measured: 1, sensor: []float64{0.1},
		process: []float64{1},
	}
	for _, c := range []struct {
		run    lq.Run
		advice string
	}{
		{flywheel().record(random, 20, levels(random, 1, 2)), "record a run"},
		{deaf.record(random, 900, levels(random, 1, 5)), "record"},
	} {
		var short *lq.Shortfall
		if err := assessed(t, logged(t, []lq.Run{c.run}, 1, 1, "data.order=auto")).Ready(); !errors.As(err, &short) ||
			!strings.Contains(short.Advice, c.advice) {
			t.Errorf("%d samples: %v", len(c.run.U), err)
		}
	}
}

func TestTooLowAnOrderIsNamed(t *testing.T) {
	o := solved(t, opened(t, "flexible-joint", "data.order=1", "collect.steps=600", "horizon=inf"))
	if o.Trust.Verdict == study.Supported || o.Trust.Cause != study.MissingState {
		t.Fatal(o.Trust.Sentence())
	}
	wantVerdict(t, remedied(t, o), study.Supported, "")
}

func TestGainsThatLeanOnTwinSensorsAreDoubted(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	// The second sensor differs from the first by a thousandth of a state that has a strong effect.
	twins := truth{
		a: mat.NewDense(2, 2, []float64{-299.1, 300, -299.9, 300.8}), b: mat.NewDense(2, 1, []float64{0, 1e-3}),
		measured: 2, sensor: []float64{1e-7, 1e-7}, process: []float64{0, 0},
	}
	runs := []lq.Run{twins.record(random, 500, levels(random, 1, 3))}
	o := solved(t, logged(t, runs, 2, 1, "period=1", "horizon=inf", "cost.R=0.1"))
	wantVerdict(t, o, study.Doubtful, study.NoMargin)
	miscalibrated := mat.DenseCopyOf(o.Design.Gains[0])
	miscalibrated.Set(0, 1, 0.98*miscalibrated.At(0, 1))
	if twins.closed(o.Design.Gains[0]).radius() > 1 || twins.closed(miscalibrated).radius() < 1 {
		t.Error("an error of 2% in one sensor is not what makes the loop unstable")
	}
}

func TestKeysThatCannotBeCombined(t *testing.T) {
	for settings, key := range map[string]problem.Key{
		"data.order=0": problem.DataOrder, "data.order=2.5": problem.DataOrder, "data.order=25": problem.DataOrder,
		"data.order=2 data.delay=-1": problem.DataDelay, "data.order=2 data.delay=[1,2,3]": problem.DataDelay,
		"data.order=2 data.delay={y=1}": problem.DataDelay, "data.order=2 period=2": problem.Period,
		"data.order=2 design.load_noise=0": problem.DesignLoadNoise, "data.order=2 cost.S=0.1": problem.CostS,
		"horizon=9 design.method=robust": problem.Disturbances, "horizon=9 disturbances=y": problem.Disturbances,
		"horizon=9 cost.Rd=-1": problem.CostRd, "horizon=9 cost.Rd=k": problem.CostRd,
		"horizon=9 angles=d": problem.Angles, "horizon=9 angles={y=0}": problem.Angles,
		"horizon=9 angles=3":          problem.Angles,
		"horizon=9 target.integral=d": problem.TargetIntegral, "horizon=9 target.x={d=1}": problem.TargetX,
		"horizon=9 plant.B=[0,1]": problem.PlantB,
	} {
		edit := changes(strings.Fields(settings)...)
		edit.File = &study.File{Name: "test", Text: twoLags}
		_, err := must((&study.State{}).Apply(edit))(t).Setup(nil)
		if refusal, ok := errors.AsType[*problem.Error](err); !ok || refusal.Key != key {
			t.Errorf("%s: %v", settings, err)
		}
	}
}
