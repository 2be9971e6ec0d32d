package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/core/robust"
	"lqtui/core/sdp"
	"lqtui/internal/design"
	"lqtui/internal/evaluate"
	"lqtui/sessions/problem"
)

// Course is where a design takes the plant: its Target, whether that is Held, the Nominal motion, its Plan, and the
// IntegralWeights in use. Its motions are deviations from the centre.
type Course = design.Course

// Unmet is the error for limits that no input can meet, or a guarantee that no gains have.
type Unmet string

func (e Unmet) Error() string { return string(e) }

// Ready returns the reason why the problem cannot be solved yet, if there is one. It is an
// [*lq.Shortfall] if that is the data.
func (a *Analysis) Ready() error {
	if a.Shortfall != nil && a.Problem.Design.Method.UsesData() {
		return a.Shortfall
	}
	return a.checkSize()
}

func (a *Analysis) checkSize() error {
	if _, err := a.methodForSize(); err != nil {
		return err
	}
	samples := 0
	for _, step := range a.Fit.Steps {
		samples = max(samples, step.Samples)
	}
	return a.Problem.CheckSize(samples)
}

// approach is how a method comes by its model, and what there is to say of its design. All else is the same for every
// method.
type approach interface {
	// assess fits the data, as for a stored design if one is given.
	assess(ctx context.Context, a *Analysis, stored *Summary) error
	// pose gives the model to design for, and may change the task. A nil model leaves the outcome with no gains.
	pose(ctx context.Context, o *Outcome, task *design.Task) (design.Model, error)
	// review adds the findings and the verdict, once the law has been run.
	review(ctx context.Context, o *Outcome) error
}

// linearModel is the approach of the methods that design for a linear model of the whole plant.
type linearModel struct{}

func (s *Setup) approach() approach {
	if s.Problem.Design.Method.Learns() {
		return learnedMotion{}
	}
	return linearModel{}
}

// Solve designs by the problem's method, and evaluates the result. If observe is not nil,
// it sees each iteration as it happens. A solver that did not converge is no error here.
func (a *Analysis) Solve(ctx context.Context, observe func(sdp.Iteration)) (*Outcome, error) {
	if err := a.Ready(); err != nil {
		return nil, err
	}
	o, by := &Outcome{Analysis: a}, a.designer(a.Method())
	by.Options.Observe = func(it sdp.Iteration) {
		o.Iterations = append(o.Iterations, it)
		if observe != nil {
			observe(it)
		}
	}
	began := time.Now()
	if err := o.design(ctx, by); err != nil {
		return nil, err
	}
	o.Elapsed = time.Since(began)
	return o, o.evaluate(ctx)
}

// design gives the outcome its law.
func (o *Outcome) design(ctx context.Context, by design.Designer) error {
	task := o.designTask()
	model, err := o.approach().pose(ctx, o, task)
	if err != nil {
		return err
	}
	o.made = design.Open(task)
	o.made.Status = lq.NotConverged
	if model != nil {
		if o.made, err = by.Make(ctx, model, task); err != nil {
			return cmp.Or(ctx.Err(), o.blameFailure(o.explain(err, model)))
		}
	}
	o.Design, o.Course, o.Guarantee = o.made.Design, o.made.Course, o.guarantee(o.made.Certificate)
	if o.Learning != nil {
		o.Design.Status = o.Learning.Status
	} else if o.Method() != o.Problem.Design.Method {
		o.Design.StandIn = lq.SlowProgram
	}
	return nil
}

// designTask is what the problem asks of a controller.
func (a *Analysis) designTask() *design.Task {
	p := a.Problem
	task := &design.Task{
		Cost: p.Cost, Steady: p.Steady, Period: p.Period, Center: a.Center, Initial: p.X0,
		Integral: p.Target.Integral, IntegralWeights: p.Target.IntegralWeights,
		InputLimits: p.Limits.U, StateLimits: p.Limits.X, Outdated: a.outdated,
		EstimatesLoads: p.EstimatesLoads(), LoadNoise: p.Design.LoadNoise, ChangeWeight: p.ChangeWeight,
		Disturbances: len(p.Disturbances), Turns: p.Turns, RateLimits: p.Limits.Du, Lookahead: p.Design.Lookahead,
		Noisy: a.Fit != nil && a.fitted() && a.Noisy(),
	}
	if n, m := p.Dims(); p.Target.Any() {
		task.Wish = plan.Wish{Motion: p.Target.Plus(-1, a.Center, n, m), Given: p.Target.Given}
	}
	task.TakeShortWays()
	return task
}

