package collect

import (
	"lqtui/sessions/problem"
	"lqtui/sessions/rig"
	"lqtui/sessions/study"
	"lqtui/tui/internal/jobs"
	"lqtui/tui/internal/widget"
)

// Workbench is what this screen uses of the open session. Package workbench documents the methods.
type Workbench interface {
	Analysis() *study.Analysis
	Assessed() *study.Analysis
	BusyCollecting() bool
	CannotCollect() string
	Collect(request study.Collection)
	Drop(experiments ...study.Experiment)
	ExperimentsRemain() bool
	Fault() error
	Jobs() *jobs.Runner
	LatestExperiment() int
	Locked() string
	NextStep() widget.Message
	Overlay() *widget.Overlay
	Pause()
	Play()
	Playing() bool
	Rig() *rig.Rig
	Set(changes ...problem.Change)
	Setup() *study.Setup
	State() *study.State
	Validating() *jobs.Job
}
