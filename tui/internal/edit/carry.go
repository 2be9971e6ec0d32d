package edit

import (
	"slices"

	"lqtui/sessions/problem"
)

// renaming says what becomes of the measured states, or of the inputs.
type renaming struct {
	old, names []string
	// from is the place of each name in old, and −1 for a new signal.
	from []int
}

// carried gives each signal its old entry, and a new signal the fill.
func carried[T any](r renaming, entries []T, fill T) []T {
	moved := slices.Repeat([]T{fill}, len(r.names))
	for i, at := range r.from {
		if at >= 0 {
			moved[i] = entries[at]
		}
	}
	return moved
}

// affects reports whether a setting has to be written again: if the signals have moved, or it names a renamed one.
func (r renaming) affects(v problem.Value) bool {
	if m, err := v.Matrix(); !v.IsSet() || err == nil && len(m.Cells) == 1 {
		return false // one value serves any signals
	}
	if !slices.Equal(r.from, positions(r.old, r.old)) {
		return true
	}
	return slices.ContainsFunc(r.old, func(name string) bool {
		return v.Entry(name).IsSet() && slices.Index(r.names, name) != slices.Index(r.old, name)
	})
}

// carryTask keeps the settings that may name signals with their signals.
func (p Plant) carryTask(x, u renaming) []problem.Change {
	var changes []problem.Change
	set := func(key problem.Key, v problem.Value) { changes = append(changes, problem.Change{Key: key, Value: v}) }
	center := p.Get(problem.DataCenter)
	for _, part := range []struct {
		renaming
		target, limits problem.Key
		entry          string
	}{{x, problem.TargetX, problem.LimitsX, "x"}, {u, problem.TargetU, problem.LimitsU, "u"}} {
		if target := p.Get(part.target); part.affects(target) {
			set(part.target, Named(part.names, carried(part.renaming, ByName(target, part.old), "")))
		}
		if limits := p.Get(part.limits); part.affects(limits) {
			set(part.limits,
				LimitsValue(part.names, carried(part.renaming, Limits(limits, part.old), []string{"", ""})))
		}
		if point := center.Entry(part.entry); part.affects(point) {
			center = center.With(part.entry,
				problem.List(carried(part.renaming, ByName(point, part.old), "0"), problem.Cell))
			set(problem.DataCenter, center)
		}
	}
	d := p.Disturbances()
	drives := renaming{slices.Concat(u.old, d), slices.Concat(u.names, d), slices.Clone(u.from)}
	for i := range d {
		drives.from = append(drives.from, len(u.old)+i)
	}
	return slices.Concat(changes, p.carryDelay(drives), p.carryAngles(x), p.carryIntegral(x))
}

// carryDelay keeps the dead times with their inputs and disturbances.
func (p Plant) carryDelay(r renaming) []problem.Change {
	if delay := p.Get(problem.DataDelay); r.affects(delay) {
		return []problem.Change{{Key: problem.DataDelay, Value: Named(r.names, carried(r, ByName(delay, r.old), ""))}}
	}
	return nil
}

// carryAngles keeps the angles that are still measured, with their turns.
func (p Plant) carryAngles(x renaming) []problem.Change {
	angles := p.Get(problem.Angles)
	if slices.ContainsFunc(x.old, func(name string) bool { return angles.Entry(name).IsSet() }) {
		return []problem.Change{{Key: problem.Angles, Value: Named(x.names, carried(x, ByName(angles, x.old), ""))}}
	}
	return p.carryNames(problem.Angles, x)
}

// carryIntegral keeps integral action on the states that are still measured.
func (p Plant) carryIntegral(x renaming) []problem.Change {
	changes := p.carryNames(problem.TargetIntegral, x)
	if changes != nil && len(changes[0].Value.Words()) != len(p.Get(problem.TargetIntegral).Words()) {
		changes = append(changes, problem.Change{Key: problem.CostQi}) // the weights were for other states
	}
	return changes
}

// carryNames keeps in a list of states those that are still measured. It is nil if the list stays as it is.
func (p Plant) carryNames(key problem.Key, x renaming) []problem.Change {
	before := p.Get(key).Words()
	var after []string
	for _, name := range before {
		old := slices.Index(x.old, name)
		if at := slices.Index(x.from, old); old >= 0 && at >= 0 {
			after = append(after, x.names[at])
		}
	}
	if slices.Equal(before, after) {
		return nil
	}
	changes := []problem.Change{{Key: key}}
	if after != nil {
		changes[0].Value = problem.List(after, problem.Text)
	}
	return changes
}

// renameTask gives the targets and limits of resized settings the new names of the states or the inputs.
func (p Plant) renameTask(resize []problem.Change, key problem.Key, names []string) ([]problem.Change, error) {
	spec, err := p.With(resize...)
	if err != nil {
		return nil, err
	}
	states, inputs := p.States, p.Inputs
	if resize != nil {
		states, inputs = spec.Signals(nil)
	}
	measured := spec.Measured(states)
	x := renaming{measured, measured, positions(measured, measured)}
	u := renaming{inputs, inputs, positions(inputs, inputs)}
	if key == problem.Inputs {
		u.names = names
	} else {
		x.names = carried(renaming{states, measured, positions(measured, states)}, names, "")
	}
	return Plant{Spec: spec}.carryTask(x, u), nil
}
