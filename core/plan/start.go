package plan

import (
	"math"
)

const (
	// A start is too small if the multipliers have grown to restartGrowth times its size, and maxShortSteps steps in a
	// row are short. The method is then very slow, whereas a start that is too large costs an iteration for each digit.
	restartGrowth = 10
	shortStep     = 0.5
	maxShortSteps = 4
	// firstRestartFactor is how many times the largest multiplier the second start is. It grows tenfold each time.
	firstRestartFactor = 100
	// maxStartGrowth is how many times the first start a later one may be, if states have limits.
	maxStartGrowth = 1e9
)

// start centres the slacks and multipliers at the size of the worst violation, and reports whether there is one.
func (s *solver) start() bool {
	size := 0.0
	for i := range s.limits {
		size = max(size, s.limits[i].violation(s.z)/s.limits[i].unit)
	}
	if size == 0 {
		return false
	}
	s.newton, s.step = newRecursion(s.program), s.trajectory()
	s.restartFactor, s.maxStartSize = firstRestartFactor, maxStartGrowth*size
	s.centre(size)
	return true
}

// centre gives every product of a slack and its multiplier the value size².
func (s *solver) centre(size float64) {
	s.startSize = size
	for i := range s.limits {
		l := &s.limits[i]
		if !l.equality {
			l.slack = max(l.margin(s.z), size*l.unit)
			l.multiplier = size / l.slack * size
		}
	}
}

// restart centres again at a larger size if the multipliers have outgrown the start, and reports whether it did.
// Where states have limits the size is bounded, since the growth may be leading to a proof of infeasibility.
func (s *solver) restart() bool {
	largest := 0.0
	for i := range s.limits {
		largest = max(largest, math.Abs(s.limits[i].multiplier)*s.limits[i].unit)
	}
	if largest <= restartGrowth*s.startSize || s.limitsStates() && s.restartFactor*largest > s.maxStartSize {
		return false
	}
	s.centre(s.restartFactor * largest)
	s.restartFactor *= 10
	return true
}
