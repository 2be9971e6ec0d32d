package ident

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"

	"gonum.org/v1/gonum/mat"
)

const (
	// reachTolerance is the coupling, with every signal of size 1, below which a direction is
	// out of the inputs' reach.
	reachTolerance = 1e-9
	// poleTolerance is the relative distance within which two poles, or two matrices, are the same.
	poleTolerance = 1e-6
)

// Mode is a natural motion of a plant.
type Mode struct {
	// State is the one that takes most part in it.
	State int
	// Growth is the factor by which it grows in a step: the magnitude of its pole.
	Growth float64
	// Pole is for one step. With a period, it is the principal root of the pole for a period.
	Pole complex128
}

// UnstableUncontrollableMode returns the fastest unstable mode that no input reaches, or nil. The
// model must be time-invariant or have the given period; any other gives nil. Sizes are typical
// ones of the states and inputs. A mode that the gains do move is within reach, whatever the sizes.
func (m Model) UnstableUncontrollableMode(period int, sizes []float64, gains []*mat.Dense) *Mode {
	cycle := m.cycle(period, sizes)
	if len(cycle) == 0 || len(gains) < len(cycle) {
		return nil
	}
	mode := cycle.UncontrollableMode(sizes)
	if mode == nil {
		return nil
	}
	pole := cmplx.Pow(mode.Pole, complex(float64(len(cycle)), 0))
	unmoved := func(closed complex128) bool { return cmplx.Abs(closed-pole) <= poleTolerance*cmplx.Abs(pole) }
	if cmplx.Abs(pole) <= 1+poleTolerance || !slices.ContainsFunc(cycle.Poles(gains), unmoved) {
		return nil
	}
	return mode
}

// UncontrollableMode takes the model as one period, and returns the mode of largest growth that no input
// reaches, or nil. Sizes are typical ones of the states and inputs.
func (m Model) UncontrollableMode(sizes []float64) *Mode {
	scaled := make(Model, len(m))
	for k, e := range m {
		scaled[k] = &mat.Dense{}
		scaled[k].Apply(func(i, j int, v float64) float64 { return v * cmp.Or(sizes[j], 1) / cmp.Or(sizes[i], 1) }, e)
		if !matrix.Finite(scaled[k].RawMatrix().Data) {
			return nil
		}
	}
	hidden := scaled.uncontrollableSubspaces()
	if hidden == nil {
		return nil
	}
	// The motion out of reach over a period is quotient·exp(logScale), which as one matrix could overflow.
	n, count := hidden[0].Dims()
	quotient, logScale := matrix.Identity(count, count), 0.0
	for k, e := range scaled {
		var next mat.Dense
		next.Product(hidden[(k+1)%len(m)].T(), e.Slice(0, n, 0, n), hidden[k], quotient)
		size := cmp.Or(matrix.Norm(next.RawMatrix().Data), 1)
		next.Scale(1/size, &next)
		quotient = &next
		logScale += math.Log(size)
	}
	var eigen mat.Eigen
	if !matrix.Finite(quotient.RawMatrix().Data) || !eigen.Factorize(quotient, mat.EigenLeft) {
		return nil
	}
	poles := eigen.Values(nil)
	pole := slices.MaxFunc(poles, func(p, q complex128) int { return cmp.Compare(cmplx.Abs(p), cmplx.Abs(q)) })
	var vectors mat.CDense
	eigen.LeftVectorsTo(&vectors)
	participation := make([]float64, n)
	for i := range participation {
		var entry complex128
		for j, v := range hidden[0].RawRowView(i) {
			entry += complex(v, 0) * vectors.At(j, slices.Index(poles, pole))
		}
		participation[i] = cmplx.Abs(entry)
	}
	steps := float64(len(m))
	if steps > 1 {
		pole = cmplx.Pow(pole, complex(1/steps, 0))
	}
	pole *= complex(math.Exp(logScale/steps), 0)
	return &Mode{State: matrix.Largest(participation), Growth: cmplx.Abs(pole), Pole: pole}
}

// cycle is one period of the model, and nil if it does not repeat.
func (m Model) cycle(period int, sizes []float64) Model {
	if period > 0 && len(m) >= period {
		return m[:period]
	}
	for _, e := range m[min(1, len(m)):] {
		for at, v := range e.RawMatrix().Data {
			row, column := at/len(sizes), at%len(sizes)
			if math.Abs(v-m[0].At(row, column))*sizes[column] > poleTolerance*sizes[row] {
				return nil
			}
		}
	}
	return m[:min(1, len(m))]
}

// uncontrollableSubspaces returns, for each step of a period, orthonormal columns that span the complement of
// what the inputs can reach: of [B, AB, A²B, …] if the period is 1. It is nil if at some step they reach all.
func (m Model) uncontrollableSubspaces() []*mat.Dense {
	n, inputs := m.Dims()
	type direction struct {
		step   int
		vector []float64
	}
	var queue []direction
	reached := make([]basis, len(m))
	arrive := func(from int, v []float64, size float64) {
		step := (from + 1) % len(m)
		if reached[step].extend(v, reachTolerance*max(1, size)) {
			queue = append(queue, direction{step, v})
		}
	}
	for k, e := range m {
		size := mat.Norm(e.Slice(0, n, n, n+inputs), 2)
		for j := range inputs {
			arrive(k, mat.Col(nil, n+j, e), size)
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
		arrive(from.step, image, matrix.Norm(image))
	}
	hidden := make([]*mat.Dense, len(m))
	for k, b := range reached {
		count := len(b)
		// While the basis is short, some unit vector stands at least 1/√n clear of it.
		for i := range n {
			unit := make([]float64, n)
			unit[i] = 1
			b.extend(unit, 0.5/math.Sqrt(float64(n)))
		}
		hidden[k] = mat.DenseCopyOf(mat.NewDense(n-count, n, slices.Concat(b[count:]...)).T())
	}
	return hidden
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
