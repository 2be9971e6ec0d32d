// Package importer is the screen that makes a session from a log.
package importer

import (
	"context"
	"slices"

	tea "charm.land/bubbletea/v2"

	"lqtui/core/ident"
	"lqtui/internal/english"
	"lqtui/sessions"
	"lqtui/sessions/logs"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/jobs"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
	"lqtui/tui/internal/workbench"
)

// importPage is a step of the importer.
type importPage int

const (
	columnsPage importPage = iota
	windowPage
	centrePage
)

var importPages = []string{"Columns", "Window", "Centre"}

// Screen leads from a log with no problem file to a session. The choices so far make a
// draft session, which is never saved, and whose rank strip is always on view.
type Screen struct {
	host     Host
	services *workbench.Services
	log      *logs.Log
	opening  study.Edit
	columns  []logs.Column
	preview  [][]string
	// previewed holds the numbers of each column of the preview, with NaN for any other cell.
	previewed [][]float64

	page importPage
	list widget.List
	// states and inputs are column names, in the order they were chosen.
	states, inputs []string
	// choices are the user's settings that the data were read with.
	choices []problem.Change

	selecting jobs.Job
	data      *logs.Data
	survey    *survey
	problem   error
	draft     *draft
	ranks     plots.RankView
	// listed is the analysis that the form's rows were made from.
	listed *study.Analysis
}

// Host is what the screen uses of the root model.
type Host interface {
	// Opened shows the finished session, or else the error.
	Opened(session *sessions.Session, err error)
	// ShowStart leaves the importer for the start screen.
	ShowStart()
}

// New starts from a guess at which columns are states and inputs.
func New(host Host, shared *workbench.Services, unchosen *study.Unchosen) *Screen {
	im := &Screen{
		host: host, services: shared, log: unchosen.Log, opening: unchosen.Opening, columns: unchosen.Log.Columns(),
	}
	im.readPreview()
	im.list.At = max(0, slices.IndexFunc(im.columns, func(c logs.Column) bool { return c.Role == logs.Signal }))
	shared.Start(&shared.Loading, func(ctx context.Context, _ func(func())) func() {
		states, inputs := im.log.GuessContext(ctx)
		return func() {
			im.states, im.inputs = states, inputs
			im.choose()
		}
	})
	return im
}

// mark makes the chosen column one of a kind of signal, or with nil of none.
func (im *Screen) mark(kind *[]string) {
	name := im.columns[im.list.At].Name
	for _, names := range []*[]string{&im.states, &im.inputs} {
		*names = slices.DeleteFunc(slices.Clone(*names), func(other string) bool { return other == name })
	}
	if kind != nil {
		*kind = append(*kind, name)
	}
	im.choose()
}

func (im *Screen) turn(page importPage) {
	im.page = page
	if im.draft != nil {
		im.draft.Reset()
	}
}

func (im *Screen) next() {
	if im.page < centrePage {
		im.turn(im.page + 1)
		return
	}
	// The window and the centre are an edit of their own, which can be undone.
	session, err := im.begin(im.data, im.survey, im.choices)
	if err == nil {
		if later := (&study.Edit{Set: im.draft.changes()}); !later.Empty() {
			err = session.Do(later)
		}
	}
	im.host.Opened(session, err)
}

// Bindings lists the screen's keys.
func (im *Screen) Bindings() []widget.Binding {
	unready := widget.Unless(im.draft != nil, "choose at least one state (x) and one input (u)")
	if im.selecting.Busy() {
		unready = widget.AwaitFiles
	} else if im.problem != nil {
		unready = im.problemText()
	}
	forward := widget.Binding{
		Keys: "tab", Bar: []string{"next", "next", "finish"}[im.page], Help: "go on to the next page",
		Disabled: unready, Run: widget.Do(im.next),
	}
	back := widget.Binding{
		Keys: "shift+tab", Bar: "back", Help: "go back a page", Disabled: widget.Unless(im.page > columnsPage,
			"this is the first page; O opens something else"), Run: widget.Do(func() { im.turn(im.page - 1) }),
	}
	leave := widget.Binding{
		Keys: "O", Help: "open something else", Run: widget.Do(func() {
			im.selecting.Abandon()
			im.discard()
			im.host.ShowStart()
		}),
	}
	stop := widget.Binding{
		Keys: "esc", Bar: "stop", Help: "stop reading the columns",
		Disabled: widget.Unless(im.selecting.Busy(), "nothing is being read"), Run: widget.Do(im.selecting.Stop),
	}
	if im.page > columnsPage {
		first, steps := im.goodStretch()
		return append(im.draft.Bindings(), forward, widget.Binding{
			Keys: "f", Bar: "fit the window", Help: "keep the longest stretch of steps whose data are enough",
			Disabled: widget.Unless(steps > 0, "there is no better window"), Run: widget.Do(func() {
				start := im.draft.Setup().Problem.Data.Start + first
				im.draft.Set(problem.Change{Key: problem.DataStart, Value: problem.Number(float64(start))},
					problem.Change{Key: problem.Horizon, Value: problem.Number(float64(steps))})
			}),
		}, stop, back, leave)
	}
	markAndMove := func(kind *[]string) func(int) {
		return widget.Do(func() {
			im.mark(kind)
			im.list.Move(1, len(im.columns))
		})
	}
	alias := forward
	alias.Keys, alias.Bar = "enter", ""
	return append(im.list.Bindings("a column", len(im.columns), nil),
		im.remedyBinding(),
		widget.Binding{Keys: "x", Bar: "state", Help: "make it a state", Run: markAndMove(&im.states)},
		widget.Binding{Keys: "u", Bar: "input", Help: "make it an input", Run: markAndMove(&im.inputs)},
		widget.Binding{
			Keys: "backspace", Bar: "neither", Help: "leave it out", Run: widget.Do(func() { im.mark(nil) }),
		},
		stop, forward, alias, back, leave)
}

