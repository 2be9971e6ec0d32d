package ident

import (
	"context"
	"math"
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Noise on a measured state biases least squares however many samples there are, because the one-step error
// v(k+1) − A v(k) is correlated with the regressor x(k). Instruments are signals that move with the regressors
// and not with that error. Ours are the past samples, and the part of u(k) that neither they nor x(k) explain.
// That part is free of the noise that feedback passes from x(k) to u(k), so they serve in closed loop too.
const (
	// instrumentLags is the most past samples that serve as instruments.
	instrumentLags = 10
	// samplesPerInstrument keeps the bias that many instruments bring to a few percent of that of least squares.
	samplesPerInstrument = 15
	// blocks is the number of parts that the samples are cut into. The last third is held out, and each is left
	// out in turn to find the error of the fit.
	blocks = 12
	// clearlyBetter is the ratio of held-out errors below which the instruments win.
	clearlyBetter = 0.7
	// standardErrors is how far the two fits must be apart for that to be bias.
	standardErrors = 3.5
	// foreseeable is the share of the one-step error, beyond chance, that the instruments may explain before the
	// error is taken for more than noise.
	foreseeable = 0.05
)

// Instruments is a fit by instrumental variables, with what the data say about it.
type Instruments struct {
	Fit *Fit
	// Valid says that the past does not foretell the fit's errors, as it would with a delay or a missing state.
	// Clean says that it foretells no more of them than chance would.
	Valid, Clean bool
	// Better says that it predicts held-out samples clearly better than least squares does.
	Better bool
}

// Instrumented fits a time-invariant or periodic plant by instrumental variables. It returns nil if the data
// are exact or too few, or if the fit has no period or has a history.
func (f *Fit) Instrumented(ctx context.Context) *Instruments {
	data, p := &f.data, f.data.States+f.data.Inputs
	lags := f.instrumentLags()
	if lags == 0 || f.Noise == nil || f.History > 0 || f.Shortfall() != nil || len(f.Partial()) > 0 {
		return nil
	}
	fit := *f
	fit.Model, fit.Pooling, fit.jackknife = nil, nil, make([]Model, blocks)
	var ours, plain, foretold, chance float64
	for k := range f.Steps {
		parts := data.regressions(ctx, k, lags+1, blocks)
		if ctx.Err() != nil {
			return nil
		}
		all := merged(parts).instrument(data.Period)
		e := all.solve()
		fit.Model = append(fit.Model, e)
		fit.projected = append(fit.projected,
			matrix.ToDense(matrix.Block(new(dense.Mat), &all.signals, 0, 0, p, max(p, all.instruments))))
		for left := range parts {
			others := merged(slices.Delete(slices.Clone(parts), left, left+1))
			fit.jackknife[left] = append(fit.jackknife[left], others.instrument(data.Period).solve())
		}
		training, heldOut := merged(parts[:2*blocks/3]).instrument(data.Period),
			merged(parts[2*blocks/3:]).instrument(data.Period)
		ours += heldOut.missFromPast(training.solve())
		plain += heldOut.missFromPast(training.plain())
		foretold += all.foretold(e)
		chance += float64(lags*p) / float64(f.Steps[k].Samples)
		if !matrix.Finite(e.RawMatrix().Data) {
			return nil
		}
	}
	fit.Noise = fit.sensorNoise()
	// The one-step error is a moving average, which doubles what chance explains at some frequencies.
	const chanceMargin = 3
	return &Instruments{
		Fit:    &fit,
		Valid:  foretold < chanceMargin*chance+foreseeable*float64(len(f.Steps)),
		Clean:  foretold < chanceMargin*chance,
		Better: ours < clearlyBetter*plain && fit.differsFrom(f.Model),
	}
}

// differsFrom reports whether a fit by instruments has an entry that is too far from a model's for chance.
func (f *Fit) differsFrom(model Model) bool {
	for k, e := range f.Model {
		for at, v := range e.RawMatrix().Data {
			squares := 0.0
			for _, other := range f.jackknife {
				squares += math.Pow(other[k].RawMatrix().Data[at]-v, 2)
			}
			if math.Abs(model[k].RawMatrix().Data[at]-v) > standardErrors*math.Sqrt(squares*(blocks-1)/blocks) {
				return true
			}
		}
	}
	return false
}

// instrumentLags is how many past samples the data can spare as instruments.
func (f *Fit) instrumentLags() int {
	data, p := &f.data, f.data.States+f.data.Inputs
	lags := min(instrumentLags, longestSearch/p-1)
	if data.Period == 0 || lags < 1 {
		return 0
	}
	for k := range f.Steps {
		for lags > 0 && data.countUsable(k, lags) < samplesPerInstrument*lags*p {
			lags--
		}
	}
	return lags
}

// sensorNoise estimates the noise again from the residuals of the fit's own model, unless it was declared.
func (f *Fit) sensorNoise() []float64 {
	n, p := f.data.States, f.data.States+f.data.Inputs
	if matrix.Norm(f.data.Noise) > 0 {
		return f.data.Noise
	}
	fits := make([]stepFit, len(f.Steps))
	for k, e := range f.Model {
		fits[k] = stepFit{StepRank: f.Steps[k], e: e, residual: make([]float64, n)}
		f.data.Each(k, func(_, _ int, x, u, next []float64) {
			for i, v := range next {
				miss := v - dense.Dot(e.RawRowView(i)[:n], x) - dense.Dot(e.RawRowView(i)[n:], u)
				fits[k].residual[i] += miss * miss
			}
		})
	}
	return estimateNoise(fits, n, p)
}
