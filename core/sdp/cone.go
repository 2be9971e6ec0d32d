package sdp

import (
	"cmp"
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// cone is one inequality with its share of the iterate. The Nesterov-Todd scaling G makes
// slack and multiplier the same diagonal matrix, G'SG = G⁻¹ZG⁻ᵀ = Λ, and directions are
// kept in those coordinates, where they are well conditioned however near the boundary.
type cone struct {
	size     int
	sparse   bool
	constant dense.Mat
	terms    []term
	nonzeros int
	full     []*coefficient
	slack0   float64 // S₀ = slack0·I

	gt       dense.Mat // G'
	g, w     dense.Mat // G and GG', kept for sparse cones only
	lambda   []float64
	residual dense.Mat // G'(C + A(y) − S)G
	ds, dz   dense.Mat // before a direction is found, dz holds the right side h of ds + dz = h
	best     dense.Mat // Z = best'best at the best iterate

	search, lead dense.Mat // the images under Ã of two vectors of a refinement
}

// term is one group's part in a cone.
type term struct {
	group, offset int
	// A congruence is weight·T'YT, and weight·P'YP in scaled coordinates, with P = TG.
	weight   float64
	t, p, pt dense.Mat
	// multiple, if set, stands in for those.
	multiple *multiple
	// A sparse term lists its coefficient matrices instead.
	unknowns []coefficient
	adjoint  [2][]float64
}

// adjointSlot names the two vectors A*(·) that a term can hold at once.
type adjointSlot int

const (
	ofDual adjointSlot = iota
	ofTarget
)

// coefficient is one unknown's sparse matrix Σ value·(e_row e_col' + e_col e_row').
type coefficient struct {
	index int
	cells []cell
	full  *products // nil unless the matrix is one of a few that fill their cone
}

type cell struct {
	row, col int
	value    float64
}

func (k *cone) build(in *storage, s *solver, l *LMI) {
	n, arena, adjoints := l.Size, &in.iterate, &in.adjoints
	k.size, k.sparse, k.nonzeros, k.lambda = n, len(l.Congruences) == 0, len(l.Entries), arena.Vector(n)
	for _, m := range []*dense.Mat{&k.constant, &k.gt, &k.residual, &k.ds, &k.dz} {
		*m = arena.Mat(n, n)
	}
	k.best = in.multipliers.Mat(n, n)
	if l.Constant != nil {
		matrix.LoadSym(&k.constant, l.Constant)
	}
	k.terms = make([]term, len(l.Congruences))
	for i, c := range l.Congruences {
		order := s.problem.Groups[c.Group].Order
		k.terms[i] = term{
			group: c.Group, weight: c.Weight, t: arena.Mat(order, n), p: arena.Mat(order, n), pt: arena.Mat(n, order),
		}
		for r := range order {
			copy(k.terms[i].t.Row(r), c.T.RawRowView(r))
		}
	}
	for _, m := range l.Multiples {
		k.terms = append(k.terms, newMultiple(arena, m))
	}
	if k.sparse {
		k.g, k.w, k.terms = arena.Mat(n, n), arena.Mat(n, n), sparseTerms(l.Entries)
		k.findFull()
	}
	for i := range k.terms {
		t := &k.terms[i]
		count := len(s.problem.Groups[t.group].Objective)
		if k.sparse {
			count = len(t.unknowns)
		}
		t.offset, t.adjoint = s.offset[t.group], [2][]float64{adjoints.Vector(count), adjoints.Vector(count)}
	}
}

func sparseTerms(entries []Entry) []term {
	entries = slices.Clone(entries)
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Or(a.Group-b.Group, a.Index-b.Index) })
	cells := make([]cell, len(entries))
	var terms []term
	first := 0
	for i, e := range entries {
		cells[i] = cell{e.Row, e.Col, e.Value}
		if e.Row == e.Col {
			cells[i].value /= 2
		}
		if i+1 < len(entries) && entries[i+1].Group == e.Group && entries[i+1].Index == e.Index {
			continue
		}
		if len(terms) == 0 || terms[len(terms)-1].group != e.Group {
			terms = append(terms, term{group: e.Group})
		}
		t := &terms[len(terms)-1]
		t.unknowns = append(t.unknowns, coefficient{index: e.Index, cells: cells[first : i+1]})
		first = i + 1
	}
	return terms
}

