package screening

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/verdict"
	"lqtui/internal/zoo"
)

func screen(t testing.TB, data ident.Ensemble, known Known) Report {
	t.Helper()
	r, err := Screen(t.Context(), data, known)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// finds reports whether the first fault that would be held against a design is of a kind. The kinds that only explain
// a verdict count if they are looked for.
func finds(r Report, kind Kind) bool {
	for _, f := range r.Faults {
		slight := f.Kind == Outliers && f.Size <= verdict.Standard.OutlierError
		if f.Kind == kind || f.Kind < SmoothInput && !slight {
			return f.Kind == kind
		}
	}
	return kind == sound
}

func TestEachKindOfLog(t *testing.T) {
	for _, e := range examples {
		for seed := range uint64(6) {
			if r := screen(t, e.make(seeded(seed)), Known{}); !finds(r, e.fault) {
				t.Errorf("%s, seed %d: %+v", e.name, seed, r.Faults)
			}
		}
	}
}

// zooFault is the one that a log of the zoo has as it is made.
func zooFault(p *zoo.Plant, kind zoo.Kind, r Report) Kind {
	if _, spiked := r.Find(Outliers); p.Spikes > 0 && (spiked || kind != zoo.Holding) {
		return Outliers
	} else if kind == zoo.Holding {
		return OnlyFeedback
	}
	return sound
}

var zooKinds = append(slices.Clone(zoo.Usual), zoo.Sweeps, zoo.Holding)

func TestTheZooHasOnlyItsOwnFaults(t *testing.T) {
	for _, p := range zoo.Plants() {
		for _, kind := range zooKinds {
			r := screen(t, p.Log(kind, 0).Ensemble(), Known{})
			_, smooth := r.Find(SmoothInput)
			if !finds(r, zooFault(p, kind, r)) || smooth != (kind == zoo.Chirp || kind == zoo.Sines) {
				t.Errorf("%s, %s: %+v", p.Name, kind, r.Faults)
			}
		}
	}
}

func TestAClippedSensorIsFoundInEveryLogOfTheZoo(t *testing.T) {
	for _, p := range zoo.Plants() {
		for _, kind := range zoo.Usual {
			if _, found := screen(t, p.Log(kind, 3).WithClippedSensor().Ensemble(), Known{}).Find(Clipped); !found {
				t.Error(p.Name, kind)
			}
		}
	}
}

func TestFrictionDoesNotMakeTwoPlantsOfTheServo(t *testing.T) {
	p := zoo.Named("servo")
	data := joined(p.Log(zoo.UnderPID, 0).Ensemble(), p.Log(zoo.PRBS, 10).Ensemble())
	if r := screen(t, data, Known{}); r.Faults != nil {
		t.Errorf("%+v", r.Faults)
	}
}

func TestOutliersAreReplacedByWhatThePlantDid(t *testing.T) {
	p := zoo.Named("spiky")
	log := p.Log(zoo.PRBS, 0).WithDropouts(0)
	data := log.Ensemble()
	r := screen(t, data, Known{})
	bridged, _ := r.Bridged(data)
	blanked, spikes := r.Blanked(data), 0
	for k, y := range log.Y {
		off, missing := math.Abs(y[0]-log.True[k][0])/p.Noise[0], math.IsNaN(blanked.Runs[0].X[k])
		if off > 12 && !missing || off < 4 && missing || math.Abs(bridged.Runs[0].X[k]-log.True[k][0]) > 12*p.Noise[0] {
			t.Errorf("sample %d is off by %.3g deviations, and is now %g", k, off, blanked.Runs[0].X[k])
		}
		if missing {
			spikes++
		}
	}
	if f, _ := r.Find(Outliers); f.Count != spikes || spikes < 10 || f.Value != 0 || log.Y[f.At.Sample][0] != 0 {
		t.Errorf("%d are missing, and the fault is %+v", spikes, f)
	}
	if !slices.Equal(data.Runs[0].X, log.Ensemble().Runs[0].X) {
		t.Error("the data were changed")
	}
}

func TestAnOutlierIsJudgedBesideItsNeighbours(t *testing.T) {
	alarms := 0
	for seed := range uint64(20) {
		b := seeded(seed)
		data := joined(record(4000, lags(9), b.test(), b.noise(0.002)), record(800, lags(9), b.test(), b.noise(0.007)))
		f, _ := screen(t, data, Known{}).Find(Outliers)
		alarms += f.Count
	}
	if alarms > 1 {
		t.Errorf("%d outliers in logs that are only noisier than others", alarms)
	}
	b := seeded(9)
	burst := b.prbs(5, 0.5, 1).then(func(k int, u float64) float64 { return u * float64(k/3400) })
	data := record(4000, lags(9), burst, func(_ int, y float64) float64 { return y * (1 + 0.02*b.NormFloat64()) })
	data.Runs[0].X[3700] += 0.2
	if f, _ := screen(t, data, Known{}).Find(Outliers); f.Count != 1 || f.At.Sample != 3700 {
		t.Errorf("after a long rest: %+v", f)
	}
}

func TestExactDataAreCutAtAnOutlier(t *testing.T) {
	data := record(600, lags(9, 3), seeded(1).test(), sensor(same))
	data.Runs[0].X[200] += 0.5
	bridged, sources := screen(t, data, Known{}).Bridged(data)
	if len(bridged.Runs) != 2 || len(bridged.Runs[0].X) != 200 || len(bridged.Runs[1].X) != 399 ||
		bridged.Runs[1].U[0] != data.Runs[0].U[201] || !slices.Equal(sources, []int{0, 0}) {
		t.Errorf("%d runs, from %v", len(bridged.Runs), sources)
	}
}

func TestClippedReadingsAreCutOut(t *testing.T) {
	data := zoo.Named("thermal").Log(zoo.Steps, 0).WithClippedSensor().Ensemble()
	r, top := screen(t, data, Known{}), slices.Max(data.Runs[0].X)
	bridged, _ := r.Bridged(data)
	kept := 0
	for _, run := range bridged.Runs {
		if kept += len(run.X); slices.Contains(run.X, top) || len(run.U) != len(run.X)-1 {
			t.Error("a run has a clipped reading, or is not whole")
		}
	}
	if f, _ := r.Find(Clipped); math.Abs(f.Value-top) > 1e-9 || f.Size < 0.25 || kept < 1400 {
		t.Errorf("%d samples are kept, and the fault is %+v", kept, f)
	}
}

func TestCommandsAreClippedUnlessThePlantFollowedThem(t *testing.T) {
	limits := Known{Limits: []lq.Range{{Low: 0, High: 12}}}
	for _, period := range []int{1, 2} {
		for _, actuator := range []float64{0, 100} { // by how much it can pass the limits
			b := seeded(3)
			data := record(1000, lags(10).fed(within(-actuator, 12+actuator)), b.levels(7, -3, 21), b.noise(0.05))
			data.Period = period
			r := screen(t, data, limits)
			clipped := slices.Max(r.Limited(data).Runs[0].U) == 12
			if clipped != (actuator == 0) || finds(r, BeyondLimits) != clipped {
				t.Errorf("period %d, %g to spare: %+v", period, actuator, r.Faults)
			}
		}
	}
	b := seeded(4)
	twoLevels := record(1000, lags(10).fed(within(0, 12)), b.prbs(7, -3, 21), b.noise(0.05))
	if f, _ := screen(t, twoLevels, limits).Find(BeyondLimits); f.Value != 21 || f.Count != 999 {
		t.Errorf("two levels: %+v", f)
	}
}

func TestTheDeadTimeIsMeasured(t *testing.T) {
	b := seeded(5)
	data := record(6000, lags(100).fed(delay(80)), b.prbs(60, -1, 1), b.noise(0.005))
	if f, _ := screen(t, data, Known{}).Find(DeadTime); f.Count < 78 || f.Count > 82 {
		t.Errorf("%+v", f)
	}
}

func TestAnEventAtOneStepOfEveryRunIsThePlantsOwn(t *testing.T) {
	b := seeded(6)
	var data ident.Ensemble
	for range 8 {
		blip := func(k int, y float64) float64 { return y + float64(k%51/50) }
		data = joined(record(80, lags(6), b.test(), b.noise(0.01).then(blip)), data)
	}
	data.Period, data.Runs[3].X[30] = 0, 9
	if f, _ := screen(t, data, Known{}).Find(Outliers); f.Count != 1 || f.At != (Place{3, 30}) {
		t.Errorf("%+v", f)
	}
}

func TestADisturbanceHelpsToPredictAndIsNotTested(t *testing.T) {
	b, run := seeded(7), ident.Run{}
	plant, control, y := lags(0.3), pi(0.2, 0.1, 1, b.levels(100, -1, 1)), 0.0
	for k := range 2000 {
		pulse := 5 * float64(k%97/96)
		run.X = append(run.X, y+0.01*b.NormFloat64(), pulse)
		run.U = append(run.U, control(k, run.X[2*k]))
		y = plant(k, run.U[k]+pulse)
	}
	data := ident.Ensemble{States: 2, Inputs: 1, Period: 1, Runs: []ident.Run{run}}
	if r := screen(t, data, Known{Disturbances: 1}); r.Faults != nil {
		t.Errorf("%+v", r.Faults)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, unit := range []float64{1e-150, 1e150} {
		data := zoo.Named("maglev").Log(zoo.PRBS, 0).WithDropouts(0).Ensemble()
		for k := range data.Runs[0].X {
			data.Runs[0].X[k] *= unit
		}
		data.Runs[0].X[77] = math.MaxFloat64
		if f, _ := screen(t, data, Known{}).Find(Outliers); f.Count != 4 || f.At.Sample != 77 {
			t.Errorf("in units of %g: %+v", unit, f)
		}
	}
}

func TestOddShapesAndCancellation(t *testing.T) {
	b := seeded(8)
	limits := Known{Limits: []lq.Range{{Low: -0.5, High: 0.5}}}
	for rows := range 130 {
		for _, in := range []source{b.test(), constant(1)} {
			data := joined(record(rows, lags(3), in, b.meter()), record(rows%5, lags(3), in, b.meter()))
			data.Period = rows % 3
			if r := screen(t, data, limits); !finds(r, sound) && !finds(r, BeyondLimits) {
				t.Errorf("%d rows: %+v", rows, r.Faults)
			}
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Screen(ctx, record(900, lags(3), b.test(), b.meter()), limits); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// BenchmarkRates counts the false alarms and the misses, on other seeds than those of the tests.
func BenchmarkRates(b *testing.B) {
	const first, seeds, zooSeeds = 1000, 200, 20
	for b.Loop() {
		logs, wrong := map[bool]int{}, map[bool]int{}
		count := func(name string, seeds uint64, try func(seed uint64) (Report, Kind)) {
			failures := 0
			for seed := range seeds {
				r, fault := try(first + seed)
				if logs[fault == sound]++; !finds(r, fault) {
					wrong[fault == sound]++
					failures++
				}
			}
			if failures > 0 {
				fmt.Printf("%s: %d of %d wrong\n", name, failures, seeds)
			}
		}
		for _, e := range examples {
			count(e.name, seeds, func(seed uint64) (Report, Kind) {
				return screen(b, e.make(seeded(seed)), Known{}), e.fault
			})
		}
		for _, p := range zoo.Plants() {
			for _, kind := range zooKinds {
				count(p.Name+", "+string(kind), zooSeeds, func(seed uint64) (Report, Kind) {
					r := screen(b, p.Log(kind, seed).Ensemble(), Known{})
					return r, zooFault(p, kind, r)
				})
			}
		}
		b.ReportMetric(float64(logs[true]), "sound-logs")
		b.ReportMetric(float64(wrong[true]), "false-alarms")
		b.ReportMetric(float64(logs[false]), "faulty-logs")
		b.ReportMetric(float64(wrong[false]), "misses")
	}
}

func BenchmarkScreen(b *testing.B) {
	for _, c := range []struct {
		plant   string
		samples int
	}{{"maglev", 5000}, {"spiky", 5000}, {"quad-tank", 5000}, {"spiky", 500_000}} {
		p := zoo.Named(c.plant)
		p.Samples = c.samples
		data := p.Log(zoo.PRBS, 0).Ensemble()
		b.Run(fmt.Sprint(c.plant, "/", c.samples), func(b *testing.B) {
			for b.Loop() {
				screen(b, data, Known{})
			}
		})
	}
}
