package screening

import (
	"math"
	"math/rand/v2"

	"lqtui/core/ident"
)

// bench makes logs of small plants with one input and one output. They are not the zoo's.
type bench struct{ *rand.Rand }

func seeded(seed uint64) bench { return bench{rand.New(rand.NewPCG(seed, 0x5c))} }

// A plant gives its next output for an input. A source gives the input for a reading. A sensor gives a reading.
type (
	plant  func(k int, u float64) float64
	source func(k int, y float64) float64
	sensor func(k int, y float64) float64
)

func (b bench) between(low, high float64) float64 { return low * math.Pow(high/low, b.Float64()) }

func record(rows int, p plant, in source, out sensor) ident.Ensemble {
	run, y := ident.Run{}, p(0, 0)
	for k := range rows {
		run.X = append(run.X, out(k, y))
		if k+1 < rows {
			run.U = append(run.U, in(k, run.X[k]))
			y = p(k, run.U[k])
		}
	}
	return ident.Ensemble{States: 1, Inputs: 1, Period: 1, Runs: []ident.Run{run}}
}

func joined(a, b ident.Ensemble) ident.Ensemble {
	a.Runs = append(a.Runs, b.Runs...)
	return a
}

// lags has a gain of 1, and time constants in samples.
func lags(constants ...float64) plant {
	x := make([]float64, len(constants))
	return func(_ int, u float64) float64 {
		for i, tau := range constants {
			x[i] += (1 - math.Exp(-1/tau)) * (u - x[i])
			u = x[i]
		}
		return u
	}
}

func resonance(frequency, damping float64) plant {
	var x, v float64
	return func(_ int, u float64) float64 {
		for range 10 {
			v += (frequency*frequency*(u-x) - 2*damping*frequency*v) / 10
			x += v / 10
		}
		return x
	}
}

// motor is a speed with dry friction, and a higher friction at rest.
func motor(tau, friction float64) plant {
	speed := 0.0
	return func(_ int, u float64) float64 {
		if speed == 0 && math.Abs(u) < 1.3*friction {
			return 0
		}
		next := speed + (u-speed-math.Copysign(friction, speed+1e-9*u))/tau
		if next*speed < 0 {
			next = 0
		}
		speed = next
		return speed
	}
}

// tank empties in a finite time.
func tank(tau float64) plant {
	level := 0.0
	return func(_ int, u float64) float64 {
		level = max(0, level+(max(u, 0)-math.Sqrt(level))/tau)
		return level
	}
}

func (p plant) summed(gain float64) plant {
	sum := 0.0
	return func(k int, u float64) float64 { sum += gain * p(k, u); return sum }
}

func (p plant) fed(through func(k int, u float64) float64) plant {
	return func(k int, u float64) float64 { return p(k, through(k, u)) }
}

func delay(rows int) func(int, float64) float64 {
	line := make([]float64, rows)
	return func(_ int, u float64) float64 {
		line = append(line, u)
		u, line = line[0], line[1:]
		return u
	}
}

func times(gain float64) func(int, float64) float64 {
	return func(_ int, u float64) float64 { return gain * u }
}

// plus adds a source's value, as a load or an offset.
func plus(in source) func(int, float64) float64 {
	return func(k int, v float64) float64 { return v + in(k, 0) }
}

// held draws a new value every so many rows.
func held(rows int, draw func() float64) source {
	value := 0.0
	return func(k int, _ float64) float64 {
		if k%rows == 0 {
			value = draw()
		}
		return value
	}
}

func (b bench) levels(rows int, low, high float64) source {
	return held(rows, func() float64 { return low + (high-low)*b.Float64() })
}

func (b bench) prbs(rows int, low, high float64) source {
	return held(rows, func() float64 { return low + (high-low)*float64(b.IntN(2)) })
}

func constant(v float64) source { return func(int, float64) float64 { return v } }

func chirp(rows int, low, high float64) source {
	phase := 0.0
	return func(k int, _ float64) float64 {
		phase += low * math.Pow(high/low, float64(k)/float64(rows))
		return math.Sin(phase)
	}
}

// pi weights the set point in its proportional part.
func pi(kp, ki, weight float64, target source) source {
	sum := 0.0
	return func(k int, y float64) float64 {
		r := target(k, y)
		sum += ki * (r - y)
		return kp*(weight*r-y) + sum
	}
}

func (s source) then(f func(int, float64) float64) source {
	return func(k int, y float64) float64 { return f(k, s(k, y)) }
}

