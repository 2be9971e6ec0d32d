package sdp

import (
	"math"
	"time"

	"lqtui/internal/dense"
)

const (
	// nearTolerance bounds the gap and the residuals of a NearlySolved result.
	nearTolerance = 1e-5
	// certificateTolerance is the relative error allowed in a certificate of infeasibility.
	certificateTolerance = 1e-9

	// improvementRatio is the fraction of its lowest value so far below which μ or a residual must
	// fall to count as progress. Without it, ever shorter steps would run to the iteration limit.
	improvementRatio = 0.8
	// stallIterations is how many iterations may pass without progress. It is generous, because the
	// first steps from an infeasible start can be short.
	stallIterations = 12
	// nearStallIterations is how many may pass without a better iterate, once the best is within
	// nearTolerance. It is smaller, because rounding is then the likely cause.
	nearStallIterations = 6

	// residualOvershoot is the factor by which the dual residual may exceed what an exact Newton step
	// would leave, before the Newton solves count as inaccurate.
	residualOvershoot = 1.5
	// negligibleResidual is the fraction of the tolerance below which a residual cannot delay
	// termination.
	negligibleResidual = 0.01
)

// progress holds the best iterate and the state of the termination tests.
type progress struct {
	constantNorm, residualNorm0 float64
	operatorNorms               []float64

	last, best Iteration
	y          []float64
	unsaved    bool // the cones have not yet copied the best multiplier
	dualScale  float64

	lowest       [3]float64 // of μ and the two residuals
	lastImproved int        // the last iteration that lowered one of them
}

// measure computes the objectives, gap and residuals of the present iterate, and reports them.
func (s *solver) measure(number int, step stepLengths) Iteration {
	primal, dual := dense.Dot(s.c, s.y), -s.dualCZ
	size := max(1, (math.Abs(primal)+math.Abs(dual))/2)
	it := Iteration{
		Number:         number,
		Primal:         s.sense()*primal + 0, // adding zero turns −0 into 0
		Dual:           s.sense()*dual + 0,
		Gap:            max(math.Abs(primal-dual), s.mu*float64(s.order)) / size,
		PrimalResidual: s.theta * s.progress.residualNorm0 / (1 + s.progress.constantNorm),
		DualResidual:   norm(s.dualResidual) / (1 + norm(s.c)),
		PrimalStep:     step.primal,
		DualStep:       step.dual,
		Elapsed:        time.Since(s.began),
	}
	if s.settings.Observe != nil {
		s.settings.Observe(it)
	}
	return it
}

// checkTermination records an iterate, and reports whether the solve is over and with what status.
func (s *solver) checkTermination(it Iteration) (Status, bool) {
	p := &s.progress
	if s.newtonSolveWasInaccurate(it) {
		s.refine = true
	}
	s.recordProgress(it)
	noProgress := it.Number-p.lastImproved > stallIterations
	stalledNearOptimum := p.best.Distance() <= nearTolerance && it.Number-p.best.Number > nearStallIterations

	switch {
	case it.Number == 0 && s.findFreeRay():
		return DualInfeasible, true
	case it.Distance() <= s.settings.Tolerance:
		return Solved, true
	case s.certifiesPrimalInfeasible():
		s.saveIterate(it, 1, -1/s.dualCZ)
		return PrimalInfeasible, true
	case s.certifiesDualInfeasible():
		s.saveIterate(it, -1/dense.Dot(s.c, s.y), 1)
		return DualInfeasible, true
	case s.cancelled():
		return Cancelled, true
	case !finite(it.Distance()) || noProgress || stalledNearOptimum:
		return s.stalledStatus(), true
	case it.Number >= s.settings.MaxIterations:
		return IterationLimit, true
	}
	return 0, false
}

// newtonSolveWasInaccurate compares the dual residual with what an exact Newton step would leave:
// the last residual times 1 − (step length)·(reduction).
func (s *solver) newtonSolveWasInaccurate(it Iteration) bool {
	if it.Number == 0 {
		return false
	}
	remaining := 1 - it.DualStep*s.reduction.dual
	allowed := residualOvershoot*remaining*s.progress.last.DualResidual + negligibleResidual*s.settings.Tolerance
	return it.DualResidual > allowed
}

// recordProgress updates the best iterate, and the lowest values of μ and the residuals.
func (s *solver) recordProgress(it Iteration) {
	p := &s.progress
	p.last = it
	if it.Number == 0 || it.Distance() < p.best.Distance() {
		s.saveIterate(it, 1, 1)
	}
	for i, v := range [...]float64{s.mu, it.PrimalResidual, it.DualResidual} {
		if it.Number == 0 || v < improvementRatio*p.lowest[i] {
			p.lowest[i] = v
			p.lastImproved = it.Number
		}
	}
}

// certifiesPrimalInfeasible tests ⟨C, Z⟩ < 0 with A*(Z) negligible beside it. Each unknown is
// measured against its own coefficients, so that its units do not matter.
func (s *solver) certifiesPrimalInfeasible() bool {
	allowed := -s.dualCZ * certificateTolerance / s.progress.constantNorm
	if !(allowed > 0) {
		return false
	}
	for i, size := range s.progress.operatorNorms {
		if math.Abs(s.dualResidual[i]+s.c[i]) > allowed*size {
			return false
		}
	}
	return true
}

// certifiesDualInfeasible tests c'y < 0 with A(y) = S − (1−θ)C − θS₀ so large that the last
// two terms are negligible.
func (s *solver) certifiesDualInfeasible() bool {
	decrease := -dense.Dot(s.c, s.y)
	offset := s.progress.constantNorm + s.theta*s.progress.residualNorm0
	if !(decrease > 0) {
		return false
	}
	for i, size := range s.progress.operatorNorms {
		if size > 0 && offset*math.Abs(s.c[i]) > certificateTolerance*decrease*size {
			return false
		}
	}
	return true
}

// findFreeRay looks for an unknown that is in the objective but in no inequality, which is
// a certificate of dual infeasibility by itself.
func (s *solver) findFreeRay() bool {
	for i, size := range s.progress.operatorNorms {
		if size == 0 && s.c[i] != 0 {
			clear(s.progress.y)
			s.progress.y[i] = -1 / s.c[i]
			return true
		}
	}
	return false
}

// stalledStatus is the status of a solve that can go no further.
func (s *solver) stalledStatus() Status {
	switch {
	case s.cancelled():
		return Cancelled
	case s.progress.best.Number > 0 && s.progress.best.Distance() <= nearTolerance:
		return NearlySolved
	}
	return Stalled
}

// saveIterate makes the present iterate, scaled, the one to return.
func (s *solver) saveIterate(it Iteration, primalScale, dualScale float64) {
	p := &s.progress
	p.best = it
	p.unsaved = true
	p.dualScale = dualScale
	clear(p.y)
	dense.Axpy(primalScale, s.y, p.y)
}

func (s *solver) result(status Status) *Result {
	p := &s.progress
	if p.unsaved {
		for j := range s.cones {
			s.cones[j].saveMultiplier()
		}
	}
	r := &Result{Status: status, Iterations: p.last.Number, Best: p.best, dualScale: p.dualScale}
	r.roots = make([]dense.Mat, len(s.cones))
	for j := range s.cones {
		r.roots[j] = s.cones[j].best
	}
	r.Y = make([][]float64, len(s.problem.Groups))
	for g, group := range s.problem.Groups {
		end := s.offset[g] + len(group.Objective)
		r.Y[g] = p.y[s.offset[g]:end:end]
	}
	return r
}
