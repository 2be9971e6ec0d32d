package loop_test

import (
	"bytes"
	"encoding/json"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os/exec"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/loop"
	"lqtui/core/lq"
	"lqtui/internal/testenv"
)

// design is a plant [A B] whose first states are measured, its predictor, and a controller.
type design struct {
	plant      *mat.Dense
	predictor  *ident.Predictor
	controller *lq.Controller
}

// scalar is x⁺ = ax + u under u = kx.
func scalar(a, k float64) design {
	e := mat.NewDense(1, 2, []float64{a, 1})
	return design{
		e, &ident.Predictor{Layout: ident.Layout{States: 1, Inputs: 1}, Rows: lq.Model{e}},
		&lq.Controller{States: 1, Inputs: 1, Gains: []*mat.Dense{mat.NewDense(1, 1, []float64{k})}},
	}
}

func identity(n int) *mat.SymDense {
	s := mat.NewSymDense(n, nil)
	for i := range n {
		s.SetSym(i, i, 1)
	}
	return s
}

func optimal(t testing.TB, p *ident.Predictor, integrated []int) design {
	model := lq.WithSums(p.Model(), integrated)
	n, m := model.Dims()
	cost := lq.Cost{Stage: []*mat.SymDense{identity(n + m)}, Terminal: identity(n), Horizon: 1, Discount: 1}
	d, err := lq.SteadyRiccati(t.Context(), model, cost)
	if err != nil {
		t.Fatal(err)
	}
	return design{p.Model()[0], p, &lq.Controller{
		States: p.States, Inputs: m, History: p.History, Integrated: integrated, Gains: d.Gains,
	}}
}

func seeded(t testing.TB, seed uint64, layout ident.Layout, integrated ...int) design {
	random := rand.New(rand.NewPCG(seed, 7))
	rows := mat.NewDense(layout.States, layout.Size()+layout.Inputs, nil)
	rows.Apply(func(int, int, float64) float64 {
		return random.NormFloat64() / math.Sqrt(float64(layout.Size()))
	}, rows)
	return optimal(t, &ident.Predictor{Layout: layout, Rows: lq.Model{rows}}, integrated)
}

// resonant has three modes whose damping ratios are near 1e-6, and a weak input.
func resonant(t testing.TB, seed uint64) design {
	const n, radius = 6, 1 - 1e-6
	random := rand.New(rand.NewPCG(seed, 8))
	e := mat.NewDense(n, n+1, nil)
	for i := 0; i < n; i += 2 {
		sin, cos := math.Sincos(math.Pi * random.Float64())
		copy(e.RawRowView(i)[i:], []float64{radius * cos, radius * sin})
		copy(e.RawRowView(i + 1)[i:], []float64{-radius * sin, radius * cos})
		e.Set(i, n, 1e-4*random.NormFloat64())
	}
	return optimal(t, &ident.Predictor{Layout: ident.Layout{States: n, Inputs: 1}, Rows: lq.Model{e}}, nil)
}

