package export_test

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/testenv"
	"lqtui/sessions"
	"lqtui/sessions/export"
)

// delayed is y(k+1) = 0.9 y(k) + 0.5 u(k−1), about y = 500.
const delayed = `
horizon = 20
period = 1
x0 = [1]
states = ["level", "pipe"]
[plant]
next = ["500 + 0.9*(level - 500) + 0.5*pipe", "u1"]
hidden = ["pipe"]
[cost]
Q = 1
R = 0.01
[collect]
steps = 150
[data]
history = 1
center = {x = [500], u = [0]}
`

func exportedFit(t *testing.T, o *sessions.Outcome, name string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := export.WriteFit(t.Context(), path, o, false); err != nil {
		t.Fatal(err)
	}
	return path
}

const readFit = `
import json, sys, numpy as np, scipy.io
print(*np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)[1:13].tolist())
j, z, m = json.load(open(sys.argv[2])), np.load(sys.argv[3]), scipy.io.loadmat(sys.argv[4])
for A, B in (j["A"], j["B"]), (z["A"], z["B"]), (m["A"], m["B"]):
    print(*np.ravel(A).tolist(), *np.ravel(B).tolist())
assert z["states"].tolist() == j["states"] == ["level", "level(k-1)", "u1(k-1)"]
assert z["scores"].tolist() == j["scores"] == [100]
`

func TestTheFitIsThePlant(t *testing.T) {
	o := solved(t, delayed, `plant.next=["500 + 0.9*(level - 500) + 0.5*pipe", "u1 + 0.1*(level - 500)"]`)
	out := run(t, "", testenv.Python(t, "numpy, scipy"), "-c", readFit, exportedFit(t, o, "a.csv"),
		exportedFit(t, o, "a.json"), exportedFit(t, o, "a.npz"), exportedFit(t, o, "a.mat"))
	want := slices.Repeat([]float64{0.9, 0.05, 0.5, 1, 0, 0, 0, 0, 0, 0, 0, 1}, 4)
	if got := numbers(t, out); !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("A and B are %v, want %v", got, want)
	}
}

func TestTheViewOfTheFit(t *testing.T) {
	text := textOfSVG(t, exportedFit(t, solved(t, delayed), "a.svg"))
	// The tick at 500 shows the plant's own units.
	wantPhrases(t, text, "level: 100.0% of its motion is predicted", "\n500\n", "residuals one step ahead",
		"open loop, radius 0.9\n", "u1(k-1)\n0.5\n")
	wantPhrases(t, textOfSVG(t, exportedFit(t, solved(t, "paper-ltv"), "a.svg")), "too few to hold any out", "A(0)")
	wantPhrases(t, textOfSVG(t, exportedFit(t, hostile(solved(t, plant, centers["mean"])), "a.svg")), "held-out run")
	unsolved := solved(t, delayed, "design.max_iterations=1")
	if text = textOfSVG(t, exportedFit(t, unsolved, "a.svg")); unsolved.Usable() || strings.Contains(text, "K(0)") {
		t.Errorf("gains that did not converge are drawn:\n%s", text)
	}
}

func TestAFitNeedsDataAndAFormatOfItsOwn(t *testing.T) {
	for name, o := range map[string]*sessions.Outcome{
		"a.h": solved(t, delayed), "a.png": solved(t, "dc-motor", "design.method=riccati"),
		"a.csv": solved(t, "pendulum-swing-up", "learn.experiments=3"),
	} {
		err := export.WriteFit(t.Context(), filepath.Join(t.TempDir(), name), o, false)
		if !errors.Is(err, sessions.ErrUsage) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

func TestARefutedVerdictLeadsEveryFormat(t *testing.T) {
	o := solved(t, delayed, "data.history=0", "cost.R=1e-6")
	for _, ending := range export.Endings() {
		if ending == ".png" || ending == ".pdf" {
			continue
		}
		// Without its zero bytes, ASCII in UTF-16 or UTF-32 is plain.
		text := strings.ToLower(strings.ReplaceAll(load(t, exported(t, o, "a"+ending)), "\x00", ""))
		before, _, _ := strings.Cut(text, "optimal")
		wantPhrases(t, before, "refuted", "delay", "data.history")
	}
	var document struct{ Status string }
	err := json.Unmarshal([]byte(load(t, exported(t, o, "a.json"))), &document)
	if err != nil || document.Status != "optimal" {
		t.Errorf("the status is %q: %v", document.Status, err)
	}
}
