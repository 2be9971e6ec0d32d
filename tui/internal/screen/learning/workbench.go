package learning

import (
	"lqtui/sessions/rig"
	"lqtui/sessions/study"
	"lqtui/tui/internal/widget"
)

// Workbench is what this screen uses of the open session. Package workbench documents the methods.
type Workbench interface {
	AsksToRun() bool
	CannotCollect() string
	Drop(experiments ...study.Experiment)
	ExperimentsRemain() bool
	ExportBinding() widget.Binding
	Fault() error
	LearnOnce()
	LearnOnceMore()
	Learning() *study.Learning
	Locked() string
	NextStep() widget.Message
	Outcome() *study.Outcome
	Playing() bool
	RemedyBinding() widget.Binding
	Rig() *rig.Rig
	RoundsGoOn() bool
	Setup() *study.Setup
	Stop()
	WarningsBinding() widget.Binding
	WatchLearning()
}
