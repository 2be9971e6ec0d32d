package study

import (
	"slices"

	"lqtui/sessions/problem"
)

// holdsPlaceholder reports whether the plant is a placeholder that nothing needs. A method that designs from the model
// has been told to use it.
func (s *State) holdsPlaceholder() bool {
	var method problem.Method
	_ = method.UnmarshalText([]byte(s.Spec.Get(problem.DesignMethod).String())) // otherwise it is the default
	return method.UsesData() && s.Spec.HasPlaceholder()
}

// placeholderRemoval lists the changes that take a placeholder out of a state with real data. Logs that have yet to be
// read bring their own signals, so the placeholder's are not kept for them, and neither is its start.
func (s *State) placeholderRemoval(logsCome bool) []problem.Change {
	measured := slices.ContainsFunc(s.Experiments, func(e Experiment) bool { return e.Source != Simulated })
	switch {
	case !measured && !logsCome || !s.holdsPlaceholder():
		return nil
	case !logsCome || s.Spec.Has(problem.States):
		return s.Spec.WithoutPlant(s.Table)
	}
	changes := []problem.Change{{Key: problem.PlantA}, {Key: problem.PlantB}}
	blank, err := problem.Parse("", problem.Blank)
	if err == nil && s.Spec.Get(problem.X0).Equal(blank.Get(problem.X0)) {
		changes = append(changes, problem.Change{Key: problem.X0})
	}
	return changes
}
