package workbench

import (
	"errors"
	"fmt"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// NextStep says what to do next, wherever the work stands.
func (w *Workbench) NextStep() widget.Message {
	if step := w.strategy().guide(); step.Text != "" {
		return step
	}
	var shortfall *lq.Shortfall
	var none *study.NoGuarantee
	obstacle := w.Obstacle()
	switch {
	case w.fault != nil:
		return widget.Message{
			Text: widget.ErrorText(w.fault) + ". Mend it on the System screen (1), or undo (z).", Color: cell.Bad,
		}
	case w.BusyCollecting() && w.rig != nil:
		return widget.Message{
			Text: "The rig is running… Press esc to stop; the samples so far are kept.", Color: cell.Warn,
		}
	case w.BusyCollecting():
		return widget.Message{Text: "Collecting… Press esc to stop; the samples so far are kept."}
	case isSlow(&w.solving):
		return widget.Message{Text: "Solving… Press esc to cancel."}
	case isSlow(&w.assessing):
		return widget.Message{Text: "Fitting the data… Press esc to cancel."}
	case errors.As(obstacle, &shortfall):
		return w.dataAdvice(shortfall)
	case errors.As(obstacle, &none):
		return w.noGuaranteeGuide(none)
	case w.Cancelled() && w.Assessed() == nil:
		return widget.Message{Text: "The fit was cancelled. Press s to fit and solve.", Color: cell.Warn}
	case w.Cancelled():
		return widget.Message{Text: "The solve was cancelled. Press s to solve again.", Color: cell.Warn}
	case obstacle != nil:
		return widget.Message{Text: widget.ErrorText(obstacle), Color: cell.Bad}
	case w.Assessed() == nil || w.solving.Busy():
		return widget.Message{}
	case !w.UpToDate() && !w.setup.Problem.Design.Method.UsesData():
		return widget.Message{
			Text: "This method uses the model, and needs no data. Press s to solve.", Color: cell.Good,
		}
	case !w.UpToDate() && w.analysis.CompactFit() == nil && plots.NoisySteps(w.analysis.Fit) > 0:
		return w.noiseAdvice()
	case !w.UpToDate():
		return widget.Message{Text: "The data are enough. Press s to solve.", Color: cell.Good}
	case !report.Describe(w.outcome).Solved():
		return widget.Message{Text: widget.Sentence(w.outcome.Trouble()), Color: cell.Warn}
	case w.VerdictGuide().Text != "":
		return w.VerdictGuide()
	case len(w.outcome.Findings) > 0:
		return widget.Message{
			Text: "The gains are ready, with " + english.Count(len(w.outcome.Findings), "warning") +
				". Press 4 to see and tune them.", Color: cell.Warn,
		}
	}
	return widget.Message{Text: "The gains are ready. Press 4 to see and tune them.", Color: cell.Good}
}

// noiseAdvice is for data of full rank, a part of which lies below the noise.
func (w *Workbench) noiseAdvice() widget.Message {
	more := "On Collect, n adds a run and + raises the amplitude"
	if w.CannotCollect() != "" {
		more = "Record more runs, or larger inputs"
	}
	return widget.Message{
		Text: fmt.Sprintf("The rank is full, but the %s hides part of the data at %s. %s; or press s to solve now.",
			plots.FloorName(w.analysis.Fit), english.Count(plots.NoisySteps(w.analysis.Fit), "step"), more),
		Color: cell.Warn,
	}
}

func (w *Workbench) dataAdvice(shortfall *lq.Shortfall) widget.Message {
	s, p := w.setup, w.setup.Problem
	at, counted := s.Unfinished(w.rig), s.Counted(w.rig)
	text := ""
	switch {
	case w.ExperimentsRemain() && counted == 0:
		text = fmt.Sprintf("Press a to run %s, or 2 to take them step by step.",
			english.Count(p.Collect.Experiments, "experiment"))
	case w.ExperimentsRemain() && at >= 0 && at < counted-1 && s.Reach() < p.Cost.Horizon:
		return widget.Message{
			Text: fmt.Sprintf("The horizon is %d, but the data cover %d steps. Press a to collect the rest.",
				p.Cost.Horizon,
				s.Reach()), Color: cell.Warn,
		}
	case w.ExperimentsRemain() && at == counted-1 && counted >= s.Wanted() &&
		(p.Period > 0 || counted >= p.Samples()):
		text = "Finish this experiment and the data should be enough."
	case w.ExperimentsRemain():
		done := counted - min(at+1, 1)
		text = fmt.Sprintf("%d of %d experiments done. Press a to collect the rest.", done,
			max(counted, s.Wanted()))
	default:
		return widget.Message{Text: w.shortfallAdvice(shortfall), Color: cell.Warn}
	}
	return widget.Message{Text: text}
}

// shortfallAdvice is the advice for data that fall short although the experiments are done.
func (w *Workbench) shortfallAdvice(shortfall *lq.Shortfall) string {
	text := notEnough(shortfall)
	if _, outgrown := w.setup.Outgrown(); w.CannotCollect() != "" {
		return text
	} else if outgrown && w.setup.Problem.Collect.AutoFeedback && len(w.setup.Scouts) == 0 {
		return text + " Press a to try again under feedback."
	} else if shortfall.Lack == ident.TooFew && !outgrown {
		return text + " Press n on Collect to add one."
	}
	return text + " Change the settings (1), then X on Collect starts over."
}

func notEnough(s *lq.Shortfall) string { return "Not enough: " + s.Reason + "; " + s.Advice + "." }
