package collect

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"lqtui/internal/english"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
	"lqtui/tui/internal/widget/plots"
)

// dataView runs experiments, and shows whether they are enough.
type dataView struct {
	Workbench
	list widget.List
	// followed is the experiment that the list last jumped to because it grew.
	followed int
	// cursor is the step being inspected, or −1 for the weakest.
	cursor int
	ranks  plots.RankView

	showInputs bool
}

func (s *dataView) active() []study.Experiment {
	if s.Setup() == nil {
		return nil
	}
	if s.followed != s.LatestExperiment() {
		s.followed = s.LatestExperiment()
		s.list.At = slices.IndexFunc(s.Setup().Active, func(e study.Experiment) bool {
			return e.Number == s.LatestExperiment()
		})
	}
	s.list.Move(0, len(s.Setup().Active))
	return s.Setup().Active
}

// Bindings lists the screen's keys.
func (s *dataView) Bindings() []widget.Binding {
	active, cannot := s.active(), s.CannotCollect()
	take := func(request study.Collection) func(int) {
		return widget.Do(func() {
			s.followed = 0
			if s.Playing() {
				s.Pause()
			}
			s.Collect(request)
		})
	}
	noneChosen := cmp.Or(s.Locked(), widget.Unless(len(active) > 0, "there is no experiment yet"))
	fs, todo := form.NewBuilder(s.State()), s.ExperimentsRemain()
	adjust := func(r form.Row, steps int) { s.Set(r.Fields[0].Step(steps)...) }
	playWord := widget.Unless(!todo, "play")
	if s.Playing() {
		playWord = "pause"
	}
	return slices.Concat([]widget.Binding{
		{
			Keys: "space", Bar: widget.Unless(!todo, "step"), Help: "take one time step", Disabled: cannot,
			Run: take(study.Collection{Steps: 1}),
		},
		{
			Keys: "enter", Bar: widget.Unless(!todo, "finish run"), Help: "finish the experiment", Disabled: cannot,
			Run: take(study.Collection{One: true}),
		},
		{Keys: "p", Bar: playWord, Help: "play or pause", Disabled: cannot, Run: widget.Do(s.Play)},
		{
			Keys: "n", Bar: widget.Unless(todo, "add run"), Help: "add an experiment", Disabled: cannot,
			Run: take(study.Collection{One: true, Extra: true}),
		},
		{
			Keys: "x", Bar: widget.Unless(todo, "drop run"), Help: "drop the chosen experiment", Disabled: noneChosen,
			Run: widget.Do(func() { s.Drop(active[s.list.At]) }),
		},
		{Keys: "r", Help: "redo the chosen experiment", Disabled: cmp.Or(noneChosen, cannot), Run: widget.Do(func() {
			s.Drop(active[s.list.At])
			s.Overlay().Toast = widget.Message{}
			s.Collect(study.Collection{One: true, Extra: true})
		})},
		{
			Keys: "X", Help: "drop all experiments, to start over", Disabled: noneChosen,
			Run: widget.Do(func() { s.Drop(slices.Concat(s.Setup().Scouts, active)...) }),
		},
		{
			Keys: "left right", Bar: widget.Unless(todo, "inspect"), Help: "inspect a step",
			Disabled: widget.Unless(s.Analysis() != nil, "there are no data yet"),
			Run:      widget.Directional(s.moveCursor),
		},
		{Keys: "shift+left shift+right", Help: "move by a twentieth of the horizon",
			Disabled: widget.Unless(s.Analysis() != nil, "there are no data yet"), Run: widget.Directional(func(d int) {
				s.moveCursor(d * max(1, len(s.Analysis().Fit.Steps)/20))
			})},
		{
			Keys: "esc", Help: "inspect the weakest step again",
			Disabled: widget.Unless(s.cursor >= 0 && !s.BusyCollecting(),
				"no other step is being inspected"), Run: widget.Do(func() { s.cursor = -1 }),
		},
		{
			Keys: "tab", Help: "chart the inputs or the states, where there is no room for both",
			Run: widget.Do(func() { s.showInputs = !s.showInputs }),
		},
		{
			Keys: "t", Help: "change the type of excitation", Disabled: s.Locked(),
			Run: widget.Do(func() { adjust(fs.Choice(problem.CollectExcitation, ""), 1) }),
		},
		{
			Keys: "- +", Help: "lower or raise its amplitude", Disabled: s.Locked(),
			Run: widget.Directional(func(d int) { adjust(fs.Magnitude(problem.CollectAmplitude, "1", ""), d) }),
		},
	}, widget.OffKeyBar(s.list.Bindings("an experiment", len(active), nil)))
}

func (s *dataView) moveCursor(by int) {
	s.cursor = widget.Clamp(s.inspected()+by, 0, len(s.Analysis().Fit.Steps)-1)
}

func (s *dataView) inspected() int {
	if s.cursor >= 0 {
		return min(s.cursor, len(s.Analysis().Fit.Steps)-1)
	}
	return s.ranks.Update(s.Analysis().Fit).Weakest
}

// Guide says what to do next.
func (s *dataView) Guide() widget.Message {
	if s.Fault() == nil && len(s.active()) == 0 && s.ExperimentsRemain() && !s.BusyCollecting() {
		return widget.Message{
			Text: fmt.Sprintf("Press a to run %s, p to watch, or space for one step.",
				english.Count(s.Setup().Problem.Collect.Experiments, "experiment")),
		}
	}
	return s.NextStep()
}

