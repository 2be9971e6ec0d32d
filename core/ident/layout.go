package ident

import "lqtui/internal/linear"

// Layout describes a state that is made of the measured signals y and a history of h past samples:
//
//	z(k) = [y(k); y(k−1); …; y(k−h); u(k−1); …; u(k−h)]
//
// Any observable linear plant, with or without delays, is linear in z for a long enough h.
type Layout struct {
	// States and Inputs are the numbers of measured signals and of inputs.
	States, Inputs int
	History        int
}

func (l Layout) general() linear.Layout {
	return linear.Layout{States: l.States, Inputs: l.Inputs, PastStates: l.History, PastInputs: l.History}
}

// Size is the length of z.
func (l Layout) Size() int { return l.general().Size() }

// Rest returns z for a plant whose signals have been y and u for as long as the history goes back. A nil u is zero.
func (l Layout) Rest(y, u []float64) []float64 { return l.general().Rest(y, u) }

// Advance turns z(k) into z(k+1), given u(k) and y(k+1).
func (l Layout) Advance(z, u, next []float64) {
	l.general().Shift(z, u)
	copy(z, next)
}

// Names lists the parts of z, such as pos, pos(k-1) and force(k-1).
func (l Layout) Names(states, inputs []string) []string { return l.general().Names(states, inputs) }

// Within gives the position of each part of z in the state of a longer history.
func (l Layout) Within(longer Layout) []int {
	return l.general().Within(longer.general(), 0)[:l.Size()]
}

// Remember gives a plant a history. The plant's first states are the measured ones, and the new state is z
// followed by the others.
func (l Layout) Remember(plant Model) Model {
	system, longer := linear.PlantOf(Layout{States: l.States, Inputs: l.Inputs}.general(), plant), l.general()
	longer.Own = system.Own
	return system.MatricesWithin(longer, len(plant))
}
