package study_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"lqtui/core/lq"
	"lqtui/internal/testenv"
	"lqtui/sessions/problem"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

func flywheel() truth {
	return truth{
		a: mat.NewDense(1, 1, []float64{0.99004983}), b: mat.NewDense(1, 1, []float64{0.49750831}), measured: 1,
		sensor: []float64{0}, process: []float64{0},
	}.delayed(4)
}

func TestADelayIsRefutedAndAHistoryCuresIt(t *testing.T) {
	plant, random := flywheel(), rand.New(rand.NewPCG(1, 1))
	runs := []lq.Run{plant.record(random, 500, levels(random, 1, 8))}
	o := solved(t, logged(t, runs, 1, 1, "period=1", "horizon=100"))
	wantVerdict(t, o, study.Refuted, study.MissingState)
	wantNear(t, "the challenger's radius", o.Trust.Challenge.Radius, plant.closed(o.Design.Gains[0]).radius(), 1e-5)

	o = remedied(t, o)
	wantVerdict(t, o, study.Supported, "")
	if o.Fit.History != 4 || o.Design.Status != lq.Optimal || o.Method() != problem.SDP {
		t.Errorf("history %d, %s by %s", o.Fit.History, o.Design.Status, o.Method())
	}
	least := plant.leastFromOnes(1, 100)
	wantNear(t, "the cost", plant.costFromOnes(o.Design.Gains, 1), least, 1e-9)
	wantNear(t, "the predicted cost", *o.Predicted, least, 1e-9)

	// A history that is longer than needed is no shortfall, and takes the sparse recursion.
	o = solved(t, logged(t, runs, 1, 1, "period=1", "horizon=100", "data.history=30"))
	if o.Design.Status != lq.Optimal || o.Method() != problem.DataRiccati {
		t.Errorf("with a history of 30: %s by %s", o.Design.Status, o.Method())
	}
	wantNear(t, "the cost with a history of 30", plant.costFromOnes(o.Design.Gains, 1), least, 1e-9)
}

func TestALoopThatOnlyJustBearsAnUnseenDelayIsDoubted(t *testing.T) {
	plant, random := flywheel(), rand.New(rand.NewPCG(1, 1))
	runs := []lq.Run{plant.record(random, 500, levels(random, 1, 8))}
	byMargins := 0
	for _, r := range []string{"3", "6", "30", "1000"} {
		// Integral action takes away the test of the cost.
		o := solved(t, logged(t, runs, 1, 1, "period=1", "horizon=inf", "cost.R="+r, "target.integral=x1",
			"target.x=[0]", "cost.Qi=1e-6"))
		var doubled mat.Dense
		doubled.Scale(2, o.Design.Gains[0].Slice(0, 1, 0, 1))
		if bears := plant.closed(&doubled).radius() < 1; bears != (o.Trust.Verdict == study.Supported) {
			t.Errorf("R = %s: twice the gain is stable: %v; %s", r, bears, o.Trust.Sentence())
		}
		if strings.Contains(o.Trust.Test, "margins are only") {
			wantVerdict(t, o, study.Doubtful, study.MissingState)
			byMargins++
		}
	}
	if byMargins == 0 {
		t.Error("no design was doubted for its margins")
	}
}

func TestSwappedSignalsAreDoubted(t *testing.T) {
	o := solved(t, opened(t, "", "data.files="+testenv.Data(t, "logs", "gas-furnace", "gas_furnace.csv"),
		"states=InputGasRate", "inputs=CO2", "period=1", "horizon=inf", "data.center=auto", "data.history=auto"))
	if o.Trust.Verdict != study.Doubtful || o.Trust.Cause != study.SwappedColumns {
		t.Error(o.Trust.Sentence())
	}
}

func TestAMissingStateIsNotCalledNoise(t *testing.T) {
	settings := []string{"cost.Q=[100, 0.2]", "cost.R=0.001", "x0=[1, 0]"}
	simulated := opened(t, "dc-motor", append(settings, "plant.hidden=current", "collect.steps=300")...)
	runs := must(simulated.Setup(nil))(t).Runs()
	for _, state := range []*study.State{
		simulated, logged(t, runs, 2, 1, append(settings, "period=1", "horizon=60")...),
	} {
		o := solved(t, state)
		wantVerdict(t, o, study.Refuted, study.MissingState)
		if text := report.Solve(o) + strings.Join(o.Warnings,
			""); strings.Contains(strings.ReplaceAll(text, "sensor noise ×", ""), "noise") ||
			strings.Contains(text, "optimal") {
			t.Error(text)
		}
		o = remedied(t, o)
		wantVerdict(t, o, study.Supported, "")
		wantNear(t, "the cost", o.Loop.Cost(), *solved(t, simulated).OptimalCost(), 1e-6)
	}
}

