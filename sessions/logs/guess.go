package logs

import (
	"context"
	"slices"
)

// Guess picks the states and inputs of the first table: the columns x1… and u1…, or else, as
// inputs, the signals that are empty on each run's last row. Both are nil without a sound guess.
func (l *Log) Guess() (states, inputs []string) { return l.first.guess(0, 0) }

// guess keeps to n states and m inputs, where those are not 0.
func (t *table) guess(n, m int) (states, inputs []string) {
	fit := func(x, u []int) bool {
		return x != nil && u != nil && (n == 0 || len(x) == n) && (m == 0 || len(u) == m)
	}
	x, u := t.numbered('x'), t.numbered('u')
	// A lone x is as likely to be a position among other states.
	lone := len(x) == 1 && fold(t.columns[x[0]].Name) == "x" && n != 1 && len(t.signalsBut(u)) > 1
	if !fit(x, u) || lone {
		u = t.emptyAtEnds()
		if !fit(x, u) || lone {
			x = t.signalsBut(u)
		}
	}
	if !fit(x, u) {
		return nil, nil
	}
	return t.names(x), t.names(u)
}

func (t *table) signalsBut(others []int) []int {
	var signals []int
	for i, c := range t.columns {
		if c.Role == Signal && !slices.Contains(others, i) {
			signals = append(signals, i)
		}
	}
	return signals
}

// emptyAtEnds lists the signals that every run has on its first row and lacks on its last.
func (t *table) emptyAtEnds() []int {
	if !t.named {
		return nil
	}
	runs, err := t.group(context.Background(), t.keys(nil))
	if err != nil {
		return nil
	}
	empty := t.signalsBut(nil)
	var first, last []string
	for _, r := range runs {
		first, last = t.cells(first, r.samples[0].row), t.cells(last, r.samples[len(r.samples)-1].row)
		empty = slices.DeleteFunc(empty, func(c int) bool { return isMissing(at(first, c)) || !isMissing(at(last, c)) })
	}
	if len(empty) == 0 {
		return nil
	}
	return empty
}
