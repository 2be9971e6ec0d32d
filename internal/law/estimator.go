package law

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/linear"
)

// Estimator is what a law remembers. With none of its parts, z is the measured signals alone.
type Estimator struct {
	// States and Inputs are the numbers of measured signals and of inputs.
	States, Inputs int
	// Disturbances is the number of the last measured signals that no input moves.
	Disturbances int
	// Turns, if given, has the length of each state's turn, or 0 for one that is no angle.
	Turns []float64
	History
	// Observer may be nil.
	Observer *Observer
	Sums     Sums
}

// History is the past samples in z.
type History struct {
	PastStates, PastInputs int
	// Before step 0, x is taken to have been where it is first measured, so that the start has no bump. The input is
	// taken to have been ū + Resting·(x − x̄), or ū if Resting is nil.
	Resting *mat.Dense
}

// Layout describes z, whose own states are those of the observer and then the sums.
func (e *Estimator) Layout() linear.Layout {
	return linear.Layout{
		States: e.States, Inputs: e.Inputs, PastStates: e.PastStates, PastInputs: e.PastInputs,
		Own: e.Observer.Size() + len(e.Sums.States),
	}
}

// Names lists the parts of z.
func (e *Estimator) Names(states, inputs []string) []string {
	names := e.Layout().Names(states, inputs)
	if e.Observer != nil {
		names = append(names, e.Observer.Names...)
	}
	for _, state := range e.Sums.States {
		names = append(names, "sum("+states[state]+")")
	}
	return names
}

// system is the linear form, without the policy.
func (e *Estimator) system() linear.System {
	s := linear.System{Layout: e.Layout(), First: e.Resting, Disturbances: e.Disturbances}
	if s.Own == 0 {
		return s
	}
	s.Next = []*mat.Dense{mat.NewDense(s.Own, s.Size()+e.Inputs, nil)}
	observed := e.Observer.Size()
	for at, state := range e.Sums.States {
		s.Next[0].Set(observed+at, state, 1)
		s.Next[0].Set(observed+at, s.FirstOwn()+observed+at, 1)
	}
	if e.Observer != nil {
		s.Next[0].Copy(e.Observer.Next)
		s.First = &mat.Dense{}
		s.First.Stack(cmp.Or(e.Resting, mat.NewDense(e.Inputs, e.States, nil)), e.Observer.First)
	}
	return s
}

// FirstZ is z at step 0, for a first deviation.
func (e *Estimator) FirstZ(deviation []float64) []float64 {
	s := e.system()
	return s.Start(deviation, s.Held(deviation))
}

// resting is z for deviations x and u that have lasted. Its sums are zero.
func (e *Estimator) resting(x, u []float64) []float64 {
	layout := e.Layout()
	z := layout.Rest(x, u)
	if e.Observer != nil {
		addProduct(z[layout.FirstOwn():][:e.Observer.Size()], e.Observer.Settled, slices.Concat(x, u))
	}
	return z
}

// deviate finds the present sample's deviation.
func (r *FeedbackRun) deviate(x []float64, nominal linear.Point) {
	floats.SubTo(r.deviation, x, nominal.X)
	r.unwrap()
}

// observe takes the present sample into z.
func (r *FeedbackRun) observe(x []float64, nominal linear.Point) {
	r.deviate(x, nominal)
	if r.learn(x); !r.started {
		r.beginRates()
	}
	if !r.started && len(r.z) > len(x) {
		r.z = r.law.FirstZ(r.deviation)
	}
	copy(r.z, r.deviation)
	r.started = true
}

// remember moves z on a step, once the input is known.
func (r *FeedbackRun) remember() {
	r.predict()
	r.integrate()
	r.layout.Shift(r.z, r.applied)
	floats.Scale(r.law.Fade, r.bump)
	r.K++
}
