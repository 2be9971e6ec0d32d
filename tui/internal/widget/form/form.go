// Package form edits the settings of a problem in place, in rows of fields.
package form

import (
	"cmp"
	"errors"
	"slices"

	tea "charm.land/bubbletea/v2"

	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/edit"
	"lqtui/tui/internal/widget"
)

// Field is one value in a form.
type Field struct {
	// Name says what is being edited, and Hint how.
	Name, Hint string
	Value      string
	// Implied marks a value that is only the default.
	Implied bool
	// Key, row and col place the field as a problem.Error does.
	Key      problem.Key
	Row, Col int

	Parse func(typed string) ([]problem.Change, error)
	// Step, if not nil, moves the value up or down.
	Step func(steps int) []problem.Change
}

// Row is a heading, if it has no fields, or a labelled row of them.
type Row struct {
	Label  string
	Color  cell.Color
	Fields []Field
	// Widths, in a grid, are those of its columns.
	Widths []int
	// Advanced rows are shown only on request, or once their setting has a value.
	Advanced bool
}

func (r Row) isHeading() bool { return len(r.Fields) == 0 }

// Form edits settings in place.
type Form struct {
	Workbench
	Build func() []Row
	// Strict refuses changes after which the problem would not make sense.
	Strict bool

	built  *study.State
	cached []Row
	List   widget.List
	col    int
	// shift is how many columns of the chosen grid are scrolled out of view.
	shift      int
	unfinished unfinishedText
	folding    folding
}

// unfinishedText is what had been typed into a field when its editing was cut short.
type unfinishedText struct{ field, text string }

// Rows gives the rows, built again if the session's state has changed.
func (fm *Form) Rows() []Row {
	if fm.built != fm.State() {
		before := fm.cached
		fm.built, fm.cached = fm.State(), fm.folding.filter(fm.Build(), fm.State().Spec)
		if len(fm.cached) != len(before) {
			fm.follow(before)
		}
		fm.move(0)
	}
	return fm.cached
}

// move goes up or down by rows, and never rests on a heading.
func (fm *Form) move(by int) {
	rows := fm.cached
	fm.List.Move(by, len(rows))
	for _, direction := range []int{cmp.Or(widget.Clamp(by, -1, 1), 1), cmp.Or(widget.Clamp(-by, -1, 1), -1)} {
		for at := fm.List.At; at >= 0 && at < len(rows); at += direction {
			if len(rows[at].Fields) > 0 {
				fm.List.At, fm.col = at, min(fm.col, len(rows[at].Fields)-1)
				return
			}
		}
	}
}

// Field is the chosen field, or an empty one.
func (fm *Form) Field() Field {
	if rows := fm.Rows(); len(rows) > 0 && len(rows[fm.List.At].Fields) > 0 {
		return rows[fm.List.At].Fields[fm.col]
	}
	return Field{}
}

// next goes to the following field, along a row and then down.
func (fm *Form) next() {
	rows := fm.Rows() // first, because building them again brings the column back within its row
	fm.col++
	if fm.col >= len(rows[fm.List.At].Fields) {
		fm.col = 0
		fm.move(1)
	}
}

// Find goes to the field that an error is about, if there is one.
func (fm *Form) Find(err error) bool {
	for i, row := range fm.Rows() {
		for j, fd := range row.Fields {
			if fd.isAtFault(err) {
				fm.List.At, fm.col = i, j
				return true
			}
		}
	}
	if !slices.ContainsFunc(fm.Build(), func(row Row) bool { return row.Advanced && row.Fields[0].isAtFault(err) }) {
		return false
	}
	fm.folding.open = true
	fm.Rebuild()
	return fm.Find(err)
}

func (fd Field) isAtFault(err error) bool {
	e, ok := errors.AsType[*problem.Error](err)
	return ok && e.Key == fd.Key && e.Key != "" && (fd.Row == 0 || e.Row == 0 || fd.Row == e.Row && fd.Col == e.Col)
}

// Bindings lists the keys that choose and change a setting.
func (fm *Form) Bindings() []widget.Binding {
	fd, sideways := fm.Field(), "adjust"
	grid := len(fm.Rows()) > 0 && fm.cached[fm.List.At].Widths != nil
	if grid {
		sideways = "column"
	}
	fixed := cmp.Or(fm.Locked(), widget.Unless(fd.Step != nil, "press enter to type a value here"))
	adjust := func(size int) func(int) { return widget.Directional(func(d int) { fm.Commit(fd.Step(d * size)) }) }
	leftRight := widget.Binding{
		Keys: "left right", Bar: sideways, Help: "adjust the value, or move along a matrix row", Disabled: fixed,
		Run: adjust(1),
	}
	if grid {
		leftRight.Disabled, leftRight.Run = "", widget.Directional(func(d int) {
			fm.col = widget.Clamp(fm.col+d, 0, len(fm.cached[fm.List.At].Fields)-1)
		})
	}
	return []widget.Binding{
		{Keys: "up down", Bar: "choose", Help: "choose a setting", Run: widget.Directional(fm.move)},
		leftRight,
		{Keys: "shift+left shift+right", Help: "adjust by a factor of ten", Disabled: fixed, Run: adjust(edit.Decade)},
		{
			Keys: "enter", Bar: "type", Help: "type a value or an expression, or paste a matrix",
			Disabled: cmp.Or(fm.Locked(), widget.Unless(fd.Parse != nil, "use ←→ here")), Run: widget.Do(fm.edit),
		},
		{
			Keys: "pgup pgdown", Help: "move a page", Run: widget.Directional(func(d int) {
				fm.move(d * max(fm.List.Height-2, 1))
			}),
		},
		{
			Keys: "home end", Help: "go to the first or last", Run: widget.Directional(func(d int) {
				fm.move(d * len(fm.cached))
			}),
		},
	}
}

