package robust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// checked makes a design of a bound, whose distance from the best one is at most the gap.
func (s *setting) checked(b *bound, gap float64) *Design {
	d := &lq.Design{Status: lq.Inaccurate, Value: matrix.ToSym(&b.steps[0].value)}
	d.Gains = s.gains(b)
	for k := range b.steps {
		d.QFunction = append(d.QFunction, matrix.ToSym(&b.steps[k].g))
	}
	design := s.withBound(d)
	design.Objective = b.objective
	d.Check = lq.Check{Feasibility: s.violation(d, b.multiplier), Complementarity: gap}
	if !(d.Check.Feasibility <= lq.CheckTolerance) {
		d.Status, design.Bound = lq.NotConverged, math.Inf(1)
	} else if gap <= lq.CheckTolerance {
		d.Status = lq.Optimal
	}
	return design
}

func (s *setting) gains(b *bound) (gains []*mat.Dense) {
	var gain dense.Mat
	for k := range b.steps {
		gains = append(gains, matrix.ToDense(matrix.Block(&gain, &b.steps[k].policy, s.n, 0, s.m, s.n)))
	}
	return gains
}

// violation checks a design's bound from its gains, its values and the multipliers alone. With z = [I; K]x, the bound
// holds if at every step, and for all x and w,
//
//	z'Λz + γ(Êz + Sw)'P(k+1)(Êz + Sw) + γλ(‖Tz‖² − ‖w‖²) ≤ x'P(k)x
//
// since every plant in the region has ‖w‖ ≤ ‖Tz‖. It returns the largest eigenvalue of the left side less the right,
// in units that make the diagonals of P(k) and γλI ones.
func (s *setting) violation(d *lq.Design, multiplier func(k int) float64) float64 {
	const negligible = 1e-16
	n, discount := s.n, s.Cost.Discount
	policies, values := s.valuesOf(d)
	worst := 0.0
	var z, next, reach, form, scratch dense.Mat
	var eigen dense.Eigen
	for k := range d.Gains {
		st, before, penalty := &s.stages[k], values[k], discount*multiplier(k)
		size := n + st.rows.Cols
		z.Shape(n+s.m, size).Zero()
		for i := range z.Rows {
			copy(z.Row(i), policies[k].Row(i))
		}
		next.Mul(&st.model, &z)
		for i := range n {
			dense.Axpy(s.radius, st.rows.Row(i), next.Row(i)[n:])
		}
		reach.Mul(&st.columns, &z)
		form.MulT(&z, scratch.Mul(&st.cost, &z))
		form.AddMulT(discount, &next, scratch.Mul(values[k+1], &next))
		form.AddMulT(penalty, &reach, &reach)

		units := slices.Repeat([]float64{penalty}, size)
		floor := max(negligible*slices.Max(before.Data), math.SmallestNonzeroFloat64)
		for i := range size {
			if i < n {
				dense.Axpy(-1, before.Row(i), form.Row(i)[:n])
				units[i] = max(before.At(i, i), floor)
			} else {
				form.Add(i, i, -penalty)
			}
		}
		for i := range size {
			for j := range size {
				form.Row(i)[j] /= math.Sqrt(units[i]) * math.Sqrt(units[j])
			}
		}
		if !matrix.Finite(form.Data) || !eigen.Factor(&form, false) {
			return math.Inf(1)
		}
		worst = max(worst, slices.Max(eigen.Values))
	}
	return worst
}

// valuesOf gives [I; K(k)] at each step, and P(k) up to the step after the last.
func (s *setting) valuesOf(d *lq.Design) (policies, values []*dense.Mat) {
	var g, scratch dense.Mat
	for k, gain := range d.Gains {
		policy := matrix.Load(new(dense.Mat), matrix.Identity(s.n+s.m, s.n))
		for i := range s.m {
			copy(policy.Row(s.n+i), gain.RawRowView(i))
		}
		policies = append(policies, policy)
		values = append(values, new(dense.Mat).MulT(policy, scratch.Mul(matrix.LoadSym(&g, d.QFunction[k]), policy)))
	}
	values[0] = matrix.LoadSym(new(dense.Mat), d.Value)
	if s.Steady {
		return policies, append(values, values[0])
	}
	return policies, append(values, matrix.LoadSym(new(dense.Mat), s.Cost.Terminal))
}
