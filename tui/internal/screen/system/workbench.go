package system

import (
	"lqtui/core/sim"
	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
)

// Workbench is what this screen uses of the open session. Package workbench documents the methods.
type Workbench interface {
	form.Workbench

	Analysis() *study.Analysis
	Assessed() *study.Analysis
	CenterOnEquilibrium(automaticChoices func())
	NextStep() widget.Message
	OpenLoop() *sim.Response
	OpenLoopProblem() *problem.Problem
	Outcome() *study.Outcome
	Previewing() bool
	Session() *sessions.Session
	Setup() *study.Setup
	UpToDate() bool
}
