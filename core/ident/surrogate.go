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
	"lqtui/internal/matrix"
	"lqtui/internal/par"
)

const (
	// MaxSurrogateSignals bounds the states and inputs of a [Surrogate] together.
	MaxSurrogateSignals = 16
	// surrogateSamples is the most samples that a surrogate learns from, and kernelSamples the most that choose
	// its kernels. They bound its time and memory.
	surrogateSamples = 1200
	kernelSamples    = 140
	// timeEvidence is how much likelier, in nats, a kernel must be with the step as a regressor for that to stay.
	timeEvidence = 12
)

// Surrogate is a nonlinear model that pools samples across the state space: a Gaussian process for the change of
// each state in a step. It may be used from several goroutines.
type Surrogate struct {
	States, Inputs int

	period    int
	processes []process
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
	s := &Surrogate{States: n, Inputs: data.Inputs, period: data.Period, processes: make([]process, n)}
	points, changes := s.samples(&data)
	if p > MaxSurrogateSignals || points.Cols <= p {
		return nil, invalid(fmt.Sprintf("a surrogate needs more samples than signals, and at most %d signals",
			MaxSurrogateSignals))
	}
	par.Do(par.Workers(n, math.Inf(1)), n, func(_, i int) {
		own := &s.processes[i]
		own.kernel = s.likeliestKernel(ctx, &points, changes.Row(i))
		if ctx.Err() == nil {
			own.condition(matrix.Block(new(dense.Mat), &points, 0, 0, len(own.w), points.Cols), changes.Row(i))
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
			for j, v := range slices.Concat(run.X[k*n:(k+1)*n], run.U[k*m:(k+1)*m], []float64{s.clock(k)}) {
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

func (s *Surrogate) clock(k int) float64 {
	if s.period > 0 {
		k %= s.period
	}
	return float64(k)
}

// likeliestKernel chooses from samples that are spread over all of them.
func (s *Surrogate) likeliestKernel(ctx context.Context, points *dense.Mat, changes []float64) kernel {
	p, count := s.States+s.Inputs, min(points.Cols, kernelSamples)
	search := func(regressors int, start []float64) ([]float64, float64) {
		e := evidence{points: dense.New(regressors, count), targets: make([]float64, count)}
		for at := range count {
			// The golden ratio spreads them evenly, and out of step with the length of a run.
			_, place := math.Modf(float64(at) * math.Phi)
			sample := at
			if count < points.Cols {
				sample = int((float64(at) + place) * float64(points.Cols) / float64(count))
			}
			e.targets[at] = changes[sample]
			for j := range regressors {
				e.points.Set(j, at, points.At(j, sample))
			}
		}
		return e.likeliest(ctx, start)
	}
	logs, deviance := search(p, firstParameters(p))
	if s.period != 1 {
		if timed, lower := search(p+1, firstParameters(p+1)); lower < deviance-timeEvidence {
			logs = timed
		}
	}
	return newKernel(logs)
}

// Dims returns the numbers of states and inputs.
func (s *Surrogate) Dims() (states, inputs int) { return s.States, s.Inputs }

// TimeVarying reports whether the model of any state depends on the step.
func (s *Surrogate) TimeVarying() bool {
	return slices.ContainsFunc(s.processes, func(p process) bool { return len(p.w) > s.States+s.Inputs })
}

// Noise is the standard deviation of each state's one-step error that no smooth model explains.
func (s *Surrogate) Noise() []float64 {
	noise := make([]float64, s.States)
	for i, p := range s.processes {
		noise[i] = math.Sqrt(p.noise) * s.changes[i]
	}
	return noise
}

func (s *Surrogate) regressors(k int, x, u []float64) []float64 {
	z := slices.Concat(x, u, []float64{s.clock(k)})
	floats.Sub(z, s.means)
	floats.Div(z, s.sizes)
	return z
}

// Predict sets next to x(k+1), and slopes to its [A B] unless that is nil.
func (s *Surrogate) Predict(k int, x, u, next []float64, slopes *mat.Dense) {
	z := s.regressors(k, x, u)
	var work scratch
	for i := range s.processes {
		p := &s.processes[i]
		var row []float64
		if slopes != nil {
			row = slopes.RawRowView(i)
		}
		next[i] = x[i] + s.changes[i]*p.predict(z[:len(p.w)], row, &work)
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
	var work scratch
	for i := range s.processes {
		p := &s.processes[i]
		largest = max(largest, p.deviation(z[:len(p.w)], &work))
	}
	return largest
}
