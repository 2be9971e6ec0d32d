package sdp

import (
	"lqtui/core/internal/dense"
)

const (
	// pivotFloor is the share of a diagonal entry below which its pivot is rounding error.
	pivotFloor = 1e-15
	// shift is the share added to the diagonal once rounding has shown. It keeps the factor
	// of a nearly singular matrix bounded, and conjugate gradients undo its bias.
	shift = 1e-14
)

// assemble fills block row i of the Schur complement.
func (s *solver) assemble(i int, w *scratch) {
	r := &s.schur.rows[i]
	r.m.Zero()
	for _, u := range r.uses {
		k := &s.cones[u.cone]
		t := &k.terms[u.term]
		if k.sparse {
			s.assembleSparse(i, k, t, w)
			continue
		}
		for j := range k.terms {
			other := &k.terms[j]
			if column, stored := s.schur.place(i, other.group); stored {
				w.kronecker.Add(&r.m, column, t.weight*other.weight, w.a.Mul(&t.p, &other.pt))
			}
		}
	}
	for j := range r.floor {
		if r.m.At(j, j) == 0 { // padding, or an unknown that appears nowhere
			r.m.Set(j, j, 1)
		}
		r.floor[j] = pivotFloor * r.m.At(j, j)
		if s.refine {
			r.m.Add(j, j, shift*r.m.At(j, j))
		}
	}
}

// place is the column of a group's block in row i. Blocks left of the diagonal are not stored.
func (f *schur) place(i, group int) (column int, stored bool) {
	if row := f.position[group]; row > i {
		return f.rows[i].column(row), true
	}
	return 0, f.position[group] == i
}

// assembleSparse adds ⟨F_a, W F_b W⟩ for the unknowns a of term t: cell by cell when F_a has
// few, and otherwise through the dense W F_a W.
func (s *solver) assembleSparse(i int, k *cone, t *term, w *scratch) {
	r := &s.schur.rows[i]
	for _, a := range t.unknowns {
		if k.nonzeros > 1000 && s.cancelled() {
			return
		}
		cells := len(a.cells)
		viaDense := 4*(cells-1)*k.nonzeros > min(2*cells, k.size)*k.size*k.size/8+k.size*k.size
		if viaDense {
			k.sandwich(a, w)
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
				case viaDense:
					row[b.index] += b.inner(&w.a)
				default:
					row[b.index] += k.pairing(a, b)
				}
			}
		}
	}
}

func (k *cone) pairing(a, b coefficient) float64 {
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

// sandwich sets w.a = W F W, from the rows in which F has entries.
func (k *cone) sandwich(f coefficient, w *scratch) {
	if len(w.slot) < k.size {
		w.slot = make([]int, k.size)
	}
	used := 0
	for _, c := range f.cells {
		for _, row := range [...]int{c.row, c.col} {
			if w.slot[row] == 0 {
				used++
				w.slot[row] = used
			}
		}
	}
	rows, fw := w.b.Shape(used, k.size).Zero(), w.c.Shape(used, k.size).Zero()
	for _, c := range f.cells {
		dense.Axpy(c.value, k.w.Row(c.col), fw.Row(w.slot[c.row]-1))
		dense.Axpy(c.value, k.w.Row(c.row), fw.Row(w.slot[c.col]-1))
	}
	for row, slot := range w.slot[:k.size] {
		if slot > 0 {
			copy(rows.Row(slot-1), k.w.Row(row))
			w.slot[row] = 0
		}
	}
	w.a.MulT(rows, fw)
}
