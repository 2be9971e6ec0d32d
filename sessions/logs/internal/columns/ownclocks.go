package columns

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// minDisagreeingShare is the share of the rows on which two columns of times must differ by an interval, for the
// signals to count as logged at different times.
const minDisagreeingShare = 0.1

// Stack deals with a table in which signals have their own columns of times, which disagree. It returns a table with
// one such column, and a row for each time of each of them. For any other table it returns nil.
func (t *Table) Stack(b Binding) (*Table, Binding, error) {
	signals := slices.Concat(b.States, b.Inputs)
	g := &stackedGrid{Grid: t.Grid, rows: t.Rows, width: len(t.Columns), clockOf: map[int]int{}}
	for _, c := range signals {
		clock := t.clockOf(c, b.Time, signals)
		if clock < 0 {
			return nil, b, nil
		}
		g.clockOf[c] = clock
		if !slices.Contains(g.clocks, clock) {
			g.clocks = append(g.clocks, clock)
		}
	}
	first := g.clocks[0]
	if !slices.ContainsFunc(g.clocks[1:], func(other int) bool { return t.clocksDisagree(first, other) }) {
		return nil, b, nil
	}
	stacked := *t
	stacked.Grid, stacked.Rows, stacked.Columns = g, nil, slices.Clone(t.Columns)
	unit := &stacked.Columns[first].Seconds
	var cells []string
	for i, clock := range g.clocks {
		own := t.Columns[clock].Seconds
		*unit = cmp.Or(*unit, own)
		if own != 0 && own != *unit {
			return nil, b, message.Invalid("%s has columns of times in different units, such as %s: "+
				"write them all in one", t.Source, message.Quote(t.Columns[clock].Heading))
		}
		for j, row := range t.Rows {
			cells = t.Cells(cells, row)
			if !field.IsMissing(field.At(cells, clock)) {
				stacked.Rows = append(stacked.Rows, int32(i*len(t.Rows)+j))
			}
		}
	}
	b.Time, b.Step = first, -1
	return &stacked, b, nil
}

// OwnClocks lists the columns of times that a table from [Table.Stack] has joined.
func (t *Table) OwnClocks() []int {
	if g, ok := t.Grid.(*stackedGrid); ok {
		return g.clocks
	}
	return nil
}

// clockOf finds the times of a signal: a column named after it, such as t_pos, or else the nearest to its left that
// is headed as the table's time is, or else that time itself.
func (t *Table) clockOf(signal, time int, signals []int) int {
	bare := func(name string) string { return field.Fold(separators.Replace(name)) }
	name := bare(t.Columns[signal].Name)
	for i, c := range t.Columns {
		isNamedAfter := slices.ContainsFunc([]string{"t", "time", "stamp", "timestamp"}, func(word string) bool {
			return bare(c.Name) == word+name || bare(c.Name) == name+word
		})
		if isNamedAfter && !slices.Contains(signals, i) && t.risesLikeTime(i) {
			return i
		}
	}
	// pandas numbers repeated headings: time, time.1, time.2.
	stem := func(c int) string { return strings.TrimRight(t.Columns[c].Heading, "0123456789._ ") }
	for i := signal - 1; i > time && time >= 0 && t.Named; i-- {
		if stem(i) == stem(time) && !slices.Contains(signals, i) {
			return i
		}
	}
	return time
}

// clocksDisagree says whether two columns of times overlap, but often differ on a row by an interval or more.
// Clocks with different origins do not overlap, and say nothing about each other.
func (t *Table) clocksDisagree(a, b int) bool {
	var times [2][]float64
	var cells []string
	scale := 1.0
	if t.Columns[a].Seconds > 0 && t.Columns[b].Seconds > 0 {
		scale = t.Columns[b].Seconds / t.Columns[a].Seconds
	}
	var dates field.TimeParser
	parse := t.Notation.Parse
	if t.Columns[a].Dates {
		parse = dates.Parse
	}
	for _, row := range t.Rows {
		cells = t.Cells(cells, row)
		first, hasFirst := parse(field.At(cells, a))
		second, hasSecond := parse(field.At(cells, b))
		if hasFirst && hasSecond {
			times[0], times[1] = append(times[0], first), append(times[1], second*scale)
		}
	}
	count := len(times[0])
	if count < 2 || slices.Min(times[0]) > slices.Max(times[1]) || slices.Min(times[1]) > slices.Max(times[0]) {
		return false
	}
	interval, apart := (slices.Max(times[0])-slices.Min(times[0]))/float64(count-1), 0
	for i, first := range times[0] {
		if math.Abs(times[1][i]-first) > interval {
			apart++
		}
	}
	return float64(apart) > minDisagreeingShare*float64(count)
}

// stackedGrid shows some rows of a grid once for each clock, with only the signals of that clock. The times are
// moved to the column of the first.
type stackedGrid struct {
	decode.Grid
	rows    []int32
	width   int
	clocks  []int
	clockOf map[int]int
}

func (g *stackedGrid) Size() int        { return len(g.clocks) * len(g.rows) }
func (g *stackedGrid) Line(row int) int { return g.Grid.Line(int(g.rows[row%len(g.rows)])) }

func (g *stackedGrid) Cells(dst []string, row int) []string {
	cells := append(dst[:0], g.Grid.Cells(nil, int(g.rows[row%len(g.rows)]))...)
	for len(cells) < g.width && !g.Traits().CollapsesEmpty {
		cells = append(cells, "")
	}
	if len(cells) < g.width {
		return cells[:0] // it cannot be told which cells are missing
	}
	clock := g.clocks[row/len(g.rows)]
	cells[g.clocks[0]] = cells[clock]
	for signal, own := range g.clockOf {
		if own != clock {
			cells[signal] = ""
		}
	}
	return cells
}

// separators removes what joins the parts of a name.
var separators = strings.NewReplacer("/", "", ".", "")
