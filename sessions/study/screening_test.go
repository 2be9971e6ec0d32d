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

const byHistory = `history = "auto"`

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
		for _, history := range []string{"0", "auto"} {
			err := assessed(t, fromRuns(t, []lq.Run{run}, "data.history="+history)).Ready()
			short, ok := errors.AsType[*lq.Shortfall](err)
			if !ok || !strings.Contains(short.Advice, "larger amplitude") {
				t.Errorf("noise %g, history %s: %v", noise, history, err)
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
	wantVerdict(t, solved(t, must(state.Apply(changes("data.outliers=drop")))(t)), study.Supported, "")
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
	for name, model := range map[string]string{"history": byHistory, "drop": byHistory + "\noutliers = \"drop\""} {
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
