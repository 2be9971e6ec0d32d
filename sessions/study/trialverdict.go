package study

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/sim"
)

// The thresholds of a trial's verdict.
const (
	// noisyRuns is how many runs of the model show what noise can do to a trial.
	noisyRuns = 19
	// doubtfulCost and refutingCost are the ratios of a trial's cost to the worst of those runs that doubt the design,
	// and that refute it even if no control would cost more.
	doubtfulCost, refutingCost = 2, 10
	// A load or a drift leaves errors that no model of the data has. Those under these shares of the signals' sizes
	// neither doubt a design nor refute it.
	smallError, largeError = 0.02, 0.3
	// trialGrowth is the factor by which a growing trial's peak cost rises in a quarter. Under a steady drift
	// it rises by 1.8 in the last.
	trialGrowth = 3
	// nearBound is the share of collect.bound beyond which the model's own runs excuse a trial for passing it.
	nearBound = 0.8
	// calmed is the ratio of the last quarter's peak cost to the first's, under which a trial has taken its step.
	calmed = 0.1
	// visibleGrowth is the factor by which an unstable mode must grow over a trial for that to show it.
	visibleGrowth = 100
)

// trialEvidence sets a trial beside runs of the design's model, from the same start and over the same steps. Its costs
// have no discount and no final weight.
type trialEvidence struct {
	// diverged says that the trial passed its bound, and finished that it took all its steps.
	diverged, finished bool
	// measured is the trial's cost, and peaks has that of the dearest step in each quarter.
	measured float64
	peaks    [4]float64
	// predicted is the model's cost, and noisy its worst with noise. idle is its worst with noise and no control.
	predicted, noisy, idle float64
	// noisyEnd is the cost of the dearest step in the last quarter of the controller's runs with noise.
	noisyEnd float64
	// reach is the largest share of collect.bound in those runs.
	reach float64
	// ofSizes is the cost of errors as large as the signals themselves.
	ofSizes float64
}

func (e trialEvidence) verdict() Verdict {
	costly := e.measured > doubtfulCost*(e.noisy+smallError*smallError*e.ofSizes)
	beyondLoad := e.measured - largeError*largeError*e.ofSizes
	rises := func(quarter int) bool { return e.peaks[quarter] > trialGrowth*e.peaks[quarter-1] }
	growing := rises(2) && rises(3) && e.peaks[3] > trialGrowth*e.noisyEnd
	switch {
	case e.diverged && e.reach < nearBound,
		growing && rises(1), // a load that comes late can make it rise twice, but not three times
		beyondLoad > refutingCost*e.noisy,
		costly && beyondLoad > worseThanNothing*e.idle:
		return Refuted
	case e.diverged || costly || growing:
		return Doubtful
	case e.finished && e.noisy < refutingCost*e.predicted && e.peaks[3] < calmed*e.peaks[0]:
		return Supported
	}
	return Untested
}

// judgeTrial says what a trial of this controller shows.
func (o *Outcome) judgeTrial(ctx context.Context, t *Trial) Verdict {
	evidence, err := o.weighTrial(ctx, t)
	switch {
	case err == nil:
		return evidence.verdict()
	case t.diverged():
		return Refuted
	}
	return Untested
}

