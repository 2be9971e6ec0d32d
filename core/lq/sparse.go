package lq

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// settledValue is the relative change in P(k) below which the recursion of a time-invariant problem has
// reached its fixed point, to rounding.
const settledValue = 1e-14

// SparseRiccati is [Riccati] for a large model that is mostly zeros, as one with a history is. A step takes time
// in proportion to p times the entries that are not zero. The design keeps no Q-function, and is checked on a
// random state at each step. It is [Inaccurate] where the plain recursion loses too many digits.
func SparseRiccati(ctx context.Context, model Model, cost Cost) (*Design, error) {
	if err := validateModel(model, cost); err != nil {
		return nil, err
	}
	n, _ := cost.Dims()
	d := &Design{Gains: make([]*mat.Dense, cost.Horizon)}
	s := sparseStep{cost: cost, random: rand.New(rand.NewPCG(1, 2))}
	matrix.LoadSym(&s.value, cost.Terminal)
	invariant, settled := len(model) == 1 && len(cost.Stage) == 1, false
	for k := cost.Horizon - 1; k >= 0; k-- {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if settled {
			d.Gains[k] = mat.DenseCopyOf(d.Gains[k+1])
			continue
		}
		if k == cost.Horizon-1 || !invariant {
			s.read(model.At(k), cost.At(k))
		}
		if !s.backUp(n) {
			return &Design{Status: Inaccurate, Check: Check{unusable, unusable, unusable, unusable}}, nil
		}
		d.Gains[k] = matrix.ToDense(matrix.Block(&s.scratch, &s.policy, n, 0, s.g.Rows-n, n))
		settled = s.probe(&d.Check) < settledValue && invariant
	}
	d.Value, d.Status = matrix.ToSym(&s.value), Inaccurate
	if d.Check.Worst() <= CheckTolerance {
		d.Status = Optimal
	}
	return d, nil
}

// entry is one of a matrix that is not zero.
type entry struct {
	row, column int
	value       float64
}

func entriesOf(dst []entry, a mat.Matrix, factor float64) []entry {
	rows, columns := a.Dims()
	for i := range rows {
		for j := range columns {
			if v := a.At(i, j); v != 0 {
				dst = append(dst, entry{i, j, factor * v})
			}
		}
	}
	return dst
}

// sparseStep is one step of the recursion.
type sparseStep struct {
	cost   Cost
	random *rand.Rand
	factor dense.Mat
	// model holds √γ E(k), and weights Λ(k).
	model, weights []entry
	// value is P(k) and later P(k+1).
	value, later, g, policy, scratch, turned dense.Mat
}

func (s *sparseStep) read(e *mat.Dense, weights *mat.SymDense) {
	s.model = entriesOf(s.model[:0], e, math.Sqrt(s.cost.Discount))
	s.weights = entriesOf(s.weights[:0], weights, 1)
}

// backUp goes from P(k+1) to G(k), K(k) and P(k), and reports whether G22 is positive definite.
func (s *sparseStep) backUp(n int) bool {
	_, m := s.cost.Dims()
	s.value, s.later = s.later, s.value
	s.scratch.Shape(n+m, n).Zero()
	for _, e := range s.model {
		dense.Axpy(e.value, s.later.Row(e.row), s.scratch.Row(e.column))
	}
	s.turned.TransposeOf(&s.scratch)
	s.g.Shape(n+m, n+m).Zero()
	for _, e := range s.model {
		dense.Axpy(e.value, s.turned.Row(e.row), s.g.Row(e.column))
	}
	for _, e := range s.weights {
		s.g.Add(e.row, e.column, e.value)
	}
	if !matrix.Minimiser(&s.policy, &s.g, &s.factor, n) {
		return false
	}
	// P = G11 + G12·K, made exactly symmetric, since an unstable plant would amplify a skew part.
	matrix.Block(&s.value, &s.g, 0, 0, n, n)
	for i := range n {
		row := s.value.Row(i)
		for j := range m {
			dense.Axpy(s.g.At(n+j, i), s.policy.Row(n+j), row)
		}
	}
	s.turned.TransposeOf(&s.value)
	for i := range n {
		copy(s.value.Row(i)[i:], s.turned.Row(i)[i:])
	}
	return matrix.Finite(s.policy.Data[n*s.policy.Stride:])
}

// probe tests the step on a random state x, with u = Kx. Half the gradient of the cost in [x; u] is
// Λ[x; u] + γE'P(k+1)x(k+1), which must be [P(k)x; 0]. It returns the relative change from P(k+1)x to P(k)x.
func (s *sparseStep) probe(check *Check) (change float64) {
	n, p := s.value.Rows, s.g.Rows
	work := make([]float64, 3*p+2*n)
	scales, point, gradient, next, costate := work[:p], work[p:2*p], work[2*p:3*p], work[3*p:3*p+n], work[3*p+n:]
	for i := range scales {
		scales[i] = math.Sqrt(max(s.g.At(i, i), 0))
		if i < n && scales[i] > 0 {
			point[i] = s.random.NormFloat64() / scales[i]
		}
	}
	size := math.Sqrt(float64(n))
	for i := n; i < p; i++ {
		point[i] = dense.Dot(s.policy.Row(i), point[:n])
	}
	for _, e := range s.model {
		next[e.row] += e.value * point[e.column]
	}
	for i := range costate {
		costate[i] = dense.Dot(s.later.Row(i), next)
	}
	for _, e := range s.model {
		gradient[e.column] += e.value * costate[e.row]
	}
	for _, e := range s.weights {
		gradient[e.row] += e.value * point[e.column]
	}
	for i, scale := range scales {
		switch {
		case i >= n:
			check.Gains = max(check.Gains, math.Abs(gradient[i])/scale/size)
		case scale > 0:
			own := dense.Dot(s.value.Row(i), point[:n])
			check.QFunction = max(check.QFunction, math.Abs(gradient[i]-own)/scale/size)
			change = max(change, math.Abs(dense.Dot(s.later.Row(i), point[:n])-own)/scale/size)
		}
	}
	// Bellman's inequality holds with equality, so its residual bounds both of these.
	check.Feasibility, check.Complementarity = check.QFunction, check.QFunction
	return change
}
