package plan

import (
	"context"
	"math"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// pivotTolerance is the share of its diagonal entry at which a pivot of G22 is rounding error.
const pivotTolerance = 1e-14

// recursion solves Newton systems: it minimises Σ γ^k (½ z'(Λ + D)z + g'z) over the motions from x(0) = 0, for a
// diagonal D. Both of its sweeps run in closed loop, so an unstable plant does not amplify rounding.
type recursion struct {
	*program
	// gains holds each K(k), and roots each upper triangular U of G22 = U'U with its diagonal inverted.
	gains, roots []float64
	// value is P(k), and g is G(k).
	value, g, product, transposed dense.Mat
	diagonal                      []float64
}

func newRecursion(q *program) *recursion {
	return &recursion{
		program:  q,
		gains:    make([]float64, q.horizon*q.inputs*q.states),
		roots:    make([]float64, q.horizon*q.inputs*q.inputs),
		diagonal: make([]float64, q.inputs),
	}
}

// gain is row i of K(k).
func (r *recursion) gain(k, i int) []float64 { return r.gains[(k*r.inputs+i)*r.states:][:r.states] }

// root is row i of U(k).
func (r *recursion) root(k, i int) []float64 { return r.roots[(k*r.inputs+i)*r.inputs:][:r.inputs] }

// factor runs the Riccati recursion with D = diag(extra). It returns the last step at which G22 is singular, or −1.
// If the context ends it stops short.
func (r *recursion) factor(ctx context.Context, extra []float64) (singular int) {
	const stepsBetweenPolls = 32
	singular = -1
	r.value.Shape(r.states, r.states).Zero()
	addWeights(&r.value, r.terminal, r.at(extra, r.horizon)[:r.states])
	for k := r.horizon - 1; k >= 0; k-- {
		if k%stepsBetweenPolls == 0 && ctx.Err() != nil {
			break
		}
		r.propagate(k)
		addWeights(&r.g, r.weightsAt(k), r.at(extra, k))
		if !r.eliminate(k) {
			singular = max(singular, k)
		}
	}
	return singular
}

func addWeights(g *dense.Mat, weights []entry, diagonal []float64) {
	data, stride := g.Data, g.Stride
	for _, e := range weights {
		data[int(e.row)*stride+int(e.column)] += e.value
	}
	for i, d := range diagonal {
		data[i*stride+i] += d
	}
}

// propagate sets G = γE'PE.
func (r *recursion) propagate(k int) {
	r.g.Shape(r.width, r.width).Zero()
	if r.full != nil {
		e := &r.full[repeating(k, len(r.full))]
		r.g.AddMulT(r.discount, e, r.product.Mul(&r.value, e))
		return
	}
	r.product.Shape(r.width, r.states).Zero()
	for _, e := range r.modelAt(k) {
		dense.Axpy(e.value, r.value.Row(int(e.row)), r.product.Row(int(e.column)))
	}
	r.transposed.TransposeOf(&r.product)
	for _, e := range r.modelAt(k) {
		dense.Axpy(r.discount*e.value, r.transposed.Row(int(e.row)), r.g.Row(int(e.column)))
	}
}

// eliminate goes from G(k) to U(k), K(k) and P(k), and reports whether G22 is positive definite.
func (r *recursion) eliminate(k int) (definite bool) {
	n, m := r.states, r.inputs
	definite = true
	for i := range m {
		r.diagonal[i] = r.g.At(n+i, n+i)
	}
	// Cholesky's method takes the rows [G21 G22] to [W U], with W = U⁻ᵀG21.
	for i := range m {
		row := r.g.Row(n + i)
		pivot := row[n+i]
		if !(pivot > pivotTolerance*r.diagonal[i]) {
			definite = false
			pivot = math.Inf(1) // the input is left as it is
		}
		inverse := 1 / math.Sqrt(pivot)
		for j := range row {
			row[j] *= inverse
		}
		for j := i + 1; j < m; j++ {
			dense.Axpy(-row[n+j], row, r.g.Row(n+j))
		}
		row[n+i] = inverse
		copy(r.root(k, i), row[n:])
	}
	r.reduceValue()
	// K = −U⁻¹W.
	for i := m - 1; i >= 0; i-- {
		gain, root := r.gain(k, i), r.root(k, i)
		for j, w := range r.g.Row(n + i)[:n] {
			gain[j] = -w * root[i]
		}
		for j := i + 1; j < m; j++ {
			dense.Axpy(-root[j]*root[i], r.gain(k, j), gain)
		}
	}
	return definite
}

// reduceValue sets P = G11 − W'W, exactly symmetric, since an unstable plant would amplify a skew part.
func (r *recursion) reduceValue() {
	n := r.states
	if n > smallModel {
		matrix.Block(&r.value, &r.g, 0, 0, n, n)
		r.value.AddMulT(-1, matrix.Block(&r.product, &r.g, n, 0, r.inputs, n), &r.product)
		dense.Axpy(1, r.transposed.TransposeOf(&r.value).Data, r.value.Data)
		r.value.Scaled(0.5, &r.value)
		return
	}
	value, stride := r.value.Data, r.value.Stride
	for i := range n {
		row := r.g.Row(i)[:i+1]
		for j := n; j < r.width; j++ {
			w := r.g.Row(j)[:len(row)]
			factor := w[i]
			for l := range row {
				row[l] -= factor * w[l]
			}
		}
		for j, v := range row {
			value[i*stride+j] = v
			value[j*stride+i] = v
		}
	}
}

// divideLower overwrites v with U(k)⁻ᵀv.
func (r *recursion) divideLower(k int, v []float64) {
	for i := range v {
		root := r.root(k, i)
		v[i] *= root[i]
		for j := i + 1; j < len(v); j++ {
			v[j] -= root[j] * v[i]
		}
	}
}

// divideUpper overwrites v with U(k)⁻¹v.
func (r *recursion) divideUpper(k int, v []float64) {
	for i := len(v) - 1; i >= 0; i-- {
		root := r.root(k, i)
		for j := i + 1; j < len(v); j++ {
			v[i] -= root[j] * v[j]
		}
		v[i] *= root[i]
	}
}

// pullBack adds γE(k)'π(k+1) to step k of g, whose next step holds π(k+1).
func (r *recursion) pullBack(k int, g []float64) {
	now, next, discount := r.at(g, k), r.at(g, k+1), r.discount
	for _, e := range r.modelAt(k) {
		now[e.column] += discount * e.value * next[e.row]
	}
}

// closeLoop passes the gradient in the inputs on to the states through K(k), and then divides it by U(k)'.
// It returns its square in the norm of G22⁻¹.
func (r *recursion) closeLoop(k int, now []float64) (square float64) {
	costate, inputs := now[:r.states], now[r.states:]
	for i, v := range inputs {
		for j, gain := range r.gain(k, i) {
			costate[j] += v * gain
		}
	}
	r.divideLower(k, inputs)
	for _, v := range inputs {
		square += v * v
	}
	return square
}

// backward overwrites the states of a gradient g with the costates. It returns the square of the Newton decrement,
// which is by how much a Newton step lowers the cost.
func (r *recursion) backward(g []float64) (decrement float64) {
	for k := r.horizon - 1; k >= 0; k-- {
		r.pullBack(k, g)
		decrement += r.powers[k] * r.closeLoop(k, r.at(g, k))
	}
	return decrement
}

// advance adds the feedback to the inputs of z(k), and adds E(k)z(k) to the next state.
func (r *recursion) advance(k int, now, next []float64) {
	for i := range r.inputs {
		sum := 0.0
		for j, gain := range r.gain(k, i) {
			sum += gain * now[j]
		}
		now[r.states+i] += sum
	}
	for _, e := range r.modelAt(k) {
		next[e.row] += e.value * now[e.column]
	}
}

// forward runs the closed loop from x(0), in a trajectory that otherwise holds only the feedforward inputs.
func (r *recursion) forward(z []float64, offsets [][]float64) {
	for k := range r.horizon {
		if len(offsets) > 0 {
			copy(r.at(z, k+1), offsets[k%len(offsets)])
		}
		r.advance(k, r.at(z, k), r.at(z, k+1))
	}
}

// solve sets step to the Newton step for the gradient g, which it destroys.
func (r *recursion) solve(step, g []float64) {
	r.backward(g)
	clear(step)
	for k := range r.horizon {
		now := r.at(step, k)
		inputs := now[r.states:]
		copy(inputs, r.at(g, k)[r.states:])
		matrix.Scale(inputs, -1)
		r.divideUpper(k, inputs)
		r.advance(k, now, r.at(step, k+1))
	}
}
