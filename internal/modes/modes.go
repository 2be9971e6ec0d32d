// Package modes finds the modes of a periodic linear plant that its inputs cannot move. The plant m has [A(k) B(k)]
// for each step of one period.
package modes

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// reachTolerance is the coupling, with every signal of size 1, below which a direction is out of the inputs' reach.
const reachTolerance = 1e-9

// Uncontrollable finds the mode of largest growth that no input reaches: its pole for one step, and the state that
// takes most part in it. Sizes are typical ones of the states and inputs.
func Uncontrollable(m []*mat.Dense, sizes []float64) (pole complex128, state int, found bool) {
	scaled := make([]*mat.Dense, len(m))
	for k, e := range m {
		scaled[k] = &mat.Dense{}
		scaled[k].Apply(func(i, j int, v float64) float64 { return v * cmp.Or(sizes[j], 1) / cmp.Or(sizes[i], 1) }, e)
		if !matrix.Finite(scaled[k].RawMatrix().Data) {
			return 0, 0, false
		}
	}
	uncontrollable := uncontrollableSubspaces(scaled)
	if uncontrollable == nil {
		return 0, 0, false
	}
	// The motion out of reach over a period is quotient·exp(logScale), which as one matrix could overflow.
	n, count := uncontrollable[0].Dims()
	quotient, logScale := matrix.Identity(count, count), 0.0
	for k, e := range scaled {
		var next mat.Dense
		next.Product(uncontrollable[(k+1)%len(m)].T(), e.Slice(0, n, 0, n), uncontrollable[k], quotient)
		size := cmp.Or(matrix.Norm(next.RawMatrix().Data), 1)
		next.Scale(1/size, &next)
		quotient = &next
		logScale += math.Log(size)
	}
	var eigen mat.Eigen
	if !matrix.Finite(quotient.RawMatrix().Data) || !eigen.Factorize(quotient, mat.EigenLeft) {
		return 0, 0, false
	}
	poles := eigen.Values(nil)
	pole = slices.MaxFunc(poles, func(p, q complex128) int { return cmp.Compare(cmplx.Abs(p), cmplx.Abs(q)) })
	var vectors mat.CDense
	eigen.LeftVectorsTo(&vectors)
	participation := make([]float64, n)
	for i := range participation {
		var entry complex128
		for j, v := range uncontrollable[0].RawRowView(i) {
			entry += complex(v, 0) * vectors.At(j, slices.Index(poles, pole))
		}
		participation[i] = cmplx.Abs(entry)
	}
	steps := float64(len(m))
	if steps > 1 {
		pole = cmplx.Pow(pole, complex(1/steps, 0))
	}
	pole *= complex(math.Exp(logScale/steps), 0)
	return pole, matrix.Largest(participation), true
}

// uncontrollableSubspaces returns, for each step of a period, orthonormal columns that span the complement of
// what the inputs can reach: of [B, AB, A²B, …] if the period is 1. It is nil if at some step they reach all.
func uncontrollableSubspaces(m []*mat.Dense) []*mat.Dense {
	n, p := m[0].Dims()
	type direction struct {
		step   int
		vector []float64
	}
	var queue []direction
	reached := make([]basis, len(m))
	addDirection := func(from int, v []float64, size float64) {
		step := (from + 1) % len(m)
		if reached[step].extend(v, reachTolerance*max(1, size)) {
			queue = append(queue, direction{step, v})
		}
	}
	for k, e := range m {
		size := mat.Norm(e.Slice(0, n, n, p), 2)
		for j := range p - n {
			addDirection(k, mat.Col(nil, n+j, e), size)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		if len(reached[from.step]) == n {
			return nil
		}
		image := make([]float64, n)
		for i := range image {
			image[i] = dense.Dot(m[from.step].RawRowView(i)[:n], from.vector)
		}
		addDirection(from.step, image, matrix.Norm(image))
	}
	uncontrollable := make([]*mat.Dense, len(m))
	for k, b := range reached {
		count := len(b)
		// While the basis is short, some unit vector stands at least 1/√n clear of it.
		for i := range n {
			unit := make([]float64, n)
			unit[i] = 1
			b.extend(unit, 0.5/math.Sqrt(float64(n)))
		}
		uncontrollable[k] = mat.DenseCopyOf(mat.NewDense(n-count, n, slices.Concat(b[count:]...)).T())
	}
	return uncontrollable
}

// basis is a set of orthonormal vectors.
type basis [][]float64

// extend turns v into the next vector of the basis, if more than the tolerance of it lies outside the span.
func (b *basis) extend(v []float64, tolerance float64) bool {
	if len(*b) == len(v) {
		return false
	}
	for range 2 { // the second pass removes the rounding of the first
		for _, q := range *b {
			dense.Axpy(-dense.Dot(v, q), q, v)
		}
	}
	size := matrix.Norm(v)
	if !(size > tolerance) {
		return false
	}
	matrix.Scale(v, 1/size)
	*b = append(*b, v)
	return true
}
