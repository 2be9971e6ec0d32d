package screening

import (
	"cmp"
	"math"
	"slices"

	"lqtui/core/ident"
)

const (
	// mostLags bounds the past that a regression sees, and mostTerms the lags times the signals.
	mostLags, mostTerms = 16, 64
	// samplesPerTerm is the fewest samples that a regression takes for each of its terms.
	samplesPerTerm = 6
	// mostSignals is the most for which the tests that take a regression are run.
	mostSignals = 32
	// negligible is the share of a signal's spread below which no error matters, however exact the data are.
	negligible = 1e-3
)

// series has the runs end to end, a signal at a time. A row is one sample of every signal.
type series struct {
	// The signals are the outputs, then the disturbances up to measured, and then the inputs.
	signals           []signal
	outputs, measured int
	// starts has the first row of each run, and then the number of rows.
	starts []int
	// lags is how many rows a regression looks back. It is 0 if the data allow none.
	lags int
	// missing marks the rows in which a sensor is clipped.
	missing []bool
}

// signal holds values as deviations from their median, in units of their spread.
type signal struct {
	values         []float64
	centre, spread float64
	// quantum is the least change between two rows, in the same units.
	quantum float64
}

func newSeries(data ident.Ensemble, disturbances int) *series {
	n, m := data.States, data.Inputs
	s := &series{outputs: n - disturbances, measured: n, starts: []int{0}}
	raw := make([][]float64, n+m)
	for _, run := range data.Runs {
		steps := run.Steps(n, m)
		for k := 0; k <= steps && steps > 0; k++ {
			for i := range n {
				raw[i] = append(raw[i], run.X[k*n+i])
			}
			for j := range m { // the last row has no input, so it repeats the one before
				raw[n+j] = append(raw[n+j], run.U[min(k, steps-1)*m+j])
			}
		}
		s.starts = append(s.starts, len(raw[0]))
	}
	if s.length() == 0 {
		return s
	}
	for _, values := range raw {
		s.signals = append(s.signals, newSignal(values))
	}
	if p := n + m; p <= mostSignals {
		s.lags = min(mostLags, mostTerms/p, s.length()/s.runs()/4, s.length()/(2*samplesPerTerm*p))
	}
	s.missing = make([]bool, s.length())
	return s
}

func newSignal(values []float64) signal {
	// The tails are left out of the spread, and values beyond the furthest are cut so that their squares stay finite.
	const tail, furthest = 0.05, 1e9
	sorted := sortedSample(values)
	g := signal{values: values, centre: quantile(sorted, 0.5), quantum: math.Inf(1)}
	half := func(low, high float64) float64 { return high/2 - low/2 }
	g.spread = cmp.Or(half(quantile(sorted, tail), quantile(sorted, 1-tail)),
		half(slices.Min(values), slices.Max(values)), 1)
	for t, v := range values {
		values[t] = max(-furthest, min(g.scaled(v), furthest))
		if t > 0 && values[t] != values[t-1] {
			g.quantum = min(g.quantum, math.Abs(values[t]-values[t-1]))
		}
	}
	return g
}

func (g signal) scaled(v float64) float64   { return (v - g.centre) / g.spread }
func (g signal) unscaled(v float64) float64 { return g.centre + v*g.spread }
func (g signal) constant() bool             { return math.IsInf(g.quantum, 1) }

// changes reports whether row t differs from the one before.
func (g signal) changes(t int) bool { return g.values[t] != g.values[t-1] }

// sortedSample has at most a few thousand of the values, evenly spaced.
func sortedSample(values []float64) []float64 {
	const most = 2048
	sample := make([]float64, min(len(values), most))
	for i := range sample {
		sample[i] = values[i*len(values)/len(sample)]
	}
	slices.Sort(sample)
	return sample
}

func quantile(sorted []float64, share float64) float64 {
	return sorted[int(share*float64(len(sorted)-1)+0.5)]
}

func (s *series) length() int { return s.starts[s.runs()] }
func (s *series) runs() int   { return len(s.starts) - 1 }

func (s *series) place(row int) Place {
	next, _ := slices.BinarySearch(s.starts, row+1)
	return Place{next - 1, row - s.starts[next-1]}
}

func (s *series) row(at Place) int { return s.starts[at.Run] + at.Sample }

// span is the rows from one up to another.
type span struct{ from, to int }

func (s *series) run(i int) span { return span{s.starts[i], s.starts[i+1]} }

// runOf is the run that a row is in.
func (s *series) runOf(row int) span { return s.run(s.place(row).Run) }

// spans has the rows that have a full past in their own run, with no skipped row in it.
func (s *series) spans(skip []bool) (spans []span) {
	for i := range s.runs() {
		run := s.run(i)
		from := run.from + s.lags
		for t := run.from; t <= run.to; t++ {
			if t < run.to && !skip[t] {
				continue
			}
			if from < t {
				spans = append(spans, span{from, t})
			}
			from = t + 1 + s.lags
		}
	}
	return spans
}

// rowsOf yields the rows of some spans.
func rowsOf(spans []span) func(func(int) bool) {
	return func(yield func(int) bool) {
		for _, rows := range spans {
			for t := rows.from; t < rows.to; t++ {
				if !yield(t) {
					return
				}
			}
		}
	}
}

func (s *series) clone() *series {
	for i, g := range s.signals[:s.outputs] {
		s = s.with(i, slices.Clone(g.values))
	}
	s.missing = slices.Clone(s.missing)
	return s
}

// with returns a series that shares all but one signal's values with this one.
func (s *series) with(i int, values []float64) *series {
	other := *s
	other.signals = slices.Clone(s.signals)
	other.signals[i].values = values
	return &other
}

// delayed has an input so many rows later. Before its run, it is taken to have had its first value.
func (s *series) delayed(input, rows int) *series {
	values := make([]float64, s.length())
	for i := range s.runs() {
		for run, t := s.run(i), s.starts[i]; t < run.to; t++ {
			values[t] = s.signals[input].values[max(t-rows, run.from)]
		}
	}
	return s.with(input, values)
}
