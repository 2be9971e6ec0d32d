package compact_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"lqtui/core/ident"
	"lqtui/internal/compact"
)

// plant is x(k+1) = Ax + Bu(k − delay) + Ke, y = Cx + e + offset, where e is white with the given deviation.
type plant struct {
	a, b, k, c    *mat.Dense
	delays        []int
	noise, offset float64
}

func gaussian(random *rand.Rand, rows, cols int) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, a)
	return a
}

// randomPlant has a resonance, and lags that are well apart.
func randomPlant(random *rand.Rand, order, inputs, outputs int) plant {
	p := plant{
		a: mat.NewDense(order, order, nil), b: gaussian(random, order, inputs), c: gaussian(random, outputs, order),
		k: mat.NewDense(order, outputs, nil), offset: 10 * random.NormFloat64(),
	}
	for i := range order {
		p.a.Set(i, i, 0.97-0.15*float64(i)-0.04*random.Float64())
	}
	if order > 1 {
		p.a.Set(0, 0, 0.85)
		p.a.Set(0, 1, 0.3)
		p.a.Set(1, 0, -0.3)
	}
	for range inputs {
		p.delays = append(p.delays, random.IntN(6))
	}
	return p
}

// lag has a gain of 1.
func lag(pole float64, delay int, noise float64) plant {
	one := func(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }
	return plant{a: one(pole), b: one(1 - pole), k: one(0), c: one(1), delays: []int{delay}, noise: noise}
}

func (p plant) record(random *rand.Rand, steps int, input func(k int, y []float64) []float64) ident.Ensemble {
	n, m := p.b.Dims()
	outputs, _ := p.c.Dims()
	var run ident.Run
	x, delayed := mat.NewVecDense(n, nil), mat.NewVecDense(m, nil)
	for k := range steps + 1 {
		var y, free, forced, disturbed mat.VecDense
		e := gaussian(random, outputs, 1).ColView(0).(*mat.VecDense)
		e.ScaleVec(p.noise, e)
		y.MulVec(p.c, x)
		y.AddVec(&y, e)
		run.U = append(run.U, input(k, y.RawVector().Data)...)
		floats.AddConst(p.offset, y.RawVector().Data)
		run.X = append(run.X, y.RawVector().Data...)
		for j, delay := range p.delays {
			if k >= delay {
				delayed.SetVec(j, run.U[(k-delay)*m+j])
			}
		}
		free.MulVec(p.a, x)
		forced.MulVec(p.b, delayed)
		disturbed.MulVec(p.k, e)
		x.AddVec(&free, &forced)
		x.AddVec(x, &disturbed)
	}
	run.U = run.U[:steps*m]
	return ident.Ensemble{States: outputs, Inputs: m, Period: 1, Runs: []ident.Run{run}}
}

func levels(random *rand.Rand, inputs, hold int) func(int, []float64) []float64 {
	u := make([]float64, inputs)
	return func(k int, _ []float64) []float64 {
		for i := 0; i < inputs && k%hold == 0; i++ {
			u[i] = random.NormFloat64()
		}
		return u
	}
}

// stepError is the largest miss of a fit's step responses, as a share of the largest response.
func (p plant) stepError(fit *compact.Fit, steps int) float64 {
	var want, got []float64
	p.noise, p.offset = 0, 0
	for column := range p.delays {
		u := make([]float64, len(p.delays))
		u[column] = 1
		data := p.record(rand.New(rand.NewPCG(0, 0)), steps-1, func(int, []float64) []float64 { return u })
		want, got = append(want, data.Runs[0].X...), append(got, fit.StepResponse(column, steps)...)
	}
	return floats.Distance(want, got, math.Inf(1)) / floats.Norm(want, math.Inf(1))
}

func identified(t testing.TB, data ident.Ensemble) *compact.Fit {
	t.Helper()
	fit, err := compact.Identify(t.Context(), data, compact.Structure{Delays: slices.Repeat([]int{-1}, data.Inputs)})
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

func TestExactDataGiveThePlant(t *testing.T) {
	for seed := range 12 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		order, inputs, outputs := 1+seed%4, 1+seed/4%2, 1+seed/6
		p := randomPlant(random, order, inputs, outputs)
		fit := identified(t, p.record(random, 500, levels(random, inputs, 3)))
		if miss := p.stepError(fit, 60); !fit.Exact || miss > 1e-6 || fit.Order() != order ||
			!slices.Equal(fit.Delays, p.delays) {
			t.Errorf("seed %d: order %d for %d, delays %v for %v, off by %.1e", seed, fit.Order(), order, fit.Delays,
				p.delays, miss)
		}
	}
}

func TestFeedbackDoesNotBiasTheFit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	p := lag(0.95, 2, 0.05)
	p.k.Set(0, 0, 0.6) // coloured noise, which the feedback carries into the input
	setPoint := levels(random, 1, 40)
	fit := identified(t, p.record(random, 4000, func(k int, y []float64) []float64 {
		return []float64{3 * (0.3*setPoint(k, y)[0] - y[0])}
	}))
	if miss := p.stepError(fit, 100); miss > 0.06 || math.Abs(fit.Errors[0]/p.noise-1) > 0.03 {
		t.Errorf("the step response is off by %.2g, and the one-step error is %.3g", miss, fit.Errors[0])
	}
}

