// Package gp is Gaussian process regression of one signal on a few regressors z, all scaled to unit size. Samples
// are the columns of a matrix of points. The process uses its first rows, and ignores any further entries of z.
package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Process is a Gaussian process for one signal, in the span of its kernel at a few inducing points and of the linear
// model. So a prediction takes the same time however many samples there were.
type Process struct {
	Kernel
	// inducing has a column for each point, and inducingRoot is the Cholesky factor of their local covariance.
	inducing, inducingRoot dense.Mat
	// weights are those of the local term at each inducing point. plane is the linear model, with its constant first.
	weights, plane []float64
	// precision is the factor of the posterior's precision for the inducing points' features, then the linear ones.
	precision dense.Mat
}

// maxInducing bounds the time of a prediction.
const maxInducing = 180

// Fit conditions a kernel's prior on the samples.
func Fit(kernel Kernel, points *dense.Mat, targets []float64) *Process {
	p := &Process{Kernel: kernel}
	points = matrix.Block(new(dense.Mat), points, 0, 0, p.Regressors(), points.Cols)
	features, chosen := p.features(points)
	size, count, inducing := points.Rows, points.Cols, len(chosen)
	unknowns := inducing + 1 + size
	system := dense.New(unknowns+1, count+unknowns)
	deviation, scale := p.Noise(), math.Sqrt(p.linearScale)
	for i := range unknowns {
		row := system.Row(i)
		switch {
		case i < inducing:
			copy(row, features.Row(i))
		case i == inducing:
			floats.AddConst(scale, row[:count])
		default:
			floats.ScaleTo(row[:count], scale, points.Row(i-inducing-1))
		}
		row[count+i] = deviation // each coefficient has a standard normal prior
	}
	copy(system.Row(unknowns), targets)
	system.Triangulate(unknowns)
	solution := slices.Clone(system.Row(unknowns)[:unknowns])
	system.DivideLower(solution)
	matrix.Block(&p.precision, &system, 0, 0, unknowns, unknowns)

	p.inducing, p.inducingRoot = dense.New(size, inducing), dense.New(inducing, inducing)
	for a, sample := range chosen {
		for j := range size {
			p.inducing.Set(j, a, points.At(j, sample))
		}
		for b := range a + 1 {
			p.inducingRoot.Set(a, b, features.At(b, sample))
		}
	}
	p.weights, p.plane = solution[:inducing], solution[inducing:]
	p.inducingRoot.DivideLower(p.weights)
	matrix.Scale(p.plane, scale)
	return p
}

// features factors the samples' local covariance by Cholesky with pivoting. Each inducing point is the sample that
// those before it explain least, and they stop once what is left is well below the noise.
func (p *Process) features(points *dense.Mat) (features dense.Mat, chosen []int) {
	const belowNoise, rounding = 0.05, 1e-9
	count := points.Cols
	features = dense.New(min(count, maxInducing), count)
	var samples dense.Mat
	samples.TransposeOf(points)
	left, height := make([]float64, count), make([]float64, count)
	for at := range left {
		left[at] = p.localVariance(samples.Row(at))
	}
	floor := max(belowNoise*p.noise, rounding*slices.Max(left))
	for a := range features.Rows {
		sample, row := floats.MaxIdx(left), features.Row(a)
		if a > 0 && left[sample] < floor {
			break
		}
		p.local(samples.Row(sample), points, row, height)
		floats.Mul(row, height)
		for b := range a {
			dense.Axpy(-features.At(b, sample), features.Row(b), row)
		}
		matrix.Scale(row, 1/math.Sqrt(left[sample]))
		for at, v := range row {
			left[at] -= v * v
		}
		chosen = append(chosen, sample)
	}
	return features, chosen
}

// Scratch is the storage of one prediction.
type Scratch struct{ decay, height [maxInducing]float64 }

// Predict is the mean at z. If slopes is not nil, it gets the derivatives in the first regressors.
func (p *Process) Predict(z, slopes []float64, s *Scratch) float64 {
	z = z[:p.Regressors()]
	decay, height := s.decay[:len(p.weights)], s.height[:len(p.weights)]
	p.local(z, &p.inducing, decay, height)
	floats.Mul(decay, p.weights)
	floats.Mul(height, decay)
	local := floats.Sum(height)
	for j := range slopes {
		row := p.inducing.Row(j)
		slopes[j] = p.plane[1+j] + p.slope[j]*dense.Dot(decay, row) - p.w[j]*(z[j]*local-dense.Dot(height, row))
	}
	return local + p.plane[0] + floats.Dot(p.plane[1:], z)
}

// Deviation is the standard deviation of the mean at z.
func (p *Process) Deviation(z []float64, s *Scratch) float64 {
	z = z[:p.Regressors()]
	inducing := len(p.weights)
	features := make([]float64, p.precision.Rows)
	local := features[:inducing]
	p.local(z, &p.inducing, local, s.height[:inducing])
	floats.Mul(local, s.height[:inducing])
	forwardSubstitute(&p.inducingRoot, local)
	unspanned := max(0, p.localVariance(z)-dense.Dot(local, local))
	features[inducing] = 1
	copy(features[inducing+1:], z)
	matrix.Scale(features[inducing:], math.Sqrt(p.linearScale))
	forwardSubstitute(&p.precision, features)
	return math.Sqrt(unspanned + p.noise*dense.Dot(features, features))
}

// forwardSubstitute sets x = L⁻¹x for a lower triangular L.
func forwardSubstitute(l *dense.Mat, x []float64) {
	for i := range x {
		x[i] = (x[i] - dense.Dot(l.Row(i)[:i], x[:i])) / l.At(i, i)
	}
}
