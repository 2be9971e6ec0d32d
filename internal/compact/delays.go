package compact

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// The scan predicts y(k+1) from so many past outputs, and from a window of so many samples of each input.
const scanOutputs, scanWindow = 8, 3

// scanDelays finds roughly where each input acts, by moving its window along all the lags. Only the free ones move.
func (d *data) scanDelays(ctx context.Context, delays []int, free []bool) []int {
	delays = slices.Clone(delays)
	for range min(2, d.inputs) {
		for j := range delays {
			if free[j] {
				delays[j] = d.scanInput(ctx, delays, j)
			}
		}
	}
	return delays
}

// longestDelay is the longest that is looked for.
func (d *data) longestDelay() int { return min(MaxDelay, d.longest()/4) }

// lagged lists one signal, so many steps before each sample that has a successor.
func (d *data) lagged(dst []float64, signal, lag int) []float64 {
	dst = dst[:0]
	for _, r := range d.runs {
		values, stride, first := r.y, d.outputs, signal
		if signal >= d.outputs {
			values, stride, first = r.u, d.inputs, signal-d.outputs
		}
		for k := scanOutputs; k < r.length()-1; k++ {
			dst = append(dst, values[max(0, k-lag)*stride+first])
		}
	}
	return dst
}

// scanInput returns the delay of one input that best explains what all else leaves of the outputs.
func (d *data) scanInput(ctx context.Context, delays []int, input int) int {
	const negligible = 1e-7
	p := d.outputs
	var basis [][]float64
	// take leaves of v what the basis does not explain, and adds that to the basis, unless it is nothing.
	take := func(v []float64) {
		size := matrix.Norm(v)
		for range 2 {
			for _, q := range basis {
				dense.Axpy(-dense.Dot(q, v), q, v)
			}
		}
		if left := matrix.Norm(v); left > negligible*size {
			matrix.Scale(v, 1/left)
			basis = append(basis, v)
		}
	}
	take(slices.Repeat([]float64{1}, len(d.lagged(nil, 0, 0))))
	for lag := range scanOutputs {
		for o := range p {
			take(d.lagged(nil, o, lag))
		}
		for j, delay := range delays {
			if j != input && lag < scanWindow {
				take(d.lagged(nil, p+j, delay+lag))
			}
		}
	}
	fixed := len(basis)
	for o := range p {
		take(d.lagged(nil, o, -1))
	}

	// Each lag of the window is kept with its coordinates in the basis. Those past the fixed ones are the errors'.
	var columns, coordinates [scanWindow][]float64
	best, most := delays[input], 0.0
	for lag := 0; lag < d.longestDelay()+scanWindow && ctx.Err() == nil; lag++ {
		at := lag % scanWindow
		columns[at], coordinates[at] = d.lagged(columns[at], p+input, lag), coordinates[at][:0]
		for _, q := range basis {
			coordinates[at] = append(coordinates[at], dense.Dot(q, columns[at]))
		}
		if lag < scanWindow-1 {
			continue
		}
		if explained := explainedBy(columns[:], coordinates[:], fixed); explained > most {
			best, most = lag-scanWindow+1, explained
		}
	}
	return best
}

// explainedBy is how much some columns explain of the errors, as −log of the share of their volume that is left.
func explainedBy(columns, coordinates [][]float64, fixed int) float64 {
	const rounding = 1e-9
	count, errs := len(columns), len(coordinates[0])-fixed
	gram := dense.New(count+errs, count+errs)
	for i, column := range columns {
		for j := i; j < count; j++ {
			gram.Set(i, j, dense.Dot(column, columns[j])-floats.Dot(coordinates[i][:fixed], coordinates[j][:fixed]))
		}
		gram.Add(i, i, rounding*float64(len(column)))
		copy(gram.Row(i)[count:], coordinates[i][fixed:])
	}
	for i := count; i < gram.Rows; i++ {
		gram.Set(i, i, 1+rounding)
	}
	if !gram.Cholesky() {
		return 0
	}
	explained := 0.0
	for i := count; i < gram.Rows; i++ {
		explained -= math.Log(gram.At(i, i))
	}
	return explained
}
