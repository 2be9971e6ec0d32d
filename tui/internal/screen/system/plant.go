package system

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"lqtui/core/lq"
	"lqtui/sessions/problem"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
)

// plantFields adds the rows that define the plant.
type plantFields struct{ form.Builder }

// text is a setting that is shown as it was typed.
func (fs plantFields) text(key problem.Key, fallback, hint string) form.Field {
	fd := fs.Setting(key, fallback, hint)
	fd.Value = cmp.Or(fs.Get(key).String(), fallback)
	return fd
}

func (fs plantFields) names(key problem.Key, names []string) form.Row {
	resize := func(count int) ([]problem.Change, error) {
		if !fs.HasPlant() || fs.Has(problem.PlantFile) {
			return nil, errors.New("the data decide how many there are; type the columns' names")
		} else if key == problem.States {
			return fs.Resize(count, len(fs.Inputs))
		}
		return fs.Resize(len(fs.States), count)
	}
	return form.NewRow(string(key), form.Field{
		Key: key, Value: strings.Join(names, ", "), Hint: "Type their names with commas, or how many there are.",
		Parse: func(typed string) ([]problem.Change, error) {
			if count, err := strconv.Atoi(typed); err == nil {
				return resize(count)
			}
			given := problem.Text(typed).Words()
			if words := strings.Fields(typed); len(given) == 1 && len(words) > 1 && fs.HasPlant() {
				given = words
			}
			return fs.Rename(key, given)
		},
		Step: func(steps int) []problem.Change {
			changes, _ := resize(len(names) + widget.Clamp(steps, -1, 1)) // at a limit, nothing changes
			return changes
		},
	})
}

func (fs plantFields) disturbances() form.Row {
	row := fs.Names(problem.Disturbances,
		"Signals that are measured, but not ours to set: their names with commas. They feed forward.")
	row.Fields[0].Parse = func(typed string) ([]problem.Change, error) {
		if _, isNumber := problem.Text(typed).Float(); isNumber {
			return nil, errors.New("type their names, with commas")
		}
		return fs.Disturb(problem.ParseValue(widget.Unless(typed == "none", typed)).Words()), nil
	}
	return row
}

// kind steps through linear, nonlinear and none.
func (fs plantFields) kind(table lq.Model) form.Row {
	fd := form.Field{
		Value: "none",
		Hint:  "Linear has matrices A and B; nonlinear has equations; with none, only data count. ←→ changes it.",
	}
	none := func() []problem.Change { return fs.WithoutPlant(table) }
	before, after := fs.Linear, fs.Linear
	if _, nonlinear := fs.Equations(); nonlinear {
		fd.Value, after = "nonlinear", none
	} else if fs.Has(problem.PlantFile) {
		fd.Value, before = "tabulated", none
	} else if fs.HasPlant() {
		fd.Value, before, after = "linear", none, fs.Nonlinear
	}
	if len(fs.States) > 0 && len(fs.Inputs) > 0 {
		fd.Step = func(steps int) []problem.Change {
			if steps < 0 {
				return before()
			}
			return after()
		}
	}
	return form.NewRow("plant", fd)
}

func (fs plantFields) plant() []form.Row {
	if fs.Has(problem.PlantFile) {
		return []form.Row{fs.file()}
	} else if !fs.HasPlant() {
		return advanced(fs.file())
	}
	dt := fs.Setting(problem.PlantDt, "discrete time",
		"With a sampling time, the plant is in continuous time t, and the input is held.")
	dt.Parse = func(typed string) ([]problem.Change, error) { return fs.Interval(problem.ParseValue(typed)), nil }
	rows, left := []form.Row{form.NewRow("dt", dt)}, "x(k+1)"
	if fs.Has(problem.PlantDt) {
		left = "dx/dt"
	}
	if key, nonlinear := fs.Equations(); nonlinear {
		equations := fs.grid(key, left+" =", "An expression in the states, the inputs, k and parameters.")
		return slices.Concat(rows, equations, advanced(fs.hidden(), fs.file()))
	}
	const hint = "A number or an expression in k. A whole MATLAB or NumPy matrix can be pasted here."
	columns := widget.Unless(fs.Disturbances() == nil, ", for "+strings.Join(fs.Drives(), ", "))
	return slices.Concat(rows, fs.grid(problem.PlantA, "A, in "+left+" = Ax + Bu", hint),
		fs.grid(problem.PlantB, "B"+columns, hint), advanced(fs.hidden(), fs.file()))
}

