package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/loop"
	"lqtui/sessions/study"
)

// ClosedLoop is a [study.ClosedLoop] with its keys. A figure with no bound is null, and a list that does not apply
// is left out, as the margins of an unstable loop are.
type ClosedLoop struct {
	// Basis says which loop this is.
	Basis          string       `json:"basis"`
	Stable         bool         `json:"stable"`
	SpectralRadius float64      `json:"spectral_radius"`
	Poles          [][2]float64 `json:"poles"`

	GainMargin        [][2]*float64       `json:"gain_margin,omitempty"`
	PhaseMargin       []*float64          `json:"phase_margin,omitempty"`
	DelayMargin       []*float64          `json:"delay_margin,omitempty"`
	Crossover         []*float64          `json:"crossover_frequency,omitempty"`
	FrequencyResponse []FrequencyResponse `json:"frequency_response,omitempty"`
	// PeakSensitivity and DiskMargin are for one loop at a time, and are the worst of any.
	PeakSensitivity *float64    `json:"peak_sensitivity,omitempty"`
	DiskMargin      *DiskMargin `json:"disk_margin,omitempty"`

	Overshoot          []*float64  `json:"overshoot_percent,omitempty"`
	SteadyError        []float64   `json:"steady_error,omitempty"`
	DisturbancePeak    [][]float64 `json:"disturbance_peak,omitempty"`
	DisturbanceError   [][]float64 `json:"disturbance_steady_error,omitempty"`
	NoiseGain          [][]float64 `json:"noise_gain,omitempty"`
	NoiseAmplification []float64   `json:"noise_amplification,omitempty"`
}

// DiskMargin has the least at the plant's inputs, and at its sensors.
type DiskMargin struct {
	Inputs  float64 `json:"inputs"`
	Sensors float64 `json:"sensors"`
}

// FrequencyResponse is a [loop.Bode] with its keys.
type FrequencyResponse struct {
	Frequencies []float64 `json:"frequency"`
	Gain        []float64 `json:"gain_db"`
	Phase       []float64 `json:"phase_degrees"`
}

// newClosedLoop is nil for a design that has no analysis, such as one with no period.
func newClosedLoop(o *study.Outcome) *ClosedLoop {
	analysis, err := o.ClosedLoop(context.Background())
	if err != nil {
		return nil
	}
	c := &ClosedLoop{
		Basis: LoopBasis(o), Stable: analysis.Stable(), SpectralRadius: analysis.Radius,
		SteadyError: analysis.SteadyError, NoiseGain: analysis.NoiseGains(),
	}
	if r := analysis.Robustness(); r != nil {
		c.PeakSensitivity, c.DiskMargin = &r.PeakSensitivity, &DiskMargin{r.AtInputs, r.AtSensors}
	}
	for _, pole := range analysis.Poles {
		c.Poles = append(c.Poles, [2]float64{real(pole), imag(pole)})
	}
	for _, overshoot := range analysis.Overshoot {
		c.Overshoot = append(c.Overshoot, ifFinite(overshoot))
	}
	c.NoiseAmplification = NoiseAmplification(c.NoiseGain)
	for input := range o.Problem.Inputs {
		if d := analysis.Disturbance(input); d != nil {
			c.DisturbancePeak = append(c.DisturbancePeak, d.Peak)
			c.DisturbanceError = append(c.DisturbanceError, d.Steady)
		}
		if broken := analysis.Break(input); broken != nil {
			c.addMargins(broken)
		}
	}
	return c
}

func (c *ClosedLoop) addMargins(broken *loop.Broken) {
	m := broken.Margins()
	c.FrequencyResponse = append(c.FrequencyResponse, FrequencyResponse(broken.Bode(m)))
	if m == nil {
		return
	}
	c.GainMargin = append(c.GainMargin, [2]*float64{&m.GainLow, ifFinite(m.GainHigh)})
	c.PhaseMargin = append(c.PhaseMargin, ifFinite(m.Phase))
	c.DelayMargin = append(c.DelayMargin, ifFinite(m.Delay))
	var crossover *float64
	if m.Crossover > 0 {
		crossover = &m.Crossover
	}
	c.Crossover = append(c.Crossover, crossover)
}

// NoiseAmplification is each input's standard deviation when every sensor has white noise of deviation 1.
func NoiseAmplification(noiseGains [][]float64) []float64 {
	var amplification []float64
	for _, gains := range noiseGains {
		amplification = append(amplification, floats.Norm(gains, 2))
	}
	return amplification
}

// LoopBasis says which gains are analysed, and on what.
func LoopBasis(o *study.Outcome) string {
	gains := "K"
	switch p := o.Problem; {
	case p.Steady:
	case p.Period > 1:
		gains = "the first period's K"
	default:
		gains = "K(0)"
	}
	return gains + " on the design's model"
}

