package logs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"lqtui/core/lq"
)

// lagLog is 160 noisy samples of a first-order lag, after other columns. The plant runs on through the lost samples.
func lagLog(headings string, others func(k int) string, lost ...int) (string, lq.Run) {
	random := rand.New(rand.NewPCG(7, 8))
	text, x := headings+",x,u\n", 0.0
	var run lq.Run
	for k := range 160 {
		measured, u := x+0.01*random.NormFloat64(), 2*float64(random.IntN(2))-1
		if !slices.Contains(lost, k) {
			text += fmt.Sprintf("%s,%v,%v\n", others(k), measured, u)
			run.X, run.U = append(run.X, measured), append(run.U, u)
		}
		x = 0.9*x + 0.5*u
	}
	run.U = run.U[:len(run.U)-1]
	return text, run
}

func sawtooth(k int) string { return fmt.Sprint(k % 20) }

// The first release read all of these.
func TestAnUnusedColumnMayHoldAnything(t *testing.T) {
	for name, value := range map[string]func(k int) string{
		"a sawtooth":       sawtooth,
		"one reset":        func(k int) string { return tenths(k % 130) },
		"an angle":         func(k int) string { return fmt.Sprint(math.Mod(0.13*float64(k), 2*math.Pi)) },
		"a ramp that ends": func(k int) string { return fmt.Sprint(min(k, 158)) },
		"a ramp with NaN":  func(k int) string { return strings.Replace(fmt.Sprint(1000+k), "1050", "NaN", 1) },
		"a countdown":      func(k int) string { return fmt.Sprint(200 - k) },
		"a coarse counter": func(k int) string { return fmt.Sprint(k * 8 / 10) },
		"a timer":          func(k int) string { return sawtooth(k) + " sec" },
		"a wave":           func(k int) string { return fmt.Sprint(20 + math.Sin(float64(k))) },
	} {
		for _, heading := range []string{"ref", "cycle_time", "T_out", "tout", "u_time", "time2"} {
			for _, key := range []string{"other", "k", "time"} {
				t.Run(name+" as "+heading+" beside "+key, func(t *testing.T) {
					text, want := lagLog(key+","+heading, func(k int) string {
						if key == "other" {
							return "1," + value(k)
						}
						return fmt.Sprint(k, ",", value(k))
					})
					equal(t, mustLoad(t, named("x", "u"), save(t, "a.csv", text)).Runs, []lq.Run{want})
				})
			}
		}
	}
}

func TestAFalseClockIsPointedOutAndGivesNoInterval(t *testing.T) {
	for _, heading := range []string{"ref", "cycle_time [s]"} {
		text, _ := lagLog(heading, sawtooth)
		d := mustLoad(t, named("x", "u"), save(t, "a.csv", text))
		mentions(t, strings.Join(d.Notices, "\n"), "row 22", "was ignored", "call it `time`")
		equal(t, d.Interval, 0.0)
	}
}

func TestAFalseClockHidesNoOtherFault(t *testing.T) {
	text, _ := lagLog("ref", sawtooth)
	_, err := load(t, named("x", "u"), save(t, "a.csv", text+"0,ERR,1\n1,1,1\n"))
	refused(t, err, `row 162, column "x"`)
}

func TestAJumpInAGuessedClockNeedsTheStatesOrAName(t *testing.T) {
	jumps := func(k int) string { return fmt.Sprint(k + 3*(k/100)) }
	for heading, isRefused := range map[string]bool{"ref": false, "T_s": false, "millis": true} {
		text, _ := lagLog(heading, jumps)
		if _, err := load(t, named("x", "u"), save(t, "a.csv", text)); (err != nil) != isRefused {
			t.Errorf("%s: %v", heading, err)
		}
	}
	text, _ := lagLog("ref,packet", func(k int) string { return fmt.Sprint(sawtooth(k), ",", k) }, 50)
	_, err := load(t, named("x", "u"), save(t, "a.csv", text))
	refused(t, err, "rises like a clock")
}

func TestTheStatesShowThatAGuessedClockJitters(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	text, time, x := "millis,x,u\n", 0.0, 0.0
	for range 300 {
		u, interval := random.NormFloat64(), 0.5+random.Float64()
		text += fmt.Sprintf("%v,%v,%v\n", 100*time, x, u)
		time, x = time+interval, x+interval*u
	}
	_, err := load(t, named("x", "u"), save(t, "a.csv", text))
	refused(t, err, "uneven", "data.resample")
}

func TestGuessedClocksThatDisagreeAreRefused(t *testing.T) {
	slow, _ := lagLog("millis", func(k int) string { return fmt.Sprint(20 * k) })
	fast, _ := lagLog("millis", func(k int) string { return fmt.Sprint(10 * k) })
	_, err := load(t, named("x", "u"), save(t, "a.csv", slow, "b.csv", fast))
	refused(t, err, "load them apart")

	own, _ := lagLog("t_x,t_u", func(k int) string { return fmt.Sprint(10*k, ",", 13*k+k%2*3) })
	_, err = load(t, named("x", "u"), save(t, "a.csv", own))
	refused(t, err, "a column of times for each signal")
}

func TestAStateIsNotMistakenForAClock(t *testing.T) {
	for _, c := range []struct {
		name   string
		states int
	}{{"Tout", 0}, {"T_s", 0}, {"on_time", 2}} {
		text := c.name + ",flow,power\n"
		for k := range 30 {
			text += fmt.Sprintf("%v,%d,%d\n", 80-60*math.Exp(-float64(k)/10), k%3, k%5)
		}
		d := mustLoad(t, Selection{N: c.states}, save(t, "a.csv", text+"80,1,\n"))
		equal(t, d.States, []string{c.name, "flow"})
	}
}

func TestNamesAreFoundBelowARowOfDescriptions(t *testing.T) {
	d := mustLoad(t, named("pos", "force"), save(t, "a.csv", "Time,Position,Drive\nn,pos,force\n0,1,2\n1,3,4\n2,5,\n"))
	equal(t, d.Runs, []lq.Run{{X: []float64{1, 3, 5}, U: []float64{2, 4}}})
}