// file is the row of a tabulated plant, which takes the place of any other.
func (fs plantFields) file() form.Row {
	fd := fs.text(problem.PlantFile, "none", "A file that tabulates A(k) and B(k), in place of the plant above.")
	fd.Parse = func(typed string) ([]problem.Change, error) {
		changes := form.Change(problem.PlantFile, problem.ParseValue(typed))
		for _, key := range problem.Keys() {
			if changes[0].Value.IsSet() && key.Section() == fd.Key.Section() && key != fd.Key && fs.Has(key) {
				changes = append(changes, problem.Change{Key: key})
			}
		}
		return changes, nil
	}
	return form.NewRow(fd.Key.Label(), fd)
}

func (fs plantFields) hidden() form.Row {
	return form.NewRow("hidden", form.Field{
		Key: problem.PlantHidden, Value: cmp.Or(strings.Join(fs.Get(problem.PlantHidden).Words(), ", "), "none"),
		Hint: "States that are simulated but not measured: their names with commas. A history stands in for them.",
		Parse: func(typed string) ([]problem.Change, error) {
			if typed == "none" {
				typed = ""
			}
			return fs.Hide(problem.Text(typed).Words())
		},
	})
}

func (fs plantFields) grid(key problem.Key, heading, hint string) []form.Row {
	m, rows := fs.Matrix(key), []form.Row{{Label: heading}}
	widths := make([]int, 1+m.Cols)
	for i, name := range fs.States {
		r := form.Row{Label: name, Color: cell.Series(i), Widths: widths}
		widths[0] = max(widths[0], min(cell.Width(name), 11))
		for j := range m.Cols {
			fd := form.Field{
				Name: fmt.Sprintf("%s(%d,%d)", key.Short(), i+1, j+1), Value: m.At(i, j), Hint: hint, Key: key,
				Row: i + 1, Col: j + 1,
				Parse: func(typed string) ([]problem.Change, error) { return fs.Cell(key, i, j, cmp.Or(typed, "0")) },
			}
			if key != problem.PlantA && key != problem.PlantB {
				fd.Name, fd.Col = key.Short()+" "+name, 0
			}
			r.Fields, widths[j+1] = append(r.Fields, fd), max(widths[j+1], cell.Width(fd.Value), 5)
		}
		rows = append(rows, r)
	}
	return rows
}

func (fs plantFields) params() []form.Row {
	rows := []form.Row{{Label: "Parameters"}}
	for _, key := range fs.Params() {
		rows = append(rows, fs.Magnitude(key, "", "A number or an expression. Leave it empty to remove it."))
		if v, ok := fs.Get(key).Float(); ok && v < 0 {
			rows[len(rows)-1].Fields[0].Step = nil
		}
	}
	return append(rows, form.NewRow("add…", form.Field{Name: "new parameter",
		Hint: "Type name = value, such as mass = 2 or drag = 0.1*k.",
		Parse: func(typed string) ([]problem.Change, error) {
			if typed == "" {
				return nil, nil
			}
			name, value, _ := strings.Cut(typed, "=")
			changes := form.Change(problem.Param(strings.TrimSpace(name)), problem.ParseValue(value))
			if _, err := fs.With(changes...); err != nil || changes[0].Value.IsSet() {
				return changes, err
			}
			return nil, errors.New("write name = value")
		}}))
}
