package study

import (
	"context"
	"math"
	"slices"
	"sync"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/compact"
	"lqtui/sessions/problem"
)

// poolingOf is the problem's pooling as it applies: the printed formulation and the methods
// for comparison work on the samples themselves.
func poolingOf(p *problem.Problem) problem.Pooling {
	if p.Design.Basis() == problem.OnFit {
		return p.Design.Pooling
	}
	return problem.PoolingOff
}

// wantsPooling reports whether a fit is to be pooled. The rounding of a log's digits is not
// noise enough for auto.
func wantsPooling(p *problem.Problem, fit *lq.Fit) bool {
	noisy := fit.Data().Noise != nil || fit.Misfit > max(1e-7, 10*fit.Data().Precision)
	return poolingOf(p) == problem.PoolingOn || poolingOf(p) == problem.PoolingAuto && noisy
}

// undeclaredNoise is the noise, relative to a state's size, above which pooling is believed to have found some.
// On exact data it finds under a tenth of this.
const undeclaredNoise = 1e-4

// bestEstimate improves on the analysis's least-squares fit, if the problem allows that and the data call for it.
func (a *Analysis) bestEstimate(ctx context.Context) (*ident.Fit, error) {
	p, fit := a.Problem, a.Fit.Ident()
	if a.Noisy() {
		a.instruments = fit.Instrumented(ctx)
	}
	switch {
	case poolingOf(p) == problem.PoolingOff:
	case a.instruments != nil && a.instruments.Valid && a.instruments.Better:
		return a.instruments.Fit, nil
	case wantsPooling(p, a.Fit):
		return fit.Pooled(ctx)
	case fit.Redundancy == 0 && a.Measured() && !fit.Smooth():
		// With no sample to spare, noise shows only as roughness from step to step.
		pooled, err := fit.Pooled(ctx)
		if err != nil || showsNoise(pooled) {
			return pooled, err
		}
	}
	return fit, nil
}

// showsNoise reports whether pooling has found noise on a smooth plant. A rough plant can pass for noise in a row or
// two of its model, but gains little from pooling.
func showsNoise(pooled *ident.Fit) bool {
	const leastSpan = 3
	data := pooled.Data()
	sizes, noisy := data.EarlySizes(), 0
	for i, sigma := range pooled.Noise {
		if sigma > max(undeclaredNoise, 10*data.Precision)*sizes[i] {
			noisy++
		}
	}
	return 2*noisy >= data.States && pooled.Pooling.Span >= leastSpan
}

// Noisy reports whether the data have noise. What the fit misses of a simulation with none is
// the plant's own nonlinearity or drift.
func (a *Analysis) Noisy() bool {
	data := a.Fit.Data()
	return a.Fit.Noise != nil && (a.Measured() || data.Noise != nil || data.Disturbance != nil)
}

// fitCache holds the parts of an analysis that take further fits. Each is made when it is first asked for, and then
// serves every design from the same data.
type fitCache struct {
	choice        cached[ident.HistoryChoice]
	validation    cached[*ident.Validation]
	challenger    cached[*ident.Challenger]
	rivals        cached[[]*compact.Model]
	region        cached[*ident.Region]
	signalFigures cached[signalFigures]

	// surrogate is that of samples.
	learning  sync.Mutex
	samples   []lq.Run
	surrogate *ident.Surrogate
}

// cached holds a result once it has been made without an error, such as a cancellation.
type cached[T any] struct {
	mutex sync.Mutex
	made  bool
	value T
}

func (c *cached[T]) get(makeIt func() (T, error)) (T, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	var err error
	if !c.made {
		c.value, err = makeIt()
		c.made = err == nil
	}
	return c.value, err
}

// historyChoice does not depend on the centre, since every length is tried with a constant term.
func (t *fitCache) historyChoice(ctx context.Context, data lq.Ensemble, horizon int) (ident.HistoryChoice, error) {
	return t.choice.get(func() (ident.HistoryChoice, error) { return ident.ChooseHistory(ctx, data, horizon) })
}

// Validation is how the fit predicts held-out data, about the centre. It is nil if none can be spared. The first
// call fits again, so it belongs in the background.
func (a *Analysis) Validation(ctx context.Context) (*ident.Validation, error) {
	return a.fits.validation.get(func() (*ident.Validation, error) {
		if a.compact != nil {
			return a.compact.Validate(ctx, a.compactCenter()), ctx.Err()
		}
		return a.Fit.Ident().Validate(ctx)
	})
}

func (a *Analysis) challenger(ctx context.Context) (*ident.Challenger, error) {
	return a.fits.challenger.get(func() (*ident.Challenger, error) {
		data, horizon := *a.Fit.Data(), a.Problem.Cost.Horizon
		choice, err := a.fits.historyChoice(ctx, data, horizon)
		if err != nil {
			return nil, err
		}
		return ident.NewChallenger(ctx, data, horizon, a.Fit.History, choice), ctx.Err()
	})
}

// signalFigures describe the states and inputs in the data.
type signalFigures struct {
	means, deviations []float64
	// reach is how far each input gets from its mean.
	reach []float64
	// pace is the [ident.Ensemble.InputPace] of the slowest input.
	pace    float64
	slowest int
}

func (a *Analysis) signals() signalFigures {
	data := a.samples
	figures, _ := a.fits.signalFigures.get(func() (f signalFigures, _ error) {
		f.means, f.deviations = data.Moments()
		f.pace, f.slowest = data.InputPace()
		f.reach = make([]float64, data.Inputs)
		for _, run := range data.Runs {
			for at, u := range run.U {
				i := at % data.Inputs
				f.reach[i] = max(f.reach[i], math.Abs(u-f.means[data.States+i]))
			}
		}
		return f, nil
	})
	return figures
}

func (t *fitCache) surrogateOf(ctx context.Context, data lq.Ensemble) (*ident.Surrogate, error) {
	t.learning.Lock()
	defer t.learning.Unlock()
	if !slices.EqualFunc(t.samples, data.Runs, func(a, b lq.Run) bool { return slices.Equal(a.X, b.X) }) {
		surrogate, err := ident.FitSurrogate(ctx, data)
		if err != nil {
			return nil, err
		}
		t.samples, t.surrogate = data.Runs, surrogate
	}
	return t.surrogate, nil
}
