package workbench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"lqtui/internal/english"
	"lqtui/internal/jobcontrol"
	"lqtui/sessions"
	"lqtui/sessions/rig"
	"lqtui/sessions/study"
	"lqtui/tui/internal/widget"
)

// RigBindings start and stop the rig. Nothing else in the app does, and no file can.
func (w *Workbench) RigBindings() []widget.Binding {
	return []widget.Binding{{Keys: "R", Help: "start a rig, or stop it",
		Disabled: widget.Unless(!w.readOnly, w.Locked()),
		Run: widget.Do(func() {
			if w.rig != nil {
				w.dismissRig()
				return
			}
			note := "Your program reads JSON lines and answers with the measured state. It moves only when you " +
				"collect, or run the controller with T."
			w.services.Ask("Start a rig with the command", w.rigCommand, note, w.StartRig)
		})}}
}

// StartRig runs a command as the rig.
func (w *Workbench) StartRig(command string) {
	if w.rig != nil || w.BusyCollecting() {
		w.services.Warn("stop the rig (R) and any collecting (esc) first")
		return
	}
	timeout := 30 * time.Second
	if w.setup != nil {
		timeout = w.setup.Problem.Collect.Timeout
	}
	jobcontrol.BeforeSuspending(rig.StopAll)
	rig, err := w.services.LaunchRig(command, timeout)
	w.rigCommand = command
	if err != nil {
		w.services.Fail(err)
		return
	}
	w.rig = rig
	w.services.Say("The rig is started. Experiments now run on it; R stops it.")
}

// dismissRig stops the rig without making the user wait for it.
func (w *Workbench) dismissRig() {
	rig, sampling := w.rig, w.collecting.Busy()
	w.Pause()
	w.collecting.Stop()
	if sampling {
		w.services.Warn("the experiment is stopping; press R again to stop the rig")
		return
	}
	w.rig = nil
	w.services.Say("The rig is stopped.")
	w.stoppingRigs.Go(rig.Stop)
}

// stopRig returns once every rig has ended.
func (w *Workbench) stopRig() {
	w.rig.Stop()
	w.stoppingRigs.Wait()
}

// rigFailed shows a rig's own error output. Such a rig has stopped already.
func (w *Workbench) rigFailed(err error) {
	if failure, ok := errors.AsType[*rig.Error](err); ok {
		w.rig = nil
		w.services.ShowText("The rig failed",
			widget.Sentence(sessions.Message(failure))+"\n\nThe samples so far are kept. R starts it again.")
		w.services.Warn("the rig has been stopped")
	}
}

// TrialBinding is the key that runs the controller on the rig.
func (w *Workbench) TrialBinding() widget.Binding {
	noRig := widget.Unless(w.rig != nil, "there is no rig; R starts one")
	return widget.Binding{Keys: "T", Bar: "try on the rig", Help: "run this controller on the rig",
		Disabled: cmp.Or(noRig, w.Locked(), w.NoDesign()), Run: widget.Do(func() {
			o := w.outcome
			question := fmt.Sprintf("Run this controller on the rig, "+
				"for %s from x0? Its largest input is predicted to be %.4g from the centre.",
				english.Count(o.Loop.Steps(), "step"), o.Loop.PeakInput())
			w.services.Confirm(trialWarning(o.Trust)+question, func() { w.runTrial(o) })
		})}
}

func (w *Workbench) runTrial(o *study.Outcome) {
	rig := w.rig
	if rig == nil || !w.MayChange() || !w.mayMoveRig(o.Loop.Steps()) {
		return
	}
	w.services.Start(&w.collecting, func(ctx context.Context, _ func(func())) func() {
		trial, err := o.Try(ctx, rig)
		return func() {
			if trial != nil {
				err = errors.Join(err, w.session.Do(&study.Edit{Trial: trial}))
				w.checkRigSaved()
				w.refresh()
			}
			if err != nil && !errors.Is(err, context.Canceled) {
				w.services.Fail(err)
				w.rigFailed(err)
			}
		}
	})
}

// Trial is the rig's run of the design on view, if it has had one.
func (w *Workbench) Trial() *study.Trial {
	if !w.UpToDate() {
		return nil
	}
	return w.outcome.Trial
}

// ReleaseRig stops collecting and forgets the rig, which the caller must then stop.
func (w *Workbench) ReleaseRig() {
	w.Pause()
	w.collecting.Stop()
	w.rig = nil
}
