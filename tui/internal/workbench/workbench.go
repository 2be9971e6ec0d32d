// Package workbench holds an open session with all that follows from its state: the analysis of the data, the
// design, and the jobs that keep them up to date. It draws nothing.
package workbench

import (
	"context"
	"slices"

	"lqtui/core/sdp"
	"lqtui/core/sim"
	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/jobs"
	"lqtui/tui/internal/widget"
)

// Workbench is a session with all that follows from its present state. Results that are out
// of date stay until newer ones arrive, so that there is always something to draw.
type Workbench struct {
	services *Services
	session  *sessions.Session
	readOnly bool

	// setup is that of the last valid settings. fault says what is wrong with the present ones, if anything.
	setup *study.Setup
	fault error

	analysis *study.Analysis
	// fitting is the setup that is being assessed, or was last.
	fitting *study.Setup
	// openLoop is the open-loop response of openLoopProblem.
	openLoop        *sim.Response
	openLoopProblem *problem.Problem

	// autoSolve says that every change is to be solved for.
	autoSolve  bool
	outcome    *study.Outcome
	iterations []sdp.Iteration
	// solveError is why the last solve gave no outcome.
	solveError error

	assessing, previewing, solving, comparing, validating, analysing, searching, clock jobs.Job
	collector
	rounds
	// ShowPlan brings the next plan of method learn into view, before the user is asked whether to run it.
	// It reports whether it could.
	ShowPlan func() bool
}

// New starts working out what follows from a session's state. If that state has a design, it is solved for.
func New(shared *Services, session *sessions.Session, readOnly bool) *Workbench {
	w := &Workbench{services: shared, session: session, readOnly: readOnly}
	w.autoSolve = w.node().Design != nil
	w.refresh()
	return w
}

// State is the session's present state.
func (w *Workbench) State() *study.State { return w.session.State() }

// Locked is the reason why the session cannot be changed now, if there is one.
func (w *Workbench) Locked() string {
	switch {
	case w.readOnly:
		return "a replay changes nothing"
	case !w.playing && (w.collecting.Busy() || w.RoundsGoOn()):
		return widget.AwaitExperiment
	case w.services.Loading.Busy():
		return widget.AwaitFiles
	case w.searching.Busy():
		return widget.AwaitSearch
	}
	return ""
}

// MayChange reports whether the session can be changed, and if not says why. It pauses play.
func (w *Workbench) MayChange() bool {
	if w.playing && w.rig == nil {
		w.playing = false
		w.collecting.Abandon()
	}
	w.Pause()
	if reason := w.Locked(); reason != "" {
		w.services.Warn(reason)
		return false
	}
	return true
}

// Do applies an edit, once the files that it names have been read.
func (w *Workbench) Do(e *study.Edit) { w.do(e, false) }

// do reads the logs again if reload is set, even if the settings for them stay as they are.
func (w *Workbench) do(e *study.Edit, reload bool) {
	if !w.MayChange() {
		return
	}
	fail := w.services.FailLater()
	apply := func(e *study.Edit, err error) {
		if err == nil && !e.Empty() {
			err = w.session.Do(e)
			w.refresh()
			w.remindOfOldData(e)
		}
		if err != nil {
			fail(err)
		}
	}
	if state := w.State(); state.ReadsFiles(e) {
		w.services.Start(&w.services.Loading, func(ctx context.Context, _ func(func())) func() {
			revised, err := state.Revise(ctx, e, reload)
			return func() { apply(revised, err) }
		})
	} else {
		apply(state.Revise(w.services.Context, e, false))
	}
}

// Set changes settings, as one edit.
func (w *Workbench) Set(changes ...problem.Change) { w.Do(&study.Edit{Set: changes}) }

// TrySettings compiles the settings as they would be after some changes.
func (w *Workbench) TrySettings(changes []problem.Change) (*study.Setup, error) {
	state, err := w.State().Apply(&study.Edit{Set: changes})
	if err != nil {
		return nil, err
	}
	return state.Setup(w.setup)
}

// GoTo moves to a point in the history.
func (w *Workbench) GoTo(node int) {
	if !w.MayChange() {
		return
	}
	if err := w.session.Goto(node); err != nil {
		w.services.Fail(err)
	}
	w.autoSolve = w.autoSolve || w.node().Design != nil
	w.refresh()
}

