package study

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/challenge"
	"lqtui/internal/compact"
	"lqtui/internal/design"
	"lqtui/internal/verdict"
	"lqtui/sessions/problem"
)

// CompactFit is the compact model of the data, and nil unless data.order is set and the data are enough.
func (a *Analysis) CompactFit() *compact.Fit { return a.compact }

// assessCompact fits a compact model. The plain fit beside it serves only for the rank indicators.
func (a *Analysis) assessCompact(ctx context.Context) (err error) {
	p := a.Problem
	data, known := a.about(p.Data.Center), p.Structure()
	if a.Fit, err = lq.Assess(ctx, data, 1); err != nil {
		return err
	}
	if a.Shortfall = a.compactShortfall(ctx, known); a.Shortfall != nil {
		return nil
	}
	fit, err := compact.Identify(ctx, a.withGaps(), known)
	if errors.Is(err, compact.ErrNoModel) {
		a.Shortfall = &lq.Shortfall{
			Steps: lq.Steps{0}, Lack: ident.TooFew, Reason: err.Error(),
			Advice: "record longer runs, or lower data.order and data.delay",
		}
		return nil
	} else if err != nil {
		return err
	}
	if !fit.Felt(ctx) {
		a.Shortfall = &lq.Shortfall{
			Steps: lq.Steps{0}, Lack: ident.InputUnexcited,
			Reason: "the data show no effect of the inputs beyond their noise",
			Advice: "record steps of each input that move the plant well beyond its noise, " +
				"or under feedback, steps of the set point",
		}
		return nil
	}
	a.compact, a.Fit.Noise = fit, fit.Errors
	if fit.Exact {
		a.Fit.Noise = nil
	}
	if a.findsCenter() {
		a.about(a.restingCenter(fit.Means, fit.Equilibrium))
	}
	return nil
}

// compactCenter is the centre, measured from the point that the compact model's data are measured from.
func (a *Analysis) compactCenter() []float64 {
	n, m := a.Problem.Dims()
	moved := a.Center.Plus(-1, a.Problem.Data.Center, n, m)
	return slices.Concat(moved.X, moved.U)
}

// compactShortfall is nil unless the samples are too few, or an input does not move.
func (a *Analysis) compactShortfall(ctx context.Context, known compact.Structure) *lq.Shortfall {
	step, needed := a.Fit.Steps[0], known.Samples(len(a.Problem.Outputs()))
	if step.Samples == 0 {
		a.Shortfall = a.Fit.Shortfall()
		a.advise(ctx)
		return a.Shortfall
	}
	if step.Samples < needed {
		return &lq.Shortfall{
			Steps: lq.Steps{0}, Lack: ident.TooFew, Missing: needed - step.Samples,
			Reason: fmt.Sprintf("a compact model takes at least %d samples here, and there are %d", needed,
				step.Samples),
			Advice: "record a run in which each input takes several steps, and the plant has time to answer each",
		}
	}
	if step.Lack == ident.InputUnexcited {
		return a.Fit.Shortfall()
	}
	return nil
}

func (a *Analysis) observed(m *compact.Model) design.Observed {
	return design.Observed{Model: m, Sizes: a.compact.Sizes, Upset: a.compact.Upset()}
}

func (a *Analysis) rivals() []*compact.Model {
	rivals, _ := a.fits.rivals.get(func() ([]*compact.Model, error) { return a.compact.Rivals(), nil })
	return rivals
}

// challengeCompact tries a law on richer compact models of the same data.
func (c candidate) challengeCompact(ctx context.Context) (*verdict.Challenge, error) {
	fit, feedback, rivals := c.compact, c.law.Linear(), c.rivals()
	costing, x0 := c.task.Costing()
	startOn := func(m *compact.Model) challenge.Plant {
		system := m.System(0)
		return challenge.Plant{System: system, Start: system.Start(x0, system.Held(x0))}
	}
	rival := challenge.Rival{
		Plant: startOn(rivals[0]), Sizes: fit.Sizes[:fit.Outputs()], Drift: 1 / float64(fit.Samples),
	}
	if drawn := fit.Drawn(); drawn != nil {
		rival.Draw = func(i int, _ *rand.Rand) challenge.Plant { return startOn(drawn[i]) }
	}
	rival.Least = func() float64 { return c.redesigned(ctx, c.observed(rivals[0]), rival.Plant, costing) }
	result, err := challenge.Run(ctx, feedback, rival, 1, costing)
	for _, other := range rivals[1:] {
		result.Radius = max(result.Radius, challenge.Radius(other.System(0), feedback, 1))
	}
	return &verdict.Challenge{Result: result, OwnRadius: c.ownRadius(), Exact: fit.Exact}, err
}

// diagnoseCompact finds why a design for a compact model is not supported.
func (o *Outcome) diagnoseCompact(ctx context.Context, shown Code) error {
	const clearly = 10 // the lead of another order's criterion
	t, fit := &o.Trust, o.compact
	own := slices.IndexFunc(fit.Candidates, func(c compact.Candidate) bool { return c.Order == fit.Order() })
	switch {
	case shown == Offset && !o.Problem.Data.AutoCenter:
		t.Cause, t.Reason = Offset, "the plant does not rest at the centre"
		o.adviseSetting(problem.DataCenter, problem.Text(problem.Auto))
		return nil
	case fit.Candidates[own].Excess > clearly && !o.Problem.Data.AutoOrder:
		t.Cause, t.Reason = MissingState, "a model of another order predicts clearly better"
		o.adviseSetting(problem.DataOrder, problem.Text(problem.Auto))
		return nil
	case fit.Exact:
		t.Cause, t.Reason = Unexplained, "the data are exact, but leave a mode of the plant in doubt"
	case o.slowInput():
		t.Cause = SlowInput
		t.Reason = o.Problem.Inputs[o.signals().slowest] + " moves too slowly to show the plant where the loop acts"
	default:
		t.Cause, t.Reason = UncertainGains, "the data leave the model too uncertain for so fast a loop"
	}
	t.Advice = "record a longer run, with larger and more frequent steps of each input"
	return o.adviseSafer(ctx)
}
