// Package learning is the screen that follows method learn, round by round. It takes the place of Collect.
package learning

import (
	"cmp"
	"fmt"

	"lqtui/core/lq"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// Screen shows one run against its plan and the target, beside the cost of every run.
type Screen struct {
	Workbench
	// chosen is the position of the run on view. The one after the last run is the next plan.
	chosen int
	// followed is the number of runs when chosen was last set for the user.
	followed int
	// axisShifts is how many states each axis of the phase plane has been moved on from its default.
	axisShifts [2]int
	enlarged   bool
	list       widget.List
}

// New makes the screen for an open session.
func New(w Workbench) *Screen { return &Screen{Workbench: w} }

// runs are the experiments so far.
func (s *Screen) runs() []study.Experiment {
	if s.Fault() != nil {
		return nil
	}
	return s.Setup().Active
}

// hasNext reports whether there is a plan that the next run would follow.
func (s *Screen) hasNext() bool {
	l := s.Learning()
	return l != nil && l.Next != nil && !s.Setup().Exploring(s.Rig())
}

// position is that of the run on view. It follows each new run, and goes to a plan that awaits consent or a log.
func (s *Screen) position() int {
	runs := s.runs()
	if s.followed != len(runs) {
		s.followed, s.chosen = len(runs), len(runs)-1
		if len(runs) > 0 && runs[len(runs)-1].Source == study.FromLog {
			s.chosen++
		}
	}
	last := len(runs) - 1
	if s.hasNext() {
		last++
	}
	if s.AsksToRun() && s.Setup().Unfinished(s.Rig()) >= 0 {
		return s.Setup().Unfinished(s.Rig())
	} else if s.AsksToRun() {
		return last
	}
	return widget.Clamp(s.chosen, 0, last)
}

// Bindings lists the screen's keys.
func (s *Screen) Bindings() []widget.Binding {
	runs, at, todo := s.runs(), s.position(), s.ExperimentsRemain()
	cannot := cmp.Or(s.CannotCollect(), s.Locked())
	watch := widget.Binding{
		Keys: "p", Bar: widget.Unless(!todo || s.Rig() != nil, "watch"), Disabled: cannot,
		Help: "learn slowly enough to watch each simulated run, or pause", Run: widget.Do(s.WatchLearning),
	}
	if s.Playing() || s.RoundsGoOn() {
		watch.Bar, watch.Disabled, watch.Run = "pause", "", widget.Do(s.Stop)
	}
	export := s.ExportBinding()
	export.Bar = widget.Unless(todo, "export")
	none := widget.Unless(len(runs) > 0, "there is no run yet")
	return []widget.Binding{
		{
			Keys: "enter space", Bar: widget.Unless(!todo, "one run"), Disabled: cannot, Run: widget.Do(s.LearnOnce),
			Help: "make one run, and plan from it",
		},
		watch,
		{
			Keys: "left right", Bar: "runs", Help: "choose a run, or the next plan", Disabled: none,
			Run: widget.Directional(func(d int) { s.chosen = at + d }),
		},
		{
			Keys: "up down", Help: "choose a run in the list", Disabled: none,
			Run: widget.Directional(func(d int) { s.chosen = at + d }),
		},
		{
			Keys: "h v", Bar: "axes", Help: "put the next state on the phase plane's horizontal or vertical axis",
			Run: func(axis int) { s.axisShifts[axis]++ },
		},
		{
			Keys: "+", Help: "enlarge the phase plane, or go back",
			Run: widget.Do(func() { s.enlarged = !s.enlarged }),
		},
		{
			Keys: "n", Bar: widget.Unless(todo, "one more run"), Help: "make a run although learning has ended",
			Disabled: cannot, Run: widget.Do(s.LearnOnceMore),
		},
		{
			Keys: "x", Help: "drop the chosen run",
			Disabled: cmp.Or(s.Locked(), none, widget.Unless(at < len(runs), "this plan has not been run")),
			Run:      widget.Do(func() { s.Drop(runs[at]) }),
		},
		{
			Keys: "X", Help: "drop all runs, to start over", Disabled: cmp.Or(s.Locked(), none),
			Run: widget.Do(func() { s.Drop(runs...) }),
		},
		export, s.RemedyBinding(), s.WarningsBinding(),
	}
}

// Guide says what to do next.
func (s *Screen) Guide() widget.Message { return s.NextStep() }

// Badge counts the runs, until learning has ended.
func (s *Screen) Badge() (string, cell.Style) {
	l := s.Learning()
	switch {
	case s.Fault() != nil:
		return "", widget.Muted
	case l == nil || l.Status == lq.Unconfirmed:
		return fmt.Sprintf("(%d)", len(s.runs())), widget.Warning
	case l.Status == lq.Converged:
		return "✓", widget.Good
	case l.Status == lq.OutOfExperiments:
		return "!", widget.Warning
	}
	return "✗", widget.Bad
}

// Draw draws the screen in r.
func (s *Screen) Draw(f *widget.Frame, r cell.Rect) {
	const roomyHeight, roomyWidth, tableWidth = 34, 144, 38
	if s.Fault() != nil {
		f.Notice(r, "Learn", "The problem must be mended before there can be runs.")
		return
	}
	if len(s.runs()) == 0 {
		f.Notice(r, "Learn", "Learning needs no model. It begins with runs of random inputs. Each round then fits a "+
			"nonlinear model to all the samples, plans a motion as far as that model can be trusted, and runs the "+
			"plan under feedback. Each run will appear here, against its plan and the target.")
		return
	}
	v := s.newView()
	head, r := r.CutTop(1)
	s.drawStatus(f, head.Inset(1, 0))
	head, r = r.CutTop(1)
	v.drawCaption(f, head.Inset(1, 0))
	if s.enlarged {
		v.phasePlane().Draw(f.Grid, r)
		return
	}
	roomy := r.H >= roomyHeight
	if !roomy {
		var strip cell.Rect
		strip, r = r.CutBottom(1)
		v.drawUncertaintyStrip(f, strip.Inset(1, 0))
	}
	left, right := r.CutLeft(r.W * 9 / 20)
	if roomy {
		var lower cell.Rect
		lower, left = left.CutBottom(r.H / 6)
		v.uncertainty().Draw(f.Grid, lower)
	}
	v.drawSignals(f, left)
	costs, plane := right.CutBottom(widget.Clamp(r.H*2/5, 5, 15))
	v.phasePlane().Draw(f.Grid, plane)
	if r.W >= roomyWidth {
		var table cell.Rect
		table, costs = costs.CutRight(tableWidth)
		s.drawTable(f, table, v)
	}
	plot := v.costChart().Draw(f.Grid, costs)
	f.OnClick(costs, func(x int) { s.chosen = int(plot.XAt(x)+0.5) - 1 })
}
