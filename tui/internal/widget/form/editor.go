package form

import (
	"errors"
	"strings"

	tea "charm.land/bubbletea/v2"

	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// editor is the typing of one field. It checks every keystroke.
type editor struct {
	form    *Form
	field   Field
	input   *widget.Input
	problem error
}

func (e *editor) Bindings() []widget.Binding {
	return []widget.Binding{
		{Keys: "enter", Bar: "accept", Run: widget.Do(func() { e.accept() })},
		{Keys: "tab", Bar: "accept and edit the next", Run: widget.Do(func() {
			if e.accept() {
				e.form.next()
				e.form.edit()
			}
		})},
		{Keys: "esc", Bar: "cancel", Run: widget.Do(func() {
			if e.input.Text() != e.field.Value && e.input.Text() != "" {
				e.form.unfinished = unfinishedText{e.field.Name, e.input.Text()}
			}
			e.close()
		})},
	}
}

func (e *editor) close() {
	e.form.Overlay().Dismiss()
	e.form.PreviewPresent()
}

func (e *editor) accept() bool {
	changes, err := e.field.Parse(e.input.Text())
	e.check()
	if err != nil || e.problem != nil && e.form.Strict {
		return false
	}
	e.form.Set(changes...)
	e.close()
	return true
}

func (e *editor) Typed(msg tea.Msg) {
	if paste, ok := msg.(tea.PasteMsg); ok && strings.ContainsAny(strings.TrimSpace(paste.Content), "\r\n") {
		m, err := problem.ParseMatrix(paste.Content)
		e.problem = err
		if err != nil {
			return
		}
		msg = tea.PasteMsg{Content: oneLine(m)}
	}
	e.input.Typed(msg)
	e.check()
}

// oneLine writes a matrix as MATLAB would take it.
func oneLine(m problem.Matrix) string {
	if len(m.Cells) == 1 {
		return m.Cells[0]
	}
	rows := make([]string, m.Rows)
	for i := range rows {
		rows[i] = strings.Join(m.Cells[i*m.Cols:(i+1)*m.Cols], ", ")
	}
	return "[" + strings.Join(rows, "; ") + "]"
}

func (e *editor) check() {
	changes, err := e.field.Parse(e.input.Text())
	e.problem = err
	if err != nil || e.form.State().ReadsFiles(&study.Edit{Set: changes}) {
		return
	}
	var setup *study.Setup
	setup, e.problem = e.form.TrySettings(changes)
	if e.problem == nil && !e.form.Strict {
		e.form.Preview(setup, func(err error) { e.problem = err })
	}
}

func (e *editor) Guide() widget.Message { return widget.Message{Text: e.field.Hint, Color: cell.Muted} }

// Draw lays the text over its row, with any error just beneath.
func (e *editor) Draw(f *widget.Frame, body cell.Rect) {
	box := cell.Rect{
		X: body.X, Y: body.Y + e.form.List.At - e.form.List.Top, W: min(body.W, max(Width(body), 56)), H: 3,
	}
	var complaint []string
	if e.problem != nil {
		complaint = cell.Wrap(explain(e.problem, e.field), box.W-4)
		box.H += min(len(complaint), 5)
	}
	box.Y = widget.Clamp(box.Y, body.Y, body.Y+body.H-box.H)
	line, rest := f.Box(box, e.field.Name, true).Inset(1, 0).CutTop(1)
	e.input.Draw(f, line)
	if e.field.Implied && e.input.Text() == "" {
		f.TextRight(line, " default: "+e.field.Value, widget.Muted)
	}
	f.Paragraph(rest, strings.Join(complaint, "\n"), cell.Style{Color: cell.Bad})
}

// explain words an error beside a field, leaving out the place if that is the field itself.
func explain(err error, at Field) string {
	e, ok := errors.AsType[*problem.Error](err)
	if ok && at.isAtFault(err) && (at.Row > 0 || e.Row == 0) {
		err = &problem.Error{Message: e.Message}
	}
	return widget.ErrorText(err)
}
