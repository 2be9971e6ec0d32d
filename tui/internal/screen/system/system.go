// Package system is the screen that edits the whole problem.
package system

import (
	"fmt"
	"slices"
	"strings"

	"lqtui/core/sim"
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

// Screen edits the whole problem, with the open-loop response beside it.
type Screen struct {
	Workbench
	*form.Form
	// rowsOf is the design whose defaults the rows show.
	rowsOf *study.Outcome
}

// New makes the screen for an open session.
func New(w Workbench) *Screen {
	s := &Screen{Workbench: w, Form: &form.Form{Workbench: w}}
	s.Build = s.settings
	return s
}

// Bindings lists the screen's keys.
func (s *Screen) Bindings() []widget.Binding {
	return append(slices.Concat(s.Form.Bindings(), s.operatingPointBindings()), widget.Binding{
		Keys: "f", Bar: "find the error", Help: "go to the setting that is wrong",
		Disabled: widget.Unless(s.Fault() != nil, "nothing is wrong"), Run: widget.Do(func() { s.Find(s.Fault()) }),
	}, s.AdvancedBinding())
}

// foundByData lists the settings that may be left to the data.
var foundByData = []problem.Key{problem.DataCenter, problem.DataHistory, problem.DataOrder, problem.DataDelay}

// Guide says what to do next.
func (s *Screen) Guide() widget.Message {
	switch {
	case s.Fault() != nil:
		return widget.Message{Text: widget.ErrorText(s.Fault()), Color: cell.Bad}
	case s.Locked() == widget.AwaitSearch:
		return widget.Message{Text: "Searching for an equilibrium… Press esc to stop."}
	case s.Field().Row > 0 && cell.Width(s.Field().Value) > 7:
		return widget.Message{Text: s.Field().Name + " = " + s.Field().Value}
	case slices.Contains(foundByData, s.Field().Key) && s.automaticChoices() != "":
		return widget.Message{Text: s.automaticChoices() + "\n" + s.Field().Hint}
	case s.List.At > 0:
		return widget.Message{Text: s.Field().Hint, Color: cell.Muted}
	}
	if s.offersPeriod() {
		return widget.Message{Text: "The equations have no k or t. Press t to set period = 1."}
	}
	return s.NextStep()
}

// Draw draws the screen in r.
func (s *Screen) Draw(f *widget.Frame, r cell.Rect) {
	if s.OpenLoopProblem() != nil && s.Overlay().Dialog == nil { // an editor previews its draft instead
		s.PreviewPresent()
	}
	if s.rowsOf != s.Outcome() {
		s.rowsOf = s.Outcome()
		s.Rebuild()
	}
	left, right := r.CutLeft(form.Width(r))
	s.DrawForm(f, left, "System", len(problem.Disturbances.Label()))
	below, above := right.CutBottom(min(9, right.H/2-1))
	c := chart.Chart{Title: "Open loop from x0", Empty: "no plant to simulate"}
	switch {
	case s.Previewing():
		c.Empty = "simulating… esc stops"
	case s.OpenLoop() != nil && s.OpenLoopProblem() != nil:
		p := s.OpenLoopProblem()
		run := plots.InPlantUnits(s.OpenLoop().Run, p.Data.Center, len(p.States), len(p.Inputs))
		c.Series, c.SamplingTime = plots.OutputSeries(run.X, p), p.SamplingTime
	case s.Fault() != nil:
		c.Empty = "mend the problem first"
	case s.OpenLoopProblem() == nil:
		c.Empty = "not simulated"
	case len(s.Setup().Active) > 0:
		c.Title, c.Series = "First experiment", plots.SignalSeries(s.Setup().Active[0].Run.X,
			s.Setup().Problem.States, 0)
	}
	c.Draw(f.Grid, drawLongLegend(f, above, c.Series))
	f.Paragraph(f.Box(below, "In short", false).Inset(1, 0), s.summary(), widget.Plain)
}

// drawLongLegend takes the names from curves that need more than a line for them, draws these at the foot of r, and
// returns the rest.
func drawLongLegend(f *widget.Frame, r cell.Rect, series []chart.Series) cell.Rect {
	legend := chart.Legend(series)
	lines := legend.Height(r.W)
	if lines < 2 {
		return r
	}
	foot, rest := r.CutBottom(min(lines, r.H/3))
	legend.Draw(f.Grid, foot)
	for i := range series {
		series[i].Name = ""
	}
	return rest
}

func (s *Screen) summary() string {
	if s.Fault() != nil {
		return "Press f to go to what is wrong, or z to undo."
	}
	p := s.Setup().Problem
	lines := []string{english.Count(len(p.Outputs())+len(p.Hidden), "state") +
		widget.Unless(p.Hidden == nil, fmt.Sprintf(", %d hidden", len(p.Hidden))) + ", " + report.Drives(p) + "."}
	if s.offersPeriod() {
		lines = append(lines, "Time-invariant: t sets period = 1.")
	}
	if automaticChoices := s.automaticChoices(); automaticChoices != "" {
		lines = append(lines, automaticChoices)
	}
	if s.OpenLoop() != nil && s.OpenLoop().Failure != nil {
		lines = append(lines, "The open loop "+study.DescribeFailure(s.OpenLoop().Failure, s.OpenLoop().Steps())+".")
	} else if open := s.costedOpenLoop(); open != nil && open.Failure == nil {
		lines = append(lines, "Open-loop cost "+chart.Number(open.Cost(), 6)+".")
	}
	switch {
	case s.Setup().Measured():
		lines = append(lines, english.Count(len(s.Setup().Active), "measured experiment")+".")
	case p.Uses(problem.LearnExperiments):
		lines = append(lines, fmt.Sprintf("Learning takes up to %d runs.", p.MostExperiments))
	default:
		lines = append(lines, fmt.Sprintf("Data needed: %s of %s.", english.Count(p.Collect.Experiments, "experiment"),
			english.Count(p.Collect.Steps, "step")))
	}
	if s.Setup().Aside > 0 {
		lines = append(lines, english.Count(s.Setup().Aside, "experiment")+" on another plant kept aside.")
	}
	return strings.Join(append(lines, "E opens $EDITOR; w writes a file."), "\n")
}

// costedOpenLoop is the run with no control that the verdict compares with, or nil. Only a design settles its target,
// its centre and its length, where the problem leaves those open.
func (s *Screen) costedOpenLoop() *sim.Response {
	switch p := s.Setup().Problem; {
	case p.Plant == nil:
		return nil
	case s.UpToDate() && s.Outcome().Loop != nil:
		return s.Outcome().Open
	case p.Target.Any() || p.Steady || p.Data.Mean || p.Data.AutoCenter || p.Data.AutoInput:
		return nil
	}
	return s.OpenLoop()
}

// automaticChoices gives the history or the model, and the centre, where the problem leaves them to the data.
func (s *Screen) automaticChoices() string {
	a := s.Assessed()
	if a == nil || a.Shortfall != nil {
		return ""
	}
	var parts []string
	if a.Problem.Data.AutoHistory {
		parts = append(parts, fmt.Sprintf("history %d", a.Fit.History))
	}
	if a.CompactFit() != nil {
		_, deadTimes := report.ModelWords(a)
		parts = append(parts, fmt.Sprint("order ", a.CompactFit().Order()), deadTimes)
	}
	if a.Problem.Data.AutoCenter || a.Problem.Data.AutoInput {
		parts = append(parts, "centre "+report.Center(a))
	}
	return widget.Unless(parts == nil, "Found: "+strings.Join(parts, "; ")+".")
}

// Badge shows whether the settings are valid.
func (s *Screen) Badge() (string, cell.Style) {
	if s.Fault() != nil {
		return "✗", widget.Bad
	}
	return "✓", widget.Good
}
