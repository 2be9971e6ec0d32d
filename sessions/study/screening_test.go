package study_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/zoo"
	"lqtui/sessions/study"
)

const byHistory, byOrder = `history = "auto"`, `order = "auto"`

// fromZoo opens a careful user's problem for a log.
func fromZoo(t testing.TB, p *zoo.Plant, log zoo.Record, tuning zoo.Tuning, model string) *study.State {
	t.Helper()
	path := must(p.Problem(t.TempDir(), log, tuning, model))(t)
	return opened(t, string(must(os.ReadFile(path))(t)), "data.files="+filepath.Join(filepath.Dir(path), "log.csv"))
}

// overPID is a design's cost on the true plant, over that of the plant's PID.
func overPID(p *zoo.Plant, o *study.Outcome, tuning zoo.Tuning) float64 {
	return p.Trial(o.Controller().Reset(), tuning) / p.Trial(p.PID(tuning), tuning)
}

func wantCause(t *testing.T, o *study.Outcome, cause study.Code, words ...string) {
	t.Helper()
	said := o.Trust.Sentence()
	if o.Trust.Verdict == study.Supported || o.Trust.Cause != cause || len(found(o, cause)) != 1 ||
		slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(said, word) }) {
		t.Fatalf("want %s, once, with %q; got %s in %q", cause, words, o.Trust.Cause, o.Warnings)
	}
}

func TestLostReadingsAreNamedAndDropped(t *testing.T) {
	p := zoo.Named("maglev")
	log := p.Log(zoo.PRBS, 0)
	clean := overPID(p, solved(t, fromZoo(t, p, log, zoo.Calm, byHistory)), zoo.Calm)
	o := solved(t, fromZoo(t, p, log.WithDropouts(0), zoo.Calm, byHistory))
	wantCause(t, o, study.Outliers, "3 readings", "y1 = 0 at sample", "log.csv")
	o = remedied(t, o)
	wantVerdict(t, o, study.Supported, "")
	wantNear(t, "the cost", overPID(p, o, zoo.Calm), clean, 0.02)
	if len(found(o, study.Outliers)) != 1 {
		t.Error(o.Warnings)
	}
}

func TestEachFaultOfTheZooHasItsCause(t *testing.T) {
	thermal, servo := zoo.Named("thermal"), zoo.Named("servo")
	brisk := func(p *zoo.Plant, log zoo.Record) *study.Outcome {
		return solved(t, fromZoo(t, p, log, zoo.Brisk, byHistory))
	}
	wantCause(t, brisk(servo, servo.Log(zoo.Holding, 0)), study.OnlyFeedback, "u1", "set point")
	wantCause(t, brisk(servo, servo.Log(zoo.UnderPID, 0).WithLateInput()), study.LateInput, "up one row")
	o := brisk(thermal, thermal.Log(zoo.Steps, 0).WithClippedSensor())
	wantCause(t, o, study.ClippedSensor, "y1 is clipped at")
	if o = remedied(t, o); o.Trust.Cause == study.ClippedSensor || overPID(thermal, o, zoo.Brisk) > 1.3 {
		t.Errorf("it costs %.3g times the PID's: %s", overPID(thermal, o, zoo.Brisk), o.Trust.Sentence())
	}
}

func wantGood(t *testing.T, p *zoo.Plant, o *study.Outcome, tuning zoo.Tuning) {
	t.Helper()
	wantVerdict(t, o, study.Supported, "")
	if cost := overPID(p, o, tuning); cost > 1.05 {
		t.Errorf("%s: it costs %.3g times the PID's", p.Name, cost)
	}
}

func TestACompactModelDoesWithoutWrongReadings(t *testing.T) {
	maglev, thermal := zoo.Named("maglev"), zoo.Named("thermal")
	lost := maglev.Log(zoo.PRBS, 1).WithDropouts(1)
	wantGood(t, maglev, solved(t, fromZoo(t, maglev, lost, zoo.Calm, byOrder)), zoo.Calm)
	clipped := fromZoo(t, thermal, thermal.Log(zoo.Steps, 1).WithClippedSensor(), zoo.Brisk, byOrder)
	wantGood(t, thermal, solved(t, clipped), zoo.Brisk)
	wantCause(t, solved(t, must(clipped.Apply(changes("data.outliers=keep")))(t)), study.ClippedSensor)
}

