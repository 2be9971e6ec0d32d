package learn

import (
	"math"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
)

// Costs has the measured cost of each run. It is infinite for one that ended early or began elsewhere.
func (t *Task) Costs(runs []lq.Run) []float64 {
	costs, reach := make([]float64, len(runs)), Reach(runs, len(t.Initial))
	for at, run := range runs {
		costs[at] = t.Judge(run).Cost
		if !Near(run.X, t.Initial, reach) {
			costs[at] = math.Inf(1)
		}
	}
	return costs
}

// Near reports whether a run that begins at x counts as beginning at a start, given the states' [Reach].
func Near(x, start, reach []float64) bool {
	for i, v := range start {
		if math.Abs(x[i]-v) > thresholds.startTolerance*reach[i] {
			return false
		}
	}
	return true
}

// Reach is how far from the centre each of n states may go before a run counts as blown up.
func Reach(runs []lq.Run, n int) []float64 {
	reach := make([]float64, n)
	for _, run := range runs {
		for i := range min(n, len(run.X)) {
			sizes := make([]float64, 0, len(run.X)/n)
			for at := i; at < len(run.X); at += n {
				sizes = append(sizes, math.Abs(run.X[at]))
			}
			first := sizes[0]
			slices.Sort(sizes)
			usual := sizes[int(thresholds.usualQuantile*float64(len(sizes)-1))]
			reach[i] = max(reach[i], thresholds.blowUpRatio*max(first, usual))
		}
	}
	return reach
}

// Samples are what the surrogate learns from, latest run first. They leave out very costly runs, and the part of a
// run after it has blown up.
func (t *Task) Samples(runs []lq.Run) ident.Ensemble {
	n, m := t.Cost.Dims()
	data := ident.Ensemble{States: n, Inputs: m, Period: t.Period}
	costs, reach := t.Costs(runs), Reach(runs, n)
	least := slices.Min(costs)
	for at, run := range slices.Backward(runs) {
		tooCostly := costs[at] > thresholds.maxCostRatio*least && !math.IsInf(costs[at], 1) &&
			run.Steps(n, m) == t.Cost.Horizon
		needed := at == len(runs)-1 || at == 0 && len(data.Runs) < 2
		if needed || !tooCostly {
			data.Runs = append(data.Runs, beforeBlowUp(run, reach, m))
		}
	}
	return data
}

func beforeBlowUp(run lq.Run, reach []float64, m int) lq.Run {
	n := len(reach)
	for at, v := range run.X {
		if steps := at/n - 1; math.Abs(v) > reach[at%n] && reach[at%n] > 0 && steps >= 0 {
			return lq.Run{X: run.X[:(steps+1)*n], U: run.U[:steps*m]}
		}
	}
	return run
}
