package ident

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"lqtui/internal/dense"
	"lqtui/internal/gp"
	"lqtui/internal/matrix"
	"lqtui/internal/par"
)

const (
	// MaxSurrogateSignals bounds the states and inputs of a [Surrogate] together.
	MaxSurrogateSignals = 16
	// surrogateSamples is the most samples that a surrogate learns from. It bounds its time and memory.
	surrogateSamples = 1200
	// timeEvidence is how much likelier, in nats, a kernel must be with the step as a regressor for that to stay.
	timeEvidence = 12
)

// Surrogate is a nonlinear model that pools samples across the state space: a Gaussian process for the change of
// each state in a step. It may be used from several goroutines.
type Surrogate struct {
	States, Inputs int

	period    int
	processes []gp.Process
	// means and sizes scale [x; u; k], and changes has the size of each state's change.
	means, sizes, changes []float64
}

// FitSurrogate learns from an ensemble's runs. If they have too many samples, it takes those of the first runs.
// Unless the period is 1, each state's model also depends on the step if the data clearly say so.
func FitSurrogate(ctx context.Context, data Ensemble) (*Surrogate, error) {
	n, p := data.States, data.States+data.Inputs
	if err := data.validate(1); err != nil {
		return nil, err
	}
	s := &Surrogate{States: n, Inputs: data.Inputs, period: data.Period, processes: make([]gp.Process, n)}
	points, changes := s.samples(&data)
	if p > MaxSurrogateSignals || points.Cols <= p {
		return nil, invalid(fmt.Sprintf("a surrogate needs more samples than signals, and at most %d signals",
			MaxSurrogateSignals))
	}
	par.Do(par.Workers(n, math.Inf(1)), n, func(_, i int) {
		kernel := s.chooseKernel(ctx, &points, changes.Row(i))
		if ctx.Err() == nil {
			s.processes[i] = *gp.Fit(kernel, &points, changes.Row(i))
		}
	})
	return s, ctx.Err()
}

// samples gives [x; u; k] and the changes of the states, a column for each sample, with each row of unit size.
func (s *Surrogate) samples(data *Ensemble) (points, changes dense.Mat) {
	n, m, count := s.States, s.Inputs, 0
	for _, run := range data.Runs {
		count += run.Steps(n, m)
	}
	count = min(count, surrogateSamples)
	points, changes = dense.New(n+m+1, count), dense.New(n, count)
	at := 0
	for _, run := range data.Runs {
		for k := 0; k < run.Steps(n, m) && at < count; k, at = k+1, at+1 {
			for j, v := range slices.Concat(run.X[k*n:(k+1)*n], run.U[k*m:(k+1)*m], []float64{s.phase(k)}) {
				points.Set(j, at, v)
			}
			for i := range n {
				changes.Set(i, at, run.X[(k+1)*n+i]-run.X[k*n+i])
			}
		}
	}
	for j := range points.Rows {
		mean, size := stat.PopMeanStdDev(points.Row(j), nil)
		s.means, s.sizes = append(s.means, mean), append(s.sizes, cmp.Or(size, 1))
		floats.AddConst(-mean, points.Row(j))
		matrix.Scale(points.Row(j), 1/s.sizes[j])
	}
	for i := range n {
		s.changes = append(s.changes, cmp.Or(matrix.Norm(changes.Row(i))/math.Sqrt(float64(count)), s.sizes[i]))
		matrix.Scale(changes.Row(i), 1/s.changes[i])
	}
	return points, changes
}

func (s *Surrogate) phase(k int) float64 {
	if s.period > 0 {
		k %= s.period
	}
	return float64(k)
}

// chooseKernel takes the step as a last regressor only if that is clearly likelier.
func (s *Surrogate) chooseKernel(ctx context.Context, points *dense.Mat, changes []float64) gp.Kernel {
	p := s.States + s.Inputs
	kernel, deviance := gp.ChooseKernel(ctx, points, p, changes)
	if s.period != 1 {
		if timed, lower := gp.ChooseKernel(ctx, points, p+1, changes); lower < deviance-timeEvidence {
			return timed
		}
	}
	return kernel
}

// Dims returns the numbers of states and inputs.
func (s *Surrogate) Dims() (states, inputs int) { return s.States, s.Inputs }

// TimeVarying reports whether the model of any state depends on the step.
func (s *Surrogate) TimeVarying() bool {
	return slices.ContainsFunc(s.processes, func(p gp.Process) bool { return p.Regressors() > s.States+s.Inputs })
}

// Noise is the standard deviation of each state's one-step error that no smooth model explains.
func (s *Surrogate) Noise() []float64 {
	noise := make([]float64, s.States)
	for i, p := range s.processes {
		noise[i] = p.Noise() * s.changes[i]
	}
	return noise
}

func (s *Surrogate) regressors(k int, x, u []float64) []float64 {
	z := slices.Concat(x, u, []float64{s.phase(k)})
	floats.Sub(z, s.means)
	floats.Div(z, s.sizes)
	return z
}

// Predict sets next to x(k+1), and slopes to its [A B] unless that is nil.
func (s *Surrogate) Predict(k int, x, u, next []float64, slopes *mat.Dense) {
	z := s.regressors(k, x, u)
	var work gp.Scratch
	for i := range s.processes {
		var row []float64
		if slopes != nil {
			row = slopes.RawRowView(i)
		}
		next[i] = x[i] + s.changes[i]*s.processes[i].Predict(z, row, &work)
		for j := range row {
			row[j] *= s.changes[i] / s.sizes[j]
		}
		if row != nil {
			row[i]++
		}
	}
}

// Uncertainty is the standard deviation of a prediction over the size of the state's change in a step, for the
// state of which that is largest. It is near zero among the samples, and grows away from them.
func (s *Surrogate) Uncertainty(k int, x, u []float64) float64 {
	z, largest := s.regressors(k, x, u), 0.0
	var work gp.Scratch
	for i := range s.processes {
		largest = max(largest, s.processes[i].Deviation(z, &work))
	}
	return largest
}
