package tui

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/tui/internal/screen/system"
	"lqtui/tui/internal/workbench"
)

// writeHeater logs a lag of 19 s every 2 s. The valve acts with a gain of 2 after 8 s, and the inflow with a gain of
// 0.5 after 2 s.
func writeHeater(t *testing.T) {
	t.Helper()
	random := rand.New(rand.NewPCG(7, 8))
	log, temp, valve, inflow := "time,temp,inflow,valve\n", 60.0, slices.Repeat([]float64{25}, 4), []float64{20}
	for k := range 600 {
		valve, inflow = append(valve, 25+5*random.NormFloat64()), append(inflow, 20+2*random.NormFloat64())
		log += fmt.Sprintf("%d,%.4f,%.4f,%.4f\n", 2*k, temp+0.01*random.NormFloat64(), inflow[k+1], valve[k+4])
		temp = 0.9*temp + 0.2*valve[k] + 0.05*inflow[k]
	}
	if err := os.WriteFile("heater.csv", []byte(log), 0o644); err != nil {
		t.Fatal(err)
	}
}

func (d driver) openText(text string) {
	d.t.Helper()
	if err := os.WriteFile("plant.toml", []byte(text), 0o644); err != nil {
		d.t.Fatal(err)
	}
	d.Open(sessions.Request{Problem: "plant.toml"})
	d.settleAndDraw()
}

func loggedHeater(t *testing.T) driver {
	t.Helper()
	d := drive(t, "")
	writeHeater(t)
	d.openText(`states = ["temp"]
inputs = ["valve"]
disturbances = ["inflow"]
x0 = 0
data = { files = "heater.csv", order = "auto" }
target = { x = { temp = 65 }, integral = ["temp"] }
limits = { u = { min = 0, max = 50 } }`)
	return d
}

// goTo moves down System to the row of a key.
func (d driver) goTo(key problem.Key) {
	d.t.Helper()
	d.keys("1 home")
	for screen := d.tabs.screen().(*system.Screen); screen.Field().Key != key; {
		at := screen.List.At
		if d.keys("down"); screen.List.At == at {
			d.t.Fatalf("%s has no row", key)
		}
	}
}

func TestTheModelIsShownAndItsOrderChosen(t *testing.T) {
	d := loggedHeater(t)
	d.keys("v")
	d.want("Order 1: a lag of 19 s", " 2 ± 0.00", "8 s", "inflow → temp  0.50", "Step of 1: valve → temp",
		"Gain (dB) vs Hz", "Phase (°) vs Hz", "Order: auto", "▸ 1", "least", "95%")
	d.keys("down")
	d.want("Step of 1: inflow → temp", "0.4┤")
	d.keys("+ +")
	d.wantSetting(problem.DataOrder, "3")
	d.want("Order 3", "▸ 3")
	d.clickOn("  2  ")
	d.wantSetting(problem.DataOrder, "2")
	d.keys("o v")
	d.wantSetting(problem.DataOrder, "auto")
	d.want("temp, held out", "max |z| 0.899", "60┤")
	d.wantNot("inflow")
	d.keys("m")
	d.want("inflow(k-1)", "valve(k-4)")

	d.keys("esc v v")
	d.goTo(problem.DataOrder)
	d.keys("left 2")
	d.want("temp, held out") // the page goes with the order
}

func TestTuningAnObserverKeepsTheFit(t *testing.T) {
	d := loggedHeater(t)
	d.keys("s")
	d.want("1 state, 1 input, 1 disturbance", "order 1: a lag of 19 s", "Iterations")
	fit := d.tabs.Analysis().CompactFit()
	d.keys("4")
	d.want("Load step at valve", "peak sensitivity", "disk margin", "horizon    inf", "load noise")
	d.wantNot("inflow", "caution", "Qi", "Qf", "K by lag", "Gains")

	d.keys("down right")
	d.wantSetting(problem.CostRd, "1")
	d.keys("shift+left shift+left left")
	d.wantSetting(problem.CostRd, "0")

	byDefault := d.tabs.Outcome().Course.LoadNoise[0]
	d.keys("t down down")
	d.want("▸ load noise " + problem.Number(problem.Rounded(byDefault, 2)).String())
	d.keys("right")
	if now := d.tabs.Outcome().Course.LoadNoise[0]; now <= byDefault || now > 2*byDefault {
		t.Errorf("one step took the load noise from %g to %g", byDefault, now)
	}
	d.keys("up right")
	if d.tabs.Outcome().Course.LoadNoise != nil {
		t.Errorf("integral action is still on:\n%s", d.text())
	}

	d.keys("B")
	d.want("error in temp, then", "25")
	d.keys("ctrl+u" + spelled("0.5,10") + "enter")
	d.wantSetting(problem.CostQ, "4")
	d.wantSetting(problem.CostR, "0.01")
	d.keys("m")
	d.want("valve(k-4)", "state(1)")
	d.keys("esc A")
	d.want("at the inputs", "at the sensors")
	d.keys("p 5")
	d.want("╭ temp", "╭ valve")
	d.keys("tab")
	d.wantNot("inflow")
	if d.tabs.Analysis().CompactFit() != fit {
		t.Error("the data were fitted again")
	}
}

