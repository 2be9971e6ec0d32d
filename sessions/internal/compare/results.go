package compare

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/internal/files"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// Comparison is methods side by side, over ensemble sizes and noise levels.
type Comparison struct {
	Problem string `json:"problem"`
	// Settings sums up all else that the results depend on, so that only like ones are merged.
	Settings string `json:"settings"`
	Seed     uint64 `json:"seed"`
	// Optimum is the least cost on a linear plant. OnFit says that there is no plant, so costs
	// are those on the least-squares fit of all the data.
	Optimum *float64 `json:"optimal_cost"`
	OnFit   bool     `json:"on_fit"`
	Rows    []Row    `json:"results"`
	// Note says which of the default methods were left out, if any were.
	Note string `json:"note,omitempty"`
}

// Row is one method on one kind of ensemble.
type Row struct {
	Method      problem.Method `json:"method"`
	Pooling     string         `json:"pooling"`
	Experiments int            `json:"experiments"`
	Noise       float64        `json:"noise"`
	Statistics
	// Attempts are in the order of their trials.
	Attempts []Attempt `json:"attempts"`
}

// Attempt is one design of a comparison.
type Attempt struct {
	Trial int `json:"trial"`
	// Cost is nil for a failure, and Failure then says why.
	Cost    *float64 `json:"cost"`
	Failure string   `json:"failure,omitempty"`
	Optimal bool     `json:"optimal"`
	// Algorithm is what really gave the gains.
	Algorithm lq.Algorithm `json:"algorithm,omitempty"`
	// Stable says that the loop did not diverge and, with a period, that its first gains have a radius below 1.
	Stable bool `json:"stable"`
	// Seconds covers the fit and the design.
	Seconds      float64 `json:"seconds"`
	Samples      int     `json:"samples"`
	Iterations   int     `json:"iterations"`
	Unknowns     int     `json:"unknowns"`
	Inequalities int     `json:"inequalities"`
}

// Statistics sum up a row's attempts. The costs are over those that did not fail, and are nil
// if all did. The other figures are means over those that made a design.
type Statistics struct {
	Trials   int `json:"trials"`
	Failures int `json:"failures"`
	// Stable is the share of the trials that gave a stable design.
	Stable       float64  `json:"stable"`
	Mean         *float64 `json:"mean_cost"`
	Median       *float64 `json:"median_cost"`
	Percentile95 *float64 `json:"p95_cost"`
	Seconds      float64  `json:"seconds"`
	Samples      float64  `json:"samples"`
	Iterations   float64  `json:"iterations"`
	Unknowns     float64  `json:"unknowns"`
	Inequalities float64  `json:"inequalities"`
}

// summed returns a copy with the attempts in order and the statistics worked out.
func (c *Comparison) summed() *Comparison {
	sum := *c
	sum.Rows = slices.Clone(c.Rows)
	for i := range sum.Rows {
		row := &sum.Rows[i]
		row.Attempts = slices.SortedFunc(slices.Values(row.Attempts), func(a, b Attempt) int {
			return a.Trial - b.Trial
		})
		row.Statistics = summarise(row.Attempts)
	}
	return &sum
}

func summarise(attempts []Attempt) Statistics {
	s, designs := Statistics{Trials: len(attempts)}, 0.0
	var costs []float64
	stable := 0
	for _, a := range attempts {
		s.Samples += float64(a.Samples)
		if a.Stable {
			stable++
		}
		if a.Cost != nil {
			costs = append(costs, *a.Cost)
		}
		if a.Seconds > 0 || a.Cost != nil {
			designs, s.Seconds, s.Iterations = designs+1, s.Seconds+a.Seconds, s.Iterations+float64(a.Iterations)
			s.Unknowns, s.Inequalities = s.Unknowns+float64(a.Unknowns), s.Inequalities+float64(a.Inequalities)
		}
	}
	s.Stable = float64(stable) / float64(max(s.Trials, 1))
	for _, total := range []*float64{&s.Seconds, &s.Iterations, &s.Unknowns, &s.Inequalities} {
		*total /= max(designs, 1)
	}
	s.Samples, s.Failures = s.Samples/float64(max(s.Trials, 1)), s.Trials-len(costs)
	if len(costs) == 0 {
		return s
	}
	slices.Sort(costs)
	mean := 0.0
	for _, cost := range costs {
		mean += cost / float64(len(costs))
	}
	// Quantiles interpolate between neighbours, as NumPy's do.
	quantile := func(q float64) *float64 {
		whole, part := math.Modf(q * float64(len(costs)-1))
		below := costs[int(whole)]
		return finite(below + part*(costs[min(int(whole)+1, len(costs)-1)]-below))
	}
	s.Mean, s.Median, s.Percentile95 = finite(mean), quantile(0.5), quantile(0.95)
	return s
}

// finite returns nil for a value that JSON cannot hold.
func finite(v float64) *float64 {
	if math.IsInf(v, 0) || math.IsNaN(v) {
		return nil
	}
	return &v
}

// Merge joins comparisons of one problem and plan that were run on different trials, from
// files of their JSON.
func Merge(paths []string) (*Comparison, error) {
	var all *Comparison
	for _, path := range paths {
		data, err := files.Read(path, 1<<30)
		if err != nil {
			return nil, err
		}
		part := &Comparison{}
		if json.Unmarshal(data, part) != nil || len(part.Rows) == 0 {
			return nil, fmt.Errorf("%w: %s is not the output of lqtui compare --json", record.ErrUsage, path)
		}
		if all == nil {
			all = part
			continue
		}
		if part.Settings != all.Settings || !slices.EqualFunc(part.Rows, all.Rows, func(a, b Row) bool {
			return a.Method == b.Method && a.Pooling == b.Pooling && a.Experiments == b.Experiments &&
				a.Noise == b.Noise
		}) {
			return nil, fmt.Errorf("%w: %s and %s differ in more than their trials", record.ErrUsage, paths[0], path)
		}
		for i, row := range part.Rows {
			all.Rows[i].Attempts = append(all.Rows[i].Attempts, row.Attempts...)
		}
	}
	if all == nil {
		return nil, fmt.Errorf("%w: there is nothing to merge", record.ErrUsage)
	}
	all = all.summed()
	for i, attempts := 1, all.Rows[0].Attempts; i < len(attempts); i++ {
		if attempts[i].Trial == attempts[i-1].Trial {
			return nil, fmt.Errorf("%w: trial %d is in two of the files; leave one out",
				record.ErrUsage, attempts[i].Trial)
		}
	}
	return all, nil
}
