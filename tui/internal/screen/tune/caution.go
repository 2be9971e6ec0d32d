package tune

import (
	"errors"
	"fmt"
	"slices"

	"lqtui/sessions/problem"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/edit"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
)

// offersCaution reports whether the fit has an error to guard against, and the method is robust or could be
// changed for it, with the same gains at no caution.
func (s *responseView) offersCaution() bool {
	a := s.Analysis()
	if a == nil || a.Fit.Noise == nil {
		return false
	}
	p := s.Setup().Problem
	allowed := !p.Data.Compact() && p.ChangeWeight == nil && p.Disturbances == nil
	return p.Uses(problem.DesignCaution) || allowed && p.Design.Basis() == problem.OnFit && a.Noisy()
}

// caution is that of the present settings, and 0 where it has no effect.
func (s *responseView) caution() float64 {
	if p := s.Setup().Problem; p.Uses(problem.DesignCaution) {
		return p.Design.Caution
	}
	return 0
}

// cautionRows has the slider, if it is on offer. Any caution above 0 also chooses method robust.
func (s *responseView) cautionRows() []form.Row {
	if !s.offersCaution() {
		return nil
	}
	now, robust := s.caution(), s.Setup().Problem.Uses(problem.DesignCaution)
	set := func(v problem.Value) []problem.Change {
		caution, isNumber := v.Float()
		switch {
		case isNumber && caution == now, !robust && !v.IsSet():
			return nil
		case robust:
			return form.Change(problem.DesignCaution, v)
		}
		return slices.Concat(form.Change(problem.DesignMethod, problem.Text(problem.Robust.String())),
			form.Change(problem.DesignCaution, v))
	}
	return []form.Row{form.NewRow("caution", form.Field{
		Key: problem.DesignCaution, Value: problem.Number(now).String(),
		Hint:  "From 0, for the nominal design, to 1, for a cost that is guaranteed with 95% confidence.",
		Parse: func(typed string) ([]problem.Change, error) { return set(problem.ParseValue(typed)), nil },
		Step:  func(steps int) []problem.Change { return set(problem.Number(edit.StepCaution(now, steps))) },
	})}
}

// showsCaution reports whether the slider is chosen, or above 0.
func (s *responseView) showsCaution() bool {
	return s.offersCaution() && (s.caution() > 0 || s.Field().Key == problem.DesignCaution)
}

// drawCaution puts the slider and its figures at the foot of r, if they are to be shown, and returns the rest.
func (s *responseView) drawCaution(f *widget.Frame, r cell.Rect) (rest cell.Rect) {
	const lines, labelWidth, leastGauge = 2, 15, 10
	if !s.showsCaution() {
		return r
	}
	strip, rest := r.CutBottom(lines)
	strip = strip.Inset(1, 0)
	label, line := strip.Row(0).CutLeft(labelWidth)
	f.Text(f.Text(label, "caution ", widget.Muted), fmt.Sprintf("%.3g", s.caution()), widget.Bold)
	o := s.Outcome()
	designed := o != nil && o.Loop != nil && s.Obstacle() == nil
	stale := designed && !s.UpToDate()
	var guarantee []report.Line
	if designed {
		guarantee = report.Describe(o).Parts(report.TopicGuarantee)
	} else if errors.As(s.Obstacle(), new(*study.NoGuarantee)) {
		guarantee = []report.Line{{Label: "bound", Text: "none at this caution", Warning: true}}
	}
	// The gauge shrinks, so that a bound is never shown without its confidence.
	room := line.W
	for _, figure := range guarantee {
		room -= cell.Width(figure.Label+" "+figure.Text) + figureGap
	}
	gauge, line := line.CutLeft(max(leastGauge, min(strip.W/4, room)))
	gauge.W -= 2
	f.Gauge(gauge, s.caution(), widget.Accent)
	for _, figure := range guarantee {
		line = drawFigure(f, line, figure, widget.Bold, stale)
	}
	if !designed {
		return rest
	}
	line = f.Text(strip.Row(1), "on the fit: ", widget.Muted)
	for _, figure := range report.Describe(o).Parts(report.TopicPredicted) {
		line = drawFigure(f, line, figure, widget.Plain, stale)
	}
	s.charts.drawMargins(f, line)
	return rest
}
