package study

import (
	"slices"

	"lqtui/core/lq"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// Setup is a state whose settings make sense, with its experiments sorted by their use.
type Setup struct {
	State   *State
	Problem *problem.Problem
	// Active are the experiments that a design uses.
	Active []Experiment
	// Scouts are the preliminary runs, which served to find the feedback for later ones.
	Scouts []Experiment
	// Aside counts those kept from another plant.
	Aside int
}

// Setup compiles the settings. An earlier setup, if given, saves work. Measured experiments
// take the place of simulated ones.
func (s *State) Setup(previous *Setup) (*Setup, error) {
	context := s.context()
	if previous != nil {
		before := previous.State.context()
		unchanged := record.Same(before.Table, s.Table) && before.Trajectory == s.Trajectory &&
			before.SamplingTime == context.SamplingTime
		if previous.State.Spec == s.Spec && unchanged {
			return s.SetupFor(previous.Problem), nil
		}
		context.Previous = previous.Problem
	}
	p, err := problem.Compile(s.Spec, context)
	if err != nil {
		return nil, err
	}
	return s.SetupFor(p), nil
}

// context is what the settings refer to.
func (s *State) context() problem.Context {
	context := problem.Context{Table: s.Table, Trajectory: s.Trajectory}
	if at := slices.IndexFunc(s.Experiments, func(e Experiment) bool { return e.Source == FromLog }); at >= 0 {
		context.SamplingTime = s.Experiments[at].Interval
	}
	return context
}

// SetupFor sorts the experiments for settings that are already compiled.
func (s *State) SetupFor(p *problem.Problem) *Setup {
	set := record.Select(p, s.Experiments)
	aside := len(s.Experiments) - len(set.Active) - len(set.Scouts)
	return &Setup{State: s, Problem: p, Active: set.Active, Scouts: set.Scouts, Aside: aside}
}

func (s *Setup) records() record.Set {
	return record.Set{Problem: s.Problem, Active: s.Active, Scouts: s.Scouts}
}

// Measured reports whether the data come from logs or a rig.
func (s *Setup) Measured() bool { return s.records().Measured() }

// CanSimulate reports whether experiments can be added without a rig.
func (s *Setup) CanSimulate() bool { return s.records().CanSimulate() }

// Reach is the number of steps that the longest experiment has from data.start to data.end.
func (s *Setup) Reach() int { return s.records().Reach() }

// Runs returns the active experiments as they were recorded.
func (s *Setup) Runs() []lq.Run { return record.Runs(s.Active) }
