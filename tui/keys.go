package tui

import (
	"slices"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
)

// binding is one thing that the user can do. The key bar, the help, the palette and the key
// reference in the docs are all made from these.
type binding struct {
	// keys are separated by spaces. With several, run is told which was pressed.
	keys string
	// bar is its word in the key bar, if it belongs there.
	bar  string
	help string
	// disabled is the reason why it does not work now, if it does not.
	disabled string
	run      func(which int)
}

func do(action func()) func(int) { return func(int) { action() } }

// both gives −1 for the first of each pair of keys and +1 for the second.
func both(move func(direction int)) func(int) {
	return func(which int) { move(which%2*2 - 1) }
}

// unless is the reason if a condition fails, and otherwise empty.
func unless(condition bool, reason string) string {
	if condition {
		return ""
	}
	return reason
}

var keyGlyphs = strings.NewReplacer("up down", "↑↓", "left right", "←→", "shift+left shift+right", "shift+←→", "1 2 3 4 5 6", "1–6", "pgup pgdown", "pgup/pgdn", " ", "/")

// label is how the keys are shown.
func (b binding) label() string { return keyGlyphs.Replace(b.keys) }

func (b binding) which(key string) int { return slices.Index(strings.Fields(b.keys), key) }

// escapeWait is how long an Esc is held back, in case it begins an arrow key that a slow link
// has torn apart.
const escapeWait = 100 * time.Millisecond

// keyboard puts torn arrow keys together again.
type keyboard struct {
	held job
	// progress is 1 after Esc, and 2 after Esc and [.
	progress int
	since    time.Time
}

func (k *keyboard) feed(r *runner, key tea.KeyPressMsg, deliver func(tea.KeyPressMsg)) {
	escape := tea.KeyPressMsg{Code: tea.KeyEscape}
	name, progress := key.String(), k.progress
	if k.progress = 0; time.Since(k.since) > time.Second {
		progress = 0
	}
	switch arrow := strings.Index("ABCD", name); {
	case progress == 1 && name == "[" || name == "alt+[":
		k.held.abandon()
		k.progress, k.since = 2, time.Now()
		return
	case progress == 2 && len(name) == 1 && arrow >= 0:
		deliver(tea.KeyPressMsg{Code: []rune{tea.KeyUp, tea.KeyDown, tea.KeyRight, tea.KeyLeft}[arrow]})
		return
	case k.held.busy():
		k.held.abandon()
		deliver(escape)
	}
	switch {
	case name == "esc":
		k.progress, k.since = 1, time.Now()
		r.after(&k.held, escapeWait, func() { deliver(escape) })
	case key.Mod&tea.ModAlt != 0 && key.Code > ' ' && key.Code <= '~' && key.Mod&tea.ModCtrl == 0:
		// Esc and a quick key after it arrive as one.
		deliver(escape)
		text := string(key.Code)
		if key.Mod&tea.ModShift != 0 {
			text = strings.ToUpper(text)
		}
		deliver(tea.KeyPressMsg{Code: key.Code, Text: text})
	default:
		deliver(key)
	}
}
