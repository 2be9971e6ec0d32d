package edit

import (
	"errors"
	"fmt"
	"slices"

	"lqtui/sessions/problem"
)

// Hide leaves some states unmeasured, and measures the others. Settings with an entry for each state follow.
func (p Plant) Hide(hidden []string) ([]problem.Change, error) {
	for _, name := range hidden {
		if !slices.Contains(p.States, name) {
			return nil, fmt.Errorf("there is no state %q to hide", name)
		}
	}
	measured := slices.DeleteFunc(slices.Clone(p.States), func(name string) bool {
		return slices.Contains(hidden, name)
	})
	if len(measured) == 0 {
		return nil, errors.New("at least one state must be measured")
	}
	return append(p.carryOver(p.States, measured, p.Inputs), hiding(p.States, measured)), nil
}

// Disturb names the measured disturbances. Each keeps its column of B and its dead time, and a new one has no effect
// yet. As many new names as there were before rename them.
func (p Plant) Disturb(names []string) []problem.Change {
	old, drives := p.Disturbances(), slices.Concat(p.Inputs, names)
	changes := []problem.Change{{Key: problem.Disturbances}}
	if names != nil {
		changes[0].Value = problem.List(names, problem.Text)
	}
	r := renaming{p.Drives(), drives, positions(drives, p.Drives())}
	if len(names) == len(old) && slices.Contains(r.from, -1) {
		r.from = positions(drives, drives)
		changes = append(changes, p.renameInEquations(len(p.States), old, names, "d")...)
	} else if p.Has(problem.PlantB) {
		changes = append(changes, p.withDrives(p.States, drives))
	}
	return append(changes, p.carryDelay(r)...)
}

// hiding is the change that hides all states but the measured ones.
func hiding(states, measured []string) problem.Change {
	hidden := slices.DeleteFunc(slices.Clone(states), func(name string) bool { return slices.Contains(measured, name) })
	if len(hidden) == 0 {
		return problem.Change{Key: problem.PlantHidden}
	}
	return problem.Change{Key: problem.PlantHidden, Value: problem.List(hidden, problem.Text)}
}

// positions gives the place of each name in an old list, and −1 for a new name.
func positions(names, old []string) []int {
	at := make([]int, len(names))
	for i, name := range names {
		at[i] = slices.Index(old, name)
	}
	return at
}

// pick takes some rows and columns of a matrix. Those that it lacks are zero, with fill on the diagonal.
func pick(old problem.Matrix, rows, cols []int, fill string) problem.Matrix {
	picked := problem.Matrix{}.Resized(len(rows), len(cols))
	for i, row := range rows {
		for j, col := range cols {
			if row >= 0 && row < old.Rows && col >= 0 && col < old.Cols {
				picked.Cells[i*len(cols)+j] = old.At(row, col)
			} else if i == j {
				picked.Cells[i*len(cols)+j] = fill
			}
		}
	}
	return picked
}

// carryOver fits the settings that have an entry for each signal to other signals. An entry stays with its name.
func (p Plant) carryOver(states, measured, inputs []string) []problem.Change {
	var changes []problem.Change
	set := func(key problem.Key, v problem.Value) { changes = append(changes, problem.Change{Key: key, Value: v}) }
	wereMeasured := p.Measured(p.States)
	x, u := positions(measured, wereMeasured), positions(inputs, p.Inputs)
	for _, s := range []struct {
		key  problem.Key
		from []int
		fill string
	}{
		{problem.X0, x, "0"}, {problem.CostQ, x, "1"}, {problem.CostQf, x, "1"}, {problem.CostR, u, "1"},
		{problem.CostRd, u, "0"}, {problem.DesignLoadNoise, u, "0.001"},
		{problem.CollectSpread, x, "1"}, {problem.CollectNoise, x, "0"}, {problem.CollectBound, x, "1e6"},
		{problem.CollectDisturbance, positions(states, p.States), "0"},
		{problem.CollectAmplitude, u, "1"}, {problem.CollectLimit, u, "1"},
	} {
		old, err := p.Get(s.key).Matrix()
		switch {
		case err != nil || len(old.Cells) == 1:
		case old.Flat():
			cells := slices.Repeat([]string{s.fill}, len(s.from))
			for i, at := range s.from {
				if at >= 0 && at < len(old.Cells) {
					cells[i] = old.Cells[at]
				}
			}
			set(s.key, problem.List(cells, problem.Cell))
		default:
			set(s.key, pick(old, s.from, s.from, s.fill).Value())
		}
	}
	if cross, err := p.Get(problem.CostS).Matrix(); err == nil {
		set(problem.CostS, pick(cross.Shaped(len(wereMeasured), len(p.Inputs)), x, u, "0").Value())
	}
	return append(changes, p.carryTask(renaming{wereMeasured, measured, x}, renaming{p.Inputs, inputs, u})...)
}
