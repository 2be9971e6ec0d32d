package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
	"lqtui/core/learn"
	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/core/sim"
	"lqtui/internal/design"
	"lqtui/internal/english"
	"lqtui/internal/verdict"
	"lqtui/sessions/internal/collect"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// Learning is where method learn stands. Its motions are deviations from the centre.
type Learning struct {
	// Status is [lq.Converged], [lq.Unconfirmed] if another run is needed, or [lq.OutOfExperiments]. It is
	// [lq.NotConverged] if learning failed, and Failure then says why.
	Status  lq.Status
	Failure string
	// Start is where the motion begins: x0, unless the plant can start only elsewhere.
	Start []float64
	// Next is the plan from all the runs so far. It is nil after a failure.
	Next *learn.Round
	// Runs has an entry for each active experiment.
	Runs []LearnedRun
	// Chosen is the position of the run whose plan and gains are the controller, or −1 if Next's are.
	Chosen int
	// TimeVarying says that the surrogate depends on the step.
	TimeVarying bool

	surrogate *ident.Surrogate
	endsFar   bool
}

// Measured is the cost of the chosen run, and nil if the controller has not been run.
func (l *Learning) Measured() *float64 {
	if l.Chosen < 0 {
		return nil
	}
	return l.Runs[l.Chosen].Measured
}

// LearnedRun is one run beside its plan, with both costed by the present weights and target.
type LearnedRun struct {
	// Plan is empty for random inputs and for logs.
	Run, Plan lq.Run
	// A cost is nil for a motion that is shorter than the horizon, or begins elsewhere.
	Measured, Predicted *float64
}

// learnedMotion is the approach of method learn, which designs for the plant linearised along a planned motion.
type learnedMotion struct{}

// assess fits one linear model to all the samples. It serves only for the rank indicators.
func (learnedMotion) assess(ctx context.Context, a *Analysis, _ *Summary) (err error) {
	data := record.Whole(a.Problem, a.Active)
	data.Period, a.Center = 1, a.Problem.Data.Center
	a.samples = data
	if a.Fit, err = lq.Assess(ctx, data, 1); err != nil {
		return err
	}
	signals, step := len(a.Problem.Signals()), a.Fit.Steps[0]
	switch {
	case len(a.Active) == 0 && a.Problem.Plant == nil:
		a.Shortfall = a.Fit.Shortfall()
		a.advise(ctx)
	case a.Exploring(nil):
		a.Shortfall = &lq.Shortfall{Steps: lq.Steps{0}, Lack: ident.TooFew,
			Missing: learn.ExploratoryRuns - a.progress(nil).Explored(),
			Reason:  fmt.Sprintf("learning begins with %d runs of random inputs", learn.ExploratoryRuns),
			Advice:  "run them"}
	case step.Samples <= 2*signals:
		a.Shortfall = &lq.Shortfall{Steps: lq.Steps{0}, Lack: ident.TooFew, Missing: 2*signals + 1 - step.Samples,
			Reason: fmt.Sprintf("the runs have only %s", english.Count(step.Samples, "sample")),
			Advice: "record longer ones; if they end early, lower collect.amplitude or raise collect.bound"}
	case step.Lack == ident.InputUnexcited:
		a.Shortfall = a.Fit.Shortfall()
	}
	return nil
}

// learningStart is x0, unless that is not set or a rig cannot go there. It is then where the last run began.
func (a *Analysis) learningStart(runs []lq.Run) []float64 {
	p := a.Problem
	n := len(p.States)
	last, reach := runs[len(runs)-1].X[:n], learn.Reach(runs, n)
	if !a.Measured() || p.Spec.Has(problem.X0) && (a.Active[0].Source == FromLog || learn.Near(last, p.X0, reach)) {
		return p.X0
	}
	mean, count := make([]float64, n), 0.0
	for _, run := range runs {
		if learn.Near(run.X, last, reach) {
			floats.Add(mean, run.X[:n])
			count++
		}
	}
	floats.Scale(1/count, mean)
	return mean
}

// learn plans from the runs so far. The surrogate is kept for as long as it has the same samples.
func (a *Analysis) learn(ctx context.Context) (*Learning, error) {
	p := a.Problem
	n, m := p.Dims()
	isUsed := func(e Experiment) bool { return record.WindowOf(p).StepsOf(e) > 0 }
	runs := record.Whole(a.Problem, a.Active).Runs
	// A run begins with its first piece.
	beginnings := record.Whole(a.Problem, slices.CompactFunc(slices.DeleteFunc(slices.Clone(a.Active),
		func(e Experiment) bool { return !isUsed(e) }), record.SameRecording)).Runs
	l := &Learning{Start: a.learningStart(beginnings), Chosen: -1, Status: lq.Unconfirmed}
	task := learn.Task{Period: p.Period, Problem: plan.Problem{Cost: p.Cost, Initial: l.Start}}
	task.Target = collect.LearningTarget(p)
	limited := a.designTask()
	limited.InputLimits = p.Collect.Protocol.Limit
	task.Lower, task.Upper = limited.Bounds()

	var last lq.Run
	costs := task.Costs(runs)
	for _, e := range a.Active {
		var run LearnedRun
		if isUsed(e) {
			run.Run, run.Measured = runs[len(runs)-len(costs)], ifFinite(costs[0])
			costs = costs[1:]
		}
		if e.Attempt.Planned() {
			run.Plan = lq.Run(lq.Motion{X: e.Attempt.X, U: e.Attempt.U}.Plus(-1, a.Center, n, m))
			run.Predicted, last = ifFinite(task.Costs([]lq.Run{run.Plan})[0]), run.Plan
		}
		l.Runs = append(l.Runs, run)
	}
	var err error
	if l.surrogate, err = a.fits.surrogateOf(ctx, task.Samples(runs)); err == nil {
		l.Next, err = task.Next(ctx, l.surrogate, runs, last)
	}
	if errors.Is(err, learn.ErrNoPlan) || errors.Is(err, lq.ErrInvalid) {
		l.Status, l.Failure = lq.NotConverged, err.Error()
		return l, nil
	} else if err != nil {
		return nil, err
	}
	l.TimeVarying, l.endsFar = l.surrogate.TimeVarying(), task.EndsFar(l.Next.Plan)
	l.conclude(a, &task)
	return l, nil
}

