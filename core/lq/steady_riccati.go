package lq

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

const (
	// doublings bounds a doubling iteration. After 2^44 periods, a loop that has not decayed is within
	// rounding of the unit circle.
	doublings = 44
	// decayed is the norm of a scaled transition matrix whose square no longer counts.
	decayed = 1e-7
	// nearlyDecayed is the norm below which L is left as it is, which changes H by its sixth power.
	nearlyDecayed = 0.01
	// contracting is a norm of a scaled transition matrix that proves the loop stable.
	contracting = 0.5
	// newtonSteps bounds the refinement, which takes one or two unless a pole tends to the unit circle.
	newtonSteps = 24
	// refinedEnough is the scaled error of P(0) at which the refinement stops.
	refinedEnough = 1e-10
	// keptStart is the share of the first guess that is left in the doubling's answer. It covers the
	// rounding of their difference, so that the refinement starts from a stabilising gain.
	keptStart = 1e-12
	// cancelledValue is the share of a diagonal entry of P(0) below which a correction has left only rounding.
	cancelledValue = 1e-9
)

// errNoSteadyState is for a plant whose unstable modes all seem within reach.
const errNoSteadyState = invalid("no steady-state gain is both optimal and stabilising: a mode on the unit circle, " +
	"such as an integrator, costs nothing, or the inputs barely reach an unstable mode; " +
	"weight that mode's states, or use a discount below 1 or a finite horizon")

// stabilisingSolution solves the periodic Riccati equation. The recursion tends to the stabilising solution
// from any positive definite terminal weight, even if an unstable mode costs nothing. Doubling follows it to
// that limit, and Newton's method removes the rounding.
func stabilisingSolution(ctx context.Context, cycle Model, cost Cost, weights []float64) (*reference, error) {
	// Doubling loses its accuracy from a first guess that is many orders of magnitude off.
	for _, size := range []float64{1, 1e8, 1e-8} {
		cost.Terminal = zeroLike(cost.Terminal)
		for i, w := range weights {
			cost.Terminal.SetSym(i, i, size*w)
		}
		ref, err := solveFromGuess(ctx, cycle, cost)
		if !errors.Is(err, errNoSteadyState) {
			return ref, err
		}
	}
	return nil, errNoSteadyState
}

// solveFromGuess takes the cost's terminal weight as the first guess of P(0).
func solveFromGuess(ctx context.Context, cycle Model, cost Cost) (*reference, error) {
	ref, err := recurse(ctx, cycle, cost, true)
	if err != nil {
		return nil, err
	}
	change := ref.periodMap(true).limit(ref.cancelled)
	if change == nil {
		return nil, cmp.Or[error](ctx.Err(), errNoSteadyState)
	}
	cost.Terminal = ref.corrected(change, 1+keptStart, 0)

	var best *reference
	for range newtonSteps {
		ref, err = recurse(ctx, cycle, cost, true)
		if err != nil {
			return nil, err
		}
		change = ref.periodMap(false).limit(ref.cancelled)
		if change == nil {
			break
		}
		ref.valueError = largestEntry(change)
		stalled := best != nil && best.valueError < CheckTolerance && ref.valueError >= best.valueError
		if best == nil || ref.valueError < best.valueError {
			best = ref
		}
		if stalled || ref.valueError <= refinedEnough {
			break
		}
		cost.Terminal = ref.corrected(change, 1, cancelledValue)
	}
	// An error this large is no inaccuracy: the iterates are creeping towards a loop that is not stable.
	const unsettled = 1e-3
	if best == nil || best.valueError > unsettled {
		return nil, cmp.Or[error](ctx.Err(), errNoSteadyState)
	}
	steps, slowest := best.decay(best.Gains)
	best.decaySteps = steps
	if best.stableByRounding(slowest) {
		return nil, errNoSteadyState
	}
	return best, ctx.Err()
}

// corrected is the terminal weight times a factor, plus a change in scaled units. A state whose entry falls
// to the given share of what it was, or below, costs nothing.
func (r *reference) corrected(change *dense.Mat, factor, negligible float64) *mat.SymDense {
	old, scales := r.cost.Terminal, r.scales[0]
	value := zeroLike(old)
	for i := range change.Rows {
		for j := i; j < change.Rows; j++ {
			value.SetSym(i, j, factor*old.At(i, j)+change.At(i, j)*scales[i]*scales[j])
		}
	}
	for i := range change.Rows {
		if value.At(i, i) > negligible*old.At(i, i) {
			continue
		}
		for j := range change.Rows {
			value.SetSym(i, j, 0)
		}
	}
	return value
}

