// Package history is the screen with the timeline of the session.
package history

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"lqtui/internal/english"
	"lqtui/sessions"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
)

// Screen is the session's timeline.
type Screen struct {
	Workbench
	host Host
	list widget.List
	// followed is the node that was the present one when the list last jumped to it.
	followed int
}

// Host is what the screen uses of the root model.
type Host interface {
	// StartReplay plays a session through the screens.
	StartReplay(session *sessions.Session)
}

// New makes the screen for an open session.
func New(w Workbench, host Host) *Screen {
	return &Screen{Workbench: w, host: host}
}

func (s *Screen) chosen() int {
	if now := s.Session().Current(); now != s.followed {
		s.followed, s.list.At = now, now
	}
	s.list.Move(0, len(s.Session().Nodes()))
	return s.list.At
}

// Bindings lists the screen's keys.
func (s *Screen) Bindings() []widget.Binding {
	at, replaying := s.chosen(), widget.Unless(!s.ReadOnly(), s.Locked())
	return append(s.list.Bindings("a point in the history", len(s.Session().Nodes()), nil),
		widget.Binding{
			Keys: "enter", Bar: "jump here", Help: "jump to the chosen point; what came after is kept",
			Disabled: cmp.Or(s.Locked(), widget.Unless(at != s.Session().Current(), "you are here")),
			Run:      widget.Do(func() { s.GoTo(at) }),
		},
		widget.Binding{Keys: "n", Bar: "note", Help: "add a note to the chosen point", Disabled: replaying,
			Run: widget.Do(func() {
				s.Overlay().Ask("Note", "", "", func(text string) { s.Note(at, text) })
			})},
		widget.Binding{Keys: "r", Bar: "replay", Help: "replay the session", Disabled: s.Locked(),
			Run: widget.Do(func() {
				s.Pause()
				s.host.StartReplay(s.Session())
			})},
	)
}

// Guide says what to do next.
func (s *Screen) Guide() widget.Message {
	if path := s.Session().Path(); path != "" {
		return widget.Message{Text: "Saved in " + path, Color: cell.Muted}
	}
	return widget.Message{Text: "The session will be saved as soon as you change something.", Color: cell.Muted}
}

// Draw draws the screen in r.
func (s *Screen) Draw(f *widget.Frame, r cell.Rect) {
	nodes, at := s.Session().Nodes(), s.chosen()
	detail, box := r.CutBottom(max(widget.Clamp(r.H/3, 5, 14), r.H-max(len(nodes)+2, 12)))
	// Nodes that do not lead to the present one lie on other branches.
	onPath := map[int]bool{}
	for i := s.Session().Current(); i >= 0 && i >= min(s.list.Top, at)-r.H; i = nodes[i].Parent {
		onPath[i] = true
	}
	width := len(fmt.Sprint(len(nodes) - 1))
	s.list.Draw(f, box, f.Box(box, "History", true), len(nodes), func(i int, r cell.Rect) {
		f.OnClick(r, func(int) { s.list.At = i })
		r, style := widget.Pointer(f, r, i == at)
		node, dot := nodes[i], "○"
		if i == s.Session().Current() {
			dot = "●"
		} else if !onPath[i] {
			dot, style = "·", cmp.Or(style, widget.Muted)
		}
		r = f.Text(r, fmt.Sprintf("%*d %s ", width, i, node.Time.Local().Format(time.TimeOnly)), widget.Muted)
		r = f.Text(r, dot+" ", style)
		if node.Parent != i-1 {
			r = f.Text(r, fmt.Sprintf("from %d: ", node.Parent), widget.Warning)
		}
		r = f.Text(r, s.Session().Describe(i), style)
		if len(node.Notes) > 0 {
			f.Text(r, "  “"+strings.Join(node.Notes, "” “")+"”", widget.Good)
		}
	})
	costs, detail := detail.CutRight(max(detail.W*2/5, detail.W-60))
	s.drawDetail(f, detail, at)
	s.drawCosts(f, costs, at)
}

func (s *Screen) drawDetail(f *widget.Frame, box cell.Rect, at int) {
	node := s.Session().Nodes()[at]
	r := f.Box(box, fmt.Sprintf("%d, %s", at, node.Time.Local().Format("2 Jan 2006 15:04")), false).Inset(1, 0)
	for _, note := range node.Notes {
		r = f.Paragraph(r, "“"+note+"”", widget.Good)
	}
	r = f.Paragraph(r, s.Session().Describe(at), widget.Plain)
	r = f.Paragraph(r, fmt.Sprintf("%s, %s", english.Count(len(node.State.Experiments), "experiment"),
		english.Count(len(node.State.Pins), "pin")), widget.Muted)
	if d := node.Design; d != nil {
		f.Paragraph(r, fmt.Sprintf("%s: %s, %s", d.Method, sessions.Standing(d),
			english.Count(d.Iterations, "iteration")), widget.Muted)
	}
}

func (s *Screen) drawCosts(f *widget.Frame, r cell.Rect, at int) {
	design := chart.Series{Color: cell.Accent}
	measured := chart.Series{Color: cell.Good}
	add := func(series *chart.Series, node int, cost *float64) {
		if cost != nil {
			series.X, series.Y = append(series.X, float64(node)), append(series.Y, *cost)
		}
	}
	for i, node := range s.Session().Nodes() {
		switch d := node.Design; {
		case d == nil:
		case d.LastRun != nil || d.Measured != nil:
			add(&measured, i, cmp.Or(d.LastRun, d.Measured))
		default:
			add(&design, i, d.Figure())
		}
	}
	title, series := "Cost", []chart.Series{design}
	if measured.X != nil && design.X == nil {
		title, series = "Measured cost", []chart.Series{measured}
	} else if measured.X != nil {
		design.Name, measured.Name = "design", "measured"
		series = []chart.Series{design, measured}
	}
	last := float64(max(len(s.Session().Nodes())-1, 1))
	plot := chart.Chart{
		Title: title, Series: series, Log: true, Empty: "no design yet", XMax: last,
		Cursor: float64(at), ShowCursor: true,
	}.Draw(f.Grid, r)
	f.OnClick(plot.Area, func(x int) { s.list.At = int(math.Round(plot.XAt(x))) })
}
