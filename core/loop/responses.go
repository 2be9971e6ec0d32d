package loop

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/internal/linear"
)

const (
	// faded is the share of the slowest mode that is left when a response is taken to have ended.
	faded = 1e-10
	// A loop whose responses take more steps, or more multiplications, than these is too slow to follow to the end.
	mostSteps, mostWork = 500_000, 1e9
	// noError is the share of its peak below which a steady error is what is left of the slowest mode.
	noError = 1e-7
	// A response is kept until it stays within this share of its peak from where it ends, but for so many steps.
	visible, fewestKept, mostKept = 0.01, 20, 5000
)

// run drives the loop from rest. At each step, excite sets the disturbance at the inputs and the error of the
// sensors, and watch is shown the plant's signals and the controller's command.
func (l *Loop) run(steps int, excite func(k int, disturbance, noise []float64), watch func(k int, x, u []float64)) {
	n, m := l.plant.States, l.plant.Inputs
	disturbance, noise := make([]float64, m), make([]float64, n)
	received, measured := make([]float64, m), make([]float64, n)
	plant, law := l.plant.From(make([]float64, l.plant.Size())), l.law.From(make([]float64, l.law.Size()))
	excite(0, disturbance, noise)
	answer := func(x []float64) []float64 { return law.Answer(floats.AddTo(measured, x, noise)) }
	_, _ = linear.Roll(steps, make([]float64, n), answer, func(k int, x, u []float64) ([]float64, error) {
		watch(k, x, u)
		floats.AddTo(received, u, disturbance)
		excite(k+1, disturbance, noise)
		return plant.Move(k, received), nil
	})
}

// duration is the number of steps that a response lasts. It is 0 if the loop is unstable, or too slow to follow so
// many times.
func (l *Loop) duration(runs int) int {
	size := l.closed.Size()
	periods := math.Ceil(math.Log(faded)/math.Log(l.Radius)) + 2*float64(size) + 1
	steps := max(periods*float64(l.Period()), fewestKept)
	if !l.Stable() || steps > mostSteps || steps*float64(runs*size*(l.plant.States+l.plant.Inputs)) > mostWork {
		return 0
	}
	return int(steps)
}

// Disturbance is the response to a unit step that is added to one input of the plant.
type Disturbance struct {
	// Run is the part in which something moves. Its inputs are the controller's commands.
	lq.Run
	// Peak is each measured signal's furthest deviation, with its sign, and Steady its furthest in a period once
	// the response has ended.
	Peak, Steady []float64
}

// Disturbance is nil if the loop is unstable, or too slow to follow to the end.
func (l *Loop) Disturbance(input int) *Disturbance {
	n, m := l.plant.States, l.plant.Inputs
	steps := l.duration(m)
	if steps == 0 {
		return nil
	}
	d := &Disturbance{Peak: make([]float64, n), Steady: make([]float64, n)}
	keepFurthest := func(furthest, x []float64) {
		for i, v := range x {
			if math.Abs(v) > math.Abs(furthest[i]) {
				furthest[i] = v
			}
		}
	}
	l.run(steps, func(_ int, disturbance, _ []float64) { disturbance[input] = 1 }, func(k int, x, u []float64) {
		keepFurthest(d.Peak, x)
		if k >= steps-l.Period() {
			keepFurthest(d.Steady, x)
		}
		if k < mostKept {
			d.X, d.U = append(d.X, x...), append(d.U, u...)
		}
	})
	for i, peak := range d.Peak {
		if math.Abs(d.Steady[i]) < noError*math.Abs(peak) {
			d.Steady[i] = 0
		}
	}
	moving, cycle := 0, min(n*l.Period(), len(d.X))
	last := d.X[(len(d.X)/cycle-1)*cycle:] // the last whole period
	for at, v := range d.X {
		if math.Abs(v-last[at%cycle]) > visible*math.Abs(d.Peak[at%n]) {
			moving = at / n
		}
	}
	kept := min(max(fewestKept, moving+moving/4+l.Period()), len(d.X)/n)
	d.X, d.U = d.X[:kept*n], d.U[:kept*m]
	return d
}

// NoiseGains gives, for each input and then each sensor, the input's standard deviation under white noise of
// deviation 1 on that sensor. With a period, the variance is the mean over it. It is nil if the loop is unstable,
// or too slow to follow to the end.
func (l *Loop) NoiseGains() [][]float64 {
	n, period := l.plant.States, l.Period()
	steps := l.duration(n * period)
	if steps == 0 {
		return nil
	}
	gains := make([][]float64, l.plant.Inputs)
	for i := range gains {
		gains[i] = make([]float64, n)
	}
	// The variance is the energy of the response to a single wrong reading.
	for sensor := range n {
		for phase := range period {
			l.run(steps, func(k int, _, noise []float64) {
				noise[sensor] = 0
				if k == phase {
					noise[sensor] = 1
				}
			}, func(_ int, _, u []float64) {
				for i, v := range u {
					gains[i][sensor] += v * v
				}
			})
		}
		for _, row := range gains {
			row[sensor] = math.Sqrt(row[sensor] / float64(period))
		}
	}
	return gains
}

// Noisy is a run with white noise of deviation 1 on every sensor. The noise is the same for every loop.
func (l *Loop) Noisy(steps int) lq.Run {
	var run lq.Run
	random := rand.New(rand.NewPCG(1, 1))
	l.run(steps, func(_ int, _, noise []float64) {
		for i := range noise {
			noise[i] = random.NormFloat64()
		}
	}, func(_ int, x, u []float64) {
		run.X, run.U = append(run.X, x...), append(run.U, u...)
	})
	return run
}
