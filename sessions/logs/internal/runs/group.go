package runs

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strconv"

	"lqtui/internal/charset"
	"lqtui/internal/english"
	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// run is the rows of one experiment.
type run struct {
	name    string // within its table
	label   string // among all tables
	samples []sample
	stepped bool // the samples have steps
	// broken has the first row whose keys cannot be read after each sound row, or after noRow.
	broken map[int32]brokenRow
	// brokenRows counts all such rows, and brokenFirst those above the first sample.
	brokenRows, brokenFirst int
	// offset is the number of steps by which it starts after the others of its table.
	offset int
	// steps is the number of its last sample that is kept.
	steps  int
	timing timing
	// suitableStep works out a step to resample with, for a refusal. It gives 0 until the values are read.
	suitableStep func() float64
}

// noRow stands for the top of a table.
const noRow = -1

type brokenRow struct {
	row int32
	err error
}

func (b brokenRow) explain() error { return b.err }

// addBroken notes an unreadable row below the run's latest sample.
func (r *run) addBroken(b brokenRow) {
	r.brokenRows++
	above := int32(noRow)
	if last := len(r.samples) - 1; last >= 0 {
		above, r.samples[last].beforeBroken = r.samples[last].row, true
	}
	if r.broken == nil {
		r.broken = map[int32]brokenRow{}
	}
	if _, found := r.broken[above]; !found {
		r.broken[above] = b
	}
}

type sample struct {
	step, time float64
	row        int32
	// restarts marks where the clock has gone back, or rows were skipped in a table with no clock.
	restarts bool
	// beforeBroken says that the next row cannot be read, and garbled that one of this row's values is
	// neither a number nor marked as missing.
	beforeBroken, garbled bool
}

// experiment is a label. Numbers are compared by value, so that 1 and 1.0 are the same.
type experiment struct {
	text   string
	number float64
}

func (e experiment) String() string {
	if e.text != "" {
		return message.Quote(charset.Readable(e.text))
	}
	return strconv.FormatFloat(e.number, 'f', -1, 64)
}

// group sorts a table's rows into runs, in the order of their steps or times. Every row must have sound keys.
func group(ctx context.Context, t *columns.Table, k columns.Keys) ([]*run, error) {
	if err := checkHeader(t, k); err != nil {
		return nil, err
	}
	runs, err := groupTolerantly(ctx, t, k)
	if err != nil {
		return nil, err
	}
	for _, r := range runs {
		if r.broken != nil {
			return nil, r.broken[slices.Min(slices.Collect(maps.Keys(r.broken)))].err
		}
		sortSamples(ctx, r.samples, k)
	}
	return runs, ctx.Err()
}

// checkHeader refuses a header that repeats, unless a column tells the experiments apart.
func checkHeader(t *columns.Table, k columns.Keys) error {
	if t.RepeatedHeader < 0 || k.Experiment >= 0 {
		return nil
	}
	return message.Invalid("%s repeats the header: put each experiment in a file of its own, "+
		"or add an `experiment` column", t.Where(int32(t.RepeatedHeader)))
}

