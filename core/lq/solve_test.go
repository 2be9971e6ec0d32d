package lq_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/internal/testenv"
)

func TestExample1MatchesFiftyDigitReference(t *testing.T) {
	var reference struct {
		Runs []struct {
			Discount, Cost float64
			Gains          [][][]float64
			QFunction      [][][]float64 `json:"q_function"`
		}
	}
	if err := json.Unmarshal(must(os.ReadFile(testenv.Root("testdata", "example1.json")))(t), &reference); err != nil {
		t.Fatal(err)
	}
	for _, want := range reference.Runs {
		model, cost := example1(want.Discount, 35)
		var gains []*mat.Dense
		var q []*mat.SymDense
		for k := range 35 {
			gains = append(gains, mat.NewDense(1, 4, want.Gains[k][0]))
			q = append(q, mat.NewSymDense(5, slices.Concat(want.QFunction[k]...)))
		}
		for name, d := range map[string]*lq.Design{
			"5 experiments":  fromData(t, experiments(seeded(1), model, 5, 35, 0), cost, lq.Options{}),
			"30 experiments": fromData(t, experiments(seeded(2), model, 30, 35, 0), cost, lq.Options{}),
			"model":          must(lq.SolveModel(t.Context(), model, cost, lq.Options{}))(t),
			"riccati":        must(lq.Riccati(t.Context(), model, cost))(t),
		} {
			wantOptimal(t, d, gains)
			x0 := mat.NewVecDense(4, []float64{1, 0, 2, -1})
			eq, ec := worst(d.QFunction, q), math.Abs(mat.Inner(x0, d.Value, x0)-want.Cost)
			t.Logf("γ = %v, %s: %d iterations, errors K %.1e, G %.1e, cost %.1e", want.Discount, name, d.Iterations,
				worst(d.Gains, gains), eq, ec)
			if off := worst(d.Gains, gains); !(off <= 1e-11) { // the README's figure
				t.Errorf("γ = %v, %s: error in K %.1e", want.Discount, name, off)
			}
			if !(eq <= 1e-6 && ec <= 5e-9) {
				t.Errorf("γ = %v, %s: error in G %.1e, in the cost %.1e", want.Discount, name, eq, ec)
			}
			if got, digits := fmt.Sprintf("%.9g", mat.Inner(x0, d.Value, x0)), fmt.Sprintf("%.9g",
				want.Cost); got != digits {
				t.Errorf("γ = %v, %s: the cost shows as %s, want %s", want.Discount, name, got, digits)
			}
		}
	}
}

func TestRandomPlantsGiveRiccatiGains(t *testing.T) {
	for seed := range uint64(60) {
		rng := seeded(seed)
		n, m, horizon := 1+rng.IntN(8), 1+rng.IntN(3), []int{1, 2, 7, 30, 120, 400}[seed%6]
		t.Run(fmt.Sprintf("n=%d,m=%d,N=%d", n, m, horizon), func(t *testing.T) {
			model, cost := randomProblem(rng, n, m, horizon, horizon)
			d := must(lq.SolveModel(t.Context(), model, cost, lq.Options{}))(t)
			wantOptimal(t, d, textbook(t, model, cost))
		})
	}
}

func TestOneRunIsEnoughWhenThePlantRepeats(t *testing.T) {
	for seed := range uint64(20) {
		rng := seeded(seed)
		n, m, period := 1+rng.IntN(4), 1+rng.IntN(3), []int{1, 3}[seed%2]
		model, cost := randomProblem(rng, n, m, 25, period)
		data := experiments(rng, model, 1, (n+m)*period, 0)
		data.Period = period
		wantOptimal(t, fromData(t, data, cost, lq.Options{}), textbook(t, model, cost))
	}
}

func TestToleranceTradesIterationsForAccuracy(t *testing.T) {
	model, cost := example1(1, 35)
	want := textbook(t, model, cost)
	loose := must(lq.SolveModel(t.Context(), model, cost, lq.Options{Tolerance: 1e-3}))(t)
	tight := must(lq.SolveModel(t.Context(), model, cost, lq.Options{}))(t)
	if loose.Iterations >= tight.Iterations || worst(loose.Gains, want) < 100*worst(tight.Gains, want) ||
		loose.Status != lq.Inaccurate {
		t.Errorf("loose: %v, %d iterations, error %.1e; tight: %d iterations, error %.1e",
			loose.Status, loose.Iterations, worst(loose.Gains, want), tight.Iterations, worst(tight.Gains, want))
	}
	if loose.Check.Complementarity < 100*tight.Check.Complementarity {
		t.Errorf("the KKT residual does not see the difference: %+v against %+v", loose.Check, tight.Check)
	}
	cut := must(lq.SolveModel(t.Context(), model, cost, lq.Options{MaxIterations: 2}))(t)
	if cut.Status != lq.NotConverged || cut.Solver != sdp.IterationLimit || cut.Iterations != 2 {
		t.Errorf("two iterations: %v, %v, %d", cut.Status, cut.Solver, cut.Iterations)
	}
}

