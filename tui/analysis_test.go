package tui

import (
	"strings"
	"testing"
)

func TestTheAnalysisFollowsTheWeights(t *testing.T) {
	d := drive(t, "dc-motor")
	d.resize(80, 24)
	d.keys("a 4 A")
	d.want("Margins at voltage", "62.6° at", "Gain (dB) vs Hz", "K(0) on the design's model")
	d.keys("right tab")
	d.want("Load step at voltage", "Sensor noise")
	if strings.Contains(d.text(), "62.6°") {
		t.Errorf("the phase margin has not moved with R:\n%s", d.text())
	}
	for _, size := range [][2]int{{60, 16}, {100, 35}, {160, 48}} {
		d.resize(size[0], size[1])
		d.text()
	}
	d.want("Gain (dB)", "Sensor noise")
}

func TestTheAnalysisSaysWhatItNeeds(t *testing.T) {
	for name, phrase := range map[string]string{
		"paper-ltv": "need a plant that repeats", "satellite": "need period 1",
	} {
		d := drive(t, name)
		d.keys("a 4 A")
		d.want(phrase)
	}
}
