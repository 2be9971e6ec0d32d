package edit

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"lqtui/sessions/problem"
)

// Plant edits the settings that depend on the numbers of states and inputs.
type Plant struct {
	*problem.Spec
	States, Inputs []string
}

// Disturbances names the measured ones.
func (p Plant) Disturbances() []string {
	names := p.Get(problem.Disturbances).Words()
	return names[:min(len(names), problem.MaxSignals)]
}

// Drives names the columns of B: the inputs, and then the disturbances.
func (p Plant) Drives() []string { return slices.Concat(p.Inputs, p.Disturbances()) }

// withDrives is B for other rows and columns. An entry stays with its names.
func (p Plant) withDrives(states, drives []string) problem.Change {
	b := p.Matrix(problem.PlantB)
	return plantValue(problem.PlantB, pick(b, positions(states, p.States), positions(drives, p.Drives()), "0"))
}

// Matrix returns A or B at its proper size, or the equations as one column.
func (p Plant) Matrix(key problem.Key) problem.Matrix {
	rows, cols := len(p.States), 1
	switch key {
	case problem.PlantA:
		cols = rows
	case problem.PlantB:
		cols = len(p.Drives())
	}
	m, _ := p.Get(key).Matrix()
	return m.Shaped(rows, cols).Resized(rows, cols)
}

func plantValue(key problem.Key, m problem.Matrix) problem.Change {
	if key == problem.PlantA || key == problem.PlantB {
		return problem.Change{Key: key, Value: m.Value()}
	}
	return problem.Change{Key: key, Value: problem.List(m.Cells, problem.Text)}
}

// Cell sets one entry. A whole matrix takes the place of the old one, and the plant takes
// its size; a single row or column that fits is put where the cell is.
func (p Plant) Cell(key problem.Key, row, col int, typed string) ([]problem.Change, error) {
	m := p.Matrix(key)
	given, err := problem.ParseMatrix(typed)
	switch {
	case err != nil:
		return nil, err
	case len(given.Cells) == 1:
		m.Cells[row*m.Cols+col] = given.Cells[0]
	case given.Flat() && given.Cols == m.Cols && m.Cols > 1:
		copy(m.Cells[row*m.Cols:], given.Cells)
	case given.Flat() && len(given.Cells) == m.Rows:
		for i, text := range given.Cells {
			m.Cells[i*m.Cols+col] = text
		}
	case key == problem.PlantA && given.Rows != given.Cols:
		return nil, fmt.Errorf("the matrix A must be square, but this is %d×%d", given.Rows, given.Cols)
	case key != problem.PlantA && key != problem.PlantB && !given.Flat():
		return nil, errors.New("there is one equation for each state; this is a matrix")
	default:
		inputs := len(p.Inputs)
		if key == problem.PlantB {
			inputs = given.Cols - len(p.Disturbances())
		} else if key != problem.PlantA {
			given = given.Shaped(len(given.Cells), 1)
		}
		changes, err := p.Resize(given.Rows, inputs)
		return append(changes, plantValue(key, given)), err
	}
	return []problem.Change{plantValue(key, m)}, nil
}

func resizeNames(names, taken []string, letter string, count int) []string {
	names = slices.Clone(names[:min(count, len(names))])
	for i := len(names) + 1; len(names) < count; i++ {
		if name := fmt.Sprint(letter, i); !slices.Contains(names, name) && !slices.Contains(taken, name) {
			names = append(names, name)
		}
	}
	return names
}

// Resize gives the plant n states and m inputs, keeping what it can of every setting.
func (p Plant) Resize(n, m int) ([]problem.Change, error) {
	if min(n, m) < 1 || n+m > problem.MaxSignals {
		return nil, fmt.Errorf("a plant has at least one state and one input, and at most %d together",
			problem.MaxSignals)
	}
	var changes []problem.Change
	set := func(key problem.Key, v problem.Value) { changes = append(changes, problem.Change{Key: key, Value: v}) }
	states := resizeNames(p.States, p.Drives(), "x", n)
	inputs := resizeNames(p.Inputs, slices.Concat(p.States, p.Disturbances()), "u", m)
	if n == len(p.States) && m == len(p.Inputs) {
		return nil, nil
	}
	set(problem.States, problem.List(states, problem.Text))
	set(problem.Inputs, problem.List(inputs, problem.Text))
	if key, nonlinear := p.Equations(); nonlinear {
		changes = append(changes, plantValue(key, p.Matrix(key).Resized(n, 1)))
	} else if p.Has(problem.PlantA) {
		changes = append(changes, plantValue(problem.PlantA, p.Matrix(problem.PlantA).Resized(n, n)),
			p.withDrives(states, slices.Concat(inputs, p.Disturbances())))
	}
	if p.Has(problem.PlantHidden) {
		changes = append(changes, hiding(states, p.Measured(states)))
	}
	return append(changes, p.carryOver(states, p.Measured(states), inputs)...), nil
}

