package sim

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
)

// growthLimit is how far states may outgrow their first samples before rounding begins to
// cost a design its digits.
const growthLimit = 1e4

func diverged(err error) bool { return errors.Is(err, ErrDiverged) }

// firstSizes is the largest magnitude of each state over the runs' first few samples.
func firstSizes(data lq.Ensemble) []float64 {
	n := data.States
	sizes := make([]float64, n)
	for _, run := range data.Runs {
		for i, v := range run.X[:min(len(run.X), n*min(n+1, 4))] {
			sizes[i%n] = max(sizes[i%n], math.Abs(v))
		}
	}
	return sizes
}

// InRange gives, for each run, the number of steps before its states outgrow their start so
// far that the data lose accuracy.
func InRange(data lq.Ensemble) []int {
	sizes, reach := firstSizes(data), make([]int, len(data.Runs))
	for j, run := range data.Runs {
		reach[j] = run.Steps(data.States, data.Inputs)
		for i, v := range run.X {
			if size := sizes[i%data.States]; size > 0 && math.Abs(v) > growthLimit*size {
				reach[j] = i/data.States - 1
				break
			}
		}
	}
	return reach
}

// Stabilise designs feedback for the next experiments on a plant that has blown up in these,
// from the steps that are still good and with no model. It returns no gains if those are
// too few.
func Stabilise(ctx context.Context, data lq.Ensemble, amplitude []float64) ([]*mat.Dense, error) {
	n, m := data.States, data.Inputs
	good, longest := data, 1
	good.Runs = nil
	for j, steps := range InRange(data) {
		run := data.Runs[j]
		good.Runs = append(good.Runs, lq.Run{X: run.X[:min(len(run.X), (steps+1)*n)], U: run.U[:steps*m]})
		longest = max(longest, steps)
	}
	fit, err := lq.Assess(ctx, good, max(longest, data.Period))
	if err != nil {
		return nil, err
	}
	known := len(fit.Steps)
	if shortfall := fit.Shortfall(); shortfall != nil {
		known = shortfall.Steps[0]
	}
	if known == 0 || known < data.Period {
		return nil, nil
	}

	// Each signal is weighted by its own size, so that units do not matter.
	stage, terminal := mat.NewSymDense(n+m, nil), mat.NewSymDense(n, nil)
	for i, size := range append(firstSizes(data), amplitude...) {
		weight := 1 / (size * size)
		if !finite(weight) {
			weight = 1
		}
		stage.SetSym(i, i, weight)
		if i < n {
			terminal.SetSym(i, i, weight)
		}
	}
	// Gains near the end of a finite horizon are too weak, so the model is extended by repeating its last known step.
	// Every known step then has a gain that suits it, and the last one can be held.
	settlingSteps := 3*n + 10
	horizon, used := known+settlingSteps, known
	if data.Period > 0 {
		horizon, used = 3*settlingSteps+2*data.Period, data.Period
	}
	model := fit.Model[:known:known]
	for data.Period == 0 && len(model) < horizon {
		model = append(model, model[known-1])
	}
	design, err := lq.Riccati(ctx, model, lq.Cost{
		Horizon: horizon, Discount: 1, Stage: []*mat.SymDense{stage}, Terminal: terminal,
	})
	if err != nil {
		return nil, ctx.Err() // a mode is out of reach: no feedback can help
	}
	return design.Gains[:used], nil
}
