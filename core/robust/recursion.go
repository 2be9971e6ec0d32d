package robust

import (
	"context"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// bound is the recursion for some multipliers: gains, and value functions that bound their cost.
type bound struct {
	radius float64
	steps  []step
	// terminal is the value after the last step.
	terminal dense.Mat
	// objective is trace(X·P(0)). slack is the share of it that better multipliers could gain, as far as known.
	objective, slack float64
	// bracketed says that the slack is proved, by worse multipliers on either side.
	bracketed bool
}

func (b *bound) multiplier(k int) float64 { return b.steps[k].multiplier }

// step is one step of the recursion.
type step struct {
	multiplier float64
	// policy is [I; K]. worst is Ê plus the adversary's move, so that x(k+1) = worst·[x; u].
	g, policy, value, worst dense.Mat
	// moments is the second moment of [x; u] against that adversary, divided by importance.
	moments    dense.Mat
	importance float64
}

// uncertaintyTerms is what the region can do to a value function P: the eigenvalues of S'PS, and in their directions
// the rows of S' and of S'PÊ.
type uncertaintyTerms struct {
	eigen       dense.Eigen
	moves, pull dense.Mat
	// sp and pe are S'P and PÊ.
	rows, sp, pe, scratch dense.Mat
}

func (e *uncertaintyTerms) read(st *stage, radius float64, later *dense.Mat) bool {
	e.rows.Scaled(radius, &st.rows)
	e.sp.MulT(&e.rows, later)
	e.pe.Mul(later, &st.model)
	if !matrix.Finite(e.sp.Data) || !e.eigen.Factor(e.scratch.Mul(&e.sp, &e.rows), true) {
		return false
	}
	e.pull.Mul(&e.eigen.Vectors, e.scratch.Mul(&e.sp, &st.model))
	e.moves.Mul(&e.eigen.Vectors, e.scratch.TransposeOf(&e.rows))
	return true
}

// best is the multiplier that adds least to the cost of a signal with the given second moments. The addition is
// λa + Σ b(i)/(λ − d(i)). It also returns how much less that is than for another multiplier.
func (e *uncertaintyTerms) best(st *stage, moments *dense.Mat, other float64) (multiplier, gain float64) {
	// A multiplier nearer than clearance to an eigenvalue would cost the recursion its digits.
	const iterations, clearance, settled = 30, 1e-5, 1e-10
	a := max(dense.Dot(e.scratch.Mul(&st.columns, moments).Data, st.columns.Data), math.SmallestNonzeroFloat64)
	e.scratch.Mul(&e.pull, moments)
	b, d := make([]float64, e.pull.Rows), e.eigen.Values
	for i := range b {
		b[i] = max(0, dense.Dot(e.scratch.Row(i), e.pull.Row(i)))
	}
	// A value of zero, as after a last step with no terminal weight, needs no multiplier. It must have a reciprocal.
	const least = 1e-100
	multiplier = max(slices.Max(d)*(1+clearance), least)
	for i := range b {
		multiplier = max(multiplier, d[i]+math.Sqrt(b[i]/a))
	}
	// Newton's method on 1/√(Σ b/(λ − d)²) = 1/√a, which is concave, rises to the root.
	for range iterations {
		var sum, slope float64
		for i := range b {
			sum += b[i] / (multiplier - d[i]) / (multiplier - d[i])
			slope += b[i] / (multiplier - d[i]) / (multiplier - d[i]) / (multiplier - d[i])
		}
		move := sum / slope * (math.Sqrt(sum/a) - 1)
		if !(move > settled*multiplier) {
			break
		}
		multiplier += move
	}
	gain = a * (other - multiplier)
	for i := range b {
		gain += b[i]/(other-d[i]) - b[i]/(multiplier-d[i])
	}
	return multiplier, gain
}

// dampedStep goes part of the way from one multiplier to the best, since all steps move at once. Near an eigenvalue the
// value is steep in the multiplier, so the way is measured from there.
func (e *uncertaintyTerms) dampedStep(from, best float64) float64 {
	const share = 0.6
	pole := slices.Max(e.eigen.Values)
	if !(from > pole) {
		return best
	}
	return pole + math.Pow(from-pole, 1-share)*math.Pow(best-pole, share)
}

// riccatiStep fills in a step for its multiplier. It fails if that is too small, or the gain is not unique.
func (s *setting) riccatiStep(at *step, st *stage, e *uncertaintyTerms) bool {
	n, p, discount := s.n, s.n+s.m, s.Cost.Discount
	if !(at.multiplier > slices.Max(e.eigen.Values)) {
		return false
	}
	adversary := e.scratch.CopyOf(&e.pull)
	for i, d := range e.eigen.Values {
		matrix.Scale(adversary.Row(i), 1/(at.multiplier-d))
	}
	at.worst.CopyOf(&st.model).AddMulT(1, &e.moves, adversary)
	g := at.g.CopyOf(&st.cost)
	g.AddMulT(discount, &st.model, &e.pe)
	g.AddMulT(discount, &e.pull, adversary)
	g.AddMulT(discount*at.multiplier, &st.columns, &st.columns)
	if !matrix.Finite(g.Data) || !matrix.Minimiser(&at.policy, g, &e.scratch, n) {
		return false
	}
	at.value.MulT(&at.policy, e.scratch.Mul(g, &at.policy))
	for i := range p {
		for j := range i {
			g.Set(i, j, g.At(j, i))
			if i < n {
				at.value.Set(i, j, at.value.At(j, i))
			}
		}
	}
	return true
}

// sweep runs the recursion from the end. Choose gives each step's multiplier, or 0 to leave it to the step's moments.
func (s *setting) sweep(b *bound, choose func(k int) float64) bool {
	var e uncertaintyTerms
	b.objective = math.Inf(1)
	later, gain := &b.terminal, 0.0
	for k := len(b.steps) - 1; k >= 0; k-- {
		at, st := &b.steps[k], &s.stages[k%len(s.stages)]
		if !e.read(st, b.radius, later) {
			return false
		}
		if chosen := choose(k); chosen > 0 {
			// The best multiplier may be the largest eigenvalue itself, where the recursion divides by zero.
			const clearance = 1e-7
			at.multiplier = max(chosen, slices.Max(e.eigen.Values)*(1+clearance))
		} else {
			best, better := e.best(st, &at.moments, at.multiplier)
			gain += at.importance * s.Cost.Discount * math.Abs(better)
			at.multiplier = e.dampedStep(at.multiplier, best)
		}
		if !s.riccatiStep(at, st, &e) {
			return false
		}
		later = &at.value
	}
	b.objective = dense.Dot(s.weight.Data, later.Data)
	b.slack = gain / b.objective
	return true
}

// propagateMoments takes the objective's weight forward through the closed loop against the adversary. Where that has
// faded, the weight itself takes its place, so that each multiplier has something to go by.
func (s *setting) propagateMoments(b *bound) {
	const trace = 1e-9
	var state, t1, t2 dense.Mat
	state.CopyOf(&s.weight)
	importance := 1.0
	for k := range b.steps {
		at := &b.steps[k]
		size := dense.Dot(state.Data, at.value.Data)
		if size > 0 {
			matrix.Scale(state.Data, 1/size)
		}
		importance *= size
		dense.Axpy(min(1, trace*b.objective/importance), s.weight.Data, state.Data)
		at.importance = importance
		at.moments.Mul(&at.policy, t1.Mul(&state, t2.TransposeOf(&at.policy)))
		state.Mul(&at.worst, t1.Mul(&at.moments, t2.TransposeOf(&at.worst)))
		importance *= s.Cost.Discount
	}
}

// Coordinate descent makes so many sweeps to give the program its units, and at most so many to stand in for it.
const guideSweeps, thoroughSweeps = 3, 40

// coordinateDescent finds multipliers one step at a time, each for the closed loop of the sweep before. In steady state
// it works on some periods that end in the nominal value. It returns nil if the bound is useless.
func (s *setting) coordinateDescent(ctx context.Context, radius float64, sweeps int) *bound {
	const settlingSteps, settled = 60, lq.CheckTolerance / 100
	steps, terminal := len(s.stages), s.Cost.Terminal
	if s.Steady {
		steps, terminal = (settlingSteps/steps+1)*steps, s.nominal.Value
	}
	b := &bound{radius: radius, steps: make([]step, steps)}
	matrix.LoadSym(&b.terminal, terminal)
	for k := range b.steps {
		// At first every signal is taken to be as large as its nominal cost allows.
		g, moments := s.nominal.QFunction[k%len(s.stages)], b.steps[k].moments.Shape(s.n+s.m, s.n+s.m).Zero()
		for i := range moments.Rows {
			if g.At(i, i) > 0 && s.stages[k%len(s.stages)].cost.At(i, i) > 0 || i >= s.n {
				moments.Set(i, i, 1/g.At(i, i))
			}
		}
	}
	best, least := make([]float64, steps), math.Inf(1)
	slack := 0.0
	for sweep := 0; sweep < sweeps && ctx.Err() == nil && s.sweep(b, func(int) float64 { return 0 }); sweep++ {
		if b.objective < least {
			least, slack = b.objective, b.slack
			for k := range best {
				best[k] = b.steps[k].multiplier
			}
		}
		if sweep > 0 && b.slack < settled {
			break
		}
		s.propagateMoments(b)
	}
	if !(least <= Useless) || least != b.objective && !s.sweep(b, func(k int) float64 { return best[k] }) {
		return nil
	}
	b.slack = slack
	return b
}

// guide is a bound for the radius, or for a smaller one if descent finds none, which gives the program its units.
func (s *setting) guide(ctx context.Context) *bound {
	const tries = 14
	for try := range tries {
		if b := s.coordinateDescent(ctx, math.Ldexp(s.radius, -try), guideSweeps); b != nil {
			if period := len(s.stages); s.Steady {
				b.steps, b.terminal = b.steps[:period], b.steps[0].value
			}
			return b
		}
	}
	return nil
}
