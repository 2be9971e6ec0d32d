package plan

import (
	"context"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

const (
	// stepFraction is the share of the way to the boundary that a step may take.
	stepFraction = 0.995
	// When a pivot is lost to rounding, the regularisation of the states' limits is multiplied by regularisationGrowth,
	// at most maxRegularisationIncreases times.
	regularisationGrowth       = 100
	maxRegularisationIncreases = 3
)

// factor prepares the Newton system, and reports whether it kept all its pivots.
func (s *solver) factor(ctx context.Context) bool {
	clear(s.work)
	for i := range s.limits {
		l := &s.limits[i]
		if l.equality {
			l.stiffness = 1 / l.regularisation
		} else {
			l.stiffness = l.multiplier / (l.regularisation*l.multiplier + l.slack)
		}
		l.slackStep, l.multiplierStep = 0, 0
		s.work[l.index] += l.stiffness
	}
	return s.newton.factor(ctx, s.work) < 0
}

func (s *solver) increaseRegularisation() {
	s.regularisationIncreases++
	for i := range s.limits {
		l := &s.limits[i]
		if s.signal(l) < s.states && !l.soft {
			l.regularisation *= regularisationGrowth
		}
	}
}

// iterate takes one step and returns its length, which is 0 if it could not.
func (s *solver) iterate(ctx context.Context) float64 {
	for !s.factor(ctx) && s.regularisationIncreases < maxRegularisationIncreases {
		s.increaseRegularisation()
	}
	mean := s.meanProduct(0)
	length := min(1, s.direction(0, 0))
	if mean > 0 {
		ratio := min(1, s.meanProduct(length)/mean)
		// The predictor's second-order term misleads if little of its step can be taken.
		const trustedLength = 0.1
		correction := 1.0
		if length < trustedLength {
			correction = length
		}
		length = min(1, stepFraction*s.direction(ratio*ratio*ratio*mean, correction))
	}
	if !(length > 0) || !matrix.Finite(s.step) {
		return 0
	}
	dense.Axpy(length, s.step, s.z)
	for i := range s.limits {
		l := &s.limits[i]
		l.slack += length * l.slackStep
		l.multiplier += length * l.multiplierStep
	}
	return length
}

// meanProduct is the mean of slack times multiplier after a step of the given length.
func (s *solver) meanProduct(length float64) float64 {
	sum, count := 0.0, 0.0
	for i := range s.limits {
		l := &s.limits[i]
		if !l.equality {
			sum += (l.slack + length*l.slackStep) * (l.multiplier + length*l.multiplierStep)
			count++
		}
	}
	return sum / max(count, 1)
}

// direction finds the Newton step towards slack·multiplier = centre, with a share of the second-order term of the
// direction before it. It returns the length at which a slack or a multiplier reaches zero.
func (s *solver) direction(centre, correction float64) float64 {
	copy(s.work, s.slope)
	for i := range s.limits {
		l := &s.limits[i]
		if !l.equality {
			// This is the slack's step if the multiplier stays as it is.
			l.slackStep = (centre-correction*l.slackStep*l.multiplierStep)/l.multiplier - l.slack
		}
		l.shift = l.stiffness * (l.slackStep - l.residual(s.z))
		s.work[l.index] -= l.sign * (l.multiplier + l.shift)
	}
	s.newton.solve(s.step, s.work)
	fastest := 0.0
	for i := range s.limits {
		l := &s.limits[i]
		l.multiplierStep = l.shift - l.stiffness*l.sign*s.step[l.index]
		if l.equality {
			continue
		}
		growth := l.multiplierStep / l.multiplier
		l.slackStep -= l.slack * growth
		if -growth > fastest {
			fastest = -growth
		}
		if -l.slackStep > fastest*l.slack {
			fastest = -l.slackStep / l.slack
		}
	}
	return 1 / fastest
}
