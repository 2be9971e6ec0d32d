package law

import (
	"gonum.org/v1/gonum/floats"

	"lqtui/internal/linear"
)

// Rates bound how far each input moves in a step. The bounds on the inputs themselves outrank them.
type Rates struct {
	// Most has a range for each u(k) − u(k−1), which holds 0.
	Most []linear.Range
	// Before is u(−1) for a start on the nominal motion. From any other, [History.Resting] moves it.
	Before []float64
}

// beginRates finds the input before step 0.
func (r *FeedbackRun) beginRates() {
	if f := r.law; f.Rates != nil {
		copy(r.last, f.Rates.Before)
		addProduct(r.last, f.Resting, r.deviation)
		f.clip(r.last)
	}
}

// limit brings the input within its rates and its bounds.
func (r *FeedbackRun) limit() {
	f := r.law
	for i := 0; f.Rates != nil && i < f.Inputs; i++ {
		most := f.Rates.Most[i]
		r.u[i] = min(max(r.u[i], r.last[i]+most.Low), r.last[i]+most.High)
	}
	f.clip(r.u)
}

// apply takes the input as given.
func (r *FeedbackRun) apply(nominal linear.Point) {
	floats.SubTo(r.applied, r.u, nominal.U)
	copy(r.last, r.u)
}