// prefetch asks for the iterate, and if it is to move, for the problem's data too.
func (k *cone) prefetch(data bool) {
	for _, m := range [...]*dense.Mat{&k.gt, &k.residual, &k.ds, &k.dz} {
		m.Prefetch()
	}
	for i := range k.terms {
		k.terms[i].p.Prefetch()
		k.terms[i].pt.Prefetch()
		if data {
			k.terms[i].t.Prefetch()
		}
	}
	if data {
		k.constant.Prefetch()
	}
}

// add adds A(y) to dst. It uses w.a and w.b.
func (k *cone) add(dst *dense.Mat, y []float64, w *scratch) {
	for i := range k.terms {
		t := &k.terms[i]
		if t.multiple != nil {
			dense.Axpy(y[t.offset], t.multiple.matrix.Data, dst.Data)
		} else if !k.sparse {
			dst.AddMulT(t.weight, &t.t, w.b.Mul(unpack(&w.a, t.t.Rows, y[t.offset:]), &t.t))
		}
		for _, u := range t.unknowns {
			for _, c := range u.cells {
				dst.Add(c.row, c.col, c.value*y[t.offset+u.index])
				dst.Add(c.col, c.row, c.value*y[t.offset+u.index])
			}
		}
	}
}

// addScaled adds G'A(y)G to dst. It uses w.a, w.b and w.c.
func (k *cone) addScaled(dst *dense.Mat, y []float64, w *scratch) {
	if k.sparse {
		k.add(w.c.Shape(k.size, k.size).Zero(), y, w)
		dst.AddMulT(1, &k.g, w.b.Mul(&w.c, &k.g))
		return
	}
	for i := range k.terms {
		t := &k.terms[i]
		if t.multiple != nil {
			dense.Axpy(y[t.offset], t.multiple.scaled.Data, dst.Data)
			continue
		}
		dst.AddMulT(t.weight, &t.p, w.b.Mul(unpack(&w.a, t.p.Rows, y[t.offset:]), &t.p))
	}
}

// takeAdjoint stores A*(G m G') in the terms. It uses w.a and w.b.
func (k *cone) takeAdjoint(which adjointSlot, m *dense.Mat, w *scratch) {
	if k.sparse {
		w.a.Mul(&k.g, w.b.Mul(m, &k.gt))
	}
	for i := range k.terms {
		t := &k.terms[i]
		if t.multiple != nil {
			t.adjoint[which][0] = dense.Dot(t.multiple.scaled.Data, m.Data)
		} else if !k.sparse {
			pack(t.adjoint[which], t.weight, w.a.Mul(&t.p, w.b.Mul(m, &t.pt)))
		}
		for j, u := range t.unknowns {
			t.adjoint[which][j] = u.inner(&w.a)
		}
	}
}

// inner is ⟨F, m⟩.
func (u coefficient) inner(m *dense.Mat) float64 {
	sum := 0.0
	for _, c := range u.cells {
		sum += c.value * (m.At(c.row, c.col) + m.At(c.col, c.row))
	}
	return sum
}

func (t *term) scatter(v []float64, which adjointSlot) {
	if t.unknowns == nil {
		dense.Axpy(1, t.adjoint[which], v[t.offset:])
	}
	for j, u := range t.unknowns {
		v[t.offset+u.index] += t.adjoint[which][j]
	}
}

// unpack fills m from a packed upper triangle.
func unpack(m *dense.Mat, order int, y []float64) *dense.Mat {
	data, ld := m.Shape(order, order).Zero().Data, m.Stride
	for i := range order {
		for j, v := range y[:order-i] {
			data[i*ld+i+j], data[(i+j)*ld+i] = v, v
		}
		y = y[order-i:]
	}
	return m
}

// pack is weight times the adjoint of unpack.
func pack(dst []float64, weight float64, m *dense.Mat) {
	data, ld := m.Data, m.Stride
	for i := range m.Rows {
		row := data[i*ld+i : i*ld+m.Rows]
		for j, v := range row {
			dst[j] = weight * (v + data[(i+j)*ld+i])
		}
		dst[0] /= 2
		dst = dst[len(row):]
	}
}
