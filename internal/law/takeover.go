package law

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/matrix"
)

// TakeOver implements [Run]. The law takes the plant to have rested there, so an observer finds the load that explains
// it, and the sums take up what they can of the input. Any bump that is left is added to the input, and fades.
func (r *FeedbackRun) TakeOver(x, u []float64) {
	f, nominal := r.law, r.nominalNow()
	r.started = false
	r.deviate(x, nominal)
	r.z, r.started = f.resting(r.deviation, floats.SubTo(r.applied, u, nominal.U)), true
	clear(r.bump)
	if sums := len(f.Sums.States); sums > 0 {
		r.want(nominal)
		addProduct(r.z[len(r.z)-sums:], f.SumsFor(r.K), floats.SubTo(r.u, u, r.wanted))
	}
	r.want(nominal)
	floats.SubTo(r.bump, u, r.wanted)
}

// SumsFor takes a change of the input at step k to the sums that come nearest to making it.
func (f *Feedback) SumsFor(k int) *mat.Dense {
	size := f.Layout().Size()
	gains := mat.DenseCopyOf(f.Gain(k).Slice(0, f.Inputs, size-len(f.Sums.States), size))
	return matrix.LeastNormColumns(gains, matrix.Identity(f.Inputs, f.Inputs))
}
