package study_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/sessions/study"
)

// coupledMasses has one position measured, a random force on each mass, and sensor noise.
func coupledMasses() truth {
	a := mat.NewDense(4, 4, []float64{0, 1, 0, 0, -3, -0.2, 2, 0.1, 0, 0, 0, 1, 2, 0.1, -2, -0.1})
	plant := held(a, mat.NewDense(4, 1, []float64{0, 0, 0, 1}), 0.2, 1)
	plant.sensor, plant.process = []float64{0.05}, []float64{0, 0.02, 0, 0.02}
	return plant
}

// costsOverLQG designs from 2,000 noisy samples for each seed.
func costsOverLQG(t testing.TB, seeds uint64) []float64 {
	const r = 0.1
	plant := coupledMasses()
	var ratios []float64
	least := plant.lqgCost(r)
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 3))
		runs := []lq.Run{plant.record(random, 2000, levels(random, 1, 1))}
		o := solved(t, logged(t, runs, 1, 1, "period=1", "horizon=300", fmt.Sprint("cost.R=", r), "data.history=auto"))
		ratios = append(ratios, plant.noiseCost(plant.closed(o.Design.Gains[0]), r)/least)
	}
	return ratios
}

func TestHistoryComesCloseToLQG(t *testing.T) {
	if ratios := costsOverLQG(t, 5); !(median(ratios) < 1.03) || slices.Min(ratios) < 1 {
		t.Errorf("the costs over that of LQG are %.4f", ratios)
	}
}

func BenchmarkHistoryAgainstLQG(b *testing.B) {
	for b.Loop() {
		ratios := costsOverLQG(b, 40)
		b.ReportMetric(median(ratios), "median")
		b.ReportMetric(slices.Max(ratios), "worst")
	}
}

func TestHistoryFindsTheOptimumOfHiddenPlants(t *testing.T) {
	// The second state is the input of the step before, and the third a lag after it.
	const varying = `horizon = 30
states = ["y", "pipe", "lag"]
[plant]
A = "[0.9+0.2*sin(k/3) 0 0.5+0.01*k; 0 0 0; 0 0.7 0.3]"
B = [0, 1, 0]
hidden = ["pipe", "lag"]
[data]
history = "auto"`
	for name, state := range map[string]*study.State{
		"time-varying":   opened(t, varying),
		"given":          opened(t, varying, "data.history=3"),
		"periodic":       opened(t, varying, "plant.A=[1 0 0.5+0.2*(k%3); 0 0 0; 0 0.7 0.3]", "period=3"),
		"time-invariant": opened(t, "flexible-joint", "data.history=auto", "collect.noise=0", "horizon=40"),
	} {
		o := solved(t, state)
		wantVerdict(t, o, study.Supported, "")
		wantNear(t, name+" cost", o.Loop.Cost(), *o.OptimalCost(), 1e-6)
	}
}

func TestAHistoryThatTheDataCannotCarry(t *testing.T) {
	plant, random := flywheel(), rand.New(rand.NewPCG(4, 4))
	twoSines := func(k int, _ []float64) []float64 { return []float64{math.Sin(0.3*float64(k)) + math.Sin(float64(k))} }
	plant.sensor = []float64{0.01}
	for _, run := range []lq.Run{plant.record(random, 40, levels(random, 1, 1)), plant.record(random, 500, twoSines)} {
		shortfall := func(h int) *lq.Shortfall {
			return assessed(t, logged(t, []lq.Run{run}, 1, 1, "period=1", fmt.Sprint("data.history=", h))).Shortfall
		}
		var longest int
		if _, err := fmt.Sscanf(shortfall(20).Advice, "the longest history that these data can carry is %d",
			&longest); err != nil {
			t.Fatal(err)
		}
		if shortfall(longest) != nil || shortfall(longest+1) == nil {
			t.Errorf("%d is not the longest history: %v, then %v", longest, shortfall(longest), shortfall(longest+1))
		}
	}
}

func TestWhatCannotHaveAHistoryIsRefused(t *testing.T) {
	state := opened(t, "dc-motor")
	for _, setting := range []string{
		"design.method=q-backward", "design.method=riccati", "design.formulation=printed", "data.history=-1",
	} {
		if _, err := must(state.Apply(changes("data.history=2", setting)))(t).Setup(nil); !errors.Is(err,
			lq.ErrInvalid) {
			t.Errorf("%s: %v", setting, err)
		}
	}
}

// fourSignals is a log of two coupled outputs with two inputs, hidden lags and noise.
func fourSignals(t testing.TB, rows int) *study.State {
	a := mat.NewDense(4, 4, []float64{-0.5, 0.2, 1, 0, 0.3, -0.8, 0, 1, 0, 0, -2, 0, 0, 0, 0, -3})
	plant := held(a, mat.NewDense(4, 2, []float64{0, 0, 0, 0, 2, 0.5, 0, 3}), 0.1, 2)
	plant.sensor, plant.process = []float64{0.02, 0.02}, []float64{0.005, 0.005, 0, 0}
	random := rand.New(rand.NewPCG(5, 5))
	return logged(t, []lq.Run{plant.record(random, rows, levels(random, 2, 3))}, 2, 2, "period=1", "data.history=auto")
}

func BenchmarkLogToVerdict(b *testing.B) {
	for _, rows := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			state := fourSignals(b, rows)
			for b.Loop() {
				o := solved(b, state)
				wantVerdict(b, o, study.Supported, "")
				b.ReportMetric(float64(o.Fit.History), "history")
			}
		})
	}
}

func BenchmarkTuningWithHistory(b *testing.B) {
	first := solved(b, fourSignals(b, 10_000))
	state := must(first.State.Apply(changes("cost.R=0.5")))(b)
	for b.Loop() {
		setup := must(state.Setup(first.Setup))(b)
		must(must(setup.Assess(b.Context(), first.Analysis))(b).Solve(b.Context(), nil))(b)
	}
}

func TestTuningDoesNotFitAgain(t *testing.T) {
	first := solved(t, fourSignals(t, 600))
	setup := must(must(first.State.Apply(changes("cost.R=0.5", "horizon=50")))(t).Setup(first.Setup))(t)
	second := must(must(setup.Assess(t.Context(), first.Analysis))(t).Solve(t.Context(), nil))(t)
	if second.Fit != first.Fit || second.Trust.Validation != first.Trust.Validation || len(second.Design.Gains) != 50 {
		t.Error("a change of weights and horizon fitted again")
	}
}
