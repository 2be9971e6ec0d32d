package zoo

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
)

// Kind is a way to make a log.
type Kind string

// The kinds. UnderPID has steps in set point, and Dither adds a test signal to those. Sweeps is a chirp three times
// over, and Holding is a PID at one set point.
const (
	PRBS     Kind = "prbs"
	Steps    Kind = "steps"
	Chirp    Kind = "chirp"
	Sines    Kind = "sines"
	UnderPID Kind = "pid"
	Dither   Kind = "dither"
	Sweeps   Kind = "sweeps"
	Holding  Kind = "holding"
)

// Usual lists the kinds that should give a good design.
var Usual = []Kind{PRBS, Steps, Chirp, Sines, UnderPID, Dither}

// signal is a test signal of about unit size, for each input.
type signal func(k, input int) float64

func (p *Plant) prbs(random *rand.Rand, hold int) signal {
	signs := make([]float64, p.Samples*len(p.U0))
	for i := range signs {
		signs[i] = float64(2*random.IntN(2) - 1)
	}
	return func(k, input int) float64 { return signs[k/hold*len(p.U0)+input] }
}

func (p *Plant) steps(random *rand.Rand) signal {
	var levels []float64
	for _, sign := range []float64{0, 1, 0, -1, 1, -1, 0, 1, -1} {
		for range p.U0 {
			levels = append(levels, sign*(0.4+0.6*random.Float64()))
		}
	}
	return func(k, input int) float64 {
		k = (k - input*p.Samples/18 + p.Samples) % p.Samples
		return levels[k/(p.Samples/9+1)*len(p.U0)+input]
	}
}

func (p *Plant) frequencies(count int) []float64 {
	return floats.LogSpan(make([]float64, count), 0.3/float64(p.Tau), min(30/float64(p.Tau), 1.5))
}

// chirp sweeps up on the first input, and down on the second.
func (p *Plant) chirp(length int) signal {
	phase := slices.Repeat(p.frequencies(length), 3)[:p.Samples]
	floats.CumSum(phase, phase)
	return func(k, input int) float64 {
		if input%2 == 1 {
			return math.Sin(phase[p.Samples-1] - phase[p.Samples-1-k])
		}
		return math.Sin(phase[k])
	}
}

func (p *Plant) sines(random *rand.Rand) signal {
	frequencies, phases := p.frequencies(10), make([]float64, 10*len(p.U0))
	for i := range phases {
		phases[i] = 7 * random.Float64()
	}
	return func(k, input int) (sum float64) {
		for i, w := range frequencies {
			sum += math.Sin(float64(k)*w*math.Pow(1.1, float64(input))+phases[10*input+i]) / 4
		}
		return sum
	}
}

// Log records the plant. That is all that a design may see of it.
func (p *Plant) Log(kind Kind, seed uint64) Record {
	random := rand.New(rand.NewPCG(seed, uint64(kind[0])<<8+uint64(kind[1])))
	shape := p.steps(random)
	switch kind {
	case PRBS:
		shape = p.prbs(random, max(2, p.Tau/8))
	case Chirp:
		shape = p.chirp(p.Samples)
	case Sweeps:
		shape = p.chirp(p.Samples/3 + 1)
	case Sines:
		shape = p.sines(random)
	case Holding:
		shape = func(int, int) float64 { return 0 }
	case Steps, UnderPID, Dither:
	}
	dither, pid := p.prbs(random, 2), p.PID(Calm)
	return p.Run(Conditions{Steps: p.Samples, Seed: random.Uint64()}, func(k int, y []float64) []float64 {
		u, r, share := slices.Clone(p.U0), p.SetPoint(0), 1.0
		follows := kind == UnderPID || kind == Dither
		closed := follows || kind == Holding || p.Unstable
		for i := 0; follows && i < len(r); i++ {
			r[i] += p.Step[i] * shape(k, i)
		}
		if closed {
			pid.SetTarget(r)
			u, share = pid.Step(y), 0.3
		}
		for i := range u {
			if kind == Dither {
				u[i] += share * p.Amplitude * dither(k, i)
			} else if !follows {
				u[i] += share * p.Amplitude * shape(k, i)
			}
		}
		if closed {
			return p.clip(u)
		}
		return u
	})
}

// Ensemble has the record as its one run.
func (r Record) Ensemble() ident.Ensemble {
	return ident.Ensemble{
		States: len(r.Y[0]), Inputs: len(r.U[0]), Period: 1,
		Runs: []ident.Run{{X: slices.Concat(r.Y...), U: slices.Concat(r.U...)}},
	}
}

// Problem writes a log into a folder, with a careful user's problem file for it, and returns the path of that. The
// model is the line of [data] that chooses one.
func (p *Plant) Problem(folder string, r Record, t Tuning, model string) (path string, err error) {
	var outputs, inputs, targets []string
	for i := range p.Measured {
		outputs = append(outputs, fmt.Sprint("y", i+1))
	}
	for i := range p.U0 {
		inputs = append(inputs, fmt.Sprint("u", i+1))
	}
	for i, target := range p.SetPoint(1) {
		targets = append(targets, fmt.Sprintf("%s = %.6g", outputs[i], target))
	}
	log := []byte(strings.Join(slices.Concat(outputs, inputs), ",") + "\n")
	for k, y := range r.Y {
		for _, v := range slices.Concat(y, r.U[k]) {
			log = append(strconv.AppendFloat(log, v, 'f', 6, 64), ',')
		}
		log[len(log)-1] = '\n'
	}
	list := func(names []string) string { return `["` + strings.Join(names, `", "`) + `"]` }
	q, weight := p.Weights(t)
	text := fmt.Sprintf(`horizon = inf
period = 1
x0 = 0
states = %s
inputs = %s
[data]
files = ["log.csv"]
center = "auto"
%s
[cost]
Q = %v
R = %v
[target]
x = { %s }
integral = %s
[limits]
u = { min = %v, max = %v }
`, list(outputs), list(inputs), model, q, weight, strings.Join(targets, ", "), list(outputs[:len(targets)]),
		p.Low, p.High)
	path = filepath.Join(folder, "log.toml")
	return path, errors.Join(
		os.WriteFile(filepath.Join(folder, "log.csv"), log, 0o644), os.WriteFile(path, []byte(text), 0o644))
}
