package workbench

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/sessions/rig"
	"lqtui/sessions/study"
	"lqtui/tui/internal/jobs"
	"lqtui/tui/internal/widget"
)

// collector is the part of the workbench that runs experiments.
type collector struct {
	rig          *rig.Rig
	rigCommand   string
	stoppingRigs sync.WaitGroup // rigs that have been told to stop
	collecting   jobs.Job
	// playing takes steps by the clock. extendsLastEdit makes all the steps of one play a single edit to undo.
	playing, extendsLastEdit bool
	playTimer                jobs.Job
	// queued are requests made while another was running.
	queued []study.Collection
	// latest is the number of the experiment that last grew.
	latest int
}

// BusyCollecting reports whether an experiment is running or being played.
func (w *Workbench) BusyCollecting() bool { return w.collecting.Busy() || w.playing }

// CannotCollect is the reason why no experiment can be run, if there is one.
func (w *Workbench) CannotCollect() string {
	switch {
	case w.readOnly:
		return w.Locked()
	case w.fault != nil:
		return "mend the problem first: " + sessions.Message(w.fault)
	case w.rig == nil && w.setup.Measured():
		return "these data are measured, so more must come from logs or a rig (R starts one)"
	case w.rig == nil && !w.setup.CanSimulate():
		return "there is no plant to run experiments on; define one on the System screen, or start a rig with R"
	}
	return ""
}

// Collect runs experiments in the background, and applies their samples as they come.
func (w *Workbench) Collect(request study.Collection) {
	if w.collecting.Busy() {
		w.queued = append(w.queued, request)
		return
	}
	if w.CannotCollect() != "" || w.services.Loading.Busy() || w.rig != nil && !w.mayMoveRig(1) {
		w.Pause()
		return
	}
	setup, grew := w.setup, false
	request.Rig, w.extendsLastEdit = w.rig, w.extendsLastEdit && w.playing
	w.services.Start(&w.collecting, func(ctx context.Context, post func(func())) func() {
		var pace lockstep
		request.Report = func(e *study.Edit) {
			saved := make(chan struct{})
			post(func() {
				grew = true
				w.receive(e)
				close(saved)
			})
			if request.Rig != nil {
				pace.await(ctx, saved)
			}
		}
		_, err := setup.Collect(ctx, request)
		return func() { w.collected(grew, err) }
	})
}

func (w *Workbench) receive(e *study.Edit) {
	record := w.session.Do
	if w.extendsLastEdit {
		record = w.session.Extend
	}
	if err := record(e); err != nil {
		w.services.Fail(err)
		w.collecting.Abandon()
	}
	w.checkRigSaved()
	w.extendsLastEdit, w.latest = true, e.Samples[len(e.Samples)-1].Number
	w.refresh()
}

func (w *Workbench) collected(grew bool, err error) {
	if err != nil && !errors.Is(err, context.Canceled) {
		w.services.Fail(err)
	} else if err == nil && !grew && !w.playing {
		w.services.Say("All experiments are done. On Collect, n adds one and X starts over.")
	}
	if err != nil || !grew {
		w.Pause()
	}
	if err != nil && w.rig != nil {
		w.rigFailed(err)
	}
	if w.InRounds() && w.setup.Unfinished(w.rig) < 0 {
		w.playing = false // the next run needs a plan
	}
	switch {
	case len(w.queued) > 0:
		next := w.queued[0]
		w.queued = w.queued[1:]
		w.Collect(next)
	case w.playing:
		w.scheduleStep()
	}
	if w.fault == nil {
		w.assess()
	} else {
		w.Pause()
	}
}

// Play starts taking steps by the clock, or pauses that.
func (w *Workbench) Play() {
	if w.playing {
		w.Pause()
		w.assess()
		return
	}
	w.playing, w.extendsLastEdit = true, false
	w.scheduleStep()
}

// scheduleStep paces play so that an experiment takes about two seconds.
func (w *Workbench) scheduleStep() {
	const mostFrames = 60
	steps := w.setup.Problem.Collect.Steps
	w.services.After(&w.playTimer, 2*time.Second/time.Duration(widget.Clamp(steps, 15, mostFrames)), func() {
		w.Collect(study.Collection{Steps: (steps + mostFrames - 1) / mostFrames, One: w.InRounds(), Shown: w.outcome})
	})
}

// Pause stops play and the rounds of learning, and drops the requests that wait for an experiment.
func (w *Workbench) Pause() {
	w.playing, w.queued, w.rounds = false, nil, rounds{}
	w.playTimer.Abandon()
}

// remindOfOldData points out that new settings for experiments leave the finished ones as they are.
// Of a new operating point, it says what that does to x0 and to the experiments.
func (w *Workbench) remindOfOldData(e *study.Edit) {
	moved := slices.ContainsFunc(e.Set, func(c problem.Change) bool {
		return c.Key == problem.DataCenter && c.Value.Entry("x").IsSet()
	})
	if moved && w.services.Toast.Text == "" {
		w.services.Say("x0 is a deviation from this centre." +
			widget.Unless(e.Drop == nil, " Experiments about the old one are dropped."))
	}
	if e.ShapesExperiments() && !w.InRounds() && w.CannotCollect() == "" && len(w.setup.Active) > 0 &&
		w.services.Toast.Text == "" {
		w.services.Warn("this applies to new experiments only; X on Collect (2) drops the old ones")
	}
}