func TestAChirpTakesACompactModel(t *testing.T) {
	servo, thermal := zoo.Named("servo"), zoo.Named("thermal")
	o := solved(t, fromZoo(t, servo, servo.Log(zoo.Chirp, 1), zoo.Calm, byHistory))
	wantCause(t, o, study.SmoothInput, `data.order = "auto"`)
	wantGood(t, servo, remedied(t, o), zoo.Calm)

	for _, history := range []string{byHistory, "history = 40"} {
		_, err := assessed(t, fromZoo(t, thermal, thermal.Log(zoo.Chirp, 1), zoo.Calm, history)).Solve(t.Context(), nil)
		if short, ok := errors.AsType[*lq.Shortfall](err); !ok || !strings.Contains(short.Advice, "data.order") {
			t.Errorf("%s: %v", history, err)
		}
	}
}

func TestASolverThatFailsOnFaultyDataBlamesThem(t *testing.T) {
	p := zoo.Named("quad-tank")
	o, err := assessed(t, fromZoo(t, p, p.Log(zoo.Holding, 1), zoo.Calm, byHistory)).Solve(t.Context(), nil)
	said := fmt.Sprint(err)
	if err == nil {
		said = o.Trouble() + o.Trust.Reason
	}
	if !strings.Contains(said, "nothing but feedback") {
		t.Error(said)
	}
}

// unitLag has a gain of 1.
func unitLag(pole, noise float64) truth {
	return truth{
		a: mat.NewDense(1, 1, []float64{pole}), b: mat.NewDense(1, 1, []float64{1 - pole}), measured: 1,
		sensor: []float64{noise}, process: []float64{0},
	}
}

var steadyHistory = []string{"period=1", "horizon=inf", "data.history=auto", "data.center=auto"}

func fromRuns(t *testing.T, runs []lq.Run, settings ...string) *study.State {
	t.Helper()
	return logged(t, runs, 1, 1, slices.Concat(steadyHistory, settings)...)
}

func TestFeedthroughIsCuredByItsAdvice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	run := unitLag(0.95, 0.005).record(random, 1500, levels(random, 1, 9))
	for k, u := range run.U {
		run.X[k] = u - run.X[k]
	}
	run.X, run.U = run.X[:1500], run.U[:1499]
	wantCause(t, solved(t, fromRuns(t, []lq.Run{run})), study.Feedthrough, "up one row")
	wantVerdict(t, solved(t, fromRuns(t, []lq.Run{{X: run.X[:1499], U: run.U[1:]}})), study.Supported, "")
}

func TestALongDeadTimeTakesACompactModel(t *testing.T) {
	plant, random := unitLag(0.99, 0.005).delayed(80), rand.New(rand.NewPCG(5, 2))
	runs := []lq.Run{plant.record(random, 4000, levels(random, 1, 60))}
	o := solved(t, fromRuns(t, runs, "cost.R=0.1", "target.x=[0.3]", "target.integral=x1"))
	wantCause(t, o, study.DeadTime, "about 80 samples")
	o = remedied(t, o)
	wantVerdict(t, o, study.Supported, "")
	run, y, pending := o.Controller().Reset(), 0.0, make([]float64, 80)
	for k := range 1500 {
		pending = append(pending, run.Step([]float64{y})[0])
		y = 0.99*y + 0.01*pending[k]
	}
	wantNear(t, "the output", y, 0.3, 0.01)

	a := assessed(t, must(o.State.Apply(changes("data.delay=10", "data.order=2")))(t))
	if said := fmt.Sprint(a.Ready(), a.Remarks()); !strings.Contains(said, `set data.delay = "auto"`) {
		t.Error(said)
	}
}

