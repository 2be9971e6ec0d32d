// Package collect is the screen that runs experiments, and shows how well they are fitted.
package collect

import (
	"fmt"

	"lqtui/sessions/problem"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// Screen shows the experiments, the model, or the fit.
type Screen struct {
	widget.Views
	workbench Workbench
}

// New makes the screen for an open session.
func New(w Workbench) *Screen {
	hasOrder := func() bool { return w.State().Spec.Has(problem.DataOrder) }
	return &Screen{workbench: w, Views: widget.Views{
		Key: "v", Help: "switch between the experiments, any compact model, and the test of the fit",
		Pages: []widget.View{
			{Name: "data", Screen: &dataView{Workbench: w, cursor: -1}},
			{Name: "model", Screen: &modelView{Workbench: w}, Applies: hasOrder},
			{Name: "fit", Screen: &fitView{Workbench: w}},
		},
	}}
}

// Badge shows how far the experiments have come, and whether they are enough.
func (s *Screen) Badge() (string, cell.Style) {
	w := s.workbench
	switch {
	case w.Fault() != nil:
		return "", widget.Muted
	case w.ExperimentsRemain():
		done := w.Setup().Counted(w.Rig())
		if at := w.Setup().Unfinished(w.Rig()); at >= 0 && at < done-1 {
			return "short", widget.Warning // the experiments are there, but the horizon has outgrown them
		} else if at >= 0 {
			done = min(done-1, at)
		}
		return fmt.Sprintf("%d/%d", done, max(w.Setup().Counted(w.Rig()), w.Setup().Wanted())),
			widget.Warning
	case w.Analysis() == nil:
		return "·", widget.Muted
	case w.Analysis().Shortfall != nil:
		return "✗", widget.Bad
	}
	return "✓", widget.Good
}
