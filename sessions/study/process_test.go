package study_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"lqtui/core/lq"
)

// process is a temperature that a valve heats, with a gain of 0.8, lags of 200 s and 30 s, and 60 s of dead time. The
// valve moves by at most 1 in a step of 5 s. An inflow adds with a lag of 200 s and 80 s of dead time.
type process struct {
	random         *rand.Rand
	valve, inflow  []float64
	wall, heat, by float64
	level          float64
}

func newProcess(seed uint64) *process {
	return &process{random: rand.New(rand.NewPCG(seed, 3)), valve: []float64{50}, inflow: []float64{20}, level: 20}
}

func (p *process) temperature() float64 { return 60 + p.heat + p.by }

// measure gives the temperature and the inflow.
func (p *process) measure() []float64 {
	return []float64{p.temperature() + 0.05*p.random.NormFloat64(), p.inflow[len(p.inflow)-1]}
}

// step returns where the valve went.
func (p *process) step(command float64) float64 {
	ago := func(values []float64, steps int) float64 { return values[max(0, len(values)-1-steps)] }
	now := ago(p.valve, 0)
	p.valve = append(p.valve, min(max(command, now-1, 0), now+1, 100))
	slow, fast := 1-math.Exp(-5.0/200), 1-math.Exp(-5.0/30)
	p.heat += fast * (p.wall - p.heat)
	p.wall += slow * (0.8*(ago(p.valve, 12)-50) - p.wall)
	if p.by += slow * (ago(p.inflow, 16) - 20 - p.by); p.random.IntN(150) == 0 {
		p.level = 20 + 3*p.random.NormFloat64()
	}
	p.inflow = append(p.inflow, ago(p.inflow, 0)+0.1*(p.level-ago(p.inflow, 0)))
	return ago(p.valve, 0)
}

var processSetPoints = []float64{60, 70, 62, 70.5, 60}

// underPI logs the process under a PI controller with kp = 1.6 and ki = 0.008 a second. It gives the set points too.
func underPI(seed uint64) (run lq.Run, setPoints []float64) {
	p, sum := newProcess(seed), 50.0
	for k := range 2400 {
		x, target := p.measure(), []float64{60, 65, 58, 68, 62, 60}[k/400]
		run.X, setPoints = append(run.X, x...), append(setPoints, target)
		run.U = append(run.U, p.step(sum+1.6*(target-x[0])))
		sum += 0.008 * 5 * (target - x[0])
	}
	run.X = append(run.X, p.measure()...)
	return run, setPoints
}

func TestAProcessUnderItsPIIsTakenOverAndHeldAtItsLimit(t *testing.T) {
	t.Parallel()
	run, _ := underPI(1)
	o := solved(t, logged(t, []lq.Run{run}, 2, 1, "disturbances=x2", "data.order=auto", "cost.R=0.02", "x0=0",
		"target.x=[70]", "target.integral=x1", "limits.u={min=0, max=100}", "limits.du=1", "limits.x={x1={max=70}}"))
	p, c := newProcess(2), o.Controller().Reset()
	var misses, peak float64
	for k := range 2000 {
		x, target := p.measure(), processSetPoints[k/400]
		if c.SetTarget([]float64{target}); k == 0 {
			if err := c.TakeOver(x, []float64{50}); err != nil {
				t.Fatal(err)
			}
		}
		misses, peak = misses+math.Abs(p.temperature()-target), max(peak, p.temperature())
		if u := c.Step(x)[0]; math.Abs(p.step(u)-u) > 1e-12 || k == 0 && math.Abs(u-50) > 1e-9 {
			t.Fatalf("u(%d) = %g, which the valve does not follow", k, u)
		}
	}
	if t.Logf("mean error %.3g, peak %.4g", misses/2000, peak); misses/2000 > 0.9 || peak > 70.2 {
		t.Fail()
	}
}
