package sdp

import (
	"math"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// In scaled coordinates, with Ã(y) = G'A(y)G and r the primal residual, the Newton
// equations with the linearised complementarity condition ds + dz = h are
//
//	ds = Ã(dy) + r,   ds + dz = h,   Ã*(dz) = c − A*(Z).
//
// Eliminating ds and dz leaves the Schur system Ã*Ã dy = A*(Z) − c + Ã*(h − r).

const (
	// finalPhaseGap is the relative gap below which a negligible primal residual may be left as it is.
	// Until then the iterate may still move far, and the residual is always reduced.
	finalPhaseGap = 1e-3
	// dualResidualLead is the fraction of the gap below which the dual residual no longer limits
	// convergence, and is reduced only as fast as μ.
	dualResidualLead = 0.1
)

// setPredictorRHS sets the right side for h = −Λ, which is −c − Ã*(r).
func (s *solver) setPredictorRHS() {
	copy(s.rhs, s.c)
	if s.theta > 0 {
		s.gather(s.rhs, ofTarget)
	}
	matrix.Scale(s.rhs, -1)
}

// predictor solves for the affine-scaling direction. factorSchur has done the forward substitution.
func (s *solver) predictor() {
	if s.refine {
		s.solveRefined()
		return
	}
	s.schur.backward(s.dy)
}

// corrector solves for the h with Λ∘h = target·I − Λ² − ds∘dz, where ∘ is the symmetrised
// product and ds and dz are the predictor's.
func (s *solver) corrector(target float64) {
	s.reduction = stepLengths{s.primalReduction(), s.dualReduction(target)}
	s.eachCone(func(k *cone, _ *chunk, w *scratch) {
		if s.reduction.primal == 0 {
			k.residual.Zero()
		}
		product := w.a.Mul(&k.ds, &k.dz)
		h, n, ld := k.dz.Data, k.size, k.dz.Stride
		for i, li := range k.lambda {
			for j := i + 1; j < n; j++ {
				v := -(product.Data[i*ld+j] + product.Data[j*ld+i]) / (li + k.lambda[j])
				h[i*ld+j], h[j*ld+i] = v, v
			}
			h[i*ld+i] = (target-product.Data[i*ld+i])/li - li
		}
		dense.Axpy(-1, k.residual.Data, w.c.CopyOf(&k.dz).Data)
		k.takeAdjoint(ofTarget, &w.c, w)
	})
	copy(s.rhs, s.dualResidual)
	matrix.Scale(s.rhs, s.reduction.dual)
	s.gather(s.rhs, ofTarget)
	if s.refine {
		s.solveRefined()
		return
	}
	s.schur.solve(s.dy, s.rhs)
}

// primalReduction is the fraction of the primal residual that a full corrector step removes: 1 or 0.
//
// If no y is strictly feasible, removing the residual makes S singular. So a residual that affects
// neither the tolerance nor the gap is left as it is. The exception is a very large A(y), beside
// which even a tiny residual can hide a duality gap.
func (s *solver) primalReduction() float64 {
	p, tolerance := &s.progress, s.settings.Tolerance
	negativeGap := s.sense()*(p.last.Primal-p.last.Dual) < 0
	significant := p.last.PrimalResidual >= negligibleResidual*tolerance
	if s.theta == 0 || significant || p.last.Gap > finalPhaseGap || negativeGap {
		return 1
	}
	for i, size := range p.operatorNorms {
		if p.last.PrimalResidual*size*math.Abs(s.y[i]) > tolerance*(1+p.constantNorm) {
			return 1
		}
	}
	return 0
}

// dualReduction is the fraction of the dual residual that a full corrector step removes.
//
// If the dual has no strictly feasible point, y grows as μ divided by that residual, and S then loses
// accuracy by cancellation. So a residual that is much smaller than the gap falls only as fast as μ.
func (s *solver) dualReduction(target float64) float64 {
	last := s.progress.last
	if last.DualResidual >= dualResidualLead*min(last.Gap, 1) {
		return 1
	}
	effect := 0.0
	for i, r := range s.dualResidual {
		effect += math.Abs(r * s.y[i])
	}
	if effect >= s.mu*float64(s.order) {
		return 1
	}
	return 1 - target/s.mu
}

// splitDirection sets ds, and turns dz from h into h − ds. It uses w.a.
func (k *cone) splitDirection(ds *dense.Mat, w *scratch) {
	symmetrise(&k.ds, ds, w)
	dense.Axpy(-1, k.ds.Data, k.dz.Data)
}

// symmetrise sets dst = (m + m')/2. It uses w.a.
func symmetrise(dst, m *dense.Mat, w *scratch) {
	dst.Scaled(0.5, m)
	dense.Axpy(0.5, w.a.TransposeOf(m).Data, dst.Data)
}
