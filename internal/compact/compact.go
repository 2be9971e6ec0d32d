// Package compact fits a small state-space model with its Kalman gain, to data in open or closed loop:
//
//	x(k+1) = Ax + Bu(k − delay) + c + Ke,    y = Cx + e
//
// A subspace method gives a first model of each order, and minimising the one-step errors e refines it. The Bayesian
// information criterion chooses the order and the delays.
package compact

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Limits on a model.
const (
	MaxOrder   = 24
	MaxDelay   = 1000
	MaxSignals = 16
)

// Structure says what is known of a model beforehand.
type Structure struct {
	// Order is 0 if it is to be found.
	Order int
	// Disturbances is the number of the data's first inputs that are measured disturbances.
	Disturbances int
	// Delays has an entry for each of the data's inputs, which is negative if it is to be found.
	Delays []int
}

// Samples is the fewest from which a model can be fitted.
func (s Structure) Samples(outputs int) int {
	const samplesEach = 10
	return max(0, slices.Max(s.Delays)) + samplesEach*(max(s.Order, 1)*(2*outputs+len(s.Delays))/outputs+1)
}

// Fit is what the data say.
type Fit struct {
	*Model
	// Candidates has the best model that was found of each order.
	Candidates []Candidate
	// Errors is the standard deviation of each output's one-step error. Exact says that it is only rounding.
	Errors []float64
	Exact  bool
	// Means and Sizes are the mean and the standard deviation of each signal in [y; d; u]. Samples counts them.
	Means, Sizes []float64
	Samples      int

	data *data
	// best is the predictor in use. Of those found for each order, likeliest has the least criterion.
	best, likeliest *scored
	found           []*scored
	// factor is that of J'J, and drift the mode that the inputs were found not to drive. Either may be nil.
	factor *dense.Mat
	drift  *mode
	drawn  func() []*Model
}

// Candidate is how well one order predicts.
type Candidate struct {
	Order  int
	Delays []int
	// Error is the one-step error, over that of the model in use. Excess is how far its criterion is above the least.
	Error, Excess float64
}

// ErrNoModel is the error for data on which every predictor fails.
var ErrNoModel = errors.New("no model of that structure predicts these data")

// Identify fits a model. A measured value may be NaN, if it is missing.
func Identify(ctx context.Context, e ident.Ensemble, known Structure) (*Fit, error) {
	// The structure is searched for on at most so many samples.
	const searched = 20_000
	all := standardised(e)
	if all.samples(0) == 0 {
		return nil, ErrNoModel
	}
	s := newSearch(ctx, all.liveliest(searched), known)
	found, least := s.orders(ctx, known.Order)
	chosen := least
	if known.Order > 0 {
		chosen = known.Order - 1
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if math.IsInf(found[chosen].loss, 1) {
		return nil, ErrNoModel
	}
	f := &Fit{
		Means: all.means, Sizes: all.sizes, Samples: all.samples(0), data: all, found: found, likeliest: found[least],
	}
	f.best = all.polished(ctx, found[chosen])
	if math.IsInf(f.best.loss, 1) {
		return nil, ErrNoModel
	}
	f.best, f.factor, f.drift = all.withDriftFreed(f.best)
	f.drawn = sync.OnceValue(f.draw)
	for _, c := range found {
		if !math.IsInf(c.loss, 1) {
			f.Candidates = append(f.Candidates, Candidate{
				Order: c.order(), Delays: c.delays, Error: c.size() / found[chosen].size(),
				Excess: s.lead(found[least], c),
			})
		}
	}
	f.Exact = f.best.size() < max(2*all.floor, 1e-5)
	for o := range all.outputs {
		f.Errors = append(f.Errors, math.Sqrt(f.best.noise.At(o, o))*all.sizes[o])
	}
	f.Model = f.wary(ctx, all.inUnits(f.best.predictor, &f.best.noise, known.Disturbances))
	return f, ctx.Err()
}

// polished refines a predictor on these data, which need not be those that it was scored on.
func (d *data) polished(ctx context.Context, s *scored) *scored {
	return d.refine(ctx, d.score(s.predictor, s.skip(), &s.whitener), fullIterations, math.Inf(1))
}

// size is the geometric mean of the one-step errors.
func (s *scored) size() float64 {
	logs := 0.0
	for o := range s.whitener.Rows {
		logs -= math.Log(s.whitener.At(o, o))
	}
	return math.Exp(logs / float64(s.whitener.Rows))
}

// Upset is the default size of what a step adds to each input unmeasured, as a share of the input's size in the data.
// Over such a log, a random walk of this step goes a quarter of that size.
func (f *Fit) Upset() float64 {
	const share, fewest, most = 0.25, 500, 20_000
	return share / math.Sqrt(float64(min(max(f.Samples, fewest), most)))
}

// wary gives a model's observer a little noise at the inputs to look out for. Data with no disturbance would have it
// ignore its sensors. Exact data say nothing of the sensors either, so those get a noise too.
func (f *Fit) wary(ctx context.Context, fitted *Model) *Model {
	const sensorNoise = 1e-3
	m, inputs := *fitted, fitted.Inputs()
	if f.Exact {
		m.K, m.Noise = mat.NewDense(m.Order(), m.Outputs(), nil), mat.NewSymDense(m.Outputs(), nil)
		for o, size := range f.Sizes[:m.Outputs()] {
			m.Noise.SetSym(o, o, sensorNoise*size*sensorNoise*size)
		}
	}
	var through mat.Dense
	through.Mul(m.InputColumns(), mat.NewDiagDense(inputs, f.Sizes[len(f.Sizes)-inputs:]))
	through.Scale(f.Upset(), &through)
	if disturbed, err := m.Disturbed(ctx, &through); err == nil {
		return disturbed
	}
	return fitted
}

// Equilibrium finds the point of rest [y; d; u] that is nearest to a given one, as [ident.Challenger.Equilibrium] does.
func (f *Fit) Equilibrium(near []float64, firstFree int) ident.Equilibrium {
	d := f.data
	p, signals := d.outputs, d.outputs+d.inputs
	// At rest, the standardised y is C(I − F)⁻¹[K B c][y; u; 1].
	forgetting, standard := matrix.Identity(f.Order(), f.Order()), &mat.Dense{}
	forgetting.Sub(forgetting, matrix.ToDense(f.best.closed()))
	standard.Mul(matrix.ToDense(&f.best.c), matrix.LeastNormColumns(forgetting, matrix.ToDense(&f.best.drive)))
	rows, offsets := mat.NewDense(p, signals, nil), make([]float64, p)
	for i := range p {
		offsets[i] = d.means[i] + d.sizes[i]*standard.At(i, signals)
		for j := range signals {
			rows.Set(i, j, standard.At(i, j)*d.sizes[i]/d.sizes[j])
			offsets[i] -= rows.At(i, j) * d.means[j]
		}
	}
	resting := ident.Challenger{Deviations: d.sizes, Predictor: &ident.Predictor{
		Layout: ident.Layout{States: p, Inputs: d.inputs}, Rows: ident.Model{rows}, Offsets: [][]float64{offsets},
	}}
	return resting.Equilibrium(near, firstFree)
}
