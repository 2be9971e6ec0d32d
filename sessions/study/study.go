// Package study is the pipeline from a problem to a judged controller: collect, fit, design, judge. The
// screens, the subcommands and replay all go through it.
//
// A [State] is the problem, the experiments and the pinned designs. It never changes: an [Edit] makes the
// next one. Work goes from [State.Setup] through [Setup.Collect] and [Setup.Assess] to [Analysis.Solve].
// None of these changes anything, so they may run in the background. The [Result] has three parts: the
// controller, the evidence for it, and its evaluation.
package study

import "lqtui/sessions/internal/record"

// ErrUsage is wrapped by errors about a request that cannot be met as it stands.
var ErrUsage = record.ErrUsage
