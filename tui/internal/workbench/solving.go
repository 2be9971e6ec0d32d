package workbench

import (
	"cmp"
	"context"
	"slices"

	"lqtui/core/sdp"
	"lqtui/sessions/study"
	"lqtui/tui/internal/widget"
)

// UpToDate reports whether the outcome is that of the present state.
func (w *Workbench) UpToDate() bool {
	return w.outcome != nil && w.fault == nil && w.outcome.Problem == w.setup.Problem && w.outcome.SameData(w.setup)
}

// DesignPending is the reason to wait, if a design for the present state is on its way.
func (w *Workbench) DesignPending() string {
	coming := w.solving.Busy() || w.RoundsGoOn() || w.autoSolve && w.fault == nil && !w.playing &&
		(w.assessing.Busy() || w.collecting.Busy())
	return widget.Unless(!coming, widget.AwaitDesign)
}

// SolveNow solves even if nothing has changed, and from then on after every change.
func (w *Workbench) SolveNow() {
	w.autoSolve = true
	w.resumeFit()
	if analysis := w.Assessed(); analysis != nil && !w.BusyCollecting() && analysis.Ready() == nil {
		w.startSolve(analysis, nil)
	}
}

func (w *Workbench) solve() {
	analysis := w.Assessed()
	switch {
	case !w.autoSolve || analysis == nil || w.solving.Busy() || w.BusyCollecting():
	case w.UpToDate():
		w.record()
	case analysis.Ready() == nil:
		w.startSolve(analysis, w.node().Design)
	}
}

func (w *Workbench) record() {
	if !w.readOnly && w.node().Edit.Pin == nil && w.node().Edit.Unpin == "" {
		w.session.Solved(w.outcome)
	}
	w.completeSession()
}

func (w *Workbench) startSolve(analysis *study.Analysis, stored *study.Summary) {
	w.iterations, w.solveError = nil, nil
	w.services.Start(&w.solving, func(ctx context.Context, post func(func())) func() {
		outcome, err := analysis.Restore(ctx, stored)
		if outcome == nil && err == nil {
			outcome, err = analysis.Solve(ctx, func(it sdp.Iteration) {
				post(func() { w.iterations = append(w.iterations, it) })
			})
		}
		return func() {
			w.solveError = err
			if err == nil {
				w.outcome, w.iterations = outcome, slices.Clip(outcome.Iterations)
				w.record()
			}
			w.nextRound()
		}
	})
	w.tick()
}

// Obstacle is why there is no design for the present state, if something is in the way.
func (w *Workbench) Obstacle() error {
	if w.fault != nil {
		return w.fault
	}
	if analysis := w.Assessed(); analysis != nil && w.solveError == nil {
		return analysis.Ready()
	}
	return w.solveError
}

// SolveOnChange turns on solving after every change, unless the last solve failed or was cancelled.
func (w *Workbench) SolveOnChange() {
	if w.solveError == nil {
		w.autoSolve = true
		w.solve()
	}
}

// NoDesign is the reason why there are no present gains, if there is one.
func (w *Workbench) NoDesign() string {
	return widget.Unless(w.UpToDate() && w.outcome.Loop != nil && !w.RoundsGoOn(),
		cmp.Or(w.DesignPending(), "there are no gains for these settings yet"))
}
