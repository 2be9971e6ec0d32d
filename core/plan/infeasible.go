package plan

import (
	"context"
	"math"
	"slices"
	"sort"

	"lqtui/core/lq"
)

const (
	// A problem counts as infeasible if every motion within the limits is further from the iterate than
	// infeasibleDistance times the root of its cost. Beside such a motion's cost, the iterate's would be rounding.
	infeasibleDistance = 1e8
	// proofMargin is the share of its terms by which a proof must hold, so that rounding cannot make it.
	proofMargin = 1e-11
	// softRegularisation is the inverse weight of the penalty that draws a state as near to its limit as possible.
	softRegularisation = 1e-9
)

// provesInfeasible looks for a proof, by Farkas's lemma, that the limits cannot be met. When they cannot, the
// multipliers grow along such a proof, and so it is sought in them and in their last step.
func (s *solver) provesInfeasible() bool {
	if !s.limitsStates() {
		return false
	}
	multiplier := func(l *limit) float64 { return l.multiplier }
	growth := func(l *limit) float64 {
		if l.equality {
			return l.multiplierStep
		}
		return max(l.multiplierStep, 0)
	}
	return s.isCertificate(multiplier, true) || s.isCertificate(growth, true) || s.isCertificate(growth, false)
}

// isCertificate reports whether a weighted sum of the margins is negative for every motion. The sum is linear in the
// inputs, so it is enough that it is negative at the iterate and has no slope. With cancel, the weights of the inputs'
// limits are chosen to remove the slope exactly. That sweep is in open loop, and may fail to find a proof for an
// unstable plant.
func (s *solver) isCertificate(weight func(*limit) float64, cancel bool) bool {
	var sum, size, slope float64
	add := func(k int, force, value, bound float64) {
		sum += s.powers[k] * force * (value - bound)
		size += s.powers[k] * math.Abs(force) * (math.Abs(value) + math.Abs(bound))
	}
	clear(s.work)
	for i := range s.limits {
		l := &s.limits[i]
		if l.soft || cancel && s.signal(l) >= s.states {
			continue
		}
		force := l.sign * weight(l)
		s.work[l.index] += force
		add(l.step, force, s.z[l.index], l.bound)
	}
	for k := s.horizon - 1; k >= 0; k-- {
		s.unconstrainedLQ.pullBack(k, s.work)
		now := s.at(s.work, k)
		for i := s.states; cancel && i < s.width; i++ {
			allowed := s.rangeOf(k, i)
			bound := allowed.Low
			if now[i] > 0 {
				bound = allowed.High
			}
			if !math.IsInf(bound, 0) {
				add(k, -now[i], s.at(s.z, k)[i], bound)
				now[i] = 0
			}
		}
		slope += s.powers[k] * s.unconstrainedLQ.closeLoop(k, now)
	}
	return -sum > proofMargin*size+infeasibleDistance*math.Sqrt(slope)*math.Sqrt(s.gradient(s.slope, s.z))
}

// firstConflict finds the first limit on a state that cannot be met with those before it. It returns nil if it cannot
// confirm one.
func firstConflict(ctx context.Context, q *program) *Infeasible {
	onStates := slices.DeleteFunc(q.limits(), func(l limit) bool { return q.signal(&l) >= q.states })
	conflicts := func(last int) bool {
		return ctx.Err() != nil || truncatedSolver(ctx, q, &onStates[last]).run(ctx, lq.Options{}) == provedInfeasible
	}
	// Doubling and then bisection keep the trial problems short if the conflict is early.
	low, high := 0, 0
	for !conflicts(high) {
		if high == len(onStates)-1 {
			return nil
		}
		low, high = high+1, min(2*high+1, len(onStates)-1)
	}
	first := &onStates[low+sort.Search(high-low, func(i int) bool { return conflicts(low + i) })]

	s := truncatedSolver(ctx, q, first)
	if last := len(s.limits) - 1; last >= 0 && s.limits[last].index == first.index {
		l := &s.limits[last]
		l.soft, l.regularisation = true, softRegularisation*l.unit*l.unit
	}
	s.run(ctx, lq.Options{})
	if !(first.violation(s.z) > 0) {
		return nil
	}
	nearest := s.z[first.index]
	return &Infeasible{Signal: q.signal(first), Step: first.step, Upper: nearest > first.bound, Nearest: nearest}
}

// truncatedSolver has the limits up to the given one. Its horizon ends there, if that leaves a unique optimum.
func truncatedSolver(ctx context.Context, q *program, last *limit) *solver {
	shorter := *q.problem
	shorter.Cost.Horizon = last.step
	short, err := newProgram(ctx, &shorter)
	if err == nil {
		q = short
	}
	limits := q.limits()
	at := slices.IndexFunc(limits, func(l limit) bool { return l.index == last.index && l.sign == last.sign })
	return newSolver(q, limits[:at+1])
}

func (s *solver) limitsStates() bool {
	return slices.ContainsFunc(s.limits, func(l limit) bool { return s.signal(&l) < s.states })
}
