package law

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
)

// activeSet minimises ‖v‖² subject to low ≤ free + Mv ≤ high, by a dual active-set method (Arnström, Bemporad and
// Axehill, 2022). Row j·signals + s of M is that of signal s, j steps ahead. With A the rows that bind, each turned to
// point into its range, v = A'λ for multipliers λ ≥ 0. Each iteration corrects λ by the residuals that v really leaves,
// so rounding does not add up.
type activeSet struct {
	law *Feedback
	// free is each row's value with no correction, and growth each step's factor on its effects.
	free, growth []float64
	// side is 1 for a row that is held at its low end, −1 at its high end, and otherwise 0. active lists the held rows.
	side   []int8
	active []int
	// factor holds L and D of AA' + slack = LDL', row after row, with D on the diagonal.
	factor, multipliers, step, v []float64

	// k is the present step, and steps the number that have rows.
	k, steps   int
	iterations int
	unfinished bool
}

const (
	// Tolerance is how far a row may miss, as a share of the sizes that went into it.
	Tolerance = 1e-11
	// LeastPivot is a share of a row's squared length. It stands in for the zero of a row that depends on the others.
	// The step is then a long one, until another row leaves.
	LeastPivot = 1e-12
	// Refinements is the most whole steps in a row that are spent on rounding.
	Refinements = 3
)

func newActiveSet(f *Feedback) activeSet {
	l := f.Lookahead
	rows, room := l.Steps*len(l.Watched), l.Room()
	a := activeSet{
		law: f, free: make([]float64, rows), side: make([]int8, rows), active: make([]int, 0, room),
		factor: make([]float64, room*(room+1)/2), multipliers: make([]float64, room), step: make([]float64, room),
		v: make([]float64, l.Steps*f.Inputs),
	}
	for j := range l.Steps {
		a.growth = append(a.growth, math.Pow(l.Growth, float64(j)))
	}
	return a
}

// row gives a row's effects, up to its last nonzero one, with their factor and its signal.
func (a *activeSet) row(row int) (effects []float64, factor float64, w *Watched) {
	l := a.law.Lookahead
	j, s := row/len(l.Watched), row%len(l.Watched)
	return l.Effects[a.law.phase(a.k+j)][s][(l.Steps-1-j)*a.law.Inputs:], a.growth[j], &l.Watched[s]
}

// lower is row i of the factor.
func (a *activeSet) lower(i int) []float64 { return a.factor[i*(i+1)/2:][:i+1] }

// short is how far a row is outside the given side of its range, or outside either if that is 0. It gives the side too.
func (a *activeSet) short(row int, side int8) (float64, int8) {
	effects, factor, w := a.row(row)
	value := a.free[row]
	if len(a.active) > 0 {
		value += factor * dense.Dot(effects, a.v)
	}
	if side > 0 || side == 0 && value < w.Low {
		return w.Low - value, 1
	}
	return value - w.High, -1
}

// solve starts from the rows that were held a step ago.
func (a *activeSet) solve(k, steps int) {
	a.k, a.steps, a.iterations = k, steps, 0
	a.shift()
	for refined := 0; ; a.iterations++ {
		size := floats.Norm(a.v, math.Inf(1))
		if settled := a.residuals(size); settled || refined == Refinements {
			row, side, short := a.worst(size)
			if a.unfinished = row >= 0; row < 0 || len(a.active) == cap(a.active) {
				return
			}
			a.step[len(a.active)], refined = short, 0
			a.add(row, side)
		}
		if a.unfinished = true; a.iterations == a.law.Lookahead.Iterations() {
			return
		}
		if refined++; !a.advance() {
			refined = 0
		}
	}
}

// shift holds each row a step nearer, with no multiplier yet.
func (a *activeSet) shift() {
	signals, before := len(a.law.Lookahead.Watched), a.active
	copy(a.side, a.side[signals:])
	clear(a.side[(a.law.Lookahead.Steps-1)*signals:])
	clear(a.side[a.steps*signals:])
	clear(a.v)
	a.active = a.active[:0]
	for _, row := range before {
		if row -= signals; row >= 0 && a.side[row] != 0 {
			a.add(row, a.side[row])
		}
	}
}

func (a *activeSet) tolerance(row int, w *Watched, size float64) float64 {
	return Tolerance * (math.Abs(a.free[row]) + w.Scale*size)
}

