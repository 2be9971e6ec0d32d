package form

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"lqtui/core/ident"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/edit"
	"lqtui/tui/internal/widget"
)

// Builder makes the rows of forms from settings.
type Builder struct{ edit.Plant }

// NewBuilder makes rows for the settings of a state.
func NewBuilder(state *study.State) Builder {
	states, inputs := state.Spec.Signals(state.Table)
	limit := func(names []string) []string { return names[:min(len(names), problem.MaxSignals)] }
	return Builder{edit.Plant{Spec: state.Spec, States: limit(states), Inputs: limit(inputs)}}
}

// FirstInput is the position of the first input among the signals.
func (fs Builder) FirstInput() int { return len(fs.Measured(fs.States)) + len(fs.Disturbances()) }

// WhereUsed gives a key's rows, unless it has no value and would have no effect. The setup may be nil.
func (fs Builder) WhereUsed(setup *study.Setup, key problem.Key, rows ...Row) []Row {
	if setup != nil && !setup.Problem.Uses(key) && !fs.Has(key) {
		return nil
	}
	return rows
}

// Change is the list of changes that sets one key.
func Change(key problem.Key, v problem.Value) []problem.Change {
	return []problem.Change{{Key: key, Value: v}}
}

// NewRow is a row of one field, which takes the label as its name unless it has one.
func NewRow(label string, fd Field) Row {
	fd.Name = cmp.Or(fd.Name, strings.TrimSpace(label))
	return Row{Label: label, Fields: []Field{fd}}
}

// ValueText writes a value on one line, without the quotes that only a file needs.
func ValueText(v problem.Value) string {
	if m, err := v.Matrix(); err == nil && len(m.Cells) > 1 {
		return oneLine(m)
	}
	return strings.Join(strings.Fields(v.String()), " ")
}

// Setting is a field for a key, which shows a fallback when it is not set.
func (fs Builder) Setting(key problem.Key, fallback, hint string) Field {
	return Field{
		Key: key, Hint: hint, Value: cmp.Or(ValueText(fs.Get(key)), fallback), Implied: !fs.Has(key),
		Parse: func(typed string) ([]problem.Change, error) { return Change(key, problem.ParseValue(typed)), nil },
	}
}

// Magnitude is a setting that moves on a log scale.
func (fs Builder) Magnitude(key problem.Key, fallback, hint string) Row {
	fd := fs.Setting(key, fallback, hint)
	mayBeZero := key == problem.CollectNoise || key == problem.CollectDisturbance
	fd.Step = func(steps int) []problem.Change {
		v := problem.ParseValue(fd.Value)
		if number, ok := v.Float(); ok && mayBeZero && steps < 0 && number <= 1e-6 {
			return Change(key, problem.Value{})
		}
		return Change(key, edit.StepValue(v, steps))
	}
	return NewRow(key.Label(), fd)
}

// Count is a setting that is a whole number, now at some value.
func (fs Builder) Count(key problem.Key, now, least, most int, hint string) Row {
	fd := fs.Setting(key, strconv.Itoa(now), hint)
	if v, ok := fs.Get(key).Float(); ok {
		now = int(min(max(v, 0), float64(most)))
	}
	fd.Step = func(steps int) []problem.Change {
		return Change(key, problem.Number(float64(edit.StepCount(now, steps, least, most))))
	}
	return NewRow(key.Label(), fd)
}

// Choice is a setting that is one of some words.
func (fs Builder) Choice(key problem.Key, hint string) Row {
	return fs.choice(key, key.Choices()[0], hint)
}

func (fs Builder) choice(key problem.Key, standard, hint string) Row {
	choices := key.Choices()
	fd := fs.Setting(key, standard, hint)
	fd.Step = func(steps int) []problem.Change {
		at := slices.Index(choices, fd.Value) + widget.Clamp(steps, -1, 1)
		return Change(key, problem.Text(choices[(at+2*len(choices))%len(choices)]))
	}
	return NewRow(key.Label(), fd)
}

func (fs Builder) weight(key problem.Key, hint string) Row {
	return fs.Magnitude(key, ValueText(fs.Weight(key)),
		hint+" A number, a list for the diagonal, or a matrix; entries may use k.")
}

// Weights gives the rows of Q, R and the final weight.
func (fs Builder) Weights() (q, r, final Row) {
	return fs.weight(problem.CostQ, "Weight on the states."), fs.weight(problem.CostR, "Weight on the inputs."),
		fs.weight(problem.CostQf, "Weight on the final state.")
}

