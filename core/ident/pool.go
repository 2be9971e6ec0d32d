package ident

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
	"lqtui/internal/par"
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
	// leastPooled is the fewest steps in which smoothness can show.
	leastPooled = 4
	// Beyond thoroughPooling operations for one pass over all rows, one order is tried. Beyond
	// largestPooling, none.
	thoroughPooling = 2e8
	largestPooling  = 2e10
)

// Poolable reports whether the fit has enough steps, all of full rank, and is not too large.
func (f *Fit) Poolable() bool {
	p := f.data.States + f.data.Inputs
	return f.History == 0 && len(f.Steps) >= leastPooled && f.poolingWork() <= largestPooling &&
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
	rows, sizes := f.smoothers()
	noise := slices.Repeat([]float64{1e-4}, n) // as variances in scaled units
	for i, sigma := range f.Noise {
		noise[i] = max(sigma*sigma/sizes[i]/sizes[i], 1e-24)
	}
	orders, stop := []int{1, 2, 3}, func() bool { return ctx.Err() != nil }
	if f.poolingWork() > thoroughPooling {
		orders = []int{2}
	}
	fitted := make([]bool, n)
	par.Do(par.Workers(n, 30*f.poolingWork()), n, func(_, i int) {
		rows[i].free = f.Noise == nil
		fitted[i] = rows[i].fit(i, noise, orders, stop)
		rows[i].inverse = dense.Band{}
	})
	if slices.Contains(fitted, false) || stop() {
		return f, ctx.Err()
	}

	pooled := *f
	pooled.Model, pooled.Pooling = make(Model, len(f.Steps)), &Pooling{sizes: sizes}
	p, spent := len(sizes), 0.0
	for k := range pooled.Model {
		pooled.Model[k] = mat.NewDense(n, p, nil)
		pooled.Model[k].Apply(func(i, c int, _ float64) float64 {
			return rows[i].row[k*p+c] * sizes[i] / sizes[c]
		}, pooled.Model[k])
	}
	for i, s := range rows {
		spent += s.spent
		pooled.Pooling.Orders, pooled.Pooling.factors = append(pooled.Pooling.Orders, s.order),
			append(pooled.Pooling.factors, s.factor)
		if f.Noise == nil {
			pooled.Noise = append(pooled.Noise, math.Sqrt(noise[i]*s.level)*sizes[i])
		}
	}
	pooled.Pooling.Span = float64(n*p*len(f.Steps)) / spent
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
	const order, faint = 12, 1e-7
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
			if slices.ContainsFunc(left, func(v float64) bool { return !(math.Abs(v) < faint) }) {
				return false
			}
		}
	}
	return true
}

// smoothers prepares each row's problem, with every signal divided by its typical size.
func (f *Fit) smoothers() ([]*smoother, []float64) {
	n, p, steps := f.data.States, f.data.States+f.data.Inputs, len(f.Steps)
	var (
		arena      dense.Arena
		stack, all dense.Mat
	)
	grams := make([]dense.Mat, steps)
	sizes, samples := f.typicalSizes()
	rows := make([]*smoother, n)
	for i := range rows {
		rows[i] = &smoother{
			steps: steps, p: p, grams: grams, level: 1, alone: make([]float64, steps*p),
			leftover: make([]float64, steps), variance: make([]float64, steps),
		}
	}
	for k := range steps {
		f.data.stack(&stack, k)
		for i, s := range rows {
			s.samples = samples
			for c, v := range f.Model[k].RawRowView(i) {
				dense.Axpy(-v, stack.Row(c), stack.Row(p+i))
				s.alone[k*p+c] = v * sizes[c] / sizes[i]
			}
			s.leftover[k] = math.Pow(matrix.Norm(stack.Row(p+i))/sizes[i], 2)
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

// fit finds row i with the likeliest of some orders. Noise on the states enters the one-step
// error twice, as v(k+1) − A(k)v(k), so a first rough fit gives each step its variance.
func (s *smoother) fit(i int, noise []float64, orders []int, stop func() bool) bool {
	for k := range s.variance {
		s.variance[k] = 2 * noise[i]
	}
	s.begin(2)
	if !s.settle(4, false, stop) {
		return false
	}
	observed := 0.0
	for k := range s.variance {
		s.variance[k] = noise[i]
		for j, v := range noise {
			s.variance[k] += v * s.row[k*s.p+j] * s.row[k*s.p+j]
		}
		observed += s.leftover[k] / s.variance[k]
	}
	// Residuals well above what the noise explains outrank it.
	if spare := float64(s.samples - s.steps*s.p); !s.free && observed > 2*spare+10 {
		s.level = observed / max(spare, 1)
	}
	best := smoother{deviance: math.Inf(1)}
	for _, order := range orders {
		trial := *s
		trial.factor = dense.Band{}
		trial.begin(order)
		if trial.settle(12, false, stop) && trial.deviance < best.deviance {
			best = trial
		}
	}
	if best.row == nil {
		return false
	}
	// With no word on the noise, a rough plant could pass for it, so noise must be clearly likelier than none.
	if s.free {
		const clearly = 12
		exact := best
		exact.free, exact.level, exact.factor, exact.inverse = false, 1e-8*best.level, dense.Band{}, dense.Band{}
		exact.lambda = slices.Clone(best.lambda)
		if exact.settle(12, false, stop) && exact.deviance < best.deviance+clearly {
			best = exact
		}
	}
	*s = best
	return s.settle(4, true, stop)
}