func (s sensor) then(f func(int, float64) float64) sensor { return sensor(source(s).then(f)) }

func (b bench) noise(sigma float64) sensor {
	return func(_ int, y float64) float64 { return y + sigma*b.NormFloat64() }
}

func rounded(quantum float64) func(int, float64) float64 {
	return func(_ int, y float64) float64 { return quantum * math.Round(y/quantum) }
}

func within(low, high float64) func(int, float64) float64 {
	return func(_ int, y float64) float64 { return max(low, min(y, high)) }
}

// process is a stable plant of a random kind, with some dead time.
func (b bench) process() plant {
	p := lags(b.between(3, 40), b.between(0.5, 8))
	if b.IntN(3) == 0 {
		p = resonance(b.between(0.05, 0.6), b.between(0.05, 0.7))
	}
	return p.fed(delay(b.IntN(4)))
}

func (b bench) meter() sensor { return b.noise(b.between(0.001, 0.03)) }
func (b bench) test() source  { return b.prbs(1+b.IntN(12), -1, 1) }
func (b bench) rows() int     { return int(b.between(800, 4000)) }

// loop records lags under a PI that suits them.
func (b bench) loop(weight float64, target source, load, valve func(int, float64) float64, out sensor) ident.Ensemble {
	tau, kp := b.between(10, 40), b.between(0.7, 2)
	return record(b.rows(), lags(tau, 2).fed(load), pi(kp, kp/tau, weight, target).then(valve), out)
}

// example is a kind of log, and the fault that it has.
type example struct {
	name  string
	fault Kind
	make  func(b bench) ident.Ensemble
}

// sound stands for no fault that speaks against a design.
const sound Kind = -1

var same = times(1)