func (d design) closed(t testing.TB) *loop.Loop {
	l, err := loop.Close(d.predictor, d.controller, 1)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// altered is the step of the plant, the controller's own memory and a delay line, with one input multiplied by a
// factor and delayed.
func (d design) altered(input int, factor float64, delay int) *mat.Dense {
	c, layout := d.controller, d.predictor.Layout
	n, size := c.States, layout.Size()
	order := size + c.Size() + delay
	step := mat.NewDense(order, order, nil)
	for j := range order {
		state := make([]float64, order)
		state[j] = 1
		z, memory, line := state[:size], state[size:size+c.Size()], state[size+c.Size():]
		copy(memory, z[:n])
		var u mat.VecDense
		u.MulVec(c.Gains[0], mat.NewVecDense(len(memory), memory))
		received := mat.Col(nil, 0, &u)
		queue := append([]float64{factor * received[input]}, line...)
		received[input] = queue[delay]
		copy(line, queue)
		for at, signal := range c.Integrated {
			memory[size+at] += z[signal]
		}
		next := make([]float64, n)
		d.predictor.Next(0, z, received, next)
		layout.Advance(z, received, next)
		layout.Advance(memory, u.RawVector().Data, next)
		step.SetCol(j, state)
	}
	return step
}

func radius(a *mat.Dense) (largest float64) {
	var eigen mat.Eigen
	eigen.Factorize(a, mat.EigenNone)
	for _, pole := range eigen.Values(nil) {
		largest = max(largest, cmplx.Abs(pole))
	}
	return largest
}

// turned is the spectral radius with one input turned by an angle. The step is affine in the factor, and a complex
// matrix has the poles of its real form.
func (d design) turned(input int, degrees float64) float64 {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	re, im := d.altered(input, cos, 0), d.altered(input, sin, 0)
	im.Sub(im, d.altered(input, 0, 0))
	var negative, top, bottom, whole mat.Dense
	negative.Scale(-1, im)
	top.Augment(re, &negative)
	bottom.Augment(im, re)
	whole.Stack(&top, &bottom)
	return radius(&whole)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

func TestMarginsMeetTheirDefinition(t *testing.T) {
	var designs []design
	for seed := range uint64(12) {
		designs = append(designs, resonant(t, seed),
			seeded(t, seed, ident.Layout{States: 1 + int(seed%4), Inputs: 1 + int(seed%3)}),
			seeded(t, seed, ident.Layout{States: 1, Inputs: 1 + int(seed%2), History: 2}, 0))
	}
	for _, d := range designs {
		for input := range d.controller.Inputs {
			m := d.closed(t).Break(input).Margins()
			near(t, "the radius at the upper gain margin", radius(d.altered(input, m.GainHigh, 0)), 1, 1e-9)
			if m.GainLow > 0 {
				near(t, "the radius at the lower gain margin", radius(d.altered(input, m.GainLow, 0)), 1, 1e-9)
			}
			if m.Crossover > 0 {
				near(t, "the radius at the phase margin", d.turned(input, m.Phase), 1, 1e-9)
			}
			for share := 0.01; share < 1; share += 0.07 {
				factor, angle := m.GainLow+share*(m.GainHigh-m.GainLow), share*min(m.Phase, 180)
				if radius(d.altered(input, factor, 0)) >= 1 || d.turned(input, angle) >= 1 {
					t.Errorf("unstable at ×%g or %g°, within %+v", factor, angle, m)
				}
			}
			for delay := 1; delay < 6 && float64(delay) < m.Delay; delay++ {
				if radius(d.altered(input, 1, delay)) >= 1 {
					t.Errorf("unstable with a delay of %d, within %+v", delay, m)
				}
			}
		}
	}
}

func TestGainMarginsOfALongHistory(t *testing.T) {
	d := seeded(t, 1, ident.Layout{States: 2, Inputs: 1, History: 20})
	m := d.closed(t).Break(0).Margins()
	near(t, "the radius at the upper gain margin", radius(d.altered(0, m.GainHigh, 0)), 1, 1e-9)
	near(t, "the radius at the lower gain margin", radius(d.altered(0, m.GainLow, 0)), 1, 1e-9)
}

func TestMarginsInClosedForm(t *testing.T) {
	// L = k/(z − 1) crosses over at ω = 2 asin(k/2), with the phase −90° − ω/2.
	for _, k := range []float64{1e-6, 0.1, 1, 1.999999} {
		d, crossover := scalar(1, -k), 2*math.Asin(k/2)
		m := d.closed(t).Break(0).Margins()
		near(t, "the crossover", m.Crossover/crossover, 1, 1e-9)
		near(t, "the upper gain margin", m.GainHigh, 2/k, 1e-9)
		near(t, "the lower gain margin", m.GainLow, 0, 1e-9)
		near(t, "the delay margin", m.Delay, math.Pi/2/crossover-0.5, 1e-9)
	}
	m := scalar(-2, 2).closed(t).Break(0).Margins()
	near(t, "the gain margin at the Nyquist frequency", m.GainLow, 0.5, 1e-12)
	near(t, "the gain margin at 0", m.GainHigh, 1.5, 1e-12)
	near(t, "the delay margin at the Nyquist frequency", m.Delay, 0.25, 1e-12)

	m = scalar(0.5, 0).closed(t).Break(0).Margins()
	if m.GainLow != 0 || !math.IsInf(min(m.GainHigh, m.Phase, m.Delay), 1) {
		t.Errorf("with no feedback the margins are %+v", m)
	}
	l := scalar(2, -0.5).closed(t)
	if l.Stable() || l.Break(0).Margins() != nil || l.Disturbance(0) != nil || l.NoiseGains() != nil {
		t.Error("an unstable loop has margins or responses")
	}
}

func TestRoundingIsNoMargin(t *testing.T) {
	for _, off := range []float64{-1e-7, -1e-14, 1e-14, 1e-7} {
		if m := scalar(1+off, -0.1).closed(t).Break(0).Margins(); m.GainLow != 0 {
			t.Errorf("an integrator whose pole is off by %g has the lower gain margin %g", off, m.GainLow)
		}
		// L = (0.5 + off)/(z − 0.5) reaches a magnitude of 1 only at the frequency 0.
		if m := scalar(0.5, -0.5-off).closed(t).Break(0).Margins(); !math.IsInf(m.Delay, 1) || m.Crossover != 0 {
			t.Errorf("L(0) = 1 + %g gives the delay margin %g", 2*off, m.Delay)
		}
	}
	if m := scalar(0.5, 1e-13).closed(t).Break(0).Margins(); !math.IsInf(m.GainHigh, 1) {
		t.Errorf("a gain that is all rounding has the upper margin %g", m.GainHigh)
	}
	near(t, "a small margin that is real", scalar(1.001, -0.5).closed(t).Break(0).Margins().GainLow, 0.002, 1e-9)
}

func TestResponses(t *testing.T) {
	// x⁺ = 0.9x + u + d with u = −0.4(x + noise) has its pole at 0.5.
	l := scalar(0.9, -0.4).closed(t)
	near(t, "the steady error", l.Disturbance(0).Steady[0], 2, 1e-9)
	near(t, "the noise gain", l.NoiseGains()[0][0], 0.4*math.Sqrt(1+0.16/0.75), 1e-9)

	const steps = 100_000
	l = seeded(t, 1, ident.Layout{States: 1, Inputs: 1, History: 2}, 0).closed(t)
	if d := l.Disturbance(0); d.Steady[0] != 0 || d.Peak[0] == 0 {
		t.Errorf("with integral action the error peaks at %g and ends at %g", d.Peak[0], d.Steady[0])
	}
	near(t, "the noise in a long run", floats.Norm(l.Noisy(steps).U, 2)/math.Sqrt(steps)/l.NoiseGains()[0][0], 1, 0.02)
}

// agreeWith gives a program seeded loops, each a row for [A B] and one for K, and reads a figure for each.
func agreeWith(t *testing.T, figure func(*loop.Loop) float64, program string, arguments ...string) {
	var loops []*loop.Loop
	var problems []map[string][]float64
	for seed := range uint64(10) {
		d := seeded(t, seed, ident.Layout{States: 3, Inputs: 1})
		loops = append(loops, d.closed(t))
		problems = append(problems,
			map[string][]float64{"E": d.plant.RawMatrix().Data, "K": d.controller.Gains[0].RawRowView(0)})
	}
	text, _ := json.Marshal(problems)
	command := exec.Command(program, arguments...)
	command.Stdin = bytes.NewReader(append(text, '\n'))
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	decoder := json.NewDecoder(bytes.NewReader(out))
	for _, l := range loops {
		var want float64
		if err := decoder.Decode(&want); err != nil {
			t.Fatal(err, string(out))
		}
		near(t, "the figure", figure(l), want, 1e-8)
	}
}

func TestGainMarginsAgreeWithOctave(t *testing.T) {
	agreeWith(t, func(l *loop.Loop) float64 { return l.Break(0).Margins().GainHigh },
		testenv.Octave(t, "control"), "--norc", "--quiet", "--eval", `
pkg load control
for p = jsondecode(fgetl(stdin))'
  E = reshape(p.E, 4, 3)';
  L = ss(E(:, 1:3), E(:, 4), -p.K', 0, 1);
  ends = -1 ./ real(freqresp(L, [0 pi])(:)); % margin can miss these
  factors = [margin(L); ends];
  printf("%.17g\n", min(factors(factors > 1)));
end`)
}

func TestPhaseMarginsAgreeWithSciPy(t *testing.T) {
	agreeWith(t, func(l *loop.Loop) float64 { return min(l.Break(0).Margins().Phase, 180) },
		testenv.Python(t, "numpy,scipy"), "-c", `
import json, sys, numpy as np
from scipy.signal import ss2tf
for p in json.load(sys.stdin):
    E = np.reshape(p["E"], (3, 4))
    (b,), a = ss2tf(E[:, :3], E[:, 3:], -np.array([p["K"]]), 0)
    z = np.roots(np.convolve(b, b[::-1]) - np.convolve(a, a[::-1]))
    z = z[abs(abs(z) - 1) < 1e-7]
    print(min(abs(np.angle(-np.polyval(b, z) / np.polyval(a, z), deg=True)), default=180))`)
}

func BenchmarkMarginsOfALongHistory(b *testing.B) {
	d := seeded(b, 1, ident.Layout{States: 1, Inputs: 1, History: 60})
	for b.Loop() {
		broken := d.closed(b).Break(0)
		broken.Bode(broken.Margins())
	}
}
