package sdp

import (
	"lqtui/internal/dense"
)

const (
	// slowConeNonzeros is the number of entries from which a cone's assembly is slow enough to check for
	// cancellation at every unknown.
	slowConeNonzeros = 1000
	// entrywiseCost is the cost of a pair of cells in schurEntry, in multiplications.
	entrywiseCost = 4
	// denseSpeedup is roughly how much faster a multiplication is inside a dense matrix product.
	denseSpeedup = 8
	// A coefficient matrix is full if its rows average more cells than both fullRowCells and the cone's
	// size divided by fullRowDivisor, which is about half of its triangle.
	fullRowCells   = 4
	fullRowDivisor = 4
	// maxFullCoefficients bounds the memory and time of their products, which are two dense matrices each.
	maxFullCoefficients = 4
)

// assembleSparse adds ⟨F_a, W F_b W⟩ for the unknowns a of term t: cell by cell when F_a has
// few, and otherwise through the dense W F_a W. Compare SDPT3's schurmat_sblk.m.
func (s *solver) assembleSparse(i int, k *cone, t *term, w *scratch) {
	if k.size == 1 {
		s.assembleScalar(i, k, t, w)
		return
	}
	r := &s.schur.rows[i]
	for _, a := range t.unknowns {
		if k.nonzeros > slowConeNonzeros && s.cancelled() {
			return
		}
		var product *dense.Mat
		if a.full != nil {
			product = &a.full.weighted
		} else if k.denseProductIsCheaper(a) {
			product = a.congruence(&k.w, w)
		}
		for j := range k.terms {
			column, stored := s.schur.place(i, k.terms[j].group)
			if !stored {
				continue
			}
			row := r.m.Row(a.index)[column:]
			for _, b := range k.terms[j].unknowns {
				switch {
				case column == 0 && b.index < a.index:
				case b.full != nil && a.full != nil:
					row[b.index] += dense.Dot(a.full.scaled.Data, b.full.scaled.Data)
				case b.full != nil:
					row[b.index] += a.inner(&b.full.weighted)
				case product != nil:
					row[b.index] += b.inner(product)
				default:
					row[b.index] += k.schurEntry(a, b)
				}
			}
		}
	}
}

// denseProductIsCheaper compares the two ways to find an unknown's row of the Schur complement.
func (k *cone) denseProductIsCheaper(a coefficient) bool {
	cells, area := len(a.cells), k.size*k.size
	entrywise := entrywiseCost * (cells - 1) * k.nonzeros
	product := min(2*cells, k.size)*area/denseSpeedup + area
	return entrywise > product
}

// assembleScalar adds the outer product that is all a linear inequality contributes.
func (s *solver) assembleScalar(i int, k *cone, t *term, w *scratch) {
	for j := range k.terms {
		column, stored := s.schur.place(i, k.terms[j].group)
		if !stored {
			continue
		}
		others := k.terms[j].unknowns
		first := others[0].index
		span := w.a.Shape(1, others[len(others)-1].index-first+1).Zero().Row(0)
		for _, b := range others {
			span[b.index-first] = b.inner(&k.w)
		}
		for _, a := range t.unknowns {
			dense.Axpy(a.inner(&k.w), span, s.schur.rows[i].m.Row(a.index)[column+first:])
		}
	}
}

// schurEntry is ⟨F_a, W F_b W⟩, summed over pairs of cells.
func (k *cone) schurEntry(a, b coefficient) float64 {
	sum := 0.0
	for _, x := range a.cells {
		p, q, inner := k.w.Row(x.row), k.w.Row(x.col), 0.0
		for _, y := range b.cells {
			inner += y.value * (p[y.row]*q[y.col] + p[y.col]*q[y.row])
		}
		sum += x.value * inner
	}
	return 2 * sum
}

// congruence returns m'F m in w.a, from the rows in which F has entries. It uses w.b and w.c.
func (u coefficient) congruence(m *dense.Mat, w *scratch) *dense.Mat {
	n := m.Rows
	if len(w.slot) < n {
		w.slot = make([]int, n)
	}
	used := 0
	for _, c := range u.cells {
		for _, row := range [...]int{c.row, c.col} {
			if w.slot[row] == 0 {
				used++
				w.slot[row] = used
			}
		}
	}
	rows, fm := w.b.Shape(used, n).Zero(), w.c.Shape(used, n).Zero()
	for _, c := range u.cells {
		dense.Axpy(c.value, m.Row(c.col), fm.Row(w.slot[c.row]-1))
		dense.Axpy(c.value, m.Row(c.row), fm.Row(w.slot[c.col]-1))
	}
	for row, slot := range w.slot[:n] {
		if slot > 0 {
			copy(rows.Row(slot-1), m.Row(row))
			w.slot[row] = 0
		}
	}
	return w.a.MulT(rows, fm)
}

// products are G'FG and W F W. A full matrix such as 11' can be nearly orthogonal to W, and its
// entries of the Schur complement are then lost to cancellation, unless they are found through G.
type products struct{ scaled, weighted dense.Mat }

// findFull picks out the coefficients that fill most of the cone, if they are exceptions.
func (k *cone) findFull() {
	for _, t := range k.terms {
		for i, u := range t.unknowns {
			if len(u.cells) > k.size*max(k.size/fullRowDivisor, fullRowCells) {
				k.full = append(k.full, &t.unknowns[i])
			}
		}
	}
	if len(k.full) > maxFullCoefficients {
		k.full = nil
	}
	for _, u := range k.full {
		u.full = &products{}
	}
}

// multiplyFull brings the products up to date with the scaling. It uses w.a, w.b and w.c.
func (k *cone) multiplyFull(w *scratch) {
	for _, u := range k.full {
		u.full.scaled.CopyOf(u.congruence(&k.g, w))
		u.full.weighted.Mul(&k.g, w.b.Mul(&u.full.scaled, &k.gt))
	}
}
