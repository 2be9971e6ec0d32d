package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// exactHold sets dst to the discrete [A B] of a constant plant e whose input is held.
func exactHold(dst, e *mat.Dense, interval float64) error {
	n, p := e.Dims()
	generator := mat.NewDense(p, p, nil)
	generator.Copy(e)
	generator.Scale(interval, generator)
	if !(mat.Norm(generator, 1) < 1e30) {
		return ErrDiverged
	}
	// Large entries owed to units would cost the exponential its digits.
	units := balance(generator, n)
	dst.Apply(func(i, j int, v float64) float64 {
		if i == j {
			return 1 + v
		}
		return v * units[i] / units[j]
	}, expm1(generator).Slice(0, n, 0, p))
	return inRange(dst.RawMatrix().Data)
}

// expm1 is exp(g) − I, by a series for g/2^s and then E ← 2E + E² for s times. Squaring exp
// itself would double the rounding of every slow mode each time, in a stiff plant.
func expm1(g *mat.Dense) *mat.Dense {
	const terms = 11 // the next is below rounding at a norm of 1/8
	_, halvings := math.Frexp(8 * mat.Norm(g, 1))
	halvings = max(halvings, 0)
	var small, product mat.Dense
	small.Scale(math.Ldexp(1, -halvings), g)
	p, _ := g.Dims()
	e := mat.NewDense(p, p, nil)
	for term := terms; term >= 1; term-- {
		product.Mul(&small, e)
		e.Add(&small, &product)
		e.Scale(1/float64(term), e)
	}
	for range halvings {
		product.Mul(e, e)
		e.Scale(2, e)
		e.Add(e, &product)
	}
	return e
}

// balance scales a generator's signals by powers of two, so that each state's row and
// column have like sizes and each input's column is at most 1. It returns the scales.
func balance(g *mat.Dense, n int) []float64 {
	p, _ := g.Dims()
	units := slices.Repeat([]float64{1}, p)
	for sweep := range 8 {
		for i := range p {
			row, column := 0.0, 0.0
			for j := range n {
				if j != i {
					row, column = row+math.Abs(g.At(i, j)), column+math.Abs(g.At(j, i))
				}
			}
			factor := 1.0
			if row > 0 && column > 0 {
				factor = math.Sqrt(row / column)
			} else if column > 1 && (i < n || sweep == 7) {
				factor = 1 / column
			}
			factor = math.Exp2(math.Round(math.Log2(factor)))
			units[i] *= factor
			for j := range p {
				g.Set(j, i, g.At(j, i)*factor)
				g.Set(i, j, g.At(i, j)/factor)
			}
		}
	}
	return units
}
