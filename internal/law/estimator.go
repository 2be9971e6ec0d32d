package law

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/linear"
)

// Estimator is what a law remembers. With none of its parts, z is the measured signals alone.
type Estimator struct {
	// States and Inputs are the numbers of measured signals and of inputs.
	States, Inputs int
	History
	Sums Sums
}

// History is the past samples in z.
type History struct {
	PastStates, PastInputs int
	// Before step 0, x is taken to have been where it is first measured, so that the start has no bump. The input is
	// taken to have been ū + Resting·(x − x̄), or ū if Resting is nil.
	Resting *mat.Dense
}

// Layout describes z, whose own states are the sums.
func (e *Estimator) Layout() linear.Layout {
	return linear.Layout{
		States: e.States, Inputs: e.Inputs, PastStates: e.PastStates, PastInputs: e.PastInputs, Own: len(e.Sums.States),
	}
}

// Names lists the parts of z.
func (e *Estimator) Names(states, inputs []string) []string {
	names := e.Layout().Names(states, inputs)
	for _, state := range e.Sums.States {
		names = append(names, "sum("+states[state]+")")
	}
	return names
}

// system is the linear form, without the policy.
func (e *Estimator) system() linear.System {
	s := linear.System{Layout: e.Layout(), First: e.Resting}
	if s.Own == 0 {
		return s
	}
	s.Next = []*mat.Dense{mat.NewDense(s.Own, s.Size()+e.Inputs, nil)}
	for at, state := range e.Sums.States {
		s.Next[0].Set(at, state, 1)
		s.Next[0].Set(at, s.FirstOwn()+at, 1)
	}
	return s
}

// FirstZ is z at step 0, for a first deviation.
func (e *Estimator) FirstZ(deviation []float64) []float64 {
	s := e.system()
	return s.Start(deviation, s.Held(deviation))
}

// observe takes the present sample into z.
func (r *FeedbackRun) observe(x []float64, nominal linear.Point) {
	deviation := floats.SubTo(r.z[:len(x)], x, nominal.X)
	if !r.started && len(r.z) > len(x) {
		r.z = r.law.FirstZ(deviation)
	}
	r.started = true
}

// remember moves z on a step, once the input is known.
func (r *FeedbackRun) remember() {
	r.integrate()
	r.layout.Shift(r.z, r.applied)
}
