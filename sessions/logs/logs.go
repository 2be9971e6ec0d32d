// Package logs reads and writes experiment logs.
package logs

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"lqtui/core/lq"
)

// Role is what a column is for.
type Role int

// The roles.
const (
	Signal Role = iota
	Experiment
	Step
	Time
	Index
	Text
)

// Column describes one column of a log.
type Column struct {
	Name, Unit string
	Role       Role
}

// Selection says which columns are the states and the inputs.
type Selection struct {
	States, Inputs []string
	N, M           int
}

// Data are the experiments of a log.
type Data struct {
	States, Inputs      []string
	Runs                []lq.Run
	Labels              []string
	Precision, Interval float64
	Notices             []string
}

// Log is a set of files that have been read.
type Log struct {
	files  []string
	tables [][][]string
}

// Open reads the files.
func Open(_ context.Context, paths []string) (*Log, error) {
	l := &Log{files: paths}
	for _, path := range paths {
		f, err := os.Open(path)
		if err != nil {
			return nil, invalid("%w", err)
		}
		rows, err := csv.NewReader(f).ReadAll()
		f.Close()
		if err != nil || len(rows) < 3 {
			return nil, invalid("%s is not a log", path)
		}
		l.tables = append(l.tables, rows)
	}
	return l, nil
}

// Files lists the files.
func (l *Log) Files() []string { return l.files }

// Columns describes the first table.
func (l *Log) Columns() (columns []Column) {
	for _, name := range l.tables[0][0] {
		columns = append(columns, Column{Name: name, Role: map[string]Role{"experiment": Experiment, "k": Step}[name]})
	}
	return columns
}

// Preview is the first rows of the first table.
func (l *Log) Preview(rows int) [][]string { return l.tables[0][1:min(rows+1, len(l.tables[0]))] }

// Guess picks the states and inputs by name.
func (l *Log) Guess() (states, inputs []string) {
	for _, name := range l.tables[0][0] {
		if len(name) > 1 && name[0] == 'x' {
			states = append(states, name)
		} else if len(name) > 1 && name[0] == 'u' {
			inputs = append(inputs, name)
		}
	}
	return states, inputs
}

// Select cuts the tables into runs.
func (l *Log) Select(s Selection) (*Data, error) {
	if s.States == nil || s.Inputs == nil {
		s.States, s.Inputs = l.Guess()
	}
	d := &Data{States: s.States, Inputs: s.Inputs}
	for f, rows := range l.tables {
		head, rows := rows[0], rows[1:]
		e := slices.Index(head, "experiment")
		for i, row := range rows {
			if i == 0 || e >= 0 && row[e] != rows[i-1][e] {
				d.Runs, d.Labels = append(d.Runs, lq.Run{}), append(d.Labels, l.files[f])
			}
			run := &d.Runs[len(d.Runs)-1]
			last := i+1 == len(rows) || e >= 0 && row[e] != rows[i+1][e]
			for j, name := range slices.Concat(s.States, s.Inputs) {
				c := slices.Index(head, name)
				if c < 0 {
					return nil, invalid("%s has no column %s", l.files[f], quote(name))
				}
				if j >= len(s.States) && last {
					break
				}
				v, err := strconv.ParseFloat(row[c], 64)
				if err != nil {
					return nil, invalid("%s, row %d: %w", l.files[f], i+2, err)
				}
				if j < len(s.States) {
					run.X = append(run.X, v)
				} else {
					run.U = append(run.U, v)
				}
			}
		}
	}
	return d, nil
}

// Write writes runs in the plain format.
func Write(w io.Writer, states, inputs []string, runs []lq.Run) error {
	out, n, m := csv.NewWriter(w), len(states), len(inputs)
	_ = out.Write(slices.Concat([]string{"experiment", "k"}, states, inputs))
	for e, r := range runs {
		for k, steps := 0, r.Steps(n, m); k <= steps; k++ {
			row := make([]string, 2+n+m)
			row[0], row[1] = fmt.Sprint(e+1), fmt.Sprint(k)
			for j, v := range slices.Concat(r.X[k*n:(k+1)*n], r.U[k*m:min(k+1, steps)*m]) {
				row[2+j] = fmt.Sprint(v)
			}
			_ = out.Write(row)
		}
	}
	out.Flush()
	return out.Error()
}
