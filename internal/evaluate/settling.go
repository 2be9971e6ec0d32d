package evaluate

import (
	"context"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/internal/law"
)

const (
	// onTarget is the share of its target's distance from the centre within which a state starts on that target.
	onTarget = 1e-3
	// heldWithin is the share of the signals' sizes within which a run that starts on its target stays there.
	heldWithin = 0.01
)

// targeted says which states must settle: those with a target, or else all.
func (t Task) targeted() []bool {
	if n := len(t.Names); t.Wish.Given != nil && slices.Contains(t.Wish.Given[:n], true) {
		return t.Wish.Given[:n]
	}
	return append(slices.Repeat([]bool{true}, len(t.Names)-t.Disturbances), make([]bool, t.Disturbances)...)
}

// StartsOnTarget reports whether the run from x0 has no step to take.
func (t Task) StartsOnTarget() bool {
	target := t.firstGoal()
	for i, targeted := range t.targeted() {
		if targeted && math.Abs(t.Initial[i]-target.X[i]) > onTarget*math.Abs(target.X[i]) {
			return false
		}
	}
	return true
}

func (t Task) firstGoal() lq.Point {
	n, m := t.Dims()
	return t.Goal.At(0, n, m)
}

// Stays reports whether the run from x0 starts on its target, and at this cost all but stays there.
func (t Task) Stays(cost float64) bool {
	if !t.StartsOnTarget() {
		return false
	}
	sizes := slices.Concat(t.firstGoal().X, t.firstGoal().U)
	for i, size := range t.Sizes {
		sizes[i] = max(math.Abs(sizes[i]), size)
	}
	return cost <= heldWithin*heldWithin*costOfErrors(t.Cost, sizes, t.Steps)
}

// Transient is how each measured state comes to its target.
type Transient struct {
	// Overshoot is a percentage of the distance at the start. It is NaN for a state that starts on its target or has
	// none, and if the target moves. SteadyError is the state less its target at the end.
	Overshoot, SteadyError []float64
}

// Transient measures a law's run. In steady state it runs the law again until it has settled, given the factor by which
// its slowest mode changes in a period. It is empty if the run fails, or is too slow for that.
func (t Task) Transient(ctx context.Context, l law.Law, bed Bed, r *Run, radius float64) (found Transient, err error) {
	// An error below this share of its peak is what the run's end leaves of the slowest mode.
	const settled, longest = 10 * faded, 10 * longestRun
	response := r.Response
	if t.Steady && r.Failure == nil {
		steps := float64(t.Period) * math.Log(faded*faded) / math.Log(radius)
		if radius >= 1 || steps > longest {
			return found, nil
		}
		response, err = t.RunFor(ctx, l, bed, max(r.watched, int(steps)))
	}
	if err != nil || response.Failure != nil {
		return found, err
	}
	n, misses := len(t.Names), response.Errors()
	found = Transient{Overshoot: make([]float64, n), SteadyError: t.final(response)}
	for i := range n {
		start, peak := misses[i], 0.0
		for at := i; at < len(misses); at += n {
			peak = max(peak, math.Abs(misses[at]))
			found.Overshoot[i] = max(found.Overshoot[i], -100*misses[at]/start)
		}
		aimless := t.Wish.Given != nil && (!t.Wish.Given[i] || len(t.Wish.X) > n)
		if math.Abs(start) <= settled*peak || aimless || t.Stays(r.Cost()) {
			found.Overshoot[i] = math.NaN()
		}
		if math.Abs(found.SteadyError[i]) < settled*peak {
			found.SteadyError[i] = 0
		}
	}
	return found, nil
}

// costOfErrors is that of so many steps, with independent errors of the given sizes in the states and inputs.
func costOfErrors(cost lq.Cost, sizes []float64, steps int) (total float64) {
	for k := range steps {
		for i, size := range sizes {
			total += cost.At(k).At(i, i) * size * size
		}
	}
	return total
}
