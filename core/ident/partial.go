package ident

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// maxPartialMisfit is the residual, relative to its state, that a step without full rank may
// leave. A larger one means that the plant's state has a part which the records lack.
const maxPartialMisfit = 1e-7

// fitRankDeficient handles a step without clearly full rank. Its data are still enough if the
// inputs are independent of the states that occur, which then are all the plant can reach.
// If so, it overwrites y with the fit of least norm.
func (s *stepFitter) fitRankDeficient(f *stepFit, y *dense.Mat, k int) {
	n, m := s.data.States, s.data.Inputs
	f.ownNorms = nil
	whole := matrix.Decompose(s.triangle(0, n+m), 0)
	f.Sigma, f.weakest = whole.Values[len(whole.Values)-1], whole.Weakest()

	states := matrix.Decompose(s.triangle(0, n), max(stateTolerance, s.roundingFloor()))
	inputs, tolerance := s.triangle(n, n+m), max(inputTolerance, s.roundingFloor())
	free := s.freeInputs(states, inputs, tolerance)
	// A direction of the states that is barely above rounding can seem to explain any input, so it is dropped.
	for free.Rank < m && states.Rank > 0 && states.Values[states.Rank-1] < 30*s.roundingFloor() {
		states.Rank--
		free = s.freeInputs(states, inputs, tolerance)
	}
	f.StateRank, f.Rank = states.Rank, states.Rank+free.Rank

	inputsAlone := matrix.Decompose(inputs, tolerance)
	switch {
	case f.Rank == n+m:
	case f.Samples < n+m && (k == 0 || f.Samples < states.Rank+m):
		f.Lack = TooFew
	case s.growth > blowUpGrowth || s.growth*s.roundingFloor() > 0.01:
		f.Lack = BlownUp
	case inputsAlone.Rank < m:
		f.Lack, f.Signal = InputUnexcited, n+matrix.Largest(inputsAlone.Weakest())
	case free.Rank < m:
		f.Lack, f.Signal = InputFollowsState, n+matrix.Largest(free.Weakest())
	case k == 0 || s.reachedRank(k, f.Samples) > states.Rank:
		f.Lack = StateUnexcited
	}
	if f.Lack == Enough {
		s.fitInSubspace(f, y, states)
	}
}

// freeInputs decomposes the part of the inputs that the states which occur do not explain.
// Feedback magnifies the rounding of the states, so in rounded records each input is
// discounted by the gain that would explain it.
func (s *stepFitter) freeInputs(states *matrix.SVD, inputs *mat.Dense, tolerance float64) *matrix.SVD {
	m, columns := inputs.Dims()
	if states.Rank == columns {
		return matrix.Decompose(mat.NewDense(m, 1, nil), tolerance)
	}
	var rotated mat.Dense
	rotated.Mul(inputs, &states.V)
	for i := 0; i < m && s.data.Precision > 0; i++ {
		row := rotated.RawRowView(i)
		gain := []float64{1}
		for j, value := range states.Values[:states.Rank] {
			gain = append(gain, row[j]/value)
		}
		matrix.Scale(row, 1/matrix.Norm(gain))
	}
	return matrix.Decompose(rotated.Slice(0, m, states.Rank, columns), tolerance)
}

// reachedRank is the rank of the states that step k−1 leads to, if experiments end there and so
// are missing from X(k). Otherwise it is 0.
func (s *stepFitter) reachedRank(k, samples int) int {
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
		100*max(stateTolerance, s.roundingFloor())).Rank
}

// fitInSubspace fits in the coordinates [U_r'x; u] of the states that occur.
func (s *stepFitter) fitInSubspace(f *stepFit, y *dense.Mat, states *matrix.SVD) {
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
		// The effect of the dropped directions on the next state also counts as rounding.
		rest := matrix.Norm(system.Row(f.Rank + i)[f.Rank:])
		if f.Rank < n+m && rest > max(maxPartialMisfit, 1e3*s.residualFloor(reduced.Row(i))) {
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