// Typed takes a paste into the chosen setting.
func (im *Screen) Typed(msg tea.Msg) {
	if im.page > columnsPage {
		im.draft.Typed(msg)
	}
}

// goodStretch finds the longest run of steps whose data are enough, when not all are.
func (im *Screen) goodStretch() (first, steps int) {
	analysis := im.draft.Assessed()
	if analysis == nil || analysis.Shortfall == nil || analysis.Problem.Period > 0 {
		return 0, 0
	}
	length := 0
	for k, s := range analysis.Fit.Steps {
		length++
		if s.Lack != ident.Enough || length == 1 && s.StateRank < len(im.states) {
			length = 0
		}
		if length > steps {
			first, steps = k+1-length, length
		}
	}
	return first, steps
}

// Guide says what to do next.
func (im *Screen) Guide() widget.Message {
	switch {
	case im.remedy() != nil:
		return widget.Message{Text: im.remedy().offer(), Color: cell.Warn}
	case im.problem != nil:
		return widget.Message{Text: im.problemText(), Color: cell.Bad}
	case im.selecting.Busy():
		return widget.Message{Text: "Reading the columns… Press esc to stop.", Color: cell.Muted}
	case im.draft == nil:
		return widget.Message{Text: "Mark the states with x and the inputs with u."}
	case im.draft.Fault() != nil:
		return widget.Message{Text: widget.ErrorText(im.draft.Fault()), Color: cell.Bad}
	}
	analysis := im.draft.Assessed()
	switch {
	case analysis != nil && analysis.Shortfall != nil:
		advice := analysis.Shortfall.Advice
		if _, steps := im.goodStretch(); steps > 0 {
			advice = widget.Unless(im.page > columnsPage, "on the next page, ") +
				"f fits the window to the steps that are enough"
		}
		return widget.Message{Text: "Not enough: " + analysis.Shortfall.Reason + "; " + advice + ".", Color: cell.Warn}
	case im.page > columnsPage:
		return widget.Message{Text: im.draft.Field().Hint, Color: cell.Muted}
	case analysis == nil:
		return widget.Message{Text: "Fitting the data… Press tab to go on.", Color: cell.Muted}
	}
	return widget.Message{Text: "These columns are enough. Press tab to go on.", Color: cell.Good}
}

// Draw draws the screen in r.
func (im *Screen) Draw(f *widget.Frame, r cell.Rect) {
	steps, r := r.CutTop(1)
	steps = f.TextRight(steps, english.Count(len(im.log.Files()), "file")+" ", widget.Muted)
	for i, name := range importPages {
		style := widget.Muted
		name = " " + name + " "
		if importPage(i) == im.page {
			style, name = widget.Accent, "["+name[1:len(name)-1]+"]"
		}
		steps = f.Text(f.Text(steps, widget.Unless(i == 0, " › "), widget.Muted), name, style)
	}
	strip, r := r.CutBottom(4)
	if im.draft != nil && im.draft.Analysis() != nil && im.draft.Analysis().Problem.Period == 1 {
		strip.Y, strip.H, r.H = strip.Y+1, 3, r.H+1
	}
	if im.draft != nil && im.draft.Analysis() != nil {
		view := im.ranks.Update(im.draft.Analysis().Fit)
		view.DrawStrip(f, strip, -1, func(int) {})
	} else {
		f.Notice(strip, "Rank of D(k)", "It appears once the states and inputs are chosen and fitted.")
	}
	left, right := r.CutLeft(widget.Clamp(r.W*3/8, 28, 44))
	if im.page == columnsPage {
		im.drawColumnsPage(f, left, right)
		return
	}
	im.drawSettings(f, left)
	focus := 0
	if im.page == centrePage {
		focus = im.draft.List.At - 1
	}
	im.drawSignals(f, right, focus)
}
