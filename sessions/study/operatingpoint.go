package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/sessions/internal/collect"
	"lqtui/sessions/problem"
)

// Equilibrium gives the settings that make an equilibrium of the plant the operating point: the one nearest to
// data.center, or if there is none, to x0. In that case x0 changes too, so that runs start where they did.
func (s *Setup) Equilibrium(ctx context.Context) ([]problem.Change, error) {
	const digits, startDigits = 12, 6
	p := s.Problem
	if p.Plant == nil || len(p.Hidden) > 0 {
		return nil, errors.New(`finding an equilibrium takes a plant with no hidden states; use center = "auto"`)
	}
	near, given := lq.Point(p.Data.Center), p.Data.Center.X != nil
	if !given {
		near = lq.Point{X: p.X0, U: make([]float64, len(p.Inputs))}
	}
	point, rests := restingPoint(cancellable{p.Plant, ctx.Err}, p.Data.Start, near)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !rests {
		return nil, errors.New("no equilibrium was found; type a center that is nearer to one, and try again")
	}
	center := problem.Value{}.With("x", problem.Numbers(point.X, digits)).With("u", problem.Numbers(point.U, digits))
	changes := []problem.Change{{Key: problem.DataCenter, Value: center}}
	if !given {
		x0 := floats.SubTo(make([]float64, len(p.X0)), p.X0, point.X)
		changes = append(changes, problem.Change{Key: problem.X0, Value: problem.Numbers(x0, startDigits)})
	}
	return changes, nil
}

// cancellable is a plant whose steps fail once the work has been cancelled.
type cancellable struct {
	sim.Plant
	cancelled func() error
}

func (c cancellable) Step(k int, x, u, next []float64) error {
	if err := c.cancelled(); err != nil {
		return err
	}
	return c.Plant.Step(k, x, u, next)
}

// restingPoint finds an equilibrium at which the plant is smooth. It keeps the inputs as they are if it can.
func restingPoint(plant sim.Plant, step int, near lq.Point) (lq.Point, bool) {
	const zero = 1e-13 // what Newton's method leaves of an entry that should be 0
	for _, freeInputs := range []bool{false, true} {
		point, rests := sim.Trim(plant, step, near, true, freeInputs)
		if _, err := sim.Linearise(plant, step, point); !rests || err != nil {
			continue
		}
		for _, values := range [][]float64{point.X, point.U} {
			for i, v := range values {
				if math.Abs(v) < zero {
					values[i] = 0
				}
			}
		}
		return point, true
	}
	return near, false
}

// adviseOperatingPoint finds the next step for a design that fails on a nonlinear plant: small experiments about
// an equilibrium, or if it had those, a method for large moves.
func (o *Outcome) adviseOperatingPoint(ctx context.Context) error {
	// A fit is good up to this misfit. Experiments of this share of x0 are small, whatever their misfit.
	const goodFit, share = 0.02, 0.1
	p, t := o.Problem, &o.Trust
	t.Cause, t.Reason = Nonlinear, "the plant is not linear over the experiments or the run from x0"
	t.Advice = "choose an operating point near x0 as data.center, and keep the experiments small"
	drifts := o.driftsFromCentre()
	if p.Period > 0 && !drifts {
		misfit, err := collect.Misfit(ctx, p, o.Active)
		if err != nil {
			return err
		}
		spread := collect.ScaledProtocol(p, o.Active[0].Scale).Spread
		small := slices.Max(spread) <= share*cmp.Or(floats.Norm(p.X0, 2), 1)
		if misfit <= goodFit || small || o.Active[0].Length > 0 {
			o.adviseLearning()
			return nil
		}
	}
	if !p.Plant.(*sim.Nonlinear).TimeInvariant() {
		return nil
	}
	var changes []problem.Change
	if drifts || p.Data.Center.X == nil {
		var err error
		if changes, err = o.Equilibrium(ctx); err != nil {
			return ctx.Err() // otherwise the general advice stands
		}
	}
	if drifts {
		t.Cause, t.Reason = Offset, "the plant does not rest at the centre"
	}
	if p.Period != 1 {
		changes = append(changes, problem.Change{Key: problem.Period, Value: problem.Number(1)})
	}
	for _, change := range changes {
		o.adviseSetting(change.Key, change.Value)
	}
	o.adviseAutomaticSizes()
	t.Advice = "design about an operating point: " + t.Advice
	return nil
}

// driftsFromCentre reports whether the plant leaves the centre, which is zero if none is given.
func (o *Outcome) driftsFromCentre() bool {
	p := o.Problem
	if p.Data.Center.X != nil {
		drift := o.drift()
		return drift != nil && !drift.Slight
	}
	n, m := p.Dims()
	center, next := o.Center.At(0, n, m), make([]float64, n)
	return p.Plant.Step(p.Data.Start, center.X, center.U, next) != nil ||
		!floats.EqualApprox(next, center.X, thresholds.Marginal)
}

// adviseAutomaticSizes adds to the next step that the experiments are run again, at sizes left to the collector.
func (o *Outcome) adviseAutomaticSizes() {
	t := &o.Trust
	if t.Remedy == nil {
		t.Remedy, t.Advice = &Edit{}, "collect again"
	}
	for _, key := range []problem.Key{
		problem.CollectExperiments, problem.CollectSteps, problem.CollectAmplitude, problem.CollectSpread,
	} {
		if o.Problem.Spec.Has(key) {
			t.Remedy.Set = append(t.Remedy.Set, problem.Change{Key: key})
			t.Advice += ", remove " + string(key)
		}
	}
	t.Remedy.Drop = o.State.simulated()
}

// adviseLearning proposes the method that plans a large move.
func (o *Outcome) adviseLearning() {
	p, t := o.Problem, &o.Trust
	t.Reason = "x0 is too far from the operating point for a linear design"
	if p.Target.Any() {
		t.Reason = "x0 or the target is too far from the operating point for a linear design"
	}
	o.adviseSetting(problem.DesignMethod, problem.Text(problem.Learn.String()))
	if p.Steady {
		o.adviseSetting(problem.Horizon, problem.Number(float64(o.task.Steps)))
	}
	t.Advice += ", or start nearer"
	t.Remedy.Drop = o.State.simulated()
}

// simulated lists the numbers of the simulated experiments.
func (s *State) simulated() []int {
	var numbers []int
	for _, e := range s.Experiments {
		if e.Source == Simulated {
			numbers = append(numbers, e.Number)
		}
	}
	return numbers
}
