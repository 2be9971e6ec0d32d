// Package learn finds a motion of a nonlinear plant from a handful of runs. It sees only samples.
//
// Each round fits an [ident.Surrogate] to all runs so far, and plans on it as far as it can be trusted. The plant is
// linear and time-varying along that plan, so package lq gives the gains. Running plan and gains adds the samples
// for the next round.
package learn

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/plan"
)

// Limits on a task. With them a round takes seconds at most.
const (
	MaxSignals = ident.MaxSurrogateSignals
	MaxHorizon = 1000
)

// Task is a motion to learn. Its signals are deviations from one fixed centre.
type Task struct {
	// Problem has no Model and no Offsets, and its limits are the same at every step.
	plan.Problem
	// Period is that of an [ident.Ensemble]: with 0, the plant may vary with time.
	Period int
}

// Round is what the runs so far lead to.
type Round struct {
	// Plan is the best motion on which the surrogate is certain enough. Model is the plant linearised along it.
	Plan  *plan.Motion
	Model lq.Model
	// Uncertainty has the [ident.Surrogate.Uncertainty] at each step of the plan.
	Uncertainty []float64
	// Converged says that no better plan was found, and that the last run has confirmed this one's cost.
	Converged bool
	// Dither is the share of the inputs' range with which the next run should be excited.
	Dither float64
}

// Next plans on the surrogate of some runs. The last plan, if there was one, is one of the motions to start from.
func (t *Task) Next(ctx context.Context, surrogate *ident.Surrogate, runs []lq.Run, last lq.Run) (*Round, error) {
	costs, latest := t.Costs(runs), len(runs)-1
	p := planner{
		Search:    plan.Search{Problem: t.Problem, Dynamics: surrogate, Iterations: thresholds.searchIterations},
		surrogate: surrogate,
	}
	p.nearSamples = math.Abs(costs[latest]/t.Judge(last).Cost-1) < thresholds.trackingTolerance
	sets := [][]lq.Run{{runs[floats.MinIdx(costs)], runs[latest], last}}
	if !p.nearSamples {
		sets = append(sets, []lq.Run{t.straightLine()})
	}
	r := &Round{Plan: p.best(ctx, nil, sets...)}
	if r.Plan.Settled && t.EndsFar(r.Plan) {
		p.nearSamples = false
		r.Plan = p.best(ctx, r.Plan, []lq.Run{t.straightLine()}, runs[min(1, latest):][:1])
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if math.IsInf(r.Plan.Merit(), 1) {
		return nil, ErrNoPlan
	}
	r.Model, _ = p.Linearise(r.Plan.Run)
	r.Uncertainty = uncertainty(surrogate, r.Plan.Run, 1)

	tolerance := min(thresholds.costTolerance+t.noiseInCost(ctx, surrogate, r), thresholds.maxCostTolerance)
	t.judgeConvergence(r, costs, tolerance)
	return r, nil
}

// judgeConvergence decides whether the runs confirm a round's plan, and how much to excite the next one.
func (t *Task) judgeConvergence(r *Round, costs []float64, tolerance float64) {
	gap := func(cost float64) float64 {
		return math.Abs(cost-r.Plan.Cost) / max(r.Plan.Cost, math.SmallestNonzeroFloat64)
	}
	// agree reports whether the last so many runs cost what the plan does, and came after the random ones.
	agree := func(runs int, slack float64) bool {
		apart := func(cost float64) bool { return !(gap(cost) <= slack*tolerance) }
		return len(costs) >= ExploratoryRuns+runs && !slices.ContainsFunc(costs[len(costs)-runs:], apart)
	}
	tooFewForNoise := tolerance > 2*thresholds.costTolerance && len(costs) < thresholds.minNoisyRuns
	confirmed := agree(1, 1) || agree(thresholds.plateauRuns, thresholds.plateauSlack)
	r.Converged = confirmed && !r.Plan.Restrained && !tooFewForNoise
	r.Dither = max(thresholds.minDither, thresholds.maxDither*math.Sqrt(min(1, gap(costs[len(costs)-1]))))
	if r.Plan.Settled && t.EndsFar(r.Plan) && len(costs) < thresholds.searchingRuns {
		r.Converged, r.Dither = false, thresholds.searchingDither
	}
}

// ErrNoPlan is the error for a surrogate on which every motion from the start diverges.
var ErrNoPlan = errors.New("every motion from the start diverges on the model of the runs so far")

// EndsFar reports whether a motion ends far from its target, as at a poor local optimum. That is so if its final
// error is a large share of its cost, or of its initial error.
func (t *Task) EndsFar(motion *plan.Motion) bool {
	n, m := t.Cost.Dims()
	deviations := lq.Motion(motion.Run).Plus(-1, t.Target, n, m)
	first := lq.Quadratic(t.Cost.Terminal, deviations.X, 0, n)
	final := lq.Quadratic(t.Cost.Terminal, deviations.At(t.Cost.Horizon, n, m).X, 0, n)
	errorPersists := len(t.Target.X) <= n && first > 0 && final > thresholds.farShare*first
	finalCost := math.Pow(t.Cost.Discount, float64(t.Cost.Horizon)) * final
	return errorPersists || finalCost > thresholds.farShare*motion.Cost
}

// straightLine goes from the start to the target in half the horizon, with the target's inputs.
func (t *Task) straightLine() (line lq.Run) {
	n, m := t.Cost.Dims()
	away := floats.SubTo(make([]float64, n), t.Initial, t.Target.At(0, n, m).X)
	for k := range t.Cost.Horizon + 1 {
		at, left := t.Target.At(k, n, m), max(0, 1-2*float64(k)/float64(t.Cost.Horizon))
		line.X, line.U = append(line.X, floats.AddScaledTo(make([]float64, n), at.X, left, away)...),
			append(line.U, at.U...)
	}
	return line
}

// noiseInCost estimates the relative change in a plan's measured cost that sensor noise alone causes. The noise is in
// the measurements themselves, and the feedback passes it on to the inputs.
func (t *Task) noiseInCost(ctx context.Context, surrogate *ident.Surrogate, r *Round) float64 {
	n, m := t.Cost.Dims()
	design, err := lq.Riccati(ctx, r.Model, t.Cost)
	if err != nil {
		return 0
	}
	deviations := lq.Motion(r.Plan.Run).Plus(-1, t.Target, n, m)
	bias, variance, discount := 0.0, 0.0, 1.0
	for k := range t.Cost.Horizon + 1 {
		for i, oneStep := range surrogate.Noise() {
			sigma, weight, feedbackWeight := oneStep/math.Sqrt2, t.Cost.Terminal.At(i, i), 0.0
			if k < t.Cost.Horizon {
				weight = t.Cost.At(k).At(i, i)
				feedbackWeight = lq.Quadratic(design.QFunction[k],
					slices.Concat(make([]float64, n), mat.Col(nil, i, design.Gains[k])), n, n+m)
			}
			slope := 2 * discount * weight * deviations.X[k*n+i] * sigma
			bias += discount * (weight + feedbackWeight) * sigma * sigma
			variance += slope * slope
		}
		discount *= t.Cost.Discount
	}
	return thresholds.noiseMargin * (bias + math.Sqrt(variance)) / r.Plan.Cost
}