// groupTolerantly sorts a table's rows into runs, each in the file's order. A row whose keys cannot be read is noted
// in the run of the row above, unless most rows are like it.
func groupTolerantly(ctx context.Context, t *columns.Table, k columns.Keys) ([]*run, error) {
	byLabel := map[experiment]*run{}
	var labels []experiment
	var cells []string
	var times stampParser
	var firstError error
	brokenRows, latest := 0, &run{}
	isKey := func(c int) bool { return c == k.Experiment || c == k.Step || t.HoldsTime(c, k.Time) }
	for i, row := range t.Rows {
		if i%decode.CancelEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		cells = keyCells(t, cells, row, isKey)
		label, s, err := readKeys(t, k, row, cells, &times)
		if err != nil {
			firstError = cmp.Or(firstError, err)
			brokenRows++
			if 2*brokenRows >= len(t.Rows) {
				return nil, firstError
			}
			latest.addBroken(brokenRow{row, err})
			continue
		}
		r := byLabel[label]
		if r == nil {
			if len(labels) == 1 {
				first := byLabel[labels[0]]
				first.samples = slices.Clone(first.samples) // gives back what was reserved for a lone run
			}
			r = &run{name: "the file", label: t.Source, stepped: k.Step >= 0}
			r.suitableStep = func() float64 { return 0 }
			if k.Experiment >= 0 {
				r.name = "experiment " + label.String()
				r.label += ", " + r.name
			}
			if len(labels) == 0 {
				r.samples = make([]sample, 0, len(t.Rows))
				r.broken, r.brokenRows, r.brokenFirst = latest.broken, brokenRows, brokenRows
			}
			byLabel[label], labels = r, append(labels, label)
		}
		r.samples, latest = append(r.samples, s), r
	}
	slices.SortFunc(labels, func(a, b experiment) int {
		return cmp.Or(field.NaturalOrder(a.text, b.text), cmp.Compare(a.number, b.number))
	})
	runs := make([]*run, len(labels))
	for i, label := range labels {
		runs[i] = byLabel[label]
	}
	return runs, nil
}

// keyCells is a row in which at least the key columns are filled in.
func keyCells(t *columns.Table, dst []string, row int32, isKey func(column int) bool) []string {
	if stored, ok := t.Grid.(decode.NumericGrid); ok {
		return stored.SomeCells(dst, int(row), isKey)
	}
	return t.Cells(dst, row)
}

const (
	// maxExact is where a float64 stops holding every integer.
	maxExact = 1 << 53
	// stepTolerance is how far from an integer a step may be, as when it was computed as t/dt.
	stepTolerance = 1e-6
)

// readKeys reads a row's experiment, step and time.
func readKeys(
	t *columns.Table, k columns.Keys, row int32, cells []string, times *stampParser,
) (label experiment, s sample, err error) {
	if size := field.Filled(cells); size > len(t.Columns) {
		return label, s, message.Invalid("%s has %s, but the table has %s: "+
			"look for a missing name or line break, a stray separator, or decimal commas between commas",
			t.Where(row), english.Count(size, "cell"), english.Count(len(t.Columns), "column"))
	}
	if len(cells) <= max(k.Experiment, k.Step, k.Time) {
		return label, s, truncated(t, row, len(cells))
	}
	s.row = row
	var ok bool
	if c := k.Experiment; c >= 0 {
		if cells[c] == "" {
			return label, s, t.CellError(row, c, "the cell is empty: name the experiment on every row")
		}
		label.number, ok = t.Notation.Parse(cells[c])
		if !ok || math.Abs(label.number) >= maxExact {
			label = experiment{text: cells[c]}
		}
	}
	if c := k.Step; c >= 0 {
		step, ok := t.Notation.Parse(cells[c])
		if !ok {
			return label, s, t.NotNumber(row, c, cells[c])
		}
		s.step = math.Round(step)
		if math.Abs(step-s.step) > stepTolerance || math.Abs(step) >= maxExact {
			return label, s, t.CellError(row, c,
				"%s is not a whole step: count the steps 0, 1, 2, …, or call the column `time`",
				message.Quote(cells[c]))
		}
	}
	if c := k.Time; c >= 0 {
		s.time, ok = times.parseRow(t, c, cells)
		if !ok && t.Columns[c].Dates {
			return label, s, t.CellError(row, c, "%s is not a time like the first row's: write all times in one form",
				message.Quote(charset.Readable(cells[c])))
		} else if !ok {
			return label, s, t.NotNumber(row, c, cells[c])
		}
	}
	return label, s, nil
}

func truncated(t *columns.Table, row int32, cells int) error {
	return t.CellError(row, min(cells, len(t.Columns)-1),
		"the row is cut short, with %d of %d cells: complete it or delete it", cells, max(t.Width, cells+1))
}
