package sdp

import (
	"math"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Near a degenerate optimum the condition number of the Schur complement exceeds the precision of a
// float64, and its factor is only approximate. The factor then preconditions conjugate gradients on
// the operator itself; compare Gonum's linsolve/cg.go. Each correction is added directly to ds and dz,
// because computing these again from the corrected dy would bring back the rounding error.

const (
	// maxRefinementSteps is the most steps of conjugate gradients with one factor. A factor that needs
	// more is a poor preconditioner, and QR takes over if it can.
	maxRefinementSteps = 30
	// refinementTolerance bounds a Newton solve's error, relative to the dual residual and the gap, so
	// that the error does not slow their decrease.
	refinementTolerance = 0.01
	// minPlainStep is the step length of conjugate gradients above which a full step, which is the plain
	// solve by the factor, also lowers the error in the energy norm.
	minPlainStep = 0.5
	// inaccuratePivot is the multiple of its floor below which a pivot has at most about two correct digits.
	inaccuratePivot = 100
)

// refinement is the state of conjugate gradients. Their residual does not fall monotonically, so the
// search direction is not their iterate: it moves towards that by the fraction that minimises its own
// weighted residual. lead is their iterate minus the search direction.
type refinement struct {
	weights, residual, search, lead, scratch []float64
}

// solveRefined finds dy, ds and dz, and leaves their error in s.rhs. If the Cholesky factor
// fails even as a preconditioner, it goes on with a QR factor.
func (s *solver) solveRefined() {
	g := &s.refinement
	if g.weights == nil {
		for _, v := range []*[]float64{&g.weights, &g.residual, &g.search, &g.lead, &g.scratch} {
			*v = make([]float64, len(s.y))
		}
	}
	// An error e adds to the dual residual, and y'e to the gap.
	tolerance := s.settings.Tolerance
	residual := max(norm(s.dualResidual), tolerance*(1+norm(s.c)))
	gap := max(s.mu*float64(s.order), tolerance*max(1, math.Abs(s.dualCZ)))
	for i, y := range s.y {
		g.weights[i] = max(1/residual, math.Abs(y)/gap) / refinementTolerance
	}
	clear(s.dy)
	s.eachCone(func(k *cone, _ *chunk, w *scratch) { k.splitDirection(&k.residual, w) })
	if !s.conjugateGradients(true) && !s.useQR && s.canFactorQR() {
		s.useQR = true
		if s.factorQR() {
			s.conjugateGradients(false)
		}
	}
}

// conjugateGradients reports whether they made the error small enough. For a fresh direction
// the first step is the plain solve by the factor, unless that overshoots by far.
func (s *solver) conjugateGradients(fresh bool) bool {
	g := &s.refinement
	copy(g.residual, s.rhs)
	clear(g.lead)
	s.eachCone(func(k *cone, _ *chunk, _ *scratch) { k.lead.Shape(k.size, k.size).Zero() })
	previous := math.Inf(1)
	for range maxRefinementSteps {
		s.schur.solve(g.scratch, g.residual)
		energy := dense.Dot(g.residual, g.scratch)
		matrix.Scale(g.search, energy/previous)
		dense.Axpy(1, g.scratch, g.search)
		previous = energy
		length := dense.Dot(g.residual, g.search) / s.applySchur(g.scratch, g.search)
		if !finite(length) {
			clear(g.search)
			return false
		}
		if fresh && length > minPlainStep {
			length = 1
			previous = math.Inf(1) // restarts the recurrence
		}
		dense.Axpy(-length, g.scratch, g.residual)

		copy(g.scratch, s.rhs)
		dense.Axpy(-1, g.residual, g.scratch)
		share := g.inner(s.rhs, g.scratch) / g.inner(g.scratch, g.scratch)
		if fresh || !finite(share) {
			share = 1
			fresh = false
		}
		dense.Axpy(-share, g.scratch, s.rhs)
		s.updateDirection(length, share)
		if g.inner(s.rhs, s.rhs) <= 1 {
			return true
		}
	}
	return false
}

// updateDirection moves conjugate gradients on by length, and the direction by a share of their lead.
func (s *solver) updateDirection(length, share float64) {
	g := &s.refinement
	dense.Axpy(length, g.search, g.lead)
	dense.Axpy(share, g.lead, s.dy)
	matrix.Scale(g.lead, 1-share)
	s.eachCone(func(k *cone, _ *chunk, _ *scratch) {
		dense.Axpy(length, k.search.Data, k.lead.Data)
		dense.Axpy(share, k.lead.Data, k.ds.Data)
		dense.Axpy(-share, k.lead.Data, k.dz.Data)
		matrix.Scale(k.lead.Data, 1-share)
	})
}

// inner is the weighted inner product in which an error of norm 1 just meets refinementTolerance.
func (g *refinement) inner(a, b []float64) float64 {
	sum := 0.0
	for i, weight := range g.weights {
		sum += (weight * a[i]) * (weight * b[i])
	}
	return sum
}

// applySchur sets dst = Ã*Ã x, leaves Ã(x) in the cones, and returns its squared norm.
func (s *solver) applySchur(dst, x []float64) (squares float64) {
	s.eachCone(func(k *cone, sums *chunk, w *scratch) {
		k.addScaled(w.d.Shape(k.size, k.size).Zero(), x, w)
		symmetrise(&k.search, &w.d, w)
		sums.maxStep.dsDz += dense.Dot(k.search.Data, k.search.Data)
		k.takeAdjoint(ofTarget, &k.search, w)
	})
	clear(dst)
	s.gather(dst, ofTarget)
	for i := range s.chunks {
		squares += s.chunks[i].maxStep.dsDz
	}
	return squares
}

// needsRefinement reports a pivot that is mostly rounding, in a factor made without the shift.
func (s *solver) needsRefinement() bool {
	times := float64(inaccuratePivot)
	if s.progress.last.Number == 0 {
		times = redundantPivot
	}
	for i := 0; i < len(s.schur.rows) && !s.refine; i++ {
		for j := range s.schur.rows[i].floor {
			if s.schur.rows[i].pivotWithin(j, times) {
				return true
			}
		}
	}
	return false
}

// pivotWithin reports whether pivot j is at most so many times its floor.
func (r *blockRow) pivotWithin(j int, times float64) bool {
	inverseRoot := r.m.At(j, j)
	return !(inverseRoot*inverseRoot*r.floor[j]*times < 1)
}
