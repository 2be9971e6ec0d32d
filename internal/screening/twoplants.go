package screening

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// twoPlants finds the run on which a model of all the runs fails most clearly, beside that run's own model. The two
// must differ beyond chance, and by enough to matter to a controller.
func (s *series) twoPlants(ctx context.Context) []Fault {
	const (
		// These bound the ratio of the variances of the one-step errors: in two runs, or in one.
		clearly, alone = 1.15, 2
		matters        = 0.15 // the share of the motion over several steps
	)
	if s.runs() < 2 {
		return nil
	}
	var own []*moments
	usable := s.spans(s.missing)
	for len(usable) > 0 {
		run := s.runOf(usable[0].from)
		count, _ := slices.BinarySearchFunc(usable, run.to, func(rows span, row int) int { return rows.from - row })
		if run.to-run.from > samplesPerTerm*s.lags*len(s.signals) {
			if m := s.moments(ctx, usable[:count]); m != nil {
				own = append(own, m)
			}
		}
		usable = usable[count:]
	}
	if len(own) < 2 {
		return nil
	}
	pooled := pool(own).predictors()
	worst, ratios := Fault{Kind: TwoPlants}, make([]float64, len(own))
	for at, m := range own {
		fits, shared := m.predictors(), m.recentred(pooled)
		ownMiss, motion := m.missOver(fits)
		sharedMiss, _ := m.missOver(shared)
		for i := range fits {
			if m.evidence(shared[i], fits[i]) < 2*significant {
				continue
			}
			ratio := shared[i].variance / fits[i].variance
			if ratio > slices.Max(ratios) {
				worst.Signal, worst.At.Run = i, s.place(m.rows[0].from).Run
			}
			ratios[at] = max(ratios[at], ratio)
			if ratio > clearly && sharedMiss[i] > ownMiss[i] {
				worst.Size = max(worst.Size, math.Sqrt((sharedMiss[i]-ownMiss[i])/motion[i]))
			}
		}
	}
	// Friction can make one run of small motions differ a little, while the shared model serves the others well.
	slices.Sort(ratios)
	if worst.Size > matters && (ratios[len(own)-1] > alone || ratios[len(own)-2] > clearly) {
		return []Fault{worst}
	}
	return nil
}

// pool adds up moments, each about its own means, since runs may have different loads. The constant of a fit to them
// means nothing.
func pool(parts []*moments) *moments {
	all := &moments{series: parts[0].series}
	size := parts[0].gram.Rows
	all.gram.Shape(size, size).Zero()
	for _, m := range parts {
		all.count += m.count
		sums := m.gram.Row(0)
		for i := 1; i < size; i++ {
			for j := i; j < size; j++ {
				all.gram.Add(i, j, m.gram.At(i, j)-sums[i]*sums[j]/sums[0])
			}
		}
	}
	all.gram.Set(0, 0, float64(all.count))
	return all
}

// recentred gives fits the constants and the variances that they have on these rows.
func (m *moments) recentred(fits []fit) []fit {
	fits = slices.Clone(fits)
	for i, f := range fits {
		mean, variance := stat.MeanVariance(m.gathered(f), nil)
		fits[i].constant, fits[i].variance = f.constant+mean, variance
	}
	return fits
}

// missOver runs predictors freely for twice as many rows as they have lags, from one start after another. For each
// output it sums the squares of what they miss, and of how far it moves from the start.
func (m *moments) missOver(fits []fit) (miss, motion []float64) {
	miss, motion = make([]float64, m.outputs), make([]float64, m.outputs)
	for _, rows := range m.rows {
		for from := rows.from; from < rows.to; from += 2 * m.lags {
			for i, errors := range freeErrors(fits, span{from, min(from+2*m.lags, rows.to)}) {
				y := m.signals[i].values
				for k, e := range errors {
					miss[i], motion[i] = miss[i]+e*e, motion[i]+(y[from+k]-y[from-1])*(y[from+k]-y[from-1])
				}
			}
		}
	}
	return miss, motion
}
