package design

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/internal/matrix"
)

// planChanges is [plan.Solve] with a weight or a limit on the inputs' changes. Those become the inputs, and u(k−1)
// leads the state.
func (d *Design) planChanges(ctx context.Context, p plan.Problem, options lq.Options) (*plan.Plan, error) {
	t := d.Task
	n, m := t.Dims()
	before := d.Before()
	for i := range before {
		before[i] = min(max(before[i], p.Lower.U[i]), p.Upper.U[i])
	}
	changed := plan.Problem{Cost: t.changesCost(), Initial: slices.Concat(before, p.Initial)}
	for _, e := range p.Model {
		size, _ := e.Dims()
		wider := mat.NewDense(m+size, m+size+m, nil)
		wider.Slice(m, m+size, m, m+size+m).(*mat.Dense).Copy(e)
		wider.Slice(m, m+size, 0, m).(*mat.Dense).Copy(e.Slice(0, size, size, size+m))
		for i := range m {
			wider.Set(i, i, 1)
			wider.Set(i, m+size+i, 1)
		}
		changed.Model = append(changed.Model, wider)
	}
	// The target for u(k−1) is that of u(k), which it is added to. Its limits are its own.
	lead := func(motion lq.Motion, lag int) (led lq.Motion) {
		for k := range max(len(motion.X)/n, len(motion.U)/m+lag, 1) {
			led.X = append(append(led.X, motion.At(max(k-lag, 0), n, m).U...), motion.At(k, n, m).X...)
		}
		return led
	}
	changed.Target, changed.Lower, changed.Upper = lead(p.Target, 0), lead(p.Lower, 1), lead(p.Upper, 1)
	for k := range max(1, len(t.Center.U)/m) {
		for i, rate := range t.RateLimits {
			centres := t.Center.At(k, n, m).U[i] - t.Center.At(max(k-1, 0), n, m).U[i]
			changed.Lower.U, changed.Upper.U = append(changed.Lower.U, rate.Low-centres), append(changed.Upper.U,
				rate.High-centres)
		}
	}
	found, err := plan.Solve(ctx, changed, options)
	if conflict, ok := errors.AsType[*plan.Infeasible](err); ok {
		conflict.Signal = max(0, conflict.Signal-m)
	}
	if err != nil {
		return nil, err
	}
	states := found.X
	found.X, found.U = nil, nil
	for state := range slices.Chunk(states, m+n) {
		found.X, found.U = append(found.X, state[m:]...), append(found.U, state[:m]...)
	}
	found.U = found.U[m:]
	return found, nil
}

// changesCost is the cost for [u(k−1); x] and u(k) − u(k−1).
func (t *Task) changesCost() lq.Cost {
	n, m := t.Dims()
	signals := mat.NewDense(n+m, m+n+m, nil)
	signals.Slice(0, n+m, m, m+n+m).(*mat.Dense).Copy(matrix.Identity(n+m, n+m))
	signals.Slice(n, n+m, 0, m).(*mat.Dense).Copy(matrix.Identity(m, m))
	cost := lq.Cost{Horizon: t.Cost.Horizon, Discount: t.Cost.Discount, Terminal: mat.NewSymDense(m+n, nil)}
	cost.Terminal.SliceSym(m, m+n).(*mat.SymDense).CopySym(t.Cost.Terminal)
	for _, stage := range t.Cost.Stage {
		weights := product(signals.T(), product(stage, signals))
		if own := weights.Slice(m+n, m+n+m, m+n, m+n+m).(*mat.Dense); t.ChangeWeight != nil {
			own.Add(own, t.ChangeWeight)
		}
		cost.Stage = append(cost.Stage, mat.NewSymDense(m+n+m, weights.RawMatrix().Data))
	}
	return cost
}
