package ident

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// stuckMisfit is the residual, relative to its state, that a step without full rank may
// leave. A larger one means that the plant's state has a part which the records lack.
const stuckMisfit = 1e-7

// lookCloser handles a step without clearly full rank. Its data are still enough if the
// inputs are independent of the states that occur, which then are all the plant can reach.
// If so, it overwrites y with the fit of least norm.
func (s *stepper) lookCloser(f *stepFit, y *dense.Mat, k int) {
	n, m := s.data.States, s.data.Inputs
	f.own = nil
	whole := matrix.Decompose(s.triangle(0, n+m), 0)
	f.Sigma, f.weakest = whole.Values[len(whole.Values)-1], whole.Weakest()

	states := matrix.Decompose(s.triangle(0, n), max(stateTolerance, s.blur()))
	inputs, tolerance := s.triangle(n, n+m), max(inputTolerance, s.blur())
	free := s.freeInputs(states, inputs, tolerance)
	// A direction barely above the records' rounding may pass for the source of any input.
	for free.Rank < m && states.Rank > 0 && states.Values[states.Rank-1] < 30*s.blur() {
		states.Rank--
		free = s.freeInputs(states, inputs, tolerance)
	}
	f.StateRank, f.Rank = states.Rank, states.Rank+free.Rank

	alone := matrix.Decompose(inputs, tolerance)
	switch {
	case f.Rank == n+m:
	case f.Samples < n+m && (k == 0 || f.Samples < states.Rank+m):
		f.Lack = TooFew
	case s.growth > blownUp || s.growth*s.blur() > 0.01:
		f.Lack = BlownUp
	case alone.Rank < m:
		f.Lack, f.Signal = InputUnexcited, n+matrix.Largest(alone.Weakest())
	case free.Rank < m:
		f.Lack, f.Signal = InputFollowsState, n+matrix.Largest(free.Weakest())
	case k == 0 || s.reached(k, f.Samples) > states.Rank:
		f.Lack = StateUnexcited
	}
	if f.Lack == Enough {
		s.fitWithin(f, y, states)
	}
}

// freeInputs decomposes the part of the inputs that the states which occur do not explain.
// Feedback magnifies the rounding of the states, so in rounded records each input is
// discounted by the gain that would explain it.
func (s *stepper) freeInputs(states *matrix.SVD, inputs *mat.Dense, tolerance float64) *matrix.SVD {
	m, columns := inputs.Dims()
	if states.Rank == columns {
		return matrix.Decompose(mat.NewDense(m, 1, nil), tolerance)
	}
	var turned mat.Dense
	turned.Mul(inputs, &states.V)
	for i := 0; i < m && s.data.Precision > 0; i++ {
		row := turned.RawRowView(i)
		gain := []float64{1}
		for j, value := range states.Values[:states.Rank] {
			gain = append(gain, row[j]/value)
		}
		matrix.Scale(row, 1/matrix.Norm(gain))
	}
	return matrix.Decompose(turned.Slice(0, m, states.Rank, columns), tolerance)
}

// reached is the rank of the states that step k−1 leads to, if experiments end there and so
// are missing from X(k). Otherwise it is 0.
func (s *stepper) reached(k, samples int) int {
	n, p := s.data.States, s.data.States+s.data.Inputs
	var all, next dense.Mat
	if s.data.stack(&all, k-1).Cols == samples {
		return 0
	}
	matrix.Block(&next, &all, p, 0, n, all.Cols)
	for i := range n {
		if size := matrix.Norm(next.Row(i)); size > 1e-300 {
			matrix.Scale(next.Row(i), 1/size)
		}
	}
	next.Triangulate(n)
	// The margin keeps a direction that fades through the tolerance from counting.
	return matrix.Decompose(matrix.ToDense(matrix.Block(&all, &next, 0, 0, n, min(n, next.Cols))),
		100*max(stateTolerance, s.blur())).Rank
}

// fitWithin fits in the coordinates [U_r'x; u] of the states that occur.
func (s *stepper) fitWithin(f *stepFit, y *dense.Mat, states *matrix.SVD) {
	n, m, columns := s.data.States, s.data.Inputs, y.Cols
	basis := mat.NewDense(f.Rank, n+m, nil)
	for i := range states.Rank {
		copy(basis.RawRowView(i), mat.Col(nil, i, &states.U))
	}
	for i := range m {
		basis.Set(states.Rank+i, n+i, 1)
	}
	var b, l, reduced, system dense.Mat
	reduced.Mul(matrix.Load(&b, basis), matrix.Block(&l, &s.a, 0, 0, n+m, columns))
	system.Shape(f.Rank+n, columns)
	clear(system.Data)
	copy(system.Data, reduced.Data[:f.Rank*reduced.Stride])
	copy(system.Data[f.Rank*system.Stride:], y.Data[:n*y.Stride])
	system.Triangulate(f.Rank)
	matrix.Block(&reduced, &system, f.Rank, 0, n, f.Rank)
	for i := range n {
		system.DivideLower(reduced.Row(i))
		// What the dropped directions did to the next state is rounding too.
		rest := matrix.Norm(system.Row(f.Rank + i)[f.Rank:])
		if f.Rank < n+m && rest > max(stuckMisfit, 1e3*s.rounding(reduced.Row(i))) {
			f.Lack = StateUnexcited
		}
	}
	y.Mul(&reduced, &b)
}

// Frozen lists the states that keep their first value throughout every experiment.
func (f *Fit) Frozen() []int {
	var frozen []int
	n := f.data.States
	for i := range n {
		moves := func(run Run) bool {
			for t := i + n; t < len(run.X); t += n {
				if run.X[t] != run.X[i] {
					return true
				}
			}
			return false
		}
		if len(f.data.Runs) > 0 && !slices.ContainsFunc(f.data.Runs, moves) {
			frozen = append(frozen, i)
		}
	}
	return frozen
}
