package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"lqtui/internal/testenv"
)

func (s shell) outside(program string, args ...string) {
	s.Helper()
	c := exec.CommandContext(s.Context(), program, args...)
	c.Dir = s.folder
	if out, err := c.CombinedOutput(); err != nil {
		s.Fatalf("%s: %v\n%s", program, err, out)
	}
}

func TestEveryLogFormatGivesTheSameDesign(t *testing.T) {
	python := testenv.Python(t, "numpy, scipy, openpyxl")
	sh := newShell(t)
	sh.run(0, "collect", "paper-ltv", "-o", "runs.csv")
	sh.outside(python, "-c", `
import numpy as np, openpyxl, scipy.io
rows = np.genfromtxt("runs.csv", delimiter=",", skip_header=1).reshape(5, 36, 7)
X, U = rows[:, :, 2:6], rows[:, :, 6:]
np.savez_compressed("runs.npz", X=X, U=U[:, :-1])
scipy.io.savemat("runs.mat", dict(X=X.T, U=U[:, :-1].T), do_compression=True)
scipy.io.savemat("doubt.mat", dict(X=X.T, U=U.T))
X[1, 2, 3] = np.nan
np.savez("nan.npz", X=X, U=U[:, :-1])
book = openpyxl.Workbook()
for run in np.genfromtxt("runs.csv", delimiter=",", skip_header=1, filling_values=0).reshape(5, 36, 7):
    sheet = book.create_sheet()
    for row in [["k", "x1", "x2", "x3", "x4", "u1"]] + run[:, 1:].tolist():
        sheet.append(row)
book.save("runs.xlsx")`)
	want := sh.solve("runs.csv").Gains
	for _, name := range []string{"runs.npz", "runs.mat", "runs.xlsx"} {
		wantSeries(t, name, sh.solve(name).Gains, want)
	}
	sh.refuse(2, with("solve doubt.mat"), "doubt.mat", "data.axes", `"state, step, experiment"`)
	wantSeries(t, "with data.axes", sh.solve(with("doubt.mat", "data.axes=state, step, experiment")...).Gains, want)
	sh.refuse(2, with("solve paper-ltv --data nan.npz"), "nan.npz", "X[1, 2, 3]")
}

func TestOldFormatsSayHowToSaveAgain(t *testing.T) {
	sh := newShell(t)
	sh.write("runs.xls", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
	sh.write("runs.mat", "MATLAB 7.3 MAT-file")
	sh.refuse(2, with("solve runs.xls"), "runs.xls", ".xlsx")
	sh.refuse(2, with("solve runs.mat"), "runs.mat", "-v7")
}

func TestTabulatedPlantIsSolvedAndKeptInTheSession(t *testing.T) {
	octave := testenv.Program(t, "octave")
	sh := newShell(t)
	sh.write("typed.toml", "horizon = 8\n[plant]\nA = [[1, \"0.1*k\"], [-0.2, 0.9]]\nB = [[0], [\"1 + k\"]]\n")
	sh.write("rig/table.toml", "horizon = 8\n[plant]\nfile = \"ab.mat\"\n")
	sh.outside(octave, "--no-gui", "--norc", "--no-history", "--quiet", "--eval",
		"for k = 0:7, A(:,:,k+1) = [1 0.1*k; -0.2 0.9]; B(:,:,k+1) = [0; 1+k]; end; save -v7 rig/ab.mat A B")
	want := sh.solve("typed.toml").Gains
	wantSeries(t, "K", sh.solve("rig/table.toml", "--save", "table.lqs").Gains, want)
	sh.refuse(2, with("solve rig/table.toml", "horizon=9"), "it has 8 steps")

	sh.write("bare.csv", "")
	sh.refuse(2, with("solve rig/table.toml", "plant.file=bare.csv"), "bare.csv")
	if err := os.Remove(filepath.Join(sh.folder, "rig", "ab.mat")); err != nil {
		t.Fatal(err)
	}
	wantSeries(t, "K from the session", sh.solve("table.lqs").Gains, want)
	sh.run(0, "replay", "table.lqs", "--verify")
	sh.refuse(2, with("solve rig/table.toml"), "cannot read", "ab.mat")
}
