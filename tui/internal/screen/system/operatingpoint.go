package system

import (
	"cmp"
	"slices"
	"strings"

	"lqtui/core/sim"
	"lqtui/sessions/problem"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
)

// operatingPoint gives the rows of the centre and the period. Logs and nonlinear plants need them most.
func (fs plantFields) operatingPoint() []form.Row {
	center := fs.Center("The operating point: its states, as [pi, 0], or { x = […], u = […] }; " +
		"or none, mean (the mean run), auto (where the data rest).")
	center.Fields[0].Parse = func(typed string) ([]problem.Change, error) {
		value := problem.ParseValue(typed)
		word := slices.Contains(problem.DataCenter.Choices(), strings.ToLower(value.String()))
		if _, err := value.Matrix(); err == nil && value.IsSet() && !word && !strings.HasPrefix(typed, "{") {
			value = problem.Value{}.With("x", value).With("u", problem.Text(problem.Auto))
		}
		return form.Change(problem.DataCenter, value), nil
	}
	period := fs.Period("1 for a time-invariant plant, " +
		"T if it repeats every T steps: then one long run is enough. 0 for neither.")
	_, nonlinear := fs.Equations()
	rows := advancedIf(!nonlinear && !fs.Has(problem.DataFiles), center, period)
	return append([]form.Row{{Label: "Operating point"}}, rows...)
}

// offersPeriod reports whether the equations have no k or t, and the period has not been chosen.
func (s *Screen) offersPeriod() bool {
	if s.Fault() != nil || s.State().Spec.Has(problem.Period) || s.Setup().Problem.Period > 0 {
		return false
	}
	plant, nonlinear := s.Setup().Problem.Plant.(*sim.Nonlinear)
	return nonlinear && plant.TimeInvariant()
}

// operatingPointBindings are the keys that set a plant up for a design about an equilibrium.
func (s *Screen) operatingPointBindings() []widget.Binding {
	_, nonlinear := s.State().Spec.Equations()
	return []widget.Binding{
		{
			Keys: "t", Bar: "period 1", Help: "take equations with no k or t as time-invariant: period = 1",
			Disabled: cmp.Or(s.Locked(),
				widget.Unless(s.offersPeriod(), "this is for equations with no k, t or period")),
			Run: widget.Do(func() { s.Set(problem.Change{Key: problem.Period, Value: problem.Number(1)}) }),
		},
		{
			Keys: "o", Bar: "equilibrium", Help: "find the equilibrium nearest to the operating point, or else to x0",
			Disabled: cmp.Or(s.Locked(), widget.Unless(nonlinear, "this is for a nonlinear plant"),
				widget.Unless(s.Fault() == nil, "mend the problem first")),
			Run: widget.Do(s.findEquilibrium),
		},
	}
}

func (s *Screen) findEquilibrium() {
	s.CenterOnEquilibrium(func() { s.Find(&problem.Error{Key: problem.DataCenter}) })
}
