package study

import (
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/core/sim"
)

const (
	// onTarget is the share of its target's distance from the centre within which a state starts on that target.
	onTarget = 1e-3
	// heldWithin is the share of the signals' sizes within which a run that starts on its target stays there.
	heldWithin = 0.01
)

// settling is how the run from x0 reaches its target.
type settling struct {
	step    int
	settles bool
	// steps is the length of the run that showed it.
	steps int
}

// Settling is the first step from which the states with a target stay within 2% of their steps, in the run from x0.
// It reports false if that never happens. The design must have gains.
func (o *Outcome) Settling() (step int, settles bool) { return o.settling.step, o.settling.settles }

// noteSettling measures a whole run against the target itself, which in steady state is not what its cost is from.
func (o *Outcome) noteSettling(whole *sim.Response) {
	o.Loop.Watched = o.Problem.Targeted()
	run := *whole
	run.Target, run.Watched = o.Course.Target, o.Loop.Watched
	o.settling = settling{settles: true, steps: run.Steps()}
	if !o.staysOnTarget(run.Cost()) {
		o.settling.step, o.settling.settles = run.Settling()
	}
}

// startsOnTarget reports whether the run from x0 has no step to take.
func (o *Outcome) startsOnTarget() bool {
	p := o.Problem
	n, m := p.Dims()
	target := o.Course.Target.At(0, n, m)
	for i, targeted := range p.Targeted() {
		if targeted && math.Abs(p.X0[i]-target.X[i]) > onTarget*math.Abs(target.X[i]) {
			return false
		}
	}
	return true
}

// staysOnTarget reports whether the run from x0 starts on its target, and at this cost all but stays there.
func (o *Outcome) staysOnTarget(cost float64) bool {
	if !o.startsOnTarget() {
		return false
	}
	p := o.Problem
	n, m := p.Dims()
	target := o.Course.Target.At(0, n, m)
	sizes := slices.Concat(target.X, target.U)
	if o.fitted() {
		for i, deviation := range o.tests.signals(o.Fit.Data()).deviations {
			sizes[i] = max(math.Abs(sizes[i]), deviation)
		}
	}
	return cost <= heldWithin*heldWithin*costOfErrors(p.Cost, sizes, o.steps)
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
