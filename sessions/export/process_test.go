package export_test

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/testenv"
	"lqtui/sessions"
)

// process is a plant that lqtui knows only from its log. Its drives are the inputs and then one disturbance, and its
// outputs are its first states.
type process struct {
	problem string
	// columns names the outputs, the disturbance and the inputs.
	columns []string
	// rows is [A B]. turn, unless it is 0, wraps the first output.
	rows   [][]float64
	delays []int
	turn   float64
	// The log has so many samples, and each drive is held for about dwell of them.
	samples, dwell int
}

// turret has an angle in degrees, and a level with two pumps.
var turret = process{
	problem: `
states = ["heading", "level"]
inputs = ["motor", "pump", "spare"]
disturbances = ["wind"]
angles = {heading = 360}
x0 = 0
[cost]
Q = [0.001, 1]
R = 0.1
[target]
x = [170, 1]
integral = ["heading", "level"]
[limits]
u = {min = [-2, -1, -1], max = [2, 1.5, 4]}
`,
	columns: []string{"heading", "level", "wind", "motor", "pump", "spare"},
	rows:    [][]float64{{1, 0, 5, 0, 0, 0, 0}, {0, 0.9, 0, 0, 0.1, 0.05, 0.1}, {0, 0, 0.7, 0.3, 0, 0, 0.2}},
	delays:  []int{1, 2, 2, 3}, turn: 360, samples: 600, dwell: 4,
}

// conveyor has a dead time of 300 samples.
var conveyor = process{
	problem: `
states = ["weight"]
inputs = ["feed"]
disturbances = ["damp"]
x0 = 0
[cost]
R = 0.1
[target]
x = [1]
integral = ["weight"]
[limits]
u = 3
`,
	columns: []string{"weight", "damp", "feed"},
	rows:    [][]float64{{0.99, 0.02, 0.01}}, delays: []int{300, 20}, samples: 3000, dwell: 60,
}

func (p process) inputs() int  { return len(p.delays) - 1 }
func (p process) outputs() int { return len(p.columns) - len(p.delays) }

// motion is a process in the course of one run.
type motion struct {
	process
	state []float64
	// drives has the newest last.
	drives [][]float64
}

// from begins a run at a state, after the drives have lasted.
func (p process) from(state, drives []float64) *motion {
	return &motion{p, state, slices.Repeat([][]float64{drives}, slices.Max(p.delays))}
}

// measure gives the outputs and then the disturbance.
func (m *motion) measure(disturbance float64) []float64 {
	x := append(slices.Clone(m.state[:m.outputs()]), disturbance)
	if m.turn > 0 {
		x[0] = math.Remainder(x[0], m.turn)
	}
	return x
}

func (m *motion) move(drives ...float64) {
	m.drives = append(m.drives, drives)
	both := slices.Clone(m.state)
	for j, delay := range m.delays {
		both = append(both, m.drives[len(m.drives)-1-delay][j])
	}
	m.state = nil
	for _, row := range m.rows {
		m.state = append(m.state, floats.Dot(row, both))
	}
}

// solved designs from a log of random steps, with a little noise on the sensors.
func (p process) solved(t *testing.T, settings ...string) *sessions.Outcome {
	t.Helper()
	random, drives := rand.New(rand.NewPCG(1, 2)), make([]float64, len(p.delays))
	m := p.from(make([]float64, len(p.rows)), slices.Clone(drives))
	var log strings.Builder
	fmt.Fprintln(&log, "time,"+strings.Join(p.columns, ","))
	for k := range p.samples {
		for j := range drives {
			if random.IntN(p.dwell) == 0 {
				drives[j] = 2*random.Float64() - 1
			}
		}
		x := m.measure(drives[p.inputs()])
		for i := range p.outputs() {
			x[i] += 1e-3 * random.NormFloat64()
		}
		fmt.Fprintln(&log, listed(slices.Concat([]float64{0.5 * float64(k)}, x, drives[:p.inputs()])))
		m.move(slices.Clone(drives)...)
	}
	path := filepath.Join(t.TempDir(), "log.csv")
	save(t, path, log.String())
	return solved(t, p.problem, append([]string{fmt.Sprintf("data.files=[%q]", path)}, settings...)...)
}

