package export_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/testenv"
	"lqtui/sessions"
	"lqtui/sessions/export"
)

// tasked has two sensors for three states. With a swing, it repeats after three steps.
const tasked = `
horizon = inf
period = 1
x0 = [0.1, -0.2]
[params]
swing = 0
[plant]
next = [
  "1 + 0.9*(x1 - 1) + 0.3*(x3 - 3) + 0.2*(u2 - 0.25)",
  "2 + 0.8*(x2 - 2) + 0.1*(x1 - 1) + (0.4 + swing*sin(2*pi*k/3))*(u1 - 0.5)",
  "3 + 0.5*(x3 - 3) + 0.3*(u2 - 0.25)",
]
hidden = ["x3"]
[cost]
Q = [1, 2]
R = 0.5
[collect]
experiments = 30
[data]
history = 2
center = {x = [1, 2], u = [0.5, 0.25]}
[target]
x = [1.2, 2.3]
`

// taskChoices are settings that can be combined freely, by name.
var taskChoices = []struct {
	name     string
	settings []string
}{
	{"sums", []string{`target.integral=["x2", "x1"]`}},
	{"limits", []string{"limits.u={min = [0.1, -inf], max = [0.9, 0.45]}"}},
	{"periodic", []string{"period=3", "params.swing=0.1"}},
	{"no history", []string{
		"data.history=0", "plant.hidden=[]", `plant.next=["1 + 0.9*(x1 - 1) + 0.2*(u2 - 0.25)", ` +
			`"2 + 0.8*(x2 - 2) + (0.4 + swing*sin(2*pi*k/3))*(u1 - 0.5)"]`,
	}},
	{"finite", []string{"horizon=40"}},
}

// taskC reads lines of a command and two numbers: 0 to step, 1 to set the targets, and 2 to take over.
const taskC = `
#include <stdio.h>
#include "loop.h"

int main(void)
{
    loop_state s;
    loop_real v[2], u[LOOP_INPUTS];
    double first, second;
    int command;
    FILE *script = fopen("script", "r");
    loop_init(&s);
    while (fscanf(script, "%d %lf %lf", &command, &first, &second) == 3) {
        v[0] = (loop_real)first;
        v[1] = (loop_real)second;
        if (command == 0) {
            if (loop_update(&s, v, u) != 0) return 1;
            printf("%.17g %.17g ", (double)u[0], (double)u[1]);
        }
        if (command == 2) {
            u[0] = u[LOOP_INPUTS - 1] = (loop_real)0.375;
            if (loop_take_over(&s, v, u) != 0) return 4;
        }
#ifdef LOOP_TARGETS
        if (command == 1 && loop_set_target(&s, v) != 0) return 2;
        v[0] = LOOP_LARGEST;
        v[0] *= 2;
        if (loop_set_target(&s, v) != -2) return 3;
#endif
    }
    return 0;
}
`

const taskPython = `
import loop
c = loop.Controller()
for line in open("script"):
    command, *v = map(float, line.split())
    if command == 2:
        c.take_over(v, [0.375] * len(loop.INPUTS))
    elif command:
        c.set_target(v)
    else:
        print(*c.step(v))
`

// script makes random measurements and changes of set point, and gives Go's inputs for them.
func script(o *sessions.Outcome, seed uint64) (lines string, u []float64) {
	random, state := rand.New(rand.NewPCG(seed, 1)), o.Controller().Reset()
	var text strings.Builder
	draw := func(command int) []float64 {
		v := []float64{1.2 + 0.2*random.NormFloat64(), 2.3 + 0.2*random.NormFloat64()}
		fmt.Fprintln(&text, command, v[0], v[1])
		return v
	}
	for k := range 40 {
		for o.Problem.Steady && random.IntN(4) == 0 || o.Problem.Steady && k == 20 && random.IntN(9) > 0 {
			state.SetTarget(draw(1))
		}
		if k%16 == int(seed%2)*15 {
			// Were it refused, the inputs would differ from the code's.
			_ = state.TakeOver(draw(2), slices.Repeat([]float64{0.375}, len(o.Problem.Inputs)))
		}
		u = append(u, state.Step(draw(0))...)
	}
	return text.String(), u
}

// codeFolder holds loop.h, loop.py and a main.c.
func codeFolder(t *testing.T, o *sessions.Outcome, main string) string {
	t.Helper()
	folder := filepath.Dir(exported(t, o, "loop.h"))
	save(t, filepath.Join(folder, "loop.py"), load(t, exported(t, o, "loop.py")))
	save(t, filepath.Join(folder, "main.c"), main)
	return folder
}

// runC builds and runs main.c, and returns the numbers that it prints.
func runC(t *testing.T, folder, compiler string, flags ...string) []float64 {
	t.Helper()
	run(t, folder, testenv.Program(t, compiler),
		slices.Concat(strict, flags, []string{"-Wdouble-promotion", "-o", "main", "main.c"})...)
	return numbers(t, run(t, folder, "./main"))
}

func wantNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s gives\n%v, want\n%v", what, got, want)
	}
}

