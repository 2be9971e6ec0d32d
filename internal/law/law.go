// Package law holds the control laws, as they run. The exported C and Python follow it part by part.
//
// A [Feedback] is an estimator, which keeps the state z of package linear up to date, and a policy, which turns z into
// the input.
package law

import "lqtui/internal/linear"

// Law is a controller. It does not change: what changes during a run is in its [Run].
type Law interface {
	// Start begins a run at step 0.
	Start() Run
	// Linear is the law for small deviations, with no limits.
	Linear() linear.System
}

// Run is a law in the course of one run. Its signals are in the plant's own units.
type Run interface {
	// Step returns the input for the measured signals, and moves on a step. The result is good until the next call.
	Step(x []float64) []float64
	// SetTarget gives new targets to the states that have one, if the law can follow them.
	SetTarget(targets []float64)
	// TakeOver says that the plant is at x under the input u. The next step goes on from there with no bump.
	TakeOver(x, u []float64)
}
