package export_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"lqtui/internal/testenv"
)

// overflowC gives samples and targets that are finite but absurd, before and during a run.
const overflowC = `
#include <math.h>
#include <string.h>
#include "loop.h"

int main(void)
{
    const loop_real absurd[][2] = {{-LOOP_LARGEST, LOOP_LARGEST}, {1, 1e30f}, {NAN, 2}}, x[2] = {1, 2};
    loop_real u[LOOP_INPUTS] = {7, 7}, kept[LOOP_INPUTS];
    loop_state s, before;
    int k;
    memset(&s, 0, sizeof s);
    loop_init(&s);
    for (k = 0; k < 9; k++) {
        memcpy(&before, &s, sizeof s);
        memcpy(kept, u, sizeof u);
        if (loop_update(&s, absurd[k % 3], u) != -2 || loop_set_target(&s, absurd[k % 3]) != -2) return 1;
#if LOOP_Z_LENGTH == LOOP_STATES
        if (loop_step(k, absurd[k % 3], u) != -2) return 2;
#endif
        if (memcmp(&before, &s, sizeof s) || memcmp(kept, u, sizeof u)) return 3;
        if (loop_update(&s, x, u) != 0) return 4;
    }
    return 0;
}
`

const overflowPython = `
import loop
c, fresh = loop.Controller(), loop.Controller()
for absurd in [[-1.7e308, 1.7e308], [1, 1e30], [float("nan"), 2]] * 3:
    for call in c.step, c.set_target, lambda x: getattr(loop, "step", lambda k, x: c.step(x))(0, x):
        try:
            call(absurd)
            raise SystemExit("no error for %r" % absurd)
        except ValueError:
            pass
    assert c.step([1, 2]) == fresh.step([1, 2])
`

func TestAnAbsurdSampleIsRefusedAndLeavesNoTrace(t *testing.T) {
	for _, settings := range [][]string{taskChoices[0].settings, taskChoices[3].settings} {
		folder := codeFolder(t, solved(t, tasked, settings...), overflowC)
		runC(t, folder, "gcc", "-std=c99")
		runC(t, folder, "gcc", "-std=c99", "-DLOOP_FLOAT")
		run(t, folder, testenv.Python(t, "json"), "-S", "-c", overflowPython)
	}
}

// twoHeaters warm one room. The small one soon saturates, and the large one has room to spare.
const twoHeaters = `
period = 1
horizon = inf
states = ["T", "wall"]
inputs = ["small", "large"]
x0 = 0
[plant]
A = [[0.9, 0], [0, 0.5]]
B = [[0.1, 0.1], [0.01, 0]]
[cost]
Q = [1, 0]
R = 0.1
[target]
x = { T = 5 }
integral = ["T"]
[limits]
u = { small = { min = 0, max = 3 }, large = { min = 0, max = 100 } }
`

func TestSpareInputsShareATargetByTheirWeightsAndLimits(t *testing.T) {
	for settings, want := range map[string][]float64{
		"collect.seed=1":                  {2.5, 2.5},
		"collect.amplitude=[0.1,7]":       {2.5, 2.5},
		"cost.R=[0.4,0.1] collect.seed=9": {1, 4},
		"target.x={T=9}":                  {3, 6},
	} {
		o := solved(t, twoHeaters, strings.Fields(settings)...)
		wantNear(t, settings, o.Course.Target.U, want, 1e-9)
		wantNear(t, settings, o.Controller().Nominal.U, want, 1e-9)
	}
}

func TestASpareInputMakesUpForOneThatSaturates(t *testing.T) {
	for _, c := range []struct {
		settings string
		loss     float64
	}{{"cost.Qi=auto", 0.5}, {"target.integral=[]", 0}} {
		o := solved(t, twoHeaters, c.settings)
		state, x := o.Controller().Reset(), []float64{0, 0}
		var lines strings.Builder
		var inputs []float64
		for _, target := range []float64{5, 9, 2} {
			state.SetTarget([]float64{target})
			fmt.Fprintln(&lines, 1, target, 0)
			for range 400 {
				fmt.Fprintln(&lines, 0, x[0], x[1])
				u := state.Step(x)
				inputs = append(inputs, u...)
				x = []float64{0.9*x[0] + 0.1*(u[0]+u[1]) - c.loss, 0.5*x[1] + 0.01*u[0]}
			}
			if math.Abs(x[0]-target) > 1e-6 {
				t.Errorf("with %s, T ends at %v for a target of %v", c.settings, x[0], target)
			}
		}
		folder := codeFolder(t, o, taskC)
		save(t, filepath.Join(folder, "script"), lines.String())
		wantNear(t, "C", runC(t, folder, "gcc", "-std=c99"), inputs, 1e-10)
		python := strings.Replace(taskPython, "set_target(v)", "set_target(v[:1])", 1)
		wantNear(t, "Python", numbers(t, run(t, folder, testenv.Python(t, "json"), "-S", "-c", python)), inputs, 1e-10)
	}
}

// Were each sum to go on through the other's input, both would grow without end.
func TestSumsDoNotWindUpAgainstEachOther(t *testing.T) {
	o := solved(t, twoHeaters, "plant.B=[[0.1,0.04],[0.2,0.5]]", "cost.Q=1", "target.x=[2,2]", "limits.u=[3,inf]",
		`target.integral=["T","wall"]`)
	state, x := o.Controller().Reset(), []float64{0, 0}
	follow := func(targets []float64, steps int) {
		state.SetTarget(targets)
		for range steps {
			u := state.Step(x)
			x = []float64{0.9*x[0] + 0.1*u[0] + 0.04*u[1], 0.5*x[1] + 0.2*u[0] + 0.5*u[1]}
		}
	}
	follow([]float64{9, 2}, 3000)
	wantNear(t, "the target that can be held", x[1:], []float64{2}, 1e-6)
	follow([]float64{2, 2}, 150)
	wantNear(t, "the way back", x, []float64{2, 2}, 1e-2)
}
