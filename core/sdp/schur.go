package sdp

import (
	"lqtui/internal/dense"
)

// factorSchur forms and factors Ã*Ã a block row at a time. While a row is in cache it also takes
// its part in the forward substitution for the predictor. It fails only when cancelled.
func (s *solver) factorSchur() bool {
	s.setPredictorRHS()
	if s.useQR {
		return s.factorQR()
	}
	f, stop := &s.schur, s.cancelled
	run := func(worker, lane int) {
		arena := &f.storage[lane]
		from, to := f.lane(lane)
		for i := from; i < to && !stop(); i++ {
			r := &f.rows[i]
			if r.v == nil {
				r.m, r.v, r.floor = arena.Mat(r.m.Rows, r.m.Cols), arena.Vector(r.m.Cols), arena.Vector(r.m.Rows)
			}
			if i+1 < to {
				s.prefetchRow(i + 1)
			}
			s.assemble(i, &s.scratch[worker])
			f.downdate(i, stop)
			r.m.Eliminate(r.floor, stop)
			f.forward(i, s.rhs)
		}
	}
	f.team.Do(f.workers, 2, run)
	run(0, 2)
	switch {
	case stop():
		return false
	case s.needsRefinement():
		s.refine = true
		return s.factorSchur()
	}
	return true
}

// prefetchRow asks for block row i and for what it is assembled from.
func (s *solver) prefetchRow(i int) {
	const maxPrefetched = 4 // covers a chain; more would evict the row in use
	r := &s.schur.rows[i]
	r.m.Prefetch()
	for _, u := range r.uses[:min(len(r.uses), maxPrefetched)] {
		terms := s.cones[u.cone].terms
		for t := range min(len(terms), maxPrefetched) {
			terms[t].p.Prefetch()
			terms[t].pt.Prefetch()
		}
	}
}

// downdate subtracts the eliminated rows above from row i.
func (f *schur) downdate(i int, stop func() bool) {
	r := &f.rows[i]
	for _, e := range r.earlier {
		above := &f.rows[e.row]
		r.m.Downdate(0, r.m.Rows, &above.m, e.column, e.column, stop)
		for _, b := range above.later {
			if b.row > i {
				r.m.Downdate(r.column(b.row), f.rows[b.row].m.Rows, &above.m, e.column, b.column, stop)
			}
		}
	}
}

// solve sets x to the solution for b, by the factor.
func (f *schur) solve(x, b []float64) {
	forward := func(_, lane int) {
		from, to := f.lane(lane)
		for i := from; i < to; i++ {
			f.rows[min(i+2, to-1)].m.Prefetch()
			f.forward(i, b)
		}
	}
	f.team.Do(f.workers, 2, forward)
	forward(0, 2)
	f.backward(x)
}

// forward takes block row i's part in the forward substitution for b.
func (f *schur) forward(i int, b []float64) {
	r := &f.rows[i]
	n := r.m.Rows
	copy(r.v[:n], b[r.offset:])
	clear(r.v[n:])
	for _, e := range r.earlier {
		dense.Axpy(1, f.rows[e.row].v[e.column:e.column+n], r.v)
	}
	r.m.Forward(r.v)
}

// backward completes a forward substitution to the solution x.
func (f *schur) backward(x []float64) {
	backward := func(_, lane int) {
		from, to := f.lane(lane)
		for i := to - 1; i >= from; i-- {
			r := &f.rows[i]
			f.rows[max(i-2, from)].m.Prefetch()
			for _, l := range r.later {
				below := &f.rows[l.row]
				copy(r.v[l.column:], below.v[:below.m.Rows])
			}
			r.m.Backward(r.v)
			copy(x[r.offset:], r.v[:r.count])
		}
	}
	backward(0, 2)
	f.team.Do(f.workers, 2, backward)
}