// Commit makes changes, unless the form is strict and they make no sense.
func (fm *Form) Commit(changes []problem.Change) {
	if _, err := fm.TrySettings(changes); err != nil && fm.Strict && fm.Fault() == nil {
		fm.Overlay().Fail(err)
		return
	}
	fm.Set(changes...)
}

func (fm *Form) edit() {
	fd := fm.Field()
	if fd.Parse == nil || !fm.MayChange() {
		return
	}
	e := &editor{form: fm, field: fd, input: widget.NewInput(fd.Value)}
	if fd.Implied {
		e.input = widget.NewInput("")
	}
	fm.Overlay().Dialog = e
	if fm.unfinished.field == fd.Name {
		e.input = widget.NewInput(fm.unfinished.text)
		e.check()
	}
	fm.unfinished = unfinishedText{}
}

// Typed takes a paste straight into the chosen field.
func (fm *Form) Typed(msg tea.Msg) {
	if _, pasted := msg.(tea.PasteMsg); !pasted {
		return
	}
	fm.edit()
	if e, editing := fm.Overlay().Dialog.(*editor); editing {
		e.Typed(msg)
		if e.problem == nil {
			e.accept()
		}
	}
}

// DrawForm draws the rows in a box. Values stand to the right of a column of labels.
func (fm *Form) DrawForm(f *widget.Frame, box cell.Rect, title string, labels int) {
	rows := fm.Rows()
	fm.List.Draw(f, box, f.Box(box, title, fm.Overlay().Dialog == nil), len(rows), func(i int, r cell.Rect) {
		row := rows[i]
		if row.isHeading() {
			rule := f.Text(r.Inset(1, 0), row.Label+" ", widget.Bold)
			f.Fill(rule, '─', cell.Style{Color: cell.Border})
			return
		}
		f.OnClick(r, func(int) { fm.List.At, fm.col = i, 0 })
		r, style := widget.Pointer(f, r, i == fm.List.At)
		if i != fm.List.At {
			style.Color = row.Color
		}
		if row.Widths != nil {
			fm.drawGridRow(f, r, i, style)
			return
		}
		label, r := r.CutLeft(labels + 1)
		label.W--
		f.Text(label, widget.Abridge(row.Label, label.W), style)
		if fd := row.Fields[0]; i == fm.List.At && fd.Step != nil && cell.Width(fd.Value)+2 <= r.W {
			r = f.TextRight(r, "◂▸", widget.Accent)
		}
		fm.drawValue(f, r, i, 0)
	})
}

func (fm *Form) drawValue(f *widget.Frame, r cell.Rect, row, col int) {
	fd, style := fm.cached[row].Fields[col], widget.Plain
	text := fd.Value
	if fd.Implied {
		style = widget.Muted
	}
	if fm.Fault() != nil && fd.isAtFault(fm.Fault()) {
		text, style = "✗ "+text, widget.Bad
	}
	if row == fm.List.At && col == fm.col {
		style.Reverse = true
		if style.Color != cell.Bad {
			style.Color = cell.Accent
		}
	}
	f.Text(r, cmp.Or(text, " "), style)
	f.OnClick(r, func(int) {
		if again := fm.List.At == row && fm.col == col; again {
			fm.edit()
		}
		fm.List.At, fm.col = row, col
	})
}

// drawGridRow shares the width among a grid's columns, and scrolls sideways if that would
// leave them unreadable.
func (fm *Form) drawGridRow(f *widget.Frame, r cell.Rect, at int, labelStyle cell.Style) {
	const narrowest = 8
	row, chosenRow := fm.cached[at], fm.cached[fm.List.At]
	label, r := r.CutLeft(row.Widths[0] + 1)
	label.W--
	f.Text(label, widget.Abridge(row.Label, label.W), labelStyle)
	widths, limit, edge := row.Widths[1:], r.W, r.X+r.W
	total := func(columns []int) (sum int) {
		for _, w := range columns {
			sum += min(w, limit) + 1
		}
		return sum
	}
	for limit > narrowest && total(widths) > r.W {
		limit--
	}
	first := 0
	if len(chosenRow.Widths) > 0 && &chosenRow.Widths[0] == &row.Widths[0] {
		for fm.shift = min(fm.shift, fm.col); fm.shift < fm.col && total(widths[fm.shift:fm.col+1]) > r.W; {
			fm.shift++
		}
		first = fm.shift
		if first > 0 {
			f.Set(r.X-1, r.Y, '◂', widget.Muted)
		}
	}
	gap := widget.Clamp((r.W-total(widths))/len(widths), 0, 2) + 1
	for col := first; col < len(widths); col++ {
		width := min(widths[col], limit)
		if width > r.W {
			f.Set(edge, r.Y, '▸', widget.Muted)
			return
		}
		area, _ := r.CutLeft(width + gap - 1)
		fm.drawValue(f, area, at, col)
		_, r = r.CutLeft(width + gap)
	}
}

// Rebuild builds the rows again, for those that show more than the settings.
func (fm *Form) Rebuild() { fm.built = nil }

// Reset builds the rows again, and goes to the first.
func (fm *Form) Reset() { fm.built, fm.List = nil, widget.List{} }

// Width is that of a form that fills most of a screen.
func Width(r cell.Rect) int { return widget.Clamp(r.W*5/8, 38, 96) }
