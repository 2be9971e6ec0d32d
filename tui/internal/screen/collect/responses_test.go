package collect

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"lqtui/core/ident"
	"lqtui/internal/compact"
	"lqtui/tui/internal/chart"
)

// The plant is y(k+1) = 0.9y + 0.2u(k−6), with a noisy sensor.
func TestTheBandsHoldTheTrueResponses(t *testing.T) {
	const pole, drive, delay = 0.9, 0.2, 6
	random := rand.New(rand.NewPCG(1, 2))
	var run ident.Run
	y, inputs := 0.0, make([]float64, delay)
	for k := range 1000 {
		inputs = append(inputs, random.NormFloat64())
		run.X = append(run.X, y+0.05*random.NormFloat64())
		y = pole*y + drive*inputs[k]
	}
	run.U = inputs[delay : len(inputs)-1]
	fit, err := compact.Identify(t.Context(), ident.Ensemble{States: 1, Inputs: 1, Period: 1, Runs: []ident.Run{run}},
		compact.Structure{Order: 1, Delays: []int{-1}})
	if err != nil {
		t.Fatal(err)
	}
	r := newResponses(fit, 0, 0)
	check := func(name string, s chart.Series, widest float64, truth func(i int) float64) {
		t.Helper()
		for i, v := range s.Y {
			if !(s.Low[i] <= min(v, truth(i)) && max(v, truth(i)) <= s.High[i] && s.High[i]-s.Low[i] < widest) {
				t.Fatalf("point %d of the %s is %g, from %g to %g; the truth is %g", i, name, v, s.Low[i], s.High[i],
					truth(i))
			}
		}
	}
	lag := func(i int) complex128 { return drive / (cmplx.Rect(1, r.frequencies[i]) - pole) }
	check("step", r.step, 0.1, func(k int) float64 { return 2 * (1 - math.Pow(pole, float64(max(k-delay, 0)))) })
	check("gain", r.gain, 0.5, func(i int) float64 { return 20 * math.Log10(cmplx.Abs(lag(i))) })
	check("phase", r.phase, 2, func(i int) float64 {
		return (cmplx.Phase(lag(i)) - delay*r.frequencies[i]) * 180 / math.Pi
	})
	if last := r.step.Y[len(r.step.Y)-1]; last < 1.95 || r.phase.Y[0] < -10 || r.phase.Y[len(r.phase.Y)-1] > -360 {
		t.Errorf("the step ends at %g, and the phase is %v", last, r.phase.Y)
	}
}
