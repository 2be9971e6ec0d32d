package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/core/sdp"
	"lqtui/sessions/problem"
)

// Ready returns the reason why the problem cannot be solved yet, if there is one. It is an
// [*lq.Shortfall] if that is the data.
func (a *Analysis) Ready() error {
	if a.Shortfall != nil && a.Problem.Design.Method.UsesData() {
		return a.Shortfall
	}
	return a.checkSize()
}

func (a *Analysis) checkSize() error {
	if _, err := a.Problem.ForHistory(a.Fit.History); err != nil {
		return err
	}
	samples := 0
	for _, step := range a.Fit.Steps {
		samples = max(samples, step.Samples)
	}
	return a.Problem.CheckSize(samples)
}

// Solve designs by the problem's method, and evaluates the result. If observe is not nil,
// it sees each iteration as it happens. A solver that did not converge is no error here.
func (a *Analysis) Solve(ctx context.Context, observe func(sdp.Iteration)) (*Outcome, error) {
	if err := a.Ready(); err != nil {
		return nil, err
	}
	o := &Outcome{Analysis: a}
	options := a.Problem.Design.Options
	options.Observe = func(it sdp.Iteration) {
		o.Iterations = append(o.Iterations, it)
		if observe != nil {
			observe(it)
		}
	}
	began := time.Now()
	if err := o.design(ctx, options); err != nil {
		return nil, err
	}
	o.Elapsed = time.Since(began)
	return o, o.evaluate(ctx)
}

// design runs the problem's method, unless the outcome has its design already, and then finds the course.
func (o *Outcome) design(ctx context.Context, options lq.Options) error {
	if o.Problem.Design.Method.Learns() {
		return o.designByLearning(ctx, options)
	}
	model, err := o.designModel(ctx)
	if err == nil {
		err = o.aim(ctx, model)
	}
	if err == nil && o.Method().Traits().Guarantees {
		err = o.designWithGuarantee(ctx, options)
	}
	if err == nil && o.Design == nil {
		o.Design, err = o.designBy(ctx, o.Method(), model, o.Course.IntegralWeights, options)
	}
	if err != nil {
		return err
	}
	if o.Method() != o.Problem.Design.Method {
		o.Design.StandIn = lq.SlowProgram
	}
	return o.steer(ctx, model, continued(options, o.Iterations))
}

// continued numbers and times the iterations of a second solve on from those of the first.
func continued(options lq.Options, first []sdp.Iteration) lq.Options {
	if observe := options.Observe; observe != nil && len(first) > 0 {
		last := first[len(first)-1]
		options.Observe = func(it sdp.Iteration) {
			it.Number += last.Number
			it.Elapsed += last.Elapsed
			observe(it)
		}
	}
	return options
}

// designBy runs a method on a model. With weights for them, it adds the sums for integral action.
func (a *Analysis) designBy(
	ctx context.Context, method problem.Method, model plan.Plant, integralWeights []float64, options lq.Options,
) (*lq.Design, error) {
	p, design := a.Problem, method.Traits().Design
	in := problem.Given{Options: options}
	in.Model, in.Cost = a.program(model, integralWeights)
	if method.UsesData() {
		in.Fit = a.Fit
	}
	if p.Steady {
		design = method.Traits().Steady
	}
	d, err := design(ctx, in)
	if mode, ok := errors.AsType[*lq.Unstabilisable](err); ok {
		if len(integralWeights) == 0 {
			return nil, a.explainUnstabilisable(mode, model)
		}
		// The sums are to blame, unless the plant fails without them too.
		_, err = a.designBy(ctx, problem.DataRiccati, model, nil, lq.Options{})
		return nil, cmp.Or[error](err, p.Spec.Fault(problem.TargetIntegral,
			"constant inputs cannot hold these states at any targets, "+
				"so their errors cannot be integrated; name others"))
	}
	return d, err
}

// program is the model and the cost that the gains are optimal for.
func (a *Analysis) program(model plan.Plant, integralWeights []float64) (lq.Model, lq.Cost) {
	integrated := a.Problem.Target.Integral[:len(integralWeights)]
	return lq.WithSums(model.Model(), integrated), a.Problem.Cost.WithHistory(model.History).WithSums(integralWeights)
}

// Program is the model and the cost that the gains are optimal for, with any history and any sums in the state.
func (o *Outcome) Program(ctx context.Context) (lq.Model, lq.Cost, error) {
	if o.Learning != nil {
		return o.linearised, o.Problem.Cost, nil
	}
	model, err := o.designModel(ctx)
	if err != nil {
		return nil, lq.Cost{}, err
	}
	wide, cost := o.program(model, o.Course.IntegralWeights)
	return wide, cost, nil
}

func (a *Analysis) explainUnstabilisable(mode *lq.Unstabilisable, model plan.Plant) error {
	p := a.Problem
	return p.Spec.Fault(problem.Horizon, fmt.Sprintf(
		"the plant cannot be stabilised: a mode, mostly of %s, "+
			"has a pole of magnitude %.6g and no input reaches it; "+
			"add an input that acts on it, or give a finite horizon",
		model.Names(p.States, p.Inputs)[mode.State], mode.Growth))
}