// ChangeWeight is the row of Rd. The arrow keys take it from 0 to the size of R, and back to 0 from far below that.
func (fs Builder) ChangeWeight() Row {
	const negligible = 0.01
	row := fs.Magnitude(problem.CostRd, "0",
		"Weight on the inputs' changes from one step to the next: more is smoother. A number, a list or a matrix.")
	size, _ := problem.Text(edit.Entries(fs.Weight(problem.CostR), max(len(fs.Inputs), 1))[0]).Float()
	size = cmp.Or(problem.Rounded(size, 1), 1)
	fd := &row.Fields[0]
	now, isNumber := problem.Text(fd.Value).Float()
	step := fd.Step
	fd.Step = func(steps int) []problem.Change {
		switch {
		case isNumber && now == 0 && steps > 0:
			return Change(problem.CostRd, problem.Number(size))
		case isNumber && now <= negligible*size && steps < 0:
			return Change(problem.CostRd, problem.Number(0))
		}
		return step(steps)
	}
	return row
}

// Entries gives a row for each diagonal entry of a weight, or each entry of x0.
func (fs Builder) Entries(key problem.Key, v problem.Value, names []string, firstColor int) []Row {
	var rows []Row
	for i, text := range edit.Entries(v, len(names)) {
		set := func(text string) []problem.Change { return Change(key, edit.WithEntry(v, len(names), i, text)) }
		fd := Field{
			Name: key.Short() + " " + names[i], Value: text, Hint: "A number or an expression.",
			Parse: func(typed string) ([]problem.Change, error) { return set(typed), nil },
			Step: func(steps int) []problem.Change {
				if number, ok := problem.Text(text).Float(); ok && key == problem.X0 {
					return set(problem.Number(edit.StepSigned(number, steps)).String())
				}
				return set(edit.StepExpression(text, steps))
			},
		}
		rows = append(rows, Row{Label: " " + names[i], Color: cell.Series(firstColor + i), Fields: []Field{fd}})
	}
	return rows
}

// Discount is the row of γ.
func (fs Builder) Discount() Row {
	fd := fs.Setting(problem.Discount, "1", "γ, above 0 and at most 1: step k counts γ^k.")
	if now, ok := problem.Text(fd.Value).Float(); ok {
		fd.Step = func(steps int) []problem.Change {
			return Change(problem.Discount, problem.Number(edit.StepDiscount(now, steps)))
		}
	}
	return NewRow("discount", fd)
}

// FiniteHorizon is where the horizon goes from inf, if it has had no other value.
const FiniteHorizon = 50

// Horizon is the row of N, which is now at some value.
func (fs Builder) Horizon(now int) Row {
	row := fs.Count(problem.Horizon, now, 1, problem.MaxHorizon, "The number of steps, N, or inf for steady state.")
	if fs.Steady() {
		if row.Fields[0].Implied {
			row.Fields[0].Value = "inf"
		}
		row.Fields[0].Step = func(steps int) []problem.Change {
			if steps > 0 {
				return Change(problem.Horizon, fs.Get(problem.Horizon))
			}
			return Change(problem.Horizon, problem.Number(FiniteHorizon))
		}
	}
	return row
}

// Optional is the row of a setting that "none" removes.
func (fs Builder) Optional(label string, key problem.Key, hint string) Row {
	fd := fs.Setting(key, "none", hint)
	fd.Parse = func(typed string) ([]problem.Change, error) {
		return Change(key, problem.ParseValue(widget.Unless(typed == "none", typed))), nil
	}
	return NewRow(label, fd)
}

// End is the row of data.end.
func (fs Builder) End() Row {
	return fs.Optional("end", problem.DataEnd, "The last sample to use. A fault in a log after it does not matter.")
}

// History is the row of data.history. It steps through auto, 0, 1, 2 and so on.
func (fs Builder) History() Row {
	field := fs.Setting(problem.DataHistory, "0",
		"Past samples that join the state, for delays or unmeasured states. auto leaves it to the data.")
	now, isNumber := problem.ParseValue(field.Value).Float()
	if !isNumber {
		now = -1
	}
	longest := ident.MaxHistoryState/max(len(fs.States)+len(fs.Inputs), 1) - 1
	field.Step = func(steps int) []problem.Change {
		next := min(int(now)+steps, longest)
		if next < 0 {
			return Change(problem.DataHistory, problem.Text(problem.Auto))
		}
		return Change(problem.DataHistory, problem.Number(float64(next)))
	}
	return NewRow("history", field)
}

// Center is the row of data.center.
func (fs Builder) Center(hint string) Row {
	if fs.Has(problem.DataOrder) {
		return fs.choice(problem.DataCenter, problem.Auto, hint)
	}
	return fs.Choice(problem.DataCenter, hint)
}

