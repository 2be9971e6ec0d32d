package form

import (
	"cmp"
	"slices"

	"lqtui/internal/compact"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/edit"
	"lqtui/tui/internal/widget"
)

// Order is the row of data.order. It steps through none, auto, 1, 2 and so on.
func (fs Builder) Order() Row {
	const none, auto = -1, 0
	row := fs.Optional("order", problem.DataOrder,
		"Fits a compact model with so many states, for a controller with an observer. auto leaves it to the data.")
	fd := &row.Fields[0]
	now, _ := fs.Get(problem.DataOrder).Float()
	if fd.Implied {
		now = none
	}
	parse := fd.Parse
	fd.Parse = func(typed string) ([]problem.Change, error) {
		changes, err := parse(typed)
		if !fd.Implied && !changes[0].Value.IsSet() {
			changes = append(changes, fs.impliedByOrder()...)
		}
		return changes, err
	}
	fd.Step = func(steps int) []problem.Change {
		next := widget.Clamp(int(now)+steps, none, compact.MaxOrder)
		word := map[int]string{none: "none", auto: problem.Auto}[next]
		changes, _ := fd.Parse(cmp.Or(word, problem.Number(float64(next)).String())) // it cannot fail
		return changes
	}
	return row
}

// impliedByOrder writes out the defaults that an order has stood for, without which the problem would make no sense.
func (fs Builder) impliedByOrder() []problem.Change {
	return slices.DeleteFunc([]problem.Change{
		{Key: problem.Horizon, Value: problem.Text("inf")}, {Key: problem.Period, Value: problem.Number(1)},
		{Key: problem.DataCenter, Value: problem.Text(problem.Auto)},
	}, func(c problem.Change) bool { return fs.Has(c.Key) })
}

// Delays are the rows of data.delay: the whole setting, and with several inputs or disturbances a row for each. From
// auto, the arrow keys set out from what the latest analysis has found.
func (fs Builder) Delays(latest func() *study.Analysis) []Row {
	const hint = "The dead time in samples. auto leaves it to the data."
	names := slices.Concat(fs.Inputs, fs.Disturbances())
	entries := edit.ByName(fs.Get(problem.DataDelay), names)
	rows := []Row{NewRow("delay", fs.Setting(problem.DataDelay, problem.Auto, hint))}
	for i, name := range names {
		set := func(text string) []problem.Change {
			changed := slices.Clone(entries)
			changed[i] = widget.Unless(text == problem.Auto, text)
			if len(names) == 1 {
				return Change(problem.DataDelay, problem.ParseValue(changed[0]))
			}
			return Change(problem.DataDelay, edit.Named(names, changed))
		}
		step := func(steps int) []problem.Change {
			now, isNumber := problem.Text(entries[i]).Float()
			if a := latest(); !isNumber && a != nil && a.CompactFit() != nil {
				fit := a.CompactFit() // it has the disturbances first
				now = float64(fit.Delays[(i+fit.Disturbances)%len(fit.Delays)])
			}
			if next := min(now+float64(steps), compact.MaxDelay); next >= 0 {
				return set(problem.Number(next).String())
			}
			return set(problem.Auto)
		}
		if len(names) == 1 {
			rows[0].Fields[0].Step = step
			break
		}
		rows = append(rows, NewRow(" "+name, Field{
			Key: problem.DataDelay, Name: "delay " + name, Hint: hint, Step: step,
			Value: cmp.Or(entries[i], problem.Auto), Implied: entries[i] == "",
			Parse: func(typed string) ([]problem.Change, error) { return set(typed), nil },
		}))
	}
	return rows
}

// LoadNoise gives the row of design.load_noise, and with several inputs a row for each. Where it is left to the
// default, they show what that was for a design, which may be nil.
func (fs Builder) LoadNoise(o *study.Outcome) []Row {
	const key, digits = problem.DesignLoadNoise, 2
	fd := fs.Setting(key, problem.Auto,
		"How far an unmeasured load at the input moves in a step: more makes integral action quicker. Or auto.")
	value := fs.Get(key)
	if fd.Implied = fd.Value == problem.Auto; fd.Implied {
		if o == nil || o.Course.LoadNoise == nil || len(o.Course.LoadNoise) != len(fs.Inputs) {
			return []Row{NewRow(key.Label(), fd)}
		}
		value = problem.Numbers(o.Course.LoadNoise, digits)
	}
	fd.Step = func(steps int) []problem.Change { return Change(key, edit.StepValue(value, steps)) }
	if len(fs.Inputs) == 1 {
		fd.Value = edit.Entries(value, 1)[0]
		return []Row{NewRow(key.Label(), fd)}
	}
	rows := fs.Entries(key, value, fs.Inputs, fs.FirstInput())
	for _, row := range rows {
		row.Fields[0].Implied = fd.Implied
	}
	return append([]Row{NewRow(key.Label(), fd)}, rows...)
}
