package ident

import (
	"math"
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// stencils are the weights of the differences of each order, oldest step first.
var stencils = [...][]float64{{1}, {-1, 1}, {1, -2, 1}, {-1, 3, -3, 1}}

// openings are the prior variances of an entry's first value, slope and curvature, in scaled
// units. They are wide, but make the likelihoods of different orders comparable.
var openings = [...]float64{1e4, 0.1, 0.01}

// smoother fits one row of E(k) at all steps together. Its prior is that the differences of
// some order are small, by as much as the data say: each entry has its own precision λ, and
// each single difference a weight that lets it be a jump.
type smoother struct {
	steps, p int
	// grams[k] is D(k)D(k)', and alone the row as each step by itself would have it. Those fits
	// leave the sums of squares in leftover. All are in scaled units.
	grams           []dense.Mat
	alone, leftover []float64
	samples         int
	// variance is that of the one-step error at each step, times level. With free set, level is
	// estimated too.
	variance []float64
	level    float64
	free     bool

	order        int
	lambda, jump []float64

	// After solve: the row, the factor of its precision, and −2 log-likelihood.
	row      []float64
	factor   dense.Band
	deviance float64
	misfit   float64 // the weighted sum of squares
	// spent is the number of parameters that the fit has in effect.
	spent   float64
	inverse dense.Band
}

// precision is the prior's for the difference of entry c that ends at step k.
func (s *smoother) precision(k, c int) float64 {
	if k < s.order {
		return 1 / (openings[k] + 1/s.lambda[c])
	}
	return s.lambda[c] * s.jump[k*s.p+c]
}

// difference returns that difference of a row, with its stencil and the place of its first term.
func (s *smoother) difference(row []float64, k, c int) (value float64, stencil []float64, first int) {
	stencil = stencils[min(k, s.order)]
	first = (k+1-len(stencil))*s.p + c
	for i, w := range stencil {
		value += w * row[first+i*s.p]
	}
	return value, stencil, first
}

// begin starts from a prior that pools a step with about its neighbours.
func (s *smoother) begin(order int) {
	s.order, s.jump, s.lambda = order, slices.Repeat([]float64{1}, s.steps*s.p), make([]float64, s.p)
	for c := range s.lambda {
		s.lambda[c] = s.information(c)
	}
}

// information is what a typical step says about entry c.
func (s *smoother) information(c int) float64 {
	sum := 0.0
	for k := range s.steps {
		sum += math.Log(s.grams[k].At(c, c)/s.variance[k] + 1e-300)
	}
	return math.Exp(sum/float64(s.steps)) / s.level
}

// solve finds the row as a correction to the separate fits, which keeps their accuracy when
// the prior says little.
func (s *smoother) solve() bool {
	p := s.p
	s.factor.Reset(s.steps*p, s.order*p+1)
	shift, logPrior := make([]float64, s.steps*p), 0.0
	for k := range s.steps {
		for c := range p {
			dense.Axpy(1/(s.level*s.variance[k]), s.grams[k].Row(c)[c:], s.factor.Row(k*p + c)[:p-c])
			value, stencil, first := s.difference(s.alone, k, c)
			precision := s.precision(k, c)
			logPrior += math.Log(precision)
			for i, w := range stencil {
				shift[first+i*p] -= precision * w * value
				for j, other := range stencil[i:] {
					s.factor.Row(first + i*p)[j*p] += precision * w * other
				}
			}
		}
	}
	logDet, ok := s.factor.Cholesky()
	if !ok {
		return false
	}
	s.factor.Forward(shift)
	s.factor.Backward(shift)
	s.row = slices.Clone(s.alone)
	dense.Axpy(1, shift, s.row)
	s.misfit, s.deviance = 0, logDet-logPrior+float64(s.samples)*math.Log(s.level)
	for k := range s.steps {
		squares := s.leftover[k]
		for c := range p {
			squares += shift[k*p+c] * dense.Dot(s.grams[k].Row(c), shift[k*p:(k+1)*p])
			value, _, _ := s.difference(s.row, k, c)
			s.deviance += s.precision(k, c) * value * value
		}
		s.misfit += squares / (s.level * s.variance[k])
	}
	s.deviance += s.misfit
	return matrix.Finite(s.row) && !math.IsNaN(s.deviance)
}

// learn moves the prior towards the greatest restricted likelihood, by MacKay's fixed point:
// a precision is the number of differences that the data determine, over their sum of squares.
// With jumps it also reweights each difference, as for Student's t.
func (s *smoother) learn(jumps bool) {
	const (
		freedom   = 4   // of the t distribution
		stiffest  = 1e6 // beyond this share of the data's precision, rounding takes over
		mostMoved = 100
	)
	s.inverse.InverseOf(&s.factor)
	s.spent = 0
	for c := range s.p {
		determined, squares := 0.0, 0.0
		for k := range s.steps {
			value, stencil, first := s.difference(s.row, k, c)
			doubt := 0.0
			for i, w := range stencil {
				entries := s.inverse.Row(first + i*s.p)
				doubt += w * w * entries[0]
				for j, other := range stencil[i+1:] {
					doubt += 2 * w * other * entries[(j+1)*s.p]
				}
			}
			share := min(max(1-s.precision(k, c)*doubt, 0), 1)
			s.spent += share
			if k >= s.order {
				weight := &s.jump[k*s.p+c]
				determined, squares = determined+share, squares+*weight*value*value
				if jumps {
					*weight = (freedom + 1) / (freedom + s.lambda[c]*(value*value+max(doubt, 0)))
				}
			}
		}
		wanted := (determined + 1e-9) / (squares + 1e-300)
		s.lambda[c] = min(max(wanted, s.lambda[c]/1e6), s.lambda[c]*mostMoved, stiffest*s.information(c))
	}
	if s.free {
		s.level *= max(s.misfit/max(float64(s.samples)-s.spent, 1e-6), 1e-3)
	}
}

// settle solves and learns in turn until the likelihood stops rising, and leaves a solution.
func (s *smoother) settle(rounds int, jumps bool, stop func() bool) bool {
	for round, last := 0, math.Inf(1); s.solve(); round++ {
		if round == rounds || !jumps && math.Abs(last-s.deviance) < 0.1 || stop() {
			return true
		}
		last = s.deviance
		s.learn(jumps)
	}
	return false
}
