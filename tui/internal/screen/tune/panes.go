package tune

import (
	"math"
	"slices"

	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// arrangement is how the signals are shared among charts.
type arrangement int

const (
	// automatic separates the signals if there is room, if their scales differ, or if curves are laid over them.
	automatic arrangement = iota
	separate
	together
)

// The sizes of a chart that can be read, and of one that is roomy.
const (
	leastWidth, leastHeight = 26, 5
	roomyWidth, roomyHeight = 40, 10
)

// pane is one of the charts: of some signals, or of the gains. The gains on an observer's states say nothing to the
// eye, so a load step takes their place. It shows the observer's part, which the run from x0 does not.
type pane struct {
	title   string
	signals []int
	gains   bool
}

// shown lists the outputs and inputs in a range of the signals that are not hidden.
func (c *charts) shown(from, to int) []int {
	return slices.DeleteFunc(plots.Controlled(c.Outcome().Problem), func(i int) bool {
		return i < from || i >= to || c.hidden[i]
	})
}

func (c *charts) panes() []pane {
	p := c.Outcome().Problem
	n, m := p.Dims()
	if !c.separated {
		return []pane{
			{title: "States", signals: c.shown(0, n)}, {gains: true},
			{title: "Input" + widget.Unless(m == 1, "s"), signals: c.shown(n, n+m)},
		}
	}
	var panes []pane
	for _, i := range c.shown(0, n+m) {
		panes = append(panes, pane{title: p.Signals()[i], signals: []int{i}})
	}
	return append(panes, pane{gains: true})
}

// separates reports whether each signal gets a chart of its own in r.
func (c *charts) separates(r cell.Rect, overlaid bool) bool {
	if c.arrangement != automatic {
		return c.arrangement == separate
	}
	p := c.Outcome().Problem
	fit := func(width, height int) bool { return (r.W/width)*(r.H/height) > len(plots.Controlled(p)) }
	crowded := c.mixedScales || p.HasTask() || overlaid
	return !c.scaled && (fit(roomyWidth, roomyHeight) || crowded && fit(leastWidth, leastHeight))
}

// arrange gives each of so many panes its area. Those that do not fit get none, and the chosen one always fits.
func (c *charts) arrange(r cell.Rect, count int) []cell.Rect {
	areas := make([]cell.Rect, count)
	switch {
	case c.enlarged || r.H < 2*leastHeight:
		areas[c.focused] = r
	case c.separated:
		rows, columns := r.H/leastHeight, max(1, r.W/leastWidth)
		first := c.focused / (rows * columns) * rows * columns
		page := min(rows*columns, count-first)
		for columns > 1 && r.W/columns < 2*roomyWidth && r.H/rowsFor(page, columns-1) >= roomyHeight-2 ||
			columns > page {
			columns--
		}
		if columns == 1 && page == count && count > 1 && c.listsGains() {
			const frame = 3 // the border and the heading
			page--
			areas[page], r = r.CutBottom(min(r.H/count, frame+len(c.gainTable().labels)))
		}
		var cells []cell.Rect
		for _, row := range r.Rows(rowsFor(page, columns)) {
			cells = append(cells, row.Columns(min(columns, page-len(cells)))...)
		}
		copy(areas[first:], cells)
	case r.H >= 3*roomyHeight:
		copy(areas, r.Rows(count))
	default:
		var lower cell.Rect
		areas[0], lower = r.CutTop((r.H + 1) / 2)
		areas[1], areas[2] = lower.CutLeft(lower.W / 2)
	}
	return areas
}

func rowsFor(count, columns int) int { return (count + columns - 1) / columns }

func (c *charts) Draw(f *widget.Frame, r cell.Rect) {
	c.traces()
	overlays := c.overlays()
	legend := c.legend(overlays)
	key, r := r.CutTop(min(legend.Height(r.W), r.H/4))
	legend.Draw(f.Grid, key)
	c.separated = c.separates(r, len(overlays) > 0)
	c.cursor = min(c.cursor, c.horizon())
	if c.cursor >= 0 {
		n, m := c.Outcome().Problem.Dims()
		height := 4 // the border, the names and the values
		if !c.observes() {
			height += m + n + m
		}
		var readout cell.Rect
		readout, r = r.CutBottom(min(r.H/2, height))
		c.drawReadout(f, readout)
	}
	panes := c.panes()
	c.focused %= len(panes)
	for i, area := range c.arrange(r, len(panes)) {
		if area.Empty() {
			continue
		}
		focused := c.focused == i && i > 0 || c.enlarged
		f.OnClick(area, func(int) { c.focused = i })
		switch {
		case panes[i].gains && c.observes():
			c.drawLoadStep(f, area, focused)
		case panes[i].gains && c.listsGains():
			c.drawGainList(f, area, focused)
		default:
			ch := c.chart(panes[i], overlays)
			ch.Focused = focused
			if plot := ch.Draw(f.Grid, area); !panes[i].gains || !c.byLag() {
				f.OnClick(area, func(x int) {
					c.focused, c.cursor = i, widget.Clamp(int(math.Round(plot.XAt(x))), 0, c.horizon())
				})
			}
		}
	}
}

func (c *charts) drawLoadStep(f *widget.Frame, r cell.Rect, focused bool) {
	ch := chart.Chart{Title: "Load step"}
	if l := c.figures(); l != nil {
		ch = l.loadChart()
	}
	for i := range ch.Series {
		ch.Series[i].Name = "" // the legend above has it
	}
	ch.Focused = focused
	ch.Draw(f.Grid, r)
}

func (c *charts) chart(which pane, overlays []trace) chart.Chart {
	from := widget.Clamp(c.cursor-c.span()/2, 0, c.horizon()-c.span())
	ch := chart.Chart{
		Title: which.title, Empty: "hidden: press v", Cursor: float64(c.cursor), ShowCursor: c.cursor >= 0,
		XMin: float64(from), XMax: float64(from + c.span()), SamplingTime: c.Outcome().Problem.SamplingTime,
	}
	curves := func(t trace) []chart.Series { return t.curves(which.signals) }
	if which.gains {
		curves = c.setUpGainChart(&ch)
	}
	ch.Series = curves(c.traces().own)
	own := len(ch.Series)
	if which.gains && !c.byLag() {
		c.addBands(ch.Series)
	}
	for i := 0; i < len(which.signals) && !c.scaled; i++ {
		ch.Series = append(ch.Series, c.targetAndLimits(which.signals[i])...)
	}
	for _, t := range overlays {
		if t.look.Name == c.traces().open.look.Name && c.wouldFlatten(t, which.signals) {
			ch.Fit = len(ch.Series)
		}
		ch.Series = append(ch.Series, curves(t)...)
	}
	if c.scaled && own > 0 {
		ch.Title, ch.Fit = ch.Title+" ÷ peak", own
		plots.ScaleToPeaks(ch.Series, own)
	}
	return ch
}

// wouldFlatten reports whether a run would flatten the design's curves, and so must be clipped.
func (c *charts) wouldFlatten(t trace, signals []int) bool {
	const times = 5
	var theirs, ours float64
	for _, i := range signals {
		a, b := t.extent(i), c.traces().own.extent(i)
		theirs, ours = max(theirs, a.High-a.Low), max(ours, b.High-b.Low)
	}
	return theirs > times*ours
}
