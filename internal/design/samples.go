package design

import (
	"context"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/plan"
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
	return t.wholeProgram(s.System(), integralWeights)
}

func (s Samples) realise(ctx context.Context, d *Design) error {
	d.realiseWhole(s.System())
	return ctx.Err()
}
