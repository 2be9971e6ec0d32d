package study

import (
	"context"
	"errors"
	"math"

	"lqtui/core/loop"
)

// ClosedLoop is the analysis of a design.
type ClosedLoop struct {
	// Loop has the first period's gains, held for ever on the design's own model. It says nothing of how well that
	// model fits the plant.
	*loop.Loop
	// Overshoot and SteadyError are those of each measured state in the run from x0, which is on the plant if there is
	// one. They are nil if that run fails, or is too slow to reach its steady state. Overshoot is a percentage of the
	// distance at the start. It is NaN for a state that starts on its target or has none, and if the target moves.
	// SteadyError is the state less its target at the end.
	Overshoot, SteadyError []float64
}

// FeedbackLoop is the design's on its own model, made anew at each call. The error says why there is none.
func (o *Outcome) FeedbackLoop(ctx context.Context) (*loop.Loop, error) {
	if o.Learning != nil {
		return nil, errors.New("a learned motion has no poles or margins, since its loop changes at every step")
	}
	if o.Problem.Period == 0 {
		return nil, errors.New("poles and margins need a plant that repeats; set period = 1 if it does not vary")
	}
	model, err := o.designModel(ctx)
	if err != nil {
		return nil, err
	}
	return loop.Close(model.Predictor, o.Controller(), o.Problem.Period)
}

// ClosedLoop analyses the design, anew at each call. The error says why there is no analysis.
func (o *Outcome) ClosedLoop(ctx context.Context) (*ClosedLoop, error) {
	closed, err := o.FeedbackLoop(ctx)
	if err != nil {
		return nil, err
	}
	c, response := &ClosedLoop{Loop: closed}, o.Loop
	if o.Problem.Steady && response.Failure == nil {
		// The run for the cost may end before the loop has settled: it is cut short, and a discount shortens it.
		const longest = 10 * longestRun
		settling := float64(closed.Period()) * math.Log(faded*faded) / math.Log(closed.Radius)
		if !closed.Stable() || settling > longest {
			return c, nil
		}
		if response, err = o.run(ctx, o.task(max(o.settling.steps, int(settling))), o.Controller()); err != nil {
			return nil, err
		}
	}
	if response.Failure == nil {
		c.Overshoot, c.SteadyError = o.transient(response.Errors())
	}
	return c, nil
}

// transient measures a run's errors, which in steady state are from the nominal motion.
func (o *Outcome) transient(misses []float64) (overshoot, steadyError []float64) {
	// An error below this share of its peak is what the run's end leaves of the slowest mode.
	const settled = 10 * faded
	p := o.Problem
	n, m := p.Dims()
	overshoot, steadyError = make([]float64, n), make([]float64, n)
	stays := o.staysOnTarget(o.Loop.Cost())
	for i := range n {
		start, peak, beyond := misses[i], 0.0, 0.0
		for at := i; at < len(misses); at += n {
			peak = max(peak, math.Abs(misses[at]))
			beyond = max(beyond, -misses[at]/start)
		}
		overshoot[i] = 100 * beyond
		if math.Abs(start) <= settled*peak || stays || p.Target.Any() && (!p.Target.Given[i] || len(p.Target.X) > n) {
			overshoot[i] = math.NaN()
		}
		steadyError[i] = misses[len(misses)-n+i]
		if p.Steady {
			steadyError[i] += o.Course.Nominal.At(0, n, m).X[i] - o.Course.Target.At(0, n, m).X[i]
		}
		if math.Abs(steadyError[i]) < settled*peak {
			steadyError[i] = 0
		}
	}
	return overshoot, steadyError
}
