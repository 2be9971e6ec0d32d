package study_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/sessions/study"
)

// try runs a design on a rig that some inputs have first set moving, until a state passes the bound.
func (p truth) try(random *rand.Rand, o *study.Outcome, before []float64, bound float64) *study.Trial {
	return p.tryUnder(func(int) float64 { return 0 }, random, o, before, bound)
}

// tryUnder adds a load to the input, which the trial does not record.
func (p truth) tryUnder(
	load func(k int) float64, random *rand.Rand, o *study.Outcome, before []float64, bound float64,
) *study.Trial {
	var inputs []float64
	running, warm, steps := o.Controller().Reset(), len(before), o.Loop.Steps()
	run := p.record(random, warm+steps, func(k int, y []float64) []float64 {
		if k < warm {
			return before[k : k+1]
		}
		inputs = append(inputs, running.Step(y)...)
		return []float64{inputs[k-warm] + load(k-warm)}
	})
	trial := &study.Trial{X: run.X[warm*p.measured:], U: inputs}
	if at := slices.IndexFunc(trial.X, func(x float64) bool { return math.Abs(x) > bound }); at >= 0 {
		step := at / p.measured
		return &study.Trial{
			X: trial.X[:(step+1)*p.measured], U: trial.U[:step], Ended: fmt.Sprint("diverged at step ", step),
		}
	}
	trial.Cost, trial.Predicted = new(1.0), new(1.0) // only the samples are judged
	return trial
}

// geared is the plant with its input's effect multiplied.
func (p truth) geared(factor float64) truth {
	p.b = mat.DenseCopyOf(p.b)
	p.b.Scale(factor, p.b)
	return p
}

// after is the outcome once its state has some trials.
func after(t testing.TB, o *study.Outcome, trials ...*study.Trial) (*study.Outcome, *study.State) {
	t.Helper()
	state := o.State
	for _, trial := range trials {
		state = must(state.Apply(&study.Edit{Trial: trial}))(t)
	}
	return o.WithTrials(t.Context(), state), state
}

// trySeededRigs tries each supported design on its own plant, and on plants changed so that the loop is unstable.
func trySeededRigs(t testing.TB, seeds uint64) (sound, unsound map[study.Verdict]int) {
	sound, unsound = map[study.Verdict]int{}, map[study.Verdict]int{}
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 19))
		plant, run, r := drawTruth(random, plantKind(seed)%plantKinds)
		peak := max(slices.Max(run.X), -slices.Min(run.X))
		settings := []string{
			"period=1", "horizon=100", fmt.Sprint("cost.R=", r), "design.method=data-riccati", "data.history=auto",
		}
		bound := 1e50
		if seed%2 == 0 {
			bound = 5 * peak
			settings = append(settings, fmt.Sprint("collect.bound=", bound))
		} else if seed%4 == 1 {
			settings = append(settings, "horizon=inf", fmt.Sprint("limits.u=", 2*slices.Max(run.U)))
		}
		o := solved(t, logged(t, []lq.Run{run}, plant.measured, 1, settings...))
		if o.Trust.Verdict != study.Supported {
			continue
		}
		for _, warm := range []int{0, 60, 200} { // it starts on its target, or wherever the experiment left it
			for _, rig := range []truth{plant, plant.geared(-2), plant.geared(10), plant.delayed(5)} {
				judged, _ := after(t, o, rig.try(random, o, run.U[:warm], bound))
				radius, verdict := rig.closed(o.Design.Gains[0]).radius(), judged.Trust.Verdict
				if rig.b == plant.b {
					sound[verdict]++
				} else if math.Pow(radius, float64(o.Loop.Steps())) > 100 {
					unsound[verdict]++
				}
			}
		}
	}
	return sound, unsound
}

func TestTrialsOnSeededRigs(t *testing.T) {
	sound, unsound := trySeededRigs(t, 12)
	if len(sound) != 1 || sound[study.Supported] < 24 || unsound[study.Supported] > 0 ||
		unsound[study.Refuted] < max(30, 10*unsound[study.Doubtful]) {
		t.Errorf("sound: %v; unsound: %v", sound, unsound)
	}
}

