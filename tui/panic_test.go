//go:build unix

package tui

import (
	"context"
	"errors"
	"os"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"lqtui/internal/ptytest"
	"lqtui/tui/internal/cell"
)

// trap is a screen with keys that panic.
type trap struct{ app *app }

func (s trap) draw(*frame, cell.Rect) {}
func (s trap) guide() message         { return message{text: "armed"} }

func (s trap) bindings() []binding {
	return []binding{
		{keys: "u", run: func(int) { panic("sprung") }},
		{keys: "j", run: func(int) {
			s.app.start(&job{}, func(context.Context, func(func())) func() { panic("sprung") })
		}},
	}
}

func TestAPanicRestoresTheTerminal(t *testing.T) {
	const child = "LQTUI_TEST_TRAP"
	if os.Getenv(child) != "" {
		a := newApp(t.Context(), Options{Mouse: true}, "")
		a.front = trap{a}
		if err := a.run(); !errors.Is(err, tea.ErrProgramPanic) {
			t.Fatalf("the app ended with %v", err)
		}
		return
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for place, key := range map[string]string{"the UI's goroutine": "u", "a job": "j"} {
		u := ptytest.Start(t, ptytest.Options{Env: []string{child + "=1"}}, self, "-test.run=^"+t.Name()+"$")
		u.WaitFor("armed")
		u.Send(key)
		if code := u.Wait(); code != 0 || u.Restored() != nil || !strings.Contains(u.Received(), "sprung") {
			t.Errorf("after a panic in %s: exit %d, %v\n%s", place, code, u.Restored(), u.Screen())
		}
	}
}