// Period is the row of the period.
func (fs Builder) Period(hint string) Row {
	implied := 0
	if fs.Has(problem.DataOrder) {
		implied = 1
	}
	return fs.Count(problem.Period, implied, 0, problem.MaxHorizon, hint)
}

// Gaps is the row of data.gaps.
func (fs Builder) Gaps() Row {
	return fs.Choice(problem.DataGaps, "split cuts a logged run at its gaps and missing values.")
}

// Outliers is the row of data.outliers.
func (fs Builder) Outliers() Row {
	standard := problem.KeepOutliers
	if fs.Has(problem.DataOrder) {
		standard = problem.DropOutliers
	}
	return fs.choice(problem.DataOutliers, standard, "drop leaves outliers and clipped readings out of the fit.")
}

// Resample is the row of data.resample.
func (fs Builder) Resample() Row {
	return fs.Optional("resample", problem.DataResample, "The step, in seconds, of an even grid to put logs on.")
}

// Names is the row of a list of signals, which is typed with commas. A table is left as it is.
func (fs Builder) Names(key problem.Key, hint string) Row {
	row := fs.Optional(key.Label(), key, hint)
	fd := &row.Fields[0]
	if !strings.HasPrefix(fd.Value, "{") {
		fd.Value = cmp.Or(strings.Join(fs.Get(key).Words(), ", "), "none")
	}
	parse := fd.Parse
	fd.Parse = func(typed string) ([]problem.Change, error) {
		changes, err := parse(typed)
		if words := changes[0].Value.Words(); words != nil && !strings.HasPrefix(typed, "{") {
			changes[0].Value = problem.List(words, problem.Text)
		}
		return changes, err
	}
	return row
}

// ofStates is [Builder.Names] for the measured states. The arrow keys go through them one by one.
func (fs Builder) ofStates(key problem.Key, hint string) Row {
	row, choices := fs.Names(key, hint), append([]string{"none"}, fs.Measured(fs.States)...)
	fd := &row.Fields[0]
	fd.Step = func(steps int) []problem.Change {
		at := max(slices.Index(choices, fd.Value), 0) + widget.Clamp(steps, -1, 1)
		changes, _ := fd.Parse(choices[(at+len(choices))%len(choices)]) // it cannot fail
		return changes
	}
	return row
}

// Angles is the row of the states that wrap.
func (fs Builder) Angles() Row {
	return fs.ofStates(problem.Angles, "The states that wrap at ±π; or each with its turn, as { heading = 360 }.")
}

// Integral is the row of the states with integral action.
func (fs Builder) Integral() Row {
	row := fs.ofStates(problem.TargetIntegral, "The states that are to end with no offset, whatever the load; or none.")
	parse := row.Fields[0].Parse
	row.Fields[0].Parse = func(typed string) ([]problem.Change, error) {
		changes, err := parse(typed)
		if !changes[0].Value.Equal(fs.Get(problem.TargetIntegral)) {
			changes = append(changes, problem.Change{Key: problem.CostQi}) // the weights were for other states
		}
		if !changes[0].Value.IsSet() {
			changes = append(changes, problem.Change{Key: problem.DesignLoadNoise}) // it alone gives integral action
		}
		return changes, err
	}
	return row
}

// Start is the row of x0.
func (fs Builder) Start() Row {
	return NewRow("x0",
		fs.Setting(problem.X0, "1", "Where closed-loop runs start, measured from the centre: one for each state."))
}

// Method is the row of the design method.
func (fs Builder) Method() Row {
	return fs.Choice(problem.DesignMethod, "sdp works from the data alone, and data-riccati suits large plants. "+
		"robust guards against noise; learn is for large motions of a nonlinear plant.")
}

// Pooling is the row that fits neighbouring steps together.
func (fs Builder) Pooling() Row {
	return fs.Choice(problem.DesignPooling,
		"Fit neighbouring steps together. It helps against noise if the plant changes smoothly.")
}

// Caution is the row of method robust's caution.
func (fs Builder) Caution() Row {
	fd := fs.Setting(problem.DesignCaution, "1",
		"For method robust: from 0, for the nominal design, to 1, for a cost that is guaranteed with 95% confidence.")
	if now, ok := problem.Text(fd.Value).Float(); ok {
		fd.Step = func(steps int) []problem.Change {
			return Change(problem.DesignCaution, problem.Number(edit.StepCaution(now, steps)))
		}
	}
	return NewRow("caution", fd)
}
