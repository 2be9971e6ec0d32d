package ident

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Sampler returns a function that draws a model from the distribution of the fit's error.
func (f *Fit) Sampler() func(*rand.Rand) Model {
	n, p := f.data.States, f.data.States+f.data.Inputs
	copied := func() Model {
		model := make(Model, len(f.Model))
		for k, e := range f.Model {
			model[k] = mat.NewDense(n, p, slices.Clone(e.RawMatrix().Data))
		}
		return model
	}
	if f.predictor != nil {
		return func(random *rand.Rand) Model { return f.predictor.Draw(random).Model() }
	}
	if f.jackknife != nil {
		return func(random *rand.Rand) Model {
			model := copied()
			for _, other := range f.jackknife {
				weight := random.NormFloat64() * math.Sqrt((blocks-1.0)/blocks)
				for k, e := range model {
					floats.AddScaled(e.RawMatrix().Data, weight, other[k].RawMatrix().Data)
					floats.AddScaled(e.RawMatrix().Data, -weight, f.Model[k].RawMatrix().Data)
				}
			}
			return model
		}
	}
	if pool := f.Pooling; pool != nil {
		return func(random *rand.Rand) Model {
			model := copied()
			for i := range n {
				z := normals(random, len(model)*p)
				pool.factors[i].Backward(z)
				for at, v := range z {
					model[at/p].RawRowView(i)[at%p] += v * pool.sizes[i] / pool.sizes[at%p]
				}
			}
			return model
		}
	}
	errors := make([]stepError, len(f.Steps))
	for k := range errors {
		errors[k] = f.errorAt(k)
	}
	return func(random *rand.Rand) Model {
		model, shared := copied(), 1+random.NormFloat64()
		for k, e := range errors {
			// The one-step error is v(k+1) − A v(k): each state's own noise, and noise that all share.
			for j := range n {
				before, after := normals(random, p), normals(random, p)
				e.root.DivideLower(before)
				e.root.DivideLower(after)
				dense.Axpy(e.inflation[j]*f.Noise[j], after, model[k].RawRowView(j))
				for i := range n {
					dense.Axpy(e.inflation[i]*f.Noise[j]*f.Model[k].At(i, j), before, model[k].RawRowView(i))
				}
			}
			if e.bias != nil {
				floats.AddScaled(model[k].RawMatrix().Data, shared, e.bias.RawMatrix().Data)
			}
		}
		return model
	}
}

// stepError describes the error of one step's own fit.
type stepError struct {
	// root is L in D = LQ, so that a row's error is white noise times L⁻¹.
	root dense.Mat
	// inflation is how much larger than the noise explains each state's residuals are, if they are.
	inflation []float64
	// bias is the attenuation that noise in the regressors causes. It is nil if there are few samples.
	bias *mat.Dense
}

func (f *Fit) errorAt(k int) stepError {
	n, p := f.data.States, f.data.States+f.data.Inputs
	var stack dense.Mat
	samples := f.data.stack(&stack, k).Cols
	stack.Triangulate(p)
	e := stepError{inflation: slices.Repeat([]float64{1}, n)}
	matrix.Block(&e.root, &stack, 0, 0, p, p)
	for i := 0; i < n && samples > p; i++ {
		variance := f.Noise[i] * f.Noise[i]
		for j, sigma := range f.Noise {
			variance += math.Pow(sigma*f.Model[k].At(i, j), 2)
		}
		spare := float64(samples - p)
		if ratio := math.Pow(matrix.Norm(stack.Row(p + i)[p:]), 2) / spare / variance; ratio > 1+4*math.Sqrt(2/spare) &&
			variance > 0 {
			e.inflation[i] = math.Sqrt(ratio)
		}
	}
	if samples < 3*p || f.data.Disturbance != nil && f.data.Noise == nil {
		return e
	}
	// To first order, least squares falls short by E·(samples·Σ)(DD')⁻¹.
	inverse := matrix.InverseLower(&e.root)
	gram := new(dense.Mat).MulT(inverse, inverse)
	e.bias = mat.NewDense(n, p, nil)
	for i := range n {
		for j, sigma := range f.Noise {
			dense.Axpy(float64(samples-p)*sigma*sigma*f.Model[k].At(i, j), gram.Row(j), e.bias.RawRowView(i))
		}
	}
	return e
}
