package compact

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/holdout"
)

// Validate fits the model again without the middle third of each run, and predicts that. The last third of a sweep
// would hold nothing but frequencies that the plant hardly passes. The signals are given about a centre [y; d; u]. It
// returns nil if the data are too few to spare any.
func (f *Fit) Validate(ctx context.Context, center []float64) *holdout.Validation {
	d, training := f.data, *f.data
	training.runs = slices.Clone(d.runs)
	p, skip, held := d.outputs, f.best.skip(), 0
	for i, r := range d.runs {
		if third := int(holdout.Share * float64(r.length())); third > skip+f.Order() {
			training.runs[i], held = r.part(0, third, d), held+third
			training.runs = append(training.runs, r.part(2*third-skip, r.length(), d))
		}
	}
	if held < holdout.LeastSteps {
		return nil
	}
	s := training.polished(ctx, f.best)
	if math.IsInf(s.loss, 1) {
		return nil
	}
	v := &holdout.Validation{}
	var fitted []holdout.Segment
	for i, r := range d.runs {
		cut := training.runs[i].length()
		if !(math.Pow(f.slowestPole(), float64(cut)) < holdout.Forgotten) {
			v.Ahead = holdout.StepsAhead
		}
		own, tail := holdout.Segment{}, holdout.Segment{Run: r.source, Start: r.offset + cut}
		var simulated *simulation
		s.filter(r, skip, s.starts[i], func(k int, x, signals []float64) bool {
			segment := &own
			if k >= cut {
				segment = &tail
				if k == cut {
					simulated = &simulation{predictor: s.predictor, x: slices.Clone(x)}
				}
			}
			for o := range p {
				segment.Residuals = append(segment.Residuals, signals[p+o]*d.sizes[o])
				if k >= cut {
					offset := d.means[o] - center[o]
					tail.Measured = append(tail.Measured, r.y[k*p+o]*d.sizes[o]+offset)
					tail.Predicted = append(tail.Predicted, dense.Dot(s.c.Row(o), simulated.x)*d.sizes[o]+offset)
				}
			}
			if k >= cut {
				simulated.step(x, signals, k == cut || v.Ahead > 0 && (k-cut)%v.Ahead == 0)
			}
			return k+1 < 2*cut
		})
		if fitted = append(fitted, own); len(tail.Measured) > p {
			v.Segments = append(v.Segments, tail)
		}
	}
	holdout.Score(v, p, fitted, d.floor, training.samples(skip)-s.unknowns())
	return v
}

// simulation follows the inputs alone, between corrections.
type simulation struct {
	*predictor
	x []float64
}

// step takes the signals of [predictor.filter]. A correction starts it again from the filter's state.
func (s *simulation) step(filtered, signals []float64, corrected bool) {
	const runaway = 1e100
	p := s.c.Rows
	from, drives := slices.Clone(s.x), slices.Clone(signals[p:])
	if corrected {
		copy(from, filtered)
	} else {
		clear(drives[:p])
	}
	for i := range s.x {
		s.x[i] = min(max(dense.Dot(s.a.Row(i), from)+dense.Dot(s.drive.Row(i), drives), -runaway), runaway)
	}
}

// slowestPole is the largest magnitude of a pole that is no drift.
func (f *Fit) slowestPole() (slowest float64) {
	for _, pole := range eigenvalues(&f.best.a) {
		if f.drift == nil || cmplx.Abs(pole-complex(f.drift.pole, 0)) > 1e-9 {
			slowest = max(slowest, cmplx.Abs(pole))
		}
	}
	return slowest
}