func TestADeadTimeOfHundredsOfSamplesIsFound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	fit := identified(t, lag(0.97, 437, 0.02).record(random, 5000, levels(random, 1, 25)))
	modes := fit.Modes()
	if fit.Delays[0] != 437 || len(modes) != 1 || math.Abs(modes[0].Lag*-math.Log(0.97)-1) > 0.02 {
		t.Errorf("delay %d, modes %+v", fit.Delays[0], modes)
	}
}

func TestMissingReadingsAreLeftOut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	p := randomPlant(random, 3, 1, 1)
	data := p.record(random, 600, levels(random, 1, 3))
	for _, k := range []int{0, 77, 200, 201, 202, 400, 401, 402, 403, 404, 405, 600} {
		data.Runs[0].X[k] = math.NaN()
	}
	if miss := p.stepError(identified(t, data), 60); !(miss < 1e-5) {
		t.Errorf("off by %.1e", miss)
	}
}

// The gain's deviation must be that of the fit's error: neither a false promise nor a useless one.
func TestDrawnPlantsSpreadAsTheErrorDoes(t *testing.T) {
	for _, outputs := range []int{1, 2} {
		var scores []float64
		for seed := range 16 {
			random := rand.New(rand.NewPCG(uint64(seed), 5))
			p := randomPlant(random, 3, 1, outputs)
			p.noise = 0.3
			fit := identified(t, p.record(random, 600, levels(random, 1, 10)))
			var settling, states, gain mat.Dense
			settling.Sub(mat.NewDiagDense(3, []float64{1, 1, 1}), p.a)
			if err := states.Solve(&settling, p.b); err != nil {
				t.Fatal(err)
			}
			gain.Mul(p.c, &states)
			scores = append(scores, (fit.Gain().At(0, 0)-gain.At(0, 0))/fit.GainDeviations().At(0, 0))
		}
		if spread := stat.StdDev(scores, nil); !(spread > 0.6 && spread < 1.7) {
			t.Errorf("%d outputs: the errors are %.2g times the deviation: %.2g", outputs, spread, scores)
		}
	}
}

func TestOnlyAnInputWithAnEffectIsFelt(t *testing.T) {
	for seed := range 8 {
		random := rand.New(rand.NewPCG(uint64(seed), 6))
		p, acts := lag(0.9, 0, 0.5), seed%2 == 0
		if p.k.Set(0, 0, 0.5); !acts {
			p.b.Set(0, 0, 0)
		}
		if identified(t, p.record(random, 1500, levels(random, 1, 10))).Felt(t.Context()) != acts {
			t.Errorf("seed %d: the input acts: %v", seed, acts)
		}
	}
}

func TestADriftIsKeptOutOfTheGain(t *testing.T) {
	for seed := range 3 {
		random := rand.New(rand.NewPCG(uint64(seed), 7))
		data, drift := lag(0.95, 0, 0.01).record(random, 2000, levels(random, 1, 20)), 0.0
		for k := range data.Runs[0].X {
			drift += 0.004 * random.NormFloat64()
			data.Runs[0].X[k] += drift
		}
		fit := identified(t, data)
		if gain := fit.Gain().At(0, 0); math.Abs(gain-1) > 0.03 || len(fit.Modes()) != 1 {
			t.Errorf("seed %d: gain %.3g, modes %+v", seed, gain, fit.Modes())
		}
	}
}

func TestOnlyThePathThatRampsHasARate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 8))
	motor := plant{
		a: mat.NewDense(2, 2, []float64{1, 0.1, 0, 0.9}), b: mat.NewDense(2, 1, []float64{0, 0.2}),
		k: mat.NewDense(2, 2, nil), c: mat.NewDense(2, 2, []float64{1, 0, 0, 1}), delays: []int{0}, noise: 0.01,
	}
	fit := identified(t, motor.record(random, 2000, levels(random, 1, 5)))
	rate, ramps := fit.Rate(fit.Modes(), 0, 0)
	_, speedRamps := fit.Rate(fit.Modes(), 1, 0)
	if gain := fit.Gain().At(1, 0); !ramps || speedRamps || math.Abs(rate-0.2) > 1e-3 || math.Abs(gain-2) > 0.01 {
		t.Errorf("the angle ramps by %.3g (%v); the speed has a gain of %.3g (%v)", rate, ramps, gain, speedRamps)
	}
}

func BenchmarkIdentify(b *testing.B) {
	for _, c := range []struct{ samples, order, signals int }{
		{5000, 4, 1}, {50_000, 4, 1}, {500_000, 4, 1}, {5000, 6, 3},
	} {
		random := rand.New(rand.NewPCG(1, 9))
		p := randomPlant(random, c.order, c.signals, c.signals)
		p.noise = 0.1
		data := p.record(random, c.samples, levels(random, c.signals, 5))
		b.Run(fmt.Sprintf("%d samples of %d by %[2]d", c.samples, c.signals), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(p.stepError(identified(b, data), 60), "step-error")
			}
		})
	}
}
