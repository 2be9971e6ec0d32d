package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lqtui/sessions"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/workbench"
)

// sessionTabs is an open session with its screens, one of which is shown.
type sessionTabs struct {
	*workbench.Workbench
	app *app
	// screens has each screen under its name.
	screens map[string]widget.Screen
	tab     tab
	// unparsedText is text from the editor that could not be read, kept for the next try.
	unparsedText string
}

func newSessionTabs(a *app, session *sessions.Session, readOnly bool) *sessionTabs {
	w := workbench.New(&a.Services, session, readOnly)
	d := &sessionTabs{Workbench: w, app: a, screens: map[string]widget.Screen{}}
	w.ShowPlan = func() bool {
		d.show(collectTab)
		return a.front == nil && a.replay == nil
	}
	for _, entry := range append(slices.Clip(screenTable), learnEntry) {
		d.screens[entry.name] = entry.open(d)
	}
	if at := slices.Index(tabNames, session.Screen()); at >= 0 {
		d.show(tab(at))
	} else if w.AutoSolves() {
		d.show(tuneTab)
	} else if w.Fault() == nil && (w.Setup().Measured() || d.entry(collectTab).needsDesign) {
		d.show(collectTab)
	}
	return d
}

func (d *sessionTabs) screen() widget.Screen { return d.screenOf(d.tab) }

func (d *sessionTabs) screenOf(t tab) widget.Screen { return d.screens[d.entry(t).name] }

// entry describes the screen that a tab has now.
func (d *sessionTabs) entry(t tab) screenEntry {
	if t == collectTab && d.InRounds() {
		return learnEntry
	}
	return screenTable[t]
}

func (d *sessionTabs) show(t tab) {
	d.tab = t
	if d.ReadOnly() {
		return
	}
	d.Session().Show(tabNames[t])
	if d.entry(t).needsDesign {
		d.SolveOnChange()
	}
}

func (d *sessionTabs) Bindings() []widget.Binding {
	_, canUndo := d.Session().UndoTarget()
	_, canRedo := d.Session().RedoTarget()
	collectBar, solveBar := "", ""
	switch {
	case d.ExperimentsRemain():
		collectBar = widget.Unless(d.RoundsGoOn(), d.entry(collectTab).runAll)
	case !d.UpToDate() && !d.Solving().Busy():
		solveBar = "solve"
	}
	return append([]widget.Binding{
		d.StopBinding(),
		{Keys: "a", Bar: collectBar, Help: "collect all remaining experiments, or learn to the end",
			Disabled: d.CannotCollect(),
			Run: widget.Do(func() {
				if d.Playing() {
					d.Pause()
				}
				if d.tab != tuneTab {
					d.show(collectTab)
				}
				d.CollectAll()
			})},
		{Keys: "s", Bar: solveBar, Help: "solve for the gains", Disabled: widget.Unless(!d.ReadOnly(), d.Locked()),
			Run: widget.Do(func() {
				if d.tab != tuneTab {
					d.show(solveTab)
				}
				d.SolveNow()
			})},
		{Keys: tabKeys(), Help: "switch screens", Run: func(which int) { d.show(tab(which)) }},
		{
			Keys: "z", Bar: "undo", Help: "undo",
			Disabled: cmp.Or(d.Locked(), widget.Unless(canUndo, "there is nothing to undo")), Run: widget.Do(d.Undo),
		},
		{
			Keys: "Z", Help: "redo", Disabled: cmp.Or(d.Locked(), widget.Unless(canRedo, "there is nothing to redo")),
			Run: widget.Do(d.Redo),
		},
		d.ExportBinding(),
	}, append(d.RigBindings(), d.fileBindings()...)...)
}

func (d *sessionTabs) storage() (string, cell.Style) {
	switch {
	case d.ReadOnly():
		return "replay", widget.Accent
	case d.Session().Saved() != nil:
		return "NOT SAVED", widget.Bad
	case d.Session().Path() != "":
		return "saved", widget.Good
	}
	return "", widget.Muted
}

// tabLabels shortens the names of the other screens, from the last, until the tabs fit a width.
func (d *sessionTabs) tabLabels(width int) []string {
	labels := make([]string, len(tabNames))
	for i := range tabNames {
		badge, _ := d.badge(tab(i))
		labels[i] = fmt.Sprintf("%d %s", i+1, d.entry(tab(i)).name)
		width -= cell.Width(strings.TrimSpace(labels[i]+" "+badge)) + len("[]")
	}
	for _, keep := range []int{len("1 Sys"), len("1")} {
		for i, label := range slices.Backward(labels) {
			if width < 0 && tab(i) != d.tab {
				labels[i], width = label[:keep], width+len(label)-keep
			}
		}
	}
	return labels
}

// drawTabs draws the top line: the pipeline and its state.
func (d *sessionTabs) drawTabs(f *widget.Frame, r cell.Rect) {
	text, style := d.storage()
	r = f.TextRight(r, text+" ", style)
	if d.Rig() != nil {
		r = f.TextRight(r, "rig ", widget.Warning)
	}
	r.W-- // a gap before them
	for i, label := range d.tabLabels(r.W) {
		badge, badgeStyle := d.badge(tab(i))
		style, edges := widget.Plain, "  "
		if tab(i) == d.tab {
			style, edges = widget.Accent, "[]"
		}
		area := r
		r = f.Text(f.Text(f.Text(r, edges[:1]+label, style), strings.TrimRight(" "+badge, " "), badgeStyle),
			edges[1:], style)
		area.W -= r.W
		f.OnClick(area, func(int) { d.show(tab(i)) })
	}
	_, r = r.CutRight(1)
	if r.W > 20 {
		_, r = r.CutLeft(2)
		f.TextRight(r, d.Session().Name(), widget.Muted)
	}
}

// badge is the state of a tab's stage of the pipeline, if its screen shows one.
func (d *sessionTabs) badge(t tab) (string, cell.Style) {
	if s, ok := d.screenOf(t).(badged); ok {
		return s.Badge()
	}
	return "", widget.Muted
}
