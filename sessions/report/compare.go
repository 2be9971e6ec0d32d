package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"lqtui/internal/english"
	"lqtui/sessions/study"
)

// Variant names a row's method, with its pooling if the comparison tries several.
func Variant(c *study.Comparison, row study.Row) string {
	if slices.ContainsFunc(c.Rows,
		func(other study.Row) bool { return other.Method == row.Method && other.Pooling != row.Pooling }) {
		return fmt.Sprintf("%s (pool %s)", row.Method, row.Pooling)
	}
	return row.Method.String()
}

func tableCost(v *float64) string {
	if v == nil {
		return "–"
	}
	return strings.Replace(Cost(*v, 6), "e+0", "e", 1)
}

func seconds(s float64) string { return Duration(time.Duration(s * float64(time.Second))) }

// CompareCells lays out a comparison under a row of headings, the most telling columns first.
func CompareCells(c *study.Comparison) [][]string {
	several := slices.ContainsFunc(c.Rows, func(r study.Row) bool { return r.Trials > 1 })
	cells := [][]string{{"method", "runs", "noise", "cost", "time", "samples", "unknowns", "LMIs"}}
	if several {
		cells[0] = slices.Replace(cells[0], 3, 4, "mean", "median", "95%", "stable", "failed")
	}
	for _, r := range c.Rows {
		row := []string{
			Variant(c, r), strconv.Itoa(r.Experiments), strconv.FormatFloat(r.Noise, 'g', -1, 64), tableCost(r.Mean),
		}
		if several {
			row = append(row, tableCost(r.Median), tableCost(r.Percentile95), fmt.Sprintf("%.3g%%", 100*r.Stable),
				fmt.Sprintf("%d/%d", r.Failures, r.Trials))
		} else if r.Failures > 0 {
			row[3], _, _ = strings.Cut(r.Attempts[0].Failure, ":")
		}
		for i, v := range []float64{r.Seconds, r.Samples, r.Unknowns, r.Inequalities} {
			row = append(row, fmt.Sprintf("%.0f", v))
			if v == 0 {
				row[len(row)-1] = "–"
			} else if i == 0 {
				row[len(row)-1] = seconds(v)
			}
		}
		cells = append(cells, row)
	}
	return cells
}

// Failure is why a row's first failed attempt failed, if one did.
func Failure(row study.Row) string {
	if at := slices.IndexFunc(row.Attempts, func(a study.Attempt) bool { return a.Failure != "" }); at >= 0 {
		return row.Attempts[at].Failure
	}
	return ""
}

// Basis says what a comparison's costs are measured on.
func Basis(c *study.Comparison) string {
	switch {
	case c.OnFit:
		return "cost from x0 on the least-squares fit, since there is no plant"
	case c.Optimum != nil:
		return "cost from x0 on the plant; the optimum is " + Cost(*c.Optimum, 9)
	}
	return "cost from x0 on the plant"
}

// Compare is the report of `lqtui compare`.
func Compare(c *study.Comparison) string {
	text := fmt.Sprintf("%s: %s\n\n  %s\n", c.Problem, Basis(c), strings.Join(Table(CompareCells(c)), "\n  "))
	var notes []string
	if c.Note != "" {
		notes = append(notes, c.Note)
	}
	for _, row := range c.Rows {
		if note := fmt.Sprintf("%s with %s: %s", Variant(c, row), Runs(row.Experiments),
			Failure(row)); row.Failures > 0 && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	if notes != nil {
		text += "\n" + strings.Join(notes, "\n") + "\n"
	}
	return text
}

// Runs counts experiments in a table's short word.
func Runs(count int) string { return english.Count(count, "run") }

// CompareCSV writes a comparison's statistics with all their digits.
func CompareCSV(w io.Writer, c *study.Comparison) error {
	records := [][]string{
		{
			"method", "pooling", "experiments", "noise", "trials", "failures", "mean_cost", "median_cost", "p95_cost",
			"seconds", "samples", "iterations", "unknowns", "inequalities", "stable",
		},
	}
	number := func(v *float64) string {
		if v == nil {
			return ""
		}
		return strconv.FormatFloat(*v, 'g', -1, 64)
	}
	for _, r := range c.Rows {
		record := []string{
			r.Method.String(), strings.TrimLeft(r.Pooling, "=+-@\t\r"), strconv.Itoa(r.Experiments), number(&r.Noise),
			strconv.Itoa(r.Trials), strconv.Itoa(r.Failures),
		}
		for _, v := range []*float64{
			r.Mean, r.Median, r.Percentile95, &r.Seconds, &r.Samples, &r.Iterations, &r.Unknowns, &r.Inequalities,
			&r.Stable,
		} {
			record = append(record, number(v))
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}
