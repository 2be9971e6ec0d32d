package record

import (
	"fmt"
	"slices"

	"lqtui/core/lq"
)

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

// Gained returns what a run has beyond an experiment's samples. With share, they stay in the run's storage.
func Gained(e *Experiment, run lq.Run, share bool) Samples {
	run = lq.Run{X: slices.Clip(run.X), U: slices.Clip(run.U)}
	s := Samples{Number: e.Number, From: e.Steps(), X: run.X[len(e.Run.X):], U: run.U[len(e.Run.U):], Ended: e.Ended}
	if share {
		s.whole = run
	} else {
		s.X, s.U = slices.Clone(s.X), slices.Clone(s.U)
	}
	if len(e.Run.X) == 0 {
		s.Begin = &e.Origin
	}
	return s
}

// Add applies samples to experiments, in place. The number of a new one must be above the last that was used.
func Add(experiments []Experiment, s Samples, lastNumber int) ([]Experiment, error) {
	if s.Begin != nil {
		if s.Number <= lastNumber || !s.Begin.valid() {
			return nil, fmt.Errorf("experiment %d cannot begin here", s.Number)
		}
		experiments = append(experiments, Experiment{Origin: *s.Begin, Number: s.Number})
	}
	if at, found := Find(experiments, s.Number); !found || !experiments[at].extend(s) {
		return nil, fmt.Errorf("the samples do not continue experiment %d", s.Number)
	}
	return experiments, nil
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
	case len(s.whole.X) == xs && Same(e.Run.X, s.whole.X[:len(e.Run.X)]):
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

// Fork returns the same experiments for another goroutine to add samples to.
func Fork(experiments []Experiment) []Experiment {
	own := slices.Clone(experiments)
	for i := range own {
		own[i].shared = nil
	}
	return own
}

// Same reports whether two slices have the same storage. Records never change, so they are then equal.
func Same[T any](a, b []T) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }
