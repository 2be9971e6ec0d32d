package export_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/sessions"
	"lqtui/sessions/export"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
)

// plant is nonlinear, so that a centre matters, and at rest where x = (1, 2, 3), u = (0.5, 0.25).
// Its sizes all differ, so that no two axes can be swapped unseen.
const plant = `
horizon = 7
x0 = [0.1, -0.2, 0.3]
[plant]
next = ["x1 + 0.1*(x2 - 2)", "x2 + 0.1*sin(x1 - 1) + (0.2 + 0.01*k)*(u1 - 0.5)", "x3 + 0.1*(x1 - 1) + 0.3*(u2 - 0.25)"]
[cost]
Q = [1, 2, 3]
R = 0.1
[collect]
experiments = 9
spread = 0.1
amplitude = 0.1
`

// centers has the setting for each kind of centre, by the name that the files give it.
var centers = map[string]string{
	"none":  "data.center=none",
	"point": "data.center={x = [1, 2, 3], u = [0.5, 0.25]}",
	"mean":  "data.center=mean",
}

// solved designs for an example, or for the text of a problem file.
func solved(t testing.TB, source string, settings ...string) *sessions.Outcome {
	t.Helper()
	request := sessions.Request{Problem: source}
	if strings.Contains(source, "\n") {
		request.Problem = filepath.Join(t.TempDir(), "problem.toml")
		save(t, request.Problem, source)
	}
	for _, setting := range settings {
		change, err := problem.ParseChange(setting)
		if err != nil {
			t.Fatal(err)
		}
		request.Changes = append(request.Changes, change)
	}
	s, err := sessions.Open(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	o, err := sessions.Work{}.Solve(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// hostile gives an outcome of the plant names that try to break out of every format.
func hostile(o *sessions.Outcome) *sessions.Outcome {
	p := *o.Problem
	p.Name = "coding: utf-7 +ACI- \"\"\"\n#error */ ??/\r\nraise SystemExit(9) \u202e\x00\xff\\"
	p.States = []string{`*/ #error /* ??/`, `=cmd|'/c calc'!A1,@x;+1"`, `</text><script>&]]>θ温\`}
	p.Inputs = []string{`"""+exit(9)+'''%s{0}$p`, "-\uffff\u2028(\\frac{)"}
	o.Problem = &p
	o.Trust.Routine, o.Trust.Reason, o.Trust.Advice = false, p.Name, strings.Join(p.Signals(), " ")
	o.Findings = append(o.Findings, study.Finding{Text: p.Name}, study.Finding{Text: p.States[0]})
	o.Warnings = study.Texts(o.Findings)
	return o
}

// awkward puts numbers that are easily rounded or misspelt among the gains.
func awkward(o *sessions.Outcome) *sessions.Outcome {
	o.Design.Gains[1] = mat.NewDense(2, 3, []float64{
		math.Copysign(0, -1), math.SmallestNonzeroFloat64, math.MaxFloat64, 1e20, 3, math.Nextafter(0.3, 1),
	})
	return o
}

// exported writes an outcome into a new folder, and returns the path.
func exported(t testing.TB, o *sessions.Outcome, name string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := export.Write(t.Context(), path, o, false); err != nil {
		t.Fatal(err)
	}
	return path
}

func save(t testing.TB, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func load(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// run returns what a program prints, and fails the test if the program does.
func run(t *testing.T, folder, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	c := exec.CommandContext(t.Context(), program, args...)
	c.Dir, c.Stderr = folder, &stderr
	out, err := c.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", program, err, out, &stderr)
	}
	return string(out)
}

func numbers(t *testing.T, text string) []float64 {
	t.Helper()
	var values []float64
	for field := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, v)
	}
	return values
}

// listed writes numbers with commas between.
func listed(values []float64) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ", ")
}

// table lists K(k) by rows, x̄(k) and ū(k), for each k in turn.
func table(o *sessions.Outcome) []float64 {
	n, m := o.Problem.Dims()
	var values []float64
	for k, gain := range o.Design.Gains {
		center := o.Center.At(k, n, m)
		values = slices.Concat(values, mat.DenseCopyOf(gain).RawMatrix().Data, center.X, center.U)
	}
	return values
}

func wantBits(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%.2000s", phrase, text)
		}
	}
}
