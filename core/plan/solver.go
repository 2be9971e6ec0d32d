package plan

import (
	"context"
	"math"
	"slices"
	"time"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/internal/dense"
)

const (
	defaultIterations = 100
	// tolerance is the aim for the relative gap and residuals.
	tolerance = 1e-10
	// complementarityTolerance is the aim for the lesser of each limit's slack and multiplier, in units of the cost's
	// root. Where both vanish, it is the error in the motion, which a small gap would bound only by its root.
	complementarityTolerance = 1e-9
	// stallIterations is how many iterations may pass with no progress, once the iterate is as good as the check asks.
	stallIterations = 3
)

// termination is why the iterations stopped.
type termination int

const (
	unfinished termination = iota
	converged
	provedInfeasible
)

// solver is Mehrotra's predictor-corrector method. It starts from the optimum without limits, and every iterate obeys
// the model. The limits are met as it converges.
type solver struct {
	*program
	limits []limit
	newton *recursion
	// z is the iterate, slope the gradient of its cost and step its Newton step. work is scratch space.
	z, slope, step, work    []float64
	iterations              int
	regularisationIncreases int
	// startSize is the size of the slacks and multipliers at the latest start. The next start is restartFactor times
	// the largest multiplier, and with limits on the states at most maxStartSize.
	startSize, restartFactor, maxStartSize float64
	// peak is the largest that the iterate has been, in units of the cost's root, since its drift was removed.
	peak float64
	// uncontrollableViolation says that a state which no input moves is beyond its limit.
	uncontrollableViolation bool
}

// newSolver takes over the limits.
func newSolver(q *program, limits []limit) *solver {
	s := &solver{program: q, z: slices.Clone(q.unconstrained), slope: q.trajectory(), work: q.trajectory()}
	s.limits = slices.DeleteFunc(limits, func(l limit) bool {
		s.uncontrollableViolation = s.uncontrollableViolation || l.unit == 0 && l.violation(s.z) > 0
		return l.unit == 0
	})
	return s
}

func (s *solver) run(ctx context.Context, options lq.Options) termination {
	if s.uncontrollableViolation {
		return provedInfeasible
	}
	if !s.start() {
		return converged
	}
	if options.MaxIterations <= 0 {
		options.MaxIterations = defaultIterations
	}
	began := time.Now()
	s.gradient(s.slope, s.z)
	best, infeasibility := math.Inf(1), math.Inf(1)
	stalled, shortInARow := 0, 0
	for s.iterations < options.MaxIterations {
		length := s.iterate(ctx)
		if ctx.Err() != nil || !(length > 0) {
			break
		}
		s.iterations++
		s.removeDrift()
		it, complementarity := s.measure()
		it.PrimalStep, it.DualStep, it.Elapsed = length, length, time.Since(began)
		if options.Observe != nil {
			options.Observe(it)
		}
		distance := max(it.Gap, it.PrimalResidual, it.DualResidual, complementarity*tolerance/complementarityTolerance)
		stalled++
		if distance < best*0.9 {
			best, stalled = distance, 0
		}
		if distance <= tolerance || stalled >= stallIterations && distance <= lq.CheckTolerance/100 {
			return converged
		}
		if stalled >= 5*stallIterations && it.Gap <= tolerance*tolerance && it.PrimalResidual <= tolerance {
			return converged // as far as rounding allows
		}
		if it.PrimalResidual > max(infeasibility/2, tolerance) && s.provesInfeasible() {
			return provedInfeasible
		}
		infeasibility = it.PrimalResidual
		shortInARow++
		if length >= shortStep || infeasibility <= tolerance {
			shortInARow = 0
		}
		if shortInARow >= maxShortSteps && s.restart() {
			shortInARow, best = 0, math.Inf(1)
		}
	}
	return unfinished
}

// removeDrift runs the closed loop along an iterate that has shrunk. It obeys the model only to the rounding error
// of the largest iterate before it.
func (s *solver) removeDrift() {
	const shrinkage = 100
	size := 0.0
	for j, v := range s.z {
		if v*v > size*s.compliance[j] && s.compliance[j] > 0 {
			size = v * v / s.compliance[j]
		}
	}
	size = math.Sqrt(size)
	s.peak = max(s.peak, size)
	if s.peak < shrinkage*size {
		return
	}
	s.peak = size
	clear(s.work)
	copy(s.work, s.problem.Initial)
	for k := range s.horizon {
		now, old := s.at(s.work, k), s.at(s.z, k)
		for i := range s.inputs {
			now[s.states+i] = old[s.states+i] - dense.Dot(s.unconstrainedLQ.gain(k, i), old)
		}
	}
	s.unconstrainedLQ.forward(s.work, s.problem.Offsets)
	copy(s.z, s.work)
}

// measure updates the slope and describes the iterate. Its dual objective is the least value of the Lagrangian, and so
// a true lower bound. Complementarity is the largest value, over the limits, of the lesser of slack and multiplier.
func (s *solver) measure() (it sdp.Iteration, complementarity float64) {
	cost := s.gradient(s.slope, s.z)
	size := math.Sqrt(cost) + math.SmallestNonzeroFloat64
	copy(s.work, s.slope)
	var weightedMargins, products, infeasibility float64
	for i := range s.limits {
		l := &s.limits[i]
		s.work[l.index] -= l.sign * l.multiplier
		weightedMargins += s.powers[l.step] * l.multiplier * l.margin(s.z)
		products += s.powers[l.step] * l.multiplier * l.slack
		residual := math.Abs(l.residual(s.z)) - rounding*(math.Abs(l.bound)+l.slack)
		if residual > infeasibility*l.unit {
			infeasibility = residual / l.unit
		}
		if l.slack > complementarity*l.unit && l.multiplier*l.unit > complementarity {
			complementarity = min(l.slack/l.unit, l.multiplier*l.unit)
		}
	}
	decrement := s.unconstrainedLQ.backward(s.work)
	return sdp.Iteration{
		Number: s.iterations, Primal: cost, Dual: cost - 2*weightedMargins - decrement,
		Gap: 2 * products / size / size, PrimalResidual: infeasibility / size,
		DualResidual: math.Sqrt(decrement) / size,
	}, complementarity / size
}

// candidate is the iterate with its inputs clipped, and with multipliers for the check.
func (s *solver) candidate() candidate {
	c := candidate{z: s.z, forces: s.trajectory(), costates: s.work, compliance: s.compliance}
	for i := range s.limits {
		l := &s.limits[i]
		c.forces[l.index] += l.sign * l.multiplier
		if s.signal(l) >= s.states && (l.equality || l.margin(c.z) < 0) {
			c.z[l.index] = l.bound
		}
	}
	s.gradient(c.costates, c.z)
	dense.Axpy(-1, c.forces, c.costates)
	s.unconstrainedLQ.backward(c.costates)
	return c
}
