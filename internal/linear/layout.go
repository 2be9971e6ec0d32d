// Package linear describes plants and control laws in one form, so that any of one can be joined to any of the other.
//
// Both act on a state that is made of the measured signals y, the past of y and of the inputs u, and states of their
// own:
//
//	z(k) = [y(k); y(k−1); …; u(k−1); …; own(k)]
//
// A dead time or a history is then a part of the layout, and costs no arithmetic.
package linear

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Layout says what z is made of.
type Layout struct {
	// States and Inputs are the numbers of measured signals and of inputs.
	States, Inputs int
	// PastStates and PastInputs are how many earlier samples of them z holds.
	PastStates, PastInputs int
	// Own is the number of further states.
	Own int
}

// Size is the length of z.
func (l Layout) Size() int { return l.FirstOwn() + l.Own }

// State is the position of y(k−lag) in z.
func (l Layout) State(lag int) int { return lag * l.States }

// Input is the position of u(k−lag) in [z; u].
func (l Layout) Input(lag int) int {
	if lag == 0 {
		return l.Size()
	}
	return l.State(l.PastStates+1) + (lag-1)*l.Inputs
}

// FirstOwn is the position of the own states in z.
func (l Layout) FirstOwn() int { return l.Input(l.PastInputs + 1) }

// Rest returns z for signals that have been y and u for as long as it remembers. A nil u is zero, as the own states
// are.
func (l Layout) Rest(y, u []float64) []float64 {
	if u == nil {
		u = make([]float64, l.Inputs)
	}
	return slices.Concat(slices.Repeat(y, l.PastStates+1), slices.Repeat(u, l.PastInputs), make([]float64, l.Own))
}

// Shift makes every sample in z a step older, and takes in u(k). That leaves y(k+1) and the own states to be set.
func (l Layout) Shift(z, u []float64) {
	states, inputs := z[:l.Input(1)], z[l.Input(1):l.FirstOwn()]
	copy(states[l.States:], states)
	if l.PastInputs > 0 {
		copy(inputs[l.Inputs:], inputs)
		copy(inputs, u)
	}
}

// Names lists the parts of z before the own states, such as pos, pos(k-1) and force(k-1).
func (l Layout) Names(states, inputs []string) []string {
	past := func(signals []string, depth int) (names []string) {
		for lag := 1; lag <= depth; lag++ {
			for _, name := range signals {
				names = append(names, fmt.Sprintf("%s(k-%d)", name, lag))
			}
		}
		return names
	}
	return slices.Concat(states, past(states, l.PastStates), past(inputs, l.PastInputs))
}

// Within gives the position of each part of [z; u] in that of a larger layout, among whose own states these come after
// so many others.
func (l Layout) Within(larger Layout, otherOwn int) []int {
	var positions []int
	span := func(first, count int) {
		for i := range count {
			positions = append(positions, first+i)
		}
	}
	span(0, l.Input(1))
	span(larger.Input(1), l.PastInputs*l.Inputs)
	span(larger.FirstOwn()+otherOwn, l.Own)
	span(larger.Size(), l.Inputs)
	return positions
}

// Shifts returns [A B] for z, with only the rows that move the past samples along.
func (l Layout) Shifts() *mat.Dense {
	e := mat.NewDense(l.Size(), l.Size()+l.Inputs, nil)
	for at := l.States; at < l.Input(1); at++ {
		e.Set(at, at-l.States, 1)
	}
	for lag := 1; lag <= l.PastInputs; lag++ {
		for i := range l.Inputs {
			e.Set(l.Input(lag)+i, l.Input(lag-1)+i, 1)
		}
	}
	return e
}
