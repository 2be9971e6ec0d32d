package study

import (
	"cmp"
	"errors"
	"slices"

	"lqtui/core/lq"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// State is all that the user has made at one moment.
type State struct {
	Spec *problem.Spec
	// Folder is what the problem's paths are relative to.
	Folder string
	// Table is the plant that plant.file holds.
	Table lq.Model
	// Trajectory is the target that target.file holds.
	Trajectory *problem.Trajectory
	// Experiments includes those that the present problem does not use.
	Experiments []Experiment
	// Notices are what reading the logs had to say.
	Notices []string
	Pins    []Pin

	issued int // the highest experiment number ever used
	trials []tried
	// pinnedSinceData has the labels of the pins that were made from the present experiments.
	pinnedSinceData []string
}

type (
	// Experiment is one run, finished or not: its Origin, its Number, its Run, and why it Ended early, if it did.
	Experiment = record.Experiment
	// Origin is what is known of an experiment before its first sample.
	Origin = record.Origin
	// Source is where an experiment came from.
	Source = record.Source
	// Piece places an experiment in the logged run that it was cut from.
	Piece = record.Piece
	// Crop is the data.start and data.end that kept a log's faults out.
	Crop = record.Crop
	// LearningRun is what method learn meant one run to be, in the plant's own units.
	LearningRun = record.LearningRun
	// Samples begin an experiment, or add to one.
	Samples = record.Samples
	// Matrices is a series of matrices of one size, each row by row.
	Matrices = record.Matrices
)

// The sources.
const (
	Simulated = record.Simulated
	FromLog   = record.FromLog
	FromRig   = record.FromRig
)

// Pin is a design kept for comparison, with the settings that gave it.
type Pin struct {
	Pinned
	Spec *problem.Spec
}

// Edit is one action. Its parts apply in this order.
type Edit struct {
	// File replaces all settings.
	File *File            `json:"file,omitempty"`
	Set  []problem.Change `json:"set,omitempty"`
	// Table replaces the tabulated plant.
	Table *Matrices `json:"table,omitempty"`
	// Trajectory replaces the recorded target.
	Trajectory *problem.Trajectory `json:"trajectory,omitempty"`
	// Drop lists experiments by number.
	Drop    []int     `json:"drop,omitempty"`
	Samples []Samples `json:"samples,omitempty"`
	// Notices come with samples from logs.
	Notices []string `json:"notices,omitempty"`
	Pin     *Pinned  `json:"pin,omitempty"`
	// Unpin is the label of a pin.
	Unpin string `json:"unpin,omitempty"`
	Trial *Trial `json:"trial,omitempty"`
}

// File is a problem file.
type File struct {
	Name   string `json:"name"`
	Folder string `json:"folder,omitempty"`
	Text   string `json:"text"`
}

// Empty reports whether the edit does nothing.
func (e *Edit) Empty() bool {
	return e.File == nil && e.Table == nil && e.Trajectory == nil && e.Pin == nil && e.Trial == nil && e.Unpin == "" &&
		len(e.Set)+len(e.Drop)+len(e.Samples) == 0
}

// ShapesExperiments reports whether the edit changes how experiments are run, beyond their number
// and length. That leaves the finished ones as they are.
func (e *Edit) ShapesExperiments() bool {
	return slices.ContainsFunc(e.Set, func(c problem.Change) bool {
		return c.Key.Section() == problem.CollectSeed.Section() && c.Key != problem.CollectExperiments &&
			c.Key != problem.CollectSteps
	})
}

// Apply returns the state after an edit. States that descend from one another share their
// samples, so only one goroutine may apply edits with samples to them.
func (s *State) Apply(e *Edit) (*State, error) {
	next := *s
	var err error
	if e.File != nil {
		if next.Spec, err = problem.Parse(e.File.Name, e.File.Text); err != nil {
			return nil, err
		}
		next.Folder = e.File.Folder
	}
	if next.Spec == nil {
		return nil, errors.New("there is no problem yet")
	}
	if len(e.Set) > 0 {
		if next.Spec, err = next.Spec.With(e.Set...); err != nil {
			return nil, err
		}
	}
	if e.Table != nil {
		next.Table = record.Unpack(e.Table)
		if len(next.Table) == 0 || e.Table.Cols <= e.Table.Rows {
			return nil, errors.New("the plant's table has the wrong size")
		}
	}
	next.Trajectory = cmp.Or(e.Trajectory, next.Trajectory)
	if err := next.applyData(e); err != nil {
		return nil, err
	}
	if e.Pin != nil {
		if !e.Pin.consistent() {
			return nil, errors.New("the pinned design has the wrong size")
		}
		next.Pins = append(slices.Clip(next.Pins), Pin{*e.Pin, next.Spec})
		next.pinnedSinceData = append(slices.Clip(next.pinnedSinceData), e.Pin.Label)
	}
	if e.Trial != nil {
		next.trials = append(slices.Clip(next.trials), tried{e.Trial, next.Spec, next.Experiments})
		next.notePins(e.Trial)
	}
	if e.Unpin != "" {
		next.Pins = slices.DeleteFunc(slices.Clone(next.Pins), func(p Pin) bool { return p.Label == e.Unpin })
	}
	return &next, nil
}

func (s *State) applyData(e *Edit) (err error) {
	if len(e.Drop)+len(e.Samples) == 0 {
		return nil
	}
	s.pinnedSinceData = nil
	dropped := slices.Sorted(slices.Values(e.Drop))
	s.Experiments = slices.DeleteFunc(slices.Clone(s.Experiments), func(x Experiment) bool {
		_, found := slices.BinarySearch(dropped, x.Number)
		return found
	})
	for _, samples := range e.Samples {
		if s.Experiments, err = record.Add(s.Experiments, samples, s.issued); err != nil {
			return err
		}
		s.issued = max(s.issued, samples.Number)
		if samples.Begin != nil && samples.Begin.Source == FromLog {
			s.Notices = e.Notices
		}
	}
	return nil
}

// SameExperiments reports whether no edit between two states touched the experiments.
func (s *State) SameExperiments(other *State) bool {
	return record.Same(s.Experiments, other.Experiments)
}
