package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lqtui/internal/compact"
	"lqtui/internal/english"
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

// Drives counts a problem's inputs, and any disturbances.
func Drives(p *problem.Problem) string {
	return english.Count(len(p.Inputs), "input") +
		when(p.Disturbances != nil, ", "+english.Count(len(p.Disturbances), "disturbance"))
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
			hertz := when(a.Problem.SamplingTime > 0, " ("+threeDigits(mode.Frequency/dt/(2*math.Pi))+" Hz)")
			words = append(words, fmt.Sprintf("a resonance at %s rad/%s%s with damping %.2g",
				threeDigits(mode.Frequency/dt), one, hertz, mode.Damping))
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
	dt, one, _ := timeUnit(p)
	cells := [][]string{{"", "gain", "dead time"}}
	for j, input := range slices.Concat(p.Inputs, p.Disturbances) {
		for i, output := range p.Outputs() {
			gain, doubt := threeDigits(m.Gain[i][j]), deviations*m.GainDeviation[i][j]
			if rate, integrates := a.CompactFit().Rate(modes, i, (j+len(p.Disturbances))%len(m.Delay)); integrates {
				gain = fmt.Sprintf("%s/%s", threeDigits(rate/dt), one)
			} else if doubt > 0 {
				gain += fmt.Sprintf(" ± %.2g", doubt)
			}
			cells = append(cells, []string{input + " → " + output, gain, deadTime(p, m.Delay[j])})
		}
	}
	return cells
}

// ModelWords gives a compact model's order with its natural motions, and the dead time of each input and then each
// disturbance. Unlike [Paths], it is quick.
func ModelWords(a *study.Analysis) (dynamics, deadTimes string) {
	fit, motions := a.CompactFit(), Dynamics(a)
	var times []string
	for _, delay := range inputsFirst(fit, fit.Delays) {
		times = append(times, deadTime(a.Problem, delay))
	}
	return fmt.Sprint("order ", fit.Order()) + when(motions != nil, ": "+strings.Join(motions, ", ")),
		"dead time " + strings.Join(times, ", ")
}

func deadTime(p *problem.Problem, samples int) string {
	if p.SamplingTime > 0 {
		return threeDigits(float64(samples)*p.SamplingTime) + " s"
	}
	return english.Count(samples, "sample")
}

func (d Description) model() string {
	if d.o.CompactFit() == nil {
		return ""
	}
	dynamics, _ := ModelWords(d.o.Analysis)
	return dynamics
}