// designer runs a row of the table of methods.
func (a *Analysis) designer(method problem.Method) design.Designer {
	solver := func(method problem.Method) design.Solver {
		return func(ctx context.Context, p design.Program) (*lq.Design, error) {
			in := problem.Given{Model: p.Model, Cost: p.Cost, Options: p.Options, Initial: p.Initial}
			if method.UsesData() {
				in.Fit, in.Region, in.Caution = a.Fit, a.guardedRegion, a.Problem.Design.Caution
			}
			if p.Steady {
				return method.Traits().Steady(ctx, in)
			}
			return method.Traits().Design(ctx, in)
		}
	}
	return design.Designer{Gains: solver(method), Quick: solver(problem.DataRiccati), Options: a.Problem.Design.Options}
}

// pose shows the plant only to the methods that do not use data.
func (linearModel) pose(ctx context.Context, o *Outcome, _ *design.Task) (design.Model, error) {
	model := o.fittedModel
	if !o.Problem.Design.Method.UsesData() {
		plant, err := o.Problem.Model(ctx)
		if err != nil {
			return nil, err
		}
		model = func() design.Model { return o.sized(design.Tabulated(plant)) }
	}
	posed := model()
	o.own = evaluate.OnModel(posed.System())
	return posed, nil
}

func (a *Analysis) fittedModel() design.Model {
	if a.storedAs != nil {
		return *a.storedAs
	}
	if a.compact != nil {
		return a.observed(a.compact.Model)
	}
	return a.sized(a.Fit.Ident().Predictor().Measuring(len(a.Problem.Disturbances)))
}

// sized gives a model the sizes that its signals have in the experiments.
func (a *Analysis) sized(model *ident.Predictor) design.Model {
	protocol := a.Problem.Collect.Protocol
	sizes := slices.Concat(protocol.Spread, protocol.Amplitude)
	if a.Problem.Design.Method.UsesData() && !a.Problem.Plain() {
		sizes = slices.Clone(a.signals().deviations)
	}
	for i, size := range sizes {
		sizes[i] = cmp.Or(size, 1)
	}
	return design.Samples{Predictor: model, Sizes: sizes}
}

// Program is the model and the cost that the gains are optimal for, with any history and any sums in the state.
func (o *Outcome) Program(context.Context) (lq.Model, lq.Cost, error) {
	if o.made.Model == nil {
		return nil, o.Problem.Cost, nil
	}
	program := o.made.Program()
	return program.Model, program.Cost, nil
}

// explain words the failure of a design in the problem's own terms. Other errors pass through.
func (a *Analysis) explain(err error, model design.Model) error {
	p := a.Problem
	if none, ok := errors.AsType[*robust.NoGuarantee](err); ok {
		return a.explainNoGuarantee(none)
	}
	if infeasible, ok := errors.AsType[*plan.Infeasible](err); ok {
		return a.explainUnmet(infeasible)
	}
	if clash, ok := errors.AsType[*design.Contradiction](err); ok {
		n, m := p.Dims()
		nearest, others := clash.Nearest+a.Center.At(0, n, m).X[clash.State], "the other limits.x"
		if p.Limits.U != nil {
			others = "limits.u and " + others
		}
		return p.Spec.Fault(problem.LimitsX,
			fmt.Sprintf("the plant cannot rest with %s at its limit of %g: within %s, "+
				"it comes no nearer than about %.4g; widen one of them", p.States[clash.State],
				p.Limits.X[clash.State].Clip(nearest), others, nearest))
	}
	if errors.Is(err, design.ErrCannotHold) {
		return p.Spec.Fault(problem.TargetIntegral, err.Error()+", so their errors cannot be integrated; name others")
	}
	if mode, ok := errors.AsType[*lq.Unstabilisable](err); ok {
		name := ""
		if a.compact == nil {
			name = ", mostly of " + model.System().Names(p.States, p.Inputs)[mode.State] + ","
		}
		return p.Spec.Fault(problem.Horizon, fmt.Sprintf(
			"the plant cannot be stabilised: a mode%s has a pole of magnitude %.6g "+
				"and no input reaches it; add an input that acts on it, or give a finite horizon",
			name, mode.Growth))
	}
	return err
}

func (a *Analysis) explainUnmet(e *plan.Infeasible) Unmet {
	p := a.Problem
	n, m := p.Dims()
	limit, side := p.Limits.X[e.Signal].Low, "at least"
	if e.Upper {
		limit, side = p.Limits.X[e.Signal].High, "at most"
	}
	nearest := e.Nearest + a.Center.At(e.Step, n, m).X[e.Signal]
	return Unmet(fmt.Sprintf("the limits cannot be met: limits.x wants %s to be %s %g, "+
		"but at step %d no input within the limits brings it nearer than %.4g; "+
		"widen limits.x or limits.u, or change x0",
		p.States[e.Signal], side, limit, e.Step, nearest))
}
