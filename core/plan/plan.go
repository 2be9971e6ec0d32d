// Package plan finds the best motion of a linear plant towards a target, within limits on its states and inputs.
//
// The plant is x(k+1) = A(k)x(k) + B(k)u(k) + c(k), and the cost is that of package lq in x − r(k) and u − v(k).
// With limits this is a convex quadratic program. [Solve] uses Mehrotra's predictor-corrector method, whose Newton
// systems are Riccati recursions, so its time is linear in the horizon. The letters are those of package lq, and:
//
//	z(k)  [x(k); u(k)], with the model's whole state
//	y     the multiplier of a limit
//	π(k)  the costate, which is the multiplier of the step that leads to x(k)
//
// Multipliers are those of half the cost, and are divided by γ^k, so that a long discounted horizon does not underflow.
package plan

import (
	"context"
	"fmt"

	"lqtui/core/lq"
)

// Problem is a plant with a cost, a target and limits.
type Problem struct {
	// Model repeats. Its state may be longer than the cost's: the first n entries are the measured ones, and the
	// rest, such as a history, cost nothing and have no limits.
	Model lq.Model
	// Offsets holds the model's constant term c(k), if it has one. It repeats. Each has an entry for every state
	// of the model, or for the measured ones alone.
	Offsets [][]float64
	// Cost is on the n measured states and the m inputs, in x − r(k) and u − v(k).
	Cost lq.Cost
	// Initial is the model's whole state at step 0.
	Initial []float64
	// Target holds r(k) and v(k).
	Target lq.Motion
	// Lower and Upper limit the measured states at k = 1…N and the inputs at k = 0…N−1. Sample k is for step k, and
	// the last one holds. An empty X or U means no limits, entries may be infinite, and Lower may equal Upper.
	Lower, Upper lq.Motion
}

// Plan is a motion with the evidence for it.
type Plan struct {
	// Run holds the measured states at k = 0…N and the inputs, which are exactly within their limits.
	lq.Run
	Cost float64
	// Status is [lq.Optimal] only if Residual is within [lq.CheckTolerance].
	Status lq.Status
	// Iterations is 0 if the optimum without limits is within them.
	Iterations int
	// Residual is the largest relative error in the Karush-Kuhn-Tucker conditions.
	Residual float64
}

// Infeasible is the error for limits that cannot be met. It names the first limit on a state that no inputs can meet
// together with those before it, in the order of steps and then of states.
type Infeasible struct {
	// Signal is the state's index, from 0.
	Signal int
	Step   int
	// Upper says which of the state's limits it is.
	Upper bool
	// Nearest is about the value nearest to the limit that the state can have at that step.
	Nearest float64
}

func (e *Infeasible) Error() string {
	side, extreme := "lower", "at most"
	if e.Upper {
		side, extreme = "upper", "at least"
	}
	return fmt.Sprintf("the %s limit of state %d cannot be met at k = %d, where the state is %s about %.4g; "+
		"widen the limits or start elsewhere", side, e.Signal+1, e.Step, extreme, e.Nearest)
}

// Solve returns the plan of least cost within the limits. Of the options it uses MaxIterations and Observe.
// The error is an [*Infeasible] if the limits cannot be met, and matches [lq.ErrInvalid] if the problem is ill-posed.
func Solve(ctx context.Context, p Problem, options lq.Options) (*Plan, error) {
	err := p.validate()
	if err != nil {
		return nil, err
	}
	q, err := newProgram(ctx, &p)
	if err != nil {
		return nil, err
	}
	s := newSolver(q, q.limits())
	end := s.run(ctx, options)
	if end == provedInfeasible {
		conflict := firstConflict(ctx, q)
		if conflict != nil && ctx.Err() == nil {
			return nil, conflict
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return s.plan(end), nil
}

// plan clips the inputs of the last iterate, and judges the result.
func (s *solver) plan(end termination) *Plan {
	point := s.candidate()
	plan := &Plan{Cost: s.cost(point.z), Iterations: s.iterations, Residual: s.problem.check(point)}
	plan.X = make([]float64, 0, (s.horizon+1)*s.measured)
	plan.U = make([]float64, 0, s.horizon*s.inputs)
	for k := range s.horizon + 1 {
		z := s.at(point.z, k)
		plan.X = append(plan.X, z[:s.measured]...)
		if k < s.horizon {
			plan.U = append(plan.U, z[s.states:]...)
		}
	}
	switch {
	case plan.Residual <= lq.CheckTolerance:
		plan.Status = lq.Optimal
	case end == converged:
		plan.Status = lq.Inaccurate
	default:
		plan.Status = lq.NotConverged
	}
	return plan
}