// riccatiMap is the recursion over some periods, about a terminal weight P and in scaled units: it takes
// P + Δ to P + H + A'Δ(I + LL'Δ)⁻¹A. Written about P it needs no inverse of R, and has no cross term.
// Without L it is the map's linearisation, whose limit is a step of Newton's method.
type riccatiMap struct {
	a, h dense.Mat
	// reach is L', with no rows in the linearisation.
	reach dense.Mat
}

// periodMap is the map of one period about the terminal weight, whole or linearised.
func (r *reference) periodMap(whole bool) *riccatiMap {
	n, m := r.cost.Dims()
	var f riccatiMap
	var terminal, e, policy, closed, g, root, inputs, t dense.Mat
	divideBoth(matrix.LoadSym(&f.h, r.Value), r.scales[0])
	dense.Axpy(-1, divideBoth(matrix.LoadSym(&terminal, r.cost.Terminal), r.scales[0]).Data, f.h.Data)
	matrix.Load(&f.a, matrix.Identity(n, n))
	// Going backwards, A is the closed loop from step k+1 to the period's end.
	for k := r.cost.Horizon - 1; k >= 0; k-- {
		r.scaledModel(&t, k)
		e.Mul(&f.a, &t)
		r.scaledPolicy(&policy, r.Gains[k], k)
		f.a.CopyOf(closed.Mul(&e, &policy))
		if !whole {
			continue
		}
		divideBoth(matrix.LoadSym(&g, r.QFunction[k]), r.scales[k])
		matrix.Block(&root, &g, n, n, m, m)
		for i := range m {
			root.Add(i, i, matrix.RoundingSlack) // G22 may be singular to rounding, though its root was not
		}
		root.Cholesky()
		inputs.TransposeOf(matrix.Block(&t, &e, 0, n, n, m))
		f.extendReach(divideByRoot(&inputs, &root))
	}
	return &f
}

// limit doubles the number of periods until the loop has decayed, and returns H. It is nil if the loop does
// not decay.
func (f *riccatiMap) limit(cancelled func() bool) *dense.Mat {
	var ha, inner, moved, root, weighted, t1, t2 dense.Mat
	for range doublings {
		size := math.Sqrt(dense.Dot(f.a.Data, f.a.Data))
		if cancelled() || !matrix.Finite([]float64{size}) || !matrix.Finite(f.h.Data) {
			return nil
		}
		// Once the loop contracts, the periods still to come add less than H holds already.
		if size < decayed || size < contracting && largestEntry(&f.h) < refinedEnough/2 {
			return &f.h
		}
		ha.Mul(&f.h, &f.a)
		inner.CopyOf(&f.a)
		if f.reach.Rows > 0 {
			// With U'U = I + L'HL and M = LU⁻¹, inner = (I + LL'H)⁻¹A = A − MM'HA, and L gains the columns AM.
			root.Mul(t1.Mul(&f.reach, &f.h), t2.TransposeOf(&f.reach))
			for i := range root.Rows {
				root.Add(i, i, 1)
			}
			if !root.Cholesky() {
				return nil
			}
			divideByRoot(weighted.CopyOf(&f.reach), &root)
			inner.AddMulT(-1, &weighted, t1.Mul(&weighted, &ha))
			if size > nearlyDecayed {
				f.extendReach(moved.Mul(&weighted, t1.TransposeOf(&f.a)))
			}
		}
		f.h.AddMulT(1, &ha, &inner)
		dense.Axpy(1, t1.TransposeOf(&f.h).Data, f.h.Data)
		matrix.Scale(f.h.Data, 0.5)
		f.a.CopyOf(t1.Mul(&f.a, &inner))
	}
	return nil
}

// extendReach adds rows to L', and keeps it to at most as many rows as columns without changing LL'.
func (f *riccatiMap) extendReach(rows *dense.Mat) {
	n := rows.Cols
	joined := dense.New(f.reach.Rows+rows.Rows, n)
	for i := range f.reach.Rows {
		copy(joined.Row(i), f.reach.Row(i))
	}
	for i := range rows.Rows {
		copy(joined.Row(f.reach.Rows+i), rows.Row(i))
	}
	if joined.Rows <= n {
		f.reach = joined
		return
	}
	var wide dense.Mat
	wide.TransposeOf(&joined).Triangulate(n)
	f.reach.TransposeOf(matrix.Block(&joined, &wide, 0, 0, n, n))
}

func largestEntry(a *dense.Mat) float64 { return math.Abs(a.Data[matrix.Largest(a.Data)]) }

// divideByRoot overwrites b with U⁻ᵀb, for an upper triangular U.
func divideByRoot(b, u *dense.Mat) *dense.Mat {
	for i := range b.Rows {
		row := b.Row(i)
		for j := range i {
			dense.Axpy(-u.At(j, i), b.Row(j), row)
		}
		matrix.Scale(row, 1/u.At(i, i))
	}
	return b
}
