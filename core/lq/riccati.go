package lq

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

const (
	// singularPivot is the relative size of a pivot's root below which G22 counts as singular.
	singularPivot = 1e-7
	// cancellation is the least share of its terms' size that a scale may have.
	cancellation = 1e-5
)

// Riccati designs by the backward Riccati recursion, in O(N p³). Given a [Fit]'s model it
// is a data-driven method, with the same answer as [SolveData].
func Riccati(ctx context.Context, model Model, cost Cost) (*Design, error) {
	ref, err := newReference(ctx, model, cost)
	if err != nil {
		return nil, err
	}
	ref.judge(ref.Design, true)
	return ref.Design, ctx.Err()
}

// reference is the Riccati solution of a problem, which scales the semidefinite program
// and checks its answer.
type reference struct {
	*Design
	model Model
	cost  Cost
	// cancelled cuts a check short. Its caller then returns the context's error.
	cancelled func() bool
	// scales[k] is about the root of G(k)'s diagonal, and never zero.
	scales [][]float64
	// cyclic says that the horizon is a period, after which step 0 comes again. The cost's terminal weight is
	// then the estimate of P(0), and valueError its scaled error, by a step of Newton's method.
	cyclic     bool
	valueError float64
	// decaySteps is, for a cycle, about how long the optimal loop takes to halve every state.
	decaySteps float64
}

// following returns the step after k, and whether there is one.
func (r *reference) following(k int) (int, bool) {
	return (k + 1) % r.cost.Horizon, r.cyclic || k+1 < r.cost.Horizon
}

// newReference solves a problem with a finite horizon.
func newReference(ctx context.Context, model Model, cost Cost) (*reference, error) {
	if err := validateModel(model, cost); err != nil {
		return nil, err
	}
	return recurse(ctx, model, cost, false)
}

// recurse runs the recursion in square-root form. With the inputs ordered first,
// triangulating [√γ E'P^½ | Λ^½] gives G = LL' with P^½ as L's last block, so nothing is
// ever subtracted and P stays semidefinite.
func recurse(ctx context.Context, model Model, cost Cost, cyclic bool) (*reference, error) {
	n, m := cost.Dims()
	p, steps := n+m, cost.Horizon
	cancelled := func() bool { return ctx.Err() != nil }
	ref := &reference{model: model, cost: cost, cancelled: cancelled, scales: make([][]float64, steps), Design: &Design{
		Gains: make([]*mat.Dense, steps), QFunction: make([]*mat.SymDense, steps),
	}}
	ref.cyclic = cyclic
	var (
		roots                 matrix.Rooter
		valueRoot, e, pe, a   dense.Mat
		weight, inputs, gains dense.Mat
	)
	roots.Factor(cost.Terminal)
	valueRoot.CopyOf(&roots.Root)
	after := append([]float64(nil), roots.Diagonal...)
	for k := steps - 1; k >= 0; k-- {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		roots.Factor(cost.At(k))
		matrix.Scale(matrix.Load(&e, model.At(k)).Data, math.Sqrt(cost.Discount))
		pe.Mul(&valueRoot, &e)
		matrix.LoadSym(&weight, cost.At(k))
		definite := matrix.Block(&inputs, &weight, n, n, m, m).Cholesky() && wellPivoted(&inputs, roots.Diagonal[n:])
		weight.AddMulT(1, &pe, &pe)
		if !matrix.Finite(weight.Data) {
			return nil, invalid(fmt.Sprintf("the cost-to-go overflows at k = %d: "+
				"an unstable mode is out of the inputs' reach, or the weights are huge; "+
				"shorten the horizon or lower the discount", k))
		}
		ref.QFunction[k] = matrix.ToSym(&weight)

		a.Shape(p, p+n).Zero()
		for j := range p {
			row := a.Row((j + m) % p)
			for i := range n {
				row[i] = pe.At(i, j)
			}
			for i := range p {
				row[n+i] = roots.Root.At(i, j)
			}
		}
		leadWithLargest(&a, m)
		a.Triangulate(p)

		gross := grossSizes(&e, roots.Diagonal, after)
		for i := range m {
			if pivot := math.Abs(a.At(i, i)); pivot == 0 || !definite && pivot <= singularPivot*gross[n+i] {
				return nil, invalid(fmt.Sprintf("the optimum is not unique: "+
					"R is singular at k = %d, and an input that it leaves free does not change the later cost "+
					"either; make R positive definite, or weight more states", k))
			}
		}
		matrix.Block(&gains, &a, m, 0, n, m)
		for i := range n {
			a.DivideLower(gains.Row(i))
			for j, v := range gains.Row(i) {
				gains.Set(i, j, 0-v) // never −0
			}
		}
		ref.Gains[k] = matrix.ToDense(inputs.TransposeOf(&gains))
		valueRoot.TransposeOf(matrix.Block(&e, &a, m, m, n, n))

		// Where G's diagonal is what cancellation left over, its size is no guide.
		for j, size := range gross {
			gross[j] = max(math.Sqrt(max(weight.At(j, j), 0)), cancellation*size)
		}
		ref.scales[k], after = gross, gross[:n]
	}
	ref.Value = matrix.ToSym(weight.MulT(&valueRoot, &valueRoot))
	ref.fillScales()
	return ref, nil
}

