package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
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

// Source is where an experiment came from.
type Source string

// The sources.
const (
	Simulated Source = "simulated"
	FromLog   Source = "log"
	FromRig   Source = "rig"
)

// Origin is what is known of an experiment before its first sample.
type Origin struct {
	Source Source `json:"source"`
	States int    `json:"n"`
	Inputs int    `json:"m"`
	// Plant is the fingerprint of the plant that was simulated.
	Plant string `json:"plant,omitempty"`
	// Round counts how often feedback or scales had to be found anew. Only the last round is used.
	Round int `json:"round,omitempty"`
	// Scale, if given, multiplies the spread of each state and the amplitude of each input.
	Scale []float64 `json:"scale,omitempty"`
	// Length, if set, takes the place of collect.steps in a round that is kept near the operating point.
	Length int `json:"length,omitempty"`
	// Noise is what was declared when a simulated experiment began.
	Noise []float64 `json:"noise,omitempty"`
	// Disturbance is likewise, and has the hidden states too.
	Disturbance []float64 `json:"disturbance,omitempty"`
	// Attempt is set for a run that method learn made.
	Attempt *LearningRun `json:"learning,omitempty"`
	// Label, Precision and Interval are those of a log.
	Label     string  `json:"label,omitempty"`
	Precision float64 `json:"precision,omitempty"`
	Interval  float64 `json:"interval,omitempty"`
	// Piece is set for a part of a logged run.
	Piece *Piece `json:"piece,omitempty"`
}

// Experiment is one run, finished or not.
type Experiment struct {
	Origin
	Number int
	Run    lq.Run
	// Ended says why it stopped early, if it did.
	Ended string

	hidden []float64 // the true state of a noisy simulation
	shared *lq.Run   // the longest run in Run's storage
}

// Steps is the number of steps taken.
func (e Experiment) Steps() int { return e.Run.Steps(e.States, e.Inputs) }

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

// Samples begin an experiment, or add to one.
type Samples struct {
	Number int `json:"number"`
	// Begin is set for a new experiment. Otherwise From is how many steps it had.
	Begin *Origin   `json:"begin,omitempty"`
	From  int       `json:"from,omitempty"`
	X     []float64 `json:"x,omitempty"`
	U     []float64 `json:"u,omitempty"`
	// Hidden is the true state after them, if noise or plant.hidden hides it.
	Hidden []float64 `json:"hidden,omitempty"`
	Ended  string    `json:"ended,omitempty"`

	whole lq.Run // if set, the run so far, in whose storage X and U lie
}

// Matrices is a series of matrices of one size, each row by row.
type Matrices struct {
	Rows   int       `json:"rows"`
	Cols   int       `json:"cols"`
	Values []float64 `json:"values"`
}

func pack[M mat.Matrix](series []M) *Matrices {
	if len(series) == 0 {
		return nil
	}
	p := &Matrices{}
	p.Rows, p.Cols = series[0].Dims()
	p.Values = make([]float64, 0, len(series)*p.Rows*p.Cols)
	for _, a := range series {
		for i := range p.Rows * p.Cols {
			p.Values = append(p.Values, a.At(i/p.Cols, i%p.Cols))
		}
	}
	return p
}

// Len is the number of matrices, and 0 if the sizes do not agree.
func (p *Matrices) Len() int {
	if p == nil || min(p.Rows, p.Cols) < 1 || max(p.Rows, p.Cols) > problem.MaxSignals ||
		len(p.Values)%(p.Rows*p.Cols) != 0 {
		return 0
	}
	return len(p.Values) / (p.Rows * p.Cols)
}

func (p *Matrices) unpack() []*mat.Dense {
	series := make([]*mat.Dense, p.Len())
	for k := range series {
		size := p.Rows * p.Cols
		series[k] = mat.NewDense(p.Rows, p.Cols, p.Values[k*size:(k+1)*size])
	}
	return series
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
		next.Table = e.Table.unpack()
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

// fork returns the same state for another goroutine to apply edits to.
func (s *State) fork() *State {
	own := *s
	own.Experiments = slices.Clone(s.Experiments)
	for i := range own.Experiments {
		own.Experiments[i].shared = nil
	}
	return &own
}

func (s *State) applyData(e *Edit) error {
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
		if origin := samples.Begin; origin != nil {
			if samples.Number <= s.issued || min(origin.States, origin.Inputs) < 1 ||
				max(origin.States, origin.Inputs) > problem.MaxSignals ||
				origin.Noise != nil && len(origin.Noise) != origin.States || !origin.Attempt.fits(origin) ||
				origin.Disturbance != nil && len(origin.Disturbance) < origin.States ||
				!origin.Piece.valid() ||
				origin.Length < 0 || origin.Length > problem.MaxSteps || origin.Length > 0 && origin.Scale == nil ||
				origin.Scale != nil && len(origin.Scale) != origin.States+origin.Inputs {
				return fmt.Errorf("experiment %d cannot begin here", samples.Number)
			}
			s.Experiments, s.issued = append(s.Experiments, Experiment{Origin: *origin, Number: samples.Number}),
				samples.Number
			if origin.Source == FromLog {
				s.Notices = e.Notices
			}
		}
		at, found := findExperiment(s.Experiments, samples.Number)
		if !found || !s.Experiments[at].extend(samples) {
			return fmt.Errorf("the samples do not continue experiment %d", samples.Number)
		}
	}
	return nil
}

// findExperiment searches experiments, which are in order, for a number.
func findExperiment(experiments []Experiment, number int) (at int, found bool) {
	return slices.BinarySearchFunc(experiments, number, func(e Experiment, number int) int { return e.Number - number })
}

// extend appends in place when this run is the longest in its storage, so that a long
// history of single steps costs no more than its samples.
func (e *Experiment) extend(s Samples) bool {
	n, m := e.States, e.Inputs
	xs, us := len(e.Run.X)+len(s.X), len(e.Run.U)+len(s.U)
	if s.From != e.Steps() || us%m != 0 || xs != (us/m+1)*n || s.Hidden != nil && len(s.Hidden) < n {
		return false
	}
	switch {
	case e.Run.X == nil:
		e.shared = &lq.Run{X: slices.Clip(s.X), U: slices.Clip(s.U)}
	case len(s.whole.X) == xs && same(e.Run.X, s.whole.X[:len(e.Run.X)]):
		e.shared = &lq.Run{X: s.whole.X, U: s.whole.U}
	case e.shared == nil || len(e.shared.X) != len(e.Run.X):
		e.shared = &lq.Run{X: slices.Concat(e.Run.X, s.X), U: slices.Concat(e.Run.U, s.U)}
	default:
		e.shared.X, e.shared.U = append(e.shared.X, s.X...), append(e.shared.U, s.U...)
	}
	e.Run = lq.Run{X: slices.Clip(e.shared.X), U: slices.Clip(e.shared.U)}
	e.hidden, e.Ended = s.Hidden, s.Ended
	return true
}

// SameExperiments reports whether no edit between two states touched the experiments.
func (s *State) SameExperiments(other *State) bool { return same(s.Experiments, other.Experiments) }
