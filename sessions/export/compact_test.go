package export_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/testenv"
	"lqtui/sessions/report"
)

// stepResponses has the turret's outputs for 30 samples after a step of each drive in turn.
func stepResponses() (outputs []float64) {
	for j := range turret.delays {
		m, drives := turret.from(make([]float64, 3), make([]float64, 4)), make([]float64, 4)
		drives[j] = 1
		for range 30 {
			outputs = append(outputs, m.state[:2]...)
			m.move(drives...)
		}
	}
	return outputs
}

// readCompact prints the step responses from each file, and then checks the rest of it against the first.
const readCompact = `
import json, sys, numpy as np, scipy.io, scipy.signal
files = [json.load(open(f)) if f.endswith("json") else np.load(f) if f.endswith("npz") else
         scipy.io.loadmat(f, squeeze_me=True) for f in sys.argv[2:]]
first = files[0]
for at, m in enumerate(files):
    t, y = scipy.signal.dstep((m["A"], m["B"], m["C"], m["D"], float(m["dt"])), n=30)
    for response, delay in zip(y, m["delay"]):
        print(*np.vstack([np.zeros((int(delay), 2)), response])[:30].ravel().tolist())
    assert np.array_equal(m["K" if at < 3 else "L"], first["K"]) and m["dt"] == 0.5
    assert all(np.array_equal(m[key], first[key]) for key in "noise y0 u0".split())
    assert list(m["y_names"]) == ["heading", "level"] and list(m["u_names"]) == ["motor", "pump", "spare", "wind"]
A, K, C = (np.array(first[key]) for key in "AKC")
assert max(abs(np.linalg.eigvals(A - K @ C))) < 1 and abs(first["noise"][1] - 1e-3) < 1e-4
assert abs(first["y0"][1] - np.dot([0, 1, 0.5, 1], first["u0"])) < 1e-3 < abs(first["y0"][1])
row = [v for key in "A B C K delay noise y0 u0 dt".split() for v in np.ravel(first[key])]
assert np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)[1:].tolist() == row
`

func TestEveryFileHoldsTheCompactModel(t *testing.T) {
	o := turret.solved(t, compactTurret...)
	out := run(t, "", testenv.Python(t, "numpy, scipy"), "-c", readCompact,
		exportedFit(t, o, "a.csv"), exportedFit(t, o, "a.json"), exportedFit(t, o, "a.npz"), exportedFit(t, o, "a.mat"),
		exported(t, o, "a.json"), exported(t, o, "a.npz"), exported(t, o, "a.mat"))
	wantNear(t, "SciPy", numbers(t, out), slices.Repeat(stepResponses(), 6), 5e-3)
	wantPhrases(t, textOfSVG(t, exportedFit(t, o, "a.svg")), "A compact model of order 3", "level, after a step of 1",
		"pump → level\n1 ± ", "\n1.5 s\n", "level: 99.", "the fit under K(0)")
}

func TestOctaveFindsTheReportsGainsAndTheStepResponses(t *testing.T) {
	turning, settling := turret.solved(t, compactTurret...), solved(t, draughty, "data.order=1", "collect.noise=0.01")
	script := fmt.Sprintf(`pkg load control; load('%s');
late = arrayfun(@(d) ss(tf('z', dt)^-d), delay, 'UniformOutput', false);
sys = ss(A, B, C, D, dt) * append(late{:});
load('%s');
printf('%%.17g ', dcgain(ss(A, B, C, D, dt)), permute(step(sys, 14.5), [2 1 3]));`,
		exportedFit(t, turning, "a.mat"), exportedFit(t, settling, "a.mat"))
	got := numbers(t, run(t, "", testenv.Octave(t, "control"), "--norc", "--no-history", "--quiet", "--eval", script))
	wantNear(t, "dcgain", got[:2], report.NewSolution(settling).Model.Gain[0], 1e-9)
	wantNear(t, "dcgain", got[:2], []float64{5, 2}, 1e-2)
	wantNear(t, "step", got[2:], stepResponses(), 5e-3)
}

