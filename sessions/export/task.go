package export

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/sessions/report"
)

// task is what a controller is to do and within what limits, in the plant's units. What does not apply is nil.
type task struct {
	// Period is the number of steps after which the controller repeats, or 0 if it ends.
	Period     int         `json:"period"`
	XTarget    [][]float64 `json:"x_target,omitempty"`
	UTarget    [][]float64 `json:"u_target,omitempty"`
	UMin       []float64   `json:"u_min,omitempty"`
	UMax       []float64   `json:"u_max,omitempty"`
	XMin       []float64   `json:"x_min,omitempty"`
	XMax       []float64   `json:"x_max,omitempty"`
	Integrated []string    `json:"integrated,omitempty"`
	// Turns has the length of each measured signal's turn, or 0 for one that is no angle.
	Turns    []float64 `json:"turns,omitempty"`
	SetPoint *setPoint `json:"set_point,omitempty"`
}

// setPoint gives the nominal motion for any targets r: x̄(k) = XOffset[k] + XSlope[k]·r, and likewise ū(k).
type setPoint struct {
	States  []int         `json:"-"`
	Names   []string      `json:"targets"`
	XOffset [][]float64   `json:"x_offset"`
	UOffset [][]float64   `json:"u_offset"`
	XSlope  [][][]float64 `json:"x_slope"`
	USlope  [][][]float64 `json:"u_slope"`
}

func (c *controller) task() task {
	t := task{SetPoint: c.setPoint(), Turns: c.feedback.Turns}
	if c.Controller.Periodic {
		t.Period = c.horizon
	}
	if c.targeted != nil {
		t.XTarget, t.UTarget = c.samples(c.target(), c.horizon)
	}
	t.UMin, t.UMax = bounds(c.Controller.Limits)
	t.XMin, t.XMax = bounds(c.stateLimits)
	for _, state := range c.Controller.Integrated {
		t.Integrated = append(t.Integrated, c.states[state])
	}
	return t
}

// target is the desired motion, in the plant's units.
func (c *controller) target() lq.Motion {
	return c.Evaluation.Center.Plus(1, c.Evaluation.Course.Target, c.n, c.m)
}

// bounds lists the ends of some limits, or none. The largest double stands for a bound that is open, since
// neither JSON nor a header with no includes can write an infinity.
func bounds(limits []lq.Range) (low, high []float64) {
	for _, limit := range limits {
		low = append(low, max(limit.Low, -math.MaxFloat64))
		high = append(high, min(limit.High, math.MaxFloat64))
	}
	return low, high
}

// setPoint is nil unless the target can be changed during a run.
func (c *controller) setPoint() *setPoint {
	given := c.Controller.SetPoint
	if given == nil {
		return nil
	}
	s := &setPoint{States: given.States}
	s.Names = each(given.States, func(state int) string { return c.states[state] })
	s.XOffset, s.UOffset = c.samples(given.Offset, c.horizon)
	for k := range c.horizon {
		x, u := mat.NewDense(c.n, len(given.Slopes), nil), mat.NewDense(c.m, len(given.Slopes), nil)
		for i, slope := range given.Slopes {
			point := slope.At(k, c.n, c.m)
			x.SetCol(i, point.X)
			u.SetCol(i, point.U)
		}
		s.XSlope = append(s.XSlope, report.Rows(x))
		s.USlope = append(s.USlope, report.Rows(u))
	}
	return s
}

func (t task) arrays() []array {
	arrays := []array{integerArray("period", t.Period)}
	if t.XTarget != nil {
		arrays = append(arrays, vectorSeries("x_target", t.XTarget), vectorSeries("u_target", t.UTarget))
	}
	if t.UMin != nil {
		arrays = append(arrays, vectorArray("u_min", t.UMin), vectorArray("u_max", t.UMax))
	}
	if t.XMin != nil {
		arrays = append(arrays, vectorArray("x_min", t.XMin), vectorArray("x_max", t.XMax))
	}
	if t.Turns != nil {
		arrays = append(arrays, vectorArray("turns", t.Turns))
	}
	if s := t.SetPoint; s != nil {
		arrays = append(arrays, vectorSeries("x_offset", s.XOffset), vectorSeries("u_offset", s.UOffset),
			matrixSeries("x_slope", s.XSlope), matrixSeries("u_slope", s.USlope))
	}
	return arrays
}
