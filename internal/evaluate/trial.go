package evaluate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/internal/law"
	"lqtui/internal/linear"
	"lqtui/internal/verdict"
)

// noisyRuns is how many runs of the model show what noise can do to a trial.
const noisyRuns = 19

// Trial is a law's run on a rig, with what is known of that rig.
type Trial struct {
	// Run has the deviations from the centre.
	lq.Run
	Diverged, Finished bool
	// Bound is collect.bound, and may be nil.
	Bound []float64

	// Model is the design's own, for deviations from the motion About. AlongMotion says that it holds only near that
	// motion, and so knows nothing of the plant with no control.
	Model       linear.System
	About       lq.Motion
	AlongMotion bool
	// Data, which may be nil, are what the model was fitted to, and Noise is theirs. Sure says that they have enough
	// spare samples to show it.
	Data  []lq.Run
	Noise []float64
	Sure  bool
}

// CountTurns unwraps the angles of a run from x0, so that it can be set beside a linear model's.
func (t Task) CountTurns(x []float64) {
	before := t.Initial
	for sample := range slices.Chunk(x, len(before)) {
		for i, turn := range t.Turns {
			if turn > 0 {
				sample[i] = before[i] + law.Wrap(sample[i]-before[i], turn)
			}
		}
		before = sample
	}
}

// as is the task with a trial's start and length.
func (t Task) as(trial Trial) sim.Task {
	n, m := t.Dims()
	task := t.Over(trial.Steps(n, m))
	task.Cost.Horizon, task.Initial = trial.Steps(n, m), trial.X[:n]
	return task
}

// Expected is the model's run from a trial's start, under the disturbances that the trial measured.
func (t Task) Expected(ctx context.Context, l law.Law, trial Trial) (*sim.Response, error) {
	return t.as(trial).RunLaw(ctx, l.Start().Step, trial.bed(t.Disturbances, nil), 0)
}

// Weigh sets a trial beside runs of the model.
func (t Task) Weigh(ctx context.Context, l law.Law, trial Trial) (verdict.Trial, error) {
	n, _ := t.Dims()
	task := t.as(trial)
	clean, err := t.Expected(ctx, l, trial)
	if err != nil {
		return verdict.Trial{}, err
	}
	costs, sizes := stageCosts(task, trial.Run), t.Sizes
	if sizes == nil {
		sizes = peaks(clean.Errors(), n)
	}
	sizes = slices.Clone(sizes)
	for i, turn := range t.Turns {
		if turn > 0 { // however far the data have turned, an error is no larger than that of an angle taken at random
			sizes[i] = min(sizes[i], turn/math.Sqrt(12))
		}
	}
	e := verdict.Trial{
		Diverged: trial.Diverged, Finished: trial.Finished, Measured: floats.Sum(costs),
		Peaks:     quarterPeaks(costs, 0, 1),
		Predicted: floats.Sum(stageCosts(task, clean.Run)), OfSizes: costOfErrors(t.Cost, sizes, len(costs)),
	}
	e.Noisy = e.Predicted
	bed := trial.bed(t.Disturbances, trial.noise(clean.Run)[:n-t.Disturbances])
	for draw := range noisyRuns {
		closed, err := task.RunLaw(ctx, l.Start().Step, bed, draw)
		if err != nil {
			return e, err
		}
		open, err := task.RunLaw(ctx, t.Idle().Start().Step, bed, draw)
		if err != nil {
			return e, err
		}
		costs := stageCosts(task, closed.Run)
		e.Noisy, e.NoisyEnd = max(e.Noisy, floats.Sum(costs)), max(e.NoisyEnd, quarterPeaks(costs, 0, 1)[3])
		e.Idle = max(e.Idle, floats.Sum(stageCosts(task, open.Run)))
		for i, bound := range trial.Bound {
			e.Reach = max(e.Reach, peaks(closed.X, n)[i]/bound)
		}
	}
	if trial.AlongMotion {
		e.Idle = math.Inf(1)
	}
	return e, nil
}

// peaks is the largest magnitude of each of some interleaved signals.
func peaks(values []float64, signals int) []float64 {
	largest := make([]float64, signals)
	for at, v := range values {
		largest[at%signals] = max(largest[at%signals], math.Abs(v))
	}
	return largest
}

// noise is the standard deviation on each state. Unless the data are sure of it, it is found from how the trial strays
// from its prediction.
func (t Trial) noise(predicted lq.Run) []float64 {
	n, m := t.Model.States, t.Model.Inputs
	noise := make([]float64, n)
	copy(noise, t.Noise)
	if t.Sure {
		return noise
	}
	strays := lq.Motion(t.Run).Plus(-1, lq.Motion(predicted), n, m)
	own, found := unexplained(strays, n, m)
	if !found && !t.Diverged { // too short to tell, so all of it may be noise
		own = peaks(strays.X, n)
	}
	for i, sigma := range own {
		noise[i] = max(noise[i], sigma)
	}
	return noise
}

// bed is the model under the trial's measured disturbances. Any noise makes it as restless as the rig, and depends only
// on the number of the run. The data cannot tell a sensor's noise from a disturbance, so the model gets one of each.
func (t Trial) bed(disturbances int, noise []float64) *linear.Bed {
	var random *rand.Rand
	bed, n, k := &linear.Bed{Plant: t.Model, Center: t.About}, t.Model.States, 0
	bed.Stir = func(draw int, z []float64) {
		random, k = rand.New(rand.NewPCG(uint64(draw), 0x7121a1)), 0
		if noise != nil {
			floats.Add(z, t.past(draw))
		}
	}
	bed.Jolt = func(y []float64) []float64 {
		k++
		copy(y[n-disturbances:], t.X[(k+1)*n-disturbances:])
		for i, sigma := range noise {
			y[i] += math.Sqrt2 * sigma * random.NormFloat64() // as large as the difference of two samples' noise
		}
		measured := slices.Clone(y)
		for i, sigma := range noise {
			measured[i] += sigma * random.NormFloat64()
		}
		return measured
	}
	return bed
}

// past is the model's state after a stretch of the data, less that of rest there. A rig starts where it is, which is
// seldom at rest.
func (t Trial) past(draw int) []float64 {
	const settling = 200 // steps for the model's own states to forget their start
	model, z := t.Model, make([]float64, t.Model.Size())
	if len(z) == model.States || t.Data == nil {
		return z
	}
	n, m, run := model.States, model.Inputs, t.Data[draw%len(t.Data)]
	end, replica := run.Steps(n, m)*(draw+1)/noisyRuns, model.From(z)
	for k := max(0, end-model.PastInputs-settling); k < end; k++ {
		copy(replica.Move(k, run.U[k*m:(k+1)*m]), run.X[(k+1)*n:])
	}
	return floats.SubTo(z, z, model.Start(z[:n], model.Held(z[:n])))
}

// stageCosts has the cost of each step of a run, and then that of its last state.
func stageCosts(task sim.Task, run lq.Run) []float64 {
	n, m := task.Cost.Dims()
	steps, misses := run.Steps(n, m), lq.Motion(run).Plus(-1, task.Target, n, m)
	costs := make([]float64, steps+1)
	for k := range costs {
		miss := misses.At(k, n, m)
		for i, turn := range task.Turns {
			miss.X[i] = law.Wrap(miss.X[i], turn)
		}
		if k < steps {
			costs[k] = lq.Quadratic(task.Cost.At(k), slices.Concat(miss.X, miss.U), 0, n+m)
		} else {
			costs[k] = lq.Quadratic(task.Cost.At(max(k-1, 0)), miss.X, 0, n)
		}
	}
	return costs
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
