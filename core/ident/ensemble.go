package ident

import (
	"fmt"
	"math"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Run is one experiment. X holds the states x(0), x(1), … one after another, and U the
// inputs between them.
type Run struct {
	X, U []float64
}

// Steps is the number of whole transitions in a run of n states and m inputs.
func (r Run) Steps(n, m int) int { return max(0, min(len(r.X)/n-1, len(r.U)/m)) }

// Ensemble is a set of experiments on one plant. They may differ in length: each step uses
// those that reach it.
type Ensemble struct {
	States, Inputs int
	Runs           []Run
	// Period, when positive, says that the plant repeats every so many steps, so that all
	// samples of one phase stand side by side. 1 is a time-invariant plant.
	Period int
	// Noise is the standard deviation on each recorded state, if known.
	Noise []float64
	// Disturbance is the standard deviation of what enters each state itself in a step, if known.
	Disturbance []float64
	// Precision is the relative rounding of the records, if they have fewer digits than a float64.
	Precision float64
	// Names of the states and then the inputs, for messages. They are optional.
	Names []string

	// keepTinyEntries keeps the entries of the fit that are within rounding of zero.
	keepTinyEntries bool
}

func (e *Ensemble) validate(horizon int) error {
	if e.States < 1 || e.Inputs < 1 || horizon < 1 || e.Period < 0 {
		return invalid("the numbers of states, inputs and steps must be at least 1, and the period not negative")
	}
	if e.Noise != nil && len(e.Noise) != e.States || e.Disturbance != nil && len(e.Disturbance) != e.States {
		return invalid("the noise needs one value for each state")
	}
	for i, r := range e.Runs {
		if len(r.X)%e.States != 0 || len(r.U)%e.Inputs != 0 || !matrix.Finite(r.X) || !matrix.Finite(r.U) {
			return invalid(fmt.Sprintf("experiment %d does not hold whole samples of finite numbers", i+1))
		}
	}
	return nil
}

// Name is that of signal i: the states come first.
func (e *Ensemble) Name(i int) string {
	switch {
	case i < len(e.Names):
		return e.Names[i]
	case i < e.States:
		return fmt.Sprintf("x%d", i+1)
	}
	return fmt.Sprintf("u%d", i-e.States+1)
}

// phases is the number of distinct steps within a horizon.
func (e *Ensemble) phases(horizon int) int {
	if e.Period > 0 {
		return min(e.Period, horizon)
	}
	return horizon
}

// Each calls f with every transition that bears on step k: the run's index, the sample's
// own step, and [x; u] with the state that followed.
func (e *Ensemble) Each(k int, f func(run, step int, x, u, next []float64)) {
	n, m := e.States, e.Inputs
	if e.Period > 0 {
		k %= e.Period
	}
	for i, r := range e.Runs {
		for t, steps := k, r.Steps(n, m); t < steps; t += e.Period {
			f(i, t, r.X[t*n:(t+1)*n], r.U[t*m:(t+1)*m], r.X[(t+1)*n:(t+2)*n])
			if e.Period == 0 {
				break
			}
		}
	}
}

// largeStack is the number of entries, 128 MiB of them, above which garbage is collected before a stack is
// made. The new stack then takes the place of the last one, where it would otherwise stand beside it.
const largeStack = 1 << 24

// stack sets dst = [D(k); X(k+1)].
func (e *Ensemble) stack(dst *dense.Mat, k int) *dense.Mat {
	n, p, count := e.States, e.States+e.Inputs, 0
	e.Each(k, func(_, _ int, _, _, _ []float64) { count++ })
	if size := (p + n) * count; size > largeStack && size > cap(dst.Data) {
		runtime.GC()
	}
	dst.Shape(p+n, count).Zero()
	column := 0
	e.Each(k, func(_, _ int, x, u, next []float64) {
		for i := range n {
			dst.Set(i, column, x[i])
			dst.Set(p+i, column, next[i])
		}
		for i, v := range u {
			dst.Set(n+i, column, v)
		}
		column++
	})
	return dst
}

// Samples returns D(k) and X(k+1). There must be at least one.
func (e *Ensemble) Samples(k int) (d, next *mat.Dense) {
	var all, part dense.Mat
	p, count := e.States+e.Inputs, e.stack(&all, k).Cols
	return matrix.ToDense(matrix.Block(&part, &all, 0, 0, p, count)),
		matrix.ToDense(matrix.Block(&part, &all, p, 0, e.States, count))
}

// EarlySizes is each signal's largest magnitude in the first n+1 samples, by when the
// inputs have reached every state they can. Growth is measured from there.
func (e *Ensemble) EarlySizes() []float64 {
	n, m := e.States, e.Inputs
	sizes := make([]float64, n+m)
	for _, r := range e.Runs {
		for i := range n {
			sizes[i] = max(sizes[i], earlySize(r.X, i, n, n+1))
		}
		for i := range m {
			sizes[n+i] = max(sizes[n+i], earlySize(r.U, i, m, n+1))
		}
	}
	return sizes
}

// earlySize is the largest magnitude in the first few samples of a signal. A signal that rests at the size of rounding
// and then leaps has not grown, so its samples count from the leap.
func earlySize(samples []float64, first, stride, count int) (size float64) {
	const restingRatio, jumpRatio = 1e3, 1e9
	peak, left := 0.0, count
	for at := first; at < len(samples); at += stride {
		v := math.Abs(samples[at])
		if left <= 0 && v <= peak {
			continue
		}
		if peak > 0 && peak <= restingRatio*size && v > jumpRatio*peak {
			left = count
		}
		if left > 0 {
			size = max(size, v)
		}
		peak, left = max(peak, v), left-1
	}
	return size
}
