package screening

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

const (
	// gross is the size of an outlier, in usual errors.
	gross = 7
	// longestBurst is the most rows in succession that count as outliers.
	longestBurst = 5
	// calmBefore and calmAfter are the rows on either side that must agree with each other.
	calmBefore, calmAfter = 8, 5
	// calm bounds the mean square of the errors in those rows, in usual errors. After an outlier, they may also keep
	// the share leftOver of its own.
	calm, leftOver = 3, 0.02
)

// outlier is a sample with the value that its neighbours give it, both in the plant's units.
type outlier struct {
	reading
	logged, value float64
	// squares is what it adds to the squared one-step errors, in usual errors.
	squares float64
	// exact says that the other samples have next to no error.
	exact bool
}

// screenOutliers finds outliers, and replaces them in the series. A large one hides smaller ones, so it looks again.
func (r *Report) screenOutliers(ctx context.Context, s *series, invariant bool) {
	const rounds = 3
	for range rounds {
		found := s.outliers(ctx, invariant)
		if len(found) == 0 {
			break
		}
		for _, o := range found {
			g := s.signals[o.signal]
			g.values[s.row(o.Place)] = g.scaled(o.value)
		}
		r.outliers = append(r.outliers, found...)
	}
	if r.outliers == nil {
		return
	}
	squares, worst := make([]float64, s.outputs), r.outliers[0]
	for _, o := range r.outliers {
		if squares[o.signal] += o.squares; o.squares > worst.squares {
			worst = o
		}
	}
	r.Faults = append(r.Faults, Fault{
		Kind: Outliers, Signal: worst.signal, At: worst.Place, Count: len(r.outliers), Value: worst.logged,
		Size: math.Sqrt(1 + slices.Max(squares)/float64(s.length())),
	})
}

// robustMoments leaves out the rows with gross errors, the worst first, since those make the errors of others large.
func (s *series) robustMoments(ctx context.Context) *moments {
	const passes = 4
	skip := slices.Clone(s.missing)
	m := s.moments(ctx, s.spans(skip))
	for pass := 0; pass < passes && m != nil; pass++ {
		sizes := make([]float64, s.length())
		for i, f := range m.predictors() {
			errors := f.errors(m.rows)
			usual := s.signals[i].usualError(errors, m.rows)
			for t, e := range errors {
				sizes[t] = max(sizes[t], math.Abs(e)/usual)
			}
		}
		worst := slices.Max(sizes)
		if worst < gross {
			break
		}
		for t, size := range sizes {
			skip[t] = skip[t] || size >= max(gross, worst/3)
		}
		fewer := s.moments(ctx, s.spans(skip))
		if fewer == nil {
			break
		}
		m = fewer
	}
	return m
}

// whitener turns a series into one-step errors of unit size. The first rows of a run have less of a past, so there is a
// fit for each length of it.
type whitener struct {
	*series
	// fits and scales are indexed by the length of the past, and then by the output.
	fits   [][]fit
	scales [][]float64
	// errors is indexed by the output, and then by the row.
	errors [][]float64
}

func (m *moments) whitener() *whitener {
	w := &whitener{series: m.series, fits: make([][]fit, m.lags+1), scales: make([][]float64, m.lags+1)}
	for i, full := range m.predictors() {
		errors := full.errors(m.spans(make([]bool, m.length())))
		usual := m.signals[i].usualError(errors, m.rows)
		for lags := 1; lags <= m.lags; lags++ {
			f := m.regress(i, func(t term) bool { return past(t) && t.lag <= lags })
			w.fits[lags] = append(w.fits[lags], f)
			w.scales[lags] = append(w.scales[lags], math.Sqrt(usual*usual+max(0, f.variance-full.variance)))
		}
		floats.Scale(1/usual, errors)
		for run := range m.runs() {
			for lags, t := 1, m.starts[run]+1; lags < m.lags && t < m.starts[run+1]; lags, t = lags+1, t+1 {
				w.fits[lags][i].setErrors(errors[t:t+1], span{t, t + 1})
				errors[t] /= w.scales[lags][i]
			}
		}
		w.errors = append(w.errors, errors)
	}
	return w
}

