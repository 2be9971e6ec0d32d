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

// planner searches only among the motions that the surrogate is sure enough of.
type planner struct {
	plan.Search
	surrogate *ident.Surrogate
	// familiar says that the search will probably stay among the samples, so that only its end need be checked.
	familiar bool
}

// best searches once for each set of guesses, and returns the best motion. Of equals it keeps the earlier, and the
// incumbent comes first.
func (p planner) best(ctx context.Context, incumbent *plan.Motion, sets ...[]lq.Run) *plan.Motion {
	found := make([]*plan.Motion, len(sets))
	par.Do(par.Workers(len(sets), math.Inf(1)), len(sets), func(_, i int) {
		found[i] = p.from(ctx, sets[i], incumbent == nil && i == 0)
	})
	for _, motion := range found {
		if incumbent == nil || motion.Merit() < (1-agreement)*incumbent.Merit() {
			incumbent = motion
		}
	}
	return incumbent
}

// from searches from the best of some guesses that the surrogate is sure enough of. If there is none it returns
// nil, unless it must give a motion: then it starts from the least uncertain, and allows as much as that has.
func (p planner) from(ctx context.Context, guesses []lq.Run, must bool) *plan.Motion {
	var start *plan.Motion
	allowed := SureEnough
	if p.familiar {
		allowed *= bolder
	}
	ceiling := allowed
	for _, guess := range guesses {
		if len(guess.U) == 0 {
			continue
		}
		motion := p.Follow(ctx, guess)
		worst := max(allowed, slices.Max(uncertainty(p.surrogate, motion.Run, 1)))
		if start == nil && must || worst < ceiling || worst == ceiling && motion.Merit() < start.Merit() {
			start, ceiling = motion, worst
		}
	}
	if start == nil {
		return nil
	}
	// Uncertainty changes slowly along a motion, and takes longer to find than all else.
	const every = 3
	sure := func(run lq.Run) bool { return slices.Max(uncertainty(p.surrogate, run, every)) <= ceiling }
	if p.familiar {
		if motion := p.Improve(ctx, start); sure(motion.Run) {
			return motion
		}
	}
	p.Allowed = sure
	return p.Improve(ctx, start)
}

// uncertainty is the surrogate's at every so many steps of a motion.
func uncertainty(surrogate *ident.Surrogate, run lq.Run, every int) []float64 {
	n, m := surrogate.Dims()
	var values []float64
	for k := (run.Steps(n, m) - 1) % every; k < run.Steps(n, m); k += every {
		at := lq.Motion(run).At(k, n, m)
		values = append(values, surrogate.Uncertainty(k, at.X, at.U))
	}
	return values
}
