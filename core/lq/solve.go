package lq

import (
	"cmp"
	"context"
	"time"

	"lqtui/core/sdp"
	"lqtui/internal/dense"
)

// SolveModel designs by the semidefinite program on a model: the paper's Problem 3.
func SolveModel(ctx context.Context, model Model, cost Cost, options Options) (*Design, error) {
	return solve(ctx, model, nil, cost, options)
}

// SolveData designs by the semidefinite program on data: the paper's Problem 4, or with a
// period its Problem 5. The error is a [*Shortfall] if the data are not enough.
func SolveData(ctx context.Context, fit *Fit, cost Cost, options Options) (*Design, error) {
	if err := fit.Ident().Covers(cost.Horizon); err != nil {
		return nil, err
	}
	return solve(ctx, fit.Model, fit.Data(), cost, options)
}

// Program returns the conditioned semidefinite program for a model or a [Fit]'s model, or
// the printed one, for use with other solvers. Data are needed only for the printed form
// on data. Group k is G(k) and the last group W. When conditioned, they are divided on
// both sides by the returned scales, W by those of step 0.
func Program(
	ctx context.Context, model Model, data *Ensemble, cost Cost, printed bool,
) (*sdp.Problem, [][]float64, error) {
	ref, err := newReference(ctx, model, cost)
	if err != nil {
		return nil, nil, err
	}
	if printed {
		return printedProgram(model, data, cost), nil, nil
	}
	n, m := cost.Dims()
	return ref.conditionedProgram(diagonalFrames(n+m, cost.Horizon, ref.scales)), ref.scales, nil
}

const (
	// passes bounds how often a program is solved, each time in better scaled frames.
	passes = 4
	// margin tightens the solver's tolerance, which bounds a gap relative to the sum over
	// all stages, so that W alone is about as accurate as was asked.
	margin = 0.1
	// finest is the least tolerance that rounding lets a later pass aim for.
	finest = 1e-14
	// hopelessStart is the size of a first iterate from which rounding stalls the solver.
	hopelessStart = 1e7
)

func solve(ctx context.Context, model Model, data *Ensemble, cost Cost, options Options) (*Design, error) {
	ref, err := newReference(ctx, model, cost)
	if err != nil {
		return nil, err
	}
	n, m := cost.Dims()
	run := newRunner(options)
	if options.Printed {
		program := printedProgram(model, data, cost)
		result, err := run.solve(ctx, program, run.options.Tolerance, start{})
		if err != nil {
			return nil, err
		}
		d := diagonalFrames(n+m, cost.Horizon, nil).read(program, result.Y, n)
		ref.judge(d, converged(result.Status))
		return run.stamp(d, program, result.Status), ctx.Err()
	}
	return ref.solveConditioned(ctx, run)
}

// solveConditioned solves the conditioned program, again in better frames for as long as that is needed.
func (r *reference) solveConditioned(ctx context.Context, run *runner) (*Design, error) {
	cost := r.cost
	n, m := cost.Dims()
	var best *Design
	var least float64 // best's error
	f := diagonalFrames(n+m, cost.Horizon, r.scales)
	tolerance := margin * run.options.Tolerance
	multiplier := r.multiplierSize()
	for pass := 1; ; pass++ {
		program := r.conditionedProgram(f)
		if pass == 1 && startSize(program) > hopelessStart {
			f = diagonalFrames(n+m, cost.Horizon, r.boundedScales())
			program = r.conditionedProgram(f)
		}
		slack := startSize(program)
		result, err := run.solve(ctx, program, tolerance, start{slack, max(slack, multiplier)})
		if err != nil {
			return nil, err
		}
		d := f.read(program, result.Y, n)
		r.judge(d, converged(result.Status))
		run.stamp(d, program, result.Status)
		if off := max(d.Check.Worst(), r.plainError(d)); best == nil || d.Status < best.Status ||
			d.Status == best.Status && off < least {
			best, least = d, off
		}
		// The answer need not be more accurate than 100 times the tolerance, or a tenth of the check's.
		wanted := max(100*run.options.Tolerance, CheckTolerance/10)
		good := best.Status != NotConverged && least <= wanted
		if good || wanted > CheckTolerance || pass == passes || run.left() <= 0 || !f.rescale(program, result.Y) {
			best.Iterations = run.iterations
			return best, ctx.Err()
		}
		// A gain that barely moves the cost needs a smaller gap, whatever the frames.
		tolerance = max(tolerance/100, min(tolerance, finest))
		multiplier = r.duration() // the estimate does not hold in the new frames
	}
}