func TestCodeFollowsGoThroughEveryTask(t *testing.T) {
	// Each bit picks one of taskChoices. Every two of them meet in all four ways.
	for _, picks := range []uint64{0, 0b00011, 0b00111, 0b01110, 0b01101, 0b10110, 0b11011, 0b11000} {
		name, settings := "set point", []string(nil)
		for bit, choice := range taskChoices {
			if picks>>bit&1 == 1 {
				name, settings = name+", "+choice.name, append(settings, choice.settings...)
			}
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := solved(t, tasked, settings...)
			lines, u := script(o, picks)
			if o.Problem.Limits.Any() && !slices.Contains(u, 0.45) && !slices.Contains(u, 0.1) {
				t.Fatalf("the limits do not bind: %v", u)
			}
			folder := codeFolder(t, o, taskC)
			save(t, filepath.Join(folder, "script"), lines)
			wantNear(t, "C", runC(t, folder, "gcc", "-std=c99"), u, 1e-12)
			wantNear(t, "C++", runC(t, folder, "g++", "-std=c++11"), u, 1e-12)
			wantNear(t, "float", runC(t, folder, "gcc", "-std=c99", "-DLOOP_FLOAT"), u, 1e-4)
			out := run(t, folder, testenv.Python(t, "json"), "-S", "-Werror", "-c", taskPython)
			wantNear(t, "Python", numbers(t, out), u, 1e-12)
		})
	}
}

func TestStepTakesAnyStepInSteadyState(t *testing.T) {
	const k = math.MaxInt32
	o := solved(t, tasked, slices.Concat(taskChoices[1].settings, taskChoices[2].settings, taskChoices[3].settings)...)
	state := o.Controller().Reset()
	state.K = k
	want := state.Step([]float64{-5, 2.25})
	if want[1] != 0.45 {
		t.Fatalf("the limit does not bind: %v", want)
	}
	folder := codeFolder(t, o, fmt.Sprintf(`#include <stdio.h>
#include "loop.h"
int main(void)
{
    double x[] = {-5, 2.25}, u[2];
    if (loop_step(-1, x, u) != -1 || loop_step(%d, x, u) != 0) return 1;
    printf("%%.17g %%.17g", u[0], u[1]);
    return 0;
}
`, k))
	wantNear(t, "C", runC(t, folder, "gcc"), want, 1e-12)
	out := run(t, folder, testenv.Python(t, "json"), "-c",
		fmt.Sprintf("import loop; print(*loop.step(%d, [-5, 2.25]))", k))
	wantNear(t, "Python", numbers(t, out), want, 1e-12)
}

// taskArrays runs the state-space system from each format, about the motion for the targets (1.1, 2.4).
const taskArrays = `
import json, sys, numpy as np, scipy.io
j, z, m = json.load(open(sys.argv[1])), np.load(sys.argv[2]), scipy.io.loadmat(sys.argv[3])
j.update(j["set_point"])
assert j["period"] == z["period"] == m["period"] == len(z["Ac"]) and j["targets"] == z["targets"].tolist()
assert j["integrated"] == z["integrated"].tolist() == ["x2", "x1"] and z["states"].tolist() == j["states"]
m = {key: np.moveaxis(a, -1, 0) if key != "Sc" else a for key, a in m.items() if key[0] != "_"}
for c in j, z, m:
    assert np.allclose(c["x_target"], [1.2, 2.3])
    w, r = None, np.array([1.1, 2.4])
    for k, x in enumerate(np.reshape(json.loads(sys.argv[4]), (-1, 2))):
        at = lambda key: np.array(c[key])[k % len(c[key])]
        d = x - at("x_offset") - at("x_slope") @ r
        w = np.array(c["Sc"]) @ d if w is None else w
        print(*(at("u_offset") + at("u_slope") @ r + at("Cc") @ w + at("Dc") @ d).tolist())
        w = at("Ac") @ w + at("Bc") @ d
`

func TestArraysHoldTheSumsAndTheSetPoint(t *testing.T) {
	o := solved(t, tasked, slices.Concat(taskChoices[0].settings, taskChoices[2].settings)...)
	state := o.Controller().Reset()
	state.SetTarget([]float64{1.1, 2.4})
	var x, u []float64
	for k := range 10 {
		x = append(x, math.Sin(float64(k)), 2+math.Cos(float64(k)))
		u = append(u, state.Step(x[2*k:])...)
	}
	out := run(t, "", testenv.Python(t, "numpy, scipy"), "-c", taskArrays, exported(t, o, "a.json"),
		exported(t, o, "a.npz"), exported(t, o, "a.mat"), "["+listed(x)+"]")
	wantNear(t, "the arrays", numbers(t, out), slices.Repeat(u, 3), 1e-12)
}

func TestTablesAndFiguresShowTheTask(t *testing.T) {
	o := solved(t, tasked, slices.Concat(taskChoices[0].settings, taskChoices[1].settings)...)
	heading, row, _ := strings.Cut(load(t, exported(t, o, "a.csv")), "\n")
	wantPhrases(t, heading, "repeating for ever")
	names, values := strings.Split(heading, ","), numbers(t, row)
	for name, want := range map[string]float64{
		"K[u2][sum(x1)]": o.Design.Gains[0].At(1, 11), "x_target[x2]": 2.3, "x_bar[x1]": 1.2, "u_max[u2]": 0.45,
	} {
		at := slices.Index(names, name)
		if at < 0 || len(names) != len(values) || math.Abs(values[at]-want) > 1e-9 {
			t.Errorf("%s is not %v in\n%s\n%s", name, want, heading, row)
		}
	}
	wantPhrases(t, svgText(t, o), "\ntarget\n", "limit 0.45", "limit 0.1", "sum(x2)", "\n2.3\n")
}

func TestTheFitIsMeasuredFromTheCenterWhateverTheTask(t *testing.T) {
	o, folder := solved(t, tasked, taskChoices[0].settings...), t.TempDir()
	for _, name := range []string{"a.json", "a.csv", "a.svg"} {
		if err := export.WriteFit(t.Context(), filepath.Join(folder, name), o, false); err != nil {
			t.Fatal(err)
		}
	}
	wantPhrases(t, load(t, filepath.Join(folder, "a.json")), `"x_bar":[[1,2]]`, `"center":"point"`, `"u2(k-2)"]`)
}
