package ident

import (
	"math/rand/v2"
	"testing"
)

func TestOnlyDataThatNeedAHistoryAreSearchedForOne(t *testing.T) {
	// The plant has a period of 2, and y(k−1) acts at one phase or at neither.
	for _, c := range []struct {
		past [2]float64
		best int
	}{{[2]float64{0, 0}, 0}, {[2]float64{0.2, 0}, 1}, {[2]float64{0, 0.2}, 1}} {
		random, run := rand.New(rand.NewPCG(1, 1)), Run{X: []float64{0, 0}, U: []float64{0}}
		for k := 1; k < 200; k++ {
			run.U = append(run.U, random.NormFloat64())
			run.X = append(run.X, 0.5*run.X[k]+c.past[k%2]*run.X[k-1]+run.U[k])
		}
		got, err := ChooseHistory(t.Context(), Ensemble{States: 1, Inputs: 1, Period: 2, Runs: []Run{run}}, 10)
		if err != nil || !got.Exact || got.Best != c.best || (got.Longest == 0) != (c.best == 0) {
			t.Errorf("with %v of the past: %+v, error %v", c.past, got, err)
		}
	}
}