func TestWorseThanNothingIsRefuted(t *testing.T) {
	o := solved(t, opened(t, `horizon = 40
x0 = ["pi + 0.2", 0]
states = ["theta", "omega"]
inputs = ["tau"]
[plant]
dt = 0.02
rate = ["omega", "-19.62*sin(theta) - 0.1*omega + tau"]`))
	wantVerdict(t, o, study.Refuted, study.Nonlinear)
	if advice := o.Trust.Advice; !strings.Contains(advice, "operating point") ||
		!strings.Contains(advice, "period = 1") {
		t.Error(advice)
	}
	o = remedied(t, o)
	wantVerdict(t, o, study.Supported, "")
	wantNear(t, "the operating point", o.Center.X[0], math.Pi, 1e-9)
}

func spring(sensor float64) truth {
	plant := held(mat.NewDense(2, 2, []float64{0, 1, -4, -0.8}), mat.NewDense(2, 1, []float64{0, 2}), 0.01, 2)
	plant.sensor = []float64{0.75 * sensor, 1.1 * sensor}
	return plant
}

func TestAnOffsetIsFoundAndRemoved(t *testing.T) {
	plant, random := spring(0), rand.New(rand.NewPCG(2, 2))
	run := plant.record(random, 400, levels(random, 1, 5))
	for k := range 401 {
		run.X[2*k] += 20 // it rests at 20 with no input, and at 0.5 more for each unit of input
	}
	state := logged(t, []lq.Run{run}, 2, 1, "period=1", "horizon=100")
	o := solved(t, state)
	if o.Trust.Verdict == study.Supported || o.Trust.Advice != `set data.center = "auto"` {
		t.Fatal(o.Trust.Sentence())
	}
	o = remedied(t, o)
	wantVerdict(t, o, study.Supported, "")
	wantNear(t, "the cost", plant.costFromOnes(o.Design.Gains, 1), plant.leastFromOnes(1, 100), 1e-9)
	wantNear(t, "the centre", o.Center.X[0], 20+0.5*o.Center.U[0], 1e-9)

	holding := must(state.Apply(changes(`data.center={ x = [23, 0], u = "auto" }`)))(t)
	wantNear(t, "the input that holds 23", assessed(t, holding).Center.U[0], 6, 1e-7)
}

func TestATimeVaryingEnsembleIsTestedOnSpareRuns(t *testing.T) {
	for count, verdict := range map[int]study.Verdict{5: study.Untested, 9: study.Supported} {
		runs := must(opened(t, "paper-ltv", fmt.Sprint("collect.experiments=", count),
			"collect.noise=0.001").Setup(nil))(t).Runs()
		if o := solved(t, logged(t, runs, 4, 1)); o.Trust.Verdict != verdict ||
			(o.Trust.Validation == nil) != (count == 5) {
			t.Errorf("%d runs: %s", count, o.Trust.Sentence())
		}
	}
}

func TestRealLogs(t *testing.T) {
	for _, c := range []struct {
		file, states, inputs, r string
		// radius is that of the design with no history on the challenger, from an independent fit in NumPy.
		radius float64
		cause  study.Code
	}{
		{"dryer/dryer.dat", "column 2", "column 1", "0.01", 1.20, study.MissingState},
		{"gas-furnace/gas_furnace.csv", "CO2", "InputGasRate", "1", 1.04, study.MissingState},
		{"ball-and-beam/ballbeam.dat", "column 2", "column 1", "1", 1.18, study.MissingState},
		// The lower tank overflows, at a reading of 10.
		{"cascaded-tanks/dataBenchmark.csv", "yEst", "uEst", "0.1", 14.8, study.ClippedSensor},
	} {
		t.Run(c.file, func(t *testing.T) {
			o := solved(t,
				opened(t, "", "data.files="+testenv.Data(t, "logs", c.file), "states="+c.states, "inputs="+c.inputs,
					"cost.R="+c.r, "period=1", "horizon=200", "data.center=auto", "design.method=data-riccati"))
			wantVerdict(t, o, study.Refuted, c.cause)
			wantNear(t, "the radius", o.Trust.Challenge.Radius, c.radius, 0.01)
			if o = remedied(t, o); c.cause == study.MissingState {
				wantVerdict(t, o, study.Supported, "")
			} else {
				wantVerdict(t, o, study.Refuted, study.SmoothInput)
				// A compact model then asks for a gentler loop.
				wantVerdict(t, remedied(t, remedied(t, o)), study.Supported, "")
			}
		})
	}
}

