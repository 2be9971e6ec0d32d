package study_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/testenv"
)

// innovationForm is x(k+1) = Ax + Bu(k − delay) + Ke, y = Cx + Du + e, about a centre [y; u].
type innovationForm struct {
	a, b, k, c, d *mat.Dense
	delays        []int
	center        []float64
}

// miss is the root mean square error of predictions so many steps ahead, for the samples from…to−1.
func (f innovationForm) miss(run lq.Run, from, to, ahead int) float64 {
	p, n := f.c.Dims()
	m, sum := len(f.delays), 0.0
	errorAt := func(k int, x *mat.VecDense) (e mat.VecDense) {
		e.MulVec(f.c, x)
		for j := range m {
			e.AddScaledVec(&e, run.U[k*m+j]-f.center[p+j], f.d.ColView(j))
		}
		e.SubVec(mat.NewVecDense(p, floats.SubTo(make([]float64, p), run.X[k*p:][:p], f.center[:p])), &e)
		return e
	}
	next := func(k int, x *mat.VecDense) *mat.VecDense {
		var later mat.VecDense
		later.MulVec(f.a, x)
		for j, delay := range f.delays {
			later.AddScaledVec(&later, run.U[max(0, k-delay)*m+j]-f.center[p+j], f.b.ColView(j))
		}
		return &later
	}
	x := mat.NewVecDense(n, nil)
	for k := 0; k+ahead < to; k++ {
		var correction mat.VecDense
		correction.MulVec(f.k, new(errorAt(k, x)))
		x = next(k, x)
		x.AddVec(x, &correction)
		if far := x; k+ahead >= from {
			for i := 1; i < ahead; i++ {
				far = next(k+i, far)
			}
			sum += math.Pow(mat.Norm(new(errorAt(k+ahead, far)), 2), 2)
		}
	}
	return math.Sqrt(sum / float64(to-from))
}

// subspaceFits has Octave's models of the orders 1 to 10, by one of its methods.
func subspaceFits(t testing.TB, method string, run lq.Run, p, m int) (fits []innovationForm) {
	samples, _ := json.Marshal(map[string][]float64{"y": run.X[:len(run.U)/m*p], "u": run.U})
	path := filepath.Join(t.TempDir(), "samples.json")
	if err := os.WriteFile(path, samples, 0o644); err != nil {
		t.Fatal(err)
	}
	script := fmt.Sprintf(`pkg load control; warning off; d = jsondecode(fileread("%s"));
		y = reshape(d.y, %d, [])'; u = reshape(d.u, %d, [])'; all = {}; flat = @(a) num2cell(a'(:)');
		for n = 1:10, try
			[sys, ~, info] = %s(iddata(y - mean(y), u - mean(u), 1), n, "s", min(15, floor(rows(y) / 20)));
			all{end+1} = struct("A", {flat(sys.a)}, "B", {flat(sys.b)}, "C", {flat(sys.c)}, "D", {flat(sys.d)},
				"K", {flat(info.K)}, "Center", {flat([mean(y) mean(u)])});
		end, end, puts(jsonencode(all));`, path, p, m, method)
	var found []struct{ A, B, C, D, K, Center []float64 }
	printed := must(exec.Command(testenv.Octave(t, "control"), "-q", "--eval", script).Output())(t)
	if err := json.Unmarshal(printed, &found); err != nil || len(found) == 0 {
		t.Fatalf("%v: %s", err, printed)
	}
	for _, f := range found {
		n := len(f.C) / p
		fits = append(fits, innovationForm{
			mat.NewDense(n, n, f.A), mat.NewDense(n, m, f.B), mat.NewDense(n, p, f.K), mat.NewDense(p, n, f.C),
			mat.NewDense(p, m, f.D), make([]int, m), f.Center,
		})
	}
	return fits
}

// BenchmarkAgainstOctave fits the first two thirds of each public log, and predicts the rest. The ratios are those of
// our errors to Octave's. Its order is the one that predicts the first part best.
func BenchmarkAgainstOctave(b *testing.B) {
	for _, c := range [][3]string{
		{"dryer/dryer.dat", "column 2", "column 1"}, {"gas-furnace/gas_furnace.csv", "CO2", "InputGasRate"},
		{"ball-and-beam/ballbeam.dat", "column 2", "column 1"}, {"cascaded-tanks/dataBenchmark.csv", "yEst", "uEst"},
		{"two-tanks/tank.mat", "y", "u"}, {"simple-pendulum/data_measured.csv", "position", "torque"},
		{"tclab-mimo/data.txt", `["Temperature 1", "Temperature 2"]`, `["Heater 1", "Heater 2"]`},
		{"tclab-sine/validation_experiment_env_2_sin_5_50_run_2.csv", `["T1", "T2"]`, "Q1"},
	} {
		b.Run(filepath.Dir(c[0]), func(b *testing.B) {
			settings := []string{
				"data.files=" + testenv.Data(b, "logs", c[0]), "states=" + c[1], "inputs=" + c[2], "data.order=auto",
			}
			whole := must(opened(b, "", settings...).Setup(nil))(b)
			run := whole.Runs()[0]
			p, m := whole.Problem.Dims()
			end := run.Steps(p, m)
			cut := 2 * end / 3
			a := assessed(b, opened(b, "", append(settings, fmt.Sprint("data.end=", cut))...))
			fit := a.CompactFit()
			if fit == nil {
				b.Fatal(a.Shortfall)
			}
			ours := innovationForm{
				fit.A, fit.B, fit.K, fit.C, mat.NewDense(p, m, nil), fit.Delays, slices.Concat(a.Center.X, a.Center.U),
			}
			for _, method := range []string{"n4sid", "moesp"} {
				fits := subspaceFits(b, method, lq.Run{X: run.X[:(cut+1)*p], U: run.U[:cut*m]}, p, m)
				for _, ahead := range []int{1, 10, 50} {
					var misses []float64
					for _, f := range fits {
						misses = append(misses, f.miss(run, cut/3, cut, ahead))
					}
					theirs := fits[floats.MinIdx(misses)].miss(run, cut, end, ahead)
					b.ReportMetric(ours.miss(run, cut, end, ahead)/theirs, fmt.Sprintf("%s@%d", method, ahead))
				}
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
