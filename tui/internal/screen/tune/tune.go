package tune

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"lqtui/internal/english"
	"lqtui/sessions/problem"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
	"lqtui/tui/internal/widget/plots"
)

// responseView has the weights beside the closed loop that they give.
type responseView struct {
	Workbench
	*form.Form
	windowWidth func() int
	charts      charts
	// finiteHorizon is the horizon to go back to from steady state.
	finiteHorizon problem.Value
	// rowsOf is the design whose default weights the rows show.
	rowsOf *study.Outcome
	// hasSlider says that the rows begin with that of the caution, and begun that they have been built before.
	hasSlider, begun bool
}

// newResponseView makes the page. A narrow window gets a shorter guide.
func newResponseView(w Workbench, windowWidth func() int) *responseView {
	s := &responseView{
		Workbench: w, Form: &form.Form{Workbench: w, Strict: true}, windowWidth: windowWidth,
		charts: charts{Workbench: w, cursor: -1, hideOpen: true, hideOptimum: true},
	}
	s.Build = s.weights
	return s
}

func (s *responseView) weights() []form.Row {
	fs := form.NewBuilder(s.State())
	q, r, final := fs.Weights()
	entries := func(key problem.Key, v problem.Value, names []string, firstColor int) []form.Row {
		if len(names) < 2 && key != problem.X0 {
			return nil
		}
		return fs.Entries(key, v, names, firstColor)
	}
	measured, horizon := fs.Measured(fs.States), 1
	finalRows := append([]form.Row{final}, entries(problem.CostQf, fs.Weight(problem.CostQf), measured, 0)...)
	if s.Setup() != nil {
		horizon = s.Setup().Problem.Cost.Horizon
	}
	var changeRows []form.Row
	if fs.Has(problem.CostRd) || fs.Has(problem.DataOrder) {
		changeRows = []form.Row{fs.ChangeWeight()}
	}
	if fs.Has(problem.CostRd) {
		changeRows = append(changeRows, entries(problem.CostRd, fs.Get(problem.CostRd), fs.Inputs, fs.FirstInput())...)
	}
	// A list for x0 may go on to the disturbances.
	start, started := problem.ParseValue(fs.Start().Fields[0].Value), measured
	if written, _ := start.Matrix(); len(written.Cells) == fs.FirstInput() {
		started = slices.Concat(measured, fs.Disturbances())
	}
	caution := s.cautionRows()
	if s.hasSlider = caution != nil; s.hasSlider && !s.begun {
		s.List.At = 1 // on R
	}
	s.begun = true
	return slices.Concat(
		caution, []form.Row{r}, entries(problem.CostR, fs.Weight(problem.CostR), fs.Inputs, fs.FirstInput()),
		changeRows, []form.Row{q}, entries(problem.CostQ, fs.Weight(problem.CostQ), measured, 0),
		fs.WhereUsed(s.Setup(), problem.CostQf, finalRows...),
		[]form.Row{fs.Horizon(horizon), fs.Discount(), fs.Start()}, entries(problem.X0, start, started, 0),
		[]form.Row{fs.Method()}, fs.WhereUsed(s.Setup(), problem.DesignPooling, fs.Pooling()),
		s.taskRows(fs, measured),
	)
}

// Bindings lists the screen's keys.
func (s *responseView) Bindings() []widget.Binding {
	exports := s.ExportBinding()
	exports.Bar = "export"
	return slices.Concat([]widget.Binding{s.RemedyBinding()}, s.Form.Bindings(),
		[]widget.Binding{s.PinBinding(), s.TrialBinding(), exports}, s.taskBindings(), s.charts.Bindings(),
		[]widget.Binding{s.WarningsBinding()})
}

// Guide says what to do next.
func (s *responseView) Guide() widget.Message {
	if errors.As(s.Obstacle(), new(*study.NoGuarantee)) {
		return s.NextStep()
	}
	if unmet, ok := errors.AsType[study.Unmet](s.Obstacle()); ok && s.Outcome() != nil {
		return widget.Message{Text: widget.ErrorText(unmet) + ". The last design stays; z undoes.", Color: cell.Bad}
	}
	if s.BusyCollecting() || !s.UpToDate() && (s.Obstacle() != nil || s.SolveIsSlow() || s.Outcome() == nil) {
		return s.NextStep()
	}
	o := s.Outcome()
	if o == nil {
		return widget.Message{}
	}
	if o.Design.Status.Learned() && s.Trial() == nil {
		return s.NextStep()
	}
	d := report.Describe(o)
	if o.Loop == nil || !d.Solved() {
		return widget.Message{Text: widget.Sentence(o.Trouble()), Color: cell.Warn}
	}
	if o.Trust.Verdict == study.Refuted && s.UpToDate() {
		return s.VerdictGuide()
	}
	if trial := s.Trial(); trial != nil {
		return widget.Message{Text: widget.Sentence(trial.String()), Color: cell.Accent}
	}
	var parts []string
	for _, part := range d.Parts(report.TopicResponse) {
		parts = append(parts, part.Text)
	}
	const wide = 110
	switch spread, narrow := d.Text(report.TopicRange), s.windowWidth() < wide; {
	case spread != "" && narrow:
		parts = append(parts[:1], "95%: "+spread)
	case spread != "":
		parts = append(parts, "95%: "+spread)
	case !narrow || o.Problem.Limits.U == nil:
		parts = append(parts, "solved in "+report.Duration(o.Elapsed))
	}
	text := strings.Join(parts, " · ")
	if count := len(o.Findings); count > 0 {
		return widget.Message{Text: text + " · ! " + english.Count(count, "warning"), Color: cell.Warn}
	}
	return widget.Message{Text: text}
}

