// Package start is the screen that chooses what to open.
package start

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"lqtui/examples"
	"lqtui/internal/charset"
	"lqtui/internal/files"
	"lqtui/sessions"
	"lqtui/sessions/logs"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// Of the sessions that are listed, the latest few lead the examples, so that they are in view in any window.
const (
	listedSessions  = 20
	leadingSessions = 4
)

// entry is a row of the start screen: a heading if it has nothing to open.
type entry struct {
	name, detail string
	open         func()
	preview      func() string
}

// Screen offers a new system, the examples, recent sessions and files.
type Screen struct {
	host    Host
	overlay *widget.Overlay
	// columns are the fixed choices and the file browser, of which side has the keys.
	columns [2][]entry
	lists   [2]widget.List
	side    int
	Folder  string
	// returning says that there are recent sessions.
	returning bool
}

// Host is what the screen uses of the root model.
type Host interface {
	// Open loads a problem, a session or logs in the background.
	Open(request sessions.Request)
	// Opened shows a session, or else the error.
	Opened(session *sessions.Session, err error)
	// HasSession reports whether a session is open behind this screen, and ShowSession goes back to it.
	HasSession() bool
	ShowSession()
}

// New lists the examples, the recent sessions of a state folder and the working folder's files. The changes
// apply to an example or a recent session when it is opened.
func New(host Host, overlay *widget.Overlay, stateFolder string, changes []problem.Change) *Screen {
	s := &Screen{host: host, overlay: overlay}
	open := func(name string) func() {
		return func() { s.host.Open(sessions.Request{Problem: name, Changes: changes}) }
	}
	choices := []entry{{"new system", "define a linear or nonlinear plant from nothing", func() {
		s.host.Opened(sessions.New(&study.Edit{File: &study.File{Text: problem.Blank}}))
	}, func() string { return problem.Blank }}}
	var builtIn, recent []entry
	for _, e := range examples.All() {
		builtIn = append(builtIn, entry{e.Name, e.Summary, open(e.Name), func() string { return e.Text }})
	}
	for _, r := range sessions.Recents(stateFolder, listedSessions) {
		recent = append(recent, entry{
			ago(r.Changed), r.Name + " (" + filepath.Base(r.Path) + ")", open(r.Path), func() string { return r.Path },
		})
	}
	split := min(len(recent), leadingSessions)
	s.columns[0] = slices.Concat(choices, headed("Recent sessions", recent[:split]), headed("Examples", builtIn),
		headed("Earlier sessions", recent[split:]))
	s.lists[0].At, s.returning = 2, len(recent) > 0 // the first row under a heading
	folder, _ := os.Getwd()                         // with none, the browser starts empty
	s.Browse(folder)
	return s
}

// headed puts a heading over some rows, if there are any.
func headed(heading string, rows []entry) []entry {
	if len(rows) == 0 {
		return nil
	}
	return append([]entry{{name: heading}}, rows...)
}

func ago(t time.Time) string {
	switch d := time.Since(t); {
	case d < time.Minute:
		return "just now"
	case d < time.Hour:
		return fmt.Sprintf("%d min ago", int(d.Minutes()))
	case d < 24*time.Hour:
		return fmt.Sprintf("%d h ago", int(d.Hours()))
	}
	return t.Format("2 Jan 2006")
}

// Browse lists a folder's subfolders, problem files, sessions and logs.
func (s *Screen) Browse(folder string) {
	listed, err := os.ReadDir(folder)
	if err != nil {
		s.overlay.Fail(files.Explain("list", folder, err))
		return
	}
	open := func(path string) func() { return func() { s.host.Open(sessions.Request{Problem: path}) } }
	folders, found := []entry{{name: "../", open: func() { s.Browse(filepath.Dir(folder)) }}}, []entry(nil)
	count := 0
	for _, item := range listed {
		name, path := item.Name(), filepath.Join(folder, item.Name())
		file := entry{name: name, open: open(path)}
		if !slices.Contains([]string{".xlsx", ".npz", ".mat", sessions.Ending}, strings.ToLower(filepath.Ext(name))) {
			file.preview = func() string { return charset.Decode(files.Peek(path)) }
		}
		switch info, err := os.Stat(path); {
		case name[0] == '.' || err != nil:
		case info.IsDir():
			folders = append(folders, entry{name: name + "/", open: func() { s.Browse(path) }})
		case strings.EqualFold(filepath.Ext(name), ".toml"):
			file.detail = "problem"
		case strings.EqualFold(filepath.Ext(name), sessions.Ending):
			file.detail = "session"
		case logs.HasEnding(name):
			file.detail, count = "log", count+1
		}
		if file.detail != "" {
			found = append(found, file)
		}
	}
	if count > 1 {
		found = slices.Insert(found, 0, entry{
			name: "all logs here", detail: "one experiment in each file", open: open(folder),
		})
	}
	s.Folder, s.columns[1], s.lists[1] = folder, append(folders, found...), widget.List{}
}

