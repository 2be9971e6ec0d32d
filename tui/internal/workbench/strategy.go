package workbench

import (
	"lqtui/sessions/study"
	"lqtui/tui/internal/widget"
)

// strategy is how the experiments are chosen. The rest of the workbench asks it, and never which method it is.
type strategy struct {
	// remain reports whether more experiments are called for, and runAll runs them.
	remain func() bool
	runAll func()
	// guide comes before the usual advice, if it has any text.
	guide func() widget.Message
	// inRounds says that each experiment needs a plan from those before it.
	inRounds bool
	// cannotCompare is the reason why other methods cannot share the experiments, if there is one.
	cannotCompare string
}

func (w *Workbench) strategy() strategy {
	if w.setup != nil && w.setup.Problem.Design.Method.Learns() {
		return strategy{
			remain: w.roundsRemain, runAll: func() { w.beginRounds(allRounds) }, guide: w.roundsGuide, inRounds: true,
			cannotCompare: "learn chooses its own experiments, " +
				"so it cannot be compared with other methods on shared ones",
		}
	}
	return strategy{
		remain: func() bool { return w.setup.Unfinished(w.rig) >= 0 || w.setup.Counted(w.rig) < w.setup.Wanted() },
		runAll: func() { w.Collect(study.Collection{}) },
		guide:  func() widget.Message { return widget.Message{} },
	}
}

// InRounds reports whether each experiment is planned from those before it.
func (w *Workbench) InRounds() bool { return w.strategy().inRounds }

// ExperimentsRemain reports whether experiments that the problem calls for are still to be run.
func (w *Workbench) ExperimentsRemain() bool { return w.CannotCollect() == "" && w.strategy().remain() }

// CollectAll runs all the experiments that remain.
func (w *Workbench) CollectAll() { w.strategy().runAll() }

// CannotCompare is the reason why the method cannot be compared with others, if there is one.
func (w *Workbench) CannotCompare() string { return w.strategy().cannotCompare }
