package collect

import (
	"math"
	"math/cmplx"
	"slices"

	"lqtui/internal/compact"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
)

// responses are those of a compact model from one column of B to one output. The band of each curve spans the drawn
// plants, and the extremes of 39 leave out 5%.
type responses struct {
	step chart.Series
	// frequencies are those of the gain. The phase may have only the first of them.
	frequencies []float64
	gain, phase chart.Series
}

func newResponses(fit *compact.Fit, column, output int) responses {
	const degrees, turn = 180 / math.Pi, 2 * math.Pi
	samples, frequencies := fit.Scales(fit.Delays[column])
	own, delay := fit.FrequencyResponse(column, output, frequencies), float64(fit.Delays[column])
	// A dead time winds the phase on for many turns, which would flatten the rest of it.
	var phases []float64
	previous := -turn / 4 // so that the phase starts between −270° and 90°
	for i := 0; i < len(own) && frequencies[i]*delay <= turn; i++ {
		previous += math.Remainder(cmplx.Phase(own[i])-previous, turn)
		phases = append(phases, previous-frequencies[i]*delay)
	}
	r := responses{frequencies: frequencies}
	for _, model := range append([]*compact.Model{fit.Model}, fit.Drawn()...) {
		var step, gain, phase []float64
		for outputs := range slices.Chunk(model.StepResponse(column, samples), fit.Outputs()) {
			step = append(step, outputs[output])
		}
		for i, g := range model.FrequencyResponse(column, output, frequencies) {
			if gain = append(gain, 20*math.Log10(cmplx.Abs(g))); i < len(phases) {
				phase = append(phase, degrees*(phases[i]+cmplx.Phase(g/own[i])))
			}
		}
		include(&r.step, step, output)
		include(&r.gain, gain, output)
		include(&r.phase, phase, output)
	}
	return r
}

// include takes the first values as a curve, and widens its band to hold any later ones.
func include(s *chart.Series, values []float64, output int) {
	if s.Y == nil {
		*s = chart.Series{Y: values, Low: slices.Clone(values), High: slices.Clone(values), Color: cell.Series(output)}
	}
	for i, v := range values {
		s.Low[i], s.High[i] = min(s.Low[i], v), max(s.High[i], v)
	}
}
