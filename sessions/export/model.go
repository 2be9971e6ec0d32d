package export

import (
	"lqtui/core/ident"
	"lqtui/internal/linear"
)

// model is the fit z(k+1) = A(k)z(k) + B(k)(u(k) − ū(k)) + offset(k). It has an entry for each step of the period,
// or else of the horizon. The zero value stands for a design that used no data, or a compact model.
type model struct {
	A [][][]float64 `json:"A,omitempty"`
	B [][][]float64 `json:"B,omitempty"`
	// Offset is zero unless the fit has a constant term. The design leaves it out.
	Offset [][]float64 `json:"offset,omitempty"`
}

// fitLayout is that of the fit's z, with which that of the gains begins.
func (c *controller) fitLayout() linear.Layout {
	return linear.Layout{States: c.n, Inputs: c.m, PastStates: c.history, PastInputs: c.history}
}

// fitted has any disturbances among the measured signals, where they stay as they are.
func (c *controller) fitted() ident.Model {
	return c.fit.Predictor().Measuring(len(c.disturbances)).Model()
}

func (c *controller) model() model {
	var fitted model
	if c.fit == nil {
		return fitted
	}
	size, offsets := c.fitLayout().Size(), c.fit.Predictor().Offsets
	for k, e := range c.fitted() {
		offset := make([]float64, size)
		if offsets != nil {
			copy(offset, offsets[k%len(offsets)])
		}
		fitted.A = append(fitted.A, columns(e, 0, size))
		fitted.B = append(fitted.B, columns(e, size, size+c.m))
		fitted.Offset = append(fitted.Offset, offset)
	}
	return fitted
}

func (m model) arrays() []array {
	if m.A == nil {
		return nil
	}
	return []array{matrixSeries("A", m.A), matrixSeries("B", m.B), vectorSeries("offset", m.Offset)}
}
