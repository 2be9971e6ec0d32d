package ident

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Violation is an assumption that the residuals contradict.
type Violation int

// The violations.
const (
	NoViolation Violation = iota
	// Offset: the plant does not rest at the centre.
	Offset
	// Drifting: the plant changes in a way that its period does not allow.
	Drifting
	// Nonlinear: the plant is not linear at this amplitude.
	Nonlinear
	// Unexplained: the residuals are far above the declared noise, with no pattern that was tried.
	Unexplained
)

// Diagnosis is the clearest pattern in the residuals.
type Diagnosis struct {
	Doubt Violation
	// State is the one whose residuals show it, and Share how much of them it explains.
	State int
	Share float64
}

// probe is an extra regressor, whose coefficient is zero for a linear plant of the declared period.
type probe struct {
	violation Violation
	// of is given a sample in units of each signal's size, and its place in its run from 0 to 1.
	of func(d []float64, place float64) float64
}

func probes(p int, periodic bool) []probe {
	const manySignals = 12
	all := []probe{{Offset, func([]float64, float64) float64 { return 1 }}}
	for i := range p {
		all = append(all, probe{Nonlinear, func(d []float64, _ float64) float64 { return d[i] * d[i] * d[i] }})
		for j := i; j < p && (j == i || p <= manySignals); j++ {
			all = append(all, probe{Nonlinear, func(d []float64, _ float64) float64 { return d[i] * d[j] }})
		}
		for waves := 1; periodic && waves <= min(6, 100/p+1); waves++ {
			all = append(all, probe{Drifting, func(d []float64, place float64) float64 {
				return d[i] * math.Cos(math.Pi*float64(waves)*place)
			}})
		}
	}
	return all
}

// Diagnose tests the residuals of each step's own fit for patterns that noise does not make.
// At each step, the share of a residual that a useless regressor explains has a known
// distribution whatever the noise, so the steps' evidence adds up to a chi-square.
func (f *Fit) Diagnose(ctx context.Context) Diagnosis {
	const (
		negligible = 1e-4 // a misfit that cannot matter
		falseAlarm = 1e-4
		leastShare = 0.15
		mostSteps  = 200
	)
	n, p := f.data.States, f.data.States+f.data.Inputs
	if f.History > 0 || f.Misfit < negligible || f.Shortfall() != nil || p > 60 {
		return Diagnosis{}
	}
	all := probes(p, f.data.Period > 0)
	evidence, explained := make([]float64, len(all)*n), make([]float64, len(all)*n)
	steps, excess := 0.0, 0.0
	var a dense.Mat
	for k := 0; k < len(f.Steps) && ctx.Err() == nil; k += (len(f.Steps) + mostSteps - 1) / mostSteps {
		if f.Steps[k].Samples < p+2 || f.Steps[k].Rank < p {
			continue
		}
		f.stackWithProbes(&a, k, all).Triangulate(p)
		spare := float64(a.Cols - p)
		steps++
		for at := range evidence {
			extra, residual := a.Row(p+n+at/n), a.Row(p + at%n)[p:]
			share := 1 / spare
			if own, left := matrix.Norm(extra[p:]), matrix.Norm(residual); own > 1e-8*matrix.Norm(extra) &&
				left > negligible*matrix.Norm(a.Row(p+at%n))/10 {
				share = min(math.Pow(dense.Dot(extra[p:], residual)/own/left, 2), 1-1e-12)
			}
			evidence[at] -= (spare - 1.5 + 0.22/(spare-1)) * math.Log1p(-share)
			explained[at] += (share - 1/spare) / (1 - 1/spare)
		}
	}
	var found Diagnosis
	for at, sum := range evidence {
		share := explained[at] / steps
		if steps > 0 && share > max(leastShare, found.Share) &&
			(distuv.ChiSquared{K: steps}).Survival(sum) < falseAlarm/float64(len(evidence)) {
			found = Diagnosis{all[at/n].violation, at % n, share}
		}
	}
	if found.Doubt != NoViolation || matrix.Norm(f.data.Noise) == 0 || f.Redundancy < 10 {
		return found
	}
	for k := range f.Steps {
		for i, inflation := range f.errorAt(k).inflation {
			excess += math.Log(inflation) / float64(n*len(f.Steps))
			if inflation > 1 {
				found.State = i
			}
		}
	}
	if excess > math.Log(2) {
		found.Doubt = Unexplained
	}
	return found
}

// stackWithProbes sets dst = [D(k); X(k+1); the probes], for at most a few thousand evenly spaced samples.
func (f *Fit) stackWithProbes(dst *dense.Mat, k int, all []probe) *dense.Mat {
	const mostSamples = 4000
	n, m := f.data.States, f.data.Inputs
	var stack dense.Mat
	samples := f.data.stack(&stack, k).Cols
	for i := range stack.Rows {
		matrix.Scale(stack.Row(i), math.Sqrt(float64(samples))/max(matrix.Norm(stack.Row(i)), 1e-300))
	}
	stride := (samples + mostSamples - 1) / mostSamples
	dst.Shape(stack.Rows+len(all), (samples+stride-1)/stride).Zero()
	d, column := make([]float64, stack.Rows), 0
	f.data.Each(k, func(run, step int, _, _, _ []float64) {
		if column%stride == 0 {
			for i := range d {
				d[i] = stack.At(i, column)
				dst.Set(i, column/stride, d[i])
			}
			for j, extra := range all {
				dst.Set(len(d)+j, column/stride, extra.of(d, (float64(step)+0.5)/float64(f.data.Runs[run].Steps(n, m))))
			}
		}
		column++
	})
	return dst
}
