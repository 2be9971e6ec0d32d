package ident

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
	"lqtui/internal/par"
	"lqtui/internal/smoother"
)

// Pooling says how neighbouring steps were fitted together.
type Pooling struct {
	// Orders has, for each state's row of E(k), the order of the differences taken to be small.
	Orders []int
	// Span is the number of steps that share one estimate, in effect and on average.
	Span float64

	// factors has each row's precision as U'U, in the units of sizes.
	factors []dense.Band
	sizes   []float64
}

const (
	// minPooledSteps is the fewest steps in which smoothness can show.
	minPooledSteps = 4
	// Beyond maxWorkAllOrders operations for one pass over all rows, one order is tried. Beyond
	// maxPoolingWork, none.
	maxWorkAllOrders = 2e8
	maxPoolingWork   = 2e10
)

// Poolable reports whether the fit has enough steps, all of full rank, and is not too large.
func (f *Fit) Poolable() bool {
	p := f.data.States + f.data.Inputs
	return f.History == 0 && len(f.Steps) >= minPooledSteps && f.poolingWork() <= maxPoolingWork &&
		!slices.ContainsFunc(f.Steps, func(s StepRank) bool { return s.Lack != Enough || s.Rank < p })
}

func (f *Fit) poolingWork() float64 {
	p := float64(f.data.States + f.data.Inputs)
	return float64(f.data.States*len(f.Steps)) * (9*p*p*p + 600*p)
}

// Pooled fits all steps together, on the assumption that the plant changes smoothly apart from
// jumps. How smoothly, the data decide, by restricted maximum likelihood. It takes time in
// proportion to the horizon. A fit that is not [Fit.Poolable] is returned as it is.
func (f *Fit) Pooled(ctx context.Context) (*Fit, error) {
	if !f.Poolable() {
		return f, nil
	}
	n := f.data.States
	problems, sizes := f.smoothingProblems()
	noise := slices.Repeat([]float64{1e-4}, n) // as variances in scaled units
	for i, sigma := range f.Noise {
		noise[i] = max(sigma*sigma/sizes[i]/sizes[i], 1e-24)
	}
	orders, stop := []int{1, 2, 3}, func() bool { return ctx.Err() != nil }
	if f.poolingWork() > maxWorkAllOrders {
		orders = []int{2}
	}
	rows := make([]*smoother.Solution, n)
	par.Do(par.Workers(n, 30*f.poolingWork()), n, func(_, i int) {
		problems[i].Noise = noise
		rows[i] = smoother.Fit(problems[i], orders, stop)
	})
	if slices.Contains(rows, nil) || stop() {
		return f, ctx.Err()
	}

	pooled := *f
	pooled.Model, pooled.Pooling = make(Model, len(f.Steps)), &Pooling{sizes: sizes}
	p, parameters := len(sizes), 0.0
	for k := range pooled.Model {
		pooled.Model[k] = mat.NewDense(n, p, nil)
		pooled.Model[k].Apply(func(i, c int, _ float64) float64 {
			return rows[i].Row[k*p+c] * sizes[i] / sizes[c]
		}, pooled.Model[k])
	}
	for i, s := range rows {
		parameters += s.Parameters
		pooled.Pooling.Orders = append(pooled.Pooling.Orders, s.Order)
		pooled.Pooling.factors = append(pooled.Pooling.factors, s.Factor)
		if f.Noise == nil {
			pooled.Noise = append(pooled.Noise, math.Sqrt(noise[i]*s.NoiseScale)*sizes[i])
		}
	}
	pooled.Pooling.Span = float64(n*p*len(f.Steps)) / parameters
	return &pooled, nil
}

// typicalSizes gives each signal's root mean square, and the number of samples.
func (f *Fit) typicalSizes() (sizes []float64, samples int) {
	var stack dense.Mat
	sizes = make([]float64, f.data.States+f.data.Inputs)
	for k := range f.Steps {
		f.data.stack(&stack, k)
		for c := range sizes {
			sizes[c] = math.Hypot(sizes[c], matrix.Norm(stack.Row(c)))
		}
		samples += stack.Cols
	}
	matrix.Scale(sizes, 1/math.Sqrt(float64(samples)))
	return sizes, samples
}

// Smooth reports whether the steps' own fits follow each other so closely that pooling would change nothing. It takes a
// small part of the time of [Fit.Pooled].
func (f *Fit) Smooth() bool {
	// Differences of this order remove a smooth change. Halved at each order, they keep 40% of any noise.
	const order, tolerance = 12, 1e-7
	if !f.Poolable() || len(f.Steps) < 2*order {
		return false
	}
	sizes, _ := f.typicalSizes()
	series := make([]float64, len(f.Steps))
	for i := range f.data.States {
		for c, size := range sizes {
			for k, e := range f.Model {
				series[k] = e.At(i, c) * size / sizes[i]
			}
			left := series
			for range order {
				left = left[:len(left)-1]
				for k := range left {
					left[k] = (series[k+1] - series[k]) / 2
				}
			}
			if slices.ContainsFunc(left, func(v float64) bool { return !(math.Abs(v) < tolerance) }) {
				return false
			}
		}
	}
	return true
}

// smoothingProblems prepares each row's problem, with every signal divided by its typical size.
func (f *Fit) smoothingProblems() ([]smoother.Problem, []float64) {
	n, p, steps := f.data.States, f.data.States+f.data.Inputs, len(f.Steps)
	var (
		arena      dense.Arena
		stack, all dense.Mat
	)
	grams := make([]dense.Mat, steps)
	sizes, samples := f.typicalSizes()
	rows := make([]smoother.Problem, n)
	for i := range rows {
		rows[i] = smoother.Problem{
			Grams: grams, Separate: make([]float64, steps*p), Residuals: make([]float64, steps),
			Samples: samples, State: i, EstimateNoise: f.Noise == nil,
		}
	}
	for k := range steps {
		f.data.stack(&stack, k)
		for i, s := range rows {
			for c, v := range f.Model[k].RawRowView(i) {
				dense.Axpy(-v, stack.Row(c), stack.Row(p+i))
				s.Separate[k*p+c] = v * sizes[c] / sizes[i]
			}
			s.Residuals[k] = math.Pow(matrix.Norm(stack.Row(p+i))/sizes[i], 2)
		}
		for c, size := range sizes {
			matrix.Scale(stack.Row(c), 1/size)
		}
		stack.Rows, grams[k] = p, arena.Mat(p, p)
		all.TransposeOf(&stack)
		grams[k].MulT(&all, &all)
	}
	return rows, sizes
}
