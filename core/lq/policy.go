package lq

import (
	"cmp"
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/sdp"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

const (
	// ruinous is how many times dearer than its improvement a gain may be and still be
	// evaluated. Beyond that it is replaced at once, so that no stabilising start is needed.
	ruinous = 1e3
	// roundingChange is the change in the gains below which one that no longer shrinks is
	// put down to rounding.
	roundingChange = 1e-7
)

// PolicyIteration designs by off-policy policy iteration from zero gains. Each sweep
// evaluates the gains backward in time, by least squares on the same samples, and then
// improves them. It ends when their relative change, which an observer sees as the gap, is
// within the tolerance. The error is a [*Shortfall] if the data are not enough: see
// [Fit.QuadraticShortfall].
func PolicyIteration(ctx context.Context, fit *Fit, cost Cost, options Options) (*Design, error) {
	began := time.Now()
	ref, err := fit.quadraticReference(ctx, cost)
	if err != nil {
		return nil, err
	}
	s := sweeper{cost: cost, scales: ref.scales, noisy: fit.Noise != nil}
	if s.stages, err = regressProducts(ctx, fit); err != nil {
		return nil, err
	}
	n, m := cost.Dims()
	d := blankDesign(cost.Horizon)
	for k := range d.Gains {
		d.Gains[k] = mat.NewDense(m, n, nil)
	}
	d.Unknowns = cost.Horizon * pairs(n+m)
	tolerance, limit := cmp.Or(options.Tolerance, sdp.DefaultTolerance), cmp.Or(options.MaxIterations,
		sdp.DefaultMaxIterations)
	for before := math.Inf(1); ; {
		it := s.sweep(ctx, d)
		d.Iterations++
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if d.Gains == nil {
			break
		}
		it.Number, it.Elapsed = d.Iterations, time.Since(began)
		if options.Observe != nil {
			options.Observe(it)
		}
		if it.Gap <= tolerance || it.Gap <= roundingChange && it.Gap >= before {
			break
		}
		before = it.Gap
		if d.Iterations >= limit {
			d.Solver = sdp.IterationLimit
			break
		}
	}
	ref.judge(d, d.Solver == 0)
	return d, nil
}

// productFit is one step's least-squares problem, solved once for every value function P:
// the M for which z'Mz best matches next'P next has the upper triangle upper(P)·solution.
type productFit struct{ to, solution *dense.Mat }

func regressProducts(ctx context.Context, fit *Fit) ([]productFit, error) {
	var (
		w                 whitened
		features, targets dense.Mat
	)
	stages, limits := make([]productFit, len(fit.Steps)), fit.sampleLimits()
	for k := range stages {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		w.read(fit, k, limits)
		stages[k] = productFit{
			new(dense.Mat).CopyOf(&w.to), matrix.Regress(products(&features, &w.z), products(&targets, &w.next)),
		}
	}
	return stages, nil
}

type sweeper struct {
	backup
	cost   Cost
	stages []productFit
	scales [][]float64
	noisy  bool

	future, spare dense.Mat
	eigen         dense.Eigen
}

// sweep evaluates the design's gains and replaces them with better ones, or with nil if
// the evaluation overflows. The two objectives are trace P(0) before and after K(0) improves.
func (s *sweeper) sweep(ctx context.Context, d *Design) sdp.Iteration {
	it := sdp.Iteration{PrimalStep: 1, DualStep: 1}
	matrix.LoadSym(&s.value, s.cost.Terminal)
	for k := s.cost.Horizon - 1; k >= 0 && ctx.Err() == nil; k-- {
		s.fitQFunction(k)
		old := d.Gains[k]
		if !s.improve(s.value.Rows) {
			s.follow(old)
		}
		s.evaluate()
		if !matrix.Finite(s.value.Data) {
			d.Gains, d.QFunction, d.Value = nil, nil, nil
			break
		}
		d.Gains[k], d.QFunction[k] = s.gain(), matrix.ToSym(&s.g)
		it.Gap = max(it.Gap, gainError(old, d.Gains[k], s.scales[k]))
		if k == 0 {
			d.Value = matrix.ToSym(&s.value)
		}
		improved := s.scaledValue(k)
		s.follow(old)
		s.evaluate()
		if !(s.scaledValue(k) <= ruinous*improved) {
			s.follow(d.Gains[k])
			s.evaluate()
		}
		if k == 0 {
			it.Primal, it.Dual = matrix.ToSym(&s.value).Trace(), d.Value.Trace()
		}
	}
	return it
}

// fitQFunction sets G(k) from the value of step k+1.
func (s *sweeper) fitQFunction(k int) {
	stage := s.stages[k%len(s.stages)]
	entries := make([]float64, stage.solution.Cols)
	for i, v := range upper(&s.value) {
		dense.Axpy(v, stage.solution.Row(i), entries)
	}
	fromUpper(&s.future, stage.to.Rows, entries)
	// Noise can make the fit promise a negative cost-to-go, which the gains would chase.
	if s.noisy && s.eigen.Factor(s.spare.CopyOf(&s.future), true) {
		for i, value := range s.eigen.Values {
			matrix.Scale(s.eigen.Vectors.Row(i), math.Sqrt(max(value, 0)))
		}
		s.future.MulT(&s.eigen.Vectors, &s.eigen.Vectors)
	}
	s.assemble(s.cost, k, stage.to, &s.future)
}

// scaledValue is the trace of P(k), free of units.
func (s *sweeper) scaledValue(k int) float64 {
	trace := 0.0
	for i := range s.value.Rows {
		trace += math.Abs(s.value.At(i, i)) / s.scales[k][i] / s.scales[k][i]
	}
	return trace
}

// PolicyIterationBytes estimates the memory that [PolicyIteration] takes with so many
// samples at a step. The period is that of the [Ensemble].
func PolicyIterationBytes(states, inputs, horizon, period, samples int) float64 {
	p, unknowns, targets := float64(states+inputs), float64(pairs(states+inputs)), float64(pairs(states))
	phases := horizon
	if period > 0 {
		phases = min(period, horizon)
	}
	return 8 * (2*(unknowns+targets)*max(float64(samples), unknowns) + float64(phases)*unknowns*targets +
		float64(horizon)*(4*p*p+150))
}
