package sdp

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
)

// Defaults of Settings.
const (
	DefaultTolerance     = 1e-9
	DefaultMaxIterations = 100
)

// Settings control a solve. The zero value asks for the defaults.
type Settings struct {
	// Tolerance bounds the relative gap and both relative residuals. Each further digit
	// costs about half an iteration.
	Tolerance     float64
	MaxIterations int
	// Start, when positive, begins at S = Z = Start·I, which suits a problem scaled so that
	// its solution is about that size. Otherwise a large start is computed from the data.
	Start float64
	// DualStart, when positive, begins at Z = DualStart·I instead, for a problem whose
	// multipliers are much larger than its slacks.
	DualStart float64
	// MaxFactorBytes, when positive, refuses a problem whose Newton system would take more.
	MaxFactorBytes int64
	// Observe, if set, sees the starting point and every iteration, on Solve's goroutine.
	Observe func(Iteration)
}

func (s Settings) withDefaults() (Settings, error) {
	if s.Tolerance == 0 {
		s.Tolerance = DefaultTolerance
	}
	if s.MaxIterations == 0 {
		s.MaxIterations = DefaultMaxIterations
	}
	validStart := finite(s.Start, s.DualStart) && min(s.Start, s.DualStart) >= 0
	if !(s.Tolerance > 0 && s.Tolerance < 1) || s.MaxIterations < 0 || !validStart {
		return s, fmt.Errorf("%w: the tolerance must lie between 0 and 1, "+
			"and the iteration limit and start must not be negative", ErrInvalid)
	}
	return s, nil
}

// Iteration describes one iterate. Number 0 is the starting point.
type Iteration struct {
	Number int
	// Primal and Dual are the two objective values, in the problem's own sense.
	Primal, Dual float64
	// Gap and the residuals are relative.
	Gap, PrimalResidual, DualResidual float64
	// PrimalStep and DualStep are the step lengths that led here.
	PrimalStep, DualStep float64
	Elapsed              time.Duration
}

// Distance is the measure that Settings.Tolerance bounds.
func (it Iteration) Distance() float64 { return max(it.Gap, it.PrimalResidual, it.DualResidual) }

// Status says how a solve ended.
type Status int

// The ways a solve can end.
const (
	// Solved: the tolerance was met.
	Solved Status = iota + 1
	// NearlySolved: rounding ended progress short of the tolerance, but within 1e-5.
	NearlySolved
	// PrimalInfeasible: no y satisfies the inequalities. Result.Dual is the certificate: Z ⪰ 0
	// with A*(Z) = 0 and ⟨C, Z⟩ = −1.
	PrimalInfeasible
	// DualInfeasible: the objective is unbounded if there is any feasible y. Result.Y is
	// the certificate: a direction with A(y) ⪰ 0 that improves the objective by 1.
	DualInfeasible
	// Stalled: progress ended far from a solution.
	Stalled
	// IterationLimit: Settings.MaxIterations was reached.
	IterationLimit
	// Cancelled: the context ended.
	Cancelled
)

func (s Status) String() string {
	names := [...]string{
		"unknown", "solved", "nearly solved", "primal infeasible", "dual infeasible", "stalled", "iteration limit",
		"cancelled",
	}
	if s < 0 || int(s) >= len(names) {
		return names[0]
	}
	return names[s]
}

// Result is the best iterate of a solve, or its certificate of infeasibility.
type Result struct {
	Status Status
	// Iterations counts the steps taken.
	Iterations int
	// Best describes the iterate that is returned.
	Best Iteration
	// Y holds the unknowns, group by group.
	Y [][]float64

	// roots has a factor R of each multiplier, Z = dualScale·R'R.
	roots     []dense.Mat
	dualScale float64
}

// Dual returns the multiplier Z of inequality j.
func (r *Result) Dual(j int) *mat.SymDense {
	root := &r.roots[j]
	z := mat.NewSymDense(root.Rows, nil)
	z.SymOuterK(r.dualScale,
		mat.NewDense(root.Rows, root.Stride, root.Data[:root.Rows*root.Stride]).Slice(0, root.Rows, 0, root.Cols).T())
	return z
}
