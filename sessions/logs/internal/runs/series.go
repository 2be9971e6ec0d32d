package runs

import (
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/field"
)

// Gaps in a series, as multiples of its highInterval.
const (
	dropoutFactor = 1.5 // a sample has been lost
	longFactor    = 3.5 // more than two have
)

// valuesPerConflict is the number of values among which one may share its time with another value.
const valuesPerConflict = 10

// series is the values that one column has, with their times in seconds.
type series struct {
	column        int
	times, values []float64
	rows          []int32
	// usual is the median interval. highInterval is their 90th percentile, but at most twice the usual.
	usual, highInterval float64
	// onEveryRow says that hardly a row lacks it, from its first on.
	onEveryRow bool
	// onChange marks an input that is logged only when it changes, and so has no gaps.
	onChange bool
	// conflicts counts the values that a different one of the same time replaced.
	conflicts int
	// spread says that the values of each tick of a coarse clock were spaced evenly.
	spread bool
	// stale counts the values of a state that only repeated its last measurement, and were left out.
	stale int
}

// series takes apart the samples [from, to) of a run: the states, and then the inputs.
func (in *reader) series(r *run, from, to int, values lq.Run) []series {
	n := len(in.States)
	var all []series
	for i, c := range slices.Concat(in.States, in.Inputs) {
		source, width, at := values.X, n, i
		if i >= n {
			source, width, at = values.U, len(in.Inputs), i-n
		}
		s, first := series{column: c}, to
		for k := from; k < to; k++ {
			if value := source[k*width+at]; !math.IsNaN(value) {
				s.times, s.values = append(s.times, r.samples[k].time*in.unit()), append(s.values, value)
				s.rows, first = append(s.rows, r.samples[k].row), min(first, k)
			}
		}
		s.onEveryRow = float64(len(s.times)) >= steadyShare*float64(to-first)
		// The inputs on a state's rows must move with it, even if they never change within a tick.
		if s.isCoarse() || i > 0 && all[0].spread {
			s.spreadTicks()
		}
		s.dropRepeats()
		if i < n {
			s.dropStale()
		}
		intervals := s.measure()
		s.onChange = i >= n && s.isLoggedOnChange(intervals, all[0])
		all = append(all, s)
	}
	return all
}

// isCoarse says whether many values share their time with a different one.
func (s *series) isCoarse() bool {
	conflicts := 0
	for i := 1; i < len(s.times); i++ {
		if s.times[i] == s.times[i-1] && s.values[i] != s.values[i-1] {
			conflicts++
		}
	}
	return conflicts > max(toleratedOutliers, len(s.times)/valuesPerConflict)
}

// spreadTicks spaces the values of each tick of the clock evenly up to the next tick. Where a tick was cut short, by
// a gap or an end of the log, they keep the usual pace.
func (s *series) spreadTicks() {
	var firsts []int
	var ticks, counts []float64
	for i, time := range s.times {
		if i > 0 && time > s.times[i-1] {
			ticks, counts = append(ticks, time-s.times[i-1]), append(counts, float64(i-firsts[len(firsts)-1]))
		}
		if i == 0 || time > s.times[i-1] {
			firsts = append(firsts, i)
		}
	}
	if ticks == nil {
		return
	}
	tick, usualCount := columns.Median(ticks), columns.Median(counts)
	followsGap := func(j int) bool { return j == 0 || j > len(ticks) || ticks[j-1] > dropoutFactor*tick }
	firsts = append(firsts, len(s.times))
	for j, first := range firsts[:len(firsts)-1] {
		count, length := float64(firsts[j+1]-first), tick
		if !followsGap(j + 1) {
			length = ticks[j]
		}
		places, skipped := count, 0.0
		if followsGap(j) || followsGap(j+1) {
			places = max(count, usualCount)
		}
		if followsGap(j) {
			skipped = places - count
		}
		for i := first; i < firsts[j+1]; i++ {
			s.times[i] += length * (skipped + float64(i-first)) / places
		}
	}
	s.spread = true
}

// dropRepeats keeps the last value of each time.
func (s *series) dropRepeats() {
	kept := 0
	for i, time := range s.times {
		if kept > 0 && !(time > s.times[kept-1]) {
			if s.values[i] != s.values[kept-1] {
				s.conflicts++
			}
			s.values[kept-1] = s.values[i]
			continue
		}
		s.times[kept], s.values[kept], s.rows[kept] = time, s.values[i], s.rows[i]
		kept++
	}
	s.times, s.values, s.rows = s.times[:kept], s.values[:kept], s.rows[:kept]
}

