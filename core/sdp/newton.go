package sdp

import (
	"math"

	"lqtui/core/internal/dense"
)

// In scaled coordinates, with Ã(y) = G'A(y)G and r the primal residual, the Newton
// equations for a wanted sum h are
//
//	ds = Ã(dy) + r,   ds + dz = h,   Ã*(dz) = c − A*(Z).
//
// Eliminating ds and dz leaves the Schur system Ã*Ã dy = A*(Z) − c + Ã*(h − r).

// aimPredictor sets the right side for h = −Λ, which is −c − Ã*(r).
func (s *solver) aimPredictor() {
	copy(s.rhs, s.c)
	if s.theta > 0 {
		s.gather(s.rhs, ofTarget)
	}
	scaleRow(s.rhs, -1)
}

// predictor finishes the solve that the factorisation began.
func (s *solver) predictor() {
	if s.refine {
		s.solveCarefully()
		return
	}
	s.schur.backward(s.dy)
}

// corrector solves for the h with Λ∘h = target·I − Λ² − ds∘dz, where ∘ is the symmetrised
// product and ds and dz are the predictor's.
func (s *solver) corrector(target float64) {
	s.removes = stepLengths{s.primalShare(), s.dualShare(target)}
	s.eachCone(func(k *cone, _ *chunk, w *scratch) {
		if s.removes.primal == 0 {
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
	scaleRow(s.rhs, s.removes.dual)
	s.gather(s.rhs, ofTarget)
	if s.refine {
		s.solveCarefully()
		return
	}
	s.schur.solve(s.dy, s.rhs)
}

// primalShare is how much of the primal residual the corrector sets out to remove. If no y is
// strictly feasible, S is only as large as that residual, so one that no longer shows in the
// tolerance or in the gap is left alone. Not so beside a huge A(y), where the least residual can
// hide a duality gap.
func (s *solver) primalShare() float64 {
	p, tolerance := &s.progress, s.settings.Tolerance
	const endgame = 1e-3
	crossed := s.sense()*(p.last.Primal-p.last.Dual) < 0
	if s.theta == 0 || p.last.PrimalResidual >= 0.01*tolerance || p.last.Gap > endgame || crossed {
		return 1
	}
	for i, size := range p.operatorNorms {
		if p.last.PrimalResidual*size*math.Abs(s.y[i]) > tolerance*(1+p.constantNorm) {
			return 1
		}
	}
	return 0
}

// dualShare is how much of the dual residual the corrector sets out to remove. If the dual
// has no interior, y grows as μ over that residual, and takes the digits of S with it. So a
// residual that is well ahead of the gap falls only as fast as μ does.
func (s *solver) dualShare(target float64) float64 {
	const ahead = 0.1
	if it := s.progress.last; it.DualResidual >= ahead*min(it.Gap, 1) {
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

// split sets ds, and leaves in dz the rest of the wanted sum. It uses w.a.
func (k *cone) split(ds *dense.Mat, w *scratch) {
	symmetrise(&k.ds, ds, w)
	dense.Axpy(-1, k.ds.Data, k.dz.Data)
}

// symmetrise sets dst = (m + m')/2. It uses w.a.
func symmetrise(dst, m *dense.Mat, w *scratch) {
	dst.Scaled(0.5, m)
	dense.Axpy(0.5, w.a.TransposeOf(m).Data, dst.Data)
}
