package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/law"
	"lqtui/internal/matrix"
)

// With more inputs than targets, many equilibria hold the targets. The columns of N span the moves between them, and
// the cheapest point is the one from which the cost Λ is level along N.

// compliance is N(N'ΛN)⁺N', for moves that keep the fixed signals. It is nil if there is no move that has a cost.
func (r restingPlane) compliance(fixed []bool) *mat.Dense {
	const negligible = 1e-11
	if r.weights == nil {
		return nil
	}
	signals := len(fixed)
	constraints := mat.NewDense(r.normals.RawMatrix().Rows+signals, signals, nil)
	constraints.Copy(r.free(fixed))
	for j := range signals {
		if mat.Norm(constraints.ColView(j), 2) == 0 {
			constraints.Set(r.normals.RawMatrix().Rows+j, j, 1)
		}
	}
	svd := matrix.Decompose(constraints, negligible)
	if svd.Rank == signals {
		return nil
	}
	var moves, curvature, compliance mat.Dense
	moves.Mul(mat.NewDiagDense(signals, r.sizes), svd.V.Slice(0, signals, svd.Rank, signals))
	curvature.Product(moves.T(), r.weights, &moves)
	compliance.Mul(&moves, matrix.LeastNormColumns(&curvature, moves.T()))
	return &compliance
}

// cheapen moves a point to the cheapest equilibrium that has its fixed signals.
func (r restingPlane) cheapen(point []float64, fixed []bool) {
	if compliance := r.compliance(fixed); compliance != nil {
		var slope, move mat.VecDense
		slope.MulVec(r.weights, mat.NewVecDense(len(point), point))
		move.MulVec(compliance, &slope)
		floats.Sub(point, move.RawVector().Data)
	}
}

// spareMoves are those of [law.ShareOut]. They are nil if the fixed signals leave no input free.
func (r restingPlane) spareMoves(fixed []bool) []lq.Motion {
	// An input that takes less than this share of a move's cost could only be moved by absurd changes in the others.
	const leastShare = 1e-8
	compliance, n := r.compliance(fixed), r.normals.RawMatrix().Rows
	if compliance == nil {
		return nil
	}
	var moves []lq.Motion
	free := false
	for i := n; i < len(fixed); i++ {
		move := make([]float64, len(fixed))
		if own := compliance.At(i, i); own*math.Max(r.weights.At(i, i), 0) > leastShare {
			floats.ScaleTo(move, 1/own, compliance.RawRowView(i))
			free = true
		}
		moves = append(moves, lq.Motion{X: move[:n], U: move[n:]})
	}
	if !free {
		return nil
	}
	return moves
}

// keepWithin moves an equilibrium until its inputs are within their limits. It stays as it is if they cannot be.
func keepWithin(point []float64, spare []lq.Motion, limits []lq.Range) {
	const sweeps, rounding = 10_000, 1e-9
	if spare == nil {
		return
	}
	n := len(point) - len(limits)
	amounts, u := make([]float64, len(limits)), slices.Clone(point[n:])
	law.ShareOut(amounts, u, spare, limits, sweeps)
	for i, limit := range limits {
		if math.Abs(u[i]-limit.Clip(u[i])) > rounding*floats.Norm(u, math.Inf(1)) {
			return
		}
		u[i] = limit.Clip(u[i])
	}
	for i, amount := range amounts {
		floats.AddScaled(point[:n], amount, spare[i].X)
	}
	copy(point[n:], u)
}

// SpareMoves lets a time-invariant controller share a target out between spare inputs. They are nil if the plant has
// none to spare.
func (p Plant) SpareMoves(given []bool) []lq.Motion {
	if len(p.Rows) > 1 {
		return nil
	}
	rest := p.restingAt(0, given)
	return rest.spareMoves(rest.givenStates)
}
