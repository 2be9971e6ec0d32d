package tune

import (
	"math"
	"slices"

	"lqtui/core/loop"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// frequencyUnit gives the unit in which frequencies are shown, and the factor to it from radians a step.
func (l *loopFigures) frequencyUnit() (scale float64, unit string) {
	if dt := l.outcome.Problem.SamplingTime; dt > 0 {
		return 1 / (2 * math.Pi * dt), "Hz"
	}
	return 1, "rad/step"
}

// drawBode draws the loop's gain and phase side by side.
func (l *loopFigures) drawBode(f *widget.Frame, r cell.Rect) {
	// A zero on the unit circle would otherwise flatten the rest of the curve.
	const floorDecibels = -120
	if l.bode.Frequencies == nil {
		f.Notice(r, "Bode plot", "There is no feedback through this input.")
		return
	}
	scale, unit := l.frequencyUnit()
	var decades, gain []float64
	for i, frequency := range l.bode.Frequencies {
		decades = append(decades, math.Log10(frequency*scale))
		gain = append(gain, max(l.bode.Gain[i], floorDecibels))
	}
	draw := func(area cell.Rect, title string, values []float64, critical float64) {
		ends := []float64{decades[0], decades[len(decades)-1]}
		chart.Chart{Title: title + " vs " + unit, Decades: true, Series: []chart.Series{
			{X: decades[:len(values)], Y: values, Color: cell.Accent},
			{X: ends, Y: []float64{critical, critical}, Color: cell.Muted, Line: chart.Dotted},
		}}.Draw(f.Grid, area)
	}
	areas := r.Columns(2)
	draw(areas[0], "Gain (dB)", gain, 0)
	draw(areas[1], "Phase (°)", l.bode.Phase[:phasesToShow(l.bode)], -180)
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

// drawResponses draws the states after a step disturbance, and the input under sensor noise.
func (l *loopFigures) drawResponses(f *widget.Frame, r cell.Rect) {
	p := l.outcome.Problem
	n := len(p.States)
	why := "too slow to follow"
	if !l.closed.Stable() {
		why = "not stable"
	}
	disturbance := chart.Chart{Title: "Step at " + p.Inputs[l.input], Empty: why}
	if l.disturbance != nil {
		disturbance.Series = plots.SignalSeries(l.disturbance.X, p.States, 0)
	}
	noise := chart.Chart{Title: "Sensor noise of 1", Empty: why}
	if l.noisy.U != nil {
		noise.Series = plots.AsSteps(plots.SignalSeries(l.noisy.U, p.Inputs, n))[l.input:][:1]
	}
	areas := r.Columns(2)
	for i, ch := range []chart.Chart{disturbance, noise} {
		ch.SamplingTime = p.SamplingTime
		ch.Draw(f.Grid, areas[i])
	}
}
