package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/law"
	"lqtui/internal/matrix"
)

// Contradiction is the error for limits within which the plant cannot rest.
type Contradiction struct {
	// State is past its limit, even at the Nearest value that it can rest at. That is a deviation from the centre.
	State   int
	Nearest float64
}

func (e *Contradiction) Error() string { return "the plant cannot rest within its limits" }

// checkRest looks for an equilibrium within the limits of a time-invariant steady state, with any disturbances at the
// centre.
func (d *Design) checkRest() error {
	const tolerated = 0.01
	t := d.Task
	if !t.Steady || t.Period > 1 || t.StateLimits == nil {
		return nil
	}
	n, m := t.Dims()
	plant := d.Model.resting()
	balance := mat.NewDense(n+t.Disturbances, n+m, nil)
	balance.Copy(plant.Balance(0))
	balance.Apply(func(i, j int, v float64) float64 { return v * plant.Sizes[j] / plant.Sizes[min(i, n-1)] }, balance)
	for at, state := range t.disturbed() {
		balance.Set(n+at, state, 1)
	}
	// The equilibria are the combinations of some columns.
	basis := matrix.Identity(n+m, n+m)
	basis.Sub(basis, matrix.LeastNormColumns(balance, balance))
	lower, upper := t.Bounds()
	lower.X, upper.X = slices.Concat(lower.X[:n], lower.U[:m]), slices.Concat(upper.X[:n], upper.U[:m])
	var limits []law.Watched
	for i, size := range plant.Sizes {
		limits = append(limits, law.Watched{Range: lq.Range{Low: lower.X[i] / size, High: upper.X[i] / size}, Scale: 1})
		if i < n {
			limits[i].Quantity, limits[i].Slack = law.State, 1e-10
		}
	}
	point := law.Nearest(basis, limits)
	for state, limit := range limits[:n] {
		if nearest := limit.Clip(point[state]); math.Abs(point[state]-nearest) > tolerated*max(1, math.Abs(nearest)) {
			return &Contradiction{state, point[state] * plant.Sizes[state]}
		}
	}
	return nil
}
