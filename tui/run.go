// Package tui is the terminal workbench.
//
// This package has the root model and handles the terminal. The screens, which screens.go lists, each own their
// state and share a workbench: the session, and whatever follows from its present state. All of that belongs to one
// goroutine; slow work runs as jobs, which post their results back to it.
package tui

import (
	"context"
	"errors"
	"fmt"
	"os"

	tea "charm.land/bubbletea/v2"

	"lqtui/internal/charset"
	"lqtui/sessions"
	"lqtui/sessions/rig"
	"lqtui/sessions/study"
	"lqtui/tui/internal/screen/compare"
)

// Options say what to open and how to draw it.
type Options struct {
	// Request is empty for the start screen.
	Request sessions.Request
	// Session, if set, is the file to save in. Force lets it replace another.
	Session string
	Force   bool
	// Rig, if set, is the command of a rig to start.
	Rig string

	ASCII, Mouse bool
	Background   Background
}

// Run opens the workbench on the terminal, and returns when the user leaves it.
func Run(ctx context.Context, options Options) error {
	if err := needTerminal("use `lqtui solve` for the same work with no screen"); err != nil {
		return err
	}
	a := newApp(ctx, options, sessions.StateFolder())
	if err := a.begin(); err != nil {
		return err
	}
	return a.run()
}

// Replay plays a session through the screens.
func Replay(ctx context.Context, session *sessions.Session, options Options) error {
	if err := needTerminal("use `lqtui replay --verify` to check the session with no screen"); err != nil {
		return err
	}
	a := newApp(ctx, options, "")
	a.StartReplay(session)
	a.Announce(session.Notices)
	return a.run()
}

func (a *app) run() error {
	theme, profile := detectTheme(os.Environ(), a.options)
	a.theme = theme
	// Signals end the context, and so the program, with the terminal restored.
	program := tea.NewProgram(a, tea.WithContext(a.Context), tea.WithColorProfile(profile), tea.WithoutSignalHandler(),
		tea.WithFPS(120))
	defer watchResizes(program)()
	defer watchHangUp(program)()
	_, err := program.Run()
	if errors.Is(err, tea.ErrProgramKilled) && !errors.Is(err, tea.ErrProgramPanic) {
		err = nil // a signal, or a terminal that went away
	}
	if errors.Is(err, tea.ErrProgramPanic) {
		_ = rig.StopAll() // first, since closing may fail too; the command reports a rig that survives
	}
	path, saveErr := a.close()
	if a.tabs != nil && a.tabs.Session().Replacing() != "" {
		fmt.Fprintln(os.Stderr, charset.Printable(a.tabs.Session().Replacing()), "has not been replaced.")
	}
	if path != "" && saveErr == nil {
		fmt.Fprintf(os.Stderr, "The session is saved. To resume it: lqtui %s\n", charset.Printable(shellWord(path)))
	}
	return errors.Join(err, saveErr)
}

// ComparisonChart draws a comparison as plain text of a given width.
func ComparisonChart(c *study.Comparison, width int) string {
	theme, _ := detectTheme(os.Environ(), Options{})
	return compare.TextChart(c, width, theme)
}
