package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/matrix"
)

// estimateNoise reads the standard deviation on each recorded state from the residuals, or
// returns nil if no step has samples to spare. Noise v leaves the one-step error
// v(k+1) − A v(k), whose entry i has the variance s_i + Σ a_ij² s_j. The likeliest s is the
// fixed point of a multiplicative update, which keeps it from going negative.
func estimateNoise(fits []stepFit, n, p int) []float64 {
	const rounds = 20
	var redundant []*stepFit
	variance, spare := make([]float64, n), 0
	for k := range fits {
		if step := &fits[k]; step.e != nil && step.Samples > p {
			redundant, spare = append(redundant, step), spare+step.Samples-p
			for i, squares := range step.residual {
				variance[i] += squares
			}
		}
	}
	if spare == 0 {
		return nil
	}
	matrix.Scale(variance, 1/float64(spare))

	parts, observed, expected := make([]float64, n), make([]float64, n), make([]float64, n)
	for range rounds {
		clear(observed)
		clear(expected)
		for _, step := range redundant {
			for i, squares := range step.residual {
				total := variance[i]
				for j, a := range step.e.RawRowView(i)[:n] {
					parts[j] = a * a * variance[j]
					total += parts[j]
				}
				parts[i] += variance[i]
				for j := 0; j < n && total > 0; j++ {
					share := parts[j] / total
					observed[j] += share * squares / total
					expected[j] += share * float64(step.Samples-p)
				}
			}
		}
		for j := range variance {
			if expected[j] > 0 {
				variance[j] *= observed[j] / expected[j]
			}
		}
	}
	if !matrix.Finite(variance) {
		return nil
	}
	for i, v := range variance {
		variance[i] = math.Sqrt(v)
	}
	return variance
}

// raiseFloor allows for noise on the states. Scaling the rows makes a state that is all
// noise look well excited, so each state is judged as well as the weakest direction.
func (f *stepFit) raiseFloor(noise []float64) {
	const dominantShare = 0.5
	root, spread := math.Sqrt(float64(f.Samples)), 0.0
	for i, sigma := range noise {
		spread = math.Hypot(spread, sigma*f.weakest[i])
	}
	f.Floor = max(f.Floor, spread*root)
	for i, own := range f.ownNorms {
		if share := noise[i] * root / own; share*f.Sigma > f.Floor {
			f.Floor = share * f.Sigma
			if share > dominantShare {
				f.Signal = i
			}
		}
	}
}

// allowForBias widens a region by the most that sensor noise shrinks the fit at any step.
//
// Of the regressors' moments G = DD', the noise makes up N. Least squares then gives Ê = E(I − NG⁻¹), so the plant is
// ÊN(G − N)⁻¹ away. That holds while the signal outweighs the noise, which is while G − 2N is positive definite.
func (f *Fit) allowForBias(r *Region) {
	// With few samples, even of pure noise, a coefficient's interval is at least ±2, which contains any ordinary plant.
	const confidence, halfWidth = 0.95, 2
	fewSamples := math.Pow(r.Radius(confidence)/halfWidth, 2)
	p := f.data.States + f.data.Inputs
	moments := make([]mat.SymDense, len(f.Steps))
	for k := range moments {
		d, _ := f.data.Samples(k)
		moments[k].SymOuterK(1, d)
	}
	for k := range moments {
		all, samples := mat.NewSymDense(p, nil), 0
		for _, step := range f.pooledSteps(k) {
			all.AddSym(all, &moments[step])
			samples += f.Steps[step].Samples
		}
		noise := make([]float64, p)
		for j, sigma := range f.data.Noise {
			noise[j] = float64(samples-p) * sigma * sigma
		}
		signal := denoisedInverse(all, noise, 1)
		if denoisedInverse(all, noise, 2) == nil {
			if signal = denoisedInverse(all, noise, 0); signal == nil {
				continue // the step has no full rank, and so no region
			}
			if float64(samples-p) > fewSamples {
				r.markLostState(signal, noise)
			}
		}
		// The shift is measured in the units of Υ.
		var shift, whitened mat.Dense
		shift.Product(f.Model[k], mat.NewDiagDense(p, noise), signal)
		_ = whitened.Solve(r.Columns[k].T(), matrix.LeastNormColumns(r.Rows[k], &shift).T()) // it only warns of scaling
		r.bias = max(r.bias, mat.Norm(&whitened, 2))
	}
}

// pooledSteps lists the steps whose samples make the fit at step k.
func (f *Fit) pooledSteps(k int) (steps []int) {
	const furthest = 50
	count, reach := len(f.Steps), 0
	if f.Pooling != nil {
		reach = min(int(math.Round((f.Pooling.Span-1)/2)), furthest, (count-1)/2)
	}
	for step := k - reach; step <= k+reach; step++ {
		if f.data.Period > 0 || step >= 0 && step < count {
			steps = append(steps, (step+count)%count)
		}
	}
	return steps
}

// denoisedInverse is (G − times·N)⁻¹ for a diagonal N, or nil if that is not positive definite.
func denoisedInverse(moments *mat.SymDense, noise []float64, times float64) *mat.SymDense {
	denoised := mat.NewSymDense(len(noise), nil)
	denoised.CopySym(moments)
	for j, v := range noise {
		denoised.SetSym(j, j, denoised.At(j, j)-times*v)
	}
	var factor mat.Cholesky
	if !factor.Factorize(denoised) {
		return nil
	}
	_ = factor.InverseTo(denoised) // it only warns of scaling
	return denoised
}

// markLostState records the state in which noise has the largest share.
func (r *Region) markLostState(inverse *mat.SymDense, noise []float64) {
	shares := make([]float64, len(noise))
	for j, v := range noise {
		shares[j] = v * inverse.At(j, j)
	}
	if state := matrix.Largest(shares); !slices.Contains(r.Lost, state) {
		r.Lost = append(r.Lost, state)
	}
}
