package runs

import (
	"cmp"
	"math"
	"slices"

	"lqtui/sessions/logs/internal/columns"
)

const (
	// leastCoherence is how closely times must gather at one phase of the step: 1 if they all share it, 0 if they
	// are spread evenly.
	leastCoherence = 0.7
	// leastEvents is the fewest times that can show a phase.
	leastEvents = 5
	// maxChangeWindow is the share of an input's interval to which its changes must be narrowed down, for them to count
	// as made between its samples.
	maxChangeWindow = 0.25
)

// align moves the origin by at most half a step, so that as little as possible is interpolated. The grid then meets the
// samples of a state that is about as coarse as itself, or else the moments at which the inputs change.
func (g *grid) align() {
	slowest := slices.MaxFunc(g.signals[:g.states], func(a, b series) int { return cmp.Compare(a.usual, b.usual) })
	delay, found := 0.0, false
	if slowest.usual > g.step/dropoutFactor {
		delay, found = g.commonPhase(slowest.times)
	} else {
		delay, found, g.inputsOwnClock = g.phaseOfChanges()
	}
	if found && math.Abs(g.wrapped(delay)) > gridTolerance*g.step {
		g.origin += g.wrapped(delay)
	}
}

// wrapped takes whole steps off a span, and leaves at most half of one either way.
func (g *grid) wrapped(span float64) float64 { return math.Remainder(span, g.step) }

// commonPhase is the circular median of some times' distances from the grid, if they gather there.
func (g *grid) commonPhase(times []float64) (delay float64, found bool) {
	var sines, cosines float64
	for _, time := range times {
		sin, cos := math.Sincos(2 * math.Pi * g.wrapped(time-g.origin) / g.step)
		sines, cosines = sines+sin, cosines+cos
	}
	if len(times) < leastEvents || !(math.Hypot(sines, cosines) >= leastCoherence*float64(len(times))) {
		return 0, false
	}
	mean := math.Atan2(sines, cosines) / (2 * math.Pi) * g.step
	lags := make([]float64, len(times))
	for i, time := range times {
		lags[i] = g.wrapped(time - g.origin - mean)
	}
	return mean + columns.Median(lags), true
}

// phaseOfChanges finds when in a step the inputs change. Each change lies between two samples. If one phase only just
// fits between all such pairs, the inputs have a clock of their own and that is its phase. Otherwise they changed as
// they were logged.
func (g *grid) phaseOfChanges() (delay float64, found, ownClock bool) {
	var times, intervals []float64
	for _, s := range g.signals[g.states:] {
		for i := 1; i < len(s.times); i++ {
			if s.values[i] != s.values[i-1] {
				times, intervals = append(times, s.times[i]), append(intervals, s.times[i]-s.times[i-1])
			}
		}
	}
	delay, found = g.commonPhase(times)
	if !found {
		return 0, false, false
	}
	earliest, latest := math.Inf(-1), math.Inf(1)
	for i, time := range times {
		lag := g.wrapped(time - g.origin - delay)
		earliest, latest = max(earliest, lag-intervals[i]), min(latest, lag)
	}
	if math.Abs(latest-earliest) <= maxChangeWindow*columns.Median(intervals) {
		return delay + latest, true, true
	}
	return delay, true, false
}

// stateAt is a state's value at a time. It is interpolated linearly, unless an input steps between the two samples.
// The state then has a corner, which a straight line would cut, so the lines on each side are extended to meet it.
func (g *grid) stateAt(s *series, time float64) float64 {
	tolerance := gridTolerance * min(g.step, s.usual)
	i := s.latest(time + tolerance)
	if i == len(s.times)-1 || math.Abs(time-s.times[i]) <= tolerance {
		return s.values[i]
	}
	if time < s.times[0] || !g.inputChangesBetween(s.times[i], s.times[i+1]) {
		return s.line(i, time)
	}
	before, after := g.canExtend(s, i-1, i), g.canExtend(s, i+1, i)
	switch {
	case before && after:
		share := (time - s.times[i]) / (s.times[i+1] - s.times[i])
		return (1-share)*s.line(i-1, time) + share*s.line(i+1, time)
	// One side will do only where the corner is known to be at this very time.
	case before && g.inputsOwnClock:
		return s.line(i-1, time)
	case after && g.inputsOwnClock:
		return s.line(i+1, time)
	}
	return s.line(i, time)
}

// inputChangesBetween says whether an input changes strictly between two times.
func (g *grid) inputChangesBetween(from, to float64) bool {
	return slices.ContainsFunc(g.signals[g.states:], func(input series) bool {
		if g.inputsOwnClock {
			return input.held(from) != input.held(to)
		}
		return input.held(from) != input.held(math.Nextafter(to, from))
	})
}

// canExtend says whether the line of a state's interval number side may be extended into the i-th, its neighbour.
// No input may change during it.
func (g *grid) canExtend(s *series, side, i int) bool {
	// A line through two close samples would magnify their noise.
	const maxExtrapolation = 4
	if side < 0 || side+1 >= len(s.times) {
		return false
	}
	from, to := s.times[side], s.times[side+1]
	if s.times[i+1]-s.times[i] > maxExtrapolation*(to-from) || to-from > s.dropoutLimit(0) {
		return false
	}
	return !slices.ContainsFunc(g.signals[g.states:], func(input series) bool {
		return input.held(from) != input.held(to)
	})
}
