package sdp

import (
	"math"
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

const (
	// lanczosSize is the size of cone from which estimating a step beats finding all eigenvalues.
	lanczosSize = 64
	// lanczosSteps is enough for three digits of an eigenvalue at the edge of the spectrum.
	lanczosSteps = 32
	// lanczosMargin shortens the estimated step by a little more than the error in those three digits.
	lanczosMargin = 0.998
	// lanczosBreakdown is the ratio β/|α| below which the Krylov subspace is invariant up to rounding.
	lanczosBreakdown = 1e-12
)

// estimateStepToBoundary is a little short of where Λ + length·d stops being positive semidefinite,
// unless the Lanczos iteration has missed the least eigenvalue of Λ^(−1/2) d Λ^(−1/2).
// Compare lanczosfun in SDPT3's steplength.m.
func (k *cone) estimateStepToBoundary(d *dense.Mat, w *scratch) float64 {
	vectors, tridiagonal := w.b.Shape(4, k.size).Zero(), w.a.Shape(lanczosSteps, lanczosSteps).Zero()
	scale, scaled, previous, v := vectors.Row(0), vectors.Row(1), vectors.Row(2), vectors.Row(3)
	for i, lambda := range k.lambda {
		scale[i] = 1 / math.Sqrt(lambda)
		v[i] = math.Cos(float64(i * i)) // a repeatable stand-in for a random start
	}
	matrix.Scale(v, 1/norm(v))
	beta := 0.0
	for step := range lanczosSteps {
		for i := range scaled {
			scaled[i] = scale[i] * v[i]
		}
		for i := range previous {
			previous[i] = scale[i]*dense.Dot(d.Row(i), scaled) - beta*previous[i]
		}
		alpha := dense.Dot(previous, v)
		dense.Axpy(-alpha, v, previous)
		tridiagonal.Set(step, step, alpha)
		beta = norm(previous)
		if step+1 == lanczosSteps || !(beta > lanczosBreakdown*math.Abs(alpha)) {
			break
		}
		tridiagonal.Set(step, step+1, beta)
		tridiagonal.Set(step+1, step, beta)
		matrix.Scale(previous, 1/beta)
		previous, v = v, previous
	}
	if !w.eigen.Factor(tridiagonal, false) {
		return 0
	}
	return lanczosMargin / max(0, -slices.Min(w.eigen.Values))
}