func TestACompactModelWithNoClockIsInSamples(t *testing.T) {
	wantPhrases(t, load(t, exportedFit(t, solved(t, draughty, "data.order=1"), "a.json")), `"dt":1,`)
}

// runSystem prints the inputs of the state-space controller.
const runSystem = `
import json, sys, numpy as np
c, w = np.load(sys.argv[1]), None
assert c["disturbances"].tolist() == ["wind"] and c["turns"].tolist() == [360, 0, 0]
assert len(c["states"]) == c["K"].shape[2]
for k, x in enumerate(np.reshape(json.loads(sys.argv[2]), (-1, 3))):
    at = lambda name: c[name][k % len(c[name])]
    d = x - at("x_bar")
    w = c["Sc"] @ d if w is None else w
    print(*(at("u_bar") + at("Cc") @ w + at("Dc") @ d).tolist())
    w = at("Ac") @ w + at("Bc") @ d
`

func TestArraysHoldTheObserver(t *testing.T) {
	for _, horizon := range []string{"horizon=inf", "horizon=12"} {
		o := turret.solved(t,
			append([]string{horizon, "limits.u=", "cost.Rd=0.3", "design.method=data-riccati"}, compactTurret...)...)
		state := o.Controller().Reset()
		var x, u []float64
		for k := range 12 {
			heading, time := o.Controller().Nominal.At(k, 3, 3).X[0], float64(k)
			x = append(x, heading+math.Sin(time), math.Cos(time), 0.1*time)
			u = append(u, state.Step(x[3*k:])...)
		}
		out := run(t, "", testenv.Python(t, "numpy"), "-c", runSystem, exported(t, o, "a.npz"), "["+listed(x)+"]")
		wantNear(t, horizon, numbers(t, out), u, 1e-10)
	}
}

func TestCommentsSayWhatTheControllerTakes(t *testing.T) {
	o := turret.solved(t, compactTurret...)
	for _, name := range []string{"a.h", "a.py"} {
		text := strings.Join(strings.Fields(strings.ReplaceAll(load(t, exported(t, o, name)), "*", "")), " ")
		wantPhrases(t, text, "z = [x(k); ...; x(k-3); u(k-1); u(k-2)]", "model's 3 states and of 2 unmeasured loads",
			"x ends with 1 measured disturbance", "the short way round", "take_over")
	}
	wantPhrases(t, load(t, exported(t, o, "a.h")), `"wind", a measured disturbance`, "an angle with a turn of 360")
	wantPhrases(t, load(t, exported(t, o, "a.csv")), "acts on an observer", "K[pump][load(2)]", "turns[heading]")
	wantPhrases(t, load(t, exported(t, solved(t, twoHeaters, "cost.Rd=1"), "a.h")), "z = [x(k); u(k-1)] as")
}

// draughty is y(k+1) = 0.9 y + 0.5 u + 0.2 d, with the disturbance d.
const draughty = `
horizon = inf
period = 1
states = ["y"]
inputs = ["u"]
disturbances = ["d"]
[plant]
next = ["0.9*y + 0.5*u + 0.2*d"]
[cost]
Rd = 1
`

func TestAFitHasItsDisturbancesAmongTheMeasuredSignals(t *testing.T) {
	o := solved(t, draughty)
	heading, row, _ := strings.Cut(load(t, exportedFit(t, o, "a.csv")), "\n")
	wantPhrases(t, heading, "A[y][y],A[y][d],A[d][y],A[d][d],B[y][u],B[d][u]")
	if want := []float64{0, 0.9, 0.2, 0, 1, 0.5, 0, 0, 0}; !floats.EqualApprox(numbers(t, row), want, 1e-9) {
		t.Errorf("the row is %s, want %v", row, want)
	}
	wantPhrases(t, load(t, exportedFit(t, o, "a.json")), `"disturbances":["d"]`, "which A holds constant")
	wantPhrases(t, textOfSVG(t, exportedFit(t, o, "a.svg")), "y(k+1)\n0.9\n0.2\n", "open loop, radius 0.9\n", "K(0)")
	text, _ := solveWithCSDP(t, o)
	wantPhrases(t, text, "a disturbance lasts one step")
}
