package importer

import (
	"fmt"
	"math"
	"slices"

	"lqtui/internal/english"
	"lqtui/sessions/problem"
	"lqtui/sessions/report"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/edit"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
)

// meanRun is the value of data.center for the ensemble's mean.
const meanRun = "mean"

// settings are the rows of the importer's window page or centre page.
func (im *Screen) settings() []form.Row {
	fs := form.NewBuilder(im.draft.State())
	if im.page == centrePage {
		return append([]form.Row{im.centreKind(fs)}, im.centreRows(fs)...)
	}
	shortest := im.survey.shortest
	horizon, _ := fs.Get(problem.Horizon).Float()
	period, _ := fs.Get(problem.Period).Float()
	if fs.Has(problem.DataOrder) {
		period = 1
	}
	// A later start shortens the horizon, where the data would not reach.
	keepInside := func(changes []problem.Change) []problem.Change {
		if first, ok := changes[0].Value.Float(); ok && period == 0 && first+horizon > float64(shortest) &&
			first < float64(shortest) {
			changes = append(changes, form.Change(problem.Horizon, problem.Number(float64(shortest)-first))...)
		}
		return changes
	}
	start := fs.Count(problem.DataStart, 0, 0, shortest-1,
		"The first sample to use. Skip a start-up, or steps where the runs are alike.")
	step := start.Fields[0].Step
	start.Fields[0].Step = func(steps int) []problem.Change { return keepInside(step(steps)) }
	start.Fields[0].Parse = func(typed string) ([]problem.Change, error) {
		return keepInside(form.Change(problem.DataStart, problem.ParseValue(typed))), nil
	}
	return []form.Row{
		start, im.endRow(fs), fs.Horizon(1),
		fs.Period("1 for a time-invariant plant, T if it repeats every T steps, 0 if it varies."),
		historyRow(fs), im.orderRow(fs), fs.Gaps(), fs.Resample(),
	}
}

// historyRow cannot be changed beside an order.
func historyRow(fs form.Builder) form.Row {
	if !fs.Has(problem.DataOrder) {
		return fs.History()
	}
	return form.NewRow("history", form.Field{Value: "none", Implied: true, Hint: "The order takes its place."})
}

// orderRow drops, as an order is chosen, what was proposed for a history. Going back to none brings that back.
func (im *Screen) orderRow(fs form.Builder) form.Row {
	row, proposed := fs.Order(), im.draft.first
	complete := func(changes []problem.Change) []problem.Change {
		chosen := changes[0].Value.IsSet()
		if chosen == fs.Has(problem.DataOrder) || proposed.Has(problem.DataOrder) {
			return changes
		}
		for _, key := range []problem.Key{problem.DataHistory, problem.Horizon, problem.Period, problem.DataCenter} {
			if chosen && (key == problem.DataHistory || fs.Get(key).Equal(proposed.Get(key))) {
				changes = append(changes, problem.Change{Key: key})
			} else if !chosen && !fs.Has(key) {
				changes = append(changes, problem.Change{Key: key, Value: proposed.Get(key)})
			}
		}
		return changes
	}
	fd := row.Fields[0]
	row.Fields[0].Step = func(steps int) []problem.Change { return complete(fd.Step(steps)) }
	row.Fields[0].Parse = func(typed string) ([]problem.Change, error) {
		changes, err := fd.Parse(typed)
		return complete(changes), err
	}
	return row
}

// endRow steps down from the end of the longest recording, where no bound is set.
func (im *Screen) endRow(fs form.Builder) form.Row {
	row, longest := fs.End(), im.survey.longest
	row.Fields[0].Step = func(steps int) []problem.Change {
		now, isSet := fs.Get(problem.DataEnd).Float()
		if !isSet {
			now = float64(longest)
		}
		next := edit.StepCount(int(min(now, float64(longest))), steps, 1, longest)
		if next == longest {
			return form.Change(problem.DataEnd, problem.Value{})
		}
		return form.Change(problem.DataEnd, problem.Number(float64(next)))
	}
	return row
}

func numbers(values []float64) problem.Value {
	return problem.List(values, func(v float64) problem.Value { return problem.Cell(chart.Number(v, 8)) })
}

func operatingPoint(x, u problem.Value) problem.Value {
	return problem.Value{}.With("x", x).With("u", u)
}

// centreKind is the row that steps through the ways to choose a centre.
func (im *Screen) centreKind(fs form.Builder) form.Row {
	type kind struct {
		name, hint string
		value      problem.Value
	}
	n, means := len(fs.States), im.survey.means
	kinds := []kind{
		{"none", "Regulate about zero, which suits only a plant that rests there.", problem.Value{}},
		{"auto", "Regulate about the equilibrium that is nearest to the mean of the data.", problem.Text(problem.Auto)},
		{"at rest", "Regulate about the first state of the log, with no input.",
			operatingPoint(numbers(im.data.Runs[0].X[:n]), problem.Number(0))},
		{"average", "Regulate about the mean of each signal, which may not be an equilibrium.",
			operatingPoint(numbers(means[:n]), numbers(means[n:]))},
	}
	if im.survey.recordings > 1 {
		kinds = append(kinds, kind{
			"mean run", "Regulate about the mean of the runs at each step. It uses up one run.", problem.Text(meanRun),
		})
	}
	now := fs.Get(problem.DataCenter)
	if fs.Has(problem.DataOrder) { // auto is then the default, and the mean run is refused
		kinds[0].value, kinds = problem.Text("none"), kinds[:4]
		if !now.IsSet() {
			now = kinds[1].value
		}
	}
	at := slices.IndexFunc(kinds, func(k kind) bool { return now.Equal(k.value) })
	field := form.Field{Key: problem.DataCenter, Value: "a point", Hint: "Regulate about the values below."}
	if at >= 0 {
		field.Value, field.Hint = kinds[at].name, kinds[at].hint
	}
	field.Step = func(steps int) []problem.Change {
		next := max(at, 0) + widget.Clamp(steps, -1, 1) + len(kinds)
		return form.Change(problem.DataCenter, kinds[next%len(kinds)].value)
	}
	return form.NewRow("centre", field)
}

