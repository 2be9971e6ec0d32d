package workbench

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"lqtui/internal/english"
	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/widget"
)

// PinBinding is the key that pins the present design.
func (w *Workbench) PinBinding() widget.Binding {
	return widget.Binding{Keys: "p", Bar: "pin", Help: "pin this design, to overlay and compare it",
		Disabled: cmp.Or(w.Locked(), w.NoDesign()), Run: widget.Do(func() {
			pin := w.outcome.Pin(w.State().Pins)
			w.services.Say("Pinned as " + pin.Label + ". It stays on the charts; 5 compares the pins.")
			w.Do(&study.Edit{Pin: pin})
		})}
}

// WarningsBinding is the key that shows the design's warnings.
func (w *Workbench) WarningsBinding() widget.Binding {
	some := w.outcome != nil && len(w.outcome.Findings) > 0
	return widget.Binding{Keys: "!", Bar: "warnings", Help: "read the design's warnings",
		Disabled: widget.Unless(some, cmp.Or(w.DesignPending(), "there are no warnings")), Run: widget.Do(func() {
			var paragraphs []string
			for _, finding := range w.outcome.Findings {
				paragraphs = append(paragraphs, widget.Sentence(finding.Text))
			}
			w.services.ShowText("Warnings", strings.Join(paragraphs, "\n\n"))
		})}
}

// Drop takes experiments out of the data.
func (w *Workbench) Drop(experiments ...study.Experiment) {
	e := &study.Edit{}
	for _, x := range experiments {
		e.Drop = append(e.Drop, x.Number)
	}
	w.services.Say("Dropped " + english.Count(len(e.Drop), "experiment") + "; z undoes that.")
	w.Do(e)
}

// Note adds a note to a point in the history.
func (w *Workbench) Note(node int, text string) {
	w.services.Say("Noted.")
	if text != "" {
		if err := w.session.Note(node, text); err != nil {
			w.services.Fail(err)
		}
	}
}

// UseLogs makes the logs at a path the problem's data. It reads them afresh, since a folder may have gained one.
func (w *Workbench) UseLogs(path string) {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	w.do(&study.Edit{Set: []problem.Change{{Key: problem.DataFiles, Value: problem.Text(path)}}}, true)
}

// CenterOnEquilibrium searches for an equilibrium, makes it the centre, and then calls found.
func (w *Workbench) CenterOnEquilibrium(found func()) {
	if !w.MayChange() {
		return
	}
	setup := w.setup
	w.services.Start(&w.searching, func(ctx context.Context, _ func(func())) func() {
		changes, err := setup.Equilibrium(ctx)
		return func() {
			if err != nil {
				w.services.Fail(err)
				return
			}
			w.Set(changes...)
			found()
		}
	})
}

// Undo goes back one edit.
func (w *Workbench) Undo() {
	target, _ := w.session.UndoTarget()
	w.services.Say("Undone: " + w.session.Describe(w.session.Current()))
	w.GoTo(target)
}

// Redo goes forward one edit.
func (w *Workbench) Redo() {
	target, _ := w.session.RedoTarget()
	w.services.Say("Redone: " + w.session.Describe(target))
	w.GoTo(target)
}

// ShowReplayed replaces the session with a replay's, at another point in its history.
func (w *Workbench) ShowReplayed(session *sessions.Session) {
	w.session = session
	w.autoSolve = w.node().Design != nil || w.node().Edit.Pin != nil || w.node().Edit.Unpin != ""
	if !slices.ContainsFunc(w.session.Nodes(), func(n *sessions.Node) bool { return n.Design != nil }) {
		w.outcome, w.iterations = nil, nil
	}
	if all := w.State().Experiments; len(all) > 0 {
		w.latest = all[len(all)-1].Number
	}
	w.refresh()
}
