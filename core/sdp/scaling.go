package sdp

import (
	"math"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// start sets y = 0 and makes each S and Z a multiple of the identity. An infeasible method
// converges when the start dominates the solution, so the default errs on the large side.
func (s *solver) start() {
	constant, residual := 0.0, 0.0
	for j := range s.cones {
		k := &s.cones[j]
		slack, dual := s.settings.Start, s.settings.Start
		if slack == 0 {
			slack, dual = k.defaultStart(s.c)
		}
		if s.settings.DualStart > 0 {
			dual = s.settings.DualStart
		}
		k.slack0 = slack
		squares := dense.Dot(k.constant.Data, k.constant.Data)
		constant += squares
		residual += squares
		for i := range k.size {
			k.gt.Set(i, i, 1)
			k.lambda[i] = dual
			residual += slack * (slack - 2*k.constant.At(i, i))
		}
	}
	s.progress.constantNorm = math.Sqrt(constant)
	s.progress.residualNorm0 = math.Sqrt(max(residual, 0))
	s.progress.operatorNorms = s.operatorNorms()
}

const (
	// minStart is the least size of the starting S and Z before the margin, as in SDPT3.
	minStart = 10
	// startMargin enlarges SDPT3's start. Too large a start costs few iterations, and too small a one stalls.
	startMargin = 10
)

// defaultStart sizes S and Z from the norms of the data, by the rule of SDPT3's infeaspt.m.
func (k *cone) defaultStart(c []float64) (slack, dual float64) {
	n := float64(k.size)
	slack = max(minStart, math.Sqrt(n), norm(k.constant.Data))
	dual = max(minStart, math.Sqrt(n))
	k.eachNorm(func(unknown int, size float64) {
		slack = max(slack, size)
		dual = max(dual, n*(1+math.Abs(c[unknown]))/(1+size))
	})
	return startMargin * slack, startMargin * dual
}

// operatorNorms returns the size of each unknown's coefficients, over all cones.
func (s *solver) operatorNorms() []float64 {
	norms := make([]float64, len(s.c))
	for j := range s.cones {
		s.cones[j].eachNorm(func(unknown int, size float64) { norms[unknown] = max(norms[unknown], size) })
	}
	return norms
}

// eachNorm reports the Frobenius norm, to within a small factor, of each unknown's matrix.
func (k *cone) eachNorm(report func(unknown int, size float64)) {
	for i := range k.terms {
		t := &k.terms[i]
		for _, u := range t.unknowns {
			squares := 0.0
			for _, c := range u.cells {
				squares += 2 * c.value * c.value
			}
			report(t.offset+u.index, math.Sqrt(squares))
		}
		if t.multiple != nil {
			report(t.offset, norm(t.multiple.matrix.Data))
		}
		size := math.Abs(t.weight) * dense.Dot(t.t.Data, t.t.Data) / float64(max(t.t.Rows, 1))
		for unknown := range t.t.Rows * (t.t.Rows + 1) / 2 {
			report(t.offset+unknown, size)
		}
	}
}

// move takes the step, finds the scaling at the new iterate and evaluates the residuals
// there. It fails if rounding has pushed the iterate out of the cone.
func (s *solver) move(step stepLengths) bool {
	dense.Axpy(step.primal, s.dy, s.y)
	s.theta *= 1 - step.primal*s.reduction.primal
	s.eachBatch(dense.Lanes, func(batch []cone, sums *chunk, w *scratch) {
		for i := range batch {
			sums.failed = sums.failed || !batch[i].advance(&w.batch.In[i], s.y, s.theta, step, w)
		}
		sums.failed = sums.failed || !w.batch.Factor(len(batch))
		if sums.failed {
			return
		}
		for i := range batch {
			k := &batch[i]
			k.rescale(&w.batch.Out[i])
			sums.sz += dense.Dot(k.lambda, k.lambda)
			sums.cz += k.evaluate(s.theta, w)
		}
	})
	s.mu, s.dualCZ = 0, 0
	for _, sums := range s.chunks {
		if sums.failed {
			return false
		}
		s.mu += sums.sz / float64(s.order)
		s.dualCZ += sums.cz
	}
	for i, c := range s.c {
		s.dualResidual[i] = -c
	}
	s.gather(s.dualResidual, ofDual)
	return true
}

// lambdaPlus sets m = Λ + length·d.
func (k *cone) lambdaPlus(m *dense.Mat, length float64, d *dense.Mat) *dense.Mat {
	m.Scaled(length, d)
	for i, v := range k.lambda {
		m.Add(i, i, v)
	}
	return m
}

// advance takes the step. With Z = R'R, it leaves R in ds and sets product = R S R'. Z is stored only
// as such a factor, so it is always positive definite.
func (k *cone) advance(product *dense.Mat, y []float64, theta float64, step stepLengths, w *scratch) bool {
	slack := w.c.Scaled(1-theta, &k.constant)
	for i := range k.size {
		slack.Add(i, i, theta*k.slack0)
	}
	k.add(slack, y, w)
	if !k.lambdaPlus(&w.a, step.dual, &k.dz).Cholesky() {
		return false
	}
	root := k.ds.Mul(&w.a, &k.gt)
	product.Mul(w.a.Mul(root, slack), w.b.TransposeOf(root))
	return true
}

// rescale finds the Nesterov-Todd scaling from R S R' = V'Λ²V. It is G' = Λ^(−1/2) V R.
// Compare SDPT3's NTscaling.m.
func (k *cone) rescale(e *dense.Eigen) {
	for i, v := range e.Values {
		k.lambda[i] = math.Sqrt(v)
		matrix.Scale(e.Vectors.Row(i), 1/math.Sqrt(k.lambda[i]))
	}
	k.gt.Mul(&e.Vectors, &k.ds)
}

// evaluate prepares what the Newton system needs at a new scaling, and returns ⟨C, Z⟩.
func (k *cone) evaluate(theta float64, w *scratch) float64 {
	g := w.c.TransposeOf(&k.gt)
	if k.sparse {
		g = k.g.CopyOf(g)
		k.w.Mul(g, &k.gt)
		k.multiplyFull(w)
	} else {
		for i := range k.terms {
			t := &k.terms[i]
			if t.multiple != nil {
				t.multiple.scaled.MulT(g, w.b.Mul(&t.multiple.matrix, g))
				continue
			}
			t.pt.TransposeOf(t.p.Mul(&t.t, g))
		}
	}

	cz := 0.0
	gtc := w.d.Mul(&k.gt, &k.constant)
	for i, v := range k.lambda {
		cz += v * dense.Dot(gtc.Row(i), k.gt.Row(i))
	}
	k.residual.Zero()
	if theta > 0 {
		dense.Axpy(-k.slack0, k.gt.Data, gtc.Data)
		k.residual.AddMulT(theta, w.a.TransposeOf(gtc), g)
		k.takeAdjoint(ofTarget, &k.residual, w)
	}

	// The predictor has ds + dz = −Λ.
	w.c.Shape(k.size, k.size).Zero()
	k.dz.Zero()
	for i, v := range k.lambda {
		w.c.Set(i, i, v)
		k.dz.Set(i, i, -v)
	}
	k.takeAdjoint(ofDual, &w.c, w)
	return cz
}

// saveMultiplier keeps the multiplier of the present iterate.
func (k *cone) saveMultiplier() {
	k.best.CopyOf(&k.gt)
	for i, v := range k.lambda {
		matrix.Scale(k.best.Row(i), math.Sqrt(v))
	}
}