// Draw draws the screen in r.
func (s *dataView) Draw(f *widget.Frame, r cell.Rect) {
	if s.Fault() != nil || s.Analysis() == nil {
		f.Notice(r, "Collect",
			widget.Unless(s.Fault() == nil, "The problem must be mended before there can be experiments."))
		return
	}
	// A low window has no lower panels, and an inspected step takes the place of the traces.
	var lower cell.Rect
	if r.H >= 15 {
		lower, r = r.CutBottom(widget.Clamp(r.H/3, 5, max(len(s.active())+2, len(s.Setup().Problem.Signals())+6)))
	}
	strip, upper := r.CutBottom(4)
	if s.Analysis().Problem.Period == 1 {
		strip, upper = r.CutBottom(3)
	}
	charts, k := upper.Columns(2), s.inspected()
	if fit := s.Analysis().Fit; fit.History > 0 && len(fit.Steps) == 1 && (!lower.Empty() || s.cursor < 0) {
		charts = []cell.Rect{upper, {}} // one figure makes no chart
	}
	switch {
	case lower.Empty() && s.cursor >= 0:
		s.drawStep(f, charts[0], k)
	case charts[0].H >= 16:
		inputs, states := charts[0].CutBottom(charts[0].H * 2 / 5)
		s.drawTraces(f, states, inputs)
	default:
		s.drawTraces(f, charts[0], cell.Rect{})
	}
	view := s.ranks.Update(s.Analysis().Fit)
	view.DrawChart(f, charts[1], k, s.cursor >= 0, func(step int) { s.cursor = step })
	view.DrawStrip(f, strip, k, func(step int) { s.cursor = step })
	if panels := lower.Columns(2); !lower.Empty() {
		s.drawList(f, panels[0])
		s.drawStep(f, panels[1], k)
	}
}

// drawTraces shows the chosen experiment. With no room for both, it shows the states or the inputs.
func (s *dataView) drawTraces(f *widget.Frame, statesArea, inputsArea cell.Rect) {
	p := s.Setup().Problem
	states := chart.Chart{Title: "Experiment", Empty: "none yet"}
	inputs := chart.Chart{Title: "Inputs", Empty: "none yet"}
	if active := s.active(); len(active) > 0 {
		e := active[s.list.At]
		length := e.Steps()
		if e.Source != study.FromLog {
			length = max(length, s.Setup().Length(e))
		}
		states.Title = fmt.Sprintf("Run %d", s.list.At+1)
		measured := plots.SignalSeries(e.Run.X, p.States, 0)
		outputs := min(len(measured), len(p.Outputs()))
		states.Series = measured[:outputs]
		inputs.Series = plots.SignalSeries(e.Run.U, p.Inputs, len(p.States))
		inputs.Series = plots.AsSteps(append(inputs.Series, measured[outputs:]...)) // with any disturbances
		states.XMax, inputs.XMax = float64(length), float64(length)
		states.ShowCursor = s.cursor >= 0
		if states.ShowCursor {
			states.Cursor = float64(p.Data.Start + s.inspected())
			inputs.ShowCursor, inputs.Cursor = true, states.Cursor
		}
	}
	if inputsArea.Empty() {
		inputs.Title = states.Title
	}
	if inputsArea.Empty() && s.showInputs {
		states = inputs
	}
	states.Draw(f.Grid, statesArea)
	inputs.Draw(f.Grid, inputsArea)
}

func (s *dataView) drawList(f *widget.Frame, box cell.Rect) {
	p, active := s.Setup().Problem, s.active()
	title := "Experiments"
	if kept := len(s.Setup().Scouts); kept > 0 {
		title = fmt.Sprintf("Runs, after %d to set them up", kept)
	} else if s.Setup().Aside > 0 {
		title += fmt.Sprintf(", %d others kept aside", s.Setup().Aside)
	}
	inside := f.Box(box, title, false)
	planned := len(active)
	if s.CannotCollect() == "" {
		planned += max(0, s.Setup().Wanted()-s.Setup().Counted(s.Rig()))
		amplitude := cmp.Or(form.ValueText(p.Spec.Get(problem.CollectAmplitude)), "1")
		f.Text(box.Row(box.H-1).Inset(1, 0),
			fmt.Sprintf(" t %s · -/+ amplitude %s ", p.Collect.Protocol.Excitation, amplitude), widget.Muted)
	}
	s.list.Draw(f, box, inside, planned, func(i int, r cell.Rect) {
		r, style := widget.Pointer(f, r, i == s.list.At && i < len(active))
		r.W--
		if i >= len(active) {
			f.Text(r, fmt.Sprintf("%2d to come", i+1), widget.Muted)
			return
		}
		e := active[i]
		f.OnClick(r, func(int) { s.list.At = i })
		r = f.Text(r, fmt.Sprintf("%2d ", i+1), style)
		switch {
		case e.Ended != "":
			f.Text(r, "✗ "+e.Ended, cell.Style{Color: cell.Bad})
		case e.Source == study.FromLog:
			f.Text(f.TextRight(r, " "+english.Count(e.Steps(), "step"), widget.Muted), filepath.Base(e.Label),
				widget.Plain)
		default:
			total := max(e.Steps(), s.Setup().Length(e))
			count, bar := r.CutRight(2*len(fmt.Sprint(total)) + 2)
			f.TextRight(count, fmt.Sprintf("%d/%d", e.Steps(), total), widget.Plain)
			f.Gauge(bar, float64(e.Steps())/float64(total), cell.Style{Color: cell.Accent})
		}
	})
}
