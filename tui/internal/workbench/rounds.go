package workbench

import (
	"errors"
	"fmt"
	"strings"

	"lqtui/core/learn"
	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// pace is how far and how fast method learn is to go on. A round is one run, and the plan that follows from it.
type pace int

// The paces.
const (
	stopped pace = iota
	// oneRound makes a run if another is needed, and extraRound even if none is.
	oneRound
	extraRound
	// allRounds goes on until learning ends. So does watched, but it draws each simulated run by the clock.
	allRounds
	watched
)

// rounds is the part of the workbench that drives method learn. Only a key sets the pace, and any change of the
// session stops it, so tuning never runs an experiment.
type rounds struct {
	pace pace
	// consented says that the user has told the rig to go on without asking, for as long as this pace lasts.
	consented bool
}

// Learning is where learning stands for the present state, or nil if that is not known.
func (w *Workbench) Learning() *study.Learning {
	if !w.UpToDate() {
		return nil
	}
	return w.outcome.Learning
}

// RoundsGoOn reports whether another round will follow by itself.
func (w *Workbench) RoundsGoOn() bool { return w.pace != stopped }

// AsksToRun reports whether the next run on the rig awaits the user's consent.
func (w *Workbench) AsksToRun() bool {
	_, asking := w.services.Dialog.(*consent)
	return asking
}

// WatchLearning runs rounds until learning ends, slowly enough that each simulated run can be watched.
func (w *Workbench) WatchLearning() { w.beginRounds(watched) }

// LearnOnce runs one round, if another is needed.
func (w *Workbench) LearnOnce() { w.beginRounds(oneRound) }

// LearnOnceMore runs one round, even if learning has ended.
func (w *Workbench) LearnOnceMore() { w.beginRounds(extraRound) }

// beginRounds runs the first as soon as there is a plan for the present state.
func (w *Workbench) beginRounds(pace pace) {
	w.Pause()
	w.pace, w.autoSolve = pace, true
	w.resumeFit()
	if w.Cancelled() {
		w.solveError = nil
	}
	if pace != extraRound && w.Learning() != nil && !w.roundsRemain() {
		w.services.Say("Learning has ended. On Learn (2), n makes one more run and X starts over.")
	}
	w.solve()
	w.nextRound()
}

func (w *Workbench) roundsRemain() bool {
	if w.setup.Unfinished(w.rig) >= 0 || w.setup.Exploring(w.rig) {
		return true
	}
	if l := w.Learning(); l != nil {
		return l.Status == lq.Unconfirmed
	}
	return w.Obstacle() == nil || w.Cancelled()
}

// nextRound begins a round if one is wanted, and the last has been planned from.
func (w *Workbench) nextRound() {
	if w.pace == stopped || w.BusyCollecting() || w.assessing.Busy() || w.solving.Busy() {
		return
	}
	if w.CannotCollect() != "" || !w.InRounds() {
		w.Pause()
		return
	}
	l := w.Learning()
	planned := l != nil && l.Next != nil && (l.Status == lq.Unconfirmed || w.pace == extraRound)
	switch {
	case !planned && w.setup.Unfinished(w.rig) < 0 && !w.setup.Exploring(w.rig):
		w.Pause()
	case w.rig != nil && !w.consented:
		w.askToRun()
	case w.rig == nil && w.pace == watched:
		w.Play()
	default:
		w.runRound()
	}
}

func (w *Workbench) runRound() {
	request := study.Collection{One: true, Extra: w.pace == extraRound, Shown: w.outcome}
	if w.pace == oneRound || w.pace == extraRound {
		w.rounds = rounds{}
	}
	w.Collect(request)
}

// askToRun stops the rounds until the user answers. It does not interrupt another dialog.
func (w *Workbench) askToRun() {
	pace := w.pace
	w.Pause()
	if w.services.Dialog == nil && w.ShowPlan() {
		w.services.Toast = widget.Message{}
		w.services.Dialog = &consent{workbench: w, pace: pace, setup: w.setup, question: w.runQuestion()}
	}
}

// runQuestion says what the rig would do in the next run.
func (w *Workbench) runQuestion() string {
	s, p := w.setup, w.setup.Problem
	if at := s.Unfinished(w.rig); at >= 0 {
		return fmt.Sprintf("Go on with run %d on the rig, from step %d?", at+1, s.Active[at].Steps())
	}
	run := s.NextRun(w.rig, w.Learning())
	var inputs []string
	for i, name := range p.Inputs {
		covered := lq.Range{Low: run.U[i], High: run.U[i]}
		for at := i; at < len(run.U); at += len(p.Inputs) {
			covered = lq.Range{Low: min(covered.Low, run.U[at]), High: max(covered.High, run.U[at])}
		}
		if run.Planned() {
			inputs = append(inputs, fmt.Sprintf("%s %.3g to %.3g, plus feedback and excitation of %.2g", name,
				covered.Low, covered.High, run.Amplitude[i]))
		} else {
			inputs = append(inputs, fmt.Sprintf("%s %.3g ± %.3g", name, covered.Low, run.Amplitude[i]))
		}
	}
	what, guards := "this plan", ""
	if !run.Planned() {
		what = "random inputs, with no feedback,"
	}
	for _, finding := range s.RigFindings() {
		guards += " " + widget.Sentence(finding.Text)
	}
	if p.Collect.Protocol.Bound == nil {
		guards += " No collect.bound is set."
	}
	return fmt.Sprintf("Run %s on the rig for %s? Inputs: %s.%s", what, english.Count(run.Steps, "step"),
		strings.Join(inputs, "; "), guards)
}

// consent asks before a run on a rig. It asks on the guide's line, so that the plan stays in view.
type consent struct {
	workbench *Workbench
	pace      pace
	setup     *study.Setup
	question  string
}

func (c *consent) Bindings() []widget.Binding {
	w := c.workbench
	agree := func(toTheEnd bool) func(int) {
		return widget.Do(func() {
			w.services.Dismiss()
			if w.setup != c.setup || w.rig == nil {
				return
			}
			w.pace = c.pace
			w.runRound()
			if toTheEnd && w.collecting.Busy() {
				w.rounds = rounds{pace: allRounds, consented: true}
			}
		})
	}
	return []widget.Binding{
		{Keys: "y", Bar: "run it", Run: agree(false)},
		{Keys: "G", Bar: "go on to the end without asking", Run: agree(true)},
		{Keys: "n esc", Bar: "no", Run: widget.Do(w.services.Dismiss)},
	}
}

func (c *consent) Draw(*widget.Frame, cell.Rect) {}

func (c *consent) Guide() widget.Message { return widget.Message{Text: c.question, Color: cell.Warn} }

// roundsGuide says how learning stands and what to do next. It has no text if the usual advice holds.
func (w *Workbench) roundsGuide() widget.Message {
	l, canRun := w.Learning(), w.CannotCollect() == ""
	shortfall, short := errors.AsType[*lq.Shortfall](w.Obstacle())
	switch {
	case w.fault != nil || w.collecting.Busy() && w.rig != nil:
		return widget.Message{}
	case w.RoundsGoOn() || w.BusyCollecting():
		return widget.Message{Text: "Learning… Press esc to stop; the runs so far are kept."}
	case canRun && w.setup.Exploring(w.rig):
		return widget.Message{Text: fmt.Sprintf("Press a to learn, or enter on Learn (2) for one run. "+
			"The first %d are random.", learn.ExploratoryRuns)}
	case w.solving.Busy():
		return widget.Message{Text: "Planning from the runs so far…"}
	case short:
		return widget.Message{Text: notEnough(shortfall), Color: cell.Warn}
	case l == nil && w.Assessed() != nil && w.Obstacle() == nil:
		return widget.Message{Text: "Press s to plan from the runs so far."}
	case l == nil:
		return widget.Message{}
	case l.Status == lq.NotConverged:
		return widget.Message{Text: widget.Sentence("learning failed: " + l.Failure), Color: cell.Bad}
	case w.outcome.Trust.Verdict == study.Refuted:
		return w.VerdictGuide()
	case l.Status == lq.Unconfirmed && canRun:
		return widget.Message{
			Text: widget.Sentence(report.Learned(w.outcome)) + " Press a to go on learning.", Color: cell.Warn,
		}
	case l.Status == lq.Unconfirmed:
		return widget.Message{Text: "Another run is needed. Export this plan and its gains with e, run them on the " +
			"plant, put the log with the others, and read them with :data FOLDER.", Color: cell.Warn}
	case l.Status == lq.OutOfExperiments:
		return widget.Message{
			Text: widget.Sentence(report.Learned(w.outcome)) + " Press f to allow more.", Color: cell.Warn,
		}
	case len(w.outcome.Findings) > 0:
		return widget.Message{Text: "Converged, with " + english.Count(len(w.outcome.Findings), "warning") +
			" that ! shows. No further run is needed.", Color: cell.Warn}
	}
	return widget.Message{Text: "No further run is needed. Tune (4) plans again; e exports.", Color: cell.Good}
}