// call is what a controller is asked to do.
type call int

const (
	update call = iota
	setTarget
	takeOver
)

// runner is a running controller in some language. It gives the latest input, and says whether it accepted the values.
// Those of takeOver are x and then u.
type runner func(c call, values ...float64) (u []float64, accepted bool)

func inGo(o *sessions.Outcome) runner {
	state, n := o.Controller().Reset(), len(o.Problem.States)
	return func(c call, values ...float64) (u []float64, accepted bool) {
		var err error
		switch c {
		case update:
			u, err = state.Update(values)
		case setTarget:
			state.SetTarget(values)
		case takeOver:
			err = state.TakeOver(values[:n], values[n:])
		}
		return slices.Clone(u), err == nil
	}
}

// servingC and servingPython read a call and its values from each line, and print a status and the input.
const servingC = `
#include <stdio.h>
#include "loop.h"

int main(void)
{
    loop_state s;
    loop_real v[LOOP_STATES + LOOP_INPUTS], u[LOOP_INPUTS] = {0};
    double value;
    int call, count, j, status = 0;
    loop_init(&s);
    while (scanf("%d %d", &call, &count) == 2) {
        for (j = 0; j < count && scanf("%lf", &value) == 1; j++) v[j] = (loop_real)value;
        if (call == 0) status = loop_update(&s, v, u);
#ifdef LOOP_TARGETS
        if (call == 1) status = loop_set_target(&s, v);
#endif
        if (call == 2) status = loop_take_over(&s, v, v + LOOP_STATES);
        printf("%d", status);
        for (j = 0; j < LOOP_INPUTS; j++) printf(" %.17g", (double)u[j]);
        puts("");
        fflush(stdout);
    }
    return 0;
}
`

const servingPython = `
import sys, loop
c, n = loop.Controller(), len(loop.STATES)
for line in sys.stdin:
    call, _, *v = map(float, line.split())
    try:
        print(0, *(c.step(v) if call == 0 else c.set_target(v) if call == 1 else c.take_over(v[:n], v[n:])) or [])
    except ValueError:
        print(-2)
`

func inProgram(t *testing.T, folder, program string, args ...string) runner {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = folder
	requests, _ := command.StdinPipe() // it fails only once the command has started
	answers, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = command.Wait() }) // the test's end has killed it
	lines := bufio.NewScanner(answers)
	return func(c call, values ...float64) ([]float64, bool) {
		_, err := fmt.Fprintln(requests, c, len(values), strings.ReplaceAll(listed(values), ",", ""))
		if err != nil || !lines.Scan() {
			t.Fatalf("%s has ended: %v", program, err)
		}
		answer := numbers(t, lines.Text())
		return answer[1:], answer[0] == 0
	}
}

// inEveryLanguage plays a story with each export, and expects the inputs that it has with Go. The story is told how
// exact the language is.
func inEveryLanguage(t *testing.T, o *sessions.Outcome, story func(c runner, rounding float64) (u []float64)) {
	t.Helper()
	const double, single = 1e-11, 2e-4
	want, folder := story(inGo(o), double), codeFolder(t, o, servingC)
	follows := func(language string, c runner, rounding float64) {
		apart := floats.Distance(story(c, rounding), want, math.Inf(1))
		if !(apart <= rounding) {
			t.Errorf("the inputs of %s are %g from those of Go", language, apart)
		}
	}
	for name, rounding := range map[string]float64{"DOUBLE": double, "FLOAT": single} {
		run(t, folder, testenv.Program(t, "gcc"),
			append(strict, "-std=c99", "-Wdouble-promotion", "-DLOOP_"+name, "-o", name, "main.c")...)
		follows("C in "+name, inProgram(t, folder, "./"+name), rounding)
	}
	python := testenv.Python(t, "json")
	follows("Python", inProgram(t, folder, python, "-S", "-u", "-Werror", "-c", servingPython), double)
}
