package tui

import (
	"fmt"
	"time"

	tea "charm.land/bubbletea/v2"

	"lqtui/internal/english"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/jobs"
	"lqtui/tui/internal/widget"
)

// noticeableWait is how long input waits before the user is told.
const noticeableWait = 400 * time.Millisecond

// typeAhead is the keys and pastes that came faster than the jobs they depend on.
type typeAhead struct {
	waiting []tea.Msg
	// noticed is set once the wait is on the screen. Only then is Esc an answer to it.
	noticed bool
	timer   jobs.Job
}

// press takes a key as soon as it can be applied.
func (a *app) press(key tea.KeyPressMsg) {
	switch name := key.String(); {
	case name == "ctrl+c":
		a.forgetWaiting()
		a.quit()
	case name == "ctrl+z":
		a.suspend()
	case name == "ctrl+l":
		a.commands = append(a.commands, tea.ClearScreen)
	case name == "esc" && a.tabs != nil && a.tabs.Rig() != nil && (a.tabs.Collecting().Busy() || a.tabs.RoundsGoOn()):
		a.forgetWaiting() // the key that stops a real plant waits for nothing
		a.apply(key)
	case name == "esc" && a.ahead.noticed:
		a.forgetWaiting()
	default:
		a.enqueue(key)
	}
}

// enqueue puts a key or a paste behind those that are waiting.
func (a *app) enqueue(msg tea.Msg) {
	a.ahead.waiting = append(a.ahead.waiting, msg)
	a.applyWaiting()
}

// applyWaiting applies waiting input in order, as far as it can.
func (a *app) applyWaiting() {
	t := &a.ahead
	for len(t.waiting) > 0 && a.reasonToWait(t.waiting[0]) == "" {
		msg := t.waiting[0]
		t.waiting = t.waiting[1:]
		a.apply(msg)
	}
	if len(t.waiting) == 0 {
		a.forgetWaiting()
	} else if !t.noticed && !t.timer.Busy() {
		a.After(&t.timer, noticeableWait, func() { t.noticed = true })
	}
}

func (a *app) forgetWaiting() {
	a.ahead.timer.Abandon()
	a.ahead = typeAhead{}
}

// reasonToWait is the passing reason why a key or a paste cannot be applied yet, if there is one.
func (a *app) reasonToWait(msg tea.Msg) string {
	key, isKey := msg.(tea.KeyPressMsg)
	reason := ""
	switch {
	case a.Running == 0 || isKey && key.String() == "esc":
	case a.Loading.Busy(): // what a key means depends on what is being opened
		reason = widget.AwaitFiles
	case a.tabs != nil && a.tabs.Locked() == widget.AwaitSearch: // it is about to change the settings
		reason = widget.AwaitSearch
	case isKey:
		_, reason = a.lookUp(key.String())
	case a.Dialog == nil && a.front == nil:
		reason = a.shown().Locked()
	}
	return widget.Unless(!widget.IsTemporary(reason), reason)
}

func (a *app) apply(msg tea.Msg) {
	a.Toast = widget.Message{}
	if key, isKey := msg.(tea.KeyPressMsg); isKey && a.invoke(key.String()) {
		return
	}
	if t, ok := a.focus().(widget.Typist); ok {
		t.Typed(msg)
	}
}

// lookUp finds the first working binding of a key, or else the reason why there is none.
func (a *app) lookUp(key string) (run func(), reason string) {
	for _, b := range a.Bindings() {
		if which := b.Which(key); which >= 0 && b.Disabled == "" {
			return func() { b.Run(which) }, ""
		} else if which >= 0 && reason == "" {
			reason = b.Disabled
		}
	}
	return nil, reason
}

// invoke runs a key's binding, or else says why it does not work now.
func (a *app) invoke(key string) (bound bool) {
	run, reason := a.lookUp(key)
	if run != nil {
		run()
	} else if reason != "" && key != "esc" {
		a.Warn(reason)
	}
	return run != nil || reason != ""
}

func (a *app) waitingMessage() widget.Message {
	waiting := a.ahead.waiting
	return widget.Message{
		Text: fmt.Sprintf("Waiting for %s, with %s typed ahead. Press esc to discard that.",
			widget.Awaited[a.reasonToWait(waiting[0])],
			english.Count(len(waiting), "key")), Color: cell.Warn,
	}
}