func (o *Outcome) weighTrial(ctx context.Context, t *Trial) (trialEvidence, error) {
	p, run := o.Problem, lq.Run{X: t.X, U: t.U}
	n, m := p.Dims()
	task := o.task(run.Steps(n, m))
	task.Cost.Horizon, task.Initial, task.Start = run.Steps(n, m), t.X[:n], 0
	model, err := o.trialModel(ctx)
	if err != nil {
		return trialEvidence{}, err
	}
	controller := o.trialController()
	clean, err := task.Run(ctx, controller, model, 0)
	if err != nil {
		return trialEvidence{}, err
	}
	costs := stageCosts(task, run)
	e := trialEvidence{
		diverged: t.diverged(), finished: t.Ended == "", measured: floats.Sum(costs), peaks: quarterPeaks(costs, 0, 1),
		predicted: floats.Sum(stageCosts(task, clean.Run)),
		ofSizes:   costOfErrors(p.Cost, o.trialSizes(clean), len(costs)),
	}
	e.noisy, model.noise = e.predicted, o.trialNoise(t, clean.Run)
	for draw := range noisyRuns {
		model.past = o.drawPast(draw)
		closed, err := task.Run(ctx, controller, model, draw)
		if err != nil {
			return e, err
		}
		open, err := task.Run(ctx, o.idle(), model, draw)
		if err != nil {
			return e, err
		}
		costs := stageCosts(task, closed.Run)
		e.noisy, e.noisyEnd = max(e.noisy, floats.Sum(costs)), max(e.noisyEnd, quarterPeaks(costs, 0, 1)[3])
		e.idle = max(e.idle, floats.Sum(stageCosts(task, open.Run)))
		for i, bound := range p.Collect.Protocol.Bound {
			peaks := quarterPeaks(closed.X, i, n)
			e.reach = max(e.reach, slices.Max(peaks[:])/bound)
		}
	}
	if o.Learning != nil { // a model along the motion knows nothing of the plant at rest
		e.idle = math.Inf(1)
	}
	return e, nil
}

// stageCosts has the cost of each step of a run, and then that of its last state.
func stageCosts(task sim.Task, run lq.Run) []float64 {
	n, m := task.Cost.Dims()
	steps, misses := run.Steps(n, m), lq.Motion(run).Plus(-1, task.Target, n, m)
	costs := make([]float64, steps+1)
	for k := range costs {
		miss := misses.At(k, n, m)
		if k < steps {
			costs[k] = lq.Quadratic(task.Cost.At(k), slices.Concat(miss.X, miss.U), 0, n+m)
		} else {
			costs[k] = lq.Quadratic(task.Cost.At(max(k-1, 0)), miss.X, 0, n)
		}
	}
	return costs
}

// fitted reports whether the design is for the linear fit of its data.
func (o *Outcome) fitted() bool { return o.Problem.Design.Method.UsesData() && o.Learning == nil }

// trialSizes are those of the states and inputs in the data. With no fit, they are the peaks of the predicted errors.
func (o *Outcome) trialSizes(predicted *sim.Response) []float64 {
	if o.fitted() {
		return o.tests.signals(o.Fit.Data()).deviations
	}
	n := len(o.Problem.States)
	sizes := make([]float64, n)
	for at, miss := range predicted.Errors() {
		sizes[at%n] = max(sizes[at%n], math.Abs(miss))
	}
	return sizes
}

// trialNoise is the standard deviation on each state. It is the data's, if they have enough spare samples to show it,
// and is otherwise found from how the trial strays from its prediction.
func (o *Outcome) trialNoise(t *Trial, predicted lq.Run) []float64 {
	const sparePerState = 10
	n, m := o.Problem.Dims()
	noise := make([]float64, n)
	if o.fitted() {
		copy(noise, o.Fit.Noise)
		if o.Fit.Redundancy >= sparePerState*n {
			return noise
		}
	}
	strays := lq.Motion{X: t.X, U: t.U}.Plus(-1, lq.Motion(predicted), n, m)
	own, found := unexplained(strays, n, m)
	for i := range noise {
		if found {
			noise[i] = max(noise[i], own[i])
		} else if !t.diverged() { // too short to tell, so all of it may be noise
			peaks := quarterPeaks(strays.X, i, n)
			noise[i] = max(noise[i], slices.Max(peaks[:]))
		}
	}
	return noise
}

