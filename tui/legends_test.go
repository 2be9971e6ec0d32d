package tui

import (
	"regexp"
	"strings"
	"testing"

	"lqtui/examples"
)

func TestNoLegendOfAnExampleIsCutShortAt80By24(t *testing.T) {
	leftOut := regexp.MustCompile(` \+\d+ ([╮╯]|\n)`)
	for _, example := range examples.All() {
		t.Run(example.Name, func(t *testing.T) {
			d := drive(t, example.Name)
			screens := "1 down a 4 p 5"
			if d.tabs.InRounds() {
				screens = "1 down 2 enter"
			}
			for key := range strings.FieldsSeq(screens) {
				if d.keys(key); leftOut.MatchString(d.text()) {
					t.Errorf("after %s:\n%s", key, d.text())
				}
			}
		})
	}
}

func TestAPinSeparatesTheSignalsInASmallWindow(t *testing.T) {
	d := drive(t, "dc-motor")
	d.keys("a 4")
	d.want("╭ States")
	d.keys("p right")
	d.want("╭ angle", "╭ speed", "╭ current", "╭ voltage")
}