// MarginWords gives a gain, a phase and a delay margin. The delay is in seconds if the sampling time is not 0.
func MarginWords(m *loop.Margins, samplingTime float64) (gain, phase, delay string) {
	gain, phase, delay = fmt.Sprintf("×%.3g to ×%.3g", m.GainLow, m.GainHigh), "any", "any"
	if math.IsInf(m.GainHigh, 1) {
		gain = fmt.Sprintf("×%.3g or more", m.GainLow)
	}
	if !math.IsInf(m.Phase, 1) {
		phase = fmt.Sprintf("%.1f°", m.Phase)
	}
	switch {
	case math.IsInf(m.Delay, 1):
	case samplingTime > 0:
		delay = fmt.Sprintf("%.3g s", m.Delay*samplingTime)
	default:
		delay = fmt.Sprintf("%.3g steps", m.Delay)
	}
	return gain, phase, delay
}

// Furthest is the position of the value that is furthest from 0.
func Furthest(values []float64) int {
	high, low := floats.MaxIdx(values), floats.MinIdx(values)
	if -values[low] > values[high] {
		return low
	}
	return high
}

// TransientWords gives the largest overshoot and the largest error at the end, of the states with a target.
func TransientWords(o *study.Outcome, c *study.ClosedLoop) []string {
	if c.SteadyError == nil {
		return nil
	}
	var words []string
	states := o.Problem.States
	if worst := floats.MaxIdx(c.Overshoot); c.Overshoot[worst] >= 0.05 {
		words = append(words, fmt.Sprintf("overshoot %.1f%% in %s", c.Overshoot[worst], states[worst]))
	} else if !math.IsNaN(c.Overshoot[worst]) {
		words = append(words, "no overshoot")
	}
	misses := slices.Clone(c.SteadyError)
	for i, targeted := range o.Problem.Targeted() {
		if !targeted {
			misses[i] = 0
		}
	}
	name, worst := "final error", Furthest(misses)
	if o.Problem.Steady {
		name = "steady error"
	}
	if misses[worst] == 0 {
		return append(words, "no "+name)
	}
	return append(words, fmt.Sprintf("%s %.3g in %s", name, misses[worst], states[worst]))
}

// loopAnalysis has the slow facts about a closed loop.
type loopAnalysis struct {
	*study.ClosedLoop
	// worst has each margin at the input where it is least. It is nil unless the loop is stable, with period 1.
	worst *loop.Margins
	// robustness is nil then too, and for a very large loop.
	robustness *loop.Robustness
	// noise is the [NoiseAmplification], or nil.
	noise []float64
}

// analyseLoop gives nil for a design that has no analysis, such as one with no period.
func analyseLoop(ctx context.Context, o *study.Outcome) *loopAnalysis {
	closed, err := o.ClosedLoop(ctx)
	if err != nil {
		return nil
	}
	a := &loopAnalysis{ClosedLoop: closed, noise: NoiseAmplification(closed.NoiseGains())}
	if closed.Stable() && closed.Period() == 1 {
		a.worst, a.robustness = closed.WorstMargins(), closed.Robustness()
	}
	return a
}

func (d Description) poles() string {
	if d.loop == nil {
		return ""
	}
	return fmt.Sprintf("max |z| %.6g", d.loop.Radius) + when(d.loop.Period() > 1, " over a period") +
		", for " + LoopBasis(d.o) + when(!d.loop.Stable(), ": not stable, so there are no margins")
}

func (d Description) margins() string {
	if d.loop == nil || d.loop.worst == nil {
		return ""
	}
	gain, phase, delay := MarginWords(d.loop.worst, d.o.Problem.SamplingTime)
	return fmt.Sprintf("gain %s, phase %s, delay %s", gain, phase, delay) +
		when(len(d.o.Problem.Inputs) > 1, ", at any one input")
}

// marginParts give a periodic loop's pole radius in place of its margins.
func (d Description) marginParts() []Line {
	switch {
	case d.loop == nil:
		return nil
	case !d.loop.Stable():
		return []Line{{Label: "margins", Text: "none: not stable", Warning: true}}
	case d.loop.worst == nil:
		return []Line{line("pole radius", fmt.Sprintf("%.4g", d.loop.Radius))}
	}
	gain, phase, _ := MarginWords(d.loop.worst, d.o.Problem.SamplingTime)
	return []Line{line("gain margin", gain), line("phase margin", phase)}
}

func (d Description) robustness() string {
	if d.loop == nil || d.loop.robustness == nil {
		return ""
	}
	r := d.loop.robustness
	return fmt.Sprintf("peak sensitivity %.3g; disk margin %.2g at the inputs, %.2g at the sensors",
		r.PeakSensitivity, r.AtInputs, r.AtSensors)
}

func (d Description) robustnessParts() []Line {
	if d.loop == nil || d.loop.robustness == nil {
		return nil
	}
	r := d.loop.robustness
	return []Line{
		line("peak sensitivity", fmt.Sprintf("%.3g", r.PeakSensitivity)),
		line("disk margin", fmt.Sprintf("%.2g", min(r.AtInputs, r.AtSensors))),
	}
}

// transients gives the overshoot, the final error, and the noise on the input that has the most.
func (d Description) transients() string {
	if d.loop == nil || !d.loop.Stable() {
		return ""
	}
	words := TransientWords(d.o, d.loop.ClosedLoop)
	if noise := d.loop.noise; noise != nil {
		worst := floats.MaxIdx(noise)
		words = append(words, fmt.Sprintf("sensor noise ×%.3g in %s", noise[worst], d.o.Problem.Inputs[worst]))
	}
	return strings.Join(words, ", ")
}
