// Package smoother fits one row of a time-varying [A(k) B(k)] at all steps together. Its prior is that the row's
// differences of some order are small, apart from jumps. The precision matrix is banded, so the time is in
// proportion to the number of steps. D(k) holds the regressors of step k, a column for each sample.
package smoother

import (
	"math"
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// stencils are the weights of the differences of each order, oldest step first.
var stencils = [...][]float64{{1}, {-1, 1}, {1, -2, 1}, {-1, 3, -3, 1}}

// initialVariances are the prior variances of an entry's first value, slope and curvature, in scaled
// units. They are wide, but make the likelihoods of different orders comparable.
var initialVariances = [...]float64{1e4, 0.1, 0.01}

// Problem is what the steps' own least-squares fits say about one row. Every signal is scaled to a typical size of 1.
type Problem struct {
	// Grams has D(k)D(k)' for each step.
	Grams []dense.Mat
	// Separate has the row as each step by itself fits it, one step after another, and Residuals the sum of squares
	// that each of those fits leaves.
	Separate, Residuals []float64
	Samples             int
	// Noise is the variance on each state, and State the one whose row this is.
	Noise []float64
	State int
	// EstimateNoise says that Noise is only a guess, whose scale the data are to decide.
	EstimateNoise bool
}

// Solution is the smoothed row.
type Solution struct {
	// Row has the entries of one step after another, and Factor their precision as U'U.
	Row    []float64
	Factor dense.Band
	// Order is that of the differences that are taken to be small.
	Order int
	// NoiseScale multiplies the problem's variances.
	NoiseScale float64
	// Parameters is the effective number of parameters.
	Parameters float64
}

// smoother finds a solution. Each entry of the row has its own precision λ, and each single difference a weight that
// lets it be a jump.
type smoother struct {
	Problem
	Solution
	steps, p int
	// variance times NoiseScale is the variance of the one-step error at each step.
	variance     []float64
	lambda, jump []float64

	deviance float64 // −2 log-likelihood
	misfit   float64 // the weighted sum of squares
	inverse  dense.Band
}

// Fit finds the row with the likeliest of some orders, or nil if it fails. Noise on the states enters the one-step
// error twice, as v(k+1) − A(k)v(k), so a first rough fit gives each step its variance.
func Fit(problem Problem, orders []int, stop func() bool) *Solution {
	s := &smoother{Problem: problem, steps: len(problem.Grams), p: problem.Grams[0].Rows}
	s.NoiseScale = 1
	s.variance = slices.Repeat([]float64{2 * s.Noise[s.State]}, s.steps)
	s.resetPrior(2)
	if !s.iterate(4, false, stop) {
		return nil
	}
	observed := 0.0
	for k := range s.variance {
		s.variance[k] = s.Noise[s.State]
		for j, v := range s.Noise {
			s.variance[k] += v * s.Row[k*s.p+j] * s.Row[k*s.p+j]
		}
		observed += s.Residuals[k] / s.variance[k]
	}
	// If the residuals are well above what the declared noise explains, they set the scale.
	if spare := float64(s.Samples - s.steps*s.p); !s.EstimateNoise && observed > 2*spare+10 {
		s.NoiseScale = observed / max(spare, 1)
	}
	best := smoother{deviance: math.Inf(1)}
	for _, order := range orders {
		trial := *s
		trial.Factor = dense.Band{}
		trial.resetPrior(order)
		if trial.iterate(12, false, stop) && trial.deviance < best.deviance {
			best = trial
		}
	}
	if best.Row == nil {
		return nil
	}
	// A rough plant can look like noise, so undeclared noise must be clearly likelier than none.
	if s.EstimateNoise {
		const noiseEvidence = 12
		exact := best
		exact.EstimateNoise, exact.NoiseScale = false, 1e-8*best.NoiseScale
		exact.Factor, exact.inverse = dense.Band{}, dense.Band{}
		exact.lambda = slices.Clone(best.lambda)
		if exact.iterate(12, false, stop) && exact.deviance < best.deviance+noiseEvidence {
			best = exact
		}
	}
	if !best.iterate(4, true, stop) {
		return nil
	}
	solution := best.Solution // a copy, so that the rest is freed
	return &solution
}

// precision is the prior's for the difference of entry c that ends at step k.
func (s *smoother) precision(k, c int) float64 {
	if k < s.Order {
		return 1 / (initialVariances[k] + 1/s.lambda[c])
	}
	return s.lambda[c] * s.jump[k*s.p+c]
}

// difference returns that difference of a row, with its stencil and the place of its first term.
func (s *smoother) difference(row []float64, k, c int) (value float64, stencil []float64, first int) {
	stencil = stencils[min(k, s.Order)]
	first = (k+1-len(stencil))*s.p + c
	for i, w := range stencil {
		value += w * row[first+i*s.p]
	}
	return value, stencil, first
}

// resetPrior starts from a prior that pools a step with about its neighbours.
func (s *smoother) resetPrior(order int) {
	s.Order, s.jump, s.lambda = order, slices.Repeat([]float64{1}, s.steps*s.p), make([]float64, s.p)
	for c := range s.lambda {
		s.lambda[c] = s.information(c)
	}
}

// information is what a typical step says about entry c.
func (s *smoother) information(c int) float64 {
	sum := 0.0
	for k := range s.steps {
		sum += math.Log(s.Grams[k].At(c, c)/s.variance[k] + 1e-300)
	}
	return math.Exp(sum/float64(s.steps)) / s.NoiseScale
}

// solve finds the row as a correction to the separate fits, which keeps their accuracy when
// the prior says little.
func (s *smoother) solve() bool {
	p := s.p
	s.Factor.Reset(s.steps*p, s.Order*p+1)
	shift, logPrior := make([]float64, s.steps*p), 0.0
	for k := range s.steps {
		for c := range p {
			dense.Axpy(1/(s.NoiseScale*s.variance[k]), s.Grams[k].Row(c)[c:], s.Factor.Row(k*p + c)[:p-c])
			value, stencil, first := s.difference(s.Separate, k, c)
			precision := s.precision(k, c)
			logPrior += math.Log(precision)
			for i, w := range stencil {
				shift[first+i*p] -= precision * w * value
				for j, other := range stencil[i:] {
					s.Factor.Row(first + i*p)[j*p] += precision * w * other
				}
			}
		}
	}
	logDet, ok := s.Factor.Cholesky()
	if !ok {
		return false
	}
	s.Factor.Forward(shift)
	s.Factor.Backward(shift)
	s.Row = slices.Clone(s.Separate)
	dense.Axpy(1, shift, s.Row)
	s.misfit, s.deviance = 0, logDet-logPrior+float64(s.Samples)*math.Log(s.NoiseScale)
	for k := range s.steps {
		squares := s.Residuals[k]
		for c := range p {
			squares += shift[k*p+c] * dense.Dot(s.Grams[k].Row(c), shift[k*p:(k+1)*p])
			value, _, _ := s.difference(s.Row, k, c)
			s.deviance += s.precision(k, c) * value * value
		}
		s.misfit += squares / (s.NoiseScale * s.variance[k])
	}
	s.deviance += s.misfit
	return matrix.Finite(s.Row) && !math.IsNaN(s.deviance)
}

// updatePrior moves the prior towards the greatest restricted likelihood, by MacKay's fixed point:
// a precision is the number of differences that the data determine, over their sum of squares.
// With jumps it also reweights each difference, as for Student's t.
func (s *smoother) updatePrior(jumps bool) {
	const (
		freedom      = 4   // of the t distribution
		maxStiffness = 1e6 // beyond this share of the data's precision, rounding takes over
		maxGrowth    = 100
	)
	s.inverse.InverseOf(&s.Factor)
	s.Parameters = 0
	for c := range s.p {
		determined, squares := 0.0, 0.0
		for k := range s.steps {
			value, stencil, first := s.difference(s.Row, k, c)
			variance := 0.0
			for i, w := range stencil {
				entries := s.inverse.Row(first + i*s.p)
				variance += w * w * entries[0]
				for j, other := range stencil[i+1:] {
					variance += 2 * w * other * entries[(j+1)*s.p]
				}
			}
			share := min(max(1-s.precision(k, c)*variance, 0), 1)
			s.Parameters += share
			if k >= s.Order {
				weight := &s.jump[k*s.p+c]
				determined, squares = determined+share, squares+*weight*value*value
				if jumps {
					*weight = (freedom + 1) / (freedom + s.lambda[c]*(value*value+max(variance, 0)))
				}
			}
		}
		wanted := (determined + 1e-9) / (squares + 1e-300)
		s.lambda[c] = min(max(wanted, s.lambda[c]/1e6), s.lambda[c]*maxGrowth, maxStiffness*s.information(c))
	}
	if s.EstimateNoise {
		s.NoiseScale *= max(s.misfit/max(float64(s.Samples)-s.Parameters, 1e-6), 1e-3)
	}
}

// iterate solves and updates the prior in turn until the likelihood stops rising, and leaves a solution.
func (s *smoother) iterate(rounds int, jumps bool, stop func() bool) bool {
	for round, last := 0, math.Inf(1); s.solve(); round++ {
		if round == rounds || !jumps && math.Abs(last-s.deviance) < 0.1 || stop() {
			return true
		}
		last = s.deviance
		s.updatePrior(jumps)
	}
	return false
}