// plantKind is what keeps the measured signals of a seeded plant from being its whole state.
type plantKind int

const (
	wholeState plantKind = iota
	withDelay
	withHiddenStates
	plantKinds
)

// drawTruth is a chain of one or two resonances and lags, with noise of 0.1% to 10% of each signal.
func drawTruth(random *rand.Rand, kind plantKind) (plant truth, run lq.Run, r float64) {
	logUniform := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	n := 2 + random.IntN(3)
	a, b := mat.NewDense(n, n, nil), mat.NewDense(n, 1, nil)
	drive := func(i int, gain float64) {
		if i+1 < n {
			a.Set(i, i+1, gain)
		} else {
			b.Set(i, 0, gain)
		}
	}
	for i := 0; i < n; i++ {
		rate := logUniform(0.5, 5)
		if i+1 < n && random.IntN(2) == 0 {
			drive(i, rate)
			i++
			a.Set(i, i-1, -rate)
			a.Set(i, i, -2*logUniform(0.05, 0.7)*rate)
		} else {
			a.Set(i, i, -rate)
		}
		drive(i, rate)
	}
	plant = held(a, b, 0.1, n)
	switch kind {
	case withDelay:
		plant = plant.delayed(1 + random.IntN(6))
	case withHiddenStates:
		plant.measured = 1 + random.IntN(n-1)
		plant.sensor = plant.sensor[:plant.measured]
	default:
	}
	steps, input := []int{300, 1000, 2000}[random.IntN(3)], levels(random, 1, []int{1, 4, 15}[random.IntN(3)])
	if random.IntN(4) == 0 {
		input = smoothed(input, logUniform(0.03, 0.3))
	}
	quiet, share := plant.record(random, steps, input), logUniform(0.001, 0.1)
	for i := range plant.sensor {
		signal := mat.Col(nil, i, mat.NewDense(steps+1, plant.measured, quiet.X))
		plant.sensor[i] = share * stat.StdDev(signal, nil)
		plant.process[i] = 0.3 * plant.sensor[i] * float64(random.IntN(2))
	}
	return plant, plant.record(random, steps, input), logUniform(0.003, 1)
}

// tally counts the verdicts of designs that are unstable in truth, of those within 10% of the optimum, and of the rest.
type tally struct{ unstable, good, other map[study.Verdict]int }

// judgeSeededPlants designs for each seed's plant with no history and with one.
func judgeSeededPlants(t testing.TB, seeds uint64) tally {
	const horizon = 100
	counts := tally{map[study.Verdict]int{}, map[study.Verdict]int{}, map[study.Verdict]int{}}
	for seed := range seeds {
		plant, run, r := drawTruth(rand.New(rand.NewPCG(seed, 12)), plantKind(seed)%plantKinds)
		for _, history := range []string{"0", "auto"} {
			o := solved(t, logged(t, []lq.Run{run}, plant.measured, 1, "period=1", fmt.Sprint("horizon=", horizon),
				fmt.Sprint("cost.R=", r), "design.method=data-riccati", "data.history="+history))
			radius := plant.closed(o.Design.Gains[0]).radius()
			regret := plant.costFromOnes(o.Design.Gains, r) / plant.leastFromOnes(r, horizon)
			switch {
			case radius >= 1:
				counts.unstable[o.Trust.Verdict]++
			case regret <= 1.1:
				counts.good[o.Trust.Verdict]++
			default:
				counts.other[o.Trust.Verdict]++
			}
			if (radius >= 1) == (o.Trust.Verdict == study.Supported) && (radius >= 1 || regret <= 1.1) {
				t.Logf("seed %d, history %d: radius %.3f and regret %.3f, but %s", seed, o.Fit.History, radius,
					regret, o.Trust.Sentence())
			}
		}
	}
	good := 0
	for _, count := range counts.good {
		good += count
	}
	if counts.unstable[study.Supported] > 0 || len(counts.unstable) == 0 || 10*counts.good[study.Supported] < 9*good {
		t.Errorf("%+v", counts)
	}
	return counts
}

func TestVerdictsOnSeededPlants(t *testing.T) { judgeSeededPlants(t, 24) }

func BenchmarkVerdictsOnSeededPlants(b *testing.B) {
	for b.Loop() {
		counts := judgeSeededPlants(b, 300)
		for truth, verdicts := range map[string]map[study.Verdict]int{
			"unstable": counts.unstable, "good": counts.good, "other": counts.other,
		} {
			for verdict, count := range verdicts {
				b.ReportMetric(float64(count), truth+"-"+string(verdict))
			}
		}
	}
}
