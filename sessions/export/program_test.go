package export_test

import (
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/sdp"
	"lqtui/internal/testenv"
	"lqtui/sessions"
	"lqtui/sessions/export"
	"lqtui/sessions/sdpa"
)

// after gives the numbers that follow a label, to the end of its line.
func after(t *testing.T, text, label string) []float64 {
	t.Helper()
	_, rest, found := strings.Cut(text, label)
	if !found {
		t.Fatalf("%q is missing from:\n%.2000s", label, text)
	}
	line, _, _ := strings.Cut(rest, "\n")
	return numbers(t, line)
}

// solveWithCSDP expects our objective, and returns the file's text and CSDP's unknowns.
func solveWithCSDP(t *testing.T, o *sessions.Outcome) (text string, y []float64) {
	t.Helper()
	path := exported(t, o, "a.dat-s")
	csdp := exec.Command(testenv.Program(t, "csdp"), path, "solution")
	csdp.Dir = filepath.Dir(path)
	out, err := csdp.Output()
	// The printed form is ill-conditioned for CSDP too, which may stop short of its own 1e-8.
	const partialSuccess = 3
	if err != nil && (!o.Problem.Design.Options.Printed || csdp.ProcessState.ExitCode() != partialSuccess) {
		t.Fatalf("%v\n%s", err, out)
	}
	text = strings.ReplaceAll(load(t, path), ",\n* ", ",") // joins the lists that go on over several lines
	theirs, ours := after(t, string(out), "Dual objective value:")[0], -o.Iterations[len(o.Iterations)-1].Primal
	if !(math.Abs(theirs/ours-1) <= 1e-6) {
		t.Errorf("CSDP's objective is %v, and ours %v", theirs, ours)
	}
	// The solver keeps its best iterate, which need not be the last.
	stated := after(t, text, "objective at lqtui's design:")[0]
	if !slices.ContainsFunc(o.Iterations,
		func(it sdp.Iteration) bool { return math.Abs(stated/-it.Primal-1) <= 1e-12 }) {
		t.Errorf("the file states the objective %v, which no iteration had; the last is %v", stated, ours)
	}
	return text, after(t, load(t, filepath.Join(filepath.Dir(path), "solution")), "")
}

func TestCSDPFindsOurObjectiveAndGains(t *testing.T) {
	for name, o := range map[string]*sessions.Outcome{
		"data":     solved(t, "paper-ltv"),
		"model":    solved(t, "paper-ltv", "design.method=model-sdp", "horizon=10", "collect.noise=0.1"),
		"periodic": solved(t, "dc-motor", "horizon=10"),
		"history":  solved(t, hiding, "period=1", "collect.noise=0.01", "horizon=4"),
		"sums": solved(t, tasked, "horizon=4", "collect.steps=40", `target.integral=["x1"]`,
			"collect.noise=0.01"),
		"cycle": solved(t, tasked,
			slices.Concat(taskChoices[0].settings, taskChoices[2].settings, taskChoices[3].settings)...),
		"about mean": hostile(solved(t, plant, centers["mean"])),
	} {
		t.Run(name, func(t *testing.T) {
			text, y := solveWithCSDP(t, o)
			m, n := o.Design.Gains[0].Dims()
			stage := sdp.Trace(n+m, 1)
			for k, want := range o.Design.Gains {
				var g, gain mat.Dense
				s := mat.NewDiagDense(n+m, after(t, text, fmt.Sprintf("* s(%d) =", k)))
				g.Product(s, stage.Matrix(y[k*len(stage.Objective):]), s)
				if err := gain.Solve(g.Slice(n, n+m, n, n+m), g.Slice(n, n+m, 0, n)); err != nil {
					t.Fatal(err)
				}
				gain.Scale(-1, &gain)
				if !floats.EqualApprox(gain.RawMatrix().Data, want.RawMatrix().Data, 1e-4) {
					t.Errorf("K(%d) read as the comments say is %v, want %v", k, gain.RawMatrix().Data,
						want.RawMatrix().Data)
				}
			}
		})
	}
}