// BenchmarkTrialsOnSeededRigs gives the figures of docs/rig.md.
func BenchmarkTrialsOnSeededRigs(b *testing.B) {
	for b.Loop() {
		sound, unsound := trySeededRigs(b, 300)
		b.Logf("sound: %v; unsound: %v", sound, unsound)
	}
}

// noisyLag is x⁺ = 0.8x + u with a disturbance, and a design from its log.
func noisyLag(t *testing.T, random *rand.Rand, settings ...string) (truth, *study.Outcome) {
	plant := truth{
		a: mat.NewDense(1, 1, []float64{0.8}), b: mat.NewDense(1, 1, []float64{1}), measured: 1,
		sensor: []float64{0}, process: []float64{0.01},
	}
	run := plant.record(random, 400, levels(random, 1, 1))
	return plant, solved(t, logged(t, []lq.Run{run}, 1, 1, append([]string{"period=1", "horizon=40"}, settings...)...))
}

func TestEachRuleOfATrial(t *testing.T) {
	const none = 1e50
	fromModel := []string{"plant.A=0.8", "plant.B=1", "design.method=riccati"}
	for name, c := range map[string]struct {
		settings          []string
		gear, kick, bound float64
		verdict           study.Verdict
		cause             study.Code
	}{
		"as predicted":               {nil, 1, 1, none, study.Supported, ""},
		"noise alone":                {nil, 1, 0, none, study.Supported, ""},
		"a wrong sign, but stable":   {nil, -0.2, 1, none, study.Doubtful, study.ExcessCost},
		"worse than no control":      {nil, -0.35, 20, none, study.Refuted, study.ExcessCost},
		"growing from the noise":     {nil, -0.8, 0, none, study.Refuted, study.ExcessCost},
		"ringing between limits":     {[]string{"limits.u=1"}, 6, 1, none, study.Refuted, study.ExcessCost},
		"just past its bound":        {[]string{"collect.bound=0.2"}, -2, 0.1, 0.2, study.Refuted, study.Diverged},
		"a start past its bound":     {[]string{"collect.bound=0.5"}, 1, 1, 0.5, study.Doubtful, study.BeyondLimit},
		"unknown noise":              {fromModel, 1, 0, none, study.Supported, ""},
		"unknown noise, ringing":     {append(fromModel, "limits.u=1"), 6, 1, none, study.Refuted, study.ExcessCost},
		"a wrong plant is outranked": {[]string{"plant.A=0.8", "plant.B=-0.5"}, 1, 1, none, study.Supported, ""},
		"but not by noise alone": {
			[]string{"plant.A=0.8", "plant.B=-0.5"}, 1, 0, none, study.Refuted, study.Noise,
		},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(5) {
				random := rand.New(rand.NewPCG(seed, 20))
				plant, o := noisyLag(t, random, c.settings...)
				judged, _ := after(t, o, plant.geared(c.gear).try(random, o, []float64{c.kick / c.gear}, c.bound))
				wantVerdict(t, judged, c.verdict, c.cause)
				warned := slices.ContainsFunc(judged.Warnings, func(w string) bool {
					return strings.HasPrefix(w, "the design is")
				})
				if warned != (c.verdict != study.Supported) {
					t.Errorf("the warnings are %q", judged.Warnings)
				}
			}
		})
	}
}

func TestALoadDoesNotRefuteASoundLoop(t *testing.T) {
	for name, load := range map[string]func(k int) float64{
		"constant": func(int) float64 { return 0.25 },
		"drifting": func(k int) float64 { return 0.01 * float64(k) },
		"late":     func(k int) float64 { return 0.4 * float64(min(1, k/29)) },
	} {
		for seed := range uint64(5) {
			random := rand.New(rand.NewPCG(seed, 23))
			plant, o := noisyLag(t, random, "x0=0")
			judged, _ := after(t, o, plant.tryUnder(load, random, o, nil, 1e50))
			if judged.Trust.Verdict != study.Doubtful {
				t.Errorf("a %s load: %s", name, judged.Trust.Sentence())
			}
		}
	}
}

