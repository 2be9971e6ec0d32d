package problem

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"lqtui/core/lq"
	"lqtui/core/sim"
)

// HasPlant reports whether the settings describe a plant.
func (s *Spec) HasPlant() bool {
	return slices.ContainsFunc([]Key{PlantA, PlantB, PlantNext, PlantRate, PlantFile}, s.Has)
}

// Equations is the key that holds a nonlinear plant's equations, if there is one.
func (s *Spec) Equations() (Key, bool) {
	if s.Has(PlantRate) {
		return PlantRate, true
	}
	return PlantNext, s.Has(PlantNext)
}

// Signals returns the names of the states and inputs: as given, or else numbered to suit
// the plant, which table holds if it is tabulated. A list is nil if nothing tells its length.
func (s *Spec) Signals(table lq.Model) (states, inputs []string) {
	states, inputs = s.Get(States).Words(), s.Get(Inputs).Words()
	n, m := 0, 0
	if key, nonlinear := s.Equations(); nonlinear {
		equations, _ := s.Get(key).Matrix()
		for _, param := range s.Params() {
			equations.Cells = append(equations.Cells, s.Get(param).String())
		}
		n, m = equations.Rows*equations.Cols, 1
		for _, name := range sim.Names(strings.Join(equations.Cells, " + ")) {
			if i, err := strconv.Atoi(strings.TrimPrefix(name, "u")); err == nil && !s.Has(Param(name)) {
				m = max(m, min(i, MaxSignals))
			}
		}
	} else if s.Has(PlantFile) && len(table) > 0 {
		n, m = table.Dims()
	} else if s.HasPlant() {
		a, _ := s.Get(PlantA).Matrix()
		b, _ := s.Get(PlantB).Matrix()
		n = max(a.Rows, 1)
		m = max(b.Cols, 1)
		if n > 1 && b.Flat() {
			m = 1
		}
		m = max(1, m-len(s.Get(Disturbances).Words()))
	}
	if states == nil {
		states = Numbered("x", n)
	}
	if inputs == nil {
		inputs = Numbered("u", m)
	}
	return states, inputs
}

// Numbered returns default names, such as x1, x2, x3.
func Numbered(letter string, count int) []string {
	var names []string
	for i := range count {
		names = append(names, letter+strconv.Itoa(i+1))
	}
	return names
}

func (r *reader) signals(p *Problem, table lq.Model) {
	p.States, p.Inputs = r.Signals(table)
	p.Disturbances = r.Get(Disturbances).Words()
	n, m := p.Dims()
	if n+m+len(p.Disturbances) > MaxSignals {
		r.fail(States,
			fmt.Sprintf("there are %d states and %d inputs, over the limit of %d together", n+len(p.Disturbances), m,
				MaxSignals))
		return
	}
	all := slices.Concat(p.Signals(), p.Disturbances)
	for i, name := range all {
		key := States
		if i >= n+m {
			key = Disturbances
		} else if i >= n {
			key = Inputs
		}
		switch {
		case strings.TrimSpace(name) == "" || len(name) > 100 || strings.ContainsFunc(name, unicode.IsControl):
			r.fail(key, fmt.Sprintf("%.40q cannot be a name: it must have 1 to 100 printable characters", name))
		case name == "k" || name == "experiment":
			r.fail(key, fmt.Sprintf("%q is taken, in expressions and logs; choose another name", name))
		case slices.Index(all, name) < i:
			r.fail(key, fmt.Sprintf("%q names two signals; rename one", name))
		case r.Has(Param(name)):
			r.fail(Param(name), "a state or input has this name too; rename one")
		}
	}
	for _, key := range []Key{States, Inputs} {
		if r.Has(key) && len(r.Get(key).Words()) == 0 {
			r.fail(key, `it must be a list of names, such as ["a", "b"]`)
		}
	}
	if v := r.Get(Disturbances); v.IsSet() && v.kind != list && v.kind != text {
		r.fail(Disturbances, `it must be a list of names, such as ["inflow"]`)
	}
	r.hide(p)
	if n == 0 || m == 0 {
		r.fail("", "there is neither a plant nor data; add a [plant] section, or give logs with --data")
	}
}

// Measured leaves out of a list of states those that plant.hidden names.
func (s *Spec) Measured(states []string) []string {
	hidden := s.Get(PlantHidden).Words()
	return slices.DeleteFunc(slices.Clone(states), func(name string) bool { return slices.Contains(hidden, name) })
}

// hide moves the states that are not measured from p.States to p.Hidden, and puts the disturbances in their place.
func (r *reader) hide(p *Problem) {
	all := p.States
	for _, name := range r.Get(PlantHidden).Words() {
		if !slices.Contains(all, name) {
			r.fail(PlantHidden,
				fmt.Sprintf("%.40q is not a state; the states are %.200s", name, strings.Join(all, ", ")))
		}
	}
	if r.Has(PlantHidden) && len(r.Measured(all)) == 0 {
		r.fail(PlantHidden, "it hides every state; at least one must be measured")
		return
	}
	p.States = r.Measured(all)
	for _, name := range all {
		if !slices.Contains(p.States, name) {
			p.Hidden = append(p.Hidden, name)
		}
	}
	p.States, all = append(p.States, p.Disturbances...), slices.Concat(all, p.Disturbances)
	for _, name := range p.plantStates() {
		p.written = append(p.written, slices.Index(all, name))
	}
}

// plantStates names the plant's states in its own order.
func (p *Problem) plantStates() []string { return slices.Concat(p.States, p.Hidden) }

// inPlantOrder takes one value for each state as the settings order them.
func inPlantOrder[T any](p *Problem, values []T) []T {
	if len(values) != len(p.written) { // an error has been noted
		return values
	}
	ordered := make([]T, len(values))
	for i, at := range p.written {
		ordered[i] = values[at]
	}
	return ordered
}

// writtenStates names the plant's states as the settings order them, without the disturbances.
func (r *reader) writtenStates(p *Problem) []string {
	names := make([]string, len(p.written))
	for i, name := range p.plantStates() {
		names[p.written[i]] = name
	}
	return names[:len(names)-len(p.Disturbances)]
}
