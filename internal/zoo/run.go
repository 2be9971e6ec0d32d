package zoo

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/matrix"
)

// Named returns one of the [Plants] or the [Others].
func Named(name string) *Plant {
	plants := slices.Concat(Plants(), Others())
	return plants[slices.IndexFunc(plants, func(p *Plant) bool { return p.Name == name })]
}

// complete fills in the defaults, and makes the operating point an exact equilibrium.
func (p *Plant) complete() {
	p.Substeps, p.Samples, p.Bound = cmp.Or(p.Substeps, 1), cmp.Or(p.Samples, 3000), cmp.Or(p.Bound, 1e3)
	if p.Taps == nil {
		p.Taps = []Tap{{}}
	}
	p.X0, p.U0 = p.Rest(p.SetPoint(0))
}

// Outputs picks the measured states.
func (p *Plant) Outputs(x []float64) []float64 {
	y := make([]float64, len(p.Measured))
	for i, state := range p.Measured {
		y[i] = x[state]
	}
	return y
}

// SetPoint is that of the operating point, plus so many usual steps.
func (p *Plant) SetPoint(steps float64) []float64 {
	r := p.Outputs(p.X0)[:len(p.Step)]
	floats.AddScaled(r, steps, p.Step)
	return r
}

// Rest finds the state and the input that hold a set point, by Newton's method.
func (p *Plant) Rest(r []float64) (x, u []float64) {
	n, point := len(p.X0), slices.Concat(p.X0, p.U0)
	gap := func(dst, at []float64) {
		var v []float64
		for _, tap := range p.Taps {
			v = append(v, at[n+tap.Input])
		}
		copy(dst, p.Rate(at[:n], v, 0))
		floats.SubTo(dst[n:], p.Outputs(at)[:len(r)], r)
	}
	miss, slopes := make([]float64, n+len(r)), mat.NewDense(n+len(r), len(point), nil)
	for range 20 {
		gap(miss, point)
		fd.Jacobian(slopes, gap, point, nil)
		floats.Sub(point, matrix.LeastNorm(slopes, mat.NewVecDense(len(miss), miss)).RawVector().Data)
	}
	return point[:n], point[n:]
}

// advance takes one sample's steps of Runge and Kutta's method.
func (p *Plant) advance(x, v []float64) []float64 {
	h := p.Dt / float64(p.Substeps)
	along := func(step float64, rate []float64) []float64 {
		return floats.AddScaledTo(make([]float64, len(x)), x, step, rate)
	}
	for range p.Substeps {
		a := p.Rate(x, v, 1)
		b := p.Rate(along(h/2, a), v, 1)
		c := p.Rate(along(h/2, b), v, 1)
		d := p.Rate(along(h, c), v, 1)
		for i := range a {
			a[i] += 2*b[i] + 2*c[i] + d[i]
		}
		x = along(h/6, a)
	}
	return x
}

// Record is one run, with a row for each sample. U holds the commands, which may pass what the actuator can give.
type Record struct{ True, Y, U [][]float64 }

// Conditions are those of a run.
type Conditions struct {
	Steps int
	Seed  uint64
	// Load, if given, is added to every input.
	Load func(k int) float64
	// Clean leaves out the noise and the drift.
	Clean bool
}

// Run closes a loop from rest. A crash cuts it short.
func (p *Plant) Run(c Conditions, law func(k int, y []float64) []float64) (r Record) {
	random, dirt := rand.New(rand.NewPCG(c.Seed, 0x200)), 1.0
	if c.Clean {
		dirt = 0
	}
	x, drift, y0 := p.X0, make([]float64, len(p.U0)), p.Outputs(p.X0)
	for k := range c.Steps {
		exact := p.Outputs(x)
		if !(floats.Distance(exact, y0, math.Inf(1)) < p.Bound) {
			break
		}
		y := slices.Clone(exact)
		for i, sigma := range p.Noise {
			if random.Float64() < p.Spikes {
				sigma *= 40
			}
			if y[i] += dirt * sigma * random.NormFloat64(); p.Quantum > 0 && !c.Clean {
				y[i] = math.Round(y[i]/p.Quantum) * p.Quantum
			}
		}
		r.True, r.Y, r.U = append(r.True, exact), append(r.Y, y), append(r.U, slices.Clone(law(k, y)))
		for i := range drift {
			drift[i] = p.DriftPole*drift[i] + dirt*p.Drift*math.Sqrt(1-p.DriftPole*p.DriftPole)*random.NormFloat64()
		}
		var v []float64
		for _, tap := range p.Taps {
			u := p.U0[tap.Input]
			if k >= tap.Delay {
				u = min(max(r.U[k-tap.Delay][tap.Input], p.Low), p.High)
			}
			if c.Load != nil {
				u += c.Load(k)
			}
			v = append(v, u+drift[tap.Input])
		}
		x = p.advance(x, v)
	}
	return r
}

