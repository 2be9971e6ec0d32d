package robust

import (
	"context"
	"math"

	"lqtui/core/lq"
	"lqtui/internal/matrix"
)

// stoppingRule says when a value has stopped rising: by its change over a period, within a number of steps.
type stoppingRule struct {
	tolerance float64
	steps     int
}

// A bound that is shown must be exact. A rough one tells whether there is any.
var tightStop, looseStop = stoppingRule{1e-12, 200_000}, stoppingRule{1e-5, 5000}

// iterateToSteady repeats the period from the nominal value, which is below every bound, until the value stops rising.
func (s *setting) iterateToSteady(ctx context.Context, b *bound, choose func(k int) float64, stop stoppingRule) bool {
	// Rounding may keep it from ever being still. It has settled too if the changes are slight and no longer fall.
	// A value that keeps dropping back comes from a multiplier that is too small.
	const slight, patience, mostDrops, fewestPeriods = 1e-7, 100, 200, 50
	matrix.LoadSym(&b.terminal, s.nominal.Value)
	least, since, before, drops := math.Inf(1), 0, 0.0, 0
	for range max(stop.steps/len(b.steps), fewestPeriods) {
		if ctx.Err() != nil || !s.sweep(b, choose) || !(b.objective <= Useless) {
			return false
		}
		first, change := &b.steps[0].value, 0.0
		for i := range first.Rows {
			change = max(change,
				math.Abs(first.At(i, i)-b.terminal.At(i, i))/max(first.At(i, i), math.SmallestNonzeroFloat64))
		}
		since++
		if change < least {
			least, since = change, 0
		}
		if change < stop.tolerance || change < slight && since > patience {
			return true
		}
		if b.objective < before && change > slight {
			drops++
		}
		if drops > mostDrops {
			return false
		}
		before = b.objective
		b.terminal.CopyOf(first)
	}
	return false
}

// steadyBound returns a bound that holds for ever, or nil. It takes multipliers that hold for some periods, and raises
// them all alike if it must. That widens the region that has a bound, and raises the bound.
func (s *setting) steadyBound(ctx context.Context, radius float64, stop stoppingRule) *bound {
	const most, room = 100, 20
	found := s.coordinateDescent(ctx, radius, guideSweeps)
	if found == nil {
		return nil
	}
	b := &bound{radius: radius, steps: make([]step, len(s.stages))}
	for _, factor := range []float64{1, min(most, Useless/room/found.objective)} {
		if s.iterateToSteady(ctx, b, func(k int) float64 { return factor * found.multiplier(k) }, stop) {
			return b
		}
	}
	return nil
}

// awayFromPole returns a time-invariant bound as it is if it passes the check, and otherwise that for a multiplier a
// little larger. The best one may be so near an eigenvalue that the recursion loses its digits.
func (s *setting) awayFromPole(ctx context.Context, b *bound) *bound {
	const raised = 1.02
	if b == nil || s.checked(b, 1).Status != lq.NotConverged {
		return b
	}
	other := &bound{radius: b.radius, steps: make([]step, 1), bracketed: true}
	if !s.iterateToSteady(ctx, other, func(int) float64 { return raised * b.multiplier(0) }, tightStop) {
		return b
	}
	other.slack = min(1, b.slack+math.Abs(other.objective/b.objective-1))
	return other
}

// bestSteadyBound finds the one multiplier of a time-invariant plant in steady state, by golden sections of its
// logarithm. The objective is convex in 1/λ, so its values at the ends of the last bracket bound the slack. It returns
// nil if no multiplier at or a little above the start gives a bound.
func (s *setting) bestSteadyBound(ctx context.Context, start float64) *bound {
	const stride, mostStrides, mostRaises, narrow, nearEdge, golden = 1.0, 12, 4, 5e-4, 0.02, 0.381966
	type point struct {
		at float64
		*bound
	}
	try := func(at float64) point {
		b := &bound{radius: s.radius, steps: make([]step, 1)}
		if !s.iterateToSteady(ctx, b, func(int) float64 { return math.Exp(at) }, tightStop) {
			b.objective = math.Inf(1)
		}
		return point{at, b}
	}
	best := try(math.Log(start))
	for i := 0; i < mostRaises && best.objective > Useless; i++ { // the start may be too near the edge to settle
		best = try(best.at + stride/2)
	}
	if best.objective > Useless {
		return nil
	}
	low, high := try(best.at-stride), try(best.at+stride)
	for i := 0; i < mostStrides && min(low.objective, high.objective) < best.objective; i++ {
		if low.objective < high.objective {
			low, best, high = try(low.at-stride), low, best
		} else {
			low, best, high = best, high, try(high.at+stride)
		}
	}
	for high.at-low.at > narrow && ctx.Err() == nil {
		if math.IsInf(low.objective, 1) && high.at-low.at < nearEdge {
			break // each try is slow here, and none can bound the slack
		}
		near, far := &low, &high
		if best.at-low.at > high.at-best.at {
			near, far = &high, &low
		}
		if next := try(best.at + golden*(far.at-best.at)); next.objective < best.objective {
			*near, best = best, next
		} else {
			*far = next
		}
	}
	best.slack = min(1, 2*(max(low.objective, high.objective)/best.objective-1))
	best.bracketed = true
	return best.bound
}