// drawShared draws the verdict above both pages and the caution below, and divides what is left. A page may have a line
// for the margins of a loop with period 1.
func (s *responseView) drawShared(
	f *widget.Frame, r cell.Rect, drawMargins func(*widget.Frame, cell.Rect),
) (side, main, footer cell.Rect) {
	const leastBody = 10
	o := s.Outcome()
	if o != nil {
		var verdict cell.Rect
		verdict, r = r.CutTop(min(plots.VerdictHeight(o.Trust, r.W-2), r.H/2))
		plots.DrawVerdict(f, verdict.Inset(1, 0), o.Trust, !s.UpToDate())
	}
	footer, r = s.drawCaution(f, r).CutBottom(1)
	if drawMargins != nil && o != nil && o.Loop != nil && o.Problem.Period == 1 && r.H > leastBody {
		var line cell.Rect
		line, r = r.CutBottom(1)
		drawMargins(f, line.Inset(1, 0))
	}
	side, main = r.CutLeft(widget.SidebarWidth(r))
	return side, main, footer.Inset(1, 0)
}

// Draw draws the screen in r.
func (s *responseView) Draw(f *widget.Frame, r cell.Rect) {
	o := s.Outcome()
	var drawMargins func(*widget.Frame, cell.Rect)
	if o != nil && s.charts.observes() {
		drawMargins = s.charts.drawMargins
	}
	side, charts, footer := s.drawShared(f, r, drawMargins)
	drawn := o != nil && o.Loop != nil
	if drawn && side.H >= 32 {
		var split cell.Rect
		split, side = side.CutBottom(8)
		s.drawSplit(f, split)
	}
	s.drawWeights(f, side)
	if !drawn {
		f.Notice(charts, "Closed loop", "The states, inputs and gains will appear here once there is a design.")
		return
	}
	s.charts.Draw(f, charts)
	s.drawCost(f, footer)
}

func (s *responseView) drawWeights(f *widget.Frame, side cell.Rect) {
	o := s.Outcome()
	if s.rowsOf != o || s.hasSlider != s.offersCaution() {
		s.rowsOf = o
		s.Rebuild()
	}
	labels := 0
	for _, row := range s.Rows() {
		labels = max(labels, cell.Width(row.Label))
	}
	room := side.W - 13
	if s.estimatesLoads() {
		room = max(room, len(problem.DesignLoadNoise.Label()))
	}
	s.DrawForm(f, side, "Weights", min(labels, room))
}

// drawCost gives the cost with its parts.
func (s *responseView) drawCost(f *widget.Frame, r cell.Rect) {
	o, style := s.Outcome(), widget.Bold
	if !s.UpToDate() {
		r, style = f.TextRight(r, "STALE", cell.Style{Color: cell.Warn, Reverse: true}), widget.Muted
	}
	d := report.Describe(o)
	if o.Loop.Failure != nil {
		f.Text(r, "the closed loop "+d.Text(report.TopicResponse), widget.Bad)
		return
	}
	costs := d.Parts(report.TopicCostOfRun)
	for i, cost := range costs {
		if i > 0 {
			r, style = f.Text(r, " · ", widget.Muted), widget.Muted
		}
		r = f.Text(f.Text(r, strings.TrimLeft(cost.Label+" ", " "), widget.Muted), cost.Text, style)
	}
	terms := fmt.Sprintf(" = state %s + input %s + final %s", chart.Number(o.Loop.StateCost, 4),
		chart.Number(o.Loop.InputCost, 4), chart.Number(o.Loop.TerminalCost, 2))
	if len(costs) > 1 && cell.Width(terms) > r.W {
		terms = ", as charted"
	}
	r = f.Text(r, terms, widget.Muted)
	for _, optimum := range d.Parts(report.TopicOptimum) {
		if text := " · " + optimum.Label + " " + optimum.Text; cell.Width(text) <= r.W {
			f.Text(r, text, widget.Muted)
		}
	}
}

func (s *responseView) drawSplit(f *widget.Frame, box cell.Rect) {
	r, loop := f.Box(box, "Where the cost lies", false).Inset(1, 0), s.Outcome().Loop
	for i, part := range []struct {
		name string
		cost float64
	}{{"states", loop.StateCost}, {"inputs", loop.InputCost}, {"final state", loop.TerminalCost}} {
		f.Text(f.TextRight(r.Row(2*i), chart.Number(part.cost, 6), widget.Plain), part.name, widget.Muted)
		f.Gauge(r.Row(2*i+1), part.cost/loop.Cost(), cell.Style{Color: cell.Accent})
	}
}
