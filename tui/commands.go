package tui

import (
	"lqtui/internal/files"
	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/tui/internal/widget"
)

func (d *sessionTabs) commands() []widget.Command {
	a := d.app
	path := func(use func(string)) func(string) { return func(typed string) { use(files.ExpandHome(typed)) } }
	if d.ReadOnly() {
		return nil
	}
	return []widget.Command{
		{Name: "set", Argument: "KEY=VALUE", Help: "change any setting, as --set does", Complete: problem.Complete,
			Run: func(typed string) {
				change, err := problem.ParseChange(typed)
				if err != nil {
					a.Fail(err)
					return
				}
				d.Set(change)
			}},
		{
			Name: "note", Argument: "TEXT", Help: "add a note to the history", Run: func(text string) {
				d.Note(d.Session().Current(), text)
			},
		},
		{
			Name: "data", Argument: "PATH", Help: "use logs as this problem's data", Complete: widget.CompletePath,
			Run: path(d.UseLogs),
		},
		{
			Name: "open", Argument: "PATH", Help: "open a problem, session, log or example",
			Complete: widget.CompletePath, Run: path(func(p string) {
				a.Open(sessions.Request{Problem: p})
			}),
		},
		{
			Name: "export", Argument: "FILE", Help: "export the design, by the file's ending",
			Complete: widget.CompletePath, Run: path(d.Export),
		},
		{Name: "rig", Argument: "COMMAND", Help: "start a rig", Run: d.StartRig},
		{
			Name: "save", Argument: "FILE", Help: "save the session under another name", Complete: widget.CompletePath,
			Run: path(d.saveAs),
		},
		{
			Name: "write", Argument: "FILE", Help: "write the problem to a file", Complete: widget.CompletePath,
			Run: path(d.WriteProblem),
		},
	}
}

func (a *app) openPalette() {
	var commands []widget.Command
	if a.front == nil {
		commands = a.shown().commands()
	}
	a.ShowPalette(commands, a.paletteBindings, func() string { return a.shown().Locked() })
}

// paletteBindings are those of the screen beneath the palette, and one to go to each tab.
func (a *app) paletteBindings() []widget.Binding {
	keys := a.screenBindings()
	if a.front == nil {
		for i := range screenTable {
			name := a.shown().entry(tab(i)).name
			keys = append(keys, widget.Binding{
				Keys: tab(i).key(), Help: "go to " + name, Run: widget.Do(func() { a.shown().show(tab(i)) }),
			})
		}
	}
	return keys
}
