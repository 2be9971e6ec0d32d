package sdp

import (
	"math"
	"slices"

	"lqtui/internal/dense"
)

const (
	// redundantPivot is the multiple of its floor below which a pivot of the first factor marks an
	// unknown as redundant. With pivotFloor, that is 1e-9 of its diagonal entry.
	redundantPivot = 1e6
	// inverseIterations is the number of steps before the last solve. Few are needed, because the null
	// space's eigenvalues are at the level of rounding, far below the others.
	inverseIterations = 2
	// nullSpaceTolerance is the relative size below which an entry of A(y) counts as zero. It is
	// stricter than a certificate needs, so that nearly dependent unknowns are not taken for dependent.
	nullSpaceTolerance = 0.01 * certificateTolerance
)

// findRedundant notes the unknowns whose matrices seem to be combinations of earlier ones, and
// reports whether there are any. The first factor shows them, since the scaling at the start is
// a multiple of the identity.
func (s *solver) findRedundant() (found bool) {
	for i := range s.schur.rows {
		r := &s.schur.rows[i]
		for j := range r.floor {
			if r.pivotWithin(j, redundantPivot) {
				r.redundant = append(r.redundant, j)
				found = true
			}
		}
	}
	return found
}

// findNullRay looks for a y with A(y) = 0 and c'y = −1, which proves dual infeasibility. Inverse
// iteration from −c finds it, if there is one.
func (s *solver) findNullRay() bool {
	sizes, ray := s.progress.operatorNorms, slices.Clone(s.c)
	for range inverseIterations {
		s.schur.solve(ray, slices.Clone(ray))
		for i, size := range sizes {
			ray[i] *= size * size
		}
	}
	s.schur.solve(ray, slices.Clone(ray))
	largest, cost, terms := 0.0, 0.0, 0.0
	for i, size := range sizes {
		largest = max(largest, size*math.Abs(ray[i]))
	}
	for i, size := range sizes {
		if size*math.Abs(ray[i]) < certificateTolerance*largest {
			ray[i] = 0
		}
		cost += s.c[i] * ray[i]
		terms += math.Abs(s.c[i] * ray[i])
	}
	if !(math.Abs(cost) > nearTolerance*terms) {
		return false
	}
	for j := range s.cones {
		if !s.cones[j].inNullSpace(ray, &s.scratch[0]) {
			return false
		}
	}
	clear(s.progress.y)
	dense.Axpy(-1/cost, ray, s.progress.y)
	return true
}

// inNullSpace reports whether every entry of A(y) cancels. Measuring each against its own terms
// keeps a row in small units from counting as zero.
func (k *cone) inNullSpace(y []float64, w *scratch) bool {
	if !k.sparse {
		return false
	}
	sum, terms := w.c.Shape(k.size, k.size).Zero(), w.d.Shape(k.size, k.size).Zero()
	for _, t := range k.terms {
		for _, u := range t.unknowns {
			for _, c := range u.cells {
				row, col, v := min(c.row, c.col), max(c.row, c.col), c.value*y[t.offset+u.index]
				sum.Add(row, col, v)
				terms.Add(row, col, math.Abs(v))
			}
		}
	}
	for i, v := range sum.Data {
		if !(math.Abs(v) <= nullSpaceTolerance*terms.Data[i]) {
			return false
		}
	}
	return true
}
