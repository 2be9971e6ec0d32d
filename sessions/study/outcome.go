package study

import (
	"context"
	"errors"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/loop"
	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/core/sim"
	"lqtui/internal/design"
	"lqtui/internal/evaluate"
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

	// made is the design, task what it is run for, and own the bed of its own model. run is nil if there are no gains.
	made     *design.Design
	task     evaluate.Task
	own      evaluate.Bed
	run      *evaluate.Run
	excesses []Excess
	// trials are those that the verdict has taken in, and untried is the outcome as it was without them.
	trials  []tried
	untried *Outcome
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
			Findings: o.allFindings(),
		},
		Evaluation: Evaluation{
			Center: o.Center, Course: o.Course, Predicted: o.Predicted, Loop: o.Loop, Open: o.Open,
			OnPlant: o.Problem.Plant != nil,
			Optimum: o.Optimum, Best: o.Best, Trial: o.Trial,
		},
	}
}

// Controller is the design's, in the plant's own units.
func (o *Outcome) Controller() *lq.Controller {
	if o.made == nil || o.made.Design != o.Design { // a program has put its own gains here
		open := lq.Describe(design.Open(o.designTask()).Law)
		open.Gains = o.Design.Gains
		return open
	}
	return lq.Describe(o.made.Law)
}

// StateNames names the parts of the state that the gains act on.
func (o Outcome) StateNames() []string {
	if o.made == nil || o.made.Gains == nil {
		return o.Analysis.StateNames()
	}
	return o.made.Law.Names(o.Problem.States, o.Problem.Inputs)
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
	case !p.Plain():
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

// Settling is the first step from which the states with a target stay within 2% of their steps, in the run from x0.
// It reports false if that never happens. The design must have gains.
func (o *Outcome) Settling() (step int, settles bool) { return o.run.SettlingStep, o.run.Settles }

// FinalErrors is how far each state ends from its target. The design must have gains.
func (o *Outcome) FinalErrors() []float64 { return slices.Clone(o.run.Final) }

// SaturatedSteps counts the steps of the run from x0 at which an input is at its limit.
func (o *Outcome) SaturatedSteps() int { return o.task.SaturatedSteps(o.Loop.Run, 0) }

// ClosedLoop is the analysis of a design.
type ClosedLoop struct {
	// Loop has the first period's gains, held for ever on the design's own model. It says nothing of how well that
	// model fits the plant.
	*loop.Loop
	// Overshoot and SteadyError are those of each measured state in the run from x0, which is on the plant if there is
	// one. They are nil if that run fails, or is too slow to reach its steady state. Overshoot is a percentage of the
	// distance at the start. It is NaN for a state that starts on its target or has none, and if the target moves.
	// SteadyError is the state less its target at the end.
	Overshoot, SteadyError []float64
}

// FeedbackLoop is the design's on its own model, made anew at each call. The error says why there is none.
func (o *Outcome) FeedbackLoop(context.Context) (*loop.Loop, error) {
	if o.Learning != nil {
		return nil, errors.New("a learned motion has no poles or margins, since its loop changes at every step")
	}
	if o.Problem.Period == 0 {
		return nil, errors.New("poles and margins need a plant that repeats; set period = 1 if it does not vary")
	}
	if o.Design.Gains == nil {
		return nil, errors.New("there are no gains to analyse")
	}
	return loop.Between(o.made.Model.System(), o.made.Law.Linear(), o.Problem.Period)
}

// ClosedLoop analyses the design, anew at each call. The error says why there is no analysis.
func (o *Outcome) ClosedLoop(ctx context.Context) (*ClosedLoop, error) {
	closed, err := o.FeedbackLoop(ctx)
	if err != nil {
		return nil, err
	}
	transient, err := o.task.Transient(ctx, o.made.Law, o.bed(o.own), o.run, closed.Radius)
	return &ClosedLoop{closed, transient.Overshoot, transient.SteadyError}, o.Problem.Explain(err)
}