// An unstable plant costs any amount with no control, so that comparison shows nothing.
func TestTrialsOfAnUnstablePlant(t *testing.T) {
	const none = 1e50
	plant := truth{
		a: mat.NewDense(1, 1, []float64{1.2}), b: mat.NewDense(1, 1, []float64{1}), measured: 1,
		sensor: []float64{0}, process: []float64{1e-6},
	}
	random := rand.New(rand.NewPCG(1, 24))
	run := plant.record(random, 400, func(_ int, y []float64) []float64 {
		return []float64{random.NormFloat64() - y[0]}
	})
	o := solved(t, logged(t, []lq.Run{run}, 1, 1, "period=1", "horizon=40", "limits.u=1"))
	lateDrift := func(k int) float64 { return 1e-4 * float64(max(0, k-25)) }
	for _, c := range []struct {
		name    string
		trial   *study.Trial
		verdict study.Verdict
	}{
		{"ringing between the limits", plant.geared(6).try(random, o, []float64{0.2}, none), study.Refuted},
		{"growing, though still tiny", plant.geared(0.1).try(random, o, []float64{1e-3}, none), study.Refuted},
		{"growing only at the end", plant.tryUnder(lateDrift, random, o, nil, none), study.Doubtful},
	} {
		if judged, _ := after(t, o, c.trial); judged.Trust.Verdict != c.verdict {
			t.Errorf("%s: %s", c.name, judged.Trust.Sentence())
		}
	}
}

func TestAGoodTrialDoesNotClearASlowInstability(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 21))
	// The plant has a second state, which the trial barely stirs.
	plant, o := noisyLag(t, random, `states=["x1", "slow"]`, "plant.hidden=slow", "plant.A=[0.8 0; 1e-3 1.01]",
		"plant.B=[1; 0]")
	judged, _ := after(t, o, plant.try(random, o, []float64{1}, 1e50))
	if judged.Trust.Verdict != study.Refuted || judged.Trial == nil {
		t.Error(judged.Trust.Sentence())
	}
}

func TestAFailedTrialFollowsItsController(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 22))
	plant, o := noisyLag(t, random, "collect.bound=50")
	failed, passed := plant.geared(-2).try(random, o, []float64{1}, 50), plant.try(random, o, []float64{1}, 50)
	stopped := &study.Trial{X: passed.X[:2], U: passed.U[:1], Ended: "was stopped at step 1"}
	judged, state := after(t, o, failed, stopped)
	wantVerdict(t, judged, study.Refuted, study.Diverged)
	wantVerdict(t, o, study.Supported, "")
	wantVerdict(t, judged.WithTrials(t.Context(), o.State), study.Supported, "")
	mended, _ := after(t, o, failed, passed)
	wantVerdict(t, mended, study.Supported, "")

	for setting, want := range map[string]study.Verdict{
		"name=Renamed": study.Refuted, "x0=3": study.Refuted, "design.method=data-riccati": study.Refuted,
		"cost.R=1.1": study.Doubtful,
	} {
		_, state := after(t, o, failed)
		if got := solved(t, must(state.Apply(changes(setting)))(t)); got.Trust.Verdict != want ||
			(got.Trial != nil) != (want == study.Refuted) {
			t.Errorf("with %s: %s", setting, got.Trust.Sentence())
		}
	}
	more := plant.record(random, 400, levels(random, 1, 1))
	state = must(state.Apply(&study.Edit{Samples: []study.Samples{
		{Number: 2, Begin: &study.Origin{Source: study.FromLog, States: 1, Inputs: 1}, X: more.X, U: more.U},
	}}))(t)
	wantVerdict(t, solved(t, state), study.Supported, "")
}
