package plan

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
)

// Dynamics is a nonlinear model.
type Dynamics interface {
	// Predict sets next to x(k+1), and slopes to its [A B] unless that is nil.
	Predict(k int, x, u, next []float64, slopes *mat.Dense)
}

// Search is a trajectory optimisation by iterative LQR. Each iteration solves the Problem for the model linearised
// along the motion so far, and then runs the model under feedback towards that solution.
type Search struct {
	// Problem has no Model and no Offsets.
	Problem
	Dynamics Dynamics
	// Allowed, if set, says whether a motion may be taken.
	Allowed func(lq.Run) bool
	// Iterations is the most that one search may take.
	Iterations int
}

// Motion is the result of a [Search]. It obeys the model and the limits on the inputs.
type Motion struct {
	lq.Run
	Cost float64
	// Excess adds up how far the states pass their limits, each relative to the range of its own motion.
	Excess float64
	// Settled says that it is a local optimum. Restrained says that better motions were not allowed.
	Settled, Restrained bool
}

const (
	// costTolerance is the relative gain that the linearised problem must promise, for the search to go on.
	costTolerance = 2e-5
	// shortestStep is the least share of the way to the linearised optimum that is tried.
	shortestStep = 1.0 / 300
	// violationPenalty is how many times its cost a motion pays for each unit of Excess.
	violationPenalty = 2
)

// Merit orders motions: lower is better.
func (m *Motion) Merit() float64 {
	if m == nil || math.IsNaN(m.Cost+m.Excess) {
		return math.Inf(1)
	}
	return m.Cost * (1 + violationPenalty*m.Excess)
}

// Follow runs the model under feedback along a guess, which need not obey it. A guess that is too short is held.
func (s *Search) Follow(ctx context.Context, guess lq.Run) *Motion {
	whole := s.extended(guess)
	model, _ := s.Linearise(whole)
	return s.rollOut(whole, s.gains(ctx, model, nil))
}

func (s *Search) extended(guess lq.Run) (whole lq.Run) {
	n, m := s.Cost.Dims()
	for k := range s.Cost.Horizon + 1 {
		at := lq.Motion(guess).At(k, n, m)
		whole.X, whole.U = append(whole.X, at.X...), append(whole.U, at.U...)
	}
	whole.U = whole.U[:s.Cost.Horizon*m]
	return whole
}

// Improve searches on from a motion.
func (s *Search) Improve(ctx context.Context, start *Motion) *Motion {
	best, share := *start, 1.0
	for range s.Iterations {
		if ctx.Err() != nil || math.IsInf(best.Merit(), 1) {
			break
		}
		linear := s.Problem
		linear.Model, linear.Offsets = s.Linearise(best.Run)
		optimum, err := Solve(ctx, linear, lq.Options{})
		if errors.As(err, new(*Infeasible)) { // the limits on the states may come within reach later
			linear.Lower.X, linear.Upper.X = nil, nil
			optimum, err = Solve(ctx, linear, lq.Options{})
		}
		if err != nil || len(optimum.U) != len(best.U) {
			break
		}
		if math.Abs(best.Cost-optimum.Cost) < costTolerance*best.Cost {
			best.Settled = true
			break
		}
		var better *Motion
		gains := s.gains(ctx, linear.Model, optimum.U)
		better, share, best.Restrained = s.lineSearch(&best, optimum.Run, gains, min(1, 2*share))
		if better == nil {
			best.Settled = !best.Restrained
			break
		}
		better.Restrained = best.Restrained
		best = *better
	}
	return &best
}

// lineSearch halves a step from one motion towards another until the merit falls. It returns nil if it never does.
func (s *Search) lineSearch(
	from *Motion, optimum lq.Run, gains []*mat.Dense, longest float64,
) (better *Motion, share float64, restrained bool) {
	n, m := s.Cost.Dims()
	direction := lq.Motion(optimum).Plus(-1, lq.Motion(from.Run), n, m)
	for share = longest; share >= shortestStep; share /= 2 {
		tried := s.rollOut(lq.Run(lq.Motion(from.Run).Plus(share, direction, n, m)), gains)
		if !(tried.Merit() < from.Merit()) {
			continue
		}
		if s.Allowed == nil || s.Allowed(tried.Run) {
			return tried, share, restrained
		}
		restrained = true
	}
	return nil, share, restrained
}

