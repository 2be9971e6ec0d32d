package sdp

import (
	"math"

	"lqtui/internal/dense"
)

// The triangle of a QR factorisation of Ã is the Cholesky factor of Ã*Ã, found with half the
// loss of digits. It needs Ã as a dense matrix, so it is a last resort for small problems.
// Compare kkt_qr in CVXOPT.

const (
	// maxQRWork bounds the rows of Ã times the square of its columns, which is about half the
	// floating-point operations of one factorisation.
	maxQRWork = 1e9
	// maxQREntries bounds the dense Ã to 80 MB.
	maxQREntries = 1e7
	// qrRegularisation is the fraction of a column's norm that is added in a row of its own, to give
	// Ã full rank.
	qrRegularisation = 1e-14
)

func (s *solver) canFactorQR() bool {
	columns := float64(len(s.y))
	rows := columns
	for j := range s.cones {
		k := &s.cones[j]
		if !k.sparse {
			return false
		}
		rows += float64(k.size * (k.size + 1) / 2)
	}
	return rows*columns*columns <= maxQRWork && rows*columns <= maxQREntries
}

// factorQR replaces the factor of the Schur complement. It fails only when cancelled.
func (s *solver) factorQR() bool {
	f := &s.schur
	top := make([]int, len(f.rows)+1) // of each block row among all rows
	for i := range f.rows {
		top[i+1] = top[i] + f.rows[i].m.Rows
	}
	a := s.scaledOperator(top)
	if s.cancelled() {
		return false
	}
	a.Triangulate(a.Rows)
	for i := range f.rows {
		r := &f.rows[i]
		for j := range r.m.Rows {
			row, column := r.m.Row(j), top[i]+j
			for q := j; q < r.m.Rows; q++ {
				row[q] = a.At(top[i]+q, column)
			}
			row[j] = 1 / row[j]
			for _, b := range r.later {
				for q := range f.rows[b.row].m.Rows {
					row[b.column+q] = a.At(top[b.row]+q, column)
				}
			}
		}
	}
	return true
}

// scaledOperator has a row for each unknown, in the order of elimination: a diagonal that gives
// it full rank, then the triangles of G'FG. A redundant unknown's diagonal keeps it where it is.
func (s *solver) scaledOperator(top []int) *dense.Mat {
	w, unknowns := &s.scratch[0], len(s.y)
	left := []int{unknowns} // of each cone among the columns
	for j := range s.cones {
		left = append(left, left[j]+s.cones[j].size*(s.cones[j].size+1)/2)
	}
	a := s.operator.Shape(unknowns, left[len(s.cones)]).Zero()
	for i := range s.schur.rows {
		r := &s.schur.rows[i]
		for _, u := range r.uses {
			k := &s.cones[u.cone]
			for _, f := range k.terms[u.term].unknowns {
				packIsometric(a.Row(top[i] + f.index)[left[u.cone]:], f.congruence(&k.g, w))
			}
		}
		for j := top[i]; j < top[i+1]; j++ {
			if size := norm(a.Row(j)); size > 0 {
				a.Set(j, j, qrRegularisation*size)
			} else {
				a.Set(j, j, 1)
			}
		}
		for _, j := range r.redundant {
			a.Row(top[i] + j)[top[i]+j] /= qrRegularisation
		}
	}
	return a
}

// packIsometric lists the triangle of a symmetric matrix so that inner products are kept.
func packIsometric(dst []float64, m *dense.Mat) {
	for i := range m.Rows {
		dst[0] = m.At(i, i)
		for j := i + 1; j < m.Rows; j++ {
			dst[j-i] = (m.At(i, j) + m.At(j, i)) / math.Sqrt2
		}
		dst = dst[m.Rows-i:]
	}
}