func TestAnAngleThatWrapsIsNamed(t *testing.T) {
	plant := held(mat.NewDense(2, 2, []float64{0, 1, 0, -5}), mat.NewDense(2, 1, []float64{0, 10}), 0.02, 2)
	plant.sensor = []float64{0.002, 0.02}
	for turn, angles := range map[float64]string{2 * math.Pi: `["x1"]`, 360: "{ x1 = 360 }"} {
		random := rand.New(rand.NewPCG(6, 2))
		run := plant.record(random, 2000, levels(random, 1, 40))
		for at := 0; at < len(run.X); at += 2 {
			run.X[at] = math.Remainder(run.X[at]*turn/(2*math.Pi), turn)
		}
		o := solved(t, logged(t, []lq.Run{run}, 2, 1, "horizon=inf", "data.order=2"))
		wantCause(t, o, study.WrappedAngle, "set angles = "+angles)
		o = remedied(t, o)
		wantVerdict(t, o, study.Supported, "")
		o = solved(t, must(o.State.Apply(changes(fmt.Sprintf("target.x={x1=%g}", 0.45*turn))))(t))
		if u := o.Controller().Reset().Step([]float64{-0.45 * turn, 0})[0]; u >= 0 {
			t.Errorf("a turn of %g: the input is %g, which is the long way round", turn, u)
		}
	}
}

func TestLoadStepsAreNotCalledNoise(t *testing.T) {
	random, load := rand.New(rand.NewPCG(7, 2)), 0.0
	run, test := lq.Run{X: []float64{0}}, levels(random, 1, 1)
	for k := range 300 {
		if k%70 == 69 {
			load = 3 * random.NormFloat64()
		}
		run.U = append(run.U, 0.05*test(k, nil)[0])
		run.X = append(run.X, 0.5*run.X[k]+run.U[k]+load+0.001*random.NormFloat64())
	}
	o := solved(t, fromRuns(t, []lq.Run{run}, "cost.R=1e-4", "data.history=3"))
	wantCause(t, o, study.Unexplained, "other than noise")
}

func TestTwoPlantsAreNamed(t *testing.T) {
	random, plant := rand.New(rand.NewPCG(2, 2)), unitLag(0.9, 0.01)
	var runs []lq.Run
	for _, gear := range []float64{1, 2.2, 1} {
		runs = append(runs, plant.geared(gear).record(random, 800, levels(random, 1, 9)))
	}
	wantCause(t, solved(t, fromRuns(t, runs)), study.TwoPlants, "experiment 2 and the other")
	wantVerdict(t, solved(t, fromRuns(t, []lq.Run{runs[0], runs[2]})), study.Supported, "")
}

func TestAPlantThatNeverMovesFallsShort(t *testing.T) {
	for _, noise := range []float64{0, 0.01} {
		random := rand.New(rand.NewPCG(3, 2))
		run := unitLag(0.9, noise).geared(0).record(random, 800, levels(random, 1, 9))
		for _, model := range []string{"data.history=0", "data.history=auto", "data.order=auto"} {
			err := assessed(t, fromRuns(t, []lq.Run{run}, model)).Ready()
			short, ok := errors.AsType[*lq.Shortfall](err)
			if !ok || !strings.Contains(short.Advice, "larger amplitude") {
				t.Errorf("noise %g, %s: %v", noise, model, err)
			}
		}
	}
}

func TestAFaultOutranksTheFailureThatItCauses(t *testing.T) {
	path := filepath.Join("testdata", "exactstep.csv")
	state := opened(t, "", slices.Concat(steadyHistory,
		[]string{"data.files=" + path, `states=["temp", "oxygen"]`, `inputs=["fuel", "air"]`})...)
	if _, err := assessed(t, state).Solve(t.Context(), nil); !strings.Contains(fmt.Sprint(err), "sample 503") {
		t.Fatal(err)
	}
	for _, setting := range []string{"data.outliers=drop", "data.order=auto"} {
		wantVerdict(t, solved(t, must(state.Apply(changes(setting)))(t)), study.Supported, "")
	}
}

// overdriven is the log of a lag whose actuator gives no more than ±1.
func overdriven() lq.Run {
	random := rand.New(rand.NewPCG(4, 2))
	var asked []float64
	commands := levels(random, 1, 9)
	run := unitLag(0.9, 0.005).record(random, 1000, func(k int, y []float64) []float64 {
		asked = append(asked, 3*commands(k, y)[0])
		return []float64{max(-1, min(asked[k], 1))}
	})
	return lq.Run{X: run.X, U: asked}
}

