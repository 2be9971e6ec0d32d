package workbench

import (
	"cmp"
	"errors"
	"fmt"

	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// RemedyBinding is the key that takes the next step which the verdict advises. Where there is no guarantee, it sets
// the largest caution that has one.
func (w *Workbench) RemedyBinding() widget.Binding {
	if none, ok := errors.AsType[*study.NoGuarantee](w.Obstacle()); ok {
		return widget.Binding{
			Keys: "f", Bar: fmt.Sprint("caution ", none.Largest), Help: "set the largest caution that works",
			Disabled: w.Locked(), Run: widget.Do(func() {
				w.autoSolve = true
				w.Set(problem.Change{Key: problem.DesignCaution, Value: problem.Number(none.Largest)})
			}),
		}
	}
	advised := w.UpToDate() && w.outcome.Trust.Remedy != nil
	none := widget.Unless(advised, cmp.Or(w.DesignPending(), "the verdict advises no change of settings"))
	return widget.Binding{
		Keys: "f", Bar: "follow the advice", Help: "change the settings as the verdict advises",
		Disabled: cmp.Or(w.Locked(), none), Run: widget.Do(w.applyRemedy),
	}
}

// applyRemedy changes the settings, and simulates again the experiments that the remedy drops. It never moves a rig.
func (w *Workbench) applyRemedy() {
	trust, before := w.outcome.Trust, w.session.Current()
	w.services.Say("Followed the advice; z undoes that.")
	w.autoSolve = true
	w.Do(trust.Remedy)
	if len(trust.Remedy.Drop) > 0 && w.session.Current() != before && w.rig == nil {
		w.Collect(study.Collection{})
		w.extendsLastEdit = true // one undo takes back both
	}
}

// VerdictGuide says what to do about a present design that is not supported. For any other it has no text.
func (w *Workbench) VerdictGuide() widget.Message {
	if !w.UpToDate() || w.outcome.Trust.Routine || w.outcome.Trust.Verdict == study.Supported {
		return widget.Message{}
	}
	trust := w.outcome.Trust
	text := "The design is " + string(trust.Verdict) + "."
	if trust.Verdict == study.Refuted {
		text = "Do not use these gains."
	}
	if trust.Remedy != nil && !w.readOnly {
		text += " On Solve or Tune, f follows the advice."
	} else if trust.Validation != nil {
		text += " On Collect, v shows the fit."
	}
	_, style := plots.VerdictMark(trust.Verdict)
	return widget.Message{Text: text, Color: style.Color}
}

// noGuaranteeGuide says how to get a design where the caution is more than the data allow.
func (w *Workbench) noGuaranteeGuide(none *study.NoGuarantee) widget.Message {
	largest := "No caution above 0 has one; f goes back to the nominal design."
	if none.Largest > 0 {
		largest = fmt.Sprintf("The largest that works is about %g; f sets it.", none.Largest)
	}
	return widget.Message{
		Text: fmt.Sprintf("No guarantee at caution %g. %s For more, excite %s more, or add experiments.",
			w.setup.Problem.Design.Caution, largest, none.Signal),
		Color: cell.Warn,
	}
}

// trialWarning is what the user must know before a design runs on a rig.
func trialWarning(t study.Trust) string {
	if t.Routine || t.Verdict == study.Supported {
		return ""
	}
	text := widget.Sentence("This design is " + string(t.Verdict) + ": " + t.Test)
	if t.Verdict == study.Refuted {
		text += " It may damage the rig."
	}
	return text + " "
}
