package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// instrumented holds [x(k); u(k); x(k+1)] in orthonormal coordinates. The first are those of the instruments.
type instrumented struct {
	signals     dense.Mat
	n, p        int
	instruments int
	// With a period of 1, these have the products of the instruments, and of the signals, with themselves a step
	// earlier. Otherwise they are nil.
	laggedInstruments, laggedSignals *dense.Mat
}

// instrument orders the regressors as the past, x(k), u(k), so that the coordinates that x(k) adds to the past
// can be set apart. The oldest lag serves only to give the instruments a step earlier.
func (r *regression) instrument(period int) *instrumented {
	n, m, p := r.States, r.Inputs, r.States+r.Inputs
	var order []int
	sieve := r.sieve()
	for row := r.regressors(0); row < r.regressors(r.History-1); row++ {
		if sieve.take(row, exactMisfit) {
			order = append(order, row)
		}
	}
	past := len(order)
	for i := range p {
		order = append(order, 1+(i+m)%p)
	}
	factor := r.reduced(order)
	s := &instrumented{signals: dense.New(p+n, past+p+n), n: n, p: p, instruments: past + m}
	for i := range p + n {
		row := factor.Row(past + i)
		copy(s.signals.Row(i), slices.Concat(row[:past], row[past+n:past+p], row[past:past+n], row[past+p:past+p+n]))
	}
	if period != 1 {
		return s
	}
	var now, before [][]float64
	for _, row := range order {
		now, before = append(now, slices.Clone(r.factor.Row(row))), append(before, slices.Clone(r.factor.Row(row+p)))
	}
	for i := range n {
		now, before = append(now, r.factor.Row(r.factor.Rows-n+i)), append(before, r.factor.Row(1+m+i))
	}
	s.laggedSignals = products(now[past:], before[past:])
	for _, rows := range [][][]float64{now, before} {
		for i := range order { // forward substitution gives the orthonormal coordinates
			for j, v := range factor.Row(i)[:i] {
				dense.Axpy(-v, rows[j], rows[i])
			}
			matrix.Scale(rows[i], 1/factor.At(i, i))
		}
	}
	instruments := func(rows [][]float64) [][]float64 { return slices.Concat(rows[:past], rows[past+n:past+p]) }
	s.laggedInstruments = products(instruments(now), instruments(before))
	return s
}

func products(a, b [][]float64) *dense.Mat {
	product := dense.New(len(a), len(b))
	for i := range a {
		for j := range b {
			product.Set(i, j, dense.Dot(a[i], b[j]))
		}
	}
	return &product
}

// leastSquares fits [A B] on the first so many coordinates.
func (s *instrumented) leastSquares(columns int) *mat.Dense {
	var regressors, next dense.Mat
	matrix.Block(&regressors, &s.signals, 0, 0, s.p, max(columns, s.p))
	matrix.Block(&next, &s.signals, s.p, 0, s.n, max(columns, s.p))
	return matrix.ToDense(matrix.Regress(&regressors, &next))
}

// plain is the least-squares fit.
func (s *instrumented) plain() *mat.Dense { return s.leastSquares(s.signals.Cols) }

// solve fits [A B] by the instruments. Sensor noise makes neighbouring one-step errors nearly cancel, so smooth
// combinations of the instruments say far more than rough ones. A second fit of each row weights them by the
// inverse of their covariance, as the generalised method of moments does.
func (s *instrumented) solve() *mat.Dense {
	// The correlation of neighbouring errors is at least −1/2, where that covariance becomes singular.
	const mostNegative = -0.499
	e, count := s.leastSquares(s.instruments), s.instruments
	if s.laggedInstruments == nil || count < s.p {
		return e
	}
	var covariance, regressors, next dense.Mat
	for i := range s.n {
		correlation := min(max(s.correlation(e, i), mostNegative), 0)
		covariance.Shape(count, count).Zero()
		for a := range count {
			for b := range count {
				covariance.Set(a, b, correlation*(s.laggedInstruments.At(a, b)+s.laggedInstruments.At(b, a)))
			}
			covariance.Add(a, a, 1)
		}
		if !matrix.Finite(covariance.Data) || !covariance.Cholesky() {
			continue
		}
		// With the covariance as U'U, a row times U⁻¹ is white.
		matrix.Block(&regressors, &s.signals, 0, 0, s.p, count)
		for j := range s.p {
			divideUpper(regressors.Row(j), &covariance)
		}
		divideUpper(matrix.Block(&next, &s.signals, s.p+i, 0, 1, count).Row(0), &covariance)
		e.SetRow(i, matrix.Regress(&regressors, &next).Row(0))
	}
	return e
}

// correlation is that of a model's one-step error in state i with the one before.
func (s *instrumented) correlation(e *mat.Dense, i int) float64 {
	weights := slices.Concat(e.RawRowView(i), make([]float64, s.n))
	weights[s.p+i] = -1
	sum := 0.0
	for j, w := range weights {
		sum += w * dense.Dot(s.laggedSignals.Row(j), weights)
	}
	return sum / math.Pow(matrix.Norm(s.miss(e, i)), 2)
}

// miss is a model's one-step error in state i.
func (s *instrumented) miss(e *mat.Dense, i int) []float64 {
	miss := slices.Clone(s.signals.Row(s.p + i))
	for j, v := range e.RawRowView(i) {
		dense.Axpy(-v, s.signals.Row(j), miss)
	}
	return miss
}

// foretold is the share of a model's one-step error that the instruments explain, for the worst state.
func (s *instrumented) foretold(e *mat.Dense) float64 {
	worst := 0.0
	for i := range s.n {
		miss := s.miss(e, i)
		whole := max(matrix.Norm(miss), exactMisfit*matrix.Norm(s.signals.Row(s.p+i)))
		worst = max(worst, math.Pow(matrix.Norm(miss[:s.instruments])/whole, 2))
	}
	return worst
}

// missFromPast is a model's squared error in predicting x(k+1) from what the instruments say of x(k) and u(k), as
// far as any model could mend it. Unlike the error from the noisy x(k) itself, it is least for the true plant.
func (s *instrumented) missFromPast(e *mat.Dense) float64 {
	var system dense.Mat
	sum, own := 0.0, s.plain()
	for i := range s.n {
		matrix.Block(&system, &s.signals, 0, 0, s.p+1, max(s.instruments, s.p))
		copy(system.Row(s.p), s.miss(e, i))
		system.Triangulate(s.p)
		unit := max(matrix.Norm(s.miss(own, i)), exactMisfit*matrix.Norm(s.signals.Row(s.p+i)))
		sum += math.Pow(matrix.Norm(system.Row(s.p)[:s.p])/unit, 2)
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
