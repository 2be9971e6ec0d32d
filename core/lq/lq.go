// Package lq designs linear-quadratic controllers, from a model or from data.
//
// The plant is x(k+1) = A(k)x(k) + B(k)u(k) for k = 0…N−1, with n states, m inputs and
// p = n+m. The cost is Σ γ^k [x;u]'Λ(k)[x;u] + γ^N x(N)'Qf x(N), and the control is
// u = +K(k)x. The other letters are:
//
//	E(k)  [A(k) B(k)]
//	X(k)  the states at step k, one column for each experiment; U(k) likewise the inputs
//	D(k)  [X(k); U(k)]
//	G(k)  the Q-function: [x;u]'G(k)[x;u] is the least cost from step k that begins with u
//	P(k)  the value function, G11 − G12 G22⁻¹ G12'
//	W     P(0)
//
// [SolveData] turns a [Fit] of experiments into gains with one semidefinite program. [SolveModel] and
// [Riccati] start from a model. [SolveSteady] and [SteadyRiccati] do so for an infinite horizon.
// A [Controller] applies the gains.
package lq

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/sdp"
	"lqtui/internal/matrix"
)

// ErrInvalid is wrapped by errors about a problem that has no answer as posed.
var ErrInvalid = ident.ErrInvalid

// invalid is an error that matches ErrInvalid without repeating its words.
type invalid string

func (e invalid) Error() string        { return string(e) }
func (e invalid) Is(target error) bool { return target == ErrInvalid }

// validateModel checks a cost, and that a model has its sizes.
func validateModel(m Model, c Cost) error {
	if err := c.Validate(); err != nil {
		return err
	}
	if len(m) == 0 {
		return invalid("the model has no steps")
	}
	n, inputs := c.Dims()
	for k, e := range m {
		if e == nil {
			return invalid(fmt.Sprintf("the model has no matrix at k = %d", k))
		}
		if rows, cols := e.Dims(); rows != n || cols != n+inputs {
			return invalid(fmt.Sprintf("[A B] is %d×%d at k = %d, but the cost has %d states and %d inputs", rows, cols,
				k, n, inputs))
		}
		if !matrix.Finite(e.RawMatrix().Data) {
			return invalid(fmt.Sprintf("[A B] is not finite at k = %d", k))
		}
	}
	return nil
}

// Design is a controller with the evidence for it.
type Design struct {
	Status Status
	// Gains holds K(k), QFunction G(k) and Value W. They are nil if a solver that did not
	// converge left nothing usable.
	Gains     []*mat.Dense
	QFunction []*mat.SymDense
	Value     *mat.SymDense
	Check     Check

	// Solver is how the interior-point method ended, and zero for a method without it.
	Solver     sdp.Status
	Iterations int
	// Unknowns and Inequalities are the size of the semidefinite programs solved.
	Unknowns, Inequalities int
	// StandIn is why the recursion gave the gains of a method that has a semidefinite program, and zero if it did not.
	StandIn StandIn
	// Certificate is nil unless the design guards against the error of its model.
	Certificate *Certificate
}

// Certificate bounds a design's cost on every plant in a region. Value and QFunction are then bounds too.
type Certificate struct {
	// Bound is on the cost from the initial state, and Confidence is the probability that the plant is in the region.
	Bound, Confidence float64
	// Nominal is the least cost from that state on the model itself.
	Nominal float64
	// Objective is what the design minimises, over its value for the nominal design.
	Objective float64
}

// Algorithm is what gave a design's gains.
type Algorithm string

// The algorithms.
const (
	BySDP       Algorithm = "sdp"
	ByRecursion Algorithm = "recursion"
)

// Algorithm is the one that really gave the gains, whatever the method. It is empty if nothing was solved.
func (d *Design) Algorithm() Algorithm {
	switch {
	case d.Inequalities > 0 && d.StandIn == 0:
		return BySDP
	case d.Gains == nil && d.Iterations == 0:
		return ""
	}
	return ByRecursion
}

// StandIn is a reason for the recursion to take the place of a semidefinite program.
type StandIn int

// The reasons.
const (
	// SlowProgram: the program would have taken over a second.
	SlowProgram StandIn = iota + 1
	// FailedProgram: the solver did not reach the program's optimum.
	FailedProgram
	// NoUncertainty: a robust design had nothing to guard against.
	NoUncertainty
)

// Status is the verdict on a design.
type Status int

// The verdicts.
const (
	// Optimal: the check confirms the optimum, for the given model or data, to CheckTolerance.
	Optimal Status = iota + 1
	// Inaccurate: the method finished, but the check does not confirm its answer.
	Inaccurate
	// NotConverged: the method did not finish.
	NotConverged

	// The others are for the gains along a learned motion of a nonlinear plant, which is never called optimal.

	// Converged: the motion is a local optimum as far as the runs can tell, and the last run confirms its cost.
	Converged
	// Unconfirmed: the motion is a plan, which has yet to be run.
	Unconfirmed
	// OutOfExperiments: the runs were used up first, and the motion is that of the best of them.
	OutOfExperiments
)

// Learned reports whether the status is that of a learned motion.
func (s Status) Learned() bool { return s >= Converged }

func (s Status) String() string {
	switch s {
	case Optimal:
		return "optimal"
	case Inaccurate:
		return "inaccurate"
	case Converged:
		return "converged"
	case Unconfirmed:
		return "unconfirmed"
	case OutOfExperiments:
		return "out-of-experiments"
	default:
		return "not-converged"
	}
}

// Options control the semidefinite programs. The zero value asks for the defaults.
type Options struct {
	// Printed keeps the paper's own formulation, which is too ill-conditioned to give
	// right gains, in place of the conditioned one.
	Printed bool
	// Tolerance and MaxIterations are those of [sdp.Settings]. The conditioned form aims a
	// digit below the tolerance, and its passes share the iterations.
	Tolerance     float64
	MaxIterations int
	// Observe, if set, sees every iteration as it happens.
	Observe func(sdp.Iteration)
}