func TestPrintedFormFindsTheValueButIsNotCalledOptimal(t *testing.T) {
	model, cost := example1(1, 35)
	want := must(lq.Riccati(t.Context(), model, cost))(t)
	for name, d := range map[string]*lq.Design{
		"data":  fromData(t, experiments(seeded(1), model, 5, 35, 0), cost, lq.Options{Printed: true}),
		"model": must(lq.SolveModel(t.Context(), model, cost, lq.Options{Printed: true}))(t),
	} {
		t.Logf("%s: %v, solver %v, %d iterations, errors K %.2g, G %.2g", name, d.Status, d.Solver, d.Iterations,
			worst(d.Gains, want.Gains), worst(d.QFunction, want.QFunction))
		if d.Status == lq.Optimal || d.Value == nil || math.Abs(d.Value.Trace()/want.Value.Trace()-1) > 1e-4 {
			t.Errorf("%s: status %v, value %v", name, d.Status, d.Value)
		}
	}
}

func TestCancellingStopsTheSolve(t *testing.T) {
	model, cost := example1(1, 35)
	ctx, cancel := context.WithCancel(t.Context())
	seen := 0
	_, err := lq.SolveModel(ctx, model, cost, lq.Options{Observe: func(it sdp.Iteration) {
		seen++
		if it.Number == 3 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || seen != 4 {
		t.Errorf("error %v after %d reports", err, seen)
	}
}

func TestHardWeightsStayAccurate(t *testing.T) {
	model, cost := example1(1, 35)
	wide, _ := randomProblem(seeded(3), 2, 3, 20, 20)
	unreachable := lq.Model{mat.NewDense(2, 3, []float64{0.9, 0.3, 1, 0, 2, 0})}
	plain := func(horizon int, discount float64, stage ...float64) lq.Cost {
		return lq.Cost{
			Horizon: horizon, Discount: discount, Stage: []*mat.SymDense{diagonal(stage...)}, Terminal: diagonal(1, 1),
		}
	}
	with := func(horizon int, discount, r float64) lq.Cost {
		return lq.Cost{
			Horizon: horizon, Discount: discount, Stage: []*mat.SymDense{diagonal(1, 1, 1, 1, r)},
			Terminal: cost.Terminal,
		}
	}
	for name, c := range map[string]struct {
		model lq.Model
		cost  lq.Cost
	}{
		"very cheap control":           {model, with(35, 1, 1e-14)},
		"very dear control":            {model, with(35, 1, 1e12)},
		"steep discount, long horizon": {model, with(3000, 0.05, 0.01)},
		"cheap redundant inputs":       {wide, plain(20, 1, 1, 1, 1e-7, 1e-7, 1e-7)},
		"unstable mode out of reach":   {unreachable, plain(60, 1, 1, 1, 1)},
		"a pole at 1000": {
			lq.Model{mat.NewDense(2, 3, []float64{1000, 1, 1, 0, 0.5, 1})}, plain(20, 1, 1, 1, 1e-3),
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := must(lq.SolveModel(t.Context(), c.model, c.cost, lq.Options{}))(t)
			t.Logf("%d iterations, check %.1e", d.Iterations, d.Check.Worst())
			wantOptimal(t, d, textbook(t, c.model, c.cost))
		})
	}
}

func TestStronglyUnstablePlantsGiveRiccatiGains(t *testing.T) {
	for seed := range uint64(20) {
		model, cost := randomProblem(seeded(seed), 2+int(seed%3), 1+int(seed%2), 20, 20)
		for _, e := range model {
			e.Scale(5, e)
		}
		wantOptimal(t, must(lq.SolveModel(t.Context(), model, cost, lq.Options{}))(t), textbook(t, model, cost))
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, size := range [][3]int{{4, 1, 35}, {4, 1, 350}, {4, 1, 3500}, {8, 2, 100}, {12, 4, 50}, {26, 6, 30}} {
		model, cost := example1(0.98, size[2])
		if size[0] != 4 {
			model, cost = randomProblem(seeded(1), size[0], size[1], size[2], size[2])
		}
		b.Run(fmt.Sprintf("n=%d,m=%d,N=%d", size[0], size[1], size[2]), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				d := must(lq.SolveModel(b.Context(), model, cost, lq.Options{}))(b)
				if d.Status != lq.Optimal {
					b.Fatal(d.Status)
				}
				b.ReportMetric(float64(d.Iterations), "iterations")
			}
		})
	}
}

// With too little centring, long and short steps alternate, and Example 1 or Rosenbrock's batch reactor takes
// 15 iterations or more.
func TestTheIteratesStayNearTheCentralPath(t *testing.T) {
	rate := mat.NewDense(6, 6, slices.Concat([]float64{
		1.38, -0.2077, 6.715, -5.676, 0, 0,
		-0.5814, -4.29, 0, 0.675, 5.679, 0,
		1.067, 4.273, -6.654, 5.893, 1.136, -3.146,
		0.048, 4.273, 1.343, -2.104, 1.136, 0,
	}, make([]float64, 12)))
	rate.Scale(0.1, rate)
	var step mat.Dense
	step.Exp(rate)
	want := func(model lq.Model, cost lq.Cost) {
		if d := must(lq.SolveModel(t.Context(), model, cost, lq.Options{}))(t); d.Iterations > 12 {
			t.Errorf("N = %d: %d iterations", cost.Horizon, d.Iterations)
		}
	}
	want(example1(1, 35))
	want(lq.Model{mat.DenseCopyOf(step.Slice(0, 4, 0, 6))}, lq.Cost{
		Horizon: 300, Discount: 1, Stage: []*mat.SymDense{diagonal(1, 1, 1, 1, 1, 1)}, Terminal: diagonal(1, 1, 1, 1),
	})
}
