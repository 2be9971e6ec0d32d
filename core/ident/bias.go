package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/matrix"
)

// allowForBias widens a region by the most that sensor noise shrinks the fit at any step.
//
// Of the regressors' moments G = DD', the noise makes up N. Least squares then gives Ê = E(I − NG⁻¹), so the plant is
// ÊN(G − N)⁻¹ away. That holds while the signal outweighs the noise, which is while G − 2N is positive definite.
func (f *Fit) allowForBias(r *Region) {
	// From few samples of mere noise, a coefficient's interval is still ±2 or wider, which holds any ordinary plant.
	const confidence, halfWidth = 0.95, 2
	few := math.Pow(r.Radius(confidence)/halfWidth, 2)
	p := f.data.States + f.data.Inputs
	moments := make([]mat.SymDense, len(f.Steps))
	for k := range moments {
		d, _ := f.data.Samples(k)
		moments[k].SymOuterK(1, d)
	}
	for k := range moments {
		all, samples := mat.NewSymDense(p, nil), 0
		for _, step := range f.stepsBehind(k) {
			all.AddSym(all, &moments[step])
			samples += f.Steps[step].Samples
		}
		noise := make([]float64, p)
		for j, sigma := range f.data.Noise {
			noise[j] = float64(samples-p) * sigma * sigma
		}
		signal := inverseLess(all, noise, 1)
		if inverseLess(all, noise, 2) == nil {
			if signal = inverseLess(all, noise, 0); signal == nil {
				continue // the step has no full rank, and so no region
			}
			if float64(samples-p) > few {
				r.lose(signal, noise)
			}
		}
		// The shift is measured in the units of Υ.
		var shift, whitened mat.Dense
		shift.Product(f.Model[k], mat.NewDiagDense(p, noise), signal)
		_ = whitened.Solve(r.Columns[k].T(), matrix.LeastNormColumns(r.Rows[k], &shift).T()) // it only warns of scaling
		r.bias = max(r.bias, mat.Norm(&whitened, 2))
	}
}

// stepsBehind lists the steps whose samples make the fit at step k.
func (f *Fit) stepsBehind(k int) (steps []int) {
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

// inverseLess is (G − times·N)⁻¹ for a diagonal N, or nil if that is not positive definite.
func inverseLess(moments *mat.SymDense, noise []float64, times float64) *mat.SymDense {
	less := mat.NewSymDense(len(noise), nil)
	less.CopySym(moments)
	for j, v := range noise {
		less.SetSym(j, j, less.At(j, j)-times*v)
	}
	var factor mat.Cholesky
	if !factor.Factorize(less) {
		return nil
	}
	_ = factor.InverseTo(less) // it only warns of scaling
	return less
}

// lose records the state in which noise has the largest share.
func (r *Region) lose(inverse *mat.SymDense, noise []float64) {
	shares := make([]float64, len(noise))
	for j, v := range noise {
		shares[j] = v * inverse.At(j, j)
	}
	if state := matrix.Largest(shares); !slices.Contains(r.Lost, state) {
		r.Lost = append(r.Lost, state)
	}
}
