package runs

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/sessions/logs/internal/decode"
)

// suitableStep is a round resampling step, or 0 without times. It follows the clock of the inputs if they have one,
// and is otherwise near the mean interval of the slowest state.
func (in *reader) suitableStep(r *run, values lq.Run) float64 {
	const enoughRows = 100 * decode.SampleRows
	if in.Time < 0 || in.guessedClock {
		return 0
	}
	signals := in.series(r, 0, min(r.nextRestart(0), enoughRows), values)
	slowest := 0.0
	for _, s := range signals[:len(in.States)] {
		slowest = max(slowest, s.meanInterval())
	}
	if !(slowest > 0 && slowest <= math.MaxFloat64) {
		return 0
	}
	if step, found := stepOfInputs(signals[len(in.States):], slowest); found {
		return step
	}
	return rounded(slowest, 2)
}

// meanInterval leaves out the gaps.
func (s *series) meanInterval() float64 {
	sum, count := 0.0, 0.0
	for i := 1; i < len(s.times); i++ {
		if d := s.times[i] - s.times[i-1]; d <= s.dropoutLimit(0) {
			sum += d
			count++
		}
	}
	return sum / max(count, 1)
}

// stepOfInputs looks for a grid on which all the changes of the inputs lie, with a few of the states' intervals in each
// step. On such a grid a held input is exact, and interpolation adds little to the change of a state.
func stepOfInputs(inputs []series, interval float64) (step float64, found bool) {
	const leastIntervals, aimedIntervals, mostDigits = 3, 5, 3
	var changes, holds []float64
	for _, s := range inputs {
		first := len(changes)
		for i := 1; i < len(s.times); i++ {
			if s.values[i] == s.values[i-1] {
				continue
			}
			if len(changes) > first {
				holds = append(holds, s.times[i]-changes[len(changes)-1])
			}
			changes = append(changes, s.times[i])
		}
	}
	if len(holds) < leastEvents {
		return 0, false
	}
	// An input may keep its value for several periods, so the period is the mean of the shorter holds.
	slices.Sort(holds)
	short, _ := slices.BinarySearch(holds, dropoutFactor*holds[len(holds)/4])
	period := floats.Sum(holds[:short]) / float64(short)
	if !(period >= leastIntervals*interval) {
		return 0, false
	}
	for digits := 1; digits <= mostDigits; digits++ {
		g := grid{step: rounded(period/max(1, math.Round(period/(aimedIntervals*interval))), digits)}
		if _, found := g.commonPhase(changes); found {
			return g.step, true
		}
	}
	return 0, false
}
