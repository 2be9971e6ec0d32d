package sim

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/linear"
)

// Response is one run of a plant. Its signals are deviations from the centre.
type Response struct {
	lq.Run
	// StateCost, InputCost and TerminalCost add up to the cost. The cross term and the changes count with
	// the input.
	StateCost, InputCost, TerminalCost float64
	// Failure, if not nil, matches [ErrDiverged]: the run ends with its last good state.
	Failure error
	// Target is what the cost is measured from, also as a deviation from the centre.
	Target lq.Motion
	// Watched, if given, says which states must settle.
	Watched []bool

	n, m  int
	turns []float64
}

// Steps is the number of steps that were completed.
func (r *Response) Steps() int { return r.Run.Steps(r.n, r.m) }

// Cost is the whole cost, and infinite for a run that diverged.
func (r *Response) Cost() float64 {
	if r.Failure != nil {
		return math.Inf(1)
	}
	return r.StateCost + r.InputCost + r.TerminalCost
}

// PeakInput is the largest magnitude of any input.
func (r *Response) PeakInput() float64 { return floats.Norm(r.U, math.Inf(1)) }

// Errors are the states less their targets.
func (r *Response) Errors() []float64 {
	if r.Target.X == nil && r.turns == nil {
		return r.X
	}
	misses := lq.Motion(r.Run).Plus(-1, r.Target, r.n, r.m).X[:len(r.X)]
	for miss := range slices.Chunk(misses, r.n) {
		wrap(miss, r.turns)
	}
	return misses
}

// Shorten drops the samples after so many steps, and keeps the cost of the whole run.
func (r *Response) Shorten(steps int) {
	if steps < r.Steps() {
		r.Run = lq.Run{X: slices.Clone(r.X[:(steps+1)*r.n]), U: slices.Clone(r.U[:steps*r.m])}
		r.Target = lq.Motion{
			X: r.Target.X[:min(len(r.Target.X), len(r.X))], U: r.Target.U[:min(len(r.Target.U), len(r.U))],
		}
	}
}

// Settling is the first step from which every watched state's error stays within 2% of its step, which is the
// furthest that its target is from its start. A state that starts within 2% of its error's peak has no step, and must
// stay within that. It reports false if that never happens.
func (r *Response) Settling() (step int, settles bool) {
	const band = 0.02
	misses, peaks, steps := r.Errors(), make([]float64, r.n), make([]float64, r.n)
	for at, miss := range misses {
		i, target := at%r.n, r.X[at]-miss
		peaks[i], steps[i] = max(peaks[i], math.Abs(miss)), max(steps[i], math.Abs(target-r.X[i]))
	}
	for i, peak := range peaks {
		if steps[i] <= band*peak {
			steps[i] = peak
		}
	}
	for at, miss := range misses {
		if i := at % r.n; math.Abs(miss) > band*steps[i] && (r.Watched == nil || r.Watched[i]) {
			step = at/r.n + 1
		}
	}
	return step, r.Failure == nil && step <= r.Steps()
}

// Task is what a controller is asked to do, and how its run is costed.
type Task struct {
	Cost lq.Cost
	// Center is what the response is measured from, and Initial is x(0) as a deviation from it.
	Center  lq.Motion
	Initial []float64
	// Target, as a deviation from the centre too, is what the cost is measured from.
	Target lq.Motion
	// Start is the plant's own step when the run begins.
	Start int
	// Bound, if given, ends the run once a state is further than this from the centre.
	Bound []float64
	// Turns, if given, has the length of each state's turn, or 0. An angle's error is the short way round.
	Turns []float64
	// ChangeWeight, if given, is the weight on u(k) − u(k−1). Before is then u(−1), as a deviation.
	ChangeWeight *mat.SymDense
	Before       []float64
}

// Run runs a controller on a testbed, as the experiment with the given number.
func (t Task) Run(ctx context.Context, controller *lq.Controller, testbed Testbed, number int) (*Response, error) {
	return t.RunLaw(ctx, controller.Reset().Step, testbed, number)
}

// RunLaw is [Task.Run] for any law, which gives the input for each measurement in turn.
func (t Task) RunLaw(
	ctx context.Context, law func(x []float64) []float64, testbed Testbed, number int,
) (*Response, error) {
	n, m := t.Cost.Dims()
	steps, fade := t.Cost.Horizon, 1.0
	r := &Response{n: n, m: m, Run: lq.Run{X: make([]float64, 0, n*(steps+1)), U: make([]float64, 0, m*steps)}}
	r.Target, r.turns = t.Target, t.Turns
	before := make([]float64, m)
	copy(before, t.Before)
	centers, targets := t.Center.OrOrigin(n, m), t.Target.OrOrigin(n, m)
	deviation, miss := make([]float64, n+m), make([]float64, n+m)
	record := func(k int, x []float64) {
		r.X = append(r.X, floats.SubTo(deviation[:n], x, centers.At(k, n, m).X)...)
		floats.SubTo(miss[:n], deviation[:n], targets.At(k, n, m).X)
		wrap(miss, t.Turns)
	}
	step := func(k int, x, u []float64) ([]float64, error) {
		record(k, x)
		floats.SubTo(deviation[n:], u, centers.At(k, n, m).U)
		floats.SubTo(miss[n:], deviation[n:], targets.At(k, n, m).U)
		wrap(deviation, t.Turns)
		if err := cmp.Or(within(deviation[:n], t.Bound), inRange(u)); err != nil {
			return nil, err
		}
		next, err := testbed.Step(ctx, t.Start+k, u)
		if err = cmp.Or(err, inRange(next)); err == nil {
			r.U = append(r.U, deviation[n:]...)
			r.StateCost += fade * lq.Quadratic(t.Cost.At(k), miss, 0, n)
			r.InputCost += fade * lq.Quadratic(t.Cost.At(k), miss, n, n+m)
			if t.ChangeWeight != nil {
				floats.Sub(before, deviation[n:])
				r.InputCost += fade * lq.Quadratic(t.ChangeWeight, before, 0, m)
				copy(before, deviation[n:])
			}
			fade *= t.Cost.Discount
		}
		return next, err
	}
	x, err := testbed.Reset(ctx, number, floats.AddTo(make([]float64, n), t.Initial, centers.X[:n]))
	if err == nil {
		x, err = linear.Roll(steps, x, law, step)
	}
	if err == nil {
		record(steps, x)
		r.TerminalCost = fade * lq.Quadratic(t.Cost.Terminal, miss, 0, n)
	} else if errors.Is(err, ErrDiverged) {
		r.Failure, err = err, nil
	}
	return r, err
}
