//go:build unix

package tui

import (
	"os"
	"os/signal"
	"syscall"

	tea "charm.land/bubbletea/v2"
)

// watchResizes has a program measure the window after every resize from now on. Bubbletea
// begins to listen only some time after it first measures, and misses a resize in between.
func watchResizes(program *tea.Program) (stop func()) {
	resized := make(chan os.Signal, 1)
	signal.Notify(resized, syscall.SIGWINCH)
	go func() {
		for range resized {
			program.Send(tea.RequestWindowSize())
		}
	}()
	return func() {
		signal.Stop(resized)
		close(resized)
	}
}
