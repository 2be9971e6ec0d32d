package study

import (
	"context"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/core/sdp"
	"lqtui/core/sim"
	"lqtui/sessions/problem"
)

// Outcome is a [Result] together with the analysis that led to it. The fields of [Evidence] and
// [Evaluation] say what those of the same names hold.
type Outcome struct {
	*Analysis

	Design *lq.Design
	Course Course
	// Guarantee is nil unless the method is robust.
	Guarantee *Guarantee
	// Learning is nil unless the method is learn.
	Learning *Learning
	// Iterations are those of the design, and then those of the plan.
	Iterations []sdp.Iteration
	Elapsed    time.Duration
	// Spread is [Evidence.Bands].
	Spread   *lq.Bands
	Trust    Trust
	Findings []Finding
	// Warnings has the text of each finding.
	Warnings []string

	Predicted  *float64
	Loop, Open *sim.Response
	Optimum    *lq.Design
	Best       *sim.Response
	Trial      *Trial

	// steps is the length of the whole runs. In steady state they are then shortened, and finalErrors keeps the end.
	steps       int
	finalErrors []float64
	settling    settling
	// trials are those that the verdict has taken in, and untried is the outcome as it was without them.
	trials  []tried
	untried *Outcome
	// linearised is the plant along a learned motion.
	linearised lq.Model
}

// Result is a controller, the evidence for it and its evaluation, with none of the work behind them.
type Result struct {
	Controller *lq.Controller
	Evidence   Evidence
	Evaluation Evaluation
}

// Evidence is why a controller may be believed, and why not.
type Evidence struct {
	// Trust says whether the design is likely to hold on the plant.
	Trust  Trust
	Method problem.Method
	// Design has the status of the optimisation, and its check.
	Design *lq.Design
	// Guarantee is nil unless the method is robust.
	Guarantee *Guarantee
	// Bands is nil unless the data are noisy.
	Bands    *lq.Bands
	Findings []Finding
}

// Evaluation is what a controller does from x0.
type Evaluation struct {
	// Center is what the runs and the Course deviate from.
	Center lq.Motion
	Course Course
	// Predicted is the cost on the design's own model. It and Loop are nil if the design has no gains.
	Predicted *float64
	// Loop and Open are the responses with and without the gains: on the plant if OnPlant, and otherwise
	// on the fit.
	Loop, Open *sim.Response
	OnPlant    bool
	// Optimum is the Riccati design for a linear plant that rests at the centre, and Best its response.
	Optimum *lq.Design
	Best    *sim.Response
	// Trial is the controller's run on a rig, if there was one.
	Trial *Trial
}

// Result gives the outcome's three parts.
func (o *Outcome) Result() Result {
	return Result{
		Controller: o.Controller(),
		Evidence: Evidence{
			Trust: o.Trust, Method: o.Method(), Design: o.Design, Bands: o.Spread, Guarantee: o.Guarantee,
			Findings: o.coded(),
		},
		Evaluation: Evaluation{
			Center: o.Center, Course: o.Course, Predicted: o.Predicted, Loop: o.Loop, Open: o.Open,
			OnPlant: o.Problem.Plant != nil,
			Optimum: o.Optimum, Best: o.Best, Trial: o.Trial,
		},
	}
}

// Usable reports whether the method finished, and left gains.
func (o *Outcome) Usable() bool { return o.Design.Status != lq.NotConverged && o.Design.Gains != nil }

// Cost is that of the closed loop on the plant: nil with no plant, or if it diverged.
func (o *Outcome) Cost() *float64 {
	if o.Loop == nil || o.Problem.Plant == nil {
		return nil
	}
	return ifFinite(o.Loop.Cost())
}

// OptimalCost is the least cost on a linear plant. It is nil on any other, and where a steady-state controller
// saturates or integrates, since no such controller has the least cost.
func (o *Outcome) OptimalCost() *float64 {
	p := o.Problem
	switch {
	case o.Optimum == nil || p.Steady && (p.Limits.Any() || len(p.Target.Integral) > 0):
		return nil
	case p.HasTask():
		return ifFinite(o.Best.Cost())
	}
	return predict(o.Optimum, slices.Concat(p.X0, make([]float64, len(p.Hidden))))
}

func ifFinite(v float64) *float64 {
	if v-v != 0 {
		return nil
	}
	return &v
}

func predict(d *lq.Design, x0 []float64) *float64 {
	x := mat.NewVecDense(len(x0), x0)
	return ifFinite(mat.Inner(x, d.Value, x))
}

// predictFrom is the cost that the design predicts for a plant that has been at rest at x0. That is x0'W x0 only
// with no target and no limit. With a history it is a small difference of large terms. In those cases the model is
// run instead.
func (o *Outcome) predictFrom(ctx context.Context, x0 []float64) *float64 {
	if o.Learning != nil { // the plan's own cost, from wherever it begins
		return ifFinite(
			(&plan.Problem{Cost: o.Problem.Cost, Target: o.Course.Target}).Judge(lq.Run(o.Course.Nominal)).Cost)
	}
	if o.Fit.History == 0 && !o.Problem.HasTask() && o.Guarantee == nil {
		return predict(o.Design, x0)
	}
	model, err := o.designModel(ctx)
	if err != nil {
		return nil
	}
	response, _, err := o.closeLoop(func(task sim.Task) (*sim.Response, error) {
		task.Initial = x0
		return o.runOn(ctx, model.Predictor, task, o.Controller())
	})
	if err != nil {
		return nil
	}
	return ifFinite(response.Cost())
}
