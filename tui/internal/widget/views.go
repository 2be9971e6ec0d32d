package widget

import (
	tea "charm.land/bubbletea/v2"

	"lqtui/tui/internal/cell"
)

// View is one of the pages of a screen.
type View struct {
	// Name is the word for it in the key bar.
	Name string
	Screen
	// Applies, if set, says whether there is such a page now. The first page must not have it.
	Applies func() bool
}

// Views is a screen that shows one of several pages. One key goes through them in turn.
type Views struct {
	// Key and Help are those of the binding that shows the next page.
	Key, Help string
	Pages     []View

	shown int
}

// from is the position of the first page that applies, from a given one on and round again.
func (v *Views) from(at int) int {
	for at < len(v.Pages) && v.Pages[at].Applies != nil && !v.Pages[at].Applies() {
		at++
	}
	return at % len(v.Pages)
}

// page is the one on view.
func (v *Views) page() Screen { return v.Pages[v.from(v.shown)].Screen }

// Bindings has the key for the next page, and then the keys of the page on view.
func (v *Views) Bindings() []Binding {
	if len(v.Pages) == 1 {
		return v.Pages[0].Bindings()
	}
	next := v.from(v.from(v.shown) + 1)
	turn := Binding{Keys: v.Key, Bar: v.Pages[next].Name, Help: v.Help, Run: Do(func() { v.shown = next })}
	return append([]Binding{turn}, v.page().Bindings()...)
}

// Guide is that of the page on view.
func (v *Views) Guide() Message { return v.page().Guide() }

// Draw draws the page on view.
func (v *Views) Draw(f *Frame, r cell.Rect) { v.page().Draw(f, r) }

// Typed passes text to the page on view, if it takes any.
func (v *Views) Typed(msg tea.Msg) {
	if typist, ok := v.page().(Typist); ok {
		typist.Typed(msg)
	}
}
