package study

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/law"
	"lqtui/internal/linear"
	"lqtui/internal/verdict"
)

// proportional is the law u = gain·x, which no design made.
type proportional float64

func (p proportional) Start() law.Run             { return p }
func (p proportional) Step(x []float64) []float64 { return []float64{float64(p) * x[0]} }
func (p proportional) TakeOver(_, _ []float64)    {}
func (p proportional) SetTarget([]float64)        {}

func (p proportional) Linear() linear.System {
	system := linear.Open(1, 1)
	system.Out = []*mat.Dense{mat.NewDense(1, 1, []float64{float64(p)})}
	return system
}

// firstOrder solves x(k+1) = 0.9x + 0.5u from a noisy experiment.
func firstOrder(t *testing.T, collect string) *Outcome {
	t.Helper()
	state, err := new(State).Apply(&Edit{File: &File{
		Text: "horizon = inf\nperiod = 1\n[plant]\nA = 0.9\nB = 0.5\n[collect]\n" + collect,
	}})
	if err != nil {
		t.Fatal(err)
	}
	setup, err := state.Setup(nil)
	if err == nil {
		setup, err = setup.Collect(t.Context(), Collection{})
	}
	if err != nil {
		t.Fatal(err)
	}
	a, err := setup.Assess(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	o, err := a.Solve(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestAHandWrittenLawIsJudgedLikeAnyOther(t *testing.T) {
	o := firstOrder(t, "steps = 400\ndisturbance = 0.05")
	for gain, want := range map[proportional]Verdict{-0.7: Supported, -2.4: Doubtful, -4: Refuted, 0.15: Refuted} {
		c, err := o.rival(t.Context(), gain)
		if err != nil {
			t.Fatal(err)
		}
		c.least = o.OptimalCost()
		data, err := c.onData(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		onPlant := c.onPlant(t.Context())
		for _, e := range []verdict.Evidence{{Plant: onPlant}, {Data: data}} {
			if got := thresholds.Judge(e); got.Verdict != want && (want != Doubtful || got.Verdict != Refuted) {
				t.Errorf("a gain of %v gets %+v, want %s", gain, got, want)
			}
		}
		k := float64(gain)
		pole := math.Abs(0.9 + 0.5*k)
		if cost := (1 + k*k) / (1 - pole*pole); math.Abs(onPlant.Radius-pole) > 1e-4 ||
			pole < 0.9 && math.Abs(onPlant.Cost/cost-1) > 1e-9 {
			t.Errorf("a gain of %v gives %+v, want a radius of %v and a cost of %v", gain, onPlant, pole, cost)
		}
	}
}

// The fit's B is uncertain by about a tenth, so a gain just inside its margin is unstable on many plants like it.
func TestAGainNearItsMarginIsUnstableOnDrawnPlants(t *testing.T) {
	o := firstOrder(t, "steps = 100\ndisturbance = 0.5")
	fit := o.Fit.Model[0]
	for share, unstable := range map[float64]bool{0.4: false, 0.95: true} {
		c, err := o.rival(t.Context(), proportional(-share*(1+fit.At(0, 0))/fit.At(0, 1)))
		if err != nil {
			t.Fatal(err)
		}
		data, err := c.onData(t.Context())
		if err != nil || data.Challenge.Unstable > 0.1 != unstable {
			t.Errorf("at %v of the margin: %+v, %v", share, data.Challenge, err)
		}
	}
}