func (w *Workbench) node() *sessions.Node { return w.session.Nodes()[w.session.Current()] }

// refresh brings everything up to date with the session's state.
func (w *Workbench) refresh() {
	w.solving.Abandon()
	w.solveError = nil
	setup, err := w.State().Setup(w.setup)
	w.fault = err
	if err != nil {
		w.assessing.Abandon()
		w.previewing.Abandon()
		w.openLoopProblem, w.rounds = nil, rounds{}
		return
	}
	// A new plant or a longer run may fail, so it is simulated now. Otherwise that waits until the response is shown.
	if w.openLoopProblem == nil || w.previewing.Busy() || !sameOpenLoop(w.openLoopProblem, setup.Problem) {
		w.Preview(setup, w.setFault)
	}
	w.setup = setup
	if w.UpToDate() { // a trial, or its undoing, changes the verdict but not the design
		w.outcome = w.outcome.WithTrials(w.services.Context, w.State())
	}
	w.assess()
}

// PreviewPresent makes the open-loop response that of the present settings, as after a draft has been previewed.
func (w *Workbench) PreviewPresent() {
	if w.fault == nil && w.openLoopProblem != w.setup.Problem {
		w.Preview(w.setup, w.setFault)
	}
}

func (w *Workbench) setFault(err error) { w.fault = err }

// sameOpenLoop reports whether two problems differ in nothing but their weights and their design.
func sameOpenLoop(a, b *problem.Problem) bool {
	return a.Fingerprint == b.Fingerprint && !slices.ContainsFunc(a.Spec.Diff(b.Spec), func(c problem.Change) bool {
		return c.Key.Section() != problem.CostQ.Section() && c.Key.Section() != problem.DesignMethod.Section()
	})
}

// Preview works out the open-loop response of a setup, which may be a draft. That is where a
// plant with no value at some step is found out.
func (w *Workbench) Preview(setup *study.Setup, failed func(error)) {
	w.openLoopProblem = setup.Problem
	w.services.Start(&w.previewing, func(ctx context.Context, _ func(func())) func() {
		response, err := setup.OpenLoop(ctx)
		return func() {
			w.openLoop = response
			if err != nil {
				w.openLoopProblem = nil
				failed(err)
			}
		}
	})
	w.tick()
}

func (w *Workbench) assess() {
	setup, previous := w.setup, w.analysis
	if previous != nil && setup.SameData(previous.Setup) {
		w.assessing.Abandon()
		w.analysis, _ = setup.Assess(w.services.Context, previous) // only a new fit can fail
		w.solve()
		w.nextRound()
		return
	}
	// While samples stream in, starting again for each would never finish.
	// A change of weights leaves the fit that is under way as good as a new one.
	if w.assessing.Busy() && (w.BusyCollecting() || setup.SameData(w.fitting)) {
		return
	}
	w.fitting = setup
	w.services.Start(&w.assessing, func(ctx context.Context, _ func(func())) func() {
		analysis, err := setup.Assess(ctx, nil)
		return func() {
			w.solveError = err
			if err == nil {
				w.analysis = analysis
				w.assess()
			} else {
				w.Pause()
			}
		}
	})
	w.tick()
}

// Assessed returns the analysis of the present state, or nil if there is none yet.
func (w *Workbench) Assessed() *study.Analysis {
	if w.fault != nil || w.analysis == nil || w.analysis.Setup != w.setup {
		return nil
	}
	return w.analysis
}

// Close ends all work, stops the rig and saves the session.
func (w *Workbench) Close() error {
	w.autoSolve, w.rounds = false, rounds{}
	w.Stop()
	w.assessing.Abandon()
	w.previewing.Abandon()
	w.comparing.Abandon()
	w.validating.Abandon()
	w.analysing.Abandon()
	if w.readOnly {
		return nil
	}
	for w.collecting.Busy() { // its last samples are on their way
		w.services.Await()
		w.services.Drain()
	}
	if w.UpToDate() && w.session.Path() != "" {
		w.session.Keep(w.outcome)
	}
	w.stopRig()
	return w.session.Close()
}
