package dense

import "math"

const (
	// Lanes is how many matrices a [Batch] takes.
	Lanes = 4
	// LargestBatched is the order above which one matrix at a time is as fast.
	LargestBatched = 40
)

// Batch finds the eigenvalues and eigenvectors of positive definite matrices of one order. For a
// small matrix the QL steps are one long chain of roots and quotients, so where the processor has
// vectors it runs Jacobi's method instead, with one matrix in each lane.
type Batch struct {
	// In holds the matrices, which Factor destroys, and Out their decompositions.
	In  [Lanes]Mat
	Out [Lanes]Eigen

	rows   [][Lanes]float64
	rounds [][][2]int32
	order  int
}

// Factor decomposes the first count matrices, and reports whether all are positive definite.
func (b *Batch) Factor(count int) bool {
	if n := b.In[0].Rows; hasAVX2 && count > 1 && n > 2 && n <= LargestBatched {
		return b.jacobi(count)
	}
	for lane := range count {
		if !b.Out[lane].Factor(&b.In[lane], true) {
			return false
		}
		for _, v := range b.Out[lane].Values {
			if !(v > 0) {
				return false
			}
		}
	}
	return true
}

// jacobi rotates the rows of each Cholesky factor until they are orthogonal. They are then the
// eigenvectors, times the roots of the eigenvalues.
func (b *Batch) jacobi(count int) bool {
	const cosineTolerance, maxSweeps = 2e-15, 30
	n := b.In[0].Rows
	length := (n + 1) &^ 1
	if b.order != n {
		b.order, b.rows, b.rounds = n, make([][Lanes]float64, n*(length+1)), roundRobin(n, (length+1)*Lanes*8)
	}
	for lane := range Lanes {
		u := &b.In[lane%count]
		if lane < count && !u.Cholesky() {
			return false
		}
		for i := range n {
			row, squares := b.rows[i*(length+1):][:length+1], 0.0
			for j, v := range u.Data[i*u.Stride:][:length] {
				row[j][lane], squares = v, squares+v*v
			}
			row[length][lane] = squares
		}
	}
	for sweeps := 0; !jacobiSweep(length, b.rows, b.rounds, cosineTolerance*cosineTolerance); sweeps++ {
		if sweeps == maxSweeps {
			return false
		}
	}
	for lane := range count {
		e := &b.Out[lane]
		e.reserve(n)
		e.Vectors.Shape(n, n).Zero()
		for i := range n {
			row, to, squares := b.rows[i*(length+1):][:n], e.Vectors.Row(i), 0.0
			for j := range row {
				squares += row[j][lane] * row[j][lane]
			}
			factor := 1 / math.Sqrt(squares)
			for j := range row {
				to[j] = factor * row[j][lane]
			}
			e.Values[i] = squares
			if !(squares > 0) {
				return false
			}
		}
	}
	return true
}

// roundRobin lists all pairs of n rows, as offsets, in rounds within which no row occurs twice.
// The processor can then overlap their rotations.
func roundRobin(n, stride int) [][][2]int32 {
	rounds := make([][][2]int32, n)
	for round := range rounds {
		for i := range n {
			if j := (round - i + n) % n; i < j {
				rounds[round] = append(rounds[round], [2]int32{int32(i * stride), int32(j * stride)})
			}
		}
	}
	return rounds
}
