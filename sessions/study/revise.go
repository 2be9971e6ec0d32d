package study

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"lqtui/core/lq"
	"lqtui/internal/files"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/logs"
	"lqtui/sessions/problem"
)

// ReadsFiles reports whether [State.Revise] may have to read files for an edit.
func (s *State) ReadsFiles(e *Edit) bool {
	return e.File != nil || s.rereadsLogs(e.Set) || slices.ContainsFunc(e.Set, func(c problem.Change) bool {
		return c.Key == problem.DataFiles || c.Key == problem.PlantFile || c.Key == problem.DataAxes ||
			c.Key == problem.TargetFile ||
			(c.Key == problem.States || c.Key == problem.Inputs || c.Key == problem.Disturbances) &&
				(s.Spec.Has(problem.DataFiles) || s.Spec.Has(problem.TargetFile))
	})
}

// Revise completes an edit of the settings with the logs and tables that they now name, so
// that a session never needs those files again. With reload, logs are read even if the
// settings for them are unchanged. Changes that change nothing are left out.
func (s *State) Revise(ctx context.Context, e *Edit, reload bool) (*Edit, error) {
	edit := *e
	next, err := s.Apply(&Edit{File: e.File, Set: e.Set})
	if err != nil {
		return nil, err
	}
	if e.File == nil {
		edit.Set = s.Spec.Diff(next.Spec)
	}
	changed := func(keys ...problem.Key) bool {
		return s.Spec == nil ||
			slices.ContainsFunc(keys, func(k problem.Key) bool { return !s.Spec.Get(k).Equal(next.Spec.Get(k)) })
	}
	// A plant that is being typed beside the data starts out as a placeholder too, and stays.
	if changed(problem.DataFiles) || !changed(problem.PlantA, problem.PlantB) {
		removal := next.placeholderRemoval(next.Spec.Has(problem.DataFiles) && changed(problem.DataFiles))
		edit.Set = slices.Concat(edit.Set, removal)
		if next, err = next.Apply(&Edit{Set: removal}); err != nil {
			return nil, err
		}
	}
	if next.Spec.Has(problem.PlantFile) && changed(problem.PlantFile, problem.DataAxes) {
		if err := next.loadTable(ctx, &edit); err != nil {
			return nil, err
		}
	}
	if _, nonlinear := next.Spec.Equations(); nonlinear && changed(problem.DataCenter) && edit.Drop == nil {
		edit.Drop = s.simulated() // they describe the plant about the old centre
	}
	resampled, err := s.changesSampling(next.Spec)
	if err != nil {
		return nil, err
	}
	reload = reload || resampled
	logged := next.Spec.Has(problem.DataFiles)
	if changed(problem.DataFiles) || logged &&
		(reload || changed(problem.States, problem.Inputs, problem.Disturbances, problem.DataAxes)) {
		for _, x := range s.Experiments {
			if x.Source == FromLog {
				edit.Drop = append(edit.Drop, x.Number)
			}
		}
		if logged {
			err = next.loadLogs(ctx, &edit)
		}
	}
	if err == nil && next.Spec.Has(problem.TargetFile) && changed(problem.TargetFile, problem.States, problem.Inputs) {
		err = next.loadTrajectory(ctx, &edit)
	}
	return &edit, err
}

func (s *State) loadTrajectory(ctx context.Context, edit *Edit) error {
	spec, err := s.Spec.With(edit.Set...) // logs may have named the signals
	if err != nil {
		return err
	}
	log, err := logs.Open(ctx, s.paths(problem.TargetFile))
	if err != nil {
		return err
	}
	states, inputs := spec.Signals(s.Table)
	data, err := log.Trajectory(ctx, spec.Measured(states), inputs)
	if err != nil {
		return err
	}
	n, m, run := len(data.States), len(data.Inputs), lq.Motion(data.Runs[0])
	edit.Trajectory = &problem.Trajectory{Signals: slices.Concat(data.States, data.Inputs), Interval: data.Interval}
	for k := range min(len(run.X)/n, problem.MaxHorizon+1) {
		edit.Trajectory.Values = append(edit.Trajectory.Values, run.X[k*n:(k+1)*n]...)
		if m > 0 {
			edit.Trajectory.Values = append(edit.Trajectory.Values, run.At(k, n, m).U...)
		}
	}
	if !s.Spec.Has(problem.Horizon) &&
		!slices.ContainsFunc(edit.Set, func(c problem.Change) bool { return c.Key == problem.Horizon }) {
		steps := len(edit.Trajectory.Values)/(n+m) - 1
		edit.Set = append(slices.Clip(edit.Set), problem.Change{
			Key: problem.Horizon, Value: problem.Number(float64(steps)),
		})
	}
	return nil
}

// nearby shortens a path below the working folder, for messages.
func nearby(path string) string {
	folder, _ := os.Getwd()
	if relative, err := filepath.Rel(folder, path); err == nil && filepath.IsLocal(relative) {
		return relative
	}
	return path
}

func (s *State) paths(key problem.Key) []string {
	paths := s.Spec.Get(key).Paths(s.Folder)
	for i, path := range paths {
		paths[i] = nearby(path)
	}
	return paths
}

func (s *State) loadTable(ctx context.Context, edit *Edit) error {
	paths := s.paths(problem.PlantFile)
	if len(paths) != 1 {
		return s.Spec.Fault(problem.PlantFile, `it must name one file, such as "ab.mat"`)
	}
	table, err := logs.ReadPlant(ctx, paths[0], strings.Join(s.Spec.Get(problem.DataAxes).Words(), ", "))
	if err != nil {
		return err
	}
	if n, m := table.Dims(); n+m > problem.MaxSignals {
		return s.Spec.Fault(problem.PlantFile,
			fmt.Sprintf("it has %d states and %d inputs, over the limit of %d together", n, m, problem.MaxSignals))
	}
	edit.Table, s.Table = record.Pack(table), table
	return nil
}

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

// WriteProblem writes the settings as a problem file, with paths that hold from there.
// Unless replace is set, an existing file is an error that matches fs.ErrExist.
func (s *State) WriteProblem(path string, replace bool) error {
	folder, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return err
	}
	fromThere := func(target string) problem.Value {
		if relative, err := filepath.Rel(folder, target); err == nil && filepath.IsLocal(relative) {
			target = relative
		}
		return problem.Text(filepath.ToSlash(target))
	}
	var changes []problem.Change
	if paths := s.Spec.Get(problem.DataFiles).Paths(s.Folder); len(paths) > 0 && folder != s.Folder {
		changes = append(changes, problem.Change{Key: problem.DataFiles, Value: problem.List(paths, fromThere)})
	}
	for _, key := range []problem.Key{problem.PlantFile, problem.TargetFile} {
		if paths := s.Spec.Get(key).Paths(s.Folder); len(paths) == 1 && folder != s.Folder {
			changes = append(changes, problem.Change{Key: key, Value: fromThere(paths[0])})
		}
	}
	spec, err := s.Spec.With(changes...)
	if err != nil {
		return err
	}
	return files.Write(path, replace, func(w io.Writer) error {
		_, err := io.WriteString(w, spec.Text())
		return err
	})
}
