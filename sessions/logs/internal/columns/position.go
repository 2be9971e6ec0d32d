package columns

import (
	"slices"

	"lqtui/internal/english"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// maxKeyColumns is how many columns may stand before the signals of a table with no header: the experiment and k.
const maxKeyColumns = 2

// bindByPosition reads a table with no header as [experiment] [k] states inputs.
func (t *Table) bindByPosition(wanted []string, n int, note *message.Notices) (Binding, error) {
	if t.title >= 0 {
		words := t.Grid.Cells(nil, t.title)
		if !isPandasHeader(words) && field.Count(words, func(word string) bool {
			return field.IsConventional(word) ||
				slices.ContainsFunc(wanted, func(name string) bool { return field.Fold(name) == field.Fold(word) })
		}) > 1 {
			return Binding{}, message.Invalid("%s seems to be a header, but does not give one name to each of the %d "+
				"columns: correct it, and put quotes round names with spaces",
				t.Where(int32(t.title)), t.Width)
		}
	}
	index := field.Count(t.Columns, func(c Column) bool { return c.Role == field.Index })
	extra := t.Width - len(wanted)
	if extra < index || extra > index+maxKeyColumns {
		return Binding{}, message.Invalid("%s has no header and %d columns, "+
			"which does not fit [experiment] [k] with %s and %s: add a header row that names the columns",
			t.Source, t.Width, english.Count(n, "state"), english.Count(len(wanted)-n, "input"))
	}
	b := Binding{Keys: t.keysByPosition(extra)}
	order := make([]string, extra)
	for role, c := range map[field.Role]int{
		field.Experiment: b.Experiment, field.Step: b.Step, field.Time: b.Time, field.Index: b.Index,
	} {
		if c >= 0 {
			order[c] = role.String()
		}
	}
	var signals []int
	for c := extra; c < t.Width; c++ {
		signals = append(signals, c)
	}
	b.States, b.Inputs = signals[:n], signals[n:]
	note.Add(message.ByPosition, "%s has no header, so its columns were taken as %s", t.Source,
		message.QuoteAll(append(order, wanted...)))
	if countsUp(t.Cells(nil, t.Rows[0]), 0) {
		note.Add(message.NumberedHeader, "%s was read as a sample: delete it if it only numbers the columns",
			t.Where(t.Rows[0]))
	}
	return b, nil
}

// keysByPosition gives roles to the first columns of a table with no header, which are known not to be signals.
func (t *Table) keysByPosition(columns int) Keys {
	k, next := noKeys, 0
	if columns > 0 && t.Columns[0].Role == field.Index {
		k.Index, next = 0, 1
	}
	if next < columns && (columns-next == maxKeyColumns || t.couldLabel(next)) {
		k.Experiment = next
		next++
	}
	if next < columns {
		t.makeClock(&k, next)
	}
	return k
}

func (t *Table) couldLabel(c int) bool {
	p := t.trend(c)
	return !t.Columns[c].Dates && p.whole && p.constant
}

func (t *Table) makeClock(k *Keys, c int) {
	if p := t.trend(c); p.whole && p.unitSteps {
		k.Step = c
	} else {
		k.Time = c
	}
}

// keysByContent gives roles to the first columns of a table with no header, which could also be unused signals.
// A column labels the runs only if the clock beside it starts again whenever it changes.
func (t *Table) keysByContent(columns int, note *message.Notices) Keys {
	k, next := noKeys, 0
	if columns > 0 && t.couldLabel(0) {
		next = 1
	}
	hasClock := next < columns && t.trend(next).steady
	if hasClock {
		t.makeClock(&k, next)
	}
	if next == 0 {
		return k
	}
	changes, restarts, returns := t.labelChanges()
	switch {
	case changes == 0:
	case columns == maxKeyColumns && restarts == changes && (hasClock || t.trend(1).unitSteps):
		k.Experiment = 0
		t.makeClock(&k, 1)
	case !returns:
		note.Add(message.UnusedLabel, "%s was read as one run: if column 1 numbers the runs, "+
			"add a header that calls it `experiment`", t.Source)
	}
	return k
}

// labelChanges counts the rows on which the first column changes, and those of them on which the second falls. It
// also says whether the first returns to a value that it had left.
func (t *Table) labelChanges() (changes, restarts int, returns bool) {
	seen := map[string]bool{}
	var cells []string
	label, clock := "", 0.0
	for i, row := range t.Rows {
		cells = t.Cells(cells, row)
		now, _ := t.Notation.Parse(field.At(cells, 1))
		if i > 0 && field.At(cells, 0) != label {
			changes++
			if now < clock {
				restarts++
			}
			seen[label] = true
			returns = returns || seen[field.At(cells, 0)]
		}
		label, clock = field.At(cells, 0), now
	}
	return changes, restarts, returns
}