var examples = []example{
	{"PRBS", sound, func(b bench) ident.Ensemble { return record(b.rows(), b.process(), b.test(), b.meter()) }},
	{"a short log", sound, func(b bench) ident.Ensemble {
		return record(int(b.between(20, 300)), b.process(), b.test(), b.meter())
	}},
	{"a step test", sound, func(b bench) ident.Ensemble {
		return record(b.rows(), b.process(), b.levels(250, -1, 1), b.meter())
	}},
	{"one step of a slow plant", sound, func(b bench) ident.Ensemble {
		step := func(k int, _ float64) float64 { return float64(min(k/100, 1)) }
		return record(2000, lags(b.between(100, 500), 40), step, b.meter())
	}},
	{"an exact step test", sound, func(b bench) ident.Ensemble {
		return record(b.rows(), b.process(), b.levels(250, -1, 1), rounded(b.between(1e-12, 1e-4)))
	}},
	{"a quantised step test", sound, func(b bench) ident.Ensemble {
		return record(b.rows(), b.process(), b.levels(250, -1, 1), b.noise(0.001).then(rounded(b.between(0.005, 0.05))))
	}},
	{"a quantised tank", sound, func(b bench) ident.Ensemble {
		return record(3000, tank(b.between(3, 20)), b.levels(300, 0.3, 1), rounded(b.between(1e-4, 0.02)))
	}},
	{"load steps", sound, func(b bench) ident.Ensemble {
		return record(b.rows(), b.process().fed(plus(b.levels(317, -2, 2))), b.test(), b.meter())
	}},
	{"load steps on a fast plant", sound, func(b bench) ident.Ensemble {
		return record(b.rows(), lags(b.between(0.3, 3)).fed(plus(b.levels(317, -1, 1))), b.test(), b.meter())
	}},
	{"knocks", Upsets, func(b bench) ident.Ensemble {
		knock := func(k int, u float64) float64 { return u + 10*b.NormFloat64()*float64(k%331/330) }
		return record(b.rows(), lags(b.between(4, 40)).fed(knock), b.test(), b.meter())
	}},
	{"a sensor that is zeroed", sound, func(b bench) ident.Ensemble {
		return record(b.rows(), b.process(), b.test(), b.meter().then(plus(b.levels(501, -0.5, 0.5))))
	}},
	{"stiction", sound, func(b bench) ident.Ensemble {
		return record(b.rows(), motor(b.between(3, 20), 0.2), b.levels(40, -1, 1), b.meter())
	}},
	{"stiction under an encoder", sound, func(b bench) ident.Ensemble {
		return record(b.rows(), motor(b.between(3, 20), 0.2).summed(0.05), b.levels(40, -1, 1), rounded(0.001))
	}},
	{"a motor that stops", sound, func(b bench) ident.Ensemble {
		on := b.levels(int(b.between(30, 200)), -0.5, 1).then(within(0, 1))
		return record(b.rows(), motor(b.between(3, 20), 0.1), on, func(_ int, y float64) float64 {
			return y * (1 + 0.01*b.NormFloat64())
		})
	}},
	{"a tank that empties", sound, func(b bench) ident.Ensemble {
		on := b.levels(150, -0.5, 1).then(within(0, 1))
		return record(3000, tank(b.between(5, 30)), on, b.noise(0.002).then(rounded(0.005)).then(within(0, 9)))
	}},
	{"a heater that cools to the room", sound, func(b bench) ident.Ensemble {
		return record(3000, lags(b.between(10, 40), 5).fed(delay(3)), b.prbs(300, 0, 1),
			b.noise(0.001).then(rounded(0.01)))
	}},
	{"a surge at each step", sound, func(b bench) ident.Ensemble {
		speed := lags(b.between(0.5, 2))
		surge := func(k int, u float64) float64 { v := u - speed(k, u); return v + 0.2*v*math.Abs(v) + 0.1*u }
		return record(b.rows(), surge, b.levels(200, -1, 1), b.noise(0.002))
	}},
	{"noise with long tails", sound, func(b bench) ident.Ensemble {
		return record(b.rows(), b.process(), b.test(), func(_ int, y float64) float64 {
			return y + 0.01*(b.ExpFloat64()-b.ExpFloat64())
		})
	}},
	{"noise that is louder for a while", sound, func(b bench) ident.Ensemble {
		return record(3000, b.process(), b.test(), func(k int, y float64) float64 {
			return y + 0.002*b.NormFloat64()*(1+2*float64(k/2400))
		})
	}},
	{"a quick motor that sticks as it turns", sound, func(b bench) ident.Ensemble {
		return record(4000, motor(b.between(2, 4), 0.2), b.levels(20, -1, 1), b.noise(0.01))
	}},
	{"an encoder that flickers at rest", sound, func(b bench) ident.Ensemble {
		return record(3000, lags(150), b.levels(1000, -1, 1), b.noise(0.015).then(rounded(0.1)))
	}},
	{"an encoder at a steady count a row", sound, func(b bench) ident.Ensemble {
		toAndFro := func(k int, _ float64) float64 { return float64(1 - k/100%2*2) }
		return record(3000, plant(same).summed(1), toAndFro, b.noise(0.18).then(rounded(1)))
	}},
	{"a pulse counter that is mostly at rest", sound, func(b bench) ident.Ensemble {
		burst := func(k int, _ float64) float64 { return float64(k % 500 / 450) }
		return record(3000, motor(3, 0.1), burst, func(_ int, y float64) float64 {
			return y * (1 + 0.02*b.NormFloat64())
		})
	}},
	{"one step amid a drift", sound, func(b bench) ident.Ensemble {
		drift := func(_ int, u float64) float64 { return u + 3*b.NormFloat64() }
		step := func(k int, _ float64) float64 { return float64(k / 1000) }
		return record(2000, lags(300).fed(drift), step, b.noise(0.01))
	}},
	{"steps in set point", sound, func(b bench) ident.Ensemble {
		return b.loop(1, b.levels(200, -1, 1), same, same, b.meter())
	}},
	{"steps in set point, to the integral only", sound, func(b bench) ident.Ensemble {
		return b.loop(0, b.levels(200, -1, 1), same, same, b.meter())
	}},
	{"steps in set point, to a slow integral", sound, func(b bench) ident.Ensemble {
		return record(4000, lags(40, 2), pi(2, 0.02, 0, b.levels(500, -1, 1)), b.noise(0.03))
	}},
	{"steps in set point and load", sound, func(b bench) ident.Ensemble {
		return b.loop(1, b.levels(200, -1, 1), plus(b.levels(317, -1, 1)), within(-1.5, 1.5), b.meter())
	}},
	{"a valve with coarse steps", sound, func(b bench) ident.Ensemble {
		return b.loop(1, b.levels(200, -1, 1), same, rounded(b.between(0.01, 0.1)), b.meter())
	}},
	{"a controller that takes a row", sound, func(b bench) ident.Ensemble {
		return b.loop(1, b.levels(200, -1, 1), same, delay(1), b.meter())
	}},
	{"a set point that sweeps", sound, func(b bench) ident.Ensemble {
		return b.loop(1, chirp(3000, 0.01, b.between(0.05, 0.5)), same, same, b.meter())
	}},
	{"a dither", sound, func(b bench) ident.Ensemble {
		return b.loop(1, constant(0), same, plus(b.test().then(times(b.between(0.03, 0.5)))), b.meter())
	}},
	{"a random dither", sound, func(b bench) ident.Ensemble {
		dithered := pi(1, 0, 1, constant(0)).then(plus(held(1, b.NormFloat64).then(times(0.08))))
		return record(4000, lags(10).fed(times(2)), dithered, b.noise(0.017))
	}},
	{"a thermostat", sound, func(b bench) ident.Ensemble {
		target := b.levels(300, -0.5, 0.5)
		relay := func(k int, y float64) float64 { return math.Copysign(1, target(k, y)-y) }
		return record(b.rows(), lags(b.between(10, 40), 3), relay, b.meter())
	}},
	{"two logs of one plant", sound, func(b bench) ident.Ensemble {
		tau := b.between(10, 40)
		return joined(record(b.rows(), lags(tau, 2), b.test(), b.meter()),
			record(b.rows(), lags(tau, 2).fed(plus(constant(0.3))), pi(1, 1/tau, 1, b.levels(200, -1, 1)), b.meter()))
	}},
	{"a tenth more gain", sound, func(b bench) ident.Ensemble {
		return joined(record(1000, lags(10), b.test(), b.noise(0.001)),
			record(1000, lags(10).fed(times(1.1)), b.test(), b.noise(0.001)))
	}},
	{"many short runs", sound, func(b bench) (all ident.Ensemble) {
		for range 30 {
			start := b.NormFloat64()
			kicked := lags(8, 3).fed(func(k int, u float64) float64 { return u + 20*start*float64(1-min(k, 1)) })
			all = joined(record(40, kicked, b.test(), b.noise(0.01)), all)
		}
		return all
	}},

	{"spikes", Outliers, func(b bench) ident.Ensemble {
		share := b.between(0.003, 0.03)
		return record(b.rows(), b.process(), b.test(), b.meter().then(func(_ int, y float64) float64 {
			if b.Float64() < share {
				return y + 2*b.NormFloat64()
			}
			return y
		}))
	}},
	{"readings lost in a burst", Outliers, func(b bench) ident.Ensemble {
		data := record(b.rows(), b.process(), b.test(), b.meter().then(plus(constant(20))))
		clear(data.Runs[0].X[400:][:1+b.IntN(longestBurst)])
		return data
	}},
	{"zeros from a converter near its top", Outliers, func(b bench) ident.Ensemble {
		data := record(1000, lags(20).fed(times(15)), b.test(), b.noise(1).then(plus(constant(1005))).then(rounded(1)))
		data.Runs[0].X[300], data.Runs[0].X[700] = 0, 0
		return data
	}},
	{"a bad first row", Outliers, func(b bench) ident.Ensemble {
		data := record(b.rows(), b.process(), b.test(), b.meter().then(plus(constant(20))))
		data.Runs[0].X[0] = 0
		return data
	}},
	{"a bad last row", Outliers, func(b bench) ident.Ensemble {
		data := record(1000, b.process(), b.test(), b.meter())
		data.Runs[0].X[999] = -9999
		return data
	}},
	{"spikes under a PI", Outliers, func(b bench) ident.Ensemble {
		spike := func(k int, y float64) float64 { return y + float64(k%211/210) }
		return b.loop(1, b.levels(200, -1, 1), same, same, b.meter().then(spike))
	}},
	{"a sensor's ceiling", Clipped, func(b bench) ident.Ensemble {
		return record(3000, b.process(), b.levels(60, -1, 1), b.meter().then(within(-9, 0.4)))
	}},
	{"peaks that are cut off", Clipped, func(b bench) ident.Ensemble {
		return record(3000, lags(1), held(1, b.NormFloat64), b.noise(0.005).then(within(-9, 1.3)))
	}},
	{"a sensor's floor", Clipped, func(b bench) ident.Ensemble {
		return record(3000, b.process(), b.levels(60, -1, 1), b.meter().then(within(-0.4, 9)))
	}},
	{"a PI that holds", OnlyFeedback, func(b bench) ident.Ensemble {
		return b.loop(1, constant(0), plus(b.levels(150, -0.3, 0.3)), same, b.meter())
	}},
	{"a PI that holds, logged to few digits", OnlyFeedback, func(b bench) ident.Ensemble {
		data := b.loop(1, constant(0), plus(b.levels(150, -0.3, 0.3)), same, b.noise(b.between(0.005, 0.03)))
		for _, values := range [][]float64{data.Runs[0].X, data.Runs[0].U} {
			for k, v := range values {
				values[k] = rounded(0.005)(k, v)
			}
		}
		return data
	}},
	{"a slow controller that holds", OnlyFeedback, func(b bench) ident.Ensemble {
		return b.loop(1, constant(0), plus(b.levels(150, -0.3, 0.3)), delay(1), b.meter())
	}},
	{"a late input", LateInput, func(b bench) ident.Ensemble {
		return late(record(b.rows(), lags(b.between(2, 10)), b.test(), b.noise(b.between(0.001, 0.02))))
	}},
	{"a late random input", LateInput, func(b bench) ident.Ensemble {
		return late(record(b.rows(), lags(b.between(2, 10)), held(1, b.NormFloat64), b.meter()))
	}},
	{"a late input under a PI", LateInput, func(b bench) ident.Ensemble {
		return late(record(b.rows(), lags(b.between(3, 10)), pi(1.5, 0.2, 1, b.levels(100, -1, 1)), b.noise(0.005)))
	}},
	{"feedthrough", Feedthrough, func(b bench) ident.Ensemble {
		data := record(b.rows(), lags(b.between(8, 40)), b.test(), b.meter())
		gain := math.Copysign(b.between(0.5, 2), b.NormFloat64())
		for k, u := range data.Runs[0].U {
			data.Runs[0].X[k] += gain * u
		}
		return data
	}},
	{"twice the gain", TwoPlants, func(b bench) ident.Ensemble {
		tau := b.between(5, 30)
		return joined(record(b.rows(), lags(tau, 2), b.test(), b.noise(0.01)),
			record(b.rows(), lags(tau, 2).fed(times(2)), b.test(), b.noise(0.01)))
	}},
	{"a longer delay", TwoPlants, func(b bench) ident.Ensemble {
		tau := b.between(5, 30)
		return joined(record(b.rows(), lags(tau, 2), b.test(), b.noise(0.01)),
			record(b.rows(), lags(tau, 2).fed(delay(6)), b.test(), b.noise(0.01)))
	}},
	{"an angle", Wraps, func(b bench) ident.Ensemble {
		turn := []float64{2 * math.Pi, 360, 4096}[b.IntN(3)]
		middle := turn / 2 * float64(b.IntN(2))
		return record(b.rows(), lags(8).summed(0.03*turn), b.levels(30, -0.7, 1), b.noise(turn/2000).then(
			func(_ int, y float64) float64 { return middle + math.Remainder(y, turn) }))
	}},
	{"a dead band", NoResponse, func(b bench) ident.Ensemble {
		return record(b.rows(), motor(10, 1), b.test(), b.noise(0.01*float64(b.IntN(2))))
	}},
	{"a dead band and a drift", NoResponse, func(b bench) ident.Ensemble {
		drift := lags(200)
		return record(b.rows(), func(k int, _ float64) float64 { return drift(k, b.NormFloat64()) },
			b.test(), b.meter())
	}},
	{"a long dead time", DeadTime, func(b bench) ident.Ensemble {
		return record(4000, b.process().fed(delay(int(b.between(55, 400)))), b.prbs(3+b.IntN(30), -1, 1), b.meter())
	}},
	{"a long dead time in a step test", DeadTime, func(b bench) ident.Ensemble {
		return record(4000, lags(b.between(5, 30)).fed(delay(int(b.between(55, 200)))), b.levels(330, -1, 1),
			b.noise(0.005))
	}},
	{"a chirp", SmoothInput, func(b bench) ident.Ensemble {
		return record(2000, b.process(), chirp(2000, 0.01, b.between(0.2, 1.2)).then(rounded(b.between(1e-6, 2e-3))),
			b.meter())
	}},
	{"an exact sine", SmoothInput, func(b bench) ident.Ensemble {
		return record(2000, lags(b.between(0.1, 0.5)), chirp(2000, 0.1, 0.1), sensor(same))
	}},
	{"swapped columns", Swapped, func(b bench) ident.Ensemble {
		data := record(b.rows(), lags(b.between(3, 20)).fed(delay(b.IntN(4))), b.test(), b.noise(0.01))
		run := data.Runs[0]
		data.Runs[0] = ident.Run{X: run.U, U: run.X[:len(run.U)-1]}
		return data
	}},
}

// late has the input logged a row late.
func late(data ident.Ensemble) ident.Ensemble {
	u := data.Runs[0].U
	copy(u[1:], u)
	return data
}