func (s *Screen) chosen() entry {
	if rows := s.columns[s.side]; len(rows) > 0 {
		return rows[s.lists[s.side].At]
	}
	return entry{}
}

// move goes through both columns as through one list, and skips headings.
func (s *Screen) move(by int) {
	l, count := &s.lists[s.side], len(s.columns[s.side])
	switch {
	case by == 1 && s.side == 0 && l.At == count-1:
		s.side, s.lists[1].At = 1, 0
	case by == -1 && s.side == 1 && l.At == 0:
		s.side, s.lists[0].At = 0, len(s.columns[0])-1
	default:
		l.Move(by, count)
		if s.chosen().open == nil {
			l.Move(widget.Clamp(by, -1, 1), count)
		}
	}
}

// Bindings lists the screen's keys.
func (s *Screen) Bindings() []widget.Binding {
	return []widget.Binding{
		{
			Keys: "up down", Bar: "choose", Help: "choose an example, a session or a file",
			Run: widget.Directional(s.move),
		},
		{
			Keys: "pgup pgdown", Help: "move a page", Run: widget.Directional(func(d int) {
				s.move(d * max(2, s.lists[s.side].Height-1))
			}),
		},
		{
			Keys: "enter", Bar: "open", Help: "open the chosen one", Disabled: widget.Unless(s.chosen().open != nil,
				"there is nothing here"), Run: widget.Do(func() { s.chosen().open() }),
		},
		{
			Keys: "tab", Bar: []string{"files", "examples"}[s.side], Help: "switch between the lists",
			Run: widget.Do(func() { s.side = 1 - s.side }),
		},
		{Keys: "n", Bar: "new system", Help: "define a new system", Run: widget.Do(s.columns[0][0].open)},
		{Keys: "/", Bar: "type a path", Help: "type a path or a pattern", Run: widget.Do(func() {
			s.overlay.AskPath("Open", "", "", func(path string) { s.host.Open(sessions.Request{Problem: path}) })
		})},
		{Keys: "backspace", Help: "go up a folder", Run: widget.Do(func() { s.Browse(filepath.Dir(s.Folder)) })},
		{
			Keys: "esc", Bar: "back", Help: "go back to the open session",
			Disabled: widget.Unless(s.host.HasSession(), "no session is open"), Run: widget.Do(s.host.ShowSession),
		},
	}
}

// Guide says what to do next.
func (s *Screen) Guide() widget.Message {
	if s.returning {
		return widget.Message{Text: "Choose a recent session to go on where you left off.", Color: cell.Muted}
	}
	return widget.Message{
		Text: "New here? Open paper-ltv, then press a to collect, s to solve and 4 to tune.", Color: cell.Muted,
	}
}

// Draw draws the screen in r.
func (s *Screen) Draw(f *widget.Frame, r cell.Rect) {
	if r.W >= 140 {
		var preview cell.Rect
		r, preview = r.CutLeft(max(r.W*2/5, 78))
		inside := f.Box(preview, "Preview", false).Inset(1, 0)
		if e := s.chosen(); e.preview != nil {
			for i, line := range strings.SplitN(e.preview(), "\n", inside.H+1) {
				code, comment, found := strings.Cut(strings.ReplaceAll(line, "\t", " "), "#")
				f.Text(f.Text(inside.Row(i), code, widget.Plain), widget.Unless(!found, "#"+comment), widget.Muted)
			}
		}
	}
	top, bottom := r.CutTop(min(len(s.columns[0])+2, r.H-max(3, min(len(s.columns[1])+2, r.H/3))))
	for side, box := range []cell.Rect{top, bottom} {
		rows, names := s.columns[side], 15
		for _, e := range rows {
			names = widget.Clamp(cell.Width(e.name), names, box.W-16)
		}
		s.lists[side].Draw(f, box, f.Box(box, []string{"Start", "Files in " + s.Folder}[side], side == s.side),
			len(rows), func(i int, r cell.Rect) {
				e := rows[i]
				if e.open == nil {
					f.Text(r.Inset(1, 0), e.name, widget.Bold)
					return
				}
				picked := side == s.side && i == s.lists[side].At
				f.OnClick(r, func(int) {
					s.side, s.lists[side].At = side, i
					if picked {
						e.open()
					}
				})
				r, style := widget.Pointer(f, r, picked)
				name, r := r.CutLeft(names + 1)
				f.Text(name, e.name, style)
				f.Text(r, e.detail, widget.Muted)
			})
	}
}
