package law

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/matrix"
)

// TakeOver implements [Run]. The law takes the plant to have rested there, so an observer finds the load that explains
// it, and the sums take up what they can of the input. Any bump that is left is added to the input, and fades. An input
// beyond its limit is taken to have been clipped.
func (r *FeedbackRun) TakeOver(x, u []float64) {
	f, nominal := r.law, r.nominalNow()
	r.started = false
	r.deviate(x, nominal)
	u = slices.Clone(u) // it may be the last step's result
	f.clip(u)
	r.z, r.started = f.resting(r.deviation, floats.SubTo(r.applied, u, nominal.U)), true
	clear(r.bump)
	if copy(r.last, u); r.ahead != nil { // whatever the model misses of that rest is a lasting error
		r.expect(f.Lookahead.Model, r.ahead.expected)
		floats.SubTo(r.ahead.miss, r.deviation, r.ahead.expected)
		r.ahead.foreseen = false
	}
	if sums := len(f.Sums.States); sums > 0 {
		r.want(nominal)
		addProduct(r.z[len(r.z)-sums:], f.SumsFor(r.K), floats.SubTo(r.u, u, r.wanted))
	}
	r.want(nominal)
	floats.SubTo(r.bump, u, r.wanted)
}

// SumsFor takes a change of the input at step k to the sums that come nearest to making it. With spare inputs, what
// they leave is a neutral change, so the plant stays on its targets as that fades.
func (f *Feedback) SumsFor(k int) *mat.Dense {
	m, sums, size := f.Inputs, len(f.Sums.States), f.Layout().Size()
	changes := mat.NewDense(m, sums+len(f.Neutral), nil)
	changes.Copy(f.Gain(k).Slice(0, m, size-sums, size))
	for at, move := range f.Neutral {
		changes.SetCol(sums+at, f.Lacks(move, k))
	}
	return matrix.LeastNormColumns(changes, matrix.Identity(m, m)).Slice(0, sums, 0, m).(*mat.Dense)
}
