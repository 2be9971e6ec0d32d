package tune

import (
	"slices"

	"lqtui/core/loop"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// drawBode draws the loop's gain and phase side by side.
func (l *loopFigures) drawBode(f *widget.Frame, r cell.Rect) {
	// A zero on the unit circle would otherwise flatten the rest of the curve.
	const floorDecibels = -120
	if l.bode.Frequencies == nil {
		f.Notice(r, "Bode plot", "There is no feedback through this input.")
		return
	}
	gain := chart.Series{Color: cell.Accent}
	for _, decibels := range l.bode.Gain {
		gain.Y = append(gain.Y, max(decibels, floorDecibels))
	}
	phase := chart.Series{Y: l.bode.Phase[:phasesToShow(l.bode)], Color: cell.Accent}
	for i, ch := range plots.Bode(l.bode.Frequencies, l.outcome.Problem.SamplingTime, gain, phase) {
		critical := []float64{0, -180}[i]
		ch.Series = append(ch.Series, chart.Series{
			X: []float64{ch.XMin, ch.XMax}, Y: []float64{critical, critical}, Color: cell.Muted, Line: chart.Dotted,
		})
		ch.Draw(f.Grid, r.Columns(2)[i])
	}
}

// phasesToShow counts the frequencies until the phase is a turn past both −180° and the last crossover. A long delay
// winds it on for many more turns, which would flatten the part that shows the margins.
func phasesToShow(b loop.Bode) int {
	const turn = 360
	lowest := -180.0
	for i, gain := range b.Gain {
		if gain >= 0 || i == 0 {
			lowest = min(lowest, b.Phase[i])
		}
	}
	if end := slices.IndexFunc(b.Phase, func(phase float64) bool { return phase < lowest-turn }); end >= 0 {
		return end
	}
	return len(b.Phase)
}

// whyNoResponse is what a chart says in place of a response.
func (l *loopFigures) whyNoResponse() string {
	if l.closed != nil && !l.closed.Stable() {
		return "not stable"
	}
	return "too slow to follow"
}

// loadChart has the outputs after a step disturbance at the input.
func (l *loopFigures) loadChart() chart.Chart {
	p := l.outcome.Problem
	ch := chart.Chart{
		Title: "Load step at " + p.Inputs[l.input], Empty: l.whyNoResponse(), SamplingTime: p.SamplingTime,
	}
	if l.disturbance != nil {
		ch.Series = plots.OutputSeries(l.disturbance.X, p)
	}
	return ch
}

// drawResponses draws the outputs after a step disturbance, and the input under sensor noise.
func (l *loopFigures) drawResponses(f *widget.Frame, r cell.Rect) {
	p, areas := l.outcome.Problem, r.Columns(2)
	noise := chart.Chart{Title: "Sensor noise of 1", Empty: l.whyNoResponse(), SamplingTime: p.SamplingTime}
	if l.noisy.U != nil {
		noise.Series = plots.AsSteps(plots.SignalSeries(l.noisy.U, p.Inputs, len(p.States)))[l.input:][:1]
	}
	l.loadChart().Draw(f.Grid, areas[0])
	noise.Draw(f.Grid, areas[1])
}
