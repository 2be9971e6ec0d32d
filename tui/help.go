package tui

import (
	"fmt"

	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// keyGroup is the bindings of one screen, or those that work everywhere.
type keyGroup struct {
	title    string
	bindings []widget.Binding
}

func (a *app) keyGroups() []keyGroup {
	if a.front != nil {
		return []keyGroup{{"This screen", a.frontBindings()}, {"Everywhere", a.commonBindings()}}
	}
	d := a.shown()
	groups := []keyGroup{
		{d.entry(d.tab).name, d.screen().Bindings()}, {"Everywhere", append(d.Bindings(), a.commonBindings()...)},
	}
	if a.replay != nil {
		return append([]keyGroup{{"Replay", a.replay.Bindings()}}, groups...)
	}
	return groups
}

func (g keyGroup) lines() []string {
	lines := []string{"# " + g.title}
	for _, b := range g.bindings {
		lines = append(lines, fmt.Sprintf("%-10s %s", b.Label(), b.Help))
	}
	return lines
}

func (a *app) openHelp() {
	groups := a.keyGroups()
	a.Dialog = &widget.Viewer{Overlay: &a.Overlay, Title: "Keys", Lines: func(width int) []string {
		var lines []string
		for _, g := range groups {
			lines = append(append(lines, g.lines()...), "")
		}
		if a.front == nil {
			lines = append(lines, "# Commands, after :")
			for _, c := range a.shown().commands() {
				lines = append(lines, fmt.Sprintf("%-18s %s", c.Name+" "+c.Argument, c.Help))
			}
			lines = append(lines, "")
		}
		note := "Gains are for u = +K(k)x: the opposite sign to dlqr's. Work is saved as you go."
		return append(lines, cell.Wrap(note, min(width, 70))...)
	}}
}
