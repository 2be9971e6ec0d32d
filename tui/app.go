package tui

import (
	"context"
	"slices"

	tea "charm.land/bubbletea/v2"
	uv "github.com/charmbracelet/ultraviolet"

	"lqtui/sessions"
	"lqtui/sessions/rig"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/jobs"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/workbench"
)

// app is the root model.
type app struct {
	workbench.Services
	options       Options
	folder        string // where sessions are saved unless the user names a file
	theme         cell.Theme
	width, height int

	// tabs is the open session, and nil until there is one.
	tabs *sessionTabs
	// front, if not nil, is shown in place of the tabs: the start screen or the log importer.
	front  widget.Screen
	replay *replayer
	// suspending waits for the rig to end, after Ctrl-Z.
	suspending jobs.Job

	keyboard keyboard
	ahead    typeAhead
	targets  []widget.Target
	commands []tea.Cmd
	handover handover
	// leaving is set once the user has quit. No input counts while the end is held back.
	leaving bool
}

// woken says that jobs have posted something.
type woken struct{}

func newApp(ctx context.Context, options Options, folder string) *app {
	a := &app{options: options, folder: folder}
	a.Services = workbench.Services{Runner: jobs.NewRunner(ctx, a.applyWaiting), LaunchRig: rig.Start}
	return a
}

func (a *app) Init() tea.Cmd {
	if a.options.Background == AskTerminal && a.theme.Depth != cell.Mono {
		return tea.Batch(a.wait, tea.Sequence(tea.RequestBackgroundColor, a.timeReplies()))
	}
	return tea.Batch(a.wait, a.timeReplies())
}

func (a *app) wait() tea.Msg {
	<-a.Wake
	return woken{}
}

func (a *app) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg.(type) {
	case tea.KeyPressMsg, tea.PasteMsg, tea.MouseMsg:
		if a.handover.timer.Busy() && a.leaving {
			return a, nil
		}
	}
	switch msg := msg.(type) {
	case woken:
		a.Drain()
		a.commands = append(a.commands, a.wait)
	case tea.WindowSizeMsg:
		a.width, a.height = msg.Width, msg.Height
	case tea.BackgroundColorMsg:
		a.theme.Light = !msg.IsDark()
	case uv.PrimaryDeviceAttributesEvent:
		a.terminalReplied()
	case tea.KeyPressMsg:
		a.keyboard.feed(a.Runner, msg, a.press)
	case tea.PasteMsg:
		a.keyboard.flush(a.press)
		a.enqueue(msg)
	case tea.MouseClickMsg:
		if msg.Button == tea.MouseLeft && len(a.ahead.waiting) == 0 { // it would overtake them
			a.click(msg.X, msg.Y)
		}
	case tea.MouseWheelMsg:
		switch msg.Button {
		case tea.MouseWheelUp:
			a.press(tea.KeyPressMsg{Code: tea.KeyUp})
		case tea.MouseWheelDown:
			a.press(tea.KeyPressMsg{Code: tea.KeyDown})
		}
	}
	commands := a.commands
	a.commands = nil
	return a, tea.Batch(commands...)
}

func (a *app) View() tea.View {
	view := tea.NewView(a.frame().Render())
	view.AltScreen = true
	if a.options.Mouse {
		view.MouseMode = tea.MouseModeCellMotion
	}
	return view
}

// shown is the session on view: the replay's, if one is playing.
func (a *app) shown() *sessionTabs {
	if a.replay != nil {
		return a.replay.tabs
	}
	return a.tabs
}

func (a *app) screen() widget.Screen {
	if a.front != nil {
		return a.front
	}
	return a.shown().screen()
}

// focus is what has the keyboard.
func (a *app) focus() widget.Dialog {
	if a.Dialog != nil {
		return a.Dialog
	}
	return a.screen()
}

// Bindings lists what can be done now. Of two with one key, the first counts.
func (a *app) Bindings() []widget.Binding {
	if a.Dialog != nil {
		return a.Dialog.Bindings()
	}
	return a.screenBindings()
}

// frontBindings are those of the screen in front, after the key that stops the reading of files.
func (a *app) frontBindings() []widget.Binding {
	return append([]widget.Binding{{
		Keys: "esc", Bar: "stop", Help: "stop reading", Run: widget.Do(a.Loading.Abandon),
		Disabled: widget.Unless(a.Loading.Busy(), "nothing is being read"),
	}}, a.front.Bindings()...)
}

func (a *app) screenBindings() []widget.Binding {
	switch {
	case a.front != nil:
		return slices.Concat(a.frontBindings(), a.commonBindings())
	case a.replay != nil:
		return slices.Concat(a.replay.Bindings(), a.screen().Bindings(), a.replay.tabs.Bindings(), a.commonBindings())
	}
	return slices.Concat(a.screen().Bindings(), a.tabs.Bindings(), a.commonBindings())
}

func (a *app) commonBindings() []widget.Binding {
	return []widget.Binding{
		{Keys: ":", Help: "open the command palette", Run: widget.Do(a.openPalette)},
		{Keys: "?", Bar: "help", Help: "show the keys", Run: widget.Do(a.openHelp)},
		{Keys: "M", Help: "turn the mouse on or off", Run: widget.Do(func() {
			a.options.Mouse = !a.options.Mouse
			if a.options.Mouse {
				a.Say("The mouse is on: click tabs, rows and charts.")
			} else {
				a.Say("The mouse is off.")
			}
		})},
		{Keys: "q", Help: "quit (so does ctrl+c; ctrl+z suspends)", Run: widget.Do(a.quit)},
	}
}

func (a *app) quit() {
	leave := func() {
		a.leaving = true
		if a.tabs != nil {
			a.tabs.Stop()
		}
		a.handOver(tea.Quit)
	}
	if a.ConfirmingLoss() {
		leave()
		return
	}
	a.ifSaved("Quit and lose it?", leave)
}

// ifSaved goes on at once if nothing would be lost, and otherwise asks first.
func (a *app) ifSaved(question string, then func()) {
	if a.tabs == nil || a.tabs.Session().Saved() == nil {
		then()
		return
	}
	a.ConfirmLoss("The session is not saved ("+sessions.Message(a.tabs.Session().Saved())+
		"). Press n and then S to save it elsewhere. "+question, then)
}

// close ends all work and saves. It returns the session's file, if it has one.
func (a *app) close() (path string, err error) {
	a.forgetWaiting()
	a.Loading.Abandon()
	if a.replay != nil {
		a.replay.end()
	}
	if a.tabs == nil {
		return "", nil
	}
	err = a.closeTabs()
	return a.tabs.Session().Path(), err
}