// unscaled is an output's error in a row of a run, in units of its spread.
func (w *whitener) unscaled(output, row int, run span) float64 {
	return w.errors[output][row] * w.scales[min(row-run.from, w.lags)][output]
}

// sample is an output in a row.
type sample struct{ signal, row int }

// effect is what raising a sample by 1 adds to an output's error in some row of its run.
func (w *whitener) effect(of sample, run span, output, row int) float64 {
	lags := min(row-run.from, w.lags)
	switch {
	case lags == 0 || row < of.row:
		return 0
	case row > of.row:
		return -w.fits[lags][output].weight(term{of.signal, row - of.row}) / w.scales[lags][output]
	case output == of.signal:
		return 1 / w.scales[lags][output]
	}
	return 0
}

// outliers goes through the gross errors in order. In data that are not time-invariant, an error that several runs
// have at the same step is the plant's own.
func (s *series) outliers(ctx context.Context, invariant bool) (found []outlier) {
	all, robust := s.moments(ctx, s.spans(s.missing)), s.robustMoments(ctx)
	if all == nil || robust == nil {
		return nil
	}
	search := outlierSearch{whitener: robust.whitener()}
	if search.plain = search.whitener; robust.count < all.count {
		search.plain = all.whitener()
	}
	for _, g := range s.signals[:s.outputs] {
		search.lowest = append(search.lowest, slices.Min(g.values))
		search.highest = append(search.highest, slices.Max(g.values))
	}
	runsAt := map[int]int{} // with a gross error at each step
	for t := 0; t < s.length() && ctx.Err() == nil; t++ {
		if outputs := search.suspects(t); outputs != nil {
			runsAt[s.place(t).Sample]++
			found = append(found, search.explain(outputs, t)...)
		}
	}
	return slices.DeleteFunc(found, func(o outlier) bool { return !invariant && runsAt[max(o.Sample, 1)] > 1 })
}

// outlierSearch tells outliers from real events. A wrong reading leaves a pattern of errors that the fit foretells, and
// none once it is put right. A load step or friction moves the plant itself, so no other reading mends its errors.
type outlierSearch struct {
	*whitener
	// plain is from a fit that leaves no row out. It has seen the rare inputs that explain some rows.
	plain           *whitener
	lowest, highest []float64
}

// suspects lists the outputs with a gross error in a row. An error that is small beside the move that the inputs cause
// there is the fit's own.
func (w outlierSearch) suspects(t int) (outputs []int) {
	for i, errors := range w.errors {
		if math.Abs(errors[t]) <= gross {
			continue
		}
		y, run, expected := w.signals[i].values, w.runOf(t), 0.0
		for row := max(t-1, run.from+1); row <= t; row++ {
			expected = max(expected, math.Abs(y[row]-y[row-1]-w.plain.unscaled(i, row, run)))
		}
		if math.Abs(w.plain.unscaled(i, t, run)) > max(math.Abs(w.unscaled(i, t, run)), expected)/2 {
			outputs = append(outputs, i)
		}
	}
	return outputs
}

// explain finds the shortest burst of outliers that explains the errors from row t on, and takes it out of them.
func (w outlierSearch) explain(outputs []int, t int) []outlier {
	run := w.runOf(t)
	for length := 1; length <= longestBurst; length++ {
		// The first row has no error of its own, so it shows in the second.
		for from := t; from == t || from == run.from && t == run.from+1; from-- {
			var burst []sample
			for row := from; row < from+length; row++ {
				for _, i := range outputs {
					burst = append(burst, sample{i, row})
				}
			}
			// Only a single row may end a run, since nothing shows that the signal comes back.
			if from+length < run.to || length == 1 {
				if found := w.try(burst, run); found != nil {
					return found
				}
			}
		}
	}
	return nil
}