// dropStale leaves out the repeats of a signal that is measured at a steady rate, but written more often. Each value
// then fills the same number of rows, or one more. Those of a coarse sensor do not.
func (s *series) dropStale() {
	const evenShare = 0.95
	var changes []int
	var lengths []float64
	for i := range s.values {
		if i == 0 || s.values[i] != s.values[i-1] {
			changes = append(changes, i)
		}
	}
	if len(changes) < leastUnevenRises || 2*len(changes) > len(s.values)+1 {
		return
	}
	for j := 1; j < len(changes); j++ {
		lengths = append(lengths, float64(changes[j]-changes[j-1]))
	}
	fits := func(least float64) bool {
		count := field.Count(lengths, func(rows float64) bool { return rows == least || rows == least+1 })
		return least > 1 && float64(count) >= evenShare*float64(len(lengths))
	}
	usual := columns.Median(lengths)
	if !fits(usual) && !fits(usual-1) {
		return
	}
	kept := 0
	for j, first := range changes {
		next := len(s.values)
		if j+1 < len(changes) {
			next = changes[j+1]
		}
		// A longer stretch of one value is a signal at rest.
		if float64(next-first) <= usual+1 {
			next = first + 1
		}
		for i := first; i < next; i++ {
			s.times[kept], s.values[kept], s.rows[kept] = s.times[i], s.values[i], s.rows[i]
			kept++
		}
	}
	s.stale = len(s.times) - kept
	s.times, s.values, s.rows = s.times[:kept], s.values[:kept], s.rows[:kept]
}

// measure finds the usual and the high interval, and returns all intervals, sorted.
func (s *series) measure() []float64 {
	var intervals []float64
	for i := 1; i < len(s.times); i++ {
		intervals = append(intervals, s.times[i]-s.times[i-1])
	}
	slices.Sort(intervals)
	if last := len(intervals) - 1; last >= 0 {
		s.usual = intervals[last/2]
		s.highInterval = min(intervals[last*9/10], 2*s.usual)
	}
	return intervals
}

// isLoggedOnChange recognises an input that never repeats a value, and comes at odd times and far less often than
// a state.
func (s *series) isLoggedOnChange(intervals []float64, state series) bool {
	repeats := len(slices.Compact(slices.Clone(s.values))) < len(s.values)
	if repeats || len(s.times) == 0 || len(intervals) > 0 && s.usual < dropoutFactor*state.usual {
		return false
	}
	odd := field.Count(intervals, func(d float64) bool { return math.Abs(d/s.usual-1) > maxJitter })
	return len(intervals) < leastRises || float64(odd) > (1-steadyShare)*float64(len(intervals))
}

// expectedStart is when the first value would have come if none were lost, in a run that begins at some time.
func (s *series) expectedStart(begin float64) float64 {
	switch {
	case s.onChange || s.usual == 0:
		return s.times[0]
	case s.onEveryRow:
		return begin
	}
	return s.times[0] - s.usual*math.Floor((s.times[0]-begin)/s.usual+gridTolerance)
}

// dropoutLimit is the longest interval in which no sample was lost, or none that a grid of some step would notice.
func (s *series) dropoutLimit(step float64) float64 { return s.intervalLimit(dropoutFactor, step) }

// interpolationLimit is the longest interval that may be interpolated across.
func (s *series) interpolationLimit(step float64) float64 { return s.intervalLimit(longFactor, step) }

func (s *series) intervalLimit(factor, step float64) float64 {
	if s.onChange {
		return math.Inf(1)
	}
	return max(factor*s.highInterval, (1+gridTolerance)*step)
}

// latest is the position of the last value at or before a time, or else of the first.
func (s *series) latest(time float64) int {
	at, found := slices.BinarySearch(s.times, time)
	if found {
		return at
	}
	return max(at-1, 0)
}

func (s *series) held(time float64) float64 { return s.values[s.latest(time)] }

// line is the value at a time of the line through the i-th sample and the next.
func (s *series) line(i int, time float64) float64 {
	share := (time - s.times[i]) / (s.times[i+1] - s.times[i])
	return (1-share)*s.values[i] + share*s.values[i+1]
}

// busySteps counts the steps of a grid in which the value changes more than once, if it is logged that much faster.
func (s *series) busySteps(g *grid) float64 {
	if s.usual > g.step/dropoutFactor {
		return 0
	}
	busy, step, changes := 0.0, -1, 0
	for i := 1; i < len(s.times); i++ {
		if now := g.pointBefore(s.times[i]); now != step {
			step, changes = now, 0
		}
		if s.values[i] != s.values[i-1] {
			changes++
			if changes == 2 {
				busy++
			}
		}
	}
	return busy
}
