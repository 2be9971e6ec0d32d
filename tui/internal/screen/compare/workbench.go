package compare

import (
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/jobs"
	"lqtui/tui/internal/widget"
)

// Workbench is what this screen uses of the open session. Package workbench documents the methods.
type Workbench interface {
	CannotCompare() string
	Comparing() *jobs.Job
	Do(e *study.Edit)
	Fault() error
	Jobs() *jobs.Runner
	Locked() string
	NextStep() widget.Message
	NoDesign() string
	Outcome() *study.Outcome
	Overlay() *widget.Overlay
	PinBinding() widget.Binding
	Set(changes ...problem.Change)
	Setup() *study.Setup
	State() *study.State
	SuggestName(ending string) string
}
