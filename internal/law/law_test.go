package law_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/law"
	"lqtui/internal/linear"
)

func row(values ...float64) *mat.Dense { return mat.NewDense(1, len(values), values) }

// laws are for x(k+1) = x + u + load, about x = 10 and u = 0. Each has an input between −2 and 2.
func laws() map[string]*law.Feedback {
	sums := law.Sums{States: []int{0}, Through: [][]int{{0}}}
	// Its states are the predicted x and the load, and it finds both in two steps.
	observer := &law.Observer{
		Names: []string{"x", "load"}, Next: mat.NewDense(2, 4, []float64{2, -1, 1, 1, 1, -1, 1, 0}),
		First: mat.NewDense(2, 1, []float64{1, 0}), Settled: mat.NewDense(2, 2, []float64{1, 0, 0, -1}),
	}
	all := map[string]*law.Feedback{}
	add := func(name string, periodic bool, estimator law.Estimator, gains ...*mat.Dense) {
		estimator.States, estimator.Inputs = 1, 1
		all[name] = &law.Feedback{
			Nominal: linear.Motion{X: []float64{10}, U: []float64{0}}, Periodic: periodic, Estimator: estimator,
			Policy: law.Policy{Gains: gains, Limits: []linear.Range{{Low: -2, High: 2}}, Fade: 0.9},
		}
	}
	add("gain", true, law.Estimator{}, row(-0.5))
	add("last input", true, law.Estimator{History: law.History{PastInputs: 1}}, row(-0.3, 0.2))
	add("sums", true, law.Estimator{Sums: sums}, row(-0.5, -0.1))
	add("history", true, law.Estimator{History: law.History{PastStates: 1, PastInputs: 1}, Sums: sums},
		row(-0.6, 0.1, 0.1, -0.1))
	add("periodic", true, law.Estimator{Sums: sums}, row(-0.5, -0.1), row(-0.7, -0.2))
	add("finite", false, law.Estimator{Sums: sums}, row(-0.5, -0.1), row(-0.7, -0.2))
	add("observer", true, law.Estimator{Observer: observer}, row(-1.5, 1, -1))
	return all
}

// loop gives the inputs of so many steps, with x measured in turns of 8 if it wraps.
func loop(run *law.FeedbackRun, x, load float64, steps int, wraps bool) (inputs []float64, last float64) {
	for range steps {
		measured := x
		if wraps {
			measured = math.Remainder(x, 8)
		}
		inputs = append(inputs, run.Step([]float64{measured})[0])
		x += inputs[len(inputs)-1] + load
	}
	return inputs, x
}

func TestTheFirstInputIsTheOneTakenOver(t *testing.T) {
	for name, f := range laws() {
		for before := range 3 {
			run := f.Begin()
			loop(run, 3, 0, before, false)
			run.TakeOver([]float64{14}, []float64{1.25})
			if u := run.Step([]float64{14})[0]; math.Abs(u-1.25) > 1e-12 {
				t.Errorf("%s, after %d steps: the input is %v", name, before, u)
			}
		}
	}
}

func TestAPlantAtRestUnderALoadStaysThere(t *testing.T) {
	for _, name := range []string{"sums", "history", "observer"} {
		run := laws()[name].Begin()
		run.TakeOver([]float64{10}, []float64{-0.7})
		if u, _ := loop(run, 10, 0.7, 50, false); !floats.EqualApprox(u, slices.Repeat([]float64{-0.7}, 50), 1e-12) {
			t.Errorf("%s: the inputs are %v", name, u)
		}
	}
}

func TestAnInputBeyondItsLimitWindsNothingUp(t *testing.T) {
	for name, f := range laws() {
		beyond, at := f.Begin(), f.Begin()
		handed := []float64{1e9}
		beyond.TakeOver([]float64{10}, handed)
		at.TakeOver([]float64{10}, []float64{2})
		got, _ := loop(beyond, 10, 0, 20, false)
		if want, _ := loop(at, 10, 0, 20, false); !slices.Equal(got, want) || handed[0] != 1e9 {
			t.Errorf("%s: the inputs are %v, want %v", name, got, want)
		}
	}
}

// A load that the input cannot hold carries the angle round and round. When it goes, the nearest turn will do.
func TestAnAngleIsHeldInWhicheverTurnItIs(t *testing.T) {
	for _, name := range []string{"history", "observer"} {
		f := laws()[name]
		f.Turns = []float64{8}
		wrapped, counted := f.Begin(), f.Begin()
		got, x := loop(wrapped, 10, 2.5, 40, true)
		if want, _ := loop(counted, 10, 2.5, 40, false); !floats.EqualApprox(got, want, 1e-9) || x < 34 {
			t.Errorf("%s: at %v the inputs are %v, want %v", name, x, got, want)
		}
		if _, end := loop(wrapped, x, 0.5, 200, true); math.Abs(math.Remainder(end-10, 8)) > 1e-6 || end < x-8 {
			t.Errorf("%s: it goes from %v to %v", name, x, end)
		}
	}
}

func TestAnObserverTurnsWithItsAngle(t *testing.T) {
	// Half a turn from the target is 14. Past it, the plant is as if it had been a turn lower all along.
	inputs := func(turns []float64, start float64) (u []float64) {
		f := laws()["observer"]
		f.Turns, f.Limits, f.Fade = turns, nil, 0
		run := f.Begin()
		run.TakeOver([]float64{start}, []float64{0})
		for _, moved := range []float64{0, 0.2, 0.5} {
			u = append(u, run.Step([]float64{start + moved})[0])
		}
		return u
	}
	if got, want := inputs([]float64{8}, 13.9), inputs(nil, 5.9); !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("the inputs are %v, want %v", got, want)
	}
}

func TestOnlyRealSignalsAreAccepted(t *testing.T) {
	f := laws()["sums"]
	f.Follow(law.Steady{States: []int{0}, Slopes: []linear.Motion{{X: []float64{1}, U: []float64{0}}}}, nil, nil)
	run, good := f.Begin(), []float64{1}
	for _, bad := range [][]float64{{math.NaN()}, {math.Inf(-1)}, {1e16}, {1, 1}} {
		if run.Accepts(bad, nil) || run.Accepts(good, bad) || !run.Accepts(good, good) {
			t.Errorf("%v is not told from %v", bad, good)
		}
	}
	if run.SetTarget([]float64{math.NaN()}); run.Accepts(good, nil) {
		t.Error("a target of NaN is accepted")
	}
}
