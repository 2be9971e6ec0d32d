package screening

import (
	"math"
	"slices"
)

// wraps finds the outputs that jump by a whole turn, in radians, degrees or the counts of an encoder.
func (s *series) wraps() (faults []Fault) {
	const fewestCounts = 256
	for i, g := range s.signals[:s.outputs] {
		low, high := g.unscaled(slices.Min(g.values)), g.unscaled(slices.Max(g.values))
		counts := max(fewestCounts, math.Exp2(math.Round(math.Log2(high-low))))
		for _, turn := range []float64{2 * math.Pi, 360, counts} {
			if !withinTurn(low, high, turn) {
				continue
			}
			if jumps := s.jumpsOf(g, turn/g.spread); jumps != nil {
				faults = append(faults, Fault{
					Kind: Wraps, Signal: i, At: s.place(jumps[0]), Count: len(jumps), Value: turn,
				})
				break
			}
		}
	}
	return faults
}

// withinTurn reports whether a range lies in a turn that begins or has its middle at zero, but for some noise.
func withinTurn(low, high, turn float64) bool {
	slack := 0.02 * turn
	return low > -slack && high < turn+slack || low > -turn/2-slack && high < turn/2+slack
}

// jumpsOf lists the rows in which a signal wraps. With a turn taken out, such a step is like its neighbours. It
// returns nil if many of the large steps are not so, or if each is undone at once, as after a lost reading.
func (s *series) jumpsOf(g signal, turn float64) (jumps []int) {
	const smooth, mostly = 0.08, 0.7
	step := func(t int) float64 { return g.values[t] - g.values[t-1] }
	large := func(t int) bool { return math.Abs(step(t)) > turn/2 }
	others, lasting, fastest := 0, false, g.quantum
	for i := range s.runs() {
		for run, t := s.run(i), s.starts[i]+2; t < run.to-1; t++ {
			if !large(t) {
				fastest = max(fastest, math.Abs(step(t)))
				continue
			}
			usual := (math.Remainder(step(t-1), turn) + math.Remainder(step(t+1), turn)) / 2
			if math.Abs(math.Remainder(step(t), turn)-usual) > smooth*turn {
				others++
				continue
			}
			jumps, lasting = append(jumps, t), lasting || !large(t-1) && !large(t+1)
		}
	}
	tooFast := func(t int) bool { return math.Abs(math.Remainder(step(t), turn)) > 2*fastest }
	all := len(jumps) + others
	if jumps = slices.DeleteFunc(jumps, tooFast); !lasting || float64(len(jumps)) < mostly*float64(all) {
		return nil
	}
	return jumps
}
