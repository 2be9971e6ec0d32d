package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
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

// resultHeight is that of the box for drawResult. The verdict and the details are always whole; the warnings leave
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
	whole, rest := status+plots.VerdictHeight(o.Trust, r.W-border)+plots.LinesHeight(details(o), r.W-border), 0
	for _, w := range warnings(o) {
		rest += len(cell.Wrap(w, r.W-border))
	}
	if len(s.Iterations()) > 0 {
		rest = min(rest, max(0, (r.H-border-whole)/2))
	}
	return whole + rest
}

// warnings are the findings that the verdict and the status do not give already.
func warnings(o *study.Outcome) []string {
	// A finding that repeats the verdict is the first that has its cause.
	verdict := slices.IndexFunc(o.Findings, func(f study.Finding) bool { return f.Code == o.Trust.Cause })
	var lines []string
	for at, finding := range o.Findings {
		inVerdict := at == verdict && !o.Trust.Routine
		inStatus := finding.Code == study.NotOptimal && o.LooseBound()
		if !inVerdict && !inStatus {
			lines = append(lines, "! "+widget.Sentence(finding.Text))
		}
	}
	return lines
}

func (s *Screen) drawResult(f *widget.Frame, box cell.Rect) {
	p, unsolved := s.Setup().Problem, s.unsolved()
	method, remembers := p.Design.Method, p.Data.Estimates() || p.ChangeWeight != nil
	if !unsolved {
		p, method = s.Outcome().Problem, s.Outcome().Method() // which may be stale
	}
	r := f.Box(box, "Method "+method.String(), false).Inset(1, 0)
	n, m := p.Dims()
	size := fmt.Sprintf("%s, %s, %s", english.Count(len(p.Outputs()), "state"), report.Drives(p),
		cmp.Or(widget.Unless(!p.Steady, "steady state"), english.Count(p.Cost.Horizon, "step")))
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
		if !remembers && method.Traits().Formulations {
			size += fmt.Sprintf(": %d unknowns in G(k) and W", p.Cost.Horizon*(n+m)*(n+m+1)/2+n*(n+1)/2)
		}
		f.Text(r.Row(1), size, widget.Muted)
		f.Gauge(f.TextRight(r.Row(3), fmt.Sprintf(" %3.0f%% of the way to %s", 100*done,
			chart.Number(p.Design.Options.Tolerance, 2)), widget.Plain), done, widget.Accent)
		return
	}
	o := s.Outcome()
	description := report.Describe(o)
	if o.Fit.History > 0 {
		size += fmt.Sprintf(", history %d", o.Fit.History)
	}
	r = plots.DrawVerdict(f, r, o.Trust, !s.UpToDate())
	symbol, style := "✗ ", widget.Bad
	if o.Design.Status == lq.Optimal && o.Trust.Routine {
		symbol, style = "✓ ", cell.Style{Color: cell.Good, Bold: true}
	} else if description.Solved() {
		symbol, style = "", widget.Plain // the verdict has the only mark
	}
	line := r.Row(0)
	if !s.UpToDate() {
		line, style = f.Text(line, "STALE ", cell.Style{Color: cell.Warn, Bold: true}), widget.Muted
	}
	status := strings.TrimSuffix(widget.Sentence(description.Text(report.TopicStatus)), ".")
	f.Text(f.Text(line, symbol+status, style), " · "+size, widget.Plain)
	_, r = r.CutTop(1)
	r = plots.DrawLines(f, r, details(o), widget.Plain)
	for _, w := range warnings(o) {
		r = f.Paragraph(r, w, widget.Warning)
	}
}

// details give the effort, the check and the costs, then any guarantee or compact model, the noise, and the doubt
// that it leaves.
func details(o *study.Outcome) []report.Line {
	d := report.Describe(o)
	var costs []string
	for _, cost := range d.Parts(report.TopicCost) {
		costs = append(costs, cost.Text+" "+cost.Label)
	}
	lines := append(d.Parts(report.TopicMethod, report.TopicCheck), []report.Line{
		{Label: "cost", Text: strings.Join(costs, " · ")},
		{Label: "bound", Text: d.Text(report.TopicGuarantee)},
		{Label: "model", Text: d.Text(report.TopicModel)},
		{Label: "noise", Text: d.Text(report.TopicNoise)},
		{Label: "95%", Text: d.Text(report.TopicRange)},
	}...)
	return slices.DeleteFunc(lines, func(l report.Line) bool { return l.Text == "" })
}

// progress is how far the solver has come towards its tolerance, on a log scale.
func (s *Screen) progress() float64 {
	if len(s.Iterations()) == 0 {
		return 0
	}
	first, last := max(s.Iterations()[0].Distance(), 1), s.Iterations()[len(s.Iterations())-1].Distance()
	return min(1, max(0, math.Log(first/last)/math.Log(first/s.Setup().Problem.Design.Options.Tolerance)))
}