// try finds the amounts by which some samples are off, by least squares, and reports them if they pass for outliers.
func (w outlierSearch) try(burst []sample, run span) (found []outlier) {
	first, last := burst[0].row, burst[len(burst)-1].row
	after := span{first, min(last+1+calmAfter, run.to)}
	amounts, explained, left := w.amounts(burst, run, after)
	spare := float64((after.to-after.from)*w.outputs - len(burst))
	before := w.meanSquare(span{max(first-calmBefore, run.from), first})
	if !(explained > gross*gross*float64(last-first+1)*max(1, before)) || left > calm*spare+leftOver*explained {
		return nil
	}
	for at, s := range burst {
		g, off := w.signals[s.signal], amounts[at]
		logged, size := g.values[s.row], off/w.scales[w.lags][s.signal]
		if logged == w.highest[s.signal] && off < 0 || logged == w.lowest[s.signal] && off > 0 {
			return nil // it is cut off at the end of the sensor's range
		}
		if math.Abs(size) > gross/2 {
			found = append(found, outlier{
				reading: reading{w.place(s.row), s.signal}, logged: g.unscaled(logged), value: g.unscaled(logged - off),
				squares: size * size, exact: w.fits[w.lags][s.signal].variance < negligible*negligible/100,
			})
		}
	}
	if found == nil || found[len(found)-1].Sample != last-run.from || !w.standsOut(found, run) {
		return nil
	}
	for at, s := range burst {
		for row := s.row; row <= s.row+w.lags && row < run.to; row++ {
			for i, errors := range w.errors {
				errors[row] -= amounts[at] * w.effect(s, run, i, row)
			}
		}
	}
	return found
}

// standsOut reports whether the outliers are plain to see, where the fit alone is weak evidence. Several free values
// can smooth over a kink, so a burst must begin and end with a jump. The first rows of a run may follow inputs that
// were not logged, so there one must lie far beyond all other readings.
func (w outlierSearch) standsOut(found []outlier, run span) bool {
	first, last := found[0], found[len(found)-1]
	// jumps compares the step from a neighbour to an outlier with the step before that.
	jumps := func(o outlier, towards int) bool {
		const most = 0.7
		g, t := w.signals[o.signal], run.from+o.Sample
		if far := t + 2*towards; far < run.from || far >= run.to {
			return true
		}
		off, step := (o.logged-o.value)/g.spread, g.values[t+towards]-g.values[t+2*towards]
		return (g.values[t]-g.values[t+towards]-step)/off > most && math.Abs(off) > 2*math.Abs(step)
	}
	if g := w.signals[first.signal]; first.Sample < w.lags {
		v := g.values[run.from+first.Sample]
		extreme := v == w.lowest[first.signal] || v == w.highest[first.signal]
		spreads := 1.0
		if first.Sample > 0 { // it could be a surge
			spreads = gross
		}
		return extreme && math.Abs(first.logged-first.value) > spreads*g.spread && jumps(last, 1)
	}
	return first.Sample == last.Sample || jumps(first, -1) && jumps(last, 1)
}

// amounts also gives the sums of the squared errors in some rows that they explain, and that they leave.
func (w *whitener) amounts(burst []sample, run, rows span) (amounts []float64, explained, left float64) {
	count := len(burst)
	a := dense.New(count+1, max(count+1, (rows.to-rows.from)*w.outputs))
	for row := rows.from; row < rows.to; row++ {
		for i, errors := range w.errors {
			column := (row-rows.from)*w.outputs + i
			for at, s := range burst {
				a.Set(at, column, w.effect(s, run, i, row))
			}
			a.Set(count, column, errors[row])
		}
	}
	a.Triangulate(count)
	amounts, rest := a.Row(count)[:count], a.Row(count)[count:]
	explained, left = dense.Dot(amounts, amounts), dense.Dot(rest, rest)
	if a.DivideLower(amounts); !matrix.Finite(amounts) {
		explained = 0
	}
	return amounts, explained, left
}

// meanSquare is that of the errors in some rows.
func (w *whitener) meanSquare(rows span) (mean float64) {
	for _, errors := range w.errors {
		part := errors[rows.from:rows.to]
		mean += dense.Dot(part, part) / float64(max(1, len(part)*w.outputs))
	}
	return mean
}
