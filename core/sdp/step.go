package sdp

import (
	"math"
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
	// leastCentring is the ratio of σ to the share of ⟨S, Z⟩ that the predictor leaves, when that share is small.
	leastCentring = 0.75
	// droppedStepBits is how many of the 52 fraction bits of a step length are cleared, which leaves 12. Nearly
	// equal lengths then give the same result, in whichever order the workers find them.
	droppedStepBits = 40
	// The search for a shorter step goes back by firstStride such lengths, about 1%, and then strideGrowth times as far
	// each time. Most cones that shorten the step do so only a little.
	firstStride  = 64
	strideGrowth = 8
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

// lower takes a new minimum.
func (s *minStepLength) lower(length float64) {
	for bits, now := math.Float64bits(length), s.Load(); bits < now; now = s.Load() {
		if s.CompareAndSwap(now, bits) {
			return
		}
	}
}

// stepToBoundary is the largest length up to limit, among those that droppedStepBits leaves, at which Λ + length·d is
// positive definite. Few cones shorten the step, so one Cholesky test is mostly enough, and the others bisect.
// A large cone first lowers the limit to a Lanczos estimate. Compare SDPT3's steplength.m.
func (k *cone) stepToBoundary(d *dense.Mat, limit float64, w *scratch) float64 {
	if k.size >= lanczosSize {
		limit = min(limit, k.estimateStepToBoundary(d, w))
	}
	length := func(i uint64) float64 { return math.Float64frombits(i << droppedStepBits) }
	inside := func(i uint64) bool { return i == 0 || k.lambdaPlus(&w.a, length(i), d).Cholesky() }
	high := math.Float64bits(limit) >> droppedStepBits
	low := high
	for stride := uint64(firstStride); !inside(low); stride *= strideGrowth {
		high, low = low, low-min(low, stride)
	}
	for high-low > 1 {
		if middle := (low + high) / 2; inside(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return length(low)
}

// centring is Mehrotra's σ, which is a little less than the share of ⟨S, Z⟩ that the predictor leaves. With much less,
// the last iterates can leave the central path, and long and short steps then alternate.
func (s *solver) centring(r maxStep) float64 {
	now := s.mu * float64(s.order)
	share := (now + r.primal*r.dsZ + r.dual*r.sDz + r.primal*r.dual*r.dsDz) / now
	share = min(max(share, 0), 1)
	return share * (leastCentring + (1-leastCentring)*share)
}

// dampedStep stops short of the boundary, by a margin that shrinks as the step grows.
func dampedStep(r maxStep) stepLengths {
	fraction := minStepFraction + stepFractionRange*min(r.primal, r.dual, 1)
	return stepLengths{min(1, fraction*r.primal), min(1, fraction*r.dual)}
}
