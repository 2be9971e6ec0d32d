package study

import (
	"cmp"
	"context"
	"math"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/loop"
	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/core/sim"
	"lqtui/internal/challenge"
	"lqtui/internal/design"
	"lqtui/internal/evaluate"
	"lqtui/internal/law"
	"lqtui/internal/linear"
	"lqtui/internal/verdict"
	"lqtui/sessions/problem"
)

// candidate is any law under judgement, on the data of an analysis. A figure that is not known is nil.
type candidate struct {
	*Analysis
	law  law.Law
	task evaluate.Task
	// model is the one that it was designed for.
	model linear.System
	// loop and open are the runs from x0, with the law and without.
	loop, open       *sim.Response
	excesses         []Excess
	predicted, least *float64
	guarantee        *Guarantee
	bands            *lq.Bands
	// designed says that the model's own cost made it, and solved that it is optimal for that.
	designed, solved bool
}

// candidate is the outcome's own law.
func (o *Outcome) candidate() candidate {
	return candidate{
		Analysis: o.Analysis, law: o.made.Law, task: o.task, model: o.made.Model.System(), loop: o.Loop, open: o.Open,
		predicted: o.Predicted, least: o.OptimalCost(), guarantee: o.Guarantee, bands: o.Spread,
		excesses: o.excesses, designed: true, solved: o.Design.Status == lq.Optimal,
	}
}

// rival is another law for the outcome's task, which it runs from x0.
func (o *Outcome) rival(ctx context.Context, other law.Law) (candidate, error) {
	c := candidate{Analysis: o.Analysis, law: other, task: o.task, model: o.made.Model.System(), open: o.Open}
	run, err := c.task.Run(ctx, other, o.bed(o.own))
	if err == nil {
		c.loop, c.excesses = run.Response, c.task.Excesses(run.Run)
	}
	return c, err
}

// evidence gathers what the plant and the data say. With hidden states, the tests on the data also apply to a plant.
func (c candidate) evidence(ctx context.Context) (e verdict.Evidence, err error) {
	p := c.Problem
	e.Simulated = !c.Measured()
	if p.Plant != nil {
		e.Plant = c.onPlant(ctx)
	} else {
		e.OwnFailure = failure(c.loop)
	}
	if c.fitted() && (c.Measured() || len(p.Hidden) > 0) {
		e.Data, err = c.onData(ctx)
	}
	if err == nil && (p.Limits.Du != nil || p.Limits.X != nil && (p.Steady || p.Design.Lookahead != 0)) {
		e.Limits, err = c.onLimits(ctx, e.Data)
	}
	if c.fitted() && (e.Data != nil || c.Noisy()) {
		e.Robustness = c.robustness()
	}
	return e, err
}

// robustness is nil unless the loop on the design's model is time-invariant and stable.
func (c candidate) robustness() *linear.Robustness {
	if c.task.Period != 1 || c.radiusOn(c.model) >= 1 {
		return nil
	}
	if found, known := linear.RobustnessOf(c.model, c.law.Linear()); known {
		return &found
	}
	return nil
}

// failure words how a run diverged, and is empty if it did not.
func failure(r *sim.Response) string {
	if r.Failure == nil {
		return ""
	}
	return DescribeFailure(r.Failure, r.Steps())
}

func orNaN(v *float64) float64 { return *cmp.Or(v, new(math.NaN())) }

// costs is the part of [candidate.onPlant] that takes no further work.
func (c candidate) costs() *verdict.Run {
	p, drift := c.Problem, c.drift()
	r := &verdict.Run{
		Failure: failure(c.loop), Cost: c.loop.Cost(), Open: c.open.Cost(), Predicted: orNaN(c.predicted),
		Least: orNaN(c.least), Bound: math.NaN(), Stays: c.task.Stays(c.loop.Cost()),
		Drifts: drift != nil && !drift.Slight,
		Hidden: len(p.Hidden) > 0, Cautious: c.guarantee.cautious(), Solved: c.solved,
		Obliged: p.Limits.X != nil || len(p.Target.Integral) > 0,
	}
	if c.guarantee != nil {
		r.Bound = orNaN(c.guarantee.Cost)
	}
	return r
}

func (c candidate) onPlant(ctx context.Context) *verdict.Run {
	r := c.costs()
	r.Radius, r.OwnRadius = c.radiusOnPlant(ctx), c.ownRadius()
	return r
}

// radiusOn is that of the first period's gains, held for ever. It is 0 if they cover no period.
func (c candidate) radiusOn(plant linear.System) float64 {
	feedback := c.law.Linear()
	if c.task.Period == 0 || len(feedback.Out) < c.task.Period {
		return 0
	}
	return challenge.Radius(plant, feedback, c.task.Period)
}

// ownRadius is the one that the design expects. A method that is given the plant expects whatever that does.
func (c candidate) ownRadius() float64 {
	if !c.designed {
		return 0
	}
	if radius := c.radiusOn(c.model); radius == 0 || c.fitted() {
		return radius
	}
	return math.Inf(1)
}

