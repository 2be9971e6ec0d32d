// Package gmm fits x(k+1) = A x(k) + B u(k) by instrumental variables, weighted as in the generalised method of
// moments. A model e is [A B].
package gmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Moments holds the samples of one step in orthonormal coordinates.
type Moments struct {
	// Signals has the rows [x(k); u(k); x(k+1)]. Its first columns are the coordinates of the instruments.
	Signals                         dense.Mat
	States, Regressors, Instruments int
	// With a period of 1, these have the products of the instruments, and of the signals, with themselves a step
	// earlier. Otherwise they are nil.
	LaggedInstruments, LaggedSignals *dense.Mat
	// Rounding is the relative size of an error that counts as none.
	Rounding float64
}

// leastSquares fits [A B] on the first so many coordinates.
func (s *Moments) leastSquares(columns int) *mat.Dense {
	var regressors, next dense.Mat
	matrix.Block(&regressors, &s.Signals, 0, 0, s.Regressors, max(columns, s.Regressors))
	matrix.Block(&next, &s.Signals, s.Regressors, 0, s.States, max(columns, s.Regressors))
	return matrix.ToDense(matrix.Regress(&regressors, &next))
}

// Ordinary is the least-squares fit.
func (s *Moments) Ordinary() *mat.Dense { return s.leastSquares(s.Signals.Cols) }

// Solve fits [A B] by the instruments. Sensor noise makes neighbouring one-step errors nearly cancel, so smooth
// combinations of the instruments say far more than rough ones. A second fit of each row weights them by the
// inverse of their covariance, as the generalised method of moments does.
func (s *Moments) Solve() *mat.Dense {
	// The correlation of neighbouring errors is at least −1/2, where that covariance becomes singular.
	const minCorrelation = -0.499
	e, count := s.leastSquares(s.Instruments), s.Instruments
	if s.LaggedInstruments == nil || count < s.Regressors {
		return e
	}
	var covariance, regressors, next dense.Mat
	for i := range s.States {
		correlation := min(max(s.correlation(e, i), minCorrelation), 0)
		covariance.Shape(count, count).Zero()
		for a := range count {
			for b := range count {
				covariance.Set(a, b, correlation*(s.LaggedInstruments.At(a, b)+s.LaggedInstruments.At(b, a)))
			}
			covariance.Add(a, a, 1)
		}
		if !matrix.Finite(covariance.Data) || !covariance.Cholesky() {
			continue
		}
		// With the covariance as U'U, a row times U⁻¹ is white.
		matrix.Block(&regressors, &s.Signals, 0, 0, s.Regressors, count)
		for j := range s.Regressors {
			divideUpper(regressors.Row(j), &covariance)
		}
		divideUpper(matrix.Block(&next, &s.Signals, s.Regressors+i, 0, 1, count).Row(0), &covariance)
		e.SetRow(i, matrix.Regress(&regressors, &next).Row(0))
	}
	return e
}

// correlation is that of a model's one-step error in state i with the one before.
func (s *Moments) correlation(e *mat.Dense, i int) float64 {
	weights := slices.Concat(e.RawRowView(i), make([]float64, s.States))
	weights[s.Regressors+i] = -1
	sum := 0.0
	for j, w := range weights {
		sum += w * dense.Dot(s.LaggedSignals.Row(j), weights)
	}
	return sum / math.Pow(matrix.Norm(s.residual(e, i)), 2)
}

// residual is a model's one-step error in state i.
func (s *Moments) residual(e *mat.Dense, i int) []float64 {
	residual := slices.Clone(s.Signals.Row(s.Regressors + i))
	for j, v := range e.RawRowView(i) {
		dense.Axpy(-v, s.Signals.Row(j), residual)
	}
	return residual
}

// ExplainedShare is the share of a model's one-step error that the instruments explain, for the worst state.
func (s *Moments) ExplainedShare(e *mat.Dense) float64 {
	worst := 0.0
	for i := range s.States {
		residual := s.residual(e, i)
		whole := max(matrix.Norm(residual), s.Rounding*matrix.Norm(s.Signals.Row(s.Regressors+i)))
		worst = max(worst, math.Pow(matrix.Norm(residual[:s.Instruments])/whole, 2))
	}
	return worst
}

// PredictionError is a model's squared error in predicting x(k+1) from what the instruments say of x(k) and u(k), less
// the part that no model can remove. Unlike the error from the noisy x(k) itself, it is least for the true plant.
func (s *Moments) PredictionError(e *mat.Dense) float64 {
	var system dense.Mat
	sum, own := 0.0, s.Ordinary()
	for i := range s.States {
		matrix.Block(&system, &s.Signals, 0, 0, s.Regressors+1, max(s.Instruments, s.Regressors))
		copy(system.Row(s.Regressors), s.residual(e, i))
		system.Triangulate(s.Regressors)
		unit := max(matrix.Norm(s.residual(own, i)), s.Rounding*matrix.Norm(s.Signals.Row(s.Regressors+i)))
		sum += math.Pow(matrix.Norm(system.Row(s.Regressors)[:s.Regressors])/unit, 2)
	}
	return sum
}

// divideUpper sets x = xU⁻¹ for an upper triangular U.
func divideUpper(x []float64, u *dense.Mat) {
	for i := range x {
		x[i] /= u.At(i, i)
		dense.Axpy(-x[i], u.Row(i)[i+1:], x[i+1:])
	}
}
