package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lqtui/sessions/logs"
	"lqtui/sessions/problem"
)

// CheckWritable refuses to write pieces of a run as a log of whole experiments, unless the plant is time-invariant.
func (s *Setup) CheckWritable() error {
	if s.Problem.Period == 1 || !slices.ContainsFunc(s.Active, func(e Experiment) bool { return e.Offset() > 0 }) {
		return nil
	}
	return fmt.Errorf("%w: the pieces of a run would each be written from step 0, which is right only for a "+
		"time-invariant plant; set period = 1, or keep them in a session with solve --save", ErrUsage)
}

// changesSampling reports whether the logs would give other samples under the next settings. The error is for a
// setting that has become unreadable, after which it could not be told how the logs were read.
func (s *State) changesSampling(next *problem.Spec) (bool, error) {
	if s.Spec == nil || !next.Has(problem.DataFiles) {
		return false, nil
	}
	before, errBefore := s.Spec.Sampling()
	now, err := next.Sampling()
	switch {
	case err != nil && errBefore != nil:
		return false, nil
	case err != nil:
		return false, err
	case now.Split != before.Split || now.Resample != before.Resample:
		return true, nil
	}
	at := slices.IndexFunc(s.Experiments, func(e Experiment) bool { return e.Piece != nil })
	if at < 0 || s.Experiments[at].Piece.Crop == nil {
		return false, nil
	}
	crop := s.Experiments[at].Piece.Crop
	return now.Start < crop.Start || crop.End > 0 && (now.End == 0 || now.End > crop.End), nil
}

func (s *State) rereadsLogs(changes []problem.Change) bool {
	if s.Spec == nil || !s.Spec.Has(problem.DataFiles) {
		return false
	}
	next, err := s.Spec.With(changes...)
	if err != nil {
		return false
	}
	changed, _ := s.changesSampling(next)
	return changed
}

// SelectionOf says how settings ask for logs to be read, apart from which columns.
func SelectionOf(spec *problem.Spec) (logs.Selection, error) {
	s, err := spec.Sampling()
	return logs.Selection{
		Axes:  strings.Join(spec.Get(problem.DataAxes).Words(), ", "),
		Start: s.Start, End: s.End, Split: s.Split, Resample: s.Resample,
	}, err
}

func (s *State) loadLogs(ctx context.Context, edit *Edit) error {
	selection, err := SelectionOf(s.Spec)
	if err != nil {
		return err
	}
	log, err := logs.Open(ctx, s.paths(problem.DataFiles))
	if err != nil {
		return err
	}
	states, inputs := s.Spec.Signals(s.Table)
	selection.States = s.Spec.Measured(s.Spec.Get(problem.States).Words())
	selection.Inputs = s.Spec.Get(problem.Inputs).Words()
	// With no plant to fix their number, a name may stand for all the signals of an array.
	if s.Spec.HasPlant() || selection.States == nil || selection.Inputs == nil {
		selection.N, selection.M = len(s.Spec.Measured(states)), len(inputs)
	}
	if disturbances := s.Spec.Get(problem.Disturbances).Words(); disturbances != nil {
		if selection.States == nil && !s.Spec.HasPlant() {
			return s.Spec.Fault(problem.Disturbances, "name the log's states too, with states")
		}
		selection.States = slices.Concat(s.Spec.Measured(states), disturbances)
		selection.N = min(selection.N, 1) * len(selection.States)
	}
	data, err := log.Select(ctx, selection)
	if errors.Is(err, logs.ErrInvalid) && (states == nil || inputs == nil) {
		if guess, _ := log.GuessContext(ctx); guess == nil {
			return cmp.Or[error](ctx.Err(), &Unchosen{Log: log, err: err})
		}
	}
	if err != nil {
		return err
	}
	*edit = s.WithLogs(*edit, data)
	return nil
}

// WithLogs adds a log's experiments to an edit, with the settings that they imply: the
// signals' names, and a horizon if there is none.
func (s *State) WithLogs(edit Edit, data *logs.Data) Edit {
	sampling, _ := s.Spec.Sampling() // compiling reports the error
	var crop *Crop
	if data.Cropped {
		crop = &Crop{Start: sampling.Start, End: sampling.End}
	}
	for i, run := range data.Runs {
		origin := &Origin{
			Source: FromLog, States: len(data.States), Inputs: len(data.Inputs), Label: data.Labels[i],
			Precision: data.Precision, Interval: data.Interval,
		}
		if at := data.Place(i); crop != nil || !data.IsWhole(i) {
			origin.Piece = &Piece{Recording: at.Recording, Offset: at.Offset, PhaseLost: at.PhaseLost, Crop: crop}
		}
		edit.Samples = append(edit.Samples, Samples{Number: s.issued + i + 1, Begin: origin, X: run.X, U: run.U})
	}
	edit.Notices = data.Notices
	outputs := data.States[:max(0, len(data.States)-len(s.Spec.Get(problem.Disturbances).Words()))]
	for _, implied := range []problem.Change{
		{Key: problem.States, Value: problem.List(outputs, problem.Text)},
		{Key: problem.Inputs, Value: problem.List(data.Inputs, problem.Text)},
		{Key: problem.Horizon, Value: problem.Number(float64(s.impliedHorizon(data, sampling)))},
	} {
		expanded := implied.Key != problem.Horizon && len(implied.Value.Words()) > len(s.Spec.Get(implied.Key).Words())
		if !s.Spec.Has(implied.Key) && (implied.Key != problem.Horizon || !s.Spec.Steady()) || expanded {
			edit.Set = append(slices.Clip(edit.Set), implied)
		}
	}
	return edit
}

// impliedHorizon is the number of steps that every run has from data.start on. Without a period, a gap ends a run.
func (s *State) impliedHorizon(data *logs.Data, sampling problem.Sampling) int {
	const longestWithPeriod = 1000
	periodic := s.Spec.Has(problem.Period)
	last := cmp.Or(sampling.End, problem.MaxSample)
	for i, run := range data.Runs {
		at := data.Place(i)
		end := at.Offset + run.Steps(len(data.States), len(data.Inputs))
		holdsStart := at.Offset <= sampling.Start && (end > sampling.Start || data.IsWhole(i))
		if periodic && data.EndsRecording(i) || !periodic && holdsStart {
			last = min(last, end)
		}
	}
	if periodic || last == problem.MaxSample {
		return max(1, min(last-sampling.Start, longestWithPeriod))
	}
	return max(1, min(last-sampling.Start, problem.MaxHorizon))
}

// Unchosen is the error for logs whose states and inputs cannot be told.
type Unchosen struct {
	Log *logs.Log
	// Opening is the session's first edit, for [State.WithLogs] to complete.
	Opening Edit
	err     error // nil if the user asked to choose
}

func (u *Unchosen) Error() string { return u.Unwrap().Error() }

func (u *Unchosen) Unwrap() error {
	return cmp.Or(u.err, fmt.Errorf("%w: the states and inputs have not been chosen", ErrUsage))
}
