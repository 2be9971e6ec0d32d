package sim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/sim"
)

func unitCost(n, m, horizon int) lq.Cost {
	stage := mat.NewSymDense(n+m, nil)
	for i := range n + m {
		stage.SetSym(i, i, 1)
	}
	return lq.Cost{
		Horizon: horizon, Discount: 1, Stage: []*mat.SymDense{stage}, Terminal: stage.SliceSym(0, n).(*mat.SymDense),
	}
}

func TestOptimalLoopCostsWhatTheValuePredicts(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 50 {
		n, m, horizon := 1+random.IntN(5), 1+random.IntN(3), 1+random.IntN(30)
		model, cost := randomModel(random, n, m, horizon), unitCost(n, m, horizon)
		cost.Discount, cost.Stage = 0.8+0.2*random.Float64(), nil
		for _, root := range randomModel(random, n+m, 2, horizon) {
			stage := &mat.SymDense{}
			stage.SymOuterK(1, root)
			cost.Stage = append(cost.Stage, stage)
		}
		design := must(lq.Riccati(t.Context(), model, cost))(t)
		x0 := randomModel(random, 1, n, 1)[0].RawRowView(0)[:n]
		r := must(sim.Respond(t.Context(), sim.Tabulated(model),
			sim.Loop{Cost: cost, Gains: design.Gains, Initial: x0}))(t)
		x := mat.NewVecDense(n, x0)
		wantClose(t, fmt.Sprint("trial ", trial), []float64{r.Cost()}, []float64{mat.Inner(x, design.Value, x)}, 1e-11)
	}
}

func halving(horizon int) sim.Loop {
	loop := sim.Loop{Cost: unitCost(1, 1, horizon), Initial: []float64{8}}
	for range horizon {
		loop.Gains = append(loop.Gains, mat.NewDense(1, 1, []float64{-0.5}))
	}
	return loop
}

func TestResponseFigures(t *testing.T) {
	plant := linear(t, 1, 0, "1; 1")
	r := must(sim.Respond(t.Context(), plant, halving(3)))(t)
	wantClose(t, "costs and peak", []float64{r.StateCost, r.InputCost, r.TerminalCost, r.PeakInput()},
		[]float64{64 + 16 + 4, 16 + 4 + 1, 1, 4}, 0)
	if _, settles := r.Settling(); settles {
		t.Error("an eighth of the peak counts as settled")
	}
	if step, settles := must(sim.Respond(t.Context(), plant, halving(10)))(t).Settling(); !settles || step != 6 {
		t.Errorf("settles at step %d (%v), but 1/64 is the first below 2%%", step, settles)
	}
	limited := halving(3)
	limited.Limit = []sim.Range{{Low: -3, High: 3}}
	wantClose(t, "limited inputs", must(sim.Respond(t.Context(), plant, limited))(t).U, []float64{-3, -2.5, -1.25}, 0)
}

func TestSettlingIsWithinAShareOfTheStep(t *testing.T) {
	// From 8 it swings out to 300 and then halves, so it takes 11 more steps to come within 0.16.
	loop := halving(20)
	r := must(sim.Respond(t.Context(), nonlinear(t, 0, "x + u + 296*(k == 0)"), loop))(t)
	if step, settles := r.Settling(); !settles || step != 12 {
		t.Errorf("settles at step %d (%v)", step, settles)
	}
}

func TestLoopAboutAnOperatingPoint(t *testing.T) {
	loop := halving(3)
	loop.Center = sim.Center{X: []float64{100}, U: []float64{7}}
	r := must(sim.Respond(t.Context(), nonlinear(t, 0, "x + u - 7"), loop))(t)
	wantClose(t, "deviations", append(r.X, r.U...), []float64{8, 4, 2, 1, -4, -2, -1}, 0)
}

func TestDivergenceHasItsStep(t *testing.T) {
	for name, c := range map[string]struct {
		plant sim.Plant
		steps int
	}{
		"growth":              {linear(t, 1, 0, "1e30; 0"), 3},
		"squaring":            {nonlinear(t, 0, "10*x^2"), 6},      // x(k) = 10^(2^k − 1)
		"escape at t = 1":     {nonlinear(t, 0.3, "x^2"), 3},       // x(t) = 1/(1 − t)
		"leaving the domain":  {nonlinear(t, 0, "sqrt(x) - 1"), 2}, // 1, 0, −1
		"too stiff to follow": {nonlinear(t, 1, "-1e9*x + sin(t)"), 0},
	} {
		r := must(sim.Respond(t.Context(), c.plant, sim.Loop{Cost: unitCost(1, 1, 20), Initial: []float64{1}}))(t)
		if _, settles := r.Settling(); !errors.Is(r.Failure, sim.ErrDiverged) || r.Steps() != c.steps ||
			!math.IsInf(r.Cost(), 1) || settles {
			t.Errorf("%s: %v after %d steps, want %d", name, r.Failure, r.Steps(), c.steps)
		}
	}
}

func TestRespondCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sim.Respond(ctx, linear(t, 1, 0, "1; 1"), halving(3)); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
