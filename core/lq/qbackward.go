package lq

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/sdp"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// refinementUnit is the size, relative to the targets, of the correction that a second program
// finds on exact data. The fit's error grows with the square of the data's condition number, so
// it needs more digits than one solve gives.
const refinementUnit = 1e-7

// QBackward designs by backward Q-learning. From the last step down, a small semidefinite
// program fits G(k) ⪰ Λ(k) to the samples' stage cost plus their cost-to-go, in the least
// absolute error. On exact data a second one refines its answer. Options apply to each program. The error is a
// [*Shortfall] if the data are not enough: see [Fit.QuadraticShortfall].
func QBackward(ctx context.Context, fit *Fit, cost Cost, options Options) (*Design, error) {
	ref, err := fit.quadraticReference(ctx, cost)
	if err != nil {
		return nil, err
	}
	run := newRunner(withoutRestarts(options))
	budget := run.options.MaxIterations
	units := []float64{1}
	if fit.Noise == nil {
		units = append(units, refinementUnit)
	}
	var (
		b      backup
		stage  absoluteFit
		future dense.Mat
	)
	d, limits := blankDesign(cost.Horizon), fit.sampleLimits()
	d.Solver = sdp.Solved
	matrix.LoadSym(&b.value, cost.Terminal)
	for k := cost.Horizon - 1; k >= 0 && d.Gains != nil; k-- {
		if stage.program == nil || len(fit.Steps) > 1 {
			stage.read(fit, k%len(fit.Steps), limits)
			stage.build()
		}
		if !stage.aim(&b.value) {
			d.Gains = nil
			break
		}
		var status sdp.Status
		for _, unit := range units {
			stage.centre(unit, fit.Noise == nil)
			run.options.MaxIterations = run.iterations + budget
			result, err := run.solve(ctx, stage.program, run.options.Tolerance, start{slack: 1})
			if err != nil {
				return nil, err
			}
			stage.correct(unit, result.Y[0])
			status = result.Status
			if status == sdp.IterationLimit {
				break
			}
		}
		d.Unknowns += stage.program.Unknowns()
		d.Inequalities += len(stage.program.LMIs)
		if converged(d.Solver) && status != sdp.Solved {
			d.Solver = status
		}
		b.assemble(cost, k, &stage.to, stage.answer(&future))
		if !b.improve(fit.Data().States) {
			d.Gains = nil
			break
		}
		b.evaluate()
		d.Gains[k], d.QFunction[k] = b.gain(), matrix.ToSym(&b.g)
	}
	d.Iterations, d.Value = run.iterations, matrix.ToSym(&b.value)
	if d.Gains == nil {
		d.QFunction, d.Value = nil, nil
	}
	ref.judge(d, converged(d.Solver))
	return d, nil
}

// withoutRestarts hides the starting point of every program but the first, so that an
// observer sees each number once.
func withoutRestarts(options Options) Options {
	if observe, next := options.Observe, 0; observe != nil {
		options.Observe = func(it sdp.Iteration) {
			if it.Number >= next {
				next = it.Number + 1
				observe(it)
			}
		}
	}
	return options
}

// absoluteFit is the program of one step, for the part M of G that is due to the future:
//
//	minimise Σ t_j  subject to  M ⪰ 0  and  [t_j, e_j; e_j, t_j] ⪰ 0,  e_j = z_j'M z_j − y_j
//
// Group 0 is Y, where M = size·(origin + unit·Y). Group and inequality j+1 belong to
// sample j.
type absoluteFit struct {
	whitened
	program           *sdp.Problem
	features, scratch dense.Mat
	entries           []sdp.Entry
	// origin is the answer so far, and residuals what it leaves of the targets.
	origin, residuals []float64
	size              float64
}

// build writes everything but the targets y.
func (a *absoluteFit) build() {
	rank, samples := a.z.Rows, a.z.Cols
	// Samples of length about 1 give an M about as large as the targets.
	stretch := math.Sqrt(float64(samples) / float64(rank))
	matrix.Scale(a.z.Data, stretch)
	matrix.Scale(a.to.Data, stretch)
	products(&a.features, &a.z)

	p := &sdp.Problem{Groups: make([]sdp.Group, samples+1), LMIs: make([]sdp.LMI, samples+1)}
	p.Groups[0] = sdp.Trace(rank, 0)
	p.LMIs[0] = sdp.LMI{Size: rank, Congruences: []sdp.Congruence{{Weight: 1, T: matrix.Identity(rank, rank)}}}
	bound := sdp.Group{Objective: []float64{1}}
	a.entries = a.entries[:0]
	for j := range samples {
		first := len(a.entries)
		for i := range a.features.Rows {
			a.entries = append(a.entries, sdp.Entry{Index: i, Col: 1, Value: a.features.At(i, j)})
		}
		a.entries = append(a.entries, sdp.Entry{Group: j + 1, Value: 1},
			sdp.Entry{Group: j + 1, Row: 1, Col: 1, Value: 1})
		p.Groups[j+1], p.LMIs[j+1] = bound, sdp.LMI{
			Size: 2, Constant: mat.NewSymDense(2, nil), Entries: a.entries[first:],
		}
	}
	a.program = p
}

// aim sets the targets to the successors' cost under a value function, and reports whether
// they are finite.
func (a *absoluteFit) aim(value *dense.Mat) bool {
	a.scratch.Mul(value, &a.next)
	targets := make([]float64, a.next.Cols)
	a.size = 0
	for j := range targets {
		for i := range a.next.Rows {
			targets[j] += a.next.At(i, j) * a.scratch.At(i, j)
		}
		a.size += math.Abs(targets[j]) / float64(len(targets))
	}
	matrix.Scale(targets, 1/max(a.size, 1e-300))
	a.origin, a.residuals = make([]float64, a.features.Rows), targets
	return matrix.Finite(targets) && a.size <= math.MaxFloat64
}

// centre writes the program for a correction of the given unit to the answer so far. On exact
// data the true M is singular, so the bound gives way a little to allow for rounding.
func (a *absoluteFit) centre(unit float64, exact bool) {
	bound := fromUpper(&a.scratch, a.z.Rows, a.origin)
	for i := 0; i < bound.Rows && exact; i++ {
		bound.Add(i, i, refinementUnit)
	}
	a.program.LMIs[0].Constant = matrix.ToSym(bound)
	a.program.LMIs[0].Congruences[0].Weight = unit
	for j, y := range a.residuals {
		a.program.LMIs[j+1].Constant.SetSym(0, 1, -y/unit)
	}
}

// correct adds the solver's answer, in the given unit.
func (a *absoluteFit) correct(unit float64, y []float64) {
	for i, v := range y {
		a.origin[i] += unit * v
		dense.Axpy(-unit*v, a.features.Row(i), a.residuals)
	}
}

// answer sets dst to M.
func (a *absoluteFit) answer(dst *dense.Mat) *dense.Mat {
	matrix.Scale(a.origin, a.size)
	return fromUpper(dst, a.z.Rows, a.origin)
}

// QBackwardBytes estimates the memory that [QBackward] takes with so many samples at a step.
func QBackwardBytes(states, inputs, horizon, samples int) float64 {
	p, unknowns := float64(states+inputs), float64(pairs(states+inputs))
	return max(float64(samples), unknowns)*(360*unknowns+4600) + float64(horizon)*(32*p*p+2000)
}