func TestCommandsPastTheLimitsAreFittedAsClipped(t *testing.T) {
	state := fromRuns(t, []lq.Run{overdriven()}, "data.history=0", "limits.u=1")
	o := solved(t, state)
	wantVerdict(t, o, study.Supported, "")
	wantNear(t, "B", o.Fit.Model[0].At(0, 1), 0.1, 0.01)
	if len(found(o, study.ClippedInput)) != 1 {
		t.Error(o.Warnings)
	}
	compact := solved(t, must(state.Apply(changes("data.order=auto")))(t))
	wantVerdict(t, compact, study.Supported, "")
	wantNear(t, "the compact model's gain", compact.CompactFit().C.At(0, 0)*compact.CompactFit().B.At(0, 0), 0.1, 0.01)
	for setting, same := range map[string]bool{"cost.R=7": true, "limits.u=2": false, "limits.u=99": false} {
		if other := must(must(state.Apply(changes(setting)))(t).Setup(nil))(t); other.SameData(o.Setup) != same {
			t.Errorf("%s: the data are the same: %v", setting, !same)
		}
	}
}

func TestADesignFromUnmendedDataStillVerifies(t *testing.T) {
	// Limits leave the gains alone, so this is the design that was stored with them before data were screened.
	stored := solved(t, fromRuns(t, []lq.Run{overdriven()}, "x0=0.01")).FullSummary()
	a := assessed(t, fromRuns(t, []lq.Run{overdriven()}, "x0=0.01", "limits.u=1"))
	if agreement, err := a.Reproduce(t.Context(), stored, nil); err != nil || !agreement.Compared {
		t.Errorf("%+v, %v", agreement, err)
	}
	wantCause(t, must(a.Restore(t.Context(), stored))(t), study.ClippedInput, "design again")

	today := must(a.Solve(t.Context(), nil))(t).FullSummary()
	_, err := a.Reproduce(t.Context(), today, nil)
	if err != nil || math.Abs(today.Digest[0]/stored.Digest[0]-1) < 0.1 {
		t.Errorf("%v, with gains of %g and %g", err, today.Digest[0], stored.Digest[0])
	}
}

// BenchmarkDirtyLogs judges the designs from every faulty log of the zoo on the true plants.
func BenchmarkDirtyLogs(b *testing.B) {
	faults := map[string]func(zoo.Record, uint64) zoo.Record{
		"dropouts": zoo.Record.WithDropouts,
		"clipped":  func(r zoo.Record, _ uint64) zoo.Record { return r.WithClippedSensor() },
		"late":     func(r zoo.Record, _ uint64) zoo.Record { return r.WithLateInput() },
	}
	for name, model := range map[string]string{"history": byHistory, "order": byOrder} {
		for fault, spoil := range faults {
			b.Run(name+"/"+fault, func(b *testing.B) {
				for b.Loop() {
					judgeDirtyLogs(b, model, spoil)
				}
			})
		}
	}
}

func judgeDirtyLogs(b *testing.B, model string, spoil func(zoo.Record, uint64) zoo.Record) {
	const good, bad = 1.5, 3 // times the PID's cost
	counts := map[string]float64{"logs": 0, "supported-good": 0, "supported-bad": 0}
	for _, p := range zoo.Plants() {
		for seed, kind := range zoo.Usual {
			log := spoil(p.Log(kind, uint64(seed)), uint64(seed))
			for _, tuning := range []zoo.Tuning{zoo.Calm, zoo.Brisk} {
				counts["logs"]++
				o, err := assessed(b, fromZoo(b, p, log, tuning, model)).Solve(b.Context(), nil)
				if err != nil || o.Trust.Verdict != study.Supported {
					continue
				}
				if cost := overPID(p, o, tuning); cost < good {
					counts["supported-good"]++
				} else if cost > bad {
					counts["supported-bad"]++
					fmt.Printf("%s, %s, tuning %d: supported, at %.3g of the PID's\n", p.Name, kind, tuning, cost)
				}
			}
		}
	}
	for name, count := range counts {
		b.ReportMetric(count, name)
	}
}
