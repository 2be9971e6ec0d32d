package tui

import (
	"cmp"
	"os"
	"strings"
	"testing"

	"lqtui/sessions/problem"
	"lqtui/tui/internal/screen/system"
)

func pendulumByHand(t *testing.T, settings ...string) driver {
	t.Helper()
	return drive(t, "paper-ltv", append([]string{
		"plant.A=", "plant.B=", "plant.dt=0.05", `plant.rate=["w", "-9.81*sin(a) + u"]`, `states=["a", "w"]`,
		`inputs=["u"]`, "cost.Q=1", "cost.Qf=1", "cost.R=1", "x0=[3, 0]", "collect.experiments=", "collect.spread=",
		"collect.amplitude=",
	}, settings...)...)
}

func TestAPendulumIsSetUpWithTwoKeys(t *testing.T) {
	d := pendulumByHand(t)
	d.want("Press t to set period = 1", "Operating point")
	d.keys("t o")
	d.want("x0 is a deviation")
	d.wantSetting(problem.Period, "1")
	d.wantSetting(problem.DataCenter, "{ x = [3.14159265359, 0], u = [0] }")
	d.wantSetting(problem.X0, "[-0.141593, 0]")
	d.keys("a s")
	d.want("Supported")

	d.keys("1 enter ctrl+u" + spelled("[pi/4, 0]") + "enter")
	if p := d.tabs.Setup().Problem; !p.Data.AutoInput || len(d.tabs.State().Experiments) > 0 {
		t.Errorf("the centre is %s, with %d experiments", d.setting(problem.DataCenter),
			len(d.tabs.State().Experiments))
	}
}

func TestTabGoesOnToTheNextEquation(t *testing.T) {
	d := pendulumByHand(t)
	d.keys("down down down down down enter ctrl+u" + spelled("2*w") + "tab ctrl+u" + spelled("u-a") + "enter")
	d.wantSetting(problem.PlantRate, "[2*w, u-a]")
}

func TestTargetsAndLimitsFollowTheirSignals(t *testing.T) {
	d := pendulumByHand(t, "target.x={ a = pi }", "limits.x={ w = 5 }", "target.integral=a", "limits.u={ u = 3 }",
		"data.center={ x = [pi, 0], u = auto }", "period=1")
	d.keys("down enter ctrl+u" + spelled("angle, rate, extra") + "enter down enter ctrl+u" +
		spelled("torque") + "enter")
	if err := d.tabs.Fault(); err != nil {
		t.Fatal(err)
	}
	d.wantSetting(problem.TargetX, `{ angle = "pi" }`)
	d.wantSetting(problem.LimitsX, "{ rate = { max = 5, min = -5 } }")
	d.wantSetting(problem.LimitsU, "{ torque = { max = 3, min = -3 } }")
	d.wantSetting(problem.TargetIntegral, `["angle"]`)
}

func TestTheFormOpensWithWhatAFirstDesignNeeds(t *testing.T) {
	d := drive(t, "dc-motor")
	d.want("states", "dx/dt = Ax + Bu", "horizon", "  Q  ", "  R  ", "m more settings")
	d.resize(160, 80)
	d.wantNot("tolerance", "formulation", "discount", "seed", "hidden")
	d.want("m shows")

	d.keys(":" + spelled("set collect.seed=7") + "enter")
	d.clickOn("seed")
	d.keys("enter ctrl+u enter")
	d.want("▸ seed") // cleared, but still under the cursor
	d.keys("m")
	d.want("▸ seed", "tolerance", "m fewer settings")
	d.keys("m")
	d.wantNot("seed", "tolerance")
	d.want("▸ noise")
}

func TestEverySettingCanBeTypedIntoItsRow(t *testing.T) {
	// The rows that define a plant depend on its kind, and are labelled by the states.
	plants := map[problem.Key]string{problem.PlantNext: "paper-nonlinear", problem.PlantRate: "cart-pole"}
	typed := map[problem.Key]string{
		problem.States: "a, b, c", problem.Inputs: "v", problem.PlantHidden: "current",
		problem.TargetIntegral: "angle", problem.PlantFile: "table.csv", problem.DataFiles: "log.csv",
		problem.TargetFile: "log.csv", problem.DataAxes: "state, step", problem.Disturbances: "wind",
	}
	// Some rows are there only beside other settings.
	beside := map[problem.Key][]string{
		problem.CostQi: {"target.integral=angle"}, problem.DataDelay: {"data.order=3"},
		problem.DesignLoadNoise: {"data.order=3", "horizon=inf", "target.integral=angle"},
	}
	for _, key := range problem.Keys() {
		t.Run(string(key), func(t *testing.T) {
			d := drive(t, cmp.Or(plants[key], "dc-motor"), beside[key]...)
			writeTables(t)
			before := d.setting(key)
			d.keys("m")
			d.goTo(key)
			if d.tabs.screen().(*system.Screen).Field().Row == 0 {
				d.want("▸ " + key.Label() + " ")
			}
			text := cmp.Or(typed[key], "3")
			if choices := key.Choices(); choices != nil {
				text = choices[1]
			}
			d.keys("enter ctrl+u" + spelled(text) + "enter")
			if d.setting(key) == before {
				t.Errorf("it is still %q:\n%s", before, d.text())
			}
		})
	}
}

// writeTables writes a log and a tabulated plant with the signals of the example dc-motor.
func writeTables(t *testing.T) {
	t.Helper()
	for name, text := range map[string]string{
		"log.csv":   "angle,speed,current,voltage\n" + strings.Repeat("1,2,3,4\n4,1,2,3\n", 40),
		"table.csv": "A11,A12,A13,A21,A22,A23,A31,A32,A33,B11,B21,B31\n1,0,0,0,1,0,0,0,1,1,1,1\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestThePlantCanBeSetToNone(t *testing.T) {
	d := drive(t, "paper-ltv")
	d.keys("down down down left")
	d.want("no plant to simulate")
	if p := d.tabs.Setup().Problem; d.tabs.Fault() != nil || p.Plant != nil || len(p.States) != 4 {
		t.Errorf("%v, with the states %q", d.tabs.Fault(), p.States)
	}
	d.keys("right right right")
	if d.tabs.State().Spec.HasPlant() {
		t.Errorf("linear and nonlinear did not lead back to none:\n%s", d.text())
	}
}

func TestSystemQuotesTheVerdictsOpenLoop(t *testing.T) {
	d := drive(t, "heater")
	d.wantNot("open-loop cost")
	d.keys("a 4")
	d.want("no control costs 3.244e+05")
	d.keys("1")
	d.want("Open-loop cost 324375")
}
