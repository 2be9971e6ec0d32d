package linear

import "gonum.org/v1/gonum/floats"

// Point is a state with its input.
type Point struct{ X, U []float64 }

// Motion is a series of states and inputs. The zero value stays at the origin, and a single sample is an
// operating point. The last sample holds.
type Motion struct{ X, U []float64 }

// At returns the state and the input at step k, for n states and m inputs. The caller must not change them.
func (c Motion) At(k, n, m int) Point {
	sample := func(values []float64, size int) []float64 {
		if len(values) < size {
			return make([]float64, size)
		}
		at := min(k, len(values)/size-1) * size
		return values[at : at+size]
	}
	return Point{sample(c.X, n), sample(c.U, m)}
}

// Range is a closed interval.
type Range struct{ Low, High float64 }

// Clip is the value in the range that is nearest to v.
func (r Range) Clip(v float64) float64 { return min(max(v, r.Low), r.High) }

// Plus is the sum of two motions of n states and m inputs, with the second multiplied by a factor.
func (c Motion) Plus(factor float64, other Motion, n, m int) Motion {
	var sum Motion
	for k := range max(1, len(c.X)/n, len(other.X)/n) {
		sum.X = append(sum.X, floats.AddScaledTo(make([]float64, n), c.At(k, n, m).X, factor, other.At(k, n, m).X)...)
	}
	for k := range max(1, len(c.U)/m, len(other.U)/m) {
		sum.U = append(sum.U, floats.AddScaledTo(make([]float64, m), c.At(k, n, m).U, factor, other.At(k, n, m).U)...)
	}
	return sum
}

// OrOrigin gives a motion with no states, or no inputs, one sample of zeros.
func (c Motion) OrOrigin(n, m int) Motion {
	if len(c.X) < n {
		c.X = make([]float64, n)
	}
	if len(c.U) < m {
		c.U = make([]float64, m)
	}
	return c
}