// leadWithLargest brings forward, for each of the first rows in turn, the column of its
// largest entry. Reflections that pivot on a small entry wipe out what the small ones hold,
// which is R when control is cheap, and the plant when it is dear.
func leadWithLargest(a *dense.Mat, rows int) {
	for i := range rows {
		j := i + matrix.Largest(a.Row(i)[i:])
		for r := 0; r < a.Rows && j != i; r++ {
			row := a.Row(r)
			row[i], row[j] = row[j], row[i]
		}
	}
}

// wellPivoted reports whether a Cholesky factor's pivots stand clear of rounding.
func wellPivoted(u *dense.Mat, diagonal []float64) bool {
	for i, d := range diagonal {
		if u.At(i, i) < singularPivot*d {
			return false
		}
	}
	return true
}

// grossSizes is the root of G's diagonal as it would be if no terms cancelled.
func grossSizes(e *dense.Mat, stage, after []float64) []float64 {
	sizes := append([]float64(nil), stage...)
	for i, s := range after {
		for j, v := range e.Row(i) {
			sizes[j] = max(sizes[j], math.Abs(v*s))
		}
	}
	return sizes
}

// boundedScales are the scales, raised where a signal moves the next states by much more than
// it costs: a cheap input that drives them along a direction of no value. They keep the
// scaled E(k) moderate, and leave such a signal's part of G(k) to a later pass.
func (r *reference) boundedScales() [][]float64 {
	const most = 100
	n, _ := r.cost.Dims()
	bounded := slices.Clone(r.scales)
	for k := range bounded {
		next, ok := r.following(k)
		if !ok {
			break
		}
		bounded[k] = slices.Clone(bounded[k])
		for i, after := range r.scales[next][:n] {
			for j, v := range r.model.At(k).RawRowView(i) {
				bounded[k][j] = max(bounded[k][j], math.Sqrt(r.cost.Discount)*math.Abs(v)*after/most)
			}
		}
	}
	return bounded
}

// fillScales gives a state that costs nothing the scale at which the step before moves it
// by about one.
func (r *reference) fillScales() {
	const least = 1e-150
	for k, scales := range r.scales {
		for i, s := range scales {
			if s > least {
				continue
			}
			scales[i] = 1
			if n, _ := r.cost.Dims(); k == 0 && !r.cyclic || i >= n {
				continue
			}
			moved := 0.0
			before := (k + len(r.scales) - 1) % len(r.scales)
			for j, v := range r.model.At(before).RawRowView(i) {
				// Round a cycle, the step before may itself have scales still to fill.
				if scale := r.scales[before][j]; scale >= least && (before != k || j != i) {
					moved = max(moved, math.Abs(v)/scale)
				}
			}
			if moved > least {
				scales[i] = max(1/moved, least)
			}
		}
	}
}
