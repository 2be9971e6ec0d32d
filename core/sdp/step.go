package sdp

import (
	"math"
	"slices"
	"sync/atomic"

	"lqtui/internal/dense"
)

type stepLengths struct{ primal, dual float64 }

// maxStep is how far a direction can be followed inside the cones, with the inner products
// that give ⟨S, Z⟩ along it.
type maxStep struct {
	stepLengths
	dsZ, sDz, dsDz float64
}

const (
	// A step goes between minStepFraction and minStepFraction + stepFractionRange of the way to the
	// boundary of the cones, as in SDPT3's sqlpmain.m. Going nearer than 1% leaves the iterate far from
	// the central path, which slows the last iterations.
	minStepFraction   = 0.9
	stepFractionRange = 0.09
	// stepSearchLimit is the distance at which the search for the boundary ends. It exceeds
	// 1/minStepFraction, so a boundary beyond it allows a full step.
	stepSearchLimit = 1.25
	// maxCentringExponent is the exponent of Mehrotra's σ after a full predictor step.
	maxCentringExponent = 2
	// droppedStepBits is how many of the 52 fraction bits of a step length are cleared, which leaves 16.
	droppedStepBits = 36
)

// direction completes dy to ds and dz, and finds how far they reach, up to limit.
func (s *solver) direction(limit float64) maxStep {
	saveBest := s.progress.unsaved
	s.progress.unsaved = false
	var primal, dual minStepLength
	primal.Store(math.Float64bits(limit))
	dual.Store(math.Float64bits(limit))
	s.eachCone(func(k *cone, sums *chunk, w *scratch) {
		r := &sums.maxStep
		if saveBest {
			k.saveMultiplier()
		}
		if !s.refine { // a refined solve has found them already
			k.addScaled(w.d.CopyOf(&k.residual), s.dy, w)
			k.splitDirection(&w.d, w)
		}
		primal.lower(k.stepToBoundary(&k.ds, primal.length(), w))
		dual.lower(k.stepToBoundary(&k.dz, dual.length(), w))
		for i, v := range k.lambda {
			r.dsZ += v * k.ds.At(i, i)
			r.sDz += v * k.dz.At(i, i)
		}
		r.dsDz += dense.Dot(k.ds.Data, k.dz.Data)
	})
	total := maxStep{stepLengths: stepLengths{primal.length(), dual.length()}}
	for i := range s.chunks {
		r := &s.chunks[i].maxStep
		total.dsZ += r.dsZ
		total.sDz += r.sDz
		total.dsDz += r.dsDz
	}
	return total
}

// minStepLength is the least step length that any worker has found so far, as the bits of a float.
type minStepLength struct{ atomic.Uint64 }

func (s *minStepLength) length() float64 { return math.Float64frombits(s.Load()) }

// lower takes a new minimum, rounded down. Nearly equal lengths then give the same result, in
// whichever order the workers find them.
func (s *minStepLength) lower(length float64) {
	for bits, now := math.Float64bits(length), s.Load(); bits < now; now = s.Load() {
		if s.CompareAndSwap(now, bits&^(1<<droppedStepBits-1)) {
			return
		}
	}
}

// stepToBoundary is the largest length up to limit at which Λ + length·d is positive
// semidefinite. Few cones shorten the step, so a Cholesky test at the limit comes before the
// eigenvalues. A large cone first lowers the limit to a Lanczos estimate. Compare SDPT3's steplength.m.
func (k *cone) stepToBoundary(d *dense.Mat, limit float64, w *scratch) float64 {
	if k.size >= lanczosSize {
		limit = min(limit, k.estimateStepToBoundary(d, w))
	}
	if k.lambdaPlus(&w.a, limit, d).Cholesky() {
		return limit
	}
	scale := w.b.Shape(1, k.size).Row(0)
	for i, v := range k.lambda {
		scale[i] = 1 / math.Sqrt(v)
	}
	w.a.CopyOf(d)
	for i, si := range scale {
		row := w.a.Row(i)
		for j, sj := range scale {
			row[j] *= si * sj
		}
	}
	if !w.eigen.Factor(&w.a, false) {
		return 0
	}
	lowest := slices.Min(w.eigen.Values)
	if lowest*limit < -1 {
		return -1 / lowest
	}
	return limit
}

// centring is Mehrotra's σ: a power of the fraction of ⟨S, Z⟩ that the predictor leaves. The exponent
// falls with the square of the predictor's step, so that a short step is followed by more centring.
// SDPT3's sqlpmain.m has the same rule with other constants.
func (s *solver) centring(r maxStep) float64 {
	now := s.mu * float64(s.order)
	share := (now + r.primal*r.dsZ + r.dual*r.sDz + r.primal*r.dual*r.dsDz) / now
	shorter := min(r.primal, r.dual)
	return math.Pow(min(max(share, 0), 1), max(1, maxCentringExponent*shorter*shorter))
}

// dampedStep stops short of the boundary, by a margin that shrinks as the step grows.
func dampedStep(r maxStep) stepLengths {
	fraction := minStepFraction + stepFractionRange*min(r.primal, r.dual, 1)
	return stepLengths{min(1, fraction*r.primal), min(1, fraction*r.dual)}
}