// residuals sets step to those of the held rows, and reports whether all are negligible.
func (a *activeSet) residuals(size float64) (settled bool) {
	settled = true
	for i, row := range a.active {
		_, _, w := a.row(row)
		short, _ := a.short(row, a.side[row])
		a.step[i] = short - w.Slack*a.multipliers[i]
		settled = settled && math.Abs(a.step[i]) <= a.tolerance(row, w, size)
	}
	return settled
}

// worst finds the row that is furthest outside its range, for its scale. It is −1 if there is none.
func (a *activeSet) worst(size float64) (worst int, side int8, short float64) {
	worst = -1
	watched, most := a.law.Lookahead.Watched, 0.0
	for row, held := range a.side[:a.steps*len(watched)] {
		if held != 0 {
			continue
		}
		w := &watched[row%len(watched)]
		if by, at := a.short(row, 0); by > most*w.Scale && by > a.tolerance(row, w, size) {
			worst, side, short, most = row, at, by, by/w.Scale
		}
	}
	return worst, side, short
}

// add holds a row, and gives the factor a row for it.
func (a *activeSet) add(row int, side int8) {
	last := len(a.active)
	effects, factor, w := a.row(row)
	own, length := a.lower(last), factor*factor*dense.Dot(effects, effects)
	for i, held := range a.active {
		others, theirs, _ := a.row(held)
		product := dense.Dot(effects[:min(len(effects), len(others))], others)
		own[i] = float64(side*a.side[held])*factor*theirs*product - dense.Dot(a.lower(i)[:i], own)
	}
	pivot := length + w.Slack
	for i := range last {
		entry := own[i] / a.lower(i)[i]
		pivot, own[i] = pivot-entry*own[i], entry
	}
	own[last] = max(pivot, LeastPivot*length+w.Slack)
	a.active, a.side[row], a.multipliers[last] = append(a.active, row), side, 0
}

// advance moves the multipliers so as to cancel the residuals. If one reaches zero on the way, it stops there, lets
// that row go, and reports false.
func (a *activeSet) advance() bool {
	step := a.step[:len(a.active)]
	for i := range step {
		step[i] -= dense.Dot(a.lower(i)[:i], step)
	}
	for i := range step {
		step[i] /= a.lower(i)[i]
	}
	for i := len(step) - 1; i > 0; i-- {
		dense.Axpy(-step[i], a.lower(i)[:i], step)
	}
	share, blocking := 1.0, -1
	for i, change := range step {
		if a.multipliers[i]+share*change < 0 {
			share, blocking = -a.multipliers[i]/change, i
		}
	}
	for i, row := range a.active {
		effects, factor, _ := a.row(row)
		a.multipliers[i] = max(0, a.multipliers[i]+share*step[i])
		dense.Axpy(share*step[i]*factor*float64(a.side[row]), effects, a.v)
	}
	if blocking >= 0 {
		a.remove(blocking)
	}
	return blocking < 0
}

// remove lets a held row go. Its column of the factor passes to the later rows, as an update of rank one.
func (a *activeSet) remove(at int) {
	last, column, weight := len(a.active)-1, a.step, a.lower(at)[at]
	a.side[a.active[at]] = 0
	for i := at; i < last; i++ {
		from := a.lower(i + 1)
		column[i] = from[at]
		copy(a.lower(i), from[:at])
		copy(a.lower(i)[at:], from[at+1:])
		a.active[i], a.multipliers[i] = a.active[i+1], a.multipliers[i+1]
	}
	for j := at; j < last; j++ {
		before := a.lower(j)[j]
		pivot := before + weight*column[j]*column[j]
		gain := weight * column[j] / pivot
		a.lower(j)[j], weight = pivot, weight*before/pivot
		for i := j + 1; i < last; i++ {
			column[i] -= column[j] * a.lower(i)[j]
			a.lower(i)[j] += gain * column[i]
		}
	}
	if a.active = a.active[:last]; last == 0 {
		clear(a.v)
	}
}

// Nearest is the product Mv for the least v that keeps each of its entries within a limit.
func Nearest(rows *mat.Dense, limits []Watched) []float64 {
	count, size := rows.Dims()
	f := &Feedback{Estimator: Estimator{Inputs: size}, Policy: Policy{Lookahead: &Lookahead{
		Steps: 1, Roots: []*mat.Dense{rows}, Watched: limits, Growth: 1,
		Effects: [][][]float64{slices.Collect(slices.Chunk(rows.RawMatrix().Data, size))},
	}}}
	a, product := newActiveSet(f), make([]float64, count)
	a.solve(0, 1)
	addProduct(product, rows, a.v)
	return product
}