var identifier = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`[\p{L}_][\p{L}\d_]*|[\d.]+(?:[eE][-+]?\d+)?`)
})

// Rename gives the states or the inputs new names, in the equations too. More or fewer
// names resize the plant.
func (p Plant) Rename(key problem.Key, names []string) ([]problem.Change, error) {
	old, letter, n, m := p.States, "x", len(names), len(p.Inputs)
	if key == problem.Inputs {
		old, letter, n, m = p.Inputs, "u", len(p.States), len(names)
	}
	named := problem.Change{Key: key, Value: problem.List(names, problem.Text)}
	if !p.HasPlant() {
		return []problem.Change{named}, nil
	}
	changes, err := p.Resize(n, m)
	if err != nil {
		return nil, err
	}
	task, err := p.renameTask(changes, key, names)
	if err != nil {
		return nil, err
	}
	changes = append(changes, task...)
	if key == problem.States && p.Has(problem.PlantHidden) {
		var measured []string
		for i, name := range names {
			if i >= len(old) || slices.Contains(p.Measured(old), old[i]) {
				measured = append(measured, name)
			}
		}
		changes = append(changes, hiding(names, measured))
	}
	return append(slices.Concat(changes, p.renameInEquations(n, old, names, letter)), named), nil
}

// renameInEquations gives signals their new names in the parameters, and in any equations, which are to be n.
func (p Plant) renameInEquations(n int, old, names []string, letter string) []problem.Change {
	equations, nonlinear := p.Equations()
	if !nonlinear {
		return nil
	}
	rename := func(text string) string {
		return identifier().ReplaceAllStringFunc(text, func(word string) string {
			if at := slices.Index(old, word); at >= 0 && at < len(names) {
				return nameInExpressions(names[at], letter, at)
			}
			return word
		})
	}
	column := p.Matrix(equations).Resized(n, 1)
	for i, text := range column.Cells {
		column.Cells[i] = rename(text)
	}
	changes := []problem.Change{plantValue(equations, column)}
	for _, param := range p.Params() {
		changes = append(changes, problem.Change{Key: param, Value: problem.Cell(rename(p.Get(param).String()))})
	}
	return changes
}

// nameInExpressions is a signal's name in expressions: its own, unless that has spaces or the like.
func nameInExpressions(name, letter string, i int) string {
	if _, number := problem.Text(name).Float(); identifier().FindString(name) == name && !number {
		return name
	}
	return fmt.Sprint(letter, i+1)
}

func (p Plant) equationsKey(continuous bool) problem.Key {
	if continuous {
		return problem.PlantRate
	}
	return problem.PlantNext
}

// Nonlinear writes the plant out as equations.
func (p Plant) Nonlinear() []problem.Change {
	a, b := p.Matrix(problem.PlantA), p.Matrix(problem.PlantB)
	equations := problem.Matrix{}.Resized(len(p.States), 1)
	for i := range equations.Cells {
		var terms []string
		add := func(factor, name string) {
			switch number, plain := problem.Text(factor).Float(); {
			case !plain:
				terms = append(terms, "("+factor+")*"+name)
			case number == 1:
				terms = append(terms, name)
			case number != 0:
				terms = append(terms, problem.Number(number).String()+"*"+name)
			}
		}
		for j, name := range p.States {
			add(a.At(i, j), nameInExpressions(name, "x", j))
		}
		for j, name := range p.Inputs {
			add(b.At(i, j), nameInExpressions(name, "u", j))
		}
		for j, name := range p.Disturbances() {
			add(b.At(i, len(p.Inputs)+j), name)
		}
		if terms != nil {
			equations.Cells[i] = strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
		}
	}
	return []problem.Change{
		{Key: problem.PlantA}, {Key: problem.PlantB}, {Key: problem.PlantFile},
		{Key: problem.Inputs, Value: problem.List(p.Inputs, problem.Text)},
		plantValue(p.equationsKey(p.Has(problem.PlantDt)), equations),
	}
}

// Linear starts again from matrices under which nothing moves.
func (p Plant) Linear() []problem.Change {
	a, n := problem.Matrix{Rows: 1, Cols: 1, Cells: []string{"1"}}, len(p.States)
	if p.Has(problem.PlantDt) {
		a.Cells[0] = "0"
	}
	return []problem.Change{
		{Key: problem.PlantNext}, {Key: problem.PlantRate}, {Key: problem.PlantFile},
		plantValue(problem.PlantA, a.Diagonal(n)),
		plantValue(problem.PlantB, problem.Matrix{}.Resized(n, len(p.Drives()))),
	}
}

// Interval sets or removes dt. Equations become rates, or next states, to suit.
func (p Plant) Interval(dt problem.Value) []problem.Change {
	changes := []problem.Change{{Key: problem.PlantDt, Value: dt}}
	if key, nonlinear := p.Equations(); nonlinear {
		changes = append(changes, problem.Change{Key: key},
			problem.Change{Key: p.equationsKey(dt.IsSet()), Value: p.Get(key)})
	}
	return changes
}