// Controller is what a trial runs.
type Controller interface {
	SetTarget(r []float64)
	Step(y []float64) []float64
}

// Tuning is a weight on the inputs.
type Tuning int

// The tunings. Calm follows Bryson's rule, and Brisk has a thirtieth of its R.
const (
	Calm Tuning = iota
	Brisk
)

// Weights gives the weight on every output, and that on every input.
func (p *Plant) Weights(t Tuning) (q, r float64) {
	return 1 / (p.Step[0] * p.Step[0]), 1 / (p.Amplitude * p.Amplitude) / [...]float64{1, 30}[t]
}

// Trial is the mean cost of a step in set point, a step in load, and the way back, under noise. A crash costs +Inf.
func (p *Plant) Trial(c Controller, t Tuning) float64 {
	part := 8 * p.Tau
	targets := [][]float64{p.SetPoint(1), p.SetPoint(1), p.SetPoint(0)}
	load := func(k int) float64 { return 0.1 * p.Amplitude * float64(min(k/part, 1)) }
	r := p.Run(Conditions{Steps: 3 * part, Seed: 99, Load: load}, func(k int, y []float64) []float64 {
		if k%part == 0 {
			c.SetTarget(targets[k/part])
		}
		return c.Step(y)
	})
	if len(r.Y) < 3*part {
		return math.Inf(1)
	}
	q, weight := p.Weights(t)
	cost := 0.0
	for at, target := range targets {
		x, u := p.Rest(target)
		floats.AddConst(-load(at*part), u)
		for k := at * part; k < (at+1)*part; k++ {
			cost += q*math.Pow(floats.Distance(r.True[k], p.Outputs(x), 2), 2) +
				weight*math.Pow(floats.Distance(r.U[k], u, 2), 2)
		}
	}
	return cost / float64(3*part)
}

// Overshoot is that of the first output after a step in set point with no noise, as a percentage.
func (p *Plant) Overshoot(c Controller) (percent float64) {
	c.SetTarget(p.SetPoint(1))
	r := p.Run(Conditions{Steps: 8 * p.Tau, Clean: true}, func(_ int, y []float64) []float64 { return c.Step(y) })
	for _, y := range r.True {
		percent = max(percent, 100*(y[0]-p.SetPoint(1)[0])/p.Step[0])
	}
	return percent
}

// PID has its derivative on the filtered measurement, a weighted set point, and sums that pause in saturation.
type PID struct {
	plant        *Plant
	loops        []Loop
	sum, slow, r []float64
}

// PID starts the plant's own.
func (p *Plant) PID(t Tuning) *PID {
	count := len(p.PIDs[t])
	return &PID{p, p.PIDs[t], make([]float64, count), make([]float64, count), make([]float64, len(p.Measured))}
}

// SetTarget implements [Controller].
func (c *PID) SetTarget(r []float64) { floats.SubTo(c.r[:len(r)], r, c.plant.SetPoint(0)) }

// Step implements [Controller].
func (c *PID) Step(measured []float64) []float64 {
	p := c.plant
	y, wanted := floats.SubTo(make([]float64, len(measured)), measured, p.Outputs(p.X0)), slices.Clone(p.U0)
	for i, l := range c.loops {
		slope := (1 - l.Pole) * (y[l.Output] - c.slow[i])
		c.slow[i] += slope
		wanted[l.Input] += l.Kp*(l.Weight*c.r[l.Output]-y[l.Output]) + c.sum[i] - l.Kd*slope
	}
	u := p.clip(wanted)
	for i, l := range c.loops {
		if push := l.Ki * (c.r[l.Output] - y[l.Output]); (wanted[l.Input]-u[l.Input])*push <= 0 {
			c.sum[i] += push
		}
	}
	return u
}

func (p *Plant) clip(wanted []float64) []float64 {
	u := make([]float64, len(wanted))
	for i, v := range wanted {
		u[i] = min(max(v, p.Low), p.High)
	}
	return u
}
