package export

import (
	"fmt"
	"io"
	"math"
	"strings"
	"unicode"

	"lqtui/internal/english"
	"lqtui/sessions/export/internal/figure"
	"lqtui/sessions/report"
)

// maxGainPanels bounds how many inputs have their gains drawn, each in a panel of its own.
const maxGainPanels = 6

// drawable is what has a figure.
type drawable interface {
	figure(figure.Medium) figure.Figure
}

func figureAs[T drawable](medium figure.Medium) func(io.Writer, T) error {
	return func(w io.Writer, subject T) error { return subject.figure(medium).Write(w, medium) }
}

// lead words the verdict, with the verdict itself in capitals.
func (c *controller) lead() (lines []string) {
	for at, ground := range c.grounds() {
		if at == 0 {
			ground.text = strings.ToUpper(ground.text)
		}
		lines = append(lines, ground.name+": "+ground.text)
	}
	return lines
}

// axis adds the sampling time, if it is known, to the label of the steps.
func (c *controller) axis(label string) string {
	if c.interval > 0 {
		return fmt.Sprintf("%s (dt = %.6g)", label, c.interval)
	}
	return label
}

func (c *controller) figure(medium figure.Medium) figure.Figure {
	states, inputs := labels(c.states, "x", medium), labels(c.inputs, "u", medium)
	f := figure.Figure{Title: c.name, Lead: c.lead(), Captions: c.captions(), Axis: "step k"}
	if c.interval > 0 {
		f.Axis = fmt.Sprintf("time in seconds (dt = %.6g)", c.interval)
	}
	f.Panels = c.responsePanels(states, inputs)
	parts, which := c.feedback.Names(states, inputs), ""
	if len(parts) > max(c.n, figure.MaxLegend) {
		parts, which = states, fmt.Sprintf(" (the %d on its memory are not drawn)", len(parts)-c.n)
	}
	if c.Controller.Periodic {
		which = ", over one period" + which
	}
	for i, input := range inputs[:min(c.m, maxGainPanels)] {
		panel := figure.Panel{
			Title: "Gains K(k) to " + input + which, Steps: c.horizon, Names: parts, Held: true, Interval: c.interval,
		}
		for _, gain := range c.Controller.Gains {
			panel.Values = append(panel.Values, gain.RawRowView(i)[:len(parts)]...)
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}

func (c *controller) captions() []string {
	sign, source := report.Convention, "on the plant"
	if c.remembers() || c.Controller.Periodic || c.targeted != nil || c.feedback.Parts() != nil {
		sign = c.law()
	} else if c.kind != origin {
		sign += " about the centre, that is " + c.law()
	}
	if !c.Evaluation.OnPlant {
		source = "on the model fitted to the data"
	}
	response := "Closed loop from x0, simulated " + source + ": "
	if c.Evaluation.Loop.Failure == nil {
		response += fmt.Sprintf("cost %.6g, ", c.Evaluation.Loop.Cost())
	}
	captions := []string{
		fmt.Sprintf("%s  ·  %s: %s", sign, c.method(), c.description.Text(report.TopicStatus)),
		response + c.description.Text(report.TopicResponse),
	}
	if c.m > maxGainPanels {
		captions = append(captions,
			fmt.Sprintf("The gains are drawn for the first %d of %d inputs.", maxGainPanels, c.m))
	}
	if len(c.warnings()) > 0 {
		captions = append(captions, english.Count(len(c.warnings()), "warning")+": "+c.warnings()[0])
	}
	return captions
}

// transient is how many steps of the closed loop to draw: all of them, unless that would
// squeeze everything that moves into the first twentieth of a long axis.
func (c *controller) transient() int {
	const long = 200
	active := max(lastMoving(c.Evaluation.Loop.X, c.n), lastMoving(c.Evaluation.Loop.U, c.m), 5)
	if steps := c.Evaluation.Loop.Steps(); steps <= long || 20*active > steps {
		return steps
	}
	return 2 * active
}

// lastMoving is the last step at which one of some interleaved signals is over 1% of its peak.
func lastMoving(values []float64, signals int) int {
	peaks, last := make([]float64, signals), 0
	for i, v := range values {
		peaks[i%signals] = max(peaks[i%signals], math.Abs(v))
	}
	for i, v := range values {
		if math.Abs(v) > 0.01*peaks[i%signals] {
			last = i / signals
		}
	}
	return last
}

// labels puts a signal's number before a name that the medium cannot show in full.
func labels(names []string, letter string, medium figure.Medium) []string {
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = strings.TrimFunc(name, unicode.IsSpace)
		if !medium.Fits(shown[i]) {
			shown[i] = fmt.Sprintf("%s%d: %s", letter, i+1, shown[i])
		}
	}
	return shown
}
