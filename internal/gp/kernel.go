package gp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Kernel is the prior of a Gaussian process on regressors z of unit size:
//
//	k(z, z') = exp(−½ Σ w[j](z[j] − z'[j])²)·(localScale + Σ slope[j] z[j] z'[j]) + linearScale·(1 + z·z')
//
// The first term is a linear model whose coefficients change smoothly, as they do along a motion or over time. The
// second is a linear model that holds everywhere.
type Kernel struct {
	// w has the inverse squares of the lengths.
	w, slope                       []float64
	localScale, linearScale, noise float64
}

const (
	// jitter is a variance, in units of the signal's, that keeps the covariance of exact data positive definite.
	jitter = 1e-9
	// priorSpread is the standard deviation of each log parameter about its first value. It keeps a few samples
	// from driving one to an extreme.
	priorSpread = 4
	// kernelEvaluations bounds the search for the parameters.
	kernelEvaluations = 45
	// kernelSamples is the most samples that choose a kernel.
	kernelSamples = 140
)

// firstParameters are the logarithms of w, slope, localScale, linearScale and noise at the start of the search.
func firstParameters(size int) []float64 {
	const w, slope, localScale, linearScale, noise = 0.1, 0.03, 0.1, 0.3, 1e-3
	logs := slices.Concat(slices.Repeat([]float64{w}, size), slices.Repeat([]float64{slope}, size),
		[]float64{localScale, linearScale, noise})
	for i, v := range logs {
		logs[i] = math.Log(v)
	}
	return logs
}

func newKernel(logs []float64) Kernel {
	values := make([]float64, len(logs))
	for i, v := range logs {
		values[i] = math.Exp(v)
	}
	size := (len(logs) - 3) / 2
	rest := values[2*size:]
	return Kernel{
		w: values[:size], slope: values[size : 2*size],
		localScale: rest[0], linearScale: rest[1], noise: rest[2] + jitter,
	}
}

// local sets, for each column of points, the two factors of the first term at z.
func (k *Kernel) local(z []float64, points *dense.Mat, decay, height []float64) {
	for at := range decay {
		decay[at], height[at] = 0, k.localScale
	}
	for j, v := range z {
		row, w := points.Row(j)[:len(decay)], -k.w[j]/2
		for at, other := range row {
			decay[at] += w * (v - other) * (v - other)
		}
		dense.Axpy(k.slope[j]*v, row, height)
	}
	for at, exponent := range decay {
		decay[at] = math.Exp(exponent)
	}
}

// localVariance is the first term at z' = z.
func (k *Kernel) localVariance(z []float64) float64 {
	variance := k.localScale
	for j, v := range z {
		variance += k.slope[j] * v * v
	}
	return variance
}

// ChooseKernel maximises the marginal likelihood of the targets, given the first so many rows of points. It uses a
// few of the samples, spread over all of them. The deviance is lower for the likelier of two kernels.
func ChooseKernel(ctx context.Context, points *dense.Mat, regressors int, targets []float64) (Kernel, float64) {
	count := min(points.Cols, kernelSamples)
	e := likelihood{points: dense.New(regressors, count), targets: make([]float64, count)}
	for at := range count {
		// The golden ratio spreads them evenly, and out of step with the length of a run.
		_, place := math.Modf(float64(at) * math.Phi)
		sample := at
		if count < points.Cols {
			sample = int((float64(at) + place) * float64(points.Cols) / float64(count))
		}
		e.targets[at] = targets[sample]
		for j := range regressors {
			e.points.Set(j, at, points.At(j, sample))
		}
	}
	logs, deviance := e.maximise(ctx, firstParameters(regressors))
	return newKernel(logs), deviance
}

// Regressors is the length of z.
func (k *Kernel) Regressors() int { return len(k.w) }

// Noise is the standard deviation of the targets about the process.
func (k *Kernel) Noise() float64 { return math.Sqrt(k.noise) }

// likelihood is the marginal likelihood of some samples, as a function of the kernel.
type likelihood struct {
	// points has a column for each sample, and samples a row.
	points, samples dense.Mat
	targets         []float64

	decay, height, covariance, lower, root, inverse dense.Mat
}

