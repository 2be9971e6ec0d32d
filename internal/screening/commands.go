package screening

import (
	"context"
	"math"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
)

// screenCommands finds the inputs that pass limits which the plant kept to, and clips them in the series. Limits may
// also be only a wish for the controller, so an input stays as logged if the plant is seen to follow it.
func (r *Report) screenCommands(ctx context.Context, s *series, data ident.Ensemble, limits []lq.Range) {
	for j, limit := range limits {
		f := beyond(data, j, limit)
		if f.Count == 0 {
			continue
		}
		trial := Report{limits: slices.Clone(r.limits)}
		if trial.limits == nil {
			trial.limits = slices.Repeat([]lq.Range{{Low: math.Inf(-1), High: math.Inf(1)}}, len(limits))
		}
		trial.limits[j] = limit
		clipped := newSeries(trial.Limited(data), s.measured-s.outputs)
		var followed bool
		if data.Period == 1 && s.lags > 0 {
			followed = s.fitsBetterThan(ctx, clipped)
		} else {
			followed = !fitsBetterByStep(ctx, trial.Limited(data), r.Limited(data))
		}
		if !followed {
			*s, r.limits, r.Faults = *clipped, trial.limits, append(r.Faults, f)
		}
	}
}

// beyond counts the commands of an input that pass a limit by more than their rounding, and finds the furthest.
func beyond(data ident.Ensemble, input int, limit lq.Range) Fault {
	f, furthest := Fault{Kind: BeyondLimits, Input: data.States + input}, 0.0
	rounding := max(data.Precision, 1e-6)
	for i, run := range data.Runs {
		for at := input; at < len(run.U); at += data.Inputs {
			u := run.U[at]
			if excess := math.Abs(u - limit.Clip(u)); excess > rounding*math.Abs(u) {
				if f.Count++; excess > furthest {
					furthest, f.Value, f.At = excess, u, Place{i, at / data.Inputs}
				}
			}
		}
	}
	return f
}

// fitsBetterThan reports whether some output is predicted better than with other inputs. Two levels fit equally well
// whether they were clipped or not.
func (s *series) fitsBetterThan(ctx context.Context, other *series) bool {
	const chance = 4 // the evidence between two fits of one size, for two standard deviations
	late := s.deadTimes(ctx)
	s, other = s.shifted(late), other.shifted(late)
	own := s.robustMoments(ctx)
	if own == nil {
		return true
	}
	others, evidence := other.moments(ctx, own.rows), 0.0
	for i := 0; i < s.outputs && others != nil; i++ {
		evidence += own.evidence(others.regress(i, past), own.regress(i, past))
	}
	return evidence > chance
}

// fitsBetterByStep reports whether one ensemble leaves clearly smaller errors than another, with a fit for each step.
func fitsBetterByStep(ctx context.Context, data, other ident.Ensemble) bool {
	const clearly = 0.9
	steps := math.MaxInt
	for _, run := range data.Runs {
		steps = min(steps, run.Steps(data.States, data.Inputs))
	}
	fit, err := ident.Assess(ctx, data, steps)
	if err != nil || fit.Redundancy == 0 || fit.Shortfall() != nil {
		return false
	}
	rival, err := ident.Assess(ctx, other, steps)
	return err == nil && fit.Misfit < clearly*rival.Misfit
}
