// Package evaluate runs any law on any test bed for a task, and measures what it does.
package evaluate

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/internal/challenge"
	"lqtui/internal/design"
	"lqtui/internal/law"
	"lqtui/internal/linear"
)

// Bed is where a law runs.
type Bed struct {
	// Open gives the test bed, for signals about a centre.
	Open func(center lq.Motion) sim.Testbed
	// Start is the plant's own step when a run begins.
	Start int
	// Linear says that deviations from the centre obey the same equations as the signals.
	Linear bool
}

// OnModel is the bed on which a model of the deviations stands in for the plant.
func OnModel(model linear.System) Bed {
	return Bed{
		Linear: true, Open: func(center lq.Motion) sim.Testbed { return &linear.Bed{Plant: model, Center: center} },
	}
}

// Task is the run from x0, as it is costed and watched.
type Task struct {
	design.Task
	// Goal is the target. In steady state the cost is from the nominal motion instead, since that from a target which
	// cannot be held has no bound.
	Goal, nominal lq.Motion
	// tail is the cost of what a steady-state run leaves undone, and may be nil.
	tail *mat.SymDense
	// before is the input before step 0, if its changes have a cost.
	before []float64
	// Steps is the length of the run for the cost: see [Task.LongEnough].
	Steps int
	// Names are those of the measured signals. Sizes, which may be nil, are those of the signals in the data.
	Names []string
	Sizes []float64
}

// TaskOf is the task that a design was made for.
func TaskOf(d *design.Design, names []string) Task {
	t := Task{Task: *d.Task, Goal: d.Course.Target, nominal: d.Course.Nominal, Steps: d.Task.Cost.Horizon, Names: names}
	if t.Course = &d.Course; t.Steady {
		t.Steps = shortestRun
	}
	if t.tail = d.CostToGo(); t.ChangeWeight != nil && d.Model != nil {
		t.before = d.Before()
	}
	return t
}

// A steady-state loop is run until its slowest mode has faded to this share, within these bounds on the steps.
const (
	faded                   = 1e-6
	shortestRun, longestRun = 50, 20_000
)

// Over is the task for a run of so many steps, which only a steady state leaves open.
func (t Task) Over(steps int) sim.Task {
	task := sim.Task{
		Cost: t.Cost, Initial: t.Initial, Center: t.Center, Target: t.Goal, Turns: t.Turns,
		ChangeWeight: t.ChangeWeight, Before: t.before,
	}
	if !t.Steady {
		return task
	}
	periods := (steps + t.Period - 1) / t.Period
	task.Cost.Horizon, task.Cost.Terminal, task.Target = periods*t.Period, t.tail, t.nominal
	if t.tail == nil {
		task.Cost.Terminal = mat.NewSymDense(len(t.Names), nil)
	}
	if t.Previews() {
		task.Target = t.Goal
	} else if t.Period > 1 {
		task.Target = lq.Motion{X: slices.Repeat(task.Target.X, periods+1), U: slices.Repeat(task.Target.U, periods)}
	}
	return task
}

// RunFor runs a law for so many steps.
func (t Task) RunFor(ctx context.Context, l law.Law, bed Bed, steps int) (*sim.Response, error) {
	task := t.Over(steps)
	// Where nothing else depends on the centre, it moves to the origin, so that no digit is lost to it.
	if f, ok := l.(*law.Feedback); ok && bed.Linear && t.Regulates() {
		moved := *f
		task.Center, moved.Nominal, l = lq.Motion{}, lq.Motion{}, &moved
	}
	task.Start = bed.Start
	return task.RunLaw(ctx, l.Start().Step, bed.Open(task.Center), 0)
}

// Costing prices a law's feedback alone, with no nominal motion. Such a run starts as far from zero as x0 is from the
// target, or else at the Sizes.
func (t Task) Costing() (_ challenge.Costing, start []float64) {
	const longest = 1000
	n, m := t.Dims()
	if start = t.Away(t.Goal); t.StartsOnTarget() {
		copy(start[:n-t.Disturbances], t.Sizes)
	}
	cost := t.Over(min(t.Steps, longest)).Cost
	return challenge.Costing{Steps: cost.Horizon, Price: func(run lq.Motion) float64 {
		total, change := cost.Of(run), make([]float64, m)
		for k := 1; t.ChangeWeight != nil && k < cost.Horizon; k++ {
			floats.SubTo(change, run.At(k, n, m).U, run.At(k-1, n, m).U)
			total += math.Pow(cost.Discount, float64(k)) * lq.Quadratic(t.ChangeWeight, change, 0, m)
		}
		return total
	}}, start
}

// Idle is the law that holds the centre's input.
func (t Task) Idle() law.Law { return design.Open(&t.Task).Law }

