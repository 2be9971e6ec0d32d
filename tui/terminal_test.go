package tui

import (
	"runtime"
	"strings"
	"testing"

	"github.com/charmbracelet/colorprofile"

	"lqtui/tui/internal/cell"
)

func TestDetectTheme(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no TERM and no locale variables")
	}
	const usual = " TERM=xterm-256color LANG=en_GB.UTF-8"
	for _, c := range []struct {
		environment string
		options     Options
		want        cell.Theme
	}{
		{usual, Options{}, cell.Theme{Depth: cell.Extended}},
		{"COLORTERM=truecolor" + usual, Options{}, cell.Theme{Depth: cell.Extended}},
		{"TERM=xterm LANG=C.utf8", Options{}, cell.Theme{Depth: cell.Basic}},
		{"TERM=vt100 LANG=C.UTF-8", Options{}, cell.Theme{}},
		{"TERM=vte-256color LANG=C.UTF-8", Options{}, cell.Theme{Depth: cell.Extended}},
		{"NO_COLOR=yes" + usual, Options{}, cell.Theme{}},
		{"NO_COLOR=0" + usual, Options{}, cell.Theme{}},
		{"NO_COLOR=" + usual, Options{}, cell.Theme{Depth: cell.Extended}},
		{"", Options{}, cell.Theme{ASCII: true}},
		{"LC_ALL=C" + usual, Options{}, cell.Theme{Depth: cell.Extended, ASCII: true}},
		{"TERM=xterm LC_CTYPE=UTF-8 LANG=C", Options{}, cell.Theme{Depth: cell.Basic}},
		{usual, Options{ASCII: true}, cell.Theme{Depth: cell.Extended, ASCII: true}},
		{usual, Options{Background: Light}, cell.Theme{Depth: cell.Extended, Light: true}},
		{"COLORFGBG=0;15" + usual, Options{}, cell.Theme{Depth: cell.Extended, Light: true}},
		{"COLORFGBG=15;0" + usual, Options{}, cell.Theme{Depth: cell.Extended}},
		{"COLORFGBG=0;15" + usual, Options{Background: Dark}, cell.Theme{Depth: cell.Extended}},
	} {
		theme, profile := detectTheme(strings.Fields(c.environment), c.options)
		if theme != c.want || (profile < colorprofile.ANSI) != (c.want.Depth == cell.Mono) {
			t.Errorf("%q with %+v: %+v and %v, want %+v", c.environment, c.options, theme, profile, c.want)
		}
	}
}

func TestBackgroundReadsWhatItWrites(t *testing.T) {
	var read Background
	for _, b := range []Background{Light, Dark, AskTerminal} {
		text, _ := b.MarshalText()
		if err := read.UnmarshalText(text); err != nil || read != b {
			t.Errorf("%s was read as %v, %v", text, read, err)
		}
	}
	if read.UnmarshalText([]byte("grey")) == nil {
		t.Error("grey was accepted")
	}
}
