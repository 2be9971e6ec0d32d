package ident

import (
	"context"
	"math"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// regression holds the samples of one phase for a fit with history, as a triangular factor L of their Gram
// matrix. Its rows are the regressors, newest first, and then what they are to predict:
//
//	1, u(k), y(k), u(k−1), y(k−1), …, u(k−h), y(k−h), y(k+1)
//
// A shorter history is therefore a leading part of a longer one.
type regression struct {
	Layout
	samples int
	// factor has the samples that have not been folded into L yet to its right.
	factor  dense.Mat
	pending int
}

// foldEvery is how many samples are folded into the factor at once, which bounds the memory.
const foldEvery = 512

// regressors is the number of rows before y(k+1) for a history of h.
func (l Layout) regressors(h int) int { return 1 + (h+1)*(l.States+l.Inputs) }

func (l Layout) rows() int { return l.regressors(l.History) + l.States }

// signalOf gives the lag of a regressor's row, and its signal: a state, or n plus the number of an input.
func (l Layout) signalOf(row int) (lag, signal int) {
	p := l.States + l.Inputs
	return (row - 1) / p, ((row-1)%p + l.States) % p
}

// positionOf gives the position of a regressor in [z; u].
func (l Layout) positionOf(row int) int {
	lag, signal := l.signalOf(row)
	if signal < l.States {
		return l.general().State(lag) + signal
	}
	return l.general().Input(lag) + signal - l.States
}

func newRegression(layout Layout, room int) *regression {
	rows := layout.rows()
	return &regression{Layout: layout, factor: dense.New(rows, rows+max(1, min(room, foldEvery)))}
}

// add takes step t of a run. Samples from before the run's start count as zero.
func (r *regression) add(run Run, t int) {
	n, m, column := r.States, r.Inputs, r.factor.Rows+r.pending
	r.factor.Set(0, column, 1)
	for lag := range min(r.History, t) + 1 {
		row := r.regressors(lag - 1)
		for i, v := range run.U[(t-lag)*m : (t-lag+1)*m] {
			r.factor.Set(row+i, column, v)
		}
		for i, v := range run.X[(t-lag)*n : (t-lag+1)*n] {
			r.factor.Set(row+m+i, column, v)
		}
	}
	for i, v := range run.X[(t+1)*n : (t+2)*n] {
		r.factor.Set(r.factor.Rows-n+i, column, v)
	}
	r.samples++
	r.pending++
	if column+1 == r.factor.Cols {
		r.fold()
	}
}

func (r *regression) fold() *regression {
	r.factor.Triangulate(r.factor.Rows)
	for i := range r.factor.Rows {
		clear(r.factor.Row(i)[i+1:])
	}
	r.pending = 0
	return r
}

// merged is the regression of the samples of all the parts.
func merged(parts []*regression) *regression {
	rows := parts[0].factor.Rows
	all := &regression{Layout: parts[0].Layout, factor: dense.New(rows, rows*len(parts))}
	for at, part := range parts {
		all.samples += part.samples
		for i := range rows {
			copy(all.factor.Row(i)[at*rows:], part.factor.Row(i)[:rows])
		}
	}
	return all.fold()
}

// usable calls f with each sample of phase k that has a history of h behind it. Without a period every
// step needs a model, so the first ones make do with the history that they have.
func (e *Ensemble) usable(k, h int, f func(run Run, t int)) {
	e.Each(k, func(run, t int, _, _, _ []float64) {
		if t >= h || e.Period == 0 {
			f(e.Runs[run], t)
		}
	})
}

// countUsable is the number of samples that usable gives.
func (e *Ensemble) countUsable(k, h int) int {
	count := 0
	for _, run := range e.Runs {
		steps := run.Steps(e.States, e.Inputs)
		if e.Period == 0 {
			count += min(1, max(0, steps-k))
			continue
		}
		before := func(t int) int { return (t - k + e.Period - 1) / e.Period }
		count += max(0, before(steps)-before(h))
	}
	return count
}

func (e *Ensemble) layout(h int) Layout { return Layout{e.States, e.Inputs, h} }

// regressions cuts the samples of phase k into consecutive parts of equal size.
func (e *Ensemble) regressions(ctx context.Context, k, h, parts int) []*regression {
	count, taken := e.countUsable(k, h), 0
	all := make([]*regression, parts)
	for i := range all {
		all[i] = newRegression(e.layout(h), count/parts+1)
	}
	cancelled := false
	e.usable(k, h, func(run Run, t int) {
		if taken%foldEvery == 0 {
			cancelled = ctx.Err() != nil
		}
		if !cancelled {
			all[taken*parts/count].add(run, t)
		}
		taken++
	})
	for _, part := range all {
		part.fold()
	}
	return all
}

func (e *Ensemble) regression(ctx context.Context, k, h int) *regression {
	return e.regressions(ctx, k, h, 1)[0]
}

// exactness is the relative size of a residual that rounding can explain. Records with very few digits are
// noisy, and not exact.
func (e *Ensemble) exactness() float64 {
	const margin, coarsest = 10, 1e-4
	return max(exactMisfit, min(margin*e.Precision, coarsest))
}

// sieve finds which rows add something to those before them, by Gram-Schmidt.
type sieve struct {
	rest  dense.Mat
	sizes []float64
	done  []bool
}

func (r *regression) sieve() *sieve {
	count := r.regressors(r.History)
	s := &sieve{sizes: make([]float64, count), done: make([]bool, count)}
	matrix.Block(&s.rest, &r.factor, 0, 0, count, count)
	for i := range s.sizes {
		s.sizes[i] = matrix.Norm(s.rest.Row(i))
	}
	return s
}

// share is how much of a row the rows taken so far do not explain.
func (s *sieve) share(row int) float64 {
	return matrix.Norm(s.rest.Row(row)) / max(s.sizes[row], math.SmallestNonzeroFloat64)
}

// take adds a row to those that explain the others, unless its share is below the tolerance.
func (s *sieve) take(row int, tolerance float64) bool {
	s.done[row] = true
	if !(s.share(row) > tolerance) {
		return false
	}
	direction := s.rest.Row(row)
	matrix.Scale(direction, 1/matrix.Norm(direction))
	for i, done := range s.done {
		if !done {
			dense.Axpy(-dense.Dot(direction, s.rest.Row(i)), direction, s.rest.Row(i))
		}
	}
	return true
}

// independent lists the regressors that are not combinations of newer ones. On exact data a history that is
// longer than the plant needs has such combinations, and leaving them out gives the fit of the shortest
// history. Within one lag, the most telling signals are taken first.
func (r *regression) independent(tolerance float64) []int {
	s := r.sieve()
	var kept []int
	if s.take(0, tolerance) {
		kept = append(kept, 0)
	}
	for lag := range r.History + 1 {
		for range r.States + r.Inputs {
			best, most := -1, -1.0
			for row := r.regressors(lag - 1); row < r.regressors(lag); row++ {
				if !s.done[row] && (best < 0 || s.share(row) > most) {
					best, most = row, s.share(row)
				}
			}
			if s.take(best, tolerance) {
				kept = append(kept, best)
			}
		}
	}
	return kept
}

// excitation gives the least share of any input, up to a lag, that what came before it does not explain. It is
// zero for an input that repeats itself within the history, or that follows the outputs.
func (r *regression) excitation(lags int, tolerance float64) (share float64, input int) {
	s := r.sieve()
	share = 1
	s.take(0, tolerance)
	for lag := lags; lag >= 0; lag-- {
		first := r.regressors(lag - 1)
		for i := range r.States {
			s.take(first+r.Inputs+i, tolerance)
		}
		for i := range r.Inputs {
			if own := s.share(first + i); own < share {
				share, input = own, i
			}
			s.take(first+i, tolerance)
		}
	}
	return share, input
}

// reduced is the triangular factor of some regressors, followed by y(k+1).
func (r *regression) reduced(rows []int) *dense.Mat {
	all := r.factor.Rows
	a := dense.New(len(rows)+r.States, all)
	for i, row := range rows {
		copy(a.Row(i), r.factor.Row(row)[:all])
	}
	for i := range r.States {
		copy(a.Row(len(rows)+i), r.factor.Row(all - r.States + i)[:all])
	}
	a.Triangulate(a.Rows)
	for i := range a.Rows {
		clear(a.Row(i)[i+1:])
	}
	return &a
}