// Linearise gives the model along a motion, as x(k+1) = E(k)[x; u] + c(k).
func (s *Search) Linearise(along lq.Run) (model lq.Model, offsets [][]float64) {
	n, m := s.Cost.Dims()
	for k := range s.Cost.Horizon {
		at, e, offset := lq.Motion(along).At(k, n, m), mat.NewDense(n, n+m, nil), make([]float64, n)
		s.Dynamics.Predict(k, at.X, at.U, offset, e)
		for i := range offset {
			offset[i] -= floats.Dot(e.RawRowView(i)[:n], at.X) + floats.Dot(e.RawRowView(i)[n:], at.U)
		}
		model, offsets = append(model, e), append(offsets, offset)
	}
	return model, offsets
}

// gains are optimal for a model in which the inputs cannot move where the given ones are at a limit. They are nil
// if there are none.
func (s *Search) gains(ctx context.Context, model lq.Model, inputs []float64) []*mat.Dense {
	n, m := s.Cost.Dims()
	model = slices.Clone(model)
	const atLimit = 1e-7
	limits := s.limits()
	for at, u := range inputs {
		if limit := limits[at%m]; min(u-limit.Low, limit.High-u) < atLimit*math.Abs(u) {
			model[at/m] = mat.DenseCopyOf(model[at/m])
			model[at/m].SetCol(n+at%m, make([]float64, n))
		}
	}
	design, err := lq.Riccati(ctx, model, s.Cost)
	if err != nil {
		return nil
	}
	return design.Gains
}

// limits are those on the inputs at step 0, which a search takes to hold throughout.
func (p *Problem) limits() []lq.Range {
	_, m := p.Cost.Dims()
	limits := make([]lq.Range, m)
	for i := range limits {
		limits[i] = between(p.Lower.U, p.Upper.U, 0, i, m)
	}
	return limits
}

func (s *Search) rollOut(nominal lq.Run, gains []*mat.Dense) *Motion {
	n, m := s.Cost.Dims()
	controller := lq.Controller{States: n, Inputs: m, Nominal: lq.Motion(nominal), Gains: gains, Limits: s.limits()}
	run, running := lq.Run{X: make([]float64, len(nominal.X))}, controller.Reset()
	copy(run.X, s.Initial)
	for k := range s.Cost.Horizon {
		x := run.X[k*n : (k+1)*n]
		u := running.Step(x)
		s.Dynamics.Predict(k, x, u, run.X[(k+1)*n:(k+2)*n], nil)
		run.U = append(run.U, u...)
	}
	return s.Judge(run)
}

// Judge gives a run its cost, which is infinite if it ends before the horizon.
func (p *Problem) Judge(run lq.Run) *Motion {
	n, m := p.Cost.Dims()
	steps := p.Cost.Horizon
	if run.Steps(n, m) < steps {
		return &Motion{Run: run, Cost: math.Inf(1)}
	}
	judged, discount := &Motion{Run: lq.Run{X: run.X[:(steps+1)*n], U: run.U[:steps*m]}}, 1.0
	deviations := lq.Motion(judged.Run).Plus(-1, p.Target, n, m)
	for k := range steps {
		at := deviations.At(k, n, m)
		judged.Cost += discount * lq.Quadratic(p.Cost.At(k), slices.Concat(at.X, at.U), 0, n+m)
		discount *= p.Cost.Discount
	}
	judged.Cost += discount * lq.Quadratic(p.Cost.Terminal, deviations.At(steps, n, m).X, 0, n)
	for i := 0; i < n && p.Lower.X != nil && p.Upper.X != nil; i++ {
		values := mat.Col(nil, i, mat.NewDense(steps+1, n, judged.X))
		span := max(slices.Max(values)-slices.Min(values), math.SmallestNonzeroFloat64)
		for _, v := range values[1:] {
			judged.Excess += max(0, p.Lower.X[i]-v, v-p.Upper.X[i]) / span
		}
	}
	return judged
}

// Allows reports whether a run's inputs are within their limits, to rounding.
func (p *Problem) Allows(run lq.Run) bool {
	const rounding = 1e-9
	limits := p.limits()
	for at, u := range run.U {
		if math.Abs(u-limits[at%len(limits)].Clip(u)) > rounding*math.Abs(u) {
			return false
		}
	}
	return true
}
