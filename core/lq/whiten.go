package lq

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// whitened holds one step's samples in coordinates z = to·[x; u] in which they are
// uncorrelated and of equal size. There are as many coordinates as D(k) has rank.
type whitened struct {
	to dense.Mat
	// z and next have a column for each sample.
	z, next dense.Mat
	// spread is about the condition number of D(k), with its rows scaled to length 1.
	spread float64

	all, d, factor dense.Mat
}

// read takes the samples of step k, whose data must be enough. If limits is not nil, a
// sample with a signal beyond its limit is scaled down to it, which leaves it a true
// transition of a linear plant.
func (w *whitened) read(fit *Fit, k int, limits []float64) {
	var stacked mat.Dense
	stacked.Stack(fit.Data().Samples(k))
	n, p, rank := fit.Data().States, fit.signals(), fit.Steps[k].Rank
	all := matrix.Load(&w.all, &stacked)
	shrink(all, limits)
	matrix.Block(&w.next, all, p, 0, n, all.Cols)
	matrix.Block(&w.d, all, 0, 0, p, all.Cols)
	sizes := make([]float64, p)
	for i := range sizes {
		sizes[i] = matrix.Norm(w.d.Row(i))
		if sizes[i] < 1e-300 {
			sizes[i] = 1
		}
		matrix.Scale(w.d.Row(i), 1/sizes[i])
	}
	w.factor.CopyOf(&w.d).Triangulate(p)

	w.to.Shape(rank, p).Zero()
	if rank == p {
		for i := range p {
			w.to.Set(i, i, 1)
			w.factor.DivideLower(w.to.Row(i)[:i+1])
		}
	} else {
		span := matrix.Decompose(matrix.ToDense(matrix.Block(&w.z, &w.factor, 0, 0, p, min(p, all.Cols))), 0)
		for i := range rank {
			for j := range p {
				w.to.Set(i, j, span.U.At(j, i)/span.Values[i])
			}
		}
	}
	w.spread = matrix.Norm(w.to.Data)
	w.z.Mul(&w.to, &w.d)
	for i := range rank {
		for j, size := range sizes {
			w.to.Row(i)[j] /= size
		}
	}
}

func shrink(samples *dense.Mat, limits []float64) {
	for j := 0; j < samples.Cols && limits != nil; j++ {
		excess := 1.0
		for i, limit := range limits {
			if limit > 0 {
				excess = max(excess, math.Abs(samples.At(i, j))/limit)
			}
		}
		for i := range samples.Rows {
			samples.Row(i)[j] /= excess
		}
	}
}
