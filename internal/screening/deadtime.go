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
	// longestDeadTime bounds the search, as does a quarter of the longest run.
	longestDeadTime = 1000
	// searchedRows bounds the rows that are searched, times the pairs of an input and an output.
	searchedRows = 100_000
	// onsetSpread is the number of lags over which a response is averaged, and by which its onset may be missed.
	onsetSpread = 6
)

// deadTimes finds the inputs that act on an output only after more rows than a regression sees.
func (s *series) deadTimes(ctx context.Context) (faults []Fault) {
	const clearly = 0.98 // the ratio of the variances with the dead time and without
	m := s.moments(ctx, s.spans(s.missing))
	if m == nil || s.lags < onsetSpread {
		return nil
	}
	for j := s.measured; j < len(s.signals); j++ {
		news := m.regress(j, m.beforeInputs).errors(m.rows)
		for i := range s.outputs {
			without := m.regress(i, func(t term) bool { return past(t) && t.signal != j })
			onset := s.onset(news, without.errors(m.rows))
			if onset <= s.lags {
				continue
			}
			later := s.delayed(j, onset-onsetSpread).moments(ctx, m.rows)
			if later == nil {
				return nil
			}
			prompt, late := m.regress(i, past), later.regress(i, past)
			if m.evidence(prompt, late) > significant && late.variance < clearly*prompt.variance {
				faults = append(faults, Fault{Kind: DeadTime, Signal: i, Input: j, Count: onset - 1})
			}
		}
	}
	slices.SortStableFunc(faults, func(a, b Fault) int { return b.Count - a.Count })
	return faults
}

// onset is the lag at which an output's errors begin to follow what is new in an input. It is 0 if they never do. It
// is taken from the largest step in their correlation, since an input that is held leaves smaller ones on either side.
func (s *series) onset(news, errors []float64) int {
	const standardErrors, w = 4, onsetSpread
	longest := 0
	for i := range s.runs() {
		longest = max(longest, s.starts[i+1]-s.starts[i])
	}
	rows := min(s.length(), searchedRows/(s.outputs*(len(s.signals)-s.measured)))
	lags := min(longestDeadTime, longest/4, rows/4)
	if lags <= s.lags {
		return 0
	}
	news, errors = news[:rows], errors[:rows]
	// The correlation at a lag is in its standard errors, and 2w places further on.
	chance := floats.Norm(news, 2) * floats.Norm(errors, 2) / math.Sqrt(float64(rows))
	correlation, steps := make([]float64, lags+3*w), make([]float64, lags)
	for lag := 1; lag < lags+w; lag++ {
		correlation[2*w+lag] = dense.Dot(errors[lag:], news) / chance
	}
	for lag := range steps {
		at := 2*w + lag
		steps[lag] = floats.Sum(correlation[at:at+w]) - floats.Sum(correlation[at-w:at])
	}
	lag := matrix.Largest(steps)
	if !(math.Abs(steps[lag]) > standardErrors*math.Sqrt(2*w)) {
		return 0
	}
	near := correlation[w+lag-1 : 3*w+lag]
	changes := floats.SubTo(make([]float64, 2*w), near[1:], near[:2*w])
	least := floats.Norm(changes, math.Inf(1)) / 2
	return lag - w + slices.IndexFunc(changes, func(change float64) bool { return math.Abs(change) >= least })
}

// shifted delays each input that is late for every output, so that a regression sees its effect.
func (s *series) shifted(deadTimes []Fault) *series {
	for j := s.measured; j < len(s.signals); j++ {
		late := slices.DeleteFunc(slices.Clone(deadTimes), func(f Fault) bool { return f.Input != j })
		if len(late) == s.outputs {
			s = s.delayed(j, late[len(late)-1].Count+1-onsetSpread)
		}
	}
	return s
}
