package main_test

import (
	"os"
	"reflect"
	"testing"
)

func TestExportWritesTheGainsThatSolvePrints(t *testing.T) {
	s := newShell(t)
	s.run(0, "collect", "paper-ltv", "-o", "runs.csv")
	args := with("paper-ltv --data runs.csv", "cost.R=0.5")
	out := s.run(0, append([]string{"export", "-o", "Gains.JSON"}, args...)...)
	if out.stdout != "" {
		t.Errorf("standard output has %q", out.stdout)
	}
	wantPhrases(t, out.stderr, "wrote Gains.JSON")
	if got, want := decode[solution](t, s.read("Gains.JSON")), s.solve(args...); !reflect.DeepEqual(got, want) {
		t.Errorf("the file has the cost %v, and solve prints %v", *got.Predicted, *want.Predicted)
	}
}

func TestExportChecksTheFileBeforeTheProblem(t *testing.T) {
	s := newShell(t)
	s.write("old.h", "precious")
	s.refuse(2, with("export missing.toml"), "-o FILE", ".npz")
	s.refuse(2, with("export missing.toml -o gains.xls"), "gains.xls", ".csv", ".dat-s")
	s.refuse(2, with("export missing.toml -o old.h"), "old.h", "--force")
	s.refuse(2, with("export missing.toml -o nowhere/new.h"), "nowhere")
	if s.read("old.h") != "precious" {
		t.Error("the file was replaced")
	}
	s.run(0, with("export paper-ltv -o old.h --force")...)
	wantPhrases(t, s.read("old.h"), "old_step(")
}

func TestExportWritesNothingWithoutADesign(t *testing.T) {
	s := newShell(t)
	s.refuse(4, with("export paper-ltv -o gains.h", "design.max_iterations=2"), "did not converge", "max_iterations")
	s.refuse(3, with("export paper-ltv -o gains.h", "collect.experiments=2"), "experiment")
	s.refuse(2, with("export dc-motor -o big.dat-s", "horizon=100000", "collect.steps=100",
		"design.formulation=printed", "design.method=data-riccati"), "limit of 10 million")
	if left, _ := os.ReadDir(s.folder); len(left) > 0 {
		t.Errorf("the folder holds %v", left)
	}
}

func TestExportWarnsButWritesTheProgramWithoutConvergence(t *testing.T) {
	s := newShell(t)
	out := s.run(0, with("export paper-ltv -o paper.dat-s", "design.max_iterations=2")...)
	wantPhrases(t, out.stderr, "warning: the solver did not converge", "wrote paper.dat-s")
	wantPhrases(t, s.read("paper.dat-s"), "not-converged", "u = +K(k)x")
}

func TestExportHelpHasExamplesAndEveryEnding(t *testing.T) {
	wantPhrases(t, newShell(t).run(0, "export", "--help").stdout, "Examples:", "--set", "--data", "--force",
		".csv", ".json", ".npz", ".mat", ".h ", ".py", ".svg", ".png", ".pdf", ".dat-s")
}

func TestExportWritesTheFitOnRequest(t *testing.T) {
	s := newShell(t)
	s.refuse(2, with("export missing.toml --fit -o fit.h"), "fit.h", ".png")
	s.refuse(2, with("export pendulum-swing-up --fit -o fit.csv --rig no-such-rig"), "learn fits no linear model")
	s.run(0, with("export dc-motor --fit -o fit.csv")...)
	wantPhrases(t, s.read("fit.csv"), "A[angle][speed]", "B[current][voltage]")
}
