package ident

import (
	"context"
	"math"
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/gmm"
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
	// maxErrorRatio is the ratio of held-out errors below which the instruments win.
	maxErrorRatio = 0.7
	// biasStandardErrors is how far the two fits must be apart for that to be bias.
	biasStandardErrors = 3.5
	// explainedTolerance is the share of the one-step error, beyond chance, that the instruments may explain before the
	// error is taken for more than noise.
	explainedTolerance = 0.05
)

// Instruments is a fit by instrumental variables, with what the data say about it.
type Instruments struct {
	Fit *Fit
	// Valid says that the past does not predict the fit's errors, as it would with a delay or a missing state.
	// Clean says that it predicts no more of them than chance would.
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
	var instrumentedError, ordinaryError, explained, chance float64
	for k := range f.Steps {
		parts := data.regressions(ctx, k, lags+1, blocks)
		if ctx.Err() != nil {
			return nil
		}
		all := merged(parts).moments(data.Period)
		e := all.Solve()
		fit.Model = append(fit.Model, e)
		fit.projected = append(fit.projected,
			matrix.ToDense(matrix.Block(new(dense.Mat), &all.Signals, 0, 0, p, max(p, all.Instruments))))
		for left := range parts {
			others := merged(slices.Delete(slices.Clone(parts), left, left+1))
			fit.jackknife[left] = append(fit.jackknife[left], others.moments(data.Period).Solve())
		}
		training, heldOut := merged(parts[:2*blocks/3]).moments(data.Period),
			merged(parts[2*blocks/3:]).moments(data.Period)
		instrumentedError += heldOut.PredictionError(training.Solve())
		ordinaryError += heldOut.PredictionError(training.Ordinary())
		explained += all.ExplainedShare(e)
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
		Valid:  explained < chanceMargin*chance+explainedTolerance*float64(len(f.Steps)),
		Clean:  explained < chanceMargin*chance,
		Better: instrumentedError < maxErrorRatio*ordinaryError && fit.differsFrom(f.Model),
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
			if math.Abs(model[k].RawMatrix().Data[at]-v) > biasStandardErrors*math.Sqrt(squares*(blocks-1)/blocks) {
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

// moments orders the regressors as the past, x(k), u(k), so that the coordinates that x(k) adds to the past
// can be set apart. The oldest lag serves only to give the instruments a step earlier.
func (r *regression) moments(period int) *gmm.Moments {
	n, m, p := r.States, r.Inputs, r.States+r.Inputs
	var order []int
	sieve := r.sieve()
	for row := r.regressors(0); row < r.regressors(r.History-1); row++ {
		if sieve.take(row, exactMisfit) {
			order = append(order, row)
		}
	}
	past := len(order)
	for i := range p {
		order = append(order, 1+(i+m)%p)
	}
	factor := r.reduced(order)
	s := &gmm.Moments{
		Signals: dense.New(p+n, past+p+n), States: n, Regressors: p, Instruments: past + m, Rounding: exactMisfit,
	}
	for i := range p + n {
		row := factor.Row(past + i)
		copy(s.Signals.Row(i), slices.Concat(row[:past], row[past+n:past+p], row[past:past+n], row[past+p:past+p+n]))
	}
	if period != 1 {
		return s
	}
	var now, before [][]float64
	for _, row := range order {
		now, before = append(now, slices.Clone(r.factor.Row(row))), append(before, slices.Clone(r.factor.Row(row+p)))
	}
	for i := range n {
		now, before = append(now, r.factor.Row(r.factor.Rows-n+i)), append(before, r.factor.Row(1+m+i))
	}
	s.LaggedSignals = products(now[past:], before[past:])
	for _, rows := range [][][]float64{now, before} {
		for i := range order { // forward substitution gives the orthonormal coordinates
			for j, v := range factor.Row(i)[:i] {
				dense.Axpy(-v, rows[j], rows[i])
			}
			matrix.Scale(rows[i], 1/factor.At(i, i))
		}
	}
	instruments := func(rows [][]float64) [][]float64 { return slices.Concat(rows[:past], rows[past+n:past+p]) }
	s.LaggedInstruments = products(instruments(now), instruments(before))
	return s
}

func products(a, b [][]float64) *dense.Mat {
	product := dense.New(len(a), len(b))
	for i := range a {
		for j := range b {
			product.Set(i, j, dense.Dot(a[i], b[j]))
		}
	}
	return &product
}
