package law

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Wrap is the value, less whole turns, that is nearest to zero. With a turn of 0 it is the value itself.
func Wrap(value, turn float64) float64 {
	if turn == 0 {
		return value
	}
	return value - turn*math.Floor(value/turn+0.5)
}

// Angles lists the states that wrap.
func (e *Estimator) Angles() (states []int) {
	for state, turn := range e.Turns {
		if turn > 0 {
			states = append(states, state)
		}
	}
	return states
}

// Turned is how z changes if an angle has been a whole turn further for ever.
func (e *Estimator) Turned(state int) []float64 {
	x := make([]float64, e.States)
	x[state] = e.Turns[state]
	return e.resting(x, make([]float64, e.Inputs))
}

// unwrap takes each angle the short way round to its target. If that changes the number of its turns, all that the law
// remembers of it turns too.
func (r *FeedbackRun) unwrap() {
	for state, turn := range r.law.Turns {
		if turn == 0 {
			continue
		}
		target := r.aimedAt(state)
		r.deviation[state] = target + Wrap(r.deviation[state]-target, turn)
		if turns := math.Floor((r.deviation[state]-r.z[state])/turn + 0.5); turns != 0 && r.started {
			floats.AddScaled(r.z, turns, r.law.Turned(state))
		}
	}
}
