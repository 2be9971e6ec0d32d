package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/matrix"
)

// holdTolerance is how far a target may be from an equilibrium and still count as held, relative to its distance
// from the centre. It allows for the error of a fitted model.
const holdTolerance = 0.05

// Wish is a target as the user gave it, as a deviation from the centre.
type Wish struct {
	// Motion has one sample, or one for each step. Entries that are not given are ignored.
	lq.Motion
	// Given says which of the states, and then the inputs, have a target.
	Given []bool
}

// Plant is a model with typical sizes of its measured states and inputs, which make them comparable.
type Plant struct {
	*ident.Predictor
	Sizes []float64
	// Weights, if given, is the Λ of the cost. Where many equilibria hold a target, it picks the cheapest one within
	// the InputLimits, which may be nil. Without it the Sizes pick one.
	Weights     *mat.SymDense
	InputLimits []lq.Range
}

// Complete fills in a wish for the steps 0 to horizon. States that are not given are those of the plant's
// equilibrium. Inputs that are not given are those that keep the plant on the target, or else zero. It reports
// whether any inputs can do that.
func (p Plant) Complete(wish Wish, horizon int) (target lq.Motion, held bool) {
	n, m := p.States, p.Inputs
	samples := horizon + 1
	if len(wish.X) <= n && len(wish.U) <= m && len(p.Rows) == 1 {
		samples = 1
	}
	held = true
	var rest restingPlane
	var spare []lq.Motion
	for k := range samples {
		if k == 0 || len(p.Rows) > 1 {
			rest = p.restingAt(min(k, horizon-1), wish.Given)
			spare = rest.spareMoves(wish.Given)
		}
		at := wish.At(k, n, m)
		point, rests := rest.hold(slices.Concat(at.X, at.U))
		if rests && p.InputLimits != nil {
			keepWithin(point, spare, p.InputLimits)
		}
		held = held && rests
		target.X, target.U = append(target.X, point[:n]...), append(target.U, point[n:]...)
	}
	if followed, follows := p.follow(wish, target); follows {
		return followed, true
	}
	for at := range target.U {
		if !held && !wish.Given[n+at%m] {
			target.U[at] = 0
		}
	}
	return target, held
}

// restingPlane is the set of points at which a plant rests, with every signal divided by its size.
type restingPlane struct {
	// normals has orthonormal rows, so its product with a point is as long as the point is far from the plane.
	normals *mat.Dense
	sizes   []float64
	weights *mat.SymDense
	// given are the signals that have a target, and givenStates those without the inputs.
	given, givenStates []bool
}

func (p Plant) restingAt(k int, given []bool) restingPlane {
	const negligible = 1e-11
	balance := p.Balance(k)
	balance.Apply(func(i, j int, v float64) float64 { return v * p.Sizes[j] / p.Sizes[i] }, balance)
	svd := matrix.Decompose(balance, negligible)
	normals := mat.NewDense(p.States, len(p.Sizes), nil)
	for i := range svd.Rank {
		normals.SetRow(i, mat.Col(nil, i, &svd.V))
	}
	return restingPlane{normals, p.Sizes, p.Weights, given, slices.Concat(given[:p.States], make([]bool, p.Inputs))}
}

// hold completes one point, and reports whether some input holds its states. An input that was given stays, even
// if it is not that one.
func (r restingPlane) hold(wish []float64) (point []float64, rests bool) {
	if point, rests = r.nearest(wish, r.given); rests {
		return point, true
	}
	point, rests = r.nearest(wish, r.givenStates)
	for i, given := range r.given {
		if given {
			point[i] = wish[i]
		}
	}
	return point, rests
}

// nearest keeps the fixed entries of a wish, and chooses the cheapest others that come nearest to resting.
func (r restingPlane) nearest(wish []float64, fixed []bool) (point []float64, rests bool) {
	scaled, free := mat.NewVecDense(len(wish), nil), r.free(fixed)
	for j, v := range wish {
		if fixed[j] {
			scaled.SetVec(j, v/r.sizes[j])
		}
	}
	var distance mat.VecDense
	distance.MulVec(r.normals, scaled)
	reach := scaled.Norm(2)
	scaled.SubVec(scaled, matrix.LeastNorm(free, &distance))
	distance.MulVec(r.normals, scaled)
	point = floats.MulTo(make([]float64, len(wish)), scaled.RawVector().Data, r.sizes)
	r.cheapen(point, fixed)
	for j, v := range wish {
		if fixed[j] {
			point[j] = v
		}
	}
	return point, distance.Norm(2) <= holdTolerance*reach
}

// free is the normals, with zeros for the signals that may not move.
func (r restingPlane) free(fixed []bool) *mat.Dense {
	// A free signal that barely tilts the plane would have to be absurdly large.
	const leastTilt = 1e-7
	free := mat.DenseCopyOf(r.normals)
	for j := range fixed {
		if fixed[j] || mat.Norm(free.ColView(j), 2) < leastTilt {
			free.SetCol(j, make([]float64, free.RawMatrix().Rows))
		}
	}
	return free
}

// follow finds the inputs that take the plant along a moving target for every state, if there are any.
func (p Plant) follow(wish Wish, target lq.Motion) (followed lq.Motion, follows bool) {
	n, m := p.States, p.Inputs
	if len(wish.X) <= n || p.History > 0 || slices.Contains(wish.Given[:n], false) ||
		slices.Contains(wish.Given[n:], true) {
		return target, false
	}
	followed = lq.Motion{X: target.X}
	var missed, moved float64
	next, rest := make([]float64, n), make([]float64, m)
	for k := range len(target.X)/n - 1 {
		now, after := target.X[k*n:(k+1)*n], target.X[(k+1)*n:(k+2)*n]
		p.Next(k, now, rest, next)
		needed, effect := mat.NewVecDense(n, nil), mat.NewDense(n, m, nil)
		for i, size := range p.Sizes[:n] {
			needed.SetVec(i, (after[i]-next[i])/size)
			floats.ScaleTo(effect.RawRowView(i), 1/size, p.Rows.At(k).RawRowView(i)[n:])
			moved = math.Hypot(moved, (after[i]-now[i])/size)
		}
		u := matrix.LeastNorm(effect, needed)
		var left mat.VecDense
		left.MulVec(effect, u)
		left.SubVec(&left, needed)
		missed = math.Hypot(missed, left.Norm(2))
		followed.U = append(followed.U, u.RawVector().Data...)
	}
	return followed, missed <= holdTolerance*moved
}

// RestingInput is the gain from the measured states to the input that comes nearest to holding them.
func (p Plant) RestingInput() *mat.Dense {
	n, m := p.States, p.Inputs
	rest := p.restingAt(0, slices.Concat(slices.Repeat([]bool{true}, n), make([]bool, m)))
	gain := mat.NewDense(m, n, nil)
	for j := range n {
		unit := make([]float64, n+m)
		unit[j] = 1
		point, _ := rest.nearest(unit, rest.given)
		gain.SetCol(j, point[n:])
	}
	return gain
}
