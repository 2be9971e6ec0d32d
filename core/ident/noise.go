package ident

import (
	"math"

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

	parts, seen, expected := make([]float64, n), make([]float64, n), make([]float64, n)
	for range rounds {
		clear(seen)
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
					seen[j] += share * squares / total
					expected[j] += share * float64(step.Samples-p)
				}
			}
		}
		for j := range variance {
			if expected[j] > 0 {
				variance[j] *= seen[j] / expected[j]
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
	const mostly = 0.5
	root, spread := math.Sqrt(float64(f.Samples)), 0.0
	for i, sigma := range noise {
		spread = math.Hypot(spread, sigma*f.weakest[i])
	}
	f.Floor = max(f.Floor, spread*root)
	for i, own := range f.own {
		if share := noise[i] * root / own; share*f.Sigma > f.Floor {
			f.Floor = share * f.Sigma
			if share > mostly {
				f.Signal = i
			}
		}
	}
}
