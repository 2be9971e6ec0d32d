package solve

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

func (s *Screen) unsolved() bool {
	return s.Solving().Busy() || s.SolveError() != nil || s.Outcome() == nil
}

// noGuarantee is the reason why the last solve gave no design, if it is that.
func (s *Screen) noGuarantee() *study.NoGuarantee {
	none, _ := errors.AsType[*study.NoGuarantee](s.SolveError())
	return none
}

// resultHeight is that of the box for drawVerdict. The verdict and the details are always whole; the warnings leave
// room for the iterations, if there are any.
func (s *Screen) resultHeight(r cell.Rect) int {
	const least, border = 6, 4
	if none := s.noGuarantee(); none != nil {
		const heading = 3 // with the border
		return heading + len(cell.Wrap(widget.Sentence(none.Error()), r.W-border))
	}
	if s.unsolved() {
		return least
	}
	o := s.Outcome()
	const status = 3 // with the border
	whole, rest := status+plots.VerdictHeight(o.Trust, r.W-border), 0
	for _, line := range details(o) {
		whole += len(cell.Wrap(line.Text, r.W-border-labelWidth))
	}
	for _, w := range warnings(o) {
		rest += len(cell.Wrap(w, r.W-border))
	}
	if len(s.Iterations()) > 0 {
		rest = min(rest, max(0, (r.H-border-whole)/2))
	}
	return whole + rest
}

// warnings are those that the verdict and the status do not give already.
func warnings(o *study.Outcome) []string {
	var lines []string
	for _, w := range o.Warnings {
		inVerdict := !o.Trust.Routine && strings.HasSuffix(w, o.Trust.Sentence())
		inStatus := o.LooseBound() && w == o.Trouble()
		if !inVerdict && !inStatus {
			lines = append(lines, "! "+widget.Sentence(w))
		}
	}
	return lines
}

func (s *Screen) drawVerdict(f *widget.Frame, box cell.Rect) {
	p, unsolved := s.Setup().Problem, s.unsolved()
	method, history := p.Design.Method, p.Data.HasHistory()
	if !unsolved {
		p, method = s.Outcome().Problem, s.Outcome().Method() // which may be stale
	}
	r := f.Box(box, "Method "+method.String(), false).Inset(1, 0)
	n, m := p.Dims()
	size := fmt.Sprintf("%s, %s, %s", english.Count(n, "state"), english.Count(m, "input"),
		english.Count(p.Cost.Horizon, "step"))
	if p.Steady {
		size = fmt.Sprintf("%s, %s, steady state", english.Count(n, "state"), english.Count(m, "input"))
	}
	if none := s.noGuarantee(); none != nil {
		line, rest := r.CutTop(1)
		f.Text(f.Text(line, "No guarantee", cell.Style{Color: cell.Warn, Bold: true}), " · "+size, widget.Plain)
		f.Paragraph(rest, widget.Sentence(none.Error()), widget.Plain)
		return
	}
	if unsolved {
		status, done := "Cancelled", s.progress()
		if s.Solving().Busy() {
			status = "Solving for " + report.Duration(s.Solving().Elapsed())
		} else if !s.Cancelled() {
			status = "No result"
		}
		f.Text(f.Text(r.Row(0), status, cell.Style{Color: cell.Warn, Bold: true}),
			" · "+english.Count(max(len(s.Iterations())-1, 0), "iteration"), widget.Plain)
		if !history && !method.Traits().Guarantees {
			size += fmt.Sprintf(": %d unknowns in G(k) and W", p.Cost.Horizon*(n+m)*(n+m+1)/2+n*(n+1)/2)
		}
		f.Text(r.Row(1), size, widget.Muted)
		f.Gauge(f.TextRight(r.Row(3), fmt.Sprintf(" %3.0f%% of the way to %s", 100*done,
			chart.Number(p.Design.Options.Tolerance, 2)), widget.Plain), done, widget.Accent)
		return
	}
	o := s.Outcome()
	if o.Fit.History > 0 {
		size += fmt.Sprintf(", history %d", o.Fit.History)
	}
	r = plots.DrawVerdict(f, r, o.Trust, !s.UpToDate())
	symbol, style := "✗ ", widget.Bad
	if o.Design.Status == lq.Optimal && o.Trust.Routine {
		symbol, style = "✓ ", cell.Style{Color: cell.Good, Bold: true}
	} else if o.Design.Status == lq.Optimal || o.Design.Status.Learned() || o.LooseBound() {
		symbol, style = "", widget.Plain // the verdict has the only mark
	}
	line := r.Row(0)
	if !s.UpToDate() {
		line, style = f.Text(line, "STALE ", cell.Style{Color: cell.Warn, Bold: true}), widget.Muted
	}
	verdict := widget.Sentence(report.Verdict(o))
	f.Text(f.Text(line, symbol+verdict[:len(verdict)-1], style), " · "+size, widget.Plain)
	_, r = r.CutTop(1)
	for _, line := range details(o) {
		label, text := r.CutLeft(labelWidth)
		f.Text(label.Row(0), line.Label, widget.Muted)
		_, r = r.CutTop(text.H - f.Paragraph(text, line.Text, widget.Plain).H)
	}
	for _, w := range warnings(o) {
		r = f.Paragraph(r, w, widget.Warning)
	}
}

// labelWidth is that of the labels of the details.
const labelWidth = 8

// details give the effort, the check and the costs, then any guarantee, the noise, and the doubt that it leaves.
func details(o *study.Outcome) []report.Line {
	var lines []report.Line
	add := func(label, text string) { lines = append(lines, report.Line{Label: label, Text: text}) }
	add("effort", report.Effort(o))
	if note := report.StandIn(o.Design); note != "" {
		add("", note)
	}
	switch {
	case o.Guarantee != nil:
		add("check", report.Checked(o))
		add("cost", costs(o))
		add("bound", report.Guaranteed(o.Guarantee))
	case o.Design.Gains != nil:
		add("check", fmt.Sprintf("%s (limit %.0e)", report.Checked(o), lq.CheckTolerance))
		add("cost", costs(o))
	}
	if noise := report.Noise(o.Analysis); noise != "" && o.Method().UsesData() && report.BlamesNoise(o) {
		add("noise", noise)
	}
	if o.Spread != nil {
		add("95%", report.Range(o.Spread))
	}
	return lines
}

func costs(o *study.Outcome) string {
	digits := 9
	if o.Guarantee != nil {
		digits = 6 // those of the bound
	}
	var parts []string
	add := func(name string, cost *float64, digits int) {
		if cost != nil {
			parts = append(parts, report.Cost(*cost, digits)+" "+name)
		}
	}
	if o.Learning == nil {
		add("on the plant", o.Cost(), digits)
	} else {
		add("measured", o.Learning.Measured(), digits)
		add("simulated", o.Cost(), digits)
	}
	add("predicted", o.Predicted, min(digits, report.Digits(o.Design)))
	add("optimum", o.OptimalCost(), digits)
	return strings.Join(parts, " · ")
}

// progress is how far the solver has come towards its tolerance, on a log scale.
func (s *Screen) progress() float64 {
	if len(s.Iterations()) == 0 {
		return 0
	}
	first, last := max(s.Iterations()[0].Distance(), 1), s.Iterations()[len(s.Iterations())-1].Distance()
	return min(1, max(0, math.Log(first/last)/math.Log(first/s.Setup().Problem.Design.Options.Tolerance)))
}
