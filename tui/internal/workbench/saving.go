package workbench

import (
	"context"
	"fmt"
	"time"

	"lqtui/sessions"
	"lqtui/tui/internal/widget"
)

// saveTimeout is how long a rig waits for a sample to be saved. Samples are saved by the goroutine that draws,
// and a terminal that has stalled must not leave the plant under one input.
const saveTimeout = 250 * time.Millisecond

// lockstep keeps a rig from running ahead of the saving of its samples.
type lockstep struct {
	// overdue is closed once the sample that outlasted saveTimeout has been saved.
	overdue <-chan struct{}
}

// await returns when saved is closed. After one wait in vain, it does not wait again until saving has resumed.
func (l *lockstep) await(ctx context.Context, saved <-chan struct{}) {
	if l.overdue != nil {
		select {
		case <-l.overdue:
			l.overdue = nil
		default:
			return
		}
	}
	select {
	case <-saved:
	case <-ctx.Done():
	case <-time.After(saveTimeout):
		l.overdue = saved
	}
}

// mayMoveRig reports whether so many steps of the rig can be saved, and stops the rig if not.
func (w *Workbench) mayMoveRig(steps int) bool {
	err := w.session.Reserve(steps, len(w.setup.Problem.Signals()))
	if err != nil {
		w.stopUnsavedRig(err)
	}
	return err == nil
}

// checkRigSaved stops the rig if its last samples are not on the disk.
func (w *Workbench) checkRigSaved() {
	if err := w.session.Saved(); err != nil && w.rig != nil {
		w.stopUnsavedRig(fmt.Errorf("the rig's samples are no longer being saved: %w", err))
	}
}

func (w *Workbench) stopUnsavedRig(cause error) {
	rig := w.rig
	w.ReleaseRig()
	w.stoppingRigs.Go(rig.Stop)
	w.services.Toast = widget.Message{}
	w.services.ShowText("The rig is stopped", widget.Sentence(sessions.Message(cause))+
		"\n\nThe work so far is in memory. S saves it elsewhere, and R then starts the rig again.")
}

// completeSession replaces the file that the session is to replace, once the work has come to a design.
func (w *Workbench) completeSession() {
	if w.session.Replacing() == "" || !w.outcome.Usable() || w.ExperimentsRemain() {
		return
	}
	if err := w.session.Complete(); err != nil {
		w.services.Fail(err)
	}
}
