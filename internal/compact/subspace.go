package compact

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// subspace gives a first predictor of any order, by predictor-based subspace identification. The coefficients of a long
// history are the predictor's impulse response. The directions of the past that say most about the future are its
// state.
type subspace struct {
	outputs int
	delays  []int
	// gram is the covariance of [y(k); u(k); y(k−1); u(k−1); …; y(k−h); u(k−h)], with the inputs delayed.
	gram *mat.Dense
	// states takes the last h of those samples to x(k), with the most telling state first.
	states *mat.Dense
}

// newSubspace returns nil if the data leave no room for it.
func newSubspace(d *data, delays []int, highestOrder int) *subspace {
	const longest, widest, samplesEach = 30, 90, 5
	p, signals := d.outputs, d.outputs+d.inputs
	history := max(min(longest, widest/signals), highestOrder/p+2)
	history = max(1, min(history, d.samples(0)/(samplesEach*signals), d.longest()/3))
	s := &subspace{outputs: p, delays: delays, gram: d.windowCovariance(delays, history)}
	if s.gram == nil {
		return nil
	}
	past := history * signals
	own := s.gram.Slice(signals, signals+past, signals, signals+past)
	root := rootOf(own, d.floor)
	if root == nil {
		return nil
	}
	var coefficients mat.Dense
	_ = root.SolveTo(&coefficients, s.gram.Slice(signals, signals+past, 0, p)) // the error is of the condition alone
	hankel := mat.NewDense(history*p, past, nil)
	for ahead := range history {
		hankel.Slice(ahead*p, (ahead+1)*p, 0, past-ahead*signals).(*mat.Dense).Copy(
			coefficients.Slice(ahead*signals, past, 0, p).T())
	}
	var weighted, directions mat.Dense
	weighted.Mul(hankel, root.RawU().T())
	var svd mat.SVD
	if !matrix.Finite(weighted.RawMatrix().Data) || !svd.Factorize(&weighted, mat.SVDThinV) {
		return nil
	}
	svd.VTo(&directions)
	var states mat.Dense
	_ = states.Solve(root.RawU(), &directions)
	s.states = mat.DenseCopyOf(states.T())
	return s
}

// rootOf factors a covariance, to which it adds the noise of the records' last digits. It is nil if that fails.
func rootOf(covariance mat.Matrix, floor float64) *mat.Cholesky {
	const rounding = 1e-12
	size, _ := covariance.Dims()
	raised := mat.NewSymDense(size, mat.DenseCopyOf(covariance).RawMatrix().Data)
	for i := range size {
		raised.SetSym(i, i, raised.At(i, i)+max(floor*floor, rounding))
	}
	var root mat.Cholesky
	if !root.Factorize(raised) {
		return nil
	}
	return &root
}

// windowCovariance is nil if no run is long enough.
func (d *data) windowCovariance(delays []int, history int) *mat.Dense {
	const block = 128
	p, signals := d.outputs, d.outputs+d.inputs
	width := (history + 1) * signals
	gram, rows, window := dense.New(width+1, width+1), dense.New(block, width+1), make([]float64, width+1)
	window[width] = 1
	count, skip := 0, (&predictor{delays: delays}).skip()
	for _, r := range d.runs {
		for k := skip; k < r.length(); k++ {
			copy(window[signals:width], window)
			copy(window, r.y[k*p:(k+1)*p])
			r.delayed(window[p:], k, delays)
			if k < skip+history {
				continue
			}
			copy(rows.Row(count%block), window)
			if count++; count%block == 0 {
				gram.AddMulT(1, &rows, &rows)
			}
		}
	}
	if count < 2 {
		return nil
	}
	clear(rows.Data[count%block*rows.Stride:])
	gram.AddMulT(1, &rows, &rows)
	covariance, samples := mat.NewDense(width, width, nil), float64(count)
	covariance.Apply(func(i, j int, _ float64) float64 {
		return (gram.At(i, j) - gram.At(i, width)*gram.At(j, width)/samples) / samples
	}, covariance)
	return covariance
}

// predictor is nil if the history is too short for the order. It may be called on nil.
func (s *subspace) predictor(n int) *predictor {
	if s == nil || n > s.states.RawMatrix().Rows {
		return nil
	}
	p, signals := s.outputs, s.outputs+len(s.delays)
	width, past := s.gram.RawMatrix().Cols, s.states.RawMatrix().Cols
	// Each of these takes the window to a vector: known to [x(k); y(k); u(k)], and next to x(k+1).
	known, next := mat.NewDense(n+signals, width, nil), mat.NewDense(n, width, nil)
	known.Slice(0, n, signals, width).(*mat.Dense).Copy(s.states)
	known.Slice(n, n+signals, 0, signals).(*mat.Dense).Copy(matrix.Identity(signals, signals))
	next.Slice(0, n, 0, past).(*mat.Dense).Copy(s.states)
	dynamics, c := s.regress(next, known), s.regress(known.Slice(n, n+p, 0, width), known.Slice(0, n, 0, width))

	first := &predictor{a: dense.New(n, n), drive: dense.New(n, signals+1), delays: s.delays}
	matrix.Load(&first.c, c)
	f := matrix.Load(new(dense.Mat), dynamics.Slice(0, n, 0, n).(*mat.Dense))
	for i := range n {
		copy(first.drive.Row(i), dynamics.RawRowView(i)[n:])
	}
	const slowest = 0.98
	radius := slowest
	for _, pole := range eigenvalues(f) {
		radius = math.Max(radius, cmplx.Abs(pole))
	}
	first.a.Mul(first.gain(), &first.c)
	dense.Axpy(slowest/radius, f.Data, first.a.Data)
	return first
}

// regress gives the least-squares map between two linear functions of the window.
func (s *subspace) regress(targets, regressors mat.Matrix) *mat.Dense {
	var own, cross mat.Dense
	own.Product(regressors, s.gram, regressors.T())
	cross.Product(regressors, s.gram, targets.T())
	return mat.DenseCopyOf(matrix.LeastNormColumns(&own, &cross).T())
}
