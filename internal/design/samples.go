package design

import (
	"context"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/internal/law"
	"lqtui/internal/linear"
)

// Samples is a [Model] whose state is made of samples: the measured signals, and any history. The law acts on that
// very state, and has sums for integral action.
type Samples struct {
	Predictor *ident.Predictor
	// Sizes are typical ones of the measured signals and the inputs.
	Sizes []float64
}

// Tabulated is the predictor for matrices [A B] whose whole state is measured.
func Tabulated(model lq.Model) *ident.Predictor {
	n, m := model.Dims()
	return &ident.Predictor{Layout: ident.Layout{States: n, Inputs: m}, Rows: model}
}

// System implements [Model].
func (s Samples) System() linear.System { return s.Predictor.System() }

func (s Samples) resting() plan.Plant { return plan.Plant{Predictor: s.Predictor, Sizes: s.Sizes} }

func (s Samples) program(t *Task, integralWeights []float64) (lq.Model, lq.Cost) {
	return lq.WithSums(s.Predictor.Model(), t.Integral[:len(integralWeights)]),
		t.Cost.WithHistory(s.Predictor.History).WithSums(integralWeights)
}

func (s Samples) realise(ctx context.Context, d *Design) error {
	f, t, history := d.Law, d.Task, s.Predictor.History
	f.Gains, f.History = d.Gains, law.History{PastStates: history, PastInputs: history}
	if history > 0 && t.Steady && t.Wish.Given != nil {
		f.Resting = d.plant().RestingInput()
	}
	n, m := t.Dims()
	weights := make([]float64, m)
	for i := range weights {
		weights[i] = t.Cost.At(0).At(n+i, n+i)
	}
	f.Sums = law.Sums{
		States: t.Integral, Through: law.ActsThrough(f.Gains[0], len(t.Integral), weights), Timid: t.Outdated,
	}
	return ctx.Err()
}
