package plan

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// complianceSamples is the number of random motions that estimate the compliances, to an order of magnitude.
const complianceSamples = 4

// smallModel is the number of states up to which zeros are not worth exploiting, nor vector routines worth calling.
const smallModel = 12

// entry is a non-zero entry of a matrix.
type entry struct {
	row, column int32
	value       float64
}

// program is a problem laid out for the solver, with its optimum without limits.
// A trajectory is z(0) to z(N) in one slice. The inputs of z(N) stay zero.
type program struct {
	problem *Problem
	// states counts the model's whole state, and width is the length of z(k).
	measured, states, inputs, width, horizon int
	discount                                 float64
	// model holds E(k) and weights Λ(k), both with the indices of z(k). They repeat.
	model, weights [][]entry
	terminal       []entry
	// full holds E(k) again if it has too few zeros to gain by them.
	full   []dense.Mat
	target []float64
	// powers holds γ^k.
	powers []float64

	// unconstrainedLQ is the recursion without limits, and unconstrained its optimum.
	unconstrainedLQ *recursion
	unconstrained   []float64
	// compliance is how far each entry of that optimum moves under a unit multiplier: the diagonal of the inverse
	// Hessian. It carries the units of the signal and of the cost, and is 0 for a state that no input moves.
	compliance []float64
}

func newProgram(ctx context.Context, p *Problem) (*program, error) {
	q := &program{problem: p, states: len(p.Initial), horizon: p.Cost.Horizon, discount: p.Cost.Discount}
	q.measured, q.inputs = p.Cost.Dims()
	q.width = q.states + q.inputs
	q.readModel()
	q.readCost()
	q.unconstrainedLQ = newRecursion(q)
	singular := q.unconstrainedLQ.factor(ctx, q.trajectory())
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if !matrix.Finite(q.unconstrainedLQ.gains) || !matrix.Finite(q.unconstrainedLQ.value.Data) {
		return nil, errOverflow
	}
	if singular >= 0 {
		return nil, illPosed(fmt.Sprintf("the optimum is not unique: R is singular at k = %d, and an input that it "+
			"leaves free does not change the later cost either; make R positive definite, or weight more states",
			singular))
	}
	q.solveUnconstrained()
	if cost := q.cost(q.unconstrained); math.IsNaN(cost) || math.IsInf(cost, 0) || !matrix.Finite(q.unconstrained) {
		return nil, errOverflow
	}
	q.estimateCompliance()
	return q, nil
}

const errOverflow = illPosed("the plan overflows: an unstable mode is out of the inputs' reach or costs nothing, " +
	"or the weights are huge; shorten the horizon")

func (q *program) trajectory() []float64 { return make([]float64, (q.horizon+1)*q.width) }

// at is step k of a trajectory.
func (q *program) at(z []float64, k int) []float64 { return z[k*q.width : (k+1)*q.width] }

func (q *program) modelAt(k int) []entry { return q.model[repeating(k, len(q.model))] }

func (q *program) weightsAt(k int) []entry {
	if k == q.horizon {
		return q.terminal
	}
	return q.weights[repeating(k, len(q.weights))]
}

// repeating is k modulo a period, without the division in the two usual cases.
func repeating(k, period int) int {
	switch {
	case period == 1:
		return 0
	case k < period:
		return k
	}
	return k % period
}

func (q *program) readModel() {
	const sparseShare = 4 // dense products are faster if more than one entry in so many is not zero
	model := q.problem.Model[:min(len(q.problem.Model), q.horizon)]
	count := 0
	for _, e := range model {
		entries := make([]entry, 0, q.measured*q.width+q.states-q.measured)
		for j := range q.width {
			for i := range q.states {
				if v := e.At(i, j); v != 0 {
					entries = append(entries, entry{int32(i), int32(j), v})
				}
			}
		}
		q.model = append(q.model, entries)
		count += len(entries)
	}
	if q.states > smallModel && count*sparseShare < len(model)*q.states*q.width {
		return
	}
	var arena dense.Arena
	q.full = make([]dense.Mat, len(model))
	for k, e := range model {
		q.full[k] = arena.Mat(q.states, q.width)
		matrix.Load(&q.full[k], e)
	}
}

// place is the index in z(k) of a signal of the cost.
func (q *program) place(signal int) int {
	if signal < q.measured {
		return signal
	}
	return signal - q.measured + q.states
}

func (q *program) weightEntries(w *mat.SymDense) []entry {
	entries := make([]entry, 0, w.SymmetricDim())
	for i := range w.SymmetricDim() {
		for j := range w.SymmetricDim() {
			if v := w.At(i, j); v != 0 {
				entries = append(entries, entry{int32(q.place(i)), int32(q.place(j)), v})
			}
		}
	}
	return entries
}

func (q *program) readCost() {
	p := q.problem
	for _, w := range p.Cost.Stage {
		q.weights = append(q.weights, q.weightEntries(w))
	}
	q.terminal = q.weightEntries(p.Cost.Terminal)
	q.target, q.powers = q.trajectory(), make([]float64, q.horizon+1)
	power := 1.0
	for k := range q.horizon + 1 {
		target := q.at(q.target, k)
		for i := range q.measured {
			target[i] = sample(p.Target.X, k, i, q.measured, 0)
		}
		for i := range q.inputs {
			target[q.states+i] = sample(p.Target.U, k, i, q.inputs, 0)
		}
		q.powers[k] = power
		power *= q.discount
	}
}

// gradient sets g to Λ(k)(z − target), and returns the cost of z.
func (q *program) gradient(g, z []float64) (cost float64) {
	clear(g)
	for k := range q.horizon + 1 {
		g, z, target := q.at(g, k), q.at(z, k), q.at(q.target, k)
		stage := 0.0
		for _, e := range q.weightsAt(k) {
			term := e.value * (z[e.column] - target[e.column])
			g[e.row] += term
			stage += term * (z[e.row] - target[e.row])
		}
		cost += q.powers[k] * stage
	}
	return max(cost, 0)
}

func (q *program) cost(z []float64) float64 { return q.gradient(q.trajectory(), z) }

// solveUnconstrained runs the plant under the optimal feedback alone, and corrects that motion by Newton steps.
// One is exact, and the second removes its rounding error.
func (q *program) solveUnconstrained() {
	const steps = 2
	z, g, step := q.trajectory(), q.trajectory(), q.trajectory()
	copy(z, q.problem.Initial)
	q.unconstrainedLQ.forward(z, q.problem.Offsets)
	for range steps {
		q.gradient(g, z)
		q.unconstrainedLQ.solve(step, g)
		dense.Axpy(1, step, z)
	}
	q.unconstrained = z
}

// estimateCompliance uses that the inverse Hessian is the covariance of the closed loop when each input has noise of
// covariance G22⁻¹. The noise is seeded, so a problem always has the same answer.
func (q *program) estimateCompliance() {
	random := rand.New(rand.NewPCG(1, 2))
	q.compliance = q.trajectory()
	z := q.trajectory()
	decay := math.Sqrt(q.discount)
	for range complianceSamples {
		clear(z)
		for k := range q.horizon {
			now, next := q.at(z, k), q.at(z, k+1)
			for i := q.states; i < q.width; i++ {
				now[i] = random.NormFloat64()
			}
			q.unconstrainedLQ.divideUpper(k, now[q.states:])
			q.unconstrainedLQ.advance(k, now, next)
			matrix.Scale(next, decay)
		}
		for j, v := range z {
			q.compliance[j] += v * v / complianceSamples
		}
	}
}
