// Package robust designs gains with a bound on their cost that holds for every plant in a region about a fit.
//
// The plants are E(k) = Ê(k) + S(k) Υ(k) T(k) with ‖Υ(k)‖ ≤ 1. For any multiplier λ with λI ≻ S'PS,
//
//	E'PE ⪯ Ê'(P + PS(λI − S'PS)⁻¹S'P)Ê + λT'T
//
// so the Riccati recursion with the right side in place of the left bounds the cost of its own gains, whatever the
// multipliers are. One semidefinite program finds the best ones. The other letters are those of package lq.
package robust

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Problem is a design for a region.
type Problem struct {
	Model lq.Model
	// Region may be for the first states of the Model alone. The others, such as sums, are then known exactly.
	Region *ident.Region
	// Caution is the share of the radius of the [lq.Confidence] region to guard against, from 0 to 1.
	Caution float64
	Cost    lq.Cost
	// Steady says that the horizon is infinite, and that of the Cost the period.
	Steady bool
	// Initial is the state from which the bound matters most.
	Initial []float64
}

// Design has gains whose Value and QFunction bound the cost from above. Its status is [lq.Optimal] only if the bound
// has been checked, and is the least that any multipliers give. Of its check, Feasibility is how far the
// inequalities that prove the bound are from holding, and Complementarity how much better multipliers could gain.
type Design struct {
	*lq.Design
	// Bound is on the cost from Initial, and Confidence is the probability that the plant is in the region.
	Bound, Confidence float64
	// Nominal is the least cost from Initial on the Model itself.
	Nominal float64
	// Objective is what the multipliers minimise, over its value for the nominal design.
	Objective float64
}

// NoGuarantee is the error for a region that is too large.
type NoGuarantee struct {
	// Caution is about the largest that has a guarantee, and 0 if none was found.
	Caution float64
	// Signal is the entry of [x; u] that the data say least about, for what it does to the cost.
	Signal int
	// Proved says that the solver gave a certificate of infeasibility.
	Proved bool
}

func (e *NoGuarantee) Error() string {
	return fmt.Sprintf("no gains have a useful bound over the whole region; the largest caution that works is %g",
		e.Caution)
}

// Useless is how many times the nominal cost a bound may be. Over a finite horizon there is always some bound, but
// it can grow without limit.
const Useless = 1e4

// Solve designs for a region. The error is a [*NoGuarantee] if no gains have a bound that is not [Useless].
func Solve(ctx context.Context, p Problem, options lq.Options) (*Design, error) {
	s, err := newSetting(ctx, p)
	if err != nil {
		return nil, err
	}
	if s.radius == 0 {
		return s.nominalDesign(), nil
	}
	d, proved, err := s.design(ctx, options)
	if d != nil || err != nil {
		return d, err
	}
	none := &NoGuarantee{Caution: s.largestCaution(ctx), Signal: s.leastKnown(), Proved: proved}
	return nil, cmp.Or[error](ctx.Err(), none)
}

// Rough gives gains that are near those of [Solve] in a small part of its time, and with no guarantee. They are nil
// if it finds none.
func Rough(ctx context.Context, p Problem) []*mat.Dense {
	s, err := newSetting(ctx, p)
	if err != nil || s.radius == 0 {
		return nil
	}
	found := s.coordinateDescent(ctx, s.radius, guideSweeps)
	if found == nil {
		return nil
	}
	return s.gains(found)[:len(s.stages)]
}

// setting is a problem with its nominal design, which gives the units.
type setting struct {
	Problem
	nominal *lq.Design
	radius  float64
	n, m    int
	stages  []stage
	// weight is X in the objective trace(X·P(0)), which is 1 for the nominal design.
	weight dense.Mat
}

// stage holds Ê, S for a radius of 1, T and Λ.
type stage struct{ model, rows, columns, cost dense.Mat }

func newSetting(ctx context.Context, p Problem) (s *setting, err error) {
	s = &setting{Problem: p, radius: p.Caution * p.Region.Radius(lq.Confidence)}
	if p.Steady {
		s.nominal, err = lq.SteadyRiccati(ctx, p.Model, p.Cost)
	} else {
		s.nominal, err = lq.Riccati(ctx, p.Model, p.Cost)
	}
	if err != nil || s.radius == 0 {
		return s, err
	}
	s.n, s.m = p.Cost.Dims()
	s.stages = make([]stage, p.Cost.Horizon)
	for k := range s.stages {
		if k > 0 && max(len(p.Model), len(p.Region.Rows), len(p.Cost.Stage)) == 1 {
			s.stages[k] = s.stages[0]
			continue
		}
		s.stages[k] = s.stageAt(k)
	}
	s.setObjective()
	return s, nil
}

func (s *setting) stageAt(k int) (st stage) {
	rows, columns := s.Region.Rows.At(k), s.Region.Columns.At(k)
	uncertain, outputs := rows.Dims()
	regressors, _ := columns.Dims()
	matrix.Load(&st.model, s.Model.At(k))
	matrix.LoadSym(&st.cost, s.Cost.At(k))
	st.rows, st.columns = dense.New(s.n, outputs), dense.New(regressors, s.n+s.m)
	for i := range uncertain {
		copy(st.rows.Row(i), rows.RawRowView(i))
	}
	for i := range regressors {
		copy(st.columns.Row(i), columns.RawRowView(i)[:uncertain])
		copy(st.columns.Row(i)[s.n:], columns.RawRowView(i)[uncertain:])
	}
	return st
}

