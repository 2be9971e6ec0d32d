package loop

import (
	"math"
	"math/cmplx"

	"lqtui/internal/linear"
)

const (
	degrees = 180 / math.Pi
	// noGain is the factor below which a lower gain margin is 0. A fit puts an integrator's pole a little to either
	// side of 1, and from outside it takes some gain to bring it in.
	noGain = 1e-3
	// anyGain is the factor above which an upper gain margin is the rounding of none, as where L has a zero.
	anyGain = 1e9
	// flatBelow is the share of the slowest pole's frequency below which L stays within 1e-6 of its value at 0. A
	// crossover there is the rounding of L(0) = 1, which no delay turns.
	flatBelow = 1e-3
)

// Margins say how far one input can change, alone, before a pole reaches the unit circle. Each is +Inf if there is
// no such change.
type Margins struct {
	// The loop is stable with the input multiplied by any factor between GainLow and GainHigh. GainLow is 0 if no
	// reduction by up to 60 dB makes it unstable.
	GainLow, GainHigh float64
	// Phase is the least lag or lead, in degrees. Crossover is the frequency at which it acts, and 0 if there is none.
	Phase, Crossover float64
	// Delay is the least added delay, in steps.
	Delay float64

	// crossings are the frequencies at which L is real or of magnitude 1.
	crossings []float64
}

// Margins is nil unless the loop is stable.
func (b *Broken) Margins() *Margins {
	if !b.stable {
		return nil
	}
	m := &Margins{GainHigh: math.Inf(1), Phase: math.Inf(1), Delay: math.Inf(1)}
	// L is real where T is, and |L| = 1 where Re T = −1/2. T is the one to search, since unlike L it has no pole
	// on the circle. The division by sin ω removes the roots at 0 and π, where T is always real.
	isReal := func(frequency float64, t complex128) float64 { return imag(t) / math.Sin(frequency) }
	isUnit := func(_ float64, t complex128) float64 { return real(t) + 0.5 }
	pieces := b.pieces()
	m.crossings = append(b.roots(pieces, isReal), 0, math.Pi)
	for _, frequency := range m.crossings {
		m.addPhaseCrossover(real(b.closedAt(frequency)))
	}
	for _, frequency := range b.roots(pieces, isUnit) {
		if frequency > flatBelow*b.slowest() {
			m.addGainCrossover(frequency, b.At(frequency))
		}
	}
	// If |L| > 1 at the Nyquist frequency, a whole step of delay makes the loop unstable with no crossover to show
	// it. There a fraction τ of a step, taken between two samples, multiplies L by 1 − 2τ.
	if t := real(b.closedAt(math.Pi)); t < -0.5 {
		m.Delay = min(m.Delay, -0.5/t)
	}
	return m
}

// WorstMargins gives each margin at the input where it is least, with no crossover. The loop must be stable, with
// period 1.
func (l *Loop) WorstMargins() *Margins {
	worst := &Margins{GainHigh: math.Inf(1), Phase: math.Inf(1), Delay: math.Inf(1)}
	for input := range l.plant.Inputs {
		m := l.Break(input).Margins()
		worst.GainLow, worst.GainHigh = max(worst.GainLow, m.GainLow), min(worst.GainHigh, m.GainHigh)
		worst.Phase, worst.Delay = min(worst.Phase, m.Phase), min(worst.Delay, m.Delay)
	}
	return worst
}

// addPhaseCrossover takes in a real value of T. The factor 1 + 1/T puts a pole at its frequency.
func (m *Margins) addPhaseCrossover(t float64) {
	factor := 1 + 1/t
	switch {
	case factor > anyGain:
	case factor > 1:
		m.GainHigh = min(m.GainHigh, factor)
	case factor > noGain:
		m.GainLow = max(m.GainLow, factor)
	}
}

// addGainCrossover takes in a value of L whose magnitude is 1.
func (m *Margins) addGainCrossover(frequency float64, gain complex128) {
	m.crossings = append(m.crossings, frequency)
	lag := cmplx.Phase(-gain)
	if angle := math.Abs(lag) * degrees; angle < m.Phase {
		m.Phase, m.Crossover = angle, frequency
	}
	if lag < 0 {
		lag += 2 * math.Pi
	}
	m.Delay = min(m.Delay, lag/frequency)
}

// Robustness has the PeakSensitivity, which is the largest |1/(1+L)| at any input, and the least disk margins AtInputs
// and AtSensors. With a disk margin of α, one loop bears any factor between (2 − α)/(2 + α) and its inverse, or a phase
// of 2·atan(α/2), or a mixture of the two.
type Robustness = linear.Robustness

// Robustness is nil unless the loop is stable, with period 1 and at most 64 signals and states of an observer.
func (l *Loop) Robustness() *Robustness {
	if !l.Stable() || l.Period() > 1 {
		return nil
	}
	if found, known := linear.RobustnessOf(l.plant, l.law); known {
		return &found
	}
	return nil
}
