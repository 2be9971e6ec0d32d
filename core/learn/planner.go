package learn

import (
	"context"
	"math"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/internal/par"
)

// planner searches only among the motions on which the surrogate's uncertainty is within a limit.
type planner struct {
	plan.Search
	surrogate *ident.Surrogate
	// nearSamples says that the search will probably stay among the samples, so that only its end need be checked.
	nearSamples bool
}

// best searches once for each set of guesses, and returns the best motion. Of equals it keeps the earlier, and the
// incumbent comes first.
func (p planner) best(ctx context.Context, incumbent *plan.Motion, sets ...[]lq.Run) *plan.Motion {
	found := make([]*plan.Motion, len(sets))
	par.Do(par.Workers(len(sets), math.Inf(1)), len(sets), func(_, i int) {
		found[i] = p.searchFrom(ctx, sets[i], incumbent == nil && i == 0)
	})
	for _, motion := range found {
		if incumbent == nil || motion.Merit() < (1-thresholds.costTolerance)*incumbent.Merit() {
			incumbent = motion
		}
	}
	return incumbent
}

// searchFrom starts from the best guess whose uncertainty is within the limit. If there is none it returns nil, unless
// a result is required: then it starts from the least uncertain guess, and raises the limit to admit it.
func (p planner) searchFrom(ctx context.Context, guesses []lq.Run, required bool) *plan.Motion {
	var start *plan.Motion
	allowed := SureEnough
	if p.nearSamples {
		allowed *= thresholds.uncertaintyGrowth
	}
	ceiling := allowed
	for _, guess := range guesses {
		if len(guess.U) == 0 {
			continue
		}
		motion := p.Follow(ctx, guess)
		worst := max(allowed, slices.Max(uncertainty(p.surrogate, motion.Run, 1)))
		if start == nil && required || worst < ceiling || worst == ceiling && motion.Merit() < start.Merit() {
			start, ceiling = motion, worst
		}
	}
	if start == nil {
		return nil
	}
	// Uncertainty changes slowly along a motion, and takes longer to find than all else.
	const stride = 3
	certain := func(run lq.Run) bool { return slices.Max(uncertainty(p.surrogate, run, stride)) <= ceiling }
	if p.nearSamples {
		if motion := p.Improve(ctx, start); certain(motion.Run) {
			return motion
		}
	}
	p.Allowed = certain
	return p.Improve(ctx, start)
}

// uncertainty samples the surrogate's uncertainty along a motion, once in every stride steps.
func uncertainty(surrogate *ident.Surrogate, run lq.Run, stride int) []float64 {
	n, m := surrogate.Dims()
	var values []float64
	for k := (run.Steps(n, m) - 1) % stride; k < run.Steps(n, m); k += stride {
		at := lq.Motion(run).At(k, n, m)
		values = append(values, surrogate.Uncertainty(k, at.X, at.U))
	}
	return values
}
