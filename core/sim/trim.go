package sim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/matrix"
)

// Trim finds a point near a given one at which a plant rests at step k, by Newton's method with the shortest
// steps. It moves the states if freeStates is set, and the inputs if freeInputs is. It reports whether the plant
// does rest there; if not, the point is the last one tried.
func Trim(plant Plant, k int, near lq.Point, freeStates, freeInputs bool) (lq.Point, bool) {
	const (
		iterations = 50
		tolerance  = 1e-11 // the relative drift that counts as none
	)
	n, m := plant.Dims()
	point, next := slices.Concat(near.X, near.U), make([]float64, n)
	found := lq.Point{X: point[:n:n], U: point[n:]}
	first, last := 0, n+m
	if !freeStates {
		first = n
	}
	if !freeInputs {
		last = n
	}
	for range iterations {
		if plant.Step(k, found.X, found.U, next) != nil {
			break
		}
		floats.Sub(next, found.X)
		if floats.Norm(next, 2) <= tolerance*(1+floats.Norm(found.X, 2)) {
			return found, true
		}
		slope, err := Linearise(plant, k, found)
		if err != nil {
			break
		}
		for i := range n {
			slope.Set(i, i, slope.At(i, i)-1)
		}
		step := matrix.LeastNorm(mat.DenseCopyOf(slope.Slice(0, n, first, last)), mat.NewVecDense(n, next))
		floats.Sub(point[first:last], step.RawVector().Data)
	}
	return found, false
}

// Linearise gives a plant's [A B] at a point, by central differences.
func Linearise(plant Plant, k int, at lq.Point) (*mat.Dense, error) {
	const relativeStep = 1e-5
	n, m := plant.Dims()
	point, e := slices.Concat(at.X, at.U), mat.NewDense(n, n+m, nil)
	above, below := make([]float64, n), make([]float64, n)
	for j, v := range point {
		step := relativeStep * (1 + math.Abs(v))
		point[j] = v + step
		err := plant.Step(k, point[:n], point[n:], above)
		point[j] = v - step
		if err = cmp.Or(err, plant.Step(k, point[:n], point[n:], below)); err != nil {
			return nil, err
		}
		point[j] = v
		floats.Sub(above, below)
		floats.Scale(0.5/step, above)
		e.SetCol(j, above)
	}
	return e, nil
}
