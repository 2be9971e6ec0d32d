package matrix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
)

// RoundingSlack is the relative error that a weight may owe to rounding.
const RoundingSlack = 1e-12

// Rooter factors semidefinite matrices as root'root, by Cholesky with pivoting. Everything
// is judged against the diagonal, so that units do not matter.
type Rooter struct {
	// Root has Rank rows that are not zero. Diagonal has the roots of the matrix's own.
	Root     dense.Mat
	Rank     int
	Diagonal []float64

	rest dense.Mat
	last *mat.SymDense
}

// Factor reports whether a is positive semidefinite up to rounding.
func (r *Rooter) Factor(a *mat.SymDense) bool {
	const negligible = 4e-15
	if a == r.last {
		return true
	}
	rest := LoadSym(&r.rest, a)
	n := rest.Rows
	r.Root.Shape(n, n).Zero()
	r.Diagonal, r.last = r.Diagonal[:0], nil
	for i := range n {
		r.Diagonal = append(r.Diagonal, math.Sqrt(max(rest.At(i, i), 0)))
	}
	for r.Rank = 0; r.Rank < n; r.Rank++ {
		pivot, share := -1, negligible
		for i, d := range r.Diagonal {
			if d > 0 && rest.At(i, i)/d/d > share {
				pivot, share = i, rest.At(i, i)/d/d
			}
		}
		if pivot < 0 {
			break
		}
		row := r.Root.Row(r.Rank)
		dense.Axpy(1/math.Sqrt(rest.At(pivot, pivot)), rest.Row(pivot), row)
		for i, v := range row {
			if v != 0 {
				dense.Axpy(-v, row, rest.Row(i))
				rest.Set(i, pivot, 0)
			}
		}
		clear(rest.Row(pivot))
	}
	largest := slices.Max(r.Diagonal)
	for i, di := range r.Diagonal {
		for j, dj := range r.Diagonal {
			if !(math.Abs(rest.At(i, j)) <= RoundingSlack*di*dj+1e-16*largest*largest &&
				(di*dj == 0 || math.Abs(rest.At(i, j)) <= RoundingSlack*di*dj)) {
				return false
			}
		}
	}
	if !Finite(r.Root.Data) {
		return false
	}
	r.last = a
	return true
}

// Root is a matrix R with a = R'R, and as many rows as the semidefinite a has rank.
func Root(a *mat.SymDense) *dense.Mat {
	var r Rooter
	r.Factor(a)
	return Block(new(dense.Mat), &r.Root, 0, 0, max(r.Rank, 1), a.SymmetricDim())
}

// InverseLower inverts a lower triangular matrix.
func InverseLower(l *dense.Mat) *dense.Mat {
	inverse := dense.New(l.Rows, l.Rows)
	for i := range l.Rows {
		inverse.Set(i, i, 1)
		l.DivideLower(inverse.Row(i)[:i+1])
	}
	return &inverse
}

// Minimiser sets dst = [I; −G22⁻¹G12'], and reports whether G22 is positive definite.
func Minimiser(dst, g, scratch *dense.Mat, n int) bool {
	m := g.Rows - n
	u := Block(scratch, g, n, n, m, m)
	if !u.Cholesky() {
		return false
	}
	dst.Shape(n+m, n).Zero()
	for j := range n {
		dst.Set(j, j, 1)
	}
	for i := range m {
		row := dst.Row(n + i)
		dense.Axpy(-1, g.Row(n + i)[:n], row)
		for j := range i {
			dense.Axpy(-u.At(j, i), dst.Row(n+j), row)
		}
		Scale(row, 1/u.At(i, i))
	}
	for i := m - 1; i >= 0; i-- {
		row := dst.Row(n + i)
		for j := i + 1; j < m; j++ {
			dense.Axpy(-u.At(i, j), dst.Row(n+j), row)
		}
		Scale(row, 1/u.At(i, i))
	}
	return true
}