// start is the size of the solver's first slacks and multipliers. Zero leaves it to the solver.
type start struct{ slack, multiplier float64 }

// multiplierSize is about the largest multiplier of the conditioned program, up to the horizon.
// They are closed-loop covariances, to which every stage adds the identity, so on a slow plant
// they grow with the horizon. From multipliers far below them, the solver takes only tiny steps.
// It is 0 if they are small enough for the start that suits the slacks.
func (r *reference) multiplierSize() float64 {
	const moderate = 30
	n, m := r.cost.Dims()
	horizon := r.duration()
	var covariance, multiplier, policy, e, t1, t2 dense.Mat
	covariance.Shape(n, n).Zero()
	size := 0.0
	if r.cyclic {
		size = horizon
	}
	for k := 0; k < r.cost.Horizon && size < horizon; k++ {
		r.scaledPolicy(&policy, r.Gains[k], k)
		multiplier.Mul(&policy, t1.Mul(&covariance, t2.TransposeOf(&policy)))
		for i := range n + m {
			multiplier.Add(i, i, 1)
			size = max(size, multiplier.At(i, i))
		}
		r.scaledModel(&e, k)
		covariance.Mul(&e, t1.Mul(&multiplier, t2.TransposeOf(&e)))
	}
	switch {
	case size < moderate:
		return 0
	case !(size < horizon):
		return horizon
	}
	return size
}

// duration is the number of steps over which the multipliers build up: the horizon, or in a cycle about as
// many as the loop takes to decay.
func (r *reference) duration() float64 {
	if r.cyclic {
		return r.decaySteps
	}
	return float64(r.cost.Horizon)
}

// startSize is the size of the first iterate, which must not be far below the solution's.
// A scaled G(k) is about 1, but slacks and multipliers pass through the scaled E(k) on both
// sides, and that is large when the inputs cancel a fast unstable mode.
func startSize(program *sdp.Problem) float64 {
	const ordinary, large = 3, 30
	size := 0.0
	for _, l := range program.LMIs {
		for _, c := range l.Congruences {
			for _, v := range c.T.RawMatrix().Data {
				size = max(size, v*v)
			}
		}
	}
	if size < large {
		return ordinary
	}
	return ordinary * size
}

func converged(s sdp.Status) bool { return s == sdp.Solved || s == sdp.NearlySolved }

// runner solves a series of programs on one budget of iterations, and numbers these through.
type runner struct {
	options    Options
	iterations int
	began      time.Time
}

func newRunner(options Options) *runner {
	options.Tolerance = cmp.Or(options.Tolerance, sdp.DefaultTolerance)
	options.MaxIterations = cmp.Or(options.MaxIterations, sdp.DefaultMaxIterations)
	return &runner{options: options, began: time.Now()}
}

func (r *runner) left() int { return r.options.MaxIterations - r.iterations }

func (r *runner) solve(ctx context.Context, program *sdp.Problem, tolerance float64, from start) (*sdp.Result, error) {
	settings := sdp.Settings{
		Tolerance: tolerance, MaxIterations: r.left(), Start: from.slack, DualStart: from.multiplier,
	}
	if r.options.Observe != nil {
		settings.Observe = func(it sdp.Iteration) {
			it.Number += r.iterations
			it.Elapsed = time.Since(r.began)
			r.options.Observe(it)
		}
	}
	result, err := sdp.Solve(ctx, program, settings)
	if err != nil {
		return nil, invalid(err.Error())
	}
	r.iterations += result.Iterations
	return result, ctx.Err()
}

func (r *runner) stamp(d *Design, program *sdp.Problem, status sdp.Status) *Design {
	d.Solver, d.Iterations, d.Unknowns, d.Inequalities = status, r.iterations, program.Unknowns(), len(program.LMIs)
	return d
}