// conclude says how learning stands. Once it has ended, the controller is one that has been measured.
func (l *Learning) conclude(a *Analysis, task *learn.Task) {
	p := a.Problem
	repeatable := func(at int) bool {
		run := l.Runs[at]
		return run.Measured != nil && run.Predicted != nil && a.Active[at].Attempt.Steps == p.Cost.Horizon &&
			task.Allows(run.Plan)
	}
	switch latest := len(l.Runs) - 1; {
	case l.Next.Converged:
		l.Status = lq.Converged
		if repeatable(latest) {
			l.Chosen = latest
		}
	case len(l.Runs) >= p.MostExperiments && a.Active[latest].Source != FromLog:
		l.Status = lq.OutOfExperiments
		for at, run := range l.Runs {
			if repeatable(at) && (l.Chosen < 0 || *run.Measured < *l.Runs[l.Chosen].Measured) {
				l.Chosen = at
			}
		}
		if l.Chosen < 0 {
			l.Status = lq.NotConverged
			l.Failure = fmt.Sprintf("none of the %d runs followed a plan for these settings to its end; "+
				"raise learn.experiments or collect.bound", len(l.Runs))
		}
	}
}

// pose gives the task the learned motion, within the limits of the runs that measured it.
func (learnedMotion) pose(ctx context.Context, o *Outcome, task *design.Task) (_ design.Model, err error) {
	p := o.Problem
	if o.Learning, err = o.learn(ctx); err != nil {
		return nil, err
	}
	l, course := o.Learning, &Course{Target: collect.LearningTarget(p), Held: true}
	task.Course, task.Initial, task.InputLimits, task.Period = course, l.Start, p.Collect.Protocol.Limit, 0
	if l.Status == lq.NotConverged {
		return nil, nil
	}
	motion, model := l.Next.Plan.Run, l.Next.Model
	if l.Chosen >= 0 {
		motion, model = l.Runs[l.Chosen].Plan, record.Unpack(o.Active[l.Chosen].Attempt.Model)
	}
	n, m := p.Dims()
	course.Nominal = lq.Motion(motion)
	o.own.Open = func(center lq.Motion) sim.Testbed {
		return &sim.Simulator{Plant: surrogatePlant{l.surrogate, center.At(0, n, m)}}
	}
	return design.Samples{Predictor: design.Tabulated(model)}, nil
}

// surrogatePlant is a surrogate in the plant's own units.
type surrogatePlant struct {
	*ident.Surrogate
	center lq.Point
}

func (s surrogatePlant) Step(k int, x, u, next []float64) error {
	s.Predict(k, floats.SubTo(make([]float64, len(x)), x, s.center.X),
		floats.SubTo(make([]float64, len(u)), u, s.center.U), next, nil)
	floats.Add(next, s.center.X)
	if ifFinite(floats.Dot(next, next)) == nil {
		return sim.ErrDiverged
	}
	return nil
}

// review judges a learned motion by its runs.
func (learnedMotion) review(_ context.Context, o *Outcome) error {
	p, l := o.Problem, o.Learning
	if o.Design.Gains == nil {
		o.Trust = Trust{Verdict: Untested, Test: "learning failed", Routine: true}
		o.add(Finding{NotOptimal, o.Trouble()})
		return nil
	}
	o.judgeLearned()
	o.warnOfStateLimits()
	if !slices.Equal(l.Start, p.X0) && p.Spec.Has(problem.X0) {
		o.add(findingf(StartsElsewhere, "the rig does not start at x0, so the motion begins where it does: %s",
			problem.Numbers(l.Start, 4)))
	}
	if l.Status == lq.Converged && l.endsFar {
		o.add(findingf(TargetNotHeld,
			"this local optimum ends far from the target; lengthen the horizon, widen limits.u, or raise cost.Qf"))
	}
	o.add(o.logNotices()...)
	return nil
}

func (o *Outcome) judgeLearned() {
	const moreRuns = 10
	l, t, decisive := o.Learning, &o.Trust, len(o.Learning.Runs)-1
	if l.Status == lq.OutOfExperiments {
		decisive = l.Chosen
	}
	evidence := verdict.Evidence{Simulated: !o.Measured(), Learning: &verdict.Learning{
		Unrun: l.Status == lq.Unconfirmed, Converged: l.Status == lq.Converged, Run: decisive + 1,
		Measured: orNaN(l.Runs[decisive].Measured), Planned: l.Next.Plan.Cost,
	}}
	if o.Problem.Plant != nil {
		evidence.Plant = &verdict.Run{Failure: failure(o.Loop)}
	}
	found := thresholds.Judge(evidence)
	*t = Trust{Verdict: found.Verdict, Test: found.Test, Cause: found.Cause}
	switch t.Verdict {
	case Supported:
		return
	case Untested:
		t.Advice = "run it, and add that run"
		if l.Next.Plan.Restrained {
			t.Reason = "it goes only as far as the runs so far can vouch for"
		}
	case Refuted:
		t.Advice = "run further rounds"
	case Doubtful:
		t.Reason = "the experiments ran out before the two agreed"
		o.adviseSetting(problem.LearnExperiments, problem.Number(float64(len(l.Runs)+moreRuns)))
	}
	o.add(t.finding())
}