func TestCSDPFindsTheObjectiveOfACompactDesign(t *testing.T) {
	text, _ := solveWithCSDP(t, turret.solved(t, append([]string{"cost.Rd=0.3"}, compactTurret...)...))
	wantPhrases(t, text, "n = 6 states", "Its state is not the controller's z", "across the 1 sample")
	text, _ = solveWithCSDP(t,
		solved(t, tasked, "data.order=3", "collect.experiments=1", "horizon=4", `target.integral=["x1"]`))
	wantPhrases(t, text, "n = 6 states", "model's 3 states")
}

// In steady state a dead time stays out of the program. Along a horizon it is all there.
func TestTheSizeOfACompactProgramIsItsOwn(t *testing.T) {
	short := conveyor
	short.delays, short.samples = []int{60, 0}, 800
	settings := []string{"data.order=1", "data.delay=[60,0]", "target.x=", "target.integral=", "limits.u="}
	text, _ := solveWithCSDP(t, short.solved(t, settings...))
	wantPhrases(t, text, "n = 1 states")
	o := short.solved(t, append(settings, "horizon=700")...)
	err := export.Write(t.Context(), filepath.Join(t.TempDir(), "a.dat-s"), o, false)
	if !errors.Is(err, sessions.ErrUsage) {
		t.Fatal(err)
	}
	wantPhrases(t, err.Error(), "shorten the horizon or data.delay")
}

func TestCSDPFindsThePrintedObjective(t *testing.T) {
	for _, method := range []string{"sdp", "model-sdp"} {
		text, _ := solveWithCSDP(t,
			solved(t, "paper-ltv", "horizon=3", "design.formulation=printed", "design.method="+method))
		wantPhrases(t, text, "The printed SDP", "G(k) = Y(k)")
	}
}

func TestTheProgramCarriesTheCenterAndReadsBack(t *testing.T) {
	o := hostile(solved(t, plant, centers["mean"]))
	text := load(t, exported(t, o, "a.dat-s"))
	wantBits(t, "x_bar(6)", after(t, text, "* x_bar(6) ="), o.Center.At(6, 3, 2).X)
	wantBits(t, "u_bar(6)", after(t, text, "* u_bar(6) ="), o.Center.At(6, 3, 2).U)
	if p, err := sdpa.Parse(text); err != nil || p.Unknowns() != o.Design.Unknowns {
		t.Errorf("it does not read back with %d unknowns: %v", o.Design.Unknowns, err)
	}
}

func TestALargeProgramIsRefused(t *testing.T) {
	o := solved(t, "dc-motor", "horizon=200", "collect.steps=100", "design.method=data-riccati",
		"design.formulation=printed")
	err := export.Write(t.Context(), filepath.Join(t.TempDir(), "a.dat-s"), o, false)
	if !errors.Is(err, sessions.ErrUsage) {
		t.Fatal(err)
	}
	wantPhrases(t, err.Error(), "limit of 10 million", "shorten the horizon")
}

func TestCSDPFindsTheRobustObjective(t *testing.T) {
	for name, o := range map[string]*sessions.Outcome{
		"steady": solved(t, "runaway"),
		"time-varying": solved(t, "paper-ltv", "horizon=12", "design.method=robust", "collect.experiments=10",
			"collect.noise=0.002", "design.pooling=off"),
		"history": solved(t, hiding, "period=1", "collect.noise=0.01", "horizon=4", "design.method=robust"),
	} {
		t.Run(name, func(t *testing.T) {
			path := exported(t, o, "a.dat-s")
			out, err := exec.Command(testenv.Program(t, "csdp"), path).Output()
			if err != nil {
				t.Fatalf("%v\n%s", err, out)
			}
			theirs := after(t, string(out), "Dual objective value:")[0]
			ours := after(t, load(t, path), "objective at lqtui's design:")[0]
			if !(math.Abs(theirs/ours-1) <= 1e-6) {
				t.Errorf("CSDP's objective is %v, and ours %v", theirs, ours)
			}
			wantPhrases(t, load(t, exported(t, o, "a.h")), "Guarantee: ", "cost at most", "95% confidence")
		})
	}
}
