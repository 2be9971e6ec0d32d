package learn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/plan"
)

const horizon = 20

// scalarTask takes a plant of one state and one input from a start to a target, with unit weights.
func scalarTask(start, target float64) *Task {
	free := lq.Motion{X: []float64{math.Inf(1)}, U: []float64{math.Inf(1)}}
	return &Task{Period: 1, Problem: plan.Problem{
		Cost: lq.Cost{
			Horizon: horizon, Discount: 1, Stage: []*mat.SymDense{mat.NewSymDense(2, []float64{1, 0, 0, 1})},
			Terminal: mat.NewSymDense(1, []float64{1}),
		},
		Initial: []float64{start}, Target: lq.Motion{X: []float64{target}, U: []float64{0}},
		Lower: lq.Motion{X: []float64{math.Inf(-1)}, U: []float64{math.Inf(-1)}}, Upper: free,
	}}
}

// explore runs a plant under random inputs, with sensor noise, and fits a surrogate.
func explore(t *testing.T, task *Task, plant func(x, u float64) float64, noise float64) (*ident.Surrogate, []lq.Run) {
	t.Helper()
	random, runs := rand.New(rand.NewPCG(1, 2)), make([]lq.Run, ExploratoryRuns)
	for i := range runs {
		x, run := task.Initial[0], lq.Run{X: slices.Clone(task.Initial)}
		for range horizon {
			u := 0.5 * random.NormFloat64()
			x = plant(x, u)
			run.X, run.U = append(run.X, x+noise*random.NormFloat64()), append(run.U, u)
		}
		runs[i] = run
	}
	surrogate, err := ident.FitSurrogate(t.Context(), task.Samples(runs))
	if err != nil {
		t.Fatal(err)
	}
	return surrogate, runs
}

func next(t *testing.T, task *Task, surrogate *ident.Surrogate, runs []lq.Run, last lq.Run) *Round {
	t.Helper()
	round, err := task.Next(t.Context(), surrogate, runs, last)
	if err != nil {
		t.Fatal(err)
	}
	return round
}

func TestAPlanHeldBackByUncertaintyIsNotAccepted(t *testing.T) {
	task := scalarTask(0, 20)
	surrogate, runs := explore(t, task, func(x, u float64) float64 { return x - 0.3*math.Sin(2*x) + math.Tanh(u) }, 0)
	// The surrogate learns nothing more, and every run goes just as planned.
	var round *Round
	var last lq.Run
	for range 8 {
		round = next(t, task, surrogate, runs, last)
		if worst := slices.Max(round.Uncertainty); worst > 2.2*SureEnough || round.Converged {
			t.Fatalf("after %d runs the plan has an uncertainty of %.2g; converged: %v", len(runs), worst,
				round.Converged)
		}
		last = round.Plan.Run
		runs = append(runs, last)
	}
	if before := task.Judge(runs[len(runs)-2]).Cost; !round.Plan.Restrained || round.Plan.Cost < 0.999*before {
		t.Errorf("the plan has not stalled at the edge of the samples: %v after %v", round.Plan.Cost, before)
	}
}

func TestNoiseWidensTheToleranceAndAsksForMoreRuns(t *testing.T) {
	for _, c := range []struct {
		noise, excess float64 // excess is what the last run costs beyond its plan
		runs          int
		converged     bool
	}{
		{0, 0.002, 3, true},
		{0, 0.004, 8, false},
		{0.02, 0.015, 8, true},
		{0.02, 0, 7, false},
		{0.02, 0.025, 8, false},
	} {
		task := scalarTask(1, 0)
		surrogate, runs := explore(t, task, func(x, u float64) float64 { return 0.9*x + 0.5*u }, c.noise)
		planned := next(t, task, surrogate, runs, lq.Run{}).Plan
		measured := lq.Run{X: planned.X, U: slices.Clone(planned.U)}
		measured.U[horizon-1] = math.Hypot(measured.U[horizon-1], math.Sqrt(c.excess*planned.Cost))
		runs = append(slices.Repeat(runs[:1], c.runs-1), measured)
		if round := next(t, task, surrogate, runs, planned.Run); round.Converged != c.converged {
			t.Errorf("%+v: converged is %v", c, round.Converged)
		}
	}
}

func TestEachRuleOfConvergence(t *testing.T) {
	for name, c := range map[string]struct {
		costs     []float64 // the plan's is 100
		endsAt    float64
		converged bool
		dither    float64
	}{
		"a run confirms the plan":      {[]float64{900, 900, 100.2}, 0, true, 0.005},
		"a random run does not":        {[]float64{900, 100}, 0, false, 0.005},
		"a run far from the plan":      {[]float64{900, 900, 900}, 0, false, 0.05},
		"three runs on a plateau":      {[]float64{900, 900, 100.8, 100.8, 100.8}, 0, true, 0.005},
		"two are too few":              {[]float64{900, 900, 900, 100.8, 100.8}, 0, false, 0.005},
		"a plateau that is too high":   {[]float64{900, 900, 101, 101, 101}, 0, false, 0.005},
		"a missed target is searched":  {[]float64{900, 900, 900, 900, 100}, 0.5, false, 0.3},
		"and is accepted after a time": {[]float64{900, 900, 900, 900, 900, 100}, 0.5, true, 0.005},
	} {
		run := lq.Run{X: make([]float64, horizon+1), U: make([]float64, horizon)}
		run.X[0], run.X[horizon] = 1, c.endsAt
		round := &Round{Plan: &plan.Motion{Run: run, Cost: 100, Settled: true}}
		scalarTask(1, 0).judgeConvergence(round, c.costs, thresholds.costTolerance)
		if round.Converged != c.converged || math.Abs(round.Dither-c.dither) > 1e-9 {
			t.Errorf("%s: converged is %v, with a dither of %v", name, round.Converged, round.Dither)
		}
	}
}

func TestWhichSamplesAreLearnedFrom(t *testing.T) {
	level := func(x, u float64) lq.Run {
		return lq.Run{X: slices.Repeat([]float64{x}, horizon+1), U: slices.Repeat([]float64{u}, horizon)}
	}
	blownUp, good := level(1, 0), level(1, 0)
	blownUp.X[horizon-1] = 3.5
	task := scalarTask(1, 0)
	var steps []int
	for _, run := range task.Samples([]lq.Run{good, level(1, 11), level(1, 10), blownUp, good}).Runs {
		steps = append(steps, len(run.U))
	}
	// The run with inputs of 11 costs 116 times the best, and that with 10 costs 96 times.
	if !slices.Equal(steps, []int{horizon, horizon - 2, horizon, horizon}) {
		t.Errorf("the runs have %v steps, latest first", steps)
	}
	if costs := task.Costs([]lq.Run{good, level(0.75, 0), level(0.65, 0)}); math.IsInf(costs[1], 1) ||
		!math.IsInf(costs[2], 1) {
		t.Errorf("runs from 1, 0.75 and 0.65 cost %v", costs)
	}
}
