package tune

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/sessions/report"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// values lays out the signals, K and G at the cursor, with so many digits. With a history, K has a row for
// each lag. G is there only for gains on the states alone. With an observer there are only the signals.
func (c *charts) values(digits int) []string {
	o, k := c.Outcome(), max(c.cursor, 0)
	p := o.Problem
	n, m := p.Dims()
	signals := p.Signals()
	cells := [][]string{append([]string{""}, signals...)}
	own := c.traces().own
	if k <= o.Loop.Steps() {
		sample := slices.Concat(own.X[k*n:(k+1)*n], own.U[k*m:min((k+1)*m, len(own.U))])
		cells = append(cells, report.Matrix(mat.NewDense(1, len(sample), sample), []string{"value"}, nil, digits)[1])
	}
	prefixed := func(letter string, names []string) (labels []string) {
		for _, name := range names {
			labels = append(labels, letter+" "+name)
		}
		return labels
	}
	if k >= c.horizon() && !p.Steady || c.observes() {
		return report.Table(cells)
	}
	digits = c.confirmed(digits)
	gain := o.Design.Gains[c.gainStep()]
	add := func(values *mat.Dense, labels []string) {
		cells = append(cells, report.Matrix(values, labels, nil, digits)[1:]...)
	}
	for i, input := range p.Inputs {
		row := gain.RawRowView(i)
		if history := own.layout.PastInputs; history > 0 {
			add(gainsByLag(row, own.layout), lagLabels(input, history))
		} else {
			add(mat.NewDense(1, n, row[:n]), []string{"K " + input})
		}
		if own.layout.Own > 0 {
			onSums := mat.NewDense(1, n, nil)
			for at, state := range p.Target.Integral {
				onSums.Set(0, state, row[own.layout.FirstOwn()+at])
			}
			add(onSums, []string{"  on sum"})
		}
	}
	if own.layout.Size() == n && c.gainStep() < len(o.Design.QFunction) {
		g := o.Design.QFunction[c.gainStep()]
		cells = append(cells, report.Matrix(g, prefixed("G", signals), nil, digits)[1:]...)
	}
	return report.Table(cells)
}

// confirmed limits the digits of the solver's answer to those that its check confirms.
func (c *charts) confirmed(digits int) int {
	return widget.Clamp(int(-math.Log10(c.Outcome().Design.Check.Worst()+1e-16))-1, 3, digits)
}

// cursorTitle names the cursor's step, with its time if that is known.
func (c *charts) cursorTitle() string {
	dt := c.Outcome().Problem.SamplingTime
	return fmt.Sprint("Step ", c.cursor) + widget.Unless(dt == 0, fmt.Sprintf(" (%.6g s)", float64(c.cursor)*dt))
}

func (c *charts) drawReadout(f *widget.Frame, box cell.Rect) {
	r := f.Box(box, c.cursorTitle(), false).Inset(1, 0)
	lines := c.values(8)
	for digits := 7; digits >= 3 && cell.Width(lines[0]) > r.W; digits-- {
		lines = c.values(digits)
	}
	f.Table(box, r, lines)
}

func (c *charts) showMatrices() {
	c.cursor = max(c.cursor, 0)
	v := &widget.Viewer{Overlay: c.Overlay()}
	v.Lines = func(int) []string {
		if c.Outcome().Loop == nil {
			return nil
		}
		c.cursor = min(c.cursor, c.horizon())
		v.Title = c.cursorTitle() + ", " + report.Convention
		if !c.observes() {
			return c.values(8)
		}
		o := c.Outcome()
		gains := report.Matrix(o.Design.Gains[c.gainStep()].T(), o.StateNames(), o.Problem.Inputs, c.confirmed(8))
		return slices.Concat(c.values(8), []string{"", "# K, on each part of what the controller remembers"},
			report.Table(gains))
	}
	v.Extra = []widget.Binding{
		{
			Keys: ", .", Bar: "step", Run: widget.Directional(c.moveCursor),
		}, {Keys: "m", Run: widget.Do(c.Overlay().Dismiss)},
	}
	c.Overlay().Dialog = v
}