// unexplained is the standard deviation of what the input and the last two states do not predict of each state. A
// wrong gain or a delay leaves a motion that they do predict. It reports false if the run is too short.
func unexplained(run lq.Motion, n, m int) (deviations []float64, found bool) {
	const leastSpare, rounding = 4, 1e-12
	rows, regressors := len(run.X)/n-2, 2*n+m
	if rows < regressors+leastSpare {
		return nil, false
	}
	past, next := mat.NewDense(rows, regressors, nil), mat.NewDense(rows, n, run.X[2*n:])
	for k := range rows {
		past.SetRow(k, slices.Concat(run.X[k*n:(k+2)*n], run.At(k+1, n, m).U))
	}
	var svd mat.SVD
	if !svd.Factorize(past, mat.SVDThin) {
		return nil, false
	}
	residuals := mat.NewDense(rows, n, nil)
	if rank := svd.Rank(rounding); rank > 0 {
		var coefficients mat.Dense
		svd.SolveTo(&coefficients, next, rank)
		residuals.Mul(past, &coefficients)
	}
	residuals.Sub(next, residuals)
	for i := range n {
		deviations = append(deviations, mat.Norm(residuals.ColView(i), 2)/math.Sqrt(float64(rows-regressors)))
	}
	return deviations, true
}

// drawPast picks a stretch of the data, as long as the history, and measures it from its end. A rig starts where it
// is, which is seldom at rest. It is nil with no history.
func (o *Outcome) drawPast(draw int) []float64 {
	if !o.fitted() || o.Fit.History == 0 {
		return nil
	}
	n, m := o.Problem.Dims()
	runs, layout := o.Fit.Data().Runs, o.Fit.Ident().Layout()
	run := runs[draw%len(runs)]
	end := run.Steps(n, m) * (draw + 1) / noisyRuns
	z := make([]float64, layout.Size())
	for k := max(0, end-layout.History-1); k < end; k++ {
		layout.Advance(z, run.U[k*m:(k+1)*m], run.X[(k+1)*n:(k+2)*n])
	}
	return floats.SubTo(z, z, layout.Rest(z[:n], nil))
}

// trialModel is the design's own, with no noise yet.
func (o *Outcome) trialModel(ctx context.Context) (*noisyModel, error) {
	n, m := o.Problem.Dims()
	if o.Learning != nil {
		return &noisyModel{Predictor: o.tabulated(o.linearised).Predictor, about: o.Controller().Nominal}, nil
	}
	model, err := o.designModel(ctx)
	return &noisyModel{Predictor: model.Predictor, about: o.Center.OrOrigin(n, m)}, err
}

// noisyModel is a [sim.Testbed] on which a model stands in for a rig.
type noisyModel struct {
	*ident.Predictor
	// about is what the model's signals deviate from.
	about lq.Motion
	// noise is the standard deviation on each sensor. The data cannot tell that from a disturbance, so the model gets
	// one of each.
	noise []float64
	// past, if given, is added to the state of a model at rest.
	past []float64

	z      []float64
	random *rand.Rand
}

// Reset begins a run whose noise depends only on its number.
func (t *noisyModel) Reset(ctx context.Context, number int, x []float64) ([]float64, error) {
	t.random = rand.New(rand.NewPCG(uint64(number), 0x7121a1))
	t.z = t.Rest(floats.SubTo(make([]float64, t.States), x, t.about.At(0, t.States, t.Inputs).X), nil)
	floats.Add(t.z[:len(t.past)], t.past)
	return x, ctx.Err()
}

// Step applies an input at step k.
func (t *noisyModel) Step(ctx context.Context, k int, u []float64) ([]float64, error) {
	n, m := t.States, t.Inputs
	moved, next := floats.SubTo(make([]float64, m), u, t.about.At(k, n, m).U), make([]float64, n)
	t.Next(k, t.z, moved, next)
	for i, sigma := range t.noise {
		next[i] += math.Sqrt2 * sigma * t.random.NormFloat64() // as large as the difference of two samples' noise
	}
	t.Advance(t.z, moved, next)
	for i, sigma := range t.noise {
		next[i] += sigma * t.random.NormFloat64()
	}
	return floats.AddTo(next, next, t.about.At(k+1, n, m).X), ctx.Err()
}
