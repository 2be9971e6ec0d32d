//go:build !unix

package tui

import tea "charm.land/bubbletea/v2"

// watchResizes has nothing to do where a resize comes as input, not as a signal.
func watchResizes(*tea.Program) (stop func()) { return func() {} }
