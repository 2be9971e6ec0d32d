package tui

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"lqtui/core/lq"
)

func (d driver) wantRuns(want int) {
	d.t.Helper()
	if got := len(d.tabs.Setup().Active); got != want {
		d.t.Fatalf("%d runs, want %d:\n%s", got, want, d.text())
	}
}

func TestASwingUpIsLearnedRoundByRound(t *testing.T) {
	d := drive(t, "pendulum-swing-up")
	d.want("[2 Learn", "Learning needs no model")
	d.keys("enter enter")
	d.want("Run 2, random", "another is needed", "data along the plan")
	d.keys("right")
	d.want("Next plan", "predicted")
	shown := d.tabs.Learning().Next.Plan.U
	d.keys("enter")
	if !slices.Equal(d.tabs.Setup().Active[2].Attempt.U, shown) {
		t.Error("the run did not follow the plan on the screen")
	}
	d.keys("z")
	d.wantRuns(2)
	d.burst("a")
	d.keys("esc")
	if len(d.tabs.Setup().Active) > 3 || d.tabs.Learning() == nil {
		t.Fatalf("esc did not leave a plan from the runs so far:\n%s", d.text())
	}
	d.keys("a")
	d.want("Converged to a local optimum", "No further run is needed")
	d.keys("e")
	d.wantNot(".fit")
	d.keys(spelled("a.fit.png") + "enter")
	d.want("learn fits no linear model")
	d.keys("esc")
	runs := len(d.tabs.Setup().Active)
	d.keys("z")
	d.wantRuns(runs - 1)
	d.keys("Z")

	states := d.tabs.Setup().Problem.States
	d.want(states[1] + " against " + states[0])
	d.keys("h v")
	d.want(states[0] + " against " + states[1])

	for _, keys := range []string{"3", "4", "A", "A p 5", "m", "6"} {
		d.keys(keys)
		if text := strings.ToLower(d.text()); strings.Contains(text, "optimal") || strings.Contains(text, "rank") {
			t.Errorf("after %s:\n%s", keys, d.text())
		}
	}
	measured := *d.tabs.Learning().Runs[2].Measured
	d.want("Measured cost", fmt.Sprintf("measured %.4g, next plan", measured))
	d.keys("4 enter 3 enter")
	d.want("another is needed")
	d.wantRuns(runs)

	d.keys("2")
	d.StartReplay(d.tabs.Session())
	d.keys("end")
	d.want(fmt.Sprint("Run ", runs), "cost")
}

func TestWatchingMakesTheSameRuns(t *testing.T) {
	settings := []string{"horizon=12", "learn.experiments=3"}
	quick, watched := drive(t, "pendulum-swing-up", settings...), drive(t, "pendulum-swing-up", settings...)
	quick.keys("a")
	watched.keys("enter enter p")
	for watched.tabs.RoundsGoOn() {
		watched.Await()
		watched.Settle()
	}
	watched.wantRuns(3)
	if !slices.Equal(watched.tabs.Setup().Active[2].Run.X, quick.tabs.Setup().Active[2].Run.X) {
		t.Error("the watched run differs")
	}
	watched.keys("z")
	watched.wantRuns(2)
}

// swing takes one step of a pendulum whose angle is measured from upright.
func swing(x []float64, torque float64) []float64 {
	const dt = 0.05
	spin := x[1] + dt*(9.81*math.Sin(x[0])+torque)
	return []float64{x[0] + dt*spin, spin}
}

// TestPendulumRig is the rig's program when the test binary is run as that.
func TestPendulumRig(t *testing.T) {
	if os.Getenv("LQTUI_TEST_RIG") == "" {
		t.Skip("run only as a rig")
	}
	var x []float64
	for requests := json.NewDecoder(os.Stdin); ; {
		var request struct {
			Op string
			U  []float64
		}
		if requests.Decode(&request) != nil || request.Op == "stop" {
			return
		}
		if request.Op == "reset" {
			x = []float64{math.Pi, 0}
		} else {
			x = swing(x, request.U[0])
		}
		fmt.Printf("{\"x\":[%g,%g]}\n", x[0], x[1])
	}
}

func TestARigRunsOnlyWhatWasAgreedTo(t *testing.T) {
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	d := drive(t, "pendulum-swing-up", "horizon=20", "limits.u=4", "learn.experiments=5")
	d.tabs.StartRig("LQTUI_TEST_RIG=1 '" + program + "' -test.run=TestPendulumRig")
	d.keys("a")
	d.want("Run random inputs", "± 0.2.")
	d.keys("enter a n")
	d.wantRuns(0)
	d.keys("a y")
	d.wantRuns(1)
	d.want("± 2.")
	d.keys("y")
	d.want("Run this plan on the rig", "Next plan")
	d.keys("n 4 right")
	d.wantRuns(2)
	d.keys("a")
	d.want("Next plan")
	d.keys("G")
	if l := d.tabs.Learning(); l == nil || l.Status == lq.Unconfirmed {
		t.Fatalf("learning has not ended:\n%s", d.text())
	}
	runs := len(d.tabs.Setup().Active)
	d.keys("n")
	d.want("Run this plan on the rig")
	d.wantRuns(runs)
}

func TestALogIsAddedToTheOthers(t *testing.T) {
	d := drive(t, "pendulum-swing-up", "horizon=20")
	if err := os.Mkdir("runs", 0o755); err != nil {
		t.Fatal(err)
	}
	for run := 1; run <= 3; run++ {
		log, x := strings.Join(d.tabs.Setup().Problem.Signals(), ",")+"\n", []float64{math.Pi, 0}
		for k := range 21 {
			torque := math.Sin(float64(run * k * k))
			log += fmt.Sprintf("%g,%g,%g\n", x[0], x[1], torque)
			x = swing(x, torque)
		}
		if err := os.WriteFile(fmt.Sprintf("runs/%d.csv", run), []byte(log), 0o644); err != nil {
			t.Fatal(err)
		}
		d.keys(":" + spelled("data runs") + "enter")
		d.wantRuns(run)
	}
	d.keys("2")
	d.want("Next plan", "Export this plan", ":data FOLDER")
}