// radiusOnPlant is that on the plant linearised at the centre, and 0 if there is none to find.
func (c candidate) radiusOnPlant(ctx context.Context) float64 {
	p := c.Problem
	if c.task.Period == 0 {
		return 0
	}
	n, m := p.Dims()
	cycle, _ := p.Model(ctx) // the runs have reported the error
	cycle = cycle[:min(len(cycle), p.Period)]
	_, linearised := p.Plant.(*sim.Linear)
	for k := 0; k < p.Period && !linearised; k++ {
		at := c.Center.At(k, n, m)
		at.X = slices.Concat(at.X, make([]float64, len(p.Hidden)))
		step, err := sim.Linearise(p.Plant, p.Data.Start+k, at)
		if err != nil {
			return 0
		}
		cycle = append(cycle, step)
	}
	return c.radiusOn(linear.PlantOf(linear.Layout{States: n, Inputs: m}, cycle))
}

// onData judges by the data alone.
func (c candidate) onData(ctx context.Context) (*verdict.Data, error) {
	p, d := c.Problem, &verdict.Data{Pattern: c.Diagnosis.Share, Faults: c.faults()}
	if c.bands != nil && !c.task.Stays(c.bands.CostHigh) {
		d.Scatter = c.bands.CostHigh / c.bands.CostLow
	}
	validation, err := c.Validation(ctx)
	if validation != nil {
		d.Scores, d.Growth = validation.Scores, validation.Growth
	}
	if c.compact != nil && err == nil {
		d.Offset = c.compact.Equilibrium(c.compactCenter(), 0).Distance
		d.Challenge, err = c.challengeCompact(ctx)
		return d, err
	} else if err != nil || validation == nil && c.Fit.Redundancy == 0 && c.Fit.History == 0 {
		// no richer model can be fitted
		return d, err
	}
	challenger, err := c.challenger(ctx)
	if err != nil {
		return nil, err
	}
	d.Offset = c.offset(challenger)
	d.Unsearched = p.Period > 0 && challenger.Choice.Longest == 0 && !challenger.Choice.Exact
	// A few runs fit each step of a time-varying plant far worse than pooling does, so there a challenger
	// counts only if it has found something.
	if challenger.Missing() == 0 && (p.Period > 0 || challenger.History > 0 || challenger.Choice.Exact) {
		d.Challenge, err = c.challenge(ctx, challenger)
	}
	return d, err
}

// offset is how far the centre is from an equilibrium, in standard deviations of the signals.
func (a *Analysis) offset(challenger *ident.Challenger) float64 {
	if a.Problem.Data.Mean || challenger.Missing() > 0 {
		return 0
	}
	return challenger.Offset()
}

func (c candidate) challenge(ctx context.Context, challenger *ident.Challenger) (*verdict.Challenge, error) {
	p, feedback, task := c.Problem, c.law.Linear(), c.task
	task.Sizes = challenger.Deviations
	costing, x0 := task.Costing()
	rival := challenge.Of(challenger, x0, c.Fit.History, task.Disturbances)
	rival.Least = func() float64 {
		if len(task.Integral) > 0 || task.ChangeWeight != nil || task.Disturbances > 0 {
			return c.redesigned(ctx, c.sized(challenger.Measuring(task.Disturbances)), rival.Plant, costing)
		}
		return task.Over(costing.Steps).Cost.WithHistory(challenger.History).Least(ctx, challenger.Model(), rival.Start)
	}
	result, err := challenge.Run(ctx, feedback, rival, p.Period, costing)
	found := &verdict.Challenge{
		Result: result, OwnRadius: c.ownRadius(), Exact: challenger.Choice.Exact, Cautious: c.guarantee.cautious(),
		SlowInput: c.slowInput(),
		// The input is too slow to determine a history, and noise alone explains what the design's own model misses.
		Rivalled: c.slowInput() && c.instruments != nil && c.instruments.Clean,
	}
	if p.Period == 1 && c.needsLongerHistory(challenger.Choice) && result.Radius < 1 {
		if found.Claimed = margins(c.model, feedback); found.Claimed != nil {
			found.Found = margins(rival.System, feedback)
		}
	}
	return found, err
}

// redesigned is the cost on a rival of the design that is made for that rival, or 0 if there is none. It has the same
// integral action, which is not meant to have the least cost.
func (c candidate) redesigned(
	ctx context.Context, model design.Model, on challenge.Plant, costing challenge.Costing,
) float64 {
	task := c.task.Task
	task.InputLimits, task.RateLimits, task.StateLimits = nil, nil, nil
	task.Wish, task.LoadNoise = plan.Wish{}, task.Course.LoadNoise
	task.Course = &Course{IntegralWeights: task.Course.IntegralWeights}
	best, err := c.designer(problem.DataRiccati).Make(ctx, model, &task)
	if err != nil || best.Gains == nil {
		return 0
	}
	return costing.Cost(best.Law.Linear(), on)
}

// margins is nil for a loop that is not stable.
func margins(plant, feedback linear.System) *verdict.Margins {
	closed, err := loop.Between(plant, feedback, 1)
	if err != nil || !closed.Stable() {
		return nil
	}
	worst := closed.WorstMargins()
	return &verdict.Margins{Gain: worst.GainHigh, Delay: worst.Delay}
}

// slowInput reports whether an input hides the plant's fast response.
func (a *Analysis) slowInput() bool { return a.Problem.Period > 0 && a.signals().pace < slowPace }
