package lq

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/matrix"
)

// Cost is the quadratic cost over a horizon.
type Cost struct {
	Horizon int
	// Discount is γ, in (0, 1].
	Discount float64
	// Stage holds Λ(k) = [Q S; S' R], positive semidefinite. It repeats, so one matrix
	// serves for constant weights.
	Stage []*mat.SymDense
	// Terminal is Qf.
	Terminal *mat.SymDense
}

// At returns Λ(k).
func (c Cost) At(k int) *mat.SymDense { return c.Stage[k%len(c.Stage)] }

// Dims returns the numbers of states and inputs.
func (c Cost) Dims() (states, inputs int) {
	n := c.Terminal.SymmetricDim()
	return n, c.Stage[0].SymmetricDim() - n
}

// Validate checks the sizes and the discount, and that the weights are positive semidefinite.
func (c Cost) Validate() error {
	if c.Horizon < 1 || !(c.Discount > 0 && c.Discount <= 1) {
		return invalid("the horizon must be at least 1, and the discount above 0 and at most 1")
	}
	if len(c.Stage) == 0 || c.Terminal == nil || slices.Contains(c.Stage, nil) {
		return invalid("the cost needs stage and terminal weights")
	}
	n, m := c.Dims()
	var r matrix.Rooter
	if n < 1 || !r.Factor(c.Terminal) {
		return invalid("Qf is not positive semidefinite")
	}
	for k, stage := range c.Stage {
		if m < 1 || stage.SymmetricDim() != n+m {
			return invalid(fmt.Sprintf("the weight at k = %d does not fit %d states and at least one input", k, n))
		}
		if !r.Factor(stage) {
			return invalid(fmt.Sprintf("[Q S; S' R] is not positive semidefinite at k = %d", k))
		}
	}
	return nil
}

// Weight accepts a square matrix that is symmetric and positive semidefinite up to
// rounding. Its error completes a sentence that begins with the weight's name.
func Weight(a *mat.Dense) (*mat.SymDense, error) {
	n, cols := a.Dims()
	if n != cols || !matrix.Finite(a.RawMatrix().Data) {
		return nil, invalid("is not a square matrix of finite numbers")
	}
	w := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			upper, lower := a.At(i, j), a.At(j, i)
			size := max(math.Abs(upper), math.Sqrt(math.Abs(a.At(i, i)))*math.Sqrt(math.Abs(a.At(j, j))))
			if math.Abs(upper-lower) > matrix.RoundingSlack*size {
				return nil, invalid(fmt.Sprintf("is not symmetric: entry (%d,%d) is %v but entry (%d,%d) is %v", i+1,
					j+1, upper, j+1, i+1, lower))
			}
			w.SetSym(i, j, upper/2+lower/2)
		}
	}
	var r matrix.Rooter
	if !r.Factor(w) {
		var eigen mat.EigenSym
		if !eigen.Factorize(w, false) {
			return nil, invalid("is not positive semidefinite")
		}
		return nil, invalid(fmt.Sprintf("is not positive semidefinite: it has the eigenvalue %.6g",
			eigen.Values(nil)[0]))
	}
	return w, nil
}

// Quadratic adds up the terms of v'Wv whose later index lies in [from, to).
func Quadratic(w *mat.SymDense, v []float64, from, to int) float64 {
	raw, sum := w.RawSymmetric(), 0.0
	for j := from; j < to; j++ {
		column := raw.Data[j*raw.Stride+j] * v[j]
		for i := range j {
			column += 2 * raw.Data[i*raw.Stride+j] * v[i]
		}
		sum += column * v[j]
	}
	return sum
}

// WithHistory is the same cost on the state of an [ident.Layout] with h past samples, which cost nothing.
func (c Cost) WithHistory(h int) Cost {
	n, m := c.Dims()
	return c.Widened(h * (n + m))
}

// Widened is the same cost for a state with so many more entries at its end, which cost nothing.
func (c Cost) Widened(extra int) Cost {
	if extra == 0 {
		return c
	}
	n, _ := c.Dims()
	moved := func(i int) int {
		if i < n {
			return i
		}
		return i + extra
	}
	widen := func(w *mat.SymDense) *mat.SymDense {
		wide := mat.NewSymDense(w.SymmetricDim()+extra, nil)
		for i := range w.SymmetricDim() {
			for j := range i + 1 {
				wide.SetSym(moved(i), moved(j), w.At(i, j))
			}
		}
		return wide
	}
	wide := Cost{Horizon: c.Horizon, Discount: c.Discount, Terminal: widen(c.Terminal)}
	for _, stage := range c.Stage {
		wide.Stage = append(wide.Stage, widen(stage))
	}
	return wide
}

// WithSums appends to a model's state the running sum of each of the given states: s(k+1) = s(k) + x(k).
func WithSums(model Model, integrated []int) Model {
	if len(integrated) == 0 {
		return model
	}
	n, m := model.Dims()
	size := n + len(integrated)
	wide := make(Model, len(model))
	for k, e := range model {
		wide[k] = mat.NewDense(size, size+m, nil)
		for i := range n {
			copy(wide[k].RawRowView(i), e.RawRowView(i)[:n])
			copy(wide[k].RawRowView(i)[size:], e.RawRowView(i)[n:])
		}
		for at, state := range integrated {
			wide[k].Set(n+at, state, 1)
			wide[k].Set(n+at, n+at, 1)
		}
	}
	return wide
}

// WithSums is the cost for a model from [WithSums], with a weight on each sum.
func (c Cost) WithSums(weights []float64) Cost {
	n, _ := c.Dims()
	wide := c.Widened(len(weights))
	for at, weight := range weights {
		for _, stage := range append(wide.Stage, wide.Terminal) {
			stage.SetSym(n+at, n+at, weight)
		}
	}
	return wide
}
