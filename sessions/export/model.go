package export

// model is the fit z(k+1) = A(k)z(k) + B(k)(u(k) − ū(k)) + offset(k). It has an entry for each step of the period,
// or else of the horizon. The zero value stands for a design that used no data.
type model struct {
	A [][][]float64 `json:"A,omitempty"`
	B [][][]float64 `json:"B,omitempty"`
	// Offset is zero unless the fit has a constant term. The design leaves it out.
	Offset [][]float64 `json:"offset,omitempty"`
}

func (c *controller) model() model {
	var fitted model
	if c.fit == nil || c.compact != nil {
		return fitted
	}
	size, offsets := c.layout.Size(), c.fit.Predictor().Offsets
	for k, e := range c.fit.Predictor().Measuring(c.disturbances).Model() {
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