// LongEnough gives the task the steps that it takes to find a law's cost, judged on a model.
func (t Task) LongEnough(ctx context.Context, l law.Law, model linear.System) Task {
	const slowedBySaturation, slowestPole = 4, 1 - 1e-5
	if !t.Steady {
		return t
	}
	radius := challenge.Radius(model, l.Linear(), t.Period) * math.Sqrt(t.Cost.Discount)
	steps := math.Log(faded) / math.Log(min(radius, slowestPole))
	if t.limited() {
		steps *= slowedBySaturation
	}
	t.Steps = int(min(steps+shortestRun+float64(model.PastInputs), longestRun))
	if model.Own > 0 {
		t.Steps = t.restingSteps(ctx, l, OnModel(model))
	}
	t.Steps = min(t.Steps+t.recoverySteps(ctx, l, OnModel(model)), longestRun)
	if t.Previews() {
		t.Steps = max(t.Steps, len(t.nominal.X)/len(t.Names))
	}
	return t
}

// restingSteps is fewer than the task's if the run is at rest long before those end. An observer's slowest mode is
// often a drift, which no start excites.
func (t Task) restingSteps(ctx context.Context, l law.Law, bed Bed) int {
	const short = 500
	for steps := short; 2*steps < t.Steps; steps *= 2 {
		if r, err := t.RunFor(ctx, l, bed, steps); err == nil && r.Failure == nil && t.comesToRest(r, faded) {
			return steps
		}
	}
	return t.Steps
}

// recoverySteps is how long an input stays at its limit, if that is beyond half of the run. It is 0 if the input never
// leaves its limit.
func (t Task) recoverySteps(ctx context.Context, l law.Law, bed Bed) int {
	if !t.limited() || t.Outdated {
		return 0
	}
	r, err := t.RunFor(ctx, l, bed, t.Steps)
	if err != nil || t.SaturatedSteps(r.Run, t.Steps/2) == 0 {
		return 0
	}
	if r, err = t.RunFor(ctx, l, bed, longestRun); err != nil || r.Failure != nil ||
		t.SaturatedSteps(r.Run, r.Steps()-t.Steps/2) > 0 {
		return 0
	}
	return sort.Search(r.Steps(), func(k int) bool { return t.SaturatedSteps(r.Run, k) == 0 })
}

// Run is a law's run from x0.
type Run struct {
	// Response has the cost. It fails if the loop diverges, under its limits too.
	*sim.Response
	// SettlingStep is the first from which the states with a target stay within 2% of their steps, if it Settles.
	SettlingStep int
	Settles      bool
	// Final is how far each state ends from its target.
	Final []float64

	// watched is the length of the run that showed all this.
	watched int
}

// Run runs a law from x0. In steady state it watches for longer than it costs, if the loop has not come to rest.
func (t Task) Run(ctx context.Context, l law.Law, bed Bed) (*Run, error) {
	costed, err := t.RunFor(ctx, l, bed, t.Steps)
	if err != nil {
		return nil, err
	}
	whole := costed
	if costed.Failure == nil && !t.Outdated {
		if t.Steady && t.Steps < longestRun && !t.comesToRest(costed, atRest) {
			if whole, err = t.RunFor(ctx, l, bed, longestRun); err != nil {
				return nil, err
			}
		}
		lost := t.lost(whole)
		if lost == nil && t.Steady && bed.Linear && !t.Previews() && whole.Steps() >= longestRun {
			lost = t.oscillates(whole)
		}
		if lost != nil {
			costed.Failure, whole.Failure = lost, lost
		}
	}
	costed.Watched = t.targeted()
	r := &Run{Response: costed, Settles: true, watched: whole.Steps(), Final: t.final(costed)}
	toGoal := *whole
	toGoal.Target, toGoal.Watched = t.Goal, costed.Watched
	if !t.Stays(toGoal.Cost()) {
		r.SettlingStep, r.Settles = toGoal.Settling()
	}
	return r, nil
}

// final is how far each state ends from its target.
func (t Task) final(r *sim.Response) []float64 {
	n, m := t.Dims()
	misses := r.Errors()
	if len(misses) < n {
		return nil
	}
	last := lq.Motion{X: misses[len(misses)-n:]}
	if t.Steady && r.Failure == nil && !t.Previews() {
		last = last.Plus(1, t.nominal.Plus(-1, t.Goal, n, m), n, m)
	}
	return slices.Clone(last.X[:n])
}

// Visible is the number of steps of a steady-state run in which something can be seen to move.
func (r *Run) Visible() int {
	const visible, least, margin = 0.005, 20, 1.25
	n, misses := len(r.Final), r.Errors()
	final, peaks, last := misses[len(misses)-n:], make([]float64, n), 0
	for at, v := range misses {
		peaks[at%n] = max(peaks[at%n], math.Abs(v-final[at%n]))
	}
	for at, v := range misses {
		if math.Abs(v-final[at%n]) > visible*peaks[at%n] {
			last = at / n
		}
	}
	return max(least, int(margin*float64(last)))
}
