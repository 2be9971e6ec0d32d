package tune

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/sessions/report"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
)

// setUpGainChart gives the chart of the gains its title and axis, and returns what makes its curves.
func (c *charts) setUpGainChart(ch *chart.Chart) func(trace) []chart.Series {
	p := c.Outcome().Problem
	input, several := p.Inputs[c.input%len(p.Inputs)], len(p.Inputs) > 1
	if c.byLag() {
		ch.Title = fmt.Sprintf("K(%d) by lag", c.gainStep())
		if p.Steady && p.Period == 1 {
			ch.Title = "K by lag"
		}
		ch.Title += widget.Unless(!several, " for "+input+" (g)")
		ch.XMin, ch.XMax, ch.ShowCursor, ch.SamplingTime = 0, 0, false, 0
		return c.lagCurves
	}
	ch.Title = "Gains, u = +Kx"
	if several {
		ch.Title = "Gains of " + input + " (g)"
	}
	if p.Steady {
		ch.Title += ", one period"
		ch.XMin, ch.XMax, ch.Cursor = 0, float64(p.Period), float64(c.gainStep())
	}
	return c.gainCurves
}

// observes reports whether the design has an observer.
func (c *charts) observes() bool { return c.Outcome().CompactFit() != nil }

// byLag reports whether the gains are charted against their lags, in place of steps.
func (c *charts) byLag() bool { return c.traces().own.layout.PastStates > 0 }

// listsGains reports whether there is one gain for each signal and all time, which a list shows better than a chart.
func (c *charts) listsGains() bool {
	return c.Outcome().Problem.Steady && len(c.Outcome().Design.Gains) == 1 && !c.byLag() && !c.observes()
}

// gainTable has a row of constant gains for each input, and then the ends of their 95% bands.
type gainTable struct {
	labels []string
	values []float64
}

func (c *charts) gainTable() gainTable {
	o := c.Outcome()
	t := gainTable{slices.Clone(o.Problem.Inputs), c.traces().own.gains}
	if !c.showsBands() {
		return t
	}
	t.values = slices.Concat(t.values, o.Spread.Low, o.Spread.High)
	for _, end := range []string{"95% low", "95% high"} {
		for _, input := range o.Problem.Inputs {
			t.labels = append(t.labels, end+widget.Unless(len(o.Problem.Inputs) == 1, " "+input))
		}
	}
	return t
}

func (c *charts) drawGainList(f *widget.Frame, box cell.Rect, focused bool) {
	const digits = 4
	t, names := c.gainTable(), slices.Clone(c.Outcome().Problem.States)
	for _, look := range c.memoryLooks() {
		names = append(names, look.Name)
	}
	gains := mat.NewDense(len(t.labels), len(names), t.values)
	r := f.Box(box, "Constant gains, u = +Kx", focused).Inset(1, 0)
	lines := report.Table(report.Matrix(gains, t.labels, names, digits))
	if cell.Width(lines[0]) > r.W {
		lines = report.Table(report.Matrix(mat.DenseCopyOf(gains.T()), names, t.labels, digits))
	}
	f.Table(box, r, lines)
}

func (c *charts) showsBands() bool {
	spread := c.Outcome().Spread
	return spread != nil && !c.hideBands && len(spread.Low) == len(c.traces().own.gains)
}

// addBands puts behind each gain the range that the noise leaves for it.
func (c *charts) addBands(gains []chart.Series) {
	spread := c.Outcome().Spread
	if !c.showsBands() {
		return
	}
	for i, s := range gains {
		first := len(spread.Low) - len(s.Y)
		gains[i].Low, gains[i].High = spread.Low[first:], spread.High[first:]
	}
}
