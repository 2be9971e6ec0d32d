// Package logs reads and writes experiment logs.
//
// Reading has three stages. A file's bytes become a grid of cells, which is the only stage
// that knows the file format. A grid becomes a table, with named columns and rows of samples.
// Tables become runs once the caller has said which columns are the states and the inputs.
package logs

import (
	"context"
	"errors"
	"slices"

	"lqtui/internal/charset"
)

// Limits on what Open reads.
const (
	maxFiles      = 10_000
	maxFileBytes  = 1 << 30
	maxTotalBytes = 2 << 30
	maxRowBytes   = 1 << 20
	maxRows       = 20_000_000
	maxColumns    = 2_000
)

// Role is what a column seems to be for. Any column of numbers can still be selected by name.
type Role int

// The roles of columns.
const (
	Signal     Role = iota // numbers that may be a state or an input
	Experiment             // says which run a row belongs to
	Step                   // the step k
	Time                   // when the sample was taken
	Index                  // a row counter, as pandas writes
	Text                   // anything but numbers
)

func (r Role) String() string {
	return [...]string{"signal", "experiment", "step", "time", "index", "text"}[r]
}

// Column describes one column of a log. Its text is safe to print.
type Column struct {
	Name, Unit string
	Role       Role
}

// Log is a set of files held in memory. It never changes, so goroutines may share it.
type Log struct {
	files   []string
	tables  []*table
	notices []string
}

// Open reads logs. Each path is a file, a folder or a glob. Paths are taken in the order
// given, and the files of each in natural order, so that run2 comes before run10.
func Open(ctx context.Context, paths []string) (*Log, error) {
	found, err := find(ctx, paths)
	if err != nil {
		return nil, err
	}
	l := &Log{notices: found.notices}
	var skipped error
	for _, f := range found.files {
		data, err := readFile(ctx, f.path)
		if err != nil {
			return nil, err
		}
		tables, err := parse(ctx, printable(f.path, shownPath), data)
		if f.optional && errors.Is(err, errNoSamples) {
			skipped = err
			l.notices = append(l.notices, printable(f.path, shownPath)+" was skipped: it holds no table of numbers")
			continue
		}
		if err != nil {
			return nil, err
		}
		l.files, l.tables = append(l.files, f.path), append(l.tables, tables...)
	}
	if len(l.tables) == 0 {
		return nil, skipped
	}
	return l, nil
}

// parse turns one file into its tables.
func parse(ctx context.Context, source string, data []byte) ([]*table, error) {
	g, err := readText(ctx, source, data)
	if err != nil {
		return nil, err
	}
	t, err := newTable(ctx, source, g)
	if err != nil {
		return nil, err
	}
	return []*table{t}, nil
}

// Files lists the files that were read, in order.
func (l *Log) Files() []string { return slices.Clone(l.files) }

// Columns describes the first table. A column without a heading is called "column 1",
// "column 2" and so on, by its position.
func (l *Log) Columns() []Column {
	var columns []Column
	for _, c := range l.tables[0].columns {
		columns = append(columns, c.Column)
	}
	return columns
}

// Preview is the first rows of the first table, with one cell for each column, safe to print.
func (l *Log) Preview(rows int) [][]string {
	t := l.tables[0]
	var preview [][]string
	for _, row := range t.rows[:max(0, min(rows, len(t.rows)))] {
		cells, shown := t.cells(nil, row), make([]string, len(t.columns))
		for c := range shown {
			shown[c] = printable(charset.Readable(at(cells, c)), shownCell)
		}
		preview = append(preview, shown)
	}
	return preview
}