// setObjective puts most of the objective on the Initial state, and the rest on all the others alike, so that the gains
// serve from anywhere.
func (s *setting) setObjective() {
	const others, negligible = 0.1, 1e-9
	value, x := s.nominal.Value, mat.NewVecDense(s.n, s.Initial)
	fromInitial := mat.Inner(x, value, x)
	s.weight = dense.New(s.n, s.n)
	for i, v := range s.Initial {
		if fromInitial > 0 {
			dense.Axpy(v/fromInitial, s.Initial, s.weight.Row(i))
		}
		if value.At(i, i) > negligible*mat.Trace(value) {
			s.weight.Add(i, i, others/float64(s.n)/value.At(i, i))
		}
	}
	if total := dense.Dot(s.weight.Data, matrix.LoadSym(new(dense.Mat), value).Data); total > 0 {
		matrix.Scale(s.weight.Data, 1/total)
	}
}

func (s *setting) nominalDesign() *Design {
	s.nominal.StandIn = lq.NoUncertainty
	return s.withBound(s.nominal)
}

func (s *setting) withBound(d *lq.Design) *Design {
	x := mat.NewVecDense(len(s.Initial), s.Initial)
	return &Design{
		Design: d, Bound: mat.Inner(x, d.Value, x), Confidence: s.Region.Confidence(s.radius), Objective: 1,
		Nominal: mat.Inner(x, s.nominal.Value, x),
	}
}

// design returns nil if it finds no guarantee, and then reports whether the solver proved that there is none.
func (s *setting) design(ctx context.Context, options lq.Options) (d *Design, proved bool, err error) {
	// The program takes about ten times as long as the nominal one. If that is slow, a method that works on the
	// recursion alone stands in.
	const slower, slow = 10, time.Second
	if slower*lq.ProgramTime(s.n, s.m, len(s.stages)) > slow && (!s.Steady || len(s.stages) == 1) {
		if found := s.withoutProgram(ctx); found != nil && ctx.Err() == nil {
			d = s.checked(found, found.slack)
			d.StandIn = lq.SlowProgram
		}
		return d, false, ctx.Err()
	}
	guide := s.guide(ctx)
	if guide == nil {
		return nil, false, ctx.Err()
	}
	program := s.program(guide)
	result, err := sdp.Solve(ctx, program, sdp.Settings{
		Tolerance: options.Tolerance, MaxIterations: options.MaxIterations, Observe: options.Observe, Start: startSize,
	})
	if err != nil || ctx.Err() != nil {
		return nil, false, cmp.Or(ctx.Err(), err)
	}
	gap := func(b *bound) float64 { return math.Abs(1 - result.Best.Dual*guide.objective/b.objective) }
	var standIn lq.StandIn
	found := s.fromProgram(ctx, guide, result)
	if found == nil || gap(found) > lq.CheckTolerance { // the solver may have stalled where the recursion does not
		if other := s.withoutProgram(ctx); other != nil && (found == nil || other.objective < found.objective) {
			found, standIn = other, lq.FailedProgram
		}
	}
	if found == nil || !(found.objective <= Useless) || ctx.Err() != nil {
		return nil, result.Status == sdp.PrimalInfeasible, ctx.Err()
	}
	distance := min(1, gap(found))
	if found.bracketed {
		distance = min(distance, found.slack)
	}
	d = s.checked(found, distance)
	d.StandIn = standIn
	d.Solver, d.Iterations, d.Unknowns, d.Inequalities = result.Status, result.Iterations, program.Unknowns(),
		len(program.LMIs)
	return d, false, nil
}

// withoutProgram finds multipliers from the recursion alone. Those of a periodic plant are seldom the best.
func (s *setting) withoutProgram(ctx context.Context) *bound {
	if !s.Steady {
		return s.coordinateDescent(ctx, s.radius, thoroughSweeps)
	}
	if len(s.stages) > 1 {
		return s.steadyBound(ctx, s.radius, tightStop)
	}
	if start := s.steadyBound(ctx, s.radius, looseStop); start != nil {
		return s.awayFromPole(ctx, s.bestSteadyBound(ctx, start.multiplier(0)))
	}
	return nil
}

// largestCaution bisects below the problem's own, and rounds down to two digits.
func (s *setting) largestCaution(ctx context.Context) float64 {
	const least, bisections, margin = 1e-4, 6, 0.98
	works := func(caution float64) bool {
		radius := s.radius * caution / s.Caution
		if s.Steady {
			return s.steadyBound(ctx, radius, looseStop) != nil
		}
		return s.coordinateDescent(ctx, radius, guideSweeps) != nil
	}
	low, high := s.Caution/2, s.Caution
	for ; !works(low); low, high = low/4, low {
		if low < least || ctx.Err() != nil {
			return 0
		}
	}
	for range bisections {
		if middle := math.Sqrt(low * high); works(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	unit := math.Pow10(int(math.Floor(math.Log10(margin*low))) - 1)
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", math.Floor(margin*low/unit)*unit), 64) // it was just formatted
	return rounded
}

// leastKnown is the signal whose coefficients are least certain, with each signal at the size that has a unit cost.
func (s *setting) leastKnown() int {
	variances := make([]float64, s.n+s.m)
	for k, st := range s.stages {
		for j := range variances {
			if cost := s.nominal.QFunction[k].At(j, j); cost > 0 {
				for i := range st.columns.Rows {
					variances[j] += st.columns.At(i, j) * st.columns.At(i, j) / cost
				}
			}
		}
	}
	return matrix.Largest(variances)
}
