package tune

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"lqtui/core/lq"
	"lqtui/sessions/problem"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/edit"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
)

// unset stands for a target or a limit that is not set.
const unset = "none"

// taskRows are those of the target, the integral action and the limits.
func (s *responseView) taskRows(fs form.Builder, states []string) []form.Row {
	return slices.Concat(
		[]form.Row{{Label: "Target"}}, s.targetRows(fs, states), s.integralRows(fs, states),
		[]form.Row{{Label: "Limits"}}, s.limitRows(fs, problem.LimitsU, fs.Inputs, fs.FirstInput()),
		s.limitRows(fs, problem.LimitsX, states, 0),
	)
}

// signalRange is the range of a signal in the design on view, or zero if there is none.
func (s *responseView) signalRange(signal int) lq.Range {
	o := s.Outcome()
	if o == nil || o.Loop == nil || signal >= len(o.Problem.Signals()) {
		return lq.Range{}
	}
	return s.charts.traces().own.extent(signal)
}

// level is the row of a value in a signal's own units. If there is none yet, an arrow key begins with start.
func (s *responseView) level(
	fd form.Field, label string, signal int, start func() float64, set func(string) []problem.Change,
) form.Row {
	text := fd.Value
	fd.Value, fd.Implied = cmp.Or(text, unset), text == ""
	fd.Parse = func(typed string) ([]problem.Change, error) { return set(widget.Unless(typed == unset, typed)), nil }
	fd.Step = func(steps int) []problem.Change {
		now, isNumber := problem.Text(text).Float()
		if text == "" {
			now = start()
		} else if !isNumber {
			return set(edit.StepExpression(text, steps))
		}
		covered := s.signalRange(signal)
		const finest = 1e-3 // of the value, so that a signal at rest still gives strides that can be seen
		scale := cmp.Or(max(covered.High-covered.Low, finest*math.Abs(now)), 1)
		return set(problem.Number(edit.StepLevel(now, scale, steps)).String())
	}
	return form.Row{Label: label, Color: cell.Series(signal), Fields: []form.Field{fd}}
}

func (s *responseView) targetRows(fs form.Builder, states []string) []form.Row {
	var rows []form.Row
	entries := edit.ByName(fs.Get(problem.TargetX), states)
	for i, name := range states {
		fd := form.Field{
			Key: problem.TargetX, Name: "target " + name, Value: entries[i],
			Hint: "In the plant's own units: a number, an expression in k or t, or none.",
		}
		final := func() float64 {
			if o := s.Outcome(); o != nil && o.Loop != nil && len(o.Problem.Outputs()) == len(states) {
				return s.charts.traces().own.At(math.MaxInt, len(o.Problem.States), len(o.Problem.Inputs)).X[i]
			}
			return 0
		}
		rows = append(rows, s.level(fd, " "+name, i, final, func(text string) []problem.Change {
			changed := slices.Clone(entries)
			changed[i] = text
			return form.Change(problem.TargetX, edit.Named(states, changed))
		}))
	}
	return rows
}

func (s *responseView) limitRows(fs form.Builder, key problem.Key, names []string, first int) []form.Row {
	var rows []form.Row
	for i, bounds := range edit.Limits(fs.Get(key), names) {
		for side, word := range edit.Sides {
			fd := form.Field{
				Key: key, Name: word + " " + names[i], Value: bounds[side],
				Hint: "In the plant's own units: a number, or none.",
			}
			reached := func() float64 {
				covered := s.signalRange(first + i)
				return []float64{covered.High, covered.Low}[side]
			}
			rows = append(rows,
				s.level(fd, fd.Name, first+i, reached, func(text string) []problem.Change {
					changed := edit.Limits(fs.Get(key), names)
					changed[i][side] = text
					return form.Change(key, edit.LimitsValue(names, changed))
				}))
		}
	}
	return rows
}

func (s *responseView) estimatesLoads() bool {
	return s.Setup() != nil && s.Setup().Problem.EstimatesLoads()
}

// integralRows choose the states with integral action, and weigh their sums or set the load's noise.
func (s *responseView) integralRows(fs form.Builder, states []string) []form.Row {
	rows, integrated := []form.Row{fs.Integral()}, fs.Get(problem.TargetIntegral).Words()
	if s.estimatesLoads() {
		return append(rows, fs.LoadNoise(s.Outcome())...)
	}
	value := fs.Get(problem.CostQi)
	automatic := !value.IsSet() || value.String() == "auto"
	if o := s.Outcome(); automatic && o != nil && o.Course.IntegralWeights != nil &&
		o.Problem.Spec.Get(problem.TargetIntegral).Equal(fs.Get(problem.TargetIntegral)) {
		value = problem.List(o.Course.IntegralWeights, problem.Number)
	} else if automatic {
		value = problem.Text("auto")
	}
	for _, row := range fs.Entries(problem.CostQi, value, integrated, 0) {
		fd := &row.Fields[0]
		fd.Implied, fd.Hint = automatic, "The weight on the sum of the errors: more is quicker. A number, or auto."
		parse := fd.Parse
		fd.Parse = func(typed string) ([]problem.Change, error) {
			if typed == "" || typed == "auto" {
				return form.Change(problem.CostQi, problem.Value{}), nil
			}
			return parse(typed)
		}
		if fd.Value == "auto" {
			fd.Step = nil
		}
		row.Color = cell.Series(slices.Index(states, strings.TrimSpace(row.Label)))
		row.Label = " Qi" + widget.Unless(len(integrated) == 1, row.Label)
		rows = append(rows, row)
	}
	return rows
}

// taskBindings are the keys that go to the target, choose the horizon, and apply Bryson's rule.
func (s *responseView) taskBindings() []widget.Binding {
	return []widget.Binding{
		{Keys: "t", Bar: "target", Help: "go to the target and the limits, or back to the weights",
			Run: widget.Do(func() {
				target := slices.IndexFunc(s.Rows(), func(row form.Row) bool { return len(row.Fields) == 0 })
				if s.List.At > target {
					s.List.At = 0
					return
				}
				firstSet := slices.IndexFunc(s.Rows(), func(row form.Row) bool {
					return len(row.Fields) > 0 && row.Fields[0].Key == problem.TargetX && !row.Fields[0].Implied
				})
				s.List.At, s.List.Top = max(firstSet, target+1), target
			})},
		{
			Keys: "i", Help: "switch between steady state (horizon = inf) and a finite horizon", Disabled: s.Locked(),
			Run: widget.Do(s.switchHorizon),
		},
		{
			Keys: "B", Help: "set the weights from the largest acceptable errors and inputs (Bryson's rule)",
			Disabled: cmp.Or(s.Locked(), widget.Unless(s.Fault() == nil, "mend the problem first")),
			Run:      widget.Do(s.askBrysonSizes),
		},
	}
}

func (s *responseView) switchHorizon() {
	spec := s.State().Spec
	if !spec.Steady() {
		s.finiteHorizon = spec.Get(problem.Horizon)
		s.Commit(form.Change(problem.Horizon, problem.Text("inf")))
		return
	}
	if !s.finiteHorizon.IsSet() {
		s.finiteHorizon = problem.Number(form.FiniteHorizon)
	}
	s.Commit(form.Change(problem.Horizon, s.finiteHorizon))
}