func TestAWeightDoesNotRestartAFit(t *testing.T) {
	d := loggedHeater(t)
	d.keys("4 2 v")
	d.burst("+")
	d.want("STALE", "Order: 2", "Order 1")
	d.burst("4")
	time.Sleep(workbench.SlowAfter)
	d.burst("right right")
	d.want("Fitting the data…") // a new fit would be too young to be announced
	d.settleAndDraw()
	if o := d.tabs.Outcome(); !d.tabs.UpToDate() || o.CompactFit().Order() != 2 || d.setting(problem.CostR) != "2" {
		t.Errorf("the design is not for the last settings:\n%s", d.text())
	}
}

func TestSystemShowsWhatAnOrderImplies(t *testing.T) {
	d := loggedHeater(t)
	d.resize(100, 60)
	d.keys("1")
	d.want("disturbances inflow", "center       auto", "period       1", "horizon      inf",
		"order 1; dead time 8 s, 2")
	d.wantNot("│  history", "Qi")
	d.keys("m")
	d.goTo(problem.DataOutliers)
	d.want("outliers     drop")
	d.keys("m")
	d.goTo(problem.DataDelay)
	d.keys("down left down left")
	d.wantSetting(problem.DataDelay, "{ valve = 3, inflow = 0 }")
	d.keys("left up enter" + spelled("auto") + "enter")
	d.wantSetting(problem.DataDelay, "")

	d.goTo(problem.DataOrder)
	d.keys("left")
	d.want("▸ order        none", "│  history", "horizon      inf")
	d.wantNot("delay", "load noise")
	if err := d.tabs.Fault(); err != nil {
		t.Fatal(err)
	}
}

func TestADisturbanceGetsItsColumnOfB(t *testing.T) {
	d := drive(t, "dc-motor")
	d.keys("m")
	d.goTo(problem.Disturbances)
	d.keys("enter" + spelled("load") + "enter down right")
	d.wantSetting(problem.Angles, `["angle"]`)
	d.want("B, for voltage, load")
	d.goTo(problem.PlantB)
	d.keys("down right enter - 3 enter")
	d.wantSetting(problem.PlantB, "[0, 0; 0, -3; 1/L, 0]")
	d.keys("a 2 v m")
	d.want("load      voltage", "-0.029")
}

func TestTheImporterFindsAnOrder(t *testing.T) {
	d := drive(t, "")
	writeHeater(t)
	d.Open(sessions.Request{Problem: "heater.csv"})
	d.Settle()
	d.keys("x backspace down u tab end up up right")
	d.want("Found order", "a lag of", "19.", "dead time", "horizon        inf")
	d.keys("left")
	d.want("History found", "horizon        50")
	d.keys("right tab")
	d.want("centre         auto")
	d.keys("tab s")
	if p := d.tabs.Setup().Problem; !p.Data.AutoOrder || !p.Steady || p.Spec.Has(problem.DataHistory) {
		t.Errorf("the settings are not those of a compact model:\n%s", d.text())
	}
	if gain := d.tabs.Outcome().CompactFit().Gain().At(0, 0); math.Abs(gain-2) > 0.1 {
		t.Errorf("the gain is %g", gain)
	}
}

// twoTanks has two outputs, two inputs and room for a disturbance.
const twoTanks = `states = ["a", "b"]
inputs = ["p", "q"]
period = 1
plant = { A = [[0.8, 0.1], [0, 0.6]], B = %s }
collect = { steps = 150, noise = 0.001 }
target = { x = { a = 1 }, integral = ["a"] }
limits = { u = 5 }
%s`

func TestEveryPageShowsEveryMixtureOfKeys(t *testing.T) {
	choices := [][]string{
		{"", "data.history = 1", "data = { order = 2, delay = 0 }"},
		{"", `disturbances = ["w"]`},
		{"", "cost.Rd = [1, 2]\nangles = { a = 360 }"},
	}
	mixtures := []string{""}
	for _, lines := range choices {
		var longer []string
		for _, line := range lines {
			for _, mixture := range mixtures {
				longer = append(longer, mixture+line+"\n")
			}
		}
		mixtures = longer
	}
	for _, mixture := range mixtures {
		t.Run(strings.Join(strings.Fields(mixture), ""), func(t *testing.T) {
			d, b := drive(t, ""), "[[1, 0.2], [0.1, 1]]"
			if strings.Contains(mixture, "disturbances") {
				b = "[[1, 0.2, 0.5], [0.1, 1, 0]]"
			}
			d.openText(fmt.Sprintf(twoTanks, b, "horizon = 30\n"+mixture))
			// Each kind of law is pinned, and then drawn behind the others.
			d.keys("a 4 p i p :" + spelled("cost.Rd=3") + "enter p z z o r . g")
			for _, size := range [][2]int{{160, 48}, {60, 16}} {
				d.resize(size[0], size[1])
				d.keys("1 end 2 v down m esc v down m esc v 3 5 tab 6 4 m esc c tab tab + + A tab A i")
				if !d.tabs.UpToDate() || d.tabs.Outcome().Loop == nil {
					t.Fatalf("no design:\n%s", d.text())
				}
			}
			d.StartReplay(d.tabs.Session())
			d.keys("home right right right right end")
			d.want("replay")
		})
	}
}
