package sdp

import (
	"math"
	"slices"
	"sync/atomic"

	"lqtui/core/internal/dense"
)

type stepLengths struct{ primal, dual float64 }

// reach is how far a direction can be followed inside the cones, with the inner products
// that give ⟨S, Z⟩ along it.
type reach struct {
	stepLengths
	dsZ, sDz, dsDz float64
}

// farStep is a distance to the boundary beyond which a full step is safe.
const farStep = 1.25

// direction completes dy to ds and dz, and finds how far they reach, up to limit.
func (s *solver) direction(limit float64) reach {
	keep := s.progress.unsaved
	s.progress.unsaved = false
	var primal, dual shortest
	primal.Store(math.Float64bits(limit))
	dual.Store(math.Float64bits(limit))
	s.eachCone(func(k *cone, sums *chunk, w *scratch) {
		r := &sums.reach
		if keep {
			k.remember()
		}
		if !s.refine { // a careful solve has found them already
			k.addScaled(w.d.CopyOf(&k.residual), s.dy, w)
			k.split(&w.d, w)
		}
		primal.lower(k.boundary(&k.ds, primal.length(), w))
		dual.lower(k.boundary(&k.dz, dual.length(), w))
		for i, v := range k.lambda {
			r.dsZ += v * k.ds.At(i, i)
			r.sDz += v * k.dz.At(i, i)
		}
		r.dsDz += dense.Dot(k.ds.Data, k.dz.Data)
	})
	total := reach{stepLengths: stepLengths{primal.length(), dual.length()}}
	for i := range s.chunks {
		r := &s.chunks[i].reach
		total.dsZ += r.dsZ
		total.sDz += r.sDz
		total.dsDz += r.dsDz
	}
	return total
}

// shortest is the least step length that any worker has found so far, as the bits of a float.
type shortest struct{ atomic.Uint64 }

func (s *shortest) length() float64 { return math.Float64frombits(s.Load()) }

// lower rounds a new record down to 16 bits. Near ties then come out alike, whichever cone
// was looked at first.
func (s *shortest) lower(length float64) {
	for bits, now := math.Float64bits(length), s.Load(); bits < now; now = s.Load() {
		if s.CompareAndSwap(now, bits&^(1<<36-1)) {
			return
		}
	}
}

// boundary is the largest length up to limit at which Λ + length·d is positive
// semidefinite. Few cones set a new record, so a Cholesky test comes before eigenvalues. In a
// large cone the test is of an estimate.
func (k *cone) boundary(d *dense.Mat, limit float64, w *scratch) float64 {
	if k.size >= lanczosSize {
		limit = min(limit, k.estimateBoundary(d, w))
	}
	if k.stepped(&w.a, limit, d).Cholesky() {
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
	if lowest := slices.Min(w.eigen.Values); lowest*limit < -1 {
		return -1 / lowest
	}
	return limit
}

// centring is Mehrotra's σ: a power of the share of ⟨S, Z⟩ that the predictor leaves. The
// power falls with the predictor's step, so that a blocked iterate is centred again.
func (s *solver) centring(r reach) float64 {
	now := s.mu * float64(s.order)
	share := (now + r.primal*r.dsZ + r.dual*r.sDz + r.primal*r.dual*r.dsDz) / now
	shorter := min(r.primal, r.dual)
	return math.Pow(min(max(share, 0), 1), max(1, 2*shorter*shorter))
}

// damp stops the step short of the boundary, the less so the longer it is. Going nearer
// than 1% leaves the iterate off centre, and the last digits then come slowly.
func damp(r reach) stepLengths {
	fraction := 0.9 + 0.09*min(r.primal, r.dual, 1)
	return stepLengths{min(1, fraction*r.primal), min(1, fraction*r.dual)}
}
