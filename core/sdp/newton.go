package sdp

import (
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
	s.schur.backward(s.dy)
	s.improve(s.dy, s.rhs)
}

// corrector solves for the h with Λ∘h = target·I − Λ² − ds∘dz, where ∘ is the symmetrised
// product and ds and dz are the predictor's.
func (s *solver) corrector(target float64) {
	s.eachCone(func(k *cone, _ *chunk, w *scratch) {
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
	s.gather(s.rhs, ofTarget)
	s.schur.solve(s.dy, s.rhs)
	s.improve(s.dy, s.rhs)
}

// improve refines the solution of Ã*Ã x = b. Near a degenerate optimum the factor is
// only approximate, and then serves to precondition conjugate gradients on the operator
// itself.
func (s *solver) improve(x, b []float64) {
	if !s.refine {
		return
	}
	const rounds = 12
	n := len(x)
	if s.fix == nil {
		s.fix = make([]float64, 5*n)
	}
	r, z, p, q, trial := s.fix[:n], s.fix[n:2*n], s.fix[2*n:3*n], s.fix[3*n:4*n], s.fix[4*n:]
	copy(trial, x)
	copy(r, b)
	s.applySchur(q, x)
	dense.Axpy(-1, q, r)
	least, enough := norm(r), 0.01*max(norm(s.dualResidual), s.settings.Tolerance*(1+norm(s.c)))
	clear(p)
	previous := 1.0
	for round := 0; round < rounds && least > enough; round++ {
		s.schur.solve(z, r)
		rz := dense.Dot(r, z)
		scaleRow(p, rz/previous)
		dense.Axpy(1, z, p)
		s.applySchur(q, p)
		curvature := dense.Dot(p, q)
		if !(curvature > 0) {
			return
		}
		dense.Axpy(rz/curvature, p, trial)
		dense.Axpy(-rz/curvature, q, r)
		previous = rz
		if size := norm(r); size < least {
			least = size
			copy(x, trial)
		}
	}
}

// applySchur sets dst = Ã*Ã x.
func (s *solver) applySchur(dst, x []float64) {
	s.eachCone(func(k *cone, _ *chunk, w *scratch) {
		k.addScaled(w.d.Shape(k.size, k.size).Zero(), x, w)
		k.takeAdjoint(ofTarget, &w.d, w)
	})
	clear(dst)
	s.gather(dst, ofTarget)
}
