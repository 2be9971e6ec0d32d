package columns

import (
	"fmt"
	"math"
	"slices"

	"lqtui/internal/charset"
	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// Column is one column of a table.
type Column struct {
	Name, Unit string
	Role       field.Role
	raw        string // the heading's bytes
	otherName  string // what stands above or below the heading, if that may be the name
	Heading    string // the name with its unit
	// proposed is the role that the column takes, unless it is selected as a signal or another column
	// proposes the same role with a lower rank.
	proposed field.Role
	rank     int
	Dates    bool // it holds dates or times of day
	// Guessed says that it proposes to be the time, but may hold something else.
	Guessed bool
	// Seconds is the length of its unit if it is a time, and 0 if nothing tells.
	Seconds float64
	// Fraction, if not 0, says that the next column holds the rest of a time in whole seconds, in this unit.
	Fraction float64
}

// describe names the columns and finds their roles.
func (t *Table) describe(head header, sample [][]string) {
	names, units := head.names[:field.Filled(head.names)], head.units
	if t.Named && len(names) == t.Width-1 && t.hasRowNames(names[0]) {
		names, units = slices.Insert(names, 0, ""), slices.Insert(units, 0, "")
	}
	size := len(names)
	if !t.Named || len(head.names) >= t.Width {
		size = max(size, t.Width)
	}
	t.Width = min(t.Width, size)
	t.Columns = make([]Column, size)
	for i := range t.Columns {
		c := &t.Columns[i]
		c.raw = field.At(names, i)
		c.Heading = field.CleanName(field.UnescapeName(charset.Readable(c.raw)))
		if len(head.otherNames) >= len(names) {
			c.otherName = field.CleanName(charset.Readable(field.At(head.otherNames, i)))
		}
		c.Name, c.Unit = field.SplitUnit(withoutROSPrefix(c.Heading))
		if c.Unit == "" {
			c.Unit = field.WithoutBrackets(message.Printable(charset.Readable(field.At(units, i)), message.MaxCell))
		}
		if c.Name == "" {
			c.Name = fmt.Sprintf("column %d", i+1)
			c.Heading = c.Name
		}
		numbers, words := 0, 0
		for _, cells := range sample {
			if cell := field.At(cells, i); field.IsNumber(cell) {
				numbers++
			} else if !field.IsMissing(cell) {
				words++
			}
		}
		if numbers <= words {
			c.Role = field.Text
			_, c.Dates = new(field.TimeParser).Parse(field.At(t.Cells(nil, t.Rows[0]), i))
		}
	}
	for i := range t.Columns {
		t.proposeRole(i)
	}
	keys := t.Keys(nil)
	for i := range t.Columns {
		c := &t.Columns[i]
		c.Seconds = t.unitOfTime(i)
		if c.proposed == field.Index || slices.Contains([]int{keys.Experiment, keys.Step, keys.Time}, i) {
			c.Role = c.proposed
		}
	}
}

// hasRowNames says whether the first column is the unnamed counter that R writes.
func (t *Table) hasRowNames(firstName string) bool {
	var first []string
	for _, row := range t.Rows[:min(len(t.Rows), decode.SampleRows)] {
		first = append(first, field.At(t.Cells(nil, row), 0))
	}
	role, _ := field.RoleByName(firstName)
	if role == field.Step {
		return false
	}
	return countsUp(first, 1) || countsUp(first, 0)
}

func (t *Table) proposeRole(i int) {
	c := &t.Columns[i]
	c.proposed, c.rank = field.RoleByName(c.Name)
	switch {
	case i == 0 && c.raw == "" && (t.Named || t.title >= 0 && isPandasHeader(t.Grid.Cells(nil, t.title))):
		c.proposed = field.Index
	case c.Dates && c.proposed == field.Signal && t.changes(i):
		c.proposed, c.rank = field.Time, math.MaxInt
		c.Guessed = field.IsDuration(field.At(t.Cells(nil, t.Rows[0]), i))
	case c.Role == field.Signal && t.fractionAfter(i) > 0:
		c.proposed, c.rank, c.Guessed, c.Fraction = field.Time, math.MaxInt-1, true, t.fractionAfter(i)
	case c.Role == field.Signal && c.Heading == rosStamp && t.trend(i).steady:
		c.proposed, c.rank, c.Guessed = field.Time, -1, true
	case c.proposed == field.Signal && c.Role == field.Signal && (c.namesAClock() || i == 0 && secondsIn(c.Unit) > 0) &&
		t.risesLikeTime(i):
		c.proposed, c.rank, c.Guessed = field.Time, math.MaxInt, true
	case c.proposed == field.Step && c.Name != "k" && (c.Role == field.Text || !t.trend(i).whole),
		c.proposed == field.Time && c.Role == field.Text && !c.Dates,
		c.proposed == field.Time && (c.Name == "T" || c.Name == "tout") && !t.risesLikeTime(i):
		c.proposed = field.Signal
	case c.Name == "tout":
		c.Guessed = true
	}
}

// changes says whether a column ends with another value than it began with.
func (t *Table) changes(c int) bool {
	return field.At(t.Cells(nil, t.Rows[0]), c) != field.At(t.Cells(nil, t.Rows[len(t.Rows)-1]), c)
}

// Keys are the columns that put rows in order. One that is absent is -1.
type Keys struct{ Experiment, Step, Time, Index int }

// noKeys is the keys of a table that has none.
var noKeys = Keys{Experiment: -1, Step: -1, Time: -1, Index: -1}

// Keys gives each role to the column of lowest rank that proposes it, leaving out the given signals.
func (t *Table) Keys(signals []int) Keys {
	best := func(role field.Role) int {
		found := -1
		for i, c := range t.Columns {
			if c.proposed == role && !slices.Contains(signals, i) && (found < 0 || c.rank < t.Columns[found].rank) {
				found = i
			}
		}
		return found
	}
	return Keys{best(field.Experiment), best(field.Step), best(field.Time), best(field.Index)}
}

// WithoutGuesses gives the time to the best column that is not a guess, if a binding has one that is.
func (t *Table) WithoutGuesses(b Binding) Binding {
	if b.Time >= 0 && t.Columns[b.Time].Guessed {
		b.Time = t.Keys(slices.Concat(b.States, b.Inputs, t.GuessedClocks())).Time
	}
	return b
}

// GuessedClocks lists the columns that are only guessed to be times.
func (t *Table) GuessedClocks() []int {
	var guessed []int
	for i, c := range t.Columns {
		if c.Guessed {
			guessed = append(guessed, i)
		}
	}
	return guessed
}

// steadyTolerance is how far, as a fraction, a steady column's rise may differ from its median rise.
const steadyTolerance = 0.05

// trend is how a column moves down the first rows.
type trend struct {
	whole     bool // its numbers are all integers
	steady    bool // over two thirds of its rises are near their median
	rising    bool // over two thirds of its rises are above zero, and hardly any below
	constant  bool // at least half of its rises are zero
	unitSteps bool // it holds two numbers that differ by 1
}

func (t *Table) trend(c int) trend {
	var values, rises []float64
	var cells []string
	for _, row := range t.Rows[:min(len(t.Rows), decode.SampleRows)] {
		cells = t.Cells(cells, row)
		if v, ok := t.Notation.Parse(field.At(cells, c)); ok {
			values = append(values, v)
		}
	}
	for i := 1; i < len(values); i++ {
		rises = append(rises, values[i]-values[i-1])
	}
	usual := Median(rises)
	usualRises := field.Count(rises, func(d float64) bool { return math.Abs(d-usual) < steadyTolerance*usual })
	return trend{
		whole:  !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }),
		steady: 3*usualRises > 2*len(rises),
		rising: 3*field.Count(rises, func(d float64) bool { return d > 0 }) > 2*len(rises) &&
			10*field.Count(rises, func(d float64) bool { return d < 0 }) <= len(rises),
		constant:  2*field.Count(rises, func(d float64) bool { return d == 0 }) >= len(rises),
		unitSteps: slices.ContainsFunc(values, func(v float64) bool { return slices.Contains(values, v+1) }),
	}
}

// SignalsExcept lists the signal columns, apart from some.
func (t *Table) SignalsExcept(others []int) []int {
	var signals []int
	for i, c := range t.Columns {
		if c.Role == field.Signal && !slices.Contains(others, i) {
			signals = append(signals, i)
		}
	}
	return signals
}

// Median is the lower median, or 0 of no values.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return sorted[(len(sorted)-1)/2]
}