// maximise searches for the kernel from a start, by the BFGS method with backtracking. It returns its log
// parameters, and the deviance there.
func (e *likelihood) maximise(ctx context.Context, start []float64) (logs []float64, deviance float64) {
	const (
		longestStep    = 2    // in any log parameter
		armijoFraction = 1e-4 // Armijo's share of the promised decrease
		tolerance      = 0.1  // nats
	)
	e.samples.TransposeOf(&e.points)
	size := len(start)
	logs, gradient := slices.Clone(start), mat.NewVecDense(size, nil)
	deviance = e.deviance(logs, gradient.RawVector().Data)
	inverse := mat.NewSymDense(size, matrix.Identity(size, size).RawMatrix().Data)
	step, next, inverseGradient := mat.NewVecDense(size, nil), mat.NewVecDense(size, nil), mat.NewVecDense(size, nil)
	for left, share := kernelEvaluations, 1.0; left > 0 && ctx.Err() == nil; left-- {
		step.MulVec(inverse, gradient)
		if mat.Dot(step, gradient) < tolerance {
			break
		}
		step.ScaleVec(-share*min(1, longestStep/step.Norm(math.Inf(1))), step)
		tried := floats.AddTo(make([]float64, size), logs, step.RawVector().Data)
		value := e.deviance(tried, next.RawVector().Data)
		if !(value < deviance+armijoFraction*mat.Dot(step, gradient)) {
			share /= 3
			continue
		}
		gradient.SubVec(next, gradient)
		if curvature := mat.Dot(gradient, step); curvature > 0 {
			inverseGradient.MulVec(inverse, gradient)
			inverse.SymRankOne(inverse, (curvature+mat.Dot(gradient, inverseGradient))/curvature/curvature, step)
			inverse.RankTwo(inverse, -1/curvature, inverseGradient, step)
		}
		logs, deviance, share = tried, value, 1
		gradient.CopyVec(next)
	}
	return logs, deviance
}

// deviance is −log of the likelihood times the prior, and sets its gradient in the log parameters.
func (e *likelihood) deviance(logs, gradient []float64) float64 {
	k, count, size := newKernel(logs), len(e.targets), e.points.Rows
	clear(gradient)
	e.decay.Shape(count, count)
	e.height.Shape(count, count)
	e.covariance.Shape(count, count).Zero()
	for a := range count {
		z, decay, height := e.samples.Row(a), e.decay.Row(a)[:a+1], e.height.Row(a)[:a+1]
		k.local(z, &e.points, decay, height)
		for b := range decay {
			v := decay[b]*height[b] + k.linearScale*(1+floats.Dot(z, e.samples.Row(b)))
			e.covariance.Set(a, b, v)
			e.covariance.Set(b, a, v)
		}
		e.covariance.Add(a, a, k.noise)
	}
	if !e.covariance.Cholesky() {
		return math.Inf(1)
	}
	e.lower.TransposeOf(&e.covariance)
	e.root.Shape(count, count).Zero()
	value := 0.0
	for a := range count {
		e.root.Set(a, a, 1)
		e.lower.DivideLower(e.root.Row(a)[:a+1])
		value += math.Log(e.lower.At(a, a))
	}
	e.inverse.MulT(&e.root, &e.root)
	weights := make([]float64, count)
	for a := range weights {
		weights[a] = dense.Dot(e.inverse.Row(a), e.targets)
	}
	value += dense.Dot(weights, e.targets) / 2

	// Each derivative is the sum over pairs of (K⁻¹ − αα')/2 times that of K, where α = K⁻¹y.
	rest := gradient[2*size:]
	for a := range count {
		z := e.samples.Row(a)
		for b, inverse := range e.inverse.Row(a)[:a+1] {
			sensitivity, other := inverse-weights[a]*weights[b], e.samples.Row(b)
			if a == b {
				sensitivity /= 2
				rest[2] += sensitivity * (k.noise - jitter)
			}
			decayed := sensitivity * e.decay.At(a, b)
			whole, product := decayed*e.height.At(a, b), 1.0
			for j, v := range z {
				gradient[j] -= whole * (v - other[j]) * (v - other[j])
				gradient[size+j] += decayed * v * other[j]
				product += v * other[j]
			}
			rest[0] += decayed * k.localScale
			rest[1] += sensitivity * k.linearScale * product
		}
	}
	for j := range size {
		gradient[j] *= k.w[j] / 2
		gradient[size+j] *= k.slope[j]
	}
	for i, first := range firstParameters(size) {
		away := (logs[i] - first) / priorSpread
		value += away * away / 2
		gradient[i] += away / priorSpread
	}
	return value
}
