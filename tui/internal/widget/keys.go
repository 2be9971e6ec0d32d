package widget

import (
	"slices"
	"strings"
)

// Binding is one thing that the user can do. The key bar, the help, the palette and the key
// reference in the docs are all made from these.
type Binding struct {
	// Keys are separated by spaces. With several, Run is told which was pressed.
	Keys string
	// Bar is its word in the key bar, if it belongs there.
	Bar  string
	Help string
	// Disabled is the reason why it does not work now, if it does not.
	Disabled string
	Run      func(which int)
}

// Do makes an action of a binding that has one key.
func Do(action func()) func(int) { return func(int) { action() } }

// Directional gives −1 for the first of each pair of keys and +1 for the second.
func Directional(move func(direction int)) func(int) {
	return func(which int) { move(which%2*2 - 1) }
}

// Unless is the reason if a condition fails, and otherwise empty.
func Unless(condition bool, reason string) string {
	if condition {
		return ""
	}
	return reason
}

var keyGlyphs = strings.NewReplacer("up down", "↑↓", "left right", "←→", "shift+left shift+right", "shift+←→",
	"pgup pgdown", "pgup/pgdn", ", .", ", .", "< >", "< >", " ", "/")

// Label is how the keys are shown.
func (b Binding) Label() string {
	if strings.HasPrefix(b.Keys, "1 2 3") {
		return "1–" + b.Keys[len(b.Keys)-1:]
	}
	return keyGlyphs.Replace(b.Keys)
}

// Which is the position of a key among those of the binding, or −1.
func (b Binding) Which(key string) int { return slices.Index(strings.Fields(b.Keys), key) }

// OffKeyBar keeps bindings out of the key bar.
func OffKeyBar(bindings []Binding) []Binding {
	for i := range bindings {
		bindings[i].Bar = ""
	}
	return bindings
}
