package study

import (
	"context"
	"fmt"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/internal/evaluate"
	"lqtui/internal/linear"
	"lqtui/internal/verdict"
	"lqtui/sessions/problem"
)

// Excess is the furthest that a State passes its Limit in the run from x0: its Value at that Step.
type Excess = evaluate.Excess

// Excesses has one for each state that passes a limit. The design must have gains.
func (o *Outcome) Excesses() []Excess { return o.excesses }

// DescribeExcess words one.
func DescribeExcess(p *problem.Problem, e Excess) string {
	return fmt.Sprintf("%s passes its limit of %g by %.3g at step %d", p.States[e.State], e.Limit,
		math.Abs(e.Value-e.Limit), e.Step)
}

// Path is the motion that the look-ahead expects at a step of the run from x0, in the plant's own units. It is empty if
// there is no look-ahead.
func (o *Outcome) Path(step int) lq.Motion {
	if o.made.Law.Lookahead == nil || step < 0 || step >= o.Loop.Steps() {
		return lq.Motion{}
	}
	n, m := o.Problem.Dims()
	run, measured := o.made.Law.Begin(), o.Center.Plus(1, lq.Motion(o.Loop.Run), n, m)
	for k := range step {
		run.Step(measured.At(k, n, m).X)
	}
	return run.Path(measured.At(step, n, m).X)
}

// WorstWork is the most iterations that the look-ahead took in a step of the run from x0, and the number of steps in
// which it ran out of them.
func (o *Outcome) WorstWork() (iterations, unfinished int) {
	n, m := o.Problem.Dims()
	run, measured := o.made.Law.Begin(), o.Center.Plus(1, lq.Motion(o.Loop.Run), n, m)
	for k := 0; k < o.Loop.Steps() && o.made.Law.Lookahead != nil; k++ {
		run.Step(measured.At(k, n, m).X)
		took, finished := run.Work()
		if iterations = max(iterations, took); !finished {
			unfinished++
		}
	}
	return iterations, unfinished
}

// warnOfStateLimits speaks up if a state passes its limit by more than a small share of its motion.
func (o *Outcome) warnOfStateLimits() {
	const slight = 0.01
	for _, e := range o.excesses {
		switch {
		case e.Share <= slight:
		case o.Course.Lookahead > 0 || o.Problem.Steady:
			o.add(Finding{BeyondLimit, "from x0, " + DescribeExcess(o.Problem, e)})
		default:
			o.add(findingf(BeyondLimit, "the plan keeps within limits.x, but on the plant %s reaches %.4g at step %d, "+
				`past its limit of %g; set design.lookahead = "auto", tighten the limit, or improve the data`,
				o.Problem.States[e.State], e.Value, e.Step, e.Limit))
		}
	}
}

// onLimits gathers what the run from x0 shows of them, and that on the challenger if the data have one.
func (c candidate) onLimits(ctx context.Context, data *verdict.Data) (*verdict.Limits, error) {
	found := &verdict.Limits{}
	for _, e := range c.excesses {
		if e.Share > found.Excess {
			found.Excess, found.Passing = e.Share, "from x0, "+DescribeExcess(c.Problem, e)
		}
	}
	if data == nil || data.Challenge == nil || c.Problem.Plant != nil {
		return found, nil
	}
	var rival linear.System
	if c.compact != nil {
		rival = c.rivals()[0].System(0)
	} else {
		challenger, _ := c.challenger(ctx) // the evidence has made it
		rival = challenger.Measuring(c.task.Disturbances).System()
	}
	run, err := c.task.Run(ctx, c.law, evaluate.OnModel(rival))
	if err == nil {
		found.RivalFailure = failure(run.Response)
	}
	return found, err
}

// adviseOnLimits is for a loop that its limits lose, or that passes them. It tries whether a look-ahead would do.
func (o *Outcome) adviseOnLimits(ctx context.Context, cause Code) error {
	p, t := o.Problem, &o.Trust
	t.Cause, t.Reason = Saturation, "the limited input cannot recover the plant from x0"
	t.Advice = "start nearer to the target, or widen limits.u"
	if p.Limits.Du != nil {
		t.Advice += " and limits.du"
	}
	if cause == BeyondLimit {
		t.Cause, t.Reason = BeyondLimit, "the inputs cannot keep that limit"
		o.Findings = slices.DeleteFunc(o.Findings, func(f Finding) bool { return f.Text == t.Test })
		if own, err := o.task.Run(ctx, o.made.Law, o.own); err == nil && len(o.task.Excesses(own.Run)) == 0 {
			t.Reason = "the plant does what its model does not foresee"
			t.Advice = "tighten the limit, or improve the data"
			return nil
		}
	}
	if p.Design.Lookahead == problem.AutoLookahead || o.made.Task.LongestLookahead() == 0 {
		return nil
	}
	task, course := *o.made.Task, o.Course
	task.Lookahead, task.Course, course.Lookahead = problem.AutoLookahead, &course, 0
	d, err := o.designer(problem.DataRiccati).Make(ctx, o.made.Model, &task)
	if err != nil || d.Gains == nil {
		return ctx.Err()
	}
	other, err := o.rival(ctx, d.Law)
	if err == nil && other.loop.Failure == nil &&
		!slices.ContainsFunc(other.excesses, func(e Excess) bool { return e.Share > thresholds.LimitExcess }) {
		t.Reason = "the controller does not see its limits soon enough"
		o.adviseSetting(problem.DesignLookahead, problem.Text(problem.Auto))
	}
	return err
}
