package collect

import (
	"context"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// A local round is one of short, small experiments, over which a nonlinear plant should be linear.
const (
	// localPeriods is the length of its experiments, too short for an unstable plant to get far.
	localPeriods = 5
	// LinearEnough is the misfit up to which experiments count as linear.
	LinearEnough = 1e-3
	// smallestLocal is the least factor on the spread and the amplitude. Below it, rounding takes over.
	smallestLocal = 1.0 / (1 << 22)
	// leastShrink and mostShrink bound the ratio between the sizes of one round and the next.
	leastShrink, mostShrink = 4, 64
	// withinNoise is how many times the declared noise a residual may be, and still be put down to it.
	withinNoise = 1.5
	// noisyRepeats is how many times the samples a round takes under noise, since small signals feel it more.
	noisyRepeats = 10
)

// sizesItself reports whether the size and length of the experiments are left to the collector.
func sizesItself(s record.Set) bool {
	p := s.Problem
	_, nonlinear := p.Plant.(*sim.Nonlinear)
	sizes := []problem.Key{problem.CollectSpread, problem.CollectAmplitude, problem.CollectSteps}
	return nonlinear && p.Period > 0 && p.Collect.Automatic && !slices.ContainsFunc(sizes, p.Spec.Has) &&
		!s.Measured() && len(p.Hidden) == 0 && !p.Data.Estimates() && p.Disturbances == nil && !p.Data.Mean &&
		!p.Data.AutoCenter
}

func isNoisy(e record.Experiment) bool { return e.Noise != nil || e.Disturbance != nil }

// Misfit is how far some experiments are from linear: the largest residual of their fit, over the weakest
// input's effect, each as a share of the size of the state. Declared noise does not count. It is infinite if the
// experiments diverged or cannot be fitted.
func Misfit(ctx context.Context, p *problem.Problem, experiments []record.Experiment) (float64, error) {
	if slices.ContainsFunc(experiments, func(e record.Experiment) bool { return e.Ended != "" }) {
		return math.Inf(1), nil
	}
	data, _ := record.WindowOf(p).Ensemble(experiments)
	fit, err := lq.Assess(ctx, data, data.Period)
	if err != nil || fit.Shortfall() != nil {
		return math.Inf(1), err
	}
	n, m := data.States, data.Inputs
	// These are sums of squares over the samples, for each state.
	size, residual, noise := make([]float64, n), make([]float64, n), make([]float64, n)
	effect := make([]float64, n*m)
	for _, run := range data.Runs {
		for k := range run.Steps(n, m) {
			model := fit.Model.At(k)
			sample := slices.Concat(run.X[k*n:(k+1)*n], run.U[k*m:(k+1)*m])
			for i, next := range run.X[(k+1)*n : (k+2)*n] {
				size[i] += next * next
				for j, v := range sample {
					term := model.At(i, j) * v
					next -= term
					if j >= n {
						effect[i*m+j-n] += term * term
					}
				}
				residual[i] += next * next
				noise[i] += noiseVariance(data, model.RawRowView(i), i)
			}
		}
	}
	worst, strongest := 0.0, make([]float64, m)
	for i := range n {
		if size[i] == 0 {
			continue
		}
		if residual[i] > withinNoise*withinNoise*noise[i] {
			worst = max(worst, residual[i]/size[i])
		}
		for j := range m {
			strongest[j] = max(strongest[j], effect[i*m+j]/size[i])
		}
	}
	// An input with no effect at all must not hide that the rest is linear.
	const faintest = 1e-8
	misfit := math.Sqrt(worst / max(slices.Min(strongest), faintest*slices.Max(strongest)))
	if math.IsNaN(misfit) {
		return math.Inf(1), nil
	}
	return misfit, nil
}

// FoundLinear reports whether exact experiments that the collector sized are so nearly linear that a pattern in
// their residuals is of no account.
func FoundLinear(ctx context.Context, s record.Set) bool {
	if !sizesItself(s) || len(s.Active) == 0 || isNoisy(s.Active[0]) {
		return false
	}
	misfit, err := Misfit(ctx, s.Problem, s.Active)
	return err == nil && misfit <= LinearEnough
}

// noiseVariance is what the declared noise and disturbance add to the residual of a state, given its row of [A B].
func noiseVariance(data lq.Ensemble, row []float64, state int) float64 {
	variance := 0.0
	for j, sigma := range data.Noise {
		variance += row[j] * row[j] * sigma * sigma
	}
	for _, sigmas := range [][]float64{data.Noise, data.Disturbance} {
		if sigmas != nil {
			variance += sigmas[state] * sigmas[state]
		}
	}
	return variance
}

// nextLocalSize is the size for a round of smaller or shorter experiments, and 0 if none is needed. When even the
// smallest are not linear, as with dry friction, it goes back to the size that did best.
func (r *rounds) nextLocalSize(ctx context.Context) (float64, error) {
	if r.rig != nil || !sizesItself(r.Set) {
		return 0, nil
	}
	misfit, err := Misfit(ctx, r.Problem, r.Active)
	if err != nil || misfit <= LinearEnough {
		return 0, err
	}
	now := r.Active[0]
	if now.Length == 0 {
		return 1, nil
	}
	size := now.Scale[0]
	earlier := slices.DeleteFunc(slices.Clone(r.Scouts), func(e record.Experiment) bool { return e.Length == 0 })
	if slices.ContainsFunc(earlier, func(e record.Experiment) bool { return e.Scale[0] <= size }) {
		return 0, nil // this round was the return to the best size
	}
	if size > smallestLocal {
		// The misfit of a smooth plant falls at least in proportion to the size. Powers of two keep the
		// experiments the same on every processor.
		shrink := min(max(math.Exp2(math.Ceil(math.Log2(misfit/LinearEnough))), leastShrink), mostShrink)
		if isNoisy(now) {
			shrink = leastShrink // every halving gives the noise more say
		}
		return max(size/shrink, smallestLocal), nil
	}
	best, err := r.bestSize(ctx, slices.Concat(earlier, r.Active))
	if err != nil || best == size {
		return 0, err
	}
	return best, nil
}

// bestSize is that of the local round with the least misfit. A smaller round must be clearly better.
func (r *rounds) bestSize(ctx context.Context, experiments []record.Experiment) (float64, error) {
	const clearly = 0.5
	best, least := experiments[0].Scale[0], math.Inf(1)
	for len(experiments) > 0 {
		first := experiments[0]
		end := slices.IndexFunc(experiments, func(e record.Experiment) bool { return e.Round != first.Round })
		if end < 0 {
			end = len(experiments)
		}
		misfit, err := Misfit(ctx, r.Problem, experiments[:end])
		if err != nil {
			return 0, err
		}
		if misfit < clearly*least {
			best, least = first.Scale[0], misfit
		}
		experiments = experiments[end:]
	}
	return best, nil
}

// localRound is the next round, with the spread and the amplitude multiplied by size.
func (r *rounds) localRound(size float64) record.Origin {
	p := r.Problem
	return record.Origin{
		Round: r.Active[0].Round + 1, Scale: slices.Repeat([]float64{size}, len(p.Signals())),
		Length: min(p.Collect.Steps, p.Data.Start+localPeriods*p.Period),
	}
}
