package tune

import (
	"context"
	"strings"

	"lqtui/core/loop"
	"lqtui/core/lq"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// loopFigures are the slow facts about one design, with the loop broken and disturbed at one input.
type loopFigures struct {
	outcome *study.Outcome
	input   int
	// description has the margins at the input where each is least.
	description report.Description

	closed      *study.ClosedLoop
	err         error
	margins     *loop.Margins
	bode        loop.Bode
	disturbance *loop.Disturbance
	noise       []float64
	noisy       lq.Run
}

// figures gives the latest, or nil. If they are not those of the design on view, it starts to analyse that in the
// background.
func (c *charts) figures() *loopFigures {
	o := c.Outcome()
	input := c.input % len(o.Problem.Inputs)
	current := c.analysed != nil && c.analysed.outcome == o && c.analysed.input == input
	if !current && !c.Analysing().Busy() {
		c.Jobs().Start(c.Analysing(), func(ctx context.Context, _ func(func())) func() {
			l := newLoopFigures(ctx, o, input)
			return func() { c.analysed = l }
		})
	}
	return c.analysed
}

func newLoopFigures(ctx context.Context, o *study.Outcome, input int) *loopFigures {
	const noisySteps = 60
	l := &loopFigures{outcome: o, input: input, description: report.Describe(o).Analyse(ctx)}
	l.closed, l.err = o.ClosedLoop(ctx)
	if l.err != nil {
		return l
	}
	if broken := l.closed.Break(input); broken != nil {
		l.margins = broken.Margins()
		l.bode = broken.Bode(l.margins)
	}
	l.disturbance = l.closed.Disturbance(input)
	l.noise = report.NoiseAmplification(l.closed.NoiseGains())
	if l.closed.Stable() {
		l.noisy = l.closed.Noisy(noisySteps)
	}
	return l
}

// figureGap is the space after a figure.
const figureGap = 2

// drawFigure writes a label and its value from the left of r, if they fit, and returns the rest.
func drawFigure(f *widget.Frame, r cell.Rect, figure report.Line, style cell.Style, stale bool) cell.Rect {
	if cell.Width(figure.Label+" "+figure.Text) > r.W {
		return r
	}
	if stale {
		style = widget.Muted
	} else if figure.Warning {
		style = widget.Warning
	}
	_, r = f.Text(f.Text(r, figure.Label+" ", widget.Muted), figure.Text, style).CutLeft(figureGap)
	return r
}

// drawMargins writes as many of the loop's worst margins as fit on a line.
func (c *charts) drawMargins(f *widget.Frame, line cell.Rect) {
	const roomForWords = 100
	l, narrow := c.figures(), line.X+line.W < roomForWords
	if l == nil {
		return
	}
	margins := l.description.Parts(report.TopicMargins)
	for i := 0; narrow && i < len(margins); i++ {
		margins[i].Label = strings.TrimSuffix(margins[i].Label, " margin")
	}
	for _, figure := range append(margins, l.description.Parts(report.TopicRobustness)...) {
		line = drawFigure(f, line, figure, widget.Plain, !c.UpToDate() || l.outcome != c.Outcome())
	}
}
