package study

import (
	"cmp"
	"context"

	"lqtui/core/learn"
	"lqtui/core/lq"
	"lqtui/sessions/internal/collect"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/rig"
)

// Collection asks for samples. The zero value asks for all that the problem calls for.
type Collection struct {
	// Steps, if positive, is the most to take.
	Steps int
	// One stops at the end of an experiment.
	One bool
	// Extra begins another experiment even when there are enough.
	Extra bool
	// Rig, if set, is used in place of the plant.
	Rig *rig.Rig
	// Shown, if set, is a learned outcome whose next plan is to be run, which spares planning it again.
	Shown *Outcome
	// Report, if set, sees the samples as they come, as edits to apply in order.
	Report func(*Edit)
}

// Collect runs experiments, and returns the setup that has them. After an error it still
// holds all that was reported.
func (s *Setup) Collect(ctx context.Context, request Collection) (*Setup, error) {
	own := *s.State
	own.Experiments = record.Fork(own.Experiments)
	now := own.SetupFor(s.Problem)
	err := now.progress(request.Rig).Collect(ctx, collect.Request{
		Steps: request.Steps, One: request.One, Extra: request.Extra, LastNumber: own.issued,
		Store: func(samples []Samples) (record.Set, error) {
			next, err := now.withSamples(samples, request)
			now = cmp.Or(next, now)
			return now.records(), err
		},
		Replan: func(ctx context.Context) (*learn.Round, bool, error) { return now.replan(ctx, request.Shown) },
	})
	return now, err
}

// withSamples applies and reports the edit that adds samples. Those from a rig remove a placeholder plant.
func (s *Setup) withSamples(samples []Samples, request Collection) (*Setup, error) {
	edit := &Edit{Samples: samples}
	if request.Rig != nil && s.State.holdsPlaceholder() {
		edit.Set = s.State.Spec.WithoutPlant(s.State.Table)
	}
	state, err := s.State.Apply(edit)
	if err != nil {
		return nil, err
	}
	next, err := state.Setup(s)
	if err == nil && request.Report != nil {
		request.Report(edit)
	}
	return next, err
}

// replan is [collect.Request.Replan]. The plan that the user has been shown is used if it is still the same.
func (s *Setup) replan(ctx context.Context, shown *Outcome) (*learn.Round, bool, error) {
	if shown != nil && shown.Learning != nil && shown.Problem.Spec == s.Problem.Spec && s.SameData(shown.Setup) {
		return shown.Learning.Next, shown.Learning.Status == lq.Unconfirmed, nil
	}
	a, err := s.Assess(ctx, nil)
	if err != nil || a.Shortfall != nil { // solving reports a shortfall
		return nil, false, err
	}
	l, err := a.learn(ctx)
	if err != nil {
		return nil, false, err
	}
	return l.Next, l.Status == lq.Unconfirmed, nil
}

func (s *Setup) progress(rig *rig.Rig) *collect.Progress {
	return collect.NewProgress(s.records(), rig)
}

// Wanted is the number of experiments that the present round calls for.
func (s *Setup) Wanted() int { return s.progress(nil).Wanted() }

// Counted is how many active experiments count towards those. One that a rig left unfinished does not.
func (s *Setup) Counted(rig *rig.Rig) int { return s.progress(rig).Counted() }

// Length is the number of steps that an experiment is meant to have.
func (s *Setup) Length(e Experiment) int { return s.progress(nil).Length(&e) }

// Unfinished returns the position among the active experiments of the first that can go on,
// or −1. On a rig only the one that it is in the middle of can.
func (s *Setup) Unfinished(rig *rig.Rig) int { return s.progress(rig).Unfinished() }

// Outgrown returns the step at which the finished experiments leave the range where data are accurate, if they do.
func (s *Setup) Outgrown() (step int, outgrown bool) { return s.progress(nil).Outgrown() }

// Exploring reports whether learning has yet to make its first runs, which have random inputs. Measured runs of any
// kind serve as those.
func (s *Setup) Exploring(rig *rig.Rig) bool { return s.progress(rig).Exploring() }

// NextRun is what the next round would run: random inputs while [Setup.Exploring], and then the plan of l.
func (s *Setup) NextRun(rig *rig.Rig, l *Learning) *LearningRun {
	return s.progress(rig).LearningRun(cmp.Or(l, &Learning{}).Next)
}

// DescribeFailure words a [sim.ErrDiverged] at a step as the end of a sentence about a run.
func DescribeFailure(err error, step int) string { return record.DescribeFailure(err, step) }