// centreRows give each signal's value at the centre, as typed or as found. Typing a state leaves the input to the
// data, if it was left to them before.
func (im *Screen) centreRows(fs form.Builder) []form.Row {
	setup := im.draft.Setup()
	if setup == nil || setup.Problem.Data.Mean {
		return nil
	}
	n, m, data := len(fs.States), len(fs.Inputs), setup.Problem.Data
	centre := data.Center
	if analysis := im.draft.Analysis(); analysis != nil && !analysis.Problem.Data.Mean {
		centre = analysis.Center
	}
	now, found, auto := fs.Get(problem.DataCenter), centre.At(0, n, m), problem.Text(problem.Auto)
	x, u := now.Entry("x"), now.Entry("u")
	if !x.IsSet() {
		x = numbers(found.X)
	}
	if !u.IsSet() || data.AutoInput {
		u = numbers(found.U)
	}
	keptInput := u
	if data.AutoCenter || data.AutoInput {
		keptInput = auto
	}
	var rows []form.Row
	add := func(name, text, hint string, typedIn func(typed string) problem.Value) {
		field := form.Field{Name: name, Value: text, Hint: hint, Parse: func(typed string) ([]problem.Change, error) {
			return form.Change(problem.DataCenter, typedIn(typed)), nil
		}}
		rows = append(rows, form.Row{Label: " " + name, Color: cell.Series(len(rows)), Fields: []form.Field{field}})
	}
	for i, text := range edit.Entries(x, n) {
		add(fs.States[i], text, "Its set point.", func(typed string) problem.Value {
			return operatingPoint(edit.WithEntry(x, n, i, typed), keptInput)
		})
	}
	for i, text := range edit.Entries(u, m) {
		add(fs.Inputs[i], text, "The input that holds the set point. Type auto to leave it to the data.",
			func(typed string) problem.Value {
				if problem.ParseValue(typed).Equal(auto) {
					return operatingPoint(x, auto)
				}
				return operatingPoint(x, edit.WithEntry(u, m, i, typed))
			})
	}
	return rows
}

// drawSettings draws the form, and below it what the charts show and what the data have decided.
func (im *Screen) drawSettings(f *widget.Frame, r cell.Rect) {
	// The rows hold values that an analysis finds, and that comes later than the edit.
	if analysis := im.draft.Analysis(); analysis != im.listed {
		place := im.draft.List
		im.draft.Reset()
		im.draft.List, im.listed = place, analysis
	}
	const border, leastSummary = 2, 6
	box, rest := r.CutTop(min(len(im.draft.Rows())+border, r.H-leastSummary))
	im.draft.DrawForm(f, box, importPages[im.page], box.W/2-1)
	inside := f.Box(rest, "The log", false).Inset(1, 0)
	row := 0
	for _, fact := range im.summary() {
		lines := cell.Wrap(fact.Text, inside.W)
		if row+len(lines) > inside.H {
			return
		}
		for _, line := range lines {
			f.Text(inside.Row(row), line, cell.Style{Color: fact.Color})
			row++
		}
	}
}

// summary lists facts about the log and the window, the most useful first.
func (im *Screen) summary() []widget.Message {
	var facts []widget.Message
	say := func(color cell.Color, text string) { facts = append(facts, widget.Message{Text: text, Color: color}) }
	steps := im.survey.traces[0].end()
	first, last := im.window()
	if first < steps {
		say(cell.Plain, fmt.Sprintf("Steps used: %.0f–%.0f", first, math.Min(last, steps)))
	}
	if pieces := len(im.data.Runs); pieces > im.survey.recordings {
		say(cell.Warn, fmt.Sprintf("Split into %d pieces", pieces))
	}
	if im.draft.State().Spec.Has(problem.DataResample) {
		say(cell.Warn, "States are interpolated")
	}
	analysis := im.draft.Assessed()
	switch {
	case analysis == nil && im.draft.Fault() == nil:
		say(cell.Muted, "Fitting the data…")
	case analysis != nil && analysis.CompactFit() != nil:
		dynamics, deadTimes := report.ModelWords(analysis)
		say(cell.Plain, "Found "+dynamics+"; "+deadTimes)
	case analysis != nil && analysis.Shortfall == nil && analysis.Problem.Data.AutoHistory:
		say(cell.Plain, "History found: "+english.Count(analysis.Fit.History, "sample"))
	}
	if runs := im.survey.recordings; runs > 1 {
		say(cell.Plain, fmt.Sprintf("Drawn: run 1 of %d", runs))
	}
	if latest := im.draft.Analysis(); latest != nil && latest.Center.X != nil {
		say(cell.Plain, "Dashed: the centre")
	}
	if im.data.Interval > 0 {
		say(cell.Plain, "Sampling interval: "+chart.Number(im.data.Interval, 3))
	}
	for _, notice := range im.data.Notices {
		say(cell.Muted, "! "+widget.InFormWords(notice))
	}
	return facts
}
