package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lqtui/internal/compact"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
)

// Model is a compact model in an engineer's terms. Times are in seconds if the sampling time is known, and otherwise in
// samples.
type Model struct {
	Order int `json:"order"`
	// Delay is in samples. It, and each row of the gains, has the inputs and then the disturbances.
	Delay         []int       `json:"delay"`
	Gain          [][]float64 `json:"dc_gain"`
	GainDeviation [][]float64 `json:"dc_gain_deviation"`
	// TimeConstants has one for each pole that the inputs drive, the slowest first. That of an unstable pole is
	// negative.
	TimeConstants []float64   `json:"time_constants"`
	Resonances    []Resonance `json:"resonances"`
	Candidates    []Candidate `json:"candidates"`
}

// Resonance is a lightly damped pair of poles. Its natural frequency is in radians for each unit of time.
type Resonance struct {
	Frequency float64 `json:"frequency"`
	Damping   float64 `json:"damping"`
}

// Candidate is how well one order predicts. Error is its one-step error over that of the order in use, and Excess how
// far its information criterion is above the least.
type Candidate struct {
	Order  int     `json:"order"`
	Error  float64 `json:"error"`
	Excess float64 `json:"excess"`
}

// inputsFirst reorders what a compact model has for each of its disturbances and then each input.
func inputsFirst[T any](fit *compact.Fit, values []T) []T {
	return slices.Concat(values[fit.Disturbances:], values[:fit.Disturbances])
}

// newModel is nil unless the model is compact.
func newModel(a *study.Analysis) *Model {
	fit, dt := a.CompactFit(), cmp.Or(a.Problem.SamplingTime, 1)
	if fit == nil {
		return nil
	}
	m := &Model{
		Order: fit.Order(), Delay: inputsFirst(fit, fit.Delays), TimeConstants: []float64{}, Resonances: []Resonance{},
	}
	gains, deviations := Rows(fit.Gain()), Rows(fit.GainDeviations())
	for i := range gains {
		m.Gain = append(m.Gain, inputsFirst(fit, gains[i]))
		m.GainDeviation = append(m.GainDeviation, inputsFirst(fit, deviations[i]))
	}
	for _, mode := range fit.Modes() {
		if m.TimeConstants = append(m.TimeConstants, mode.Lag*dt); imag(mode.Pole) != 0 {
			m.TimeConstants = append(m.TimeConstants, mode.Lag*dt)
		}
		if mode.Rings() {
			m.Resonances = append(m.Resonances, Resonance{mode.Frequency / dt, mode.Damping})
		}
	}
	for _, c := range fit.Candidates {
		m.Candidates = append(m.Candidates, Candidate{c.Order, c.Error, c.Excess})
	}
	return m
}

// timeUnit is what a model's times are in.
func timeUnit(p *problem.Problem) (length float64, one, several string) {
	if p.SamplingTime > 0 {
		return p.SamplingTime, "s", "s"
	}
	return 1, "sample", "samples"
}

// Dynamics words the natural motions of a compact model, the slowest first.
func Dynamics(a *study.Analysis) []string {
	dt, one, several := timeUnit(a.Problem)
	var words []string
	for _, mode := range a.CompactFit().Modes() {
		lag := fmt.Sprintf("%s %s", threeDigits(math.Abs(mode.Lag)*dt), several)
		switch {
		case mode.Integrates:
			words = append(words, "an integrator")
		case mode.Rings():
			words = append(words, fmt.Sprintf("a resonance at %s rad/%s with damping %.2g",
				threeDigits(mode.Frequency/dt), one, mode.Damping))
		case mode.Lag < 0:
			words = append(words, "an unstable mode that grows e-fold in "+lag)
		case imag(mode.Pole) != 0:
			words = append(words, "two lags of "+lag)
		default:
			words = append(words, "a lag of "+lag)
		}
	}
	return words
}

// threeDigits has no exponent for a figure that people would write out.
func threeDigits(v float64) string {
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", v), 64) // it was just formatted
	return fmt.Sprintf("%.6g", rounded)
}

// Paths is a table of a compact model's gain, with its 95% range, and its dead time, from each input to each output.
func Paths(a *study.Analysis) [][]string {
	const deviations = 2
	p, m, modes := a.Problem, newModel(a), a.CompactFit().Modes()
	dt, one, several := timeUnit(p)
	cells := [][]string{{"", "gain", "dead time"}}
	for j, input := range slices.Concat(p.Inputs, p.Disturbances) {
		for i, output := range p.Outputs() {
			gain, doubt := threeDigits(m.Gain[i][j]), deviations*m.GainDeviation[i][j]
			if rate, integrates := a.CompactFit().Rate(modes, i, (j+len(p.Disturbances))%len(m.Delay)); integrates {
				gain = fmt.Sprintf("%s/%s", threeDigits(rate/dt), one)
			} else if doubt > 0 {
				gain += fmt.Sprintf(" ± %.2g", doubt)
			}
			cells = append(cells, []string{
				input + " → " + output, gain, threeDigits(float64(m.Delay[j])*dt) + " " + several,
			})
		}
	}
	return cells
}

func (d Description) model() string {
	if d.o.CompactFit() == nil {
		return ""
	}
	words := Dynamics(d.o.Analysis)
	return fmt.Sprint("order ", d.o.CompactFit().Order()) + when(words != nil, ": "+strings.Join(words, ", "))
}
