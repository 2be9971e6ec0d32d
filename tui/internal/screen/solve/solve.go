// Package solve is the screen that follows the solver.
package solve

import (
	"fmt"
	"slices"
	"strconv"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// Screen shows the solver's iterations as they happen, and then the verdict.
type Screen struct {
	Workbench
	list widget.List
	// browsing stops the table from following the newest iteration.
	browsing bool
}

// New makes the screen for an open session.
func New(w Workbench) *Screen { return &Screen{Workbench: w} }

// Bindings lists the screen's keys.
func (s *Screen) Bindings() []widget.Binding {
	return append(s.list.Bindings("an iteration", len(s.Iterations()), func() {
		s.browsing = s.list.At < len(s.Iterations())-1
	}), s.RemedyBinding(), s.WarningsBinding())
}

// planStart is the position of the plan's first iteration, or the number of iterations if none is known to be its.
func (s *Screen) planStart() int {
	all := s.Iterations()
	if s.unsolved() || s.Outcome().Course.Plan == nil {
		return len(all)
	}
	return max(len(all)-s.Outcome().Course.Plan.Iterations, 0)
}

// Guide says what to do next.
func (s *Screen) Guide() widget.Message {
	if s.browsing && s.list.At < len(s.Iterations()) && !s.Solving().Busy() {
		it := s.Iterations()[s.list.At]
		return widget.Message{
			Text: fmt.Sprintf("#%d: primal %.9g, dual %.9g, steps %.2f %.2f, %s", it.Number, it.Primal, it.Dual,
				it.PrimalStep, it.DualStep, report.Duration(it.Elapsed)),
		}
	}
	return s.NextStep()
}

// Draw draws the screen in r.
func (s *Screen) Draw(f *widget.Frame, r cell.Rect) {
	if s.Fault() != nil || !s.Solving().Busy() && s.Outcome() == nil && len(s.Iterations()) == 0 &&
		s.noGuarantee() == nil {
		f.Notice(r, "Solve",
			"One semidefinite program turns the data into a gain for every step. Its iterations will appear here.")
		return
	}
	if !s.browsing || s.list.At >= len(s.Iterations()) {
		s.list.At, s.browsing = max(0, len(s.Iterations())-1), false
	}
	top, r := r.CutTop(s.resultHeight(r))
	s.drawResult(f, top)
	if r.H < 3 {
		return
	}
	if !s.Solving().Busy() && len(s.Iterations()) == 0 {
		s.drawWithoutIterations(f, r)
		return
	}
	table, graph := r.CutRight(widget.Clamp(r.W/2, 38, 84))
	if table.H >= 26 {
		var steps cell.Rect
		steps, table = table.CutBottom(max(10, table.H-max(len(s.Iterations())+3, 16)))
		s.drawSteps(f, steps)
	}
	s.drawChart(f, graph)
	s.drawTable(f, table)
}

// drawWithoutIterations says why there are none, and gives their room to the closed loop.
func (s *Screen) drawWithoutIterations(f *widget.Frame, r cell.Rect) {
	const leastHeight = 7
	if s.unsolved() || s.Outcome().Loop == nil || r.H < leastHeight {
		f.Notice(r, "Iterations", s.whyNoIterations())
		return
	}
	o := s.Outcome()
	note, r := r.CutTop(1)
	f.Text(note.Inset(1, 0), s.whyNoIterations(), widget.Muted)
	n, m := o.Problem.Dims()
	chart.Chart{
		Title: "Closed loop from x0", SamplingTime: o.Problem.SamplingTime,
		Series: plots.OutputSeries(plots.InPlantUnits(o.Loop.Run, o.Center, n, m).X, o.Problem),
	}.Draw(f.Grid, r)
}

func (s *Screen) whyNoIterations() string {
	if s.unsolved() || s.Outcome().Design.StandIn != 0 { // the details say why
		return "There were no interior-point iterations."
	}
	return "This method has no interior-point iterations."
}

func (s *Screen) drawChart(f *widget.Frame, r cell.Rect) {
	var values []float64
	for _, it := range s.Iterations() {
		values = append(values, max(it.Gap, 1e-16), max(it.PrimalResidual, 1e-16), max(it.DualResidual, 1e-16))
	}
	last, tolerance := float64(max(len(s.Iterations())-1, 10)), s.Setup().Problem.Design.Options.Tolerance
	series := append(initialled(values, 0, "gap", "primal", "dual"), chart.Series{
		Name: "tol", X: []float64{0, last}, Y: []float64{tolerance, tolerance}, Color: cell.Muted, Line: chart.Dashed,
	})
	if start := s.planStart(); start < len(s.Iterations()) {
		at := max(float64(start)-0.5, 0)
		series = append(series, chart.Series{
			Name: "plan", X: []float64{at, at}, Y: []float64{slices.Min(values), slices.Max(values)},
			Color: cell.Accent, Line: chart.Dotted,
		})
	}
	chart.Chart{
		Title: "Progress", Series: series, Log: true, XMax: last, Cursor: float64(s.list.At), ShowCursor: s.browsing,
	}.Draw(f.Grid, r)
}

func (s *Screen) drawSteps(f *widget.Frame, r cell.Rect) {
	var values []float64
	for _, it := range s.Iterations() {
		values = append(values, it.PrimalStep, it.DualStep)
	}
	chart.Chart{
		Title: "Step lengths", Series: initialled(values, 1, "primal", "dual"),
		XMax: float64(max(len(s.Iterations())-1, 10)), Cursor: float64(s.list.At), ShowCursor: s.browsing,
	}.Draw(f.Grid, r)
}

// initialled makes curves of interleaved values, each marked with the first letter of its name.
func initialled(values []float64, firstColor int, names ...string) []chart.Series {
	series := plots.SignalSeries(values, names, firstColor)
	for i := range series {
		series[i].Mark = rune(series[i].Name[0])
	}
	return series
}

func (s *Screen) drawTable(f *widget.Frame, box cell.Rect) {
	type column struct {
		title string
		width int
		text  func(sdp.Iteration) string
	}
	short := func(v float64) string { return fmt.Sprintf("%.1e", v) }
	columns := []column{
		{"#", 3, func(it sdp.Iteration) string { return strconv.Itoa(it.Number) }},
		{"gap", 8, func(it sdp.Iteration) string { return short(it.Gap) }},
		{"primal", 8, func(it sdp.Iteration) string { return short(it.PrimalResidual) }},
		{"dual", 8, func(it sdp.Iteration) string { return short(it.DualResidual) }},
		{"step", 6, func(it sdp.Iteration) string { return fmt.Sprintf("%.2f", min(it.PrimalStep, it.DualStep)) }},
		{"objective", 17, func(it sdp.Iteration) string { return fmt.Sprintf("%#.10g", it.Primal) }},
		{"dual objective", 17, func(it sdp.Iteration) string { return fmt.Sprintf("%#.10g", it.Dual) }},
		{"time", 8, func(it sdp.Iteration) string { return report.Duration(it.Elapsed) }},
	}
	line := func(r cell.Rect, style cell.Style, text func(column) string) {
		for _, c := range columns {
			if c.width > r.W {
				return
			}
			var area cell.Rect
			area, r = r.CutLeft(c.width)
			f.TextRight(area, text(c), style)
		}
	}
	all, start, title := s.Iterations(), s.planStart(), "Iterations"
	if start < len(all) {
		title += " (p: the plan's)"
		columns[0].width++
	}
	head, rows := f.Box(box, title, false).CutTop(1)
	head, _ = widget.Pointer(f, head, false)
	line(head, widget.Muted, func(c column) string { return c.title })
	s.list.Draw(f, box, rows, len(s.Iterations()), func(i int, r cell.Rect) {
		f.OnClick(r, func(int) { s.list.At, s.browsing = i, true })
		r, style := widget.Pointer(f, r, i == s.list.At)
		line(r, style, func(c column) string {
			if c.title == "#" && i >= start {
				return fmt.Sprint("p", i-start+1)
			}
			return c.text(all[i])
		})
	})
}

// Badge shows the status of the present design.
func (s *Screen) Badge() (string, cell.Style) {
	switch {
	case s.Solving().Busy():
		return "…", widget.Warning
	case s.noGuarantee() != nil:
		return "!", widget.Warning
	case !s.UpToDate():
		return "·", widget.Muted
	case s.Outcome().Trust.Verdict == study.Refuted:
		return plots.VerdictMark(study.Refuted)
	case report.Describe(s.Outcome()).Solved():
		return plots.VerdictMark(s.Outcome().Trust.Verdict)
	case s.Outcome().Design.Status == lq.Inaccurate:
		return "!", widget.Warning
	}
	return "✗", widget.Bad
}
