package logs

import (
	"fmt"
	"slices"

	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/message"
)

// expandArrays replaces the name of an array by those of all its signals, with a notice for each.
//
// Matrices of one size may instead hold a signal each, with a row for each experiment, and are read that way.
// So it is done only where the named arrays differ in their numbers of signals.
func (l *Log) expandArrays(s Selection) (Selection, []string) {
	grid, isArrays := l.first.Grid.(*decode.ArrayGrid)
	if !isArrays || !l.first.Named || l.first.Ambiguity != nil {
		return s, nil
	}
	var counts []int
	var notices []string
	expand := func(names []string) (expanded []string) {
		for _, name := range names {
			signals := grid.Signals(name)
			counts = append(counts, len(signals))
			expanded = append(expanded, signals...)
			if len(signals) > 1 {
				notices = append(notices, fmt.Sprintf("%s: %s was read as the signals %s", l.first.Source,
					message.Quote(name), message.QuoteAll(signals)))
			}
		}
		return expanded
	}
	states, inputs := expand(s.States), expand(s.Inputs)
	if len(counts) == 0 || slices.Min(counts) == 0 || slices.Min(counts) == slices.Max(counts) {
		return s, nil
	}
	s.States, s.Inputs = states, inputs
	return s, notices
}
