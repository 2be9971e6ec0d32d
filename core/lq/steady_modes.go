package lq

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Unstabilisable is the error for a plant with a mode, on or outside the unit circle, that no input
// reaches. A discount does not excuse it. It matches [ErrInvalid].
type Unstabilisable struct {
	// State is the one that takes most part in the mode, counted from 0.
	State int
	// Growth is the magnitude of Pole.
	Growth float64
	// Pole is the mode's pole for one step. With a period, it is the principal root of the pole for a period.
	Pole complex128
}

func (e *Unstabilisable) Error() string {
	return fmt.Sprintf("the plant cannot be stabilised: no input reaches a mode, mostly of state %d, whose pole has "+
		"magnitude %.6g; add an input that moves it, leave that state out, or use a finite horizon",
		e.State+1, e.Growth)
}

// Is matches [ErrInvalid].
func (e *Unstabilisable) Is(target error) bool { return target == ErrInvalid }

// onUnitCircle is how near to 1 the magnitude of a pole is taken for 1.
const onUnitCircle = 1e-9

// weightedSizes are units in which each state has its given weight as 1, and each input moves the states by up to 1.
func weightedSizes(cycle Model, weights []float64) []float64 {
	n, m := cycle.Dims()
	sizes := make([]float64, n+m)
	for i, w := range weights {
		sizes[i] = 1 / math.Sqrt(w)
	}
	for j := n; j < n+m; j++ {
		effect := 0.0
		for _, e := range cycle {
			for i := range n {
				effect = max(effect, math.Abs(e.At(i, j))/sizes[i])
			}
		}
		if effect > 0 {
			sizes[j] = 1 / effect
		}
	}
	return sizes
}

// unstabilisable looks for a mode that does not decay, outside the subspace that the inputs reach.
func unstabilisable(cycle Model, weights []float64) *Unstabilisable {
	mode := cycle.UncontrollableMode(weightedSizes(cycle, weights))
	if mode == nil || mode.Growth < 1-onUnitCircle {
		return nil
	}
	return &Unstabilisable{State: mode.State, Growth: mode.Growth, Pole: mode.Pole}
}

// unstabilisableByHautus looks for such a mode of a time-invariant plant among the left eigenvectors w of A, for
// one with w'B = 0. That is slower, but with dozens of states rounding can make the reached subspace seem whole.
func unstabilisableByHautus(cycle Model, weights []float64) *Unstabilisable {
	const unreached = 1e-9 // of w'B, for a w of unit length and scaled signals
	n, m := cycle.Dims()
	sizes := weightedSizes(cycle, weights)
	var e mat.Dense
	e.Apply(func(i, j int, v float64) float64 { return v * sizes[j] / sizes[i] }, cycle[0])
	var eigen mat.Eigen
	if len(cycle) > 1 || !matrix.Finite(e.RawMatrix().Data) || !eigen.Factorize(e.Slice(0, n, 0, n), mat.EigenLeft) {
		return nil
	}
	var vectors mat.CDense
	eigen.LeftVectorsTo(&vectors)
	var worst *Unstabilisable
	for mode, pole := range eigen.Values(nil) {
		participation, coupling := make([]float64, n), make([]complex128, m)
		for i := range n {
			participation[i] = cmplx.Abs(vectors.At(i, mode))
			for j := range m {
				coupling[j] += vectors.At(i, mode) * complex(e.At(i, n+j), 0)
			}
		}
		growth := cmplx.Abs(pole)
		if growth >= 1-onUnitCircle && cmplxs.Norm(coupling, 2) < unreached && (worst == nil || growth > worst.Growth) {
			worst = &Unstabilisable{State: matrix.Largest(participation), Growth: growth, Pole: pole}
		}
	}
	return worst
}

// decay returns a number of steps within which periodic gains halve every state of the discounted loop, in
// scaled units, and the loop's transition matrix over them. The number is infinite if the loop is not stable.
func (r *reference) decay(gains []*mat.Dense) (steps float64, transition *dense.Mat) {
	n, _ := r.cost.Dims()
	var power, e, policy, t1, t2 dense.Mat
	matrix.Load(&power, matrix.Identity(n, n))
	for k, gain := range gains {
		r.scaledModel(&e, k)
		r.scaledPolicy(&policy, gain, k)
		power.CopyOf(t2.Mul(t1.Mul(&e, &policy), &power))
	}
	for squarings := range doublings {
		if dense.Dot(power.Data, power.Data) < contracting*contracting {
			return math.Ldexp(float64(len(gains)), squarings), &power
		}
		power.CopyOf(t1.Mul(&power, &power))
	}
	return math.Inf(1), &power
}

// stableByRounding reports whether the loop's slowest motion takes millions of steps and costs nothing but
// rounding. That is a mode on the unit circle, which a weight of 1e-16 has moved inside by 1e-8. The motion is
// the transition matrix from [reference.decay], and is overwritten.
func (r *reference) stableByRounding(motion *dense.Mat) bool {
	const slow = 4e6
	if r.decaySteps < slow {
		return false
	}
	var policy, signals, weight, e, moments, t dense.Mat
	cost, terms := 0.0, 0.0
	for k, gain := range r.Gains {
		r.scaledPolicy(&policy, gain, k)
		t.TransposeOf(signals.Mul(&policy, motion))
		moments.MulT(&t, &t)
		for i, w := range divideBoth(matrix.LoadSym(&weight, r.cost.At(k)), r.scales[k]).Data {
			cost += w * moments.Data[i]
			terms += math.Abs(w * moments.Data[i])
		}
		r.scaledModel(&e, k)
		motion.Mul(&e, &signals)
	}
	return cost <= matrix.RoundingSlack*terms
}
