package lq

import (
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/sdp"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// stageData is what constraint k is written in. The samples d = [X(k); U(k)] lead to next;
// a model, or whitened data, has d = I (given as nil) and next = √γ E(k).
type stageData struct {
	d, next *mat.Dense
	weight  *mat.SymDense // d'Λ(k)d
}

// buildProgram writes the paper's Problems 3 to 5. Group k is G(k), and the last group is W:
//
//	G(0) − diag(W, 0) ⪰ 0
//	diag(next, I)' G(k+1) diag(next, I) + diag(d'(Λ(k) − G(k))d, 0) ⪰ 0
//
// In the last constraint G(N) is Qf, which the caller has already added to its weight. If that
// stage has a next, it leads back to step 0 and the constraint gains next'W next, which closes the cycle.
// The objective is trace W + stageWeight·Σ trace G(k).
func buildProgram(n, m, steps int, stageWeight float64, at func(k int) stageData) *sdp.Problem {
	p := n + m
	program := &sdp.Problem{Maximize: true, Groups: make([]sdp.Group, steps+1), LMIs: make([]sdp.LMI, steps+1)}
	stage, square, wide := sdp.Trace(p, stageWeight), matrix.Identity(p, p), matrix.Identity(p, p+m)
	program.Groups[steps] = sdp.Trace(n, 1)
	program.LMIs[0] = sdp.LMI{Size: p, Congruences: []sdp.Congruence{
		{Group: 0, Weight: 1, T: square}, {Group: steps, Weight: -1, T: matrix.Identity(n, p)},
	}}
	for k := range steps {
		program.Groups[k] = stage
		data, lmi := at(k), &program.LMIs[k+1]
		samples := data.weight.SymmetricDim()
		now := data.d
		if k == steps-1 {
			if now == nil {
				now = square
			}
			*lmi = sdp.LMI{
				Size: samples, Constant: data.weight, Congruences: []sdp.Congruence{{Group: k, Weight: -1, T: now}},
			}
			if data.next != nil {
				lmi.Congruences = append(lmi.Congruences, sdp.Congruence{Group: steps, Weight: 1, T: data.next})
			}
			break
		}
		size := samples + m
		now = wide
		if data.d != nil {
			now = mat.NewDense(p, size, nil)
			now.Copy(data.d)
		}
		next := mat.NewDense(p, size, nil)
		next.Copy(data.next)
		for i := range m {
			next.Set(n+i, samples+i, 1)
		}
		constant := mat.NewSymDense(size, nil)
		constant.CopySym(data.weight)
		*lmi = sdp.LMI{Size: size, Constant: constant, Congruences: []sdp.Congruence{
			{Group: k, Weight: -1, T: now}, {Group: k + 1, Weight: 1, T: next},
		}}
	}
	return program
}

// conditionedProgram is the whitened program in the given frames, with every stage in the
// objective.
func (r *reference) conditionedProgram(f frames) *sdp.Problem {
	model, cost := r.model, r.cost
	n, m := cost.Dims()
	var (
		stageRoots, terminalRoots matrix.Rooter
		weight, e, t, next, after dense.Mat
	)
	terminalRoots.Factor(cost.Terminal)
	return buildProgram(n, m, cost.Horizon, 1, func(k int) stageData {
		stageRoots.Factor(cost.At(k))
		t.Mul(&stageRoots.Root, &f[k].from)
		weight.MulT(&t, &t)
		matrix.Scale(matrix.Load(&e, model.At(k)).Data, math.Sqrt(cost.Discount))
		t.Mul(&e, &f[k].from)
		following, ok := r.following(k)
		if !ok {
			next.Mul(&terminalRoots.Root, &t)
			weight.AddMulT(1, &next, &next)
			return stageData{weight: matrix.ToSym(&weight)}
		}
		next.Mul(matrix.Block(&after, &f[following].to, 0, 0, n, n), &t)
		return stageData{next: matrix.ToDense(&next), weight: matrix.ToSym(&weight)}
	})
}

// printedProgram is the paper's own form: raw samples, scaled by γ^(k/2) where they belong
// to one step, and only trace W in the objective. With no data it is Problem 3.
func printedProgram(model Model, data *Ensemble, cost Cost) *sdp.Problem {
	n, m := cost.Dims()
	return buildProgram(n, m, cost.Horizon, 0, func(k int) stageData {
		d, next := matrix.Identity(n+m, n+m), mat.DenseCopyOf(model.At(k))
		if data != nil {
			d, next = data.Samples(k)
			if data.Period == 0 {
				fade := math.Pow(cost.Discount, float64(k)/2)
				d.Scale(fade, d)
				next.Scale(fade, next)
			}
		}
		next.Scale(math.Sqrt(cost.Discount), next)
		weight := congruent(cost.At(k), d)
		if k == cost.Horizon-1 {
			weight.AddSym(weight, congruent(cost.Terminal, next))
			next = nil
		}
		return stageData{d, next, weight}
	})
}

// congruent is t'a t.
func congruent(a *mat.SymDense, t *mat.Dense) *mat.SymDense {
	var da, dt, product, result dense.Mat
	return matrix.ToSym(result.MulT(matrix.Load(&dt, t), product.Mul(matrix.LoadSym(&da, a), &dt)))
}

// ProgramBytes estimates the memory that solving the semidefinite program takes. Samples
// is n+m, or for the printed formulation the number of samples at each step.
func ProgramBytes(states, inputs, horizon, samples int) float64 {
	p := states + inputs
	rows, size, unknowns := float64(dense.Pad(p)), float64(dense.Pad(samples+inputs)), float64(dense.Pad(p*(p+1)/2))
	floats := 2*unknowns*unknowns + 7*size*size + 7*rows*size + 5*rows*rows + 14*unknowns
	return float64(horizon) * (8*floats + 2500)
}

// ProgramTime estimates how long the conditioned program takes on two cores. Its Newton system has a block of
// q = p(p+1)/2 unknowns for each step, which takes O(q²) to form and O(q³) to factor.
func ProgramTime(states, inputs, horizon int) time.Duration {
	const fixed, forming, factoring = 50e3, 60, 0.2 // nanoseconds
	q := float64(pairs(states + inputs))
	return time.Duration(min(float64(horizon)*(fixed+forming*q*q+factoring*q*q*q), math.MaxInt64/2))
}
