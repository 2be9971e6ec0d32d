// Package report words results for people, and shapes them as JSON for programs.
package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/internal/law"
	"lqtui/sessions/study"
)

// Convention states the sign of the gains, which is the opposite of dlqr's.
const Convention = "u = +K(k)x"

// Duration writes a time with two or three digits.
func Duration(d time.Duration) string {
	switch ms := d.Seconds() * 1000; {
	case ms < 9.95:
		return fmt.Sprintf("%.1f ms", ms)
	case ms < 999.5:
		return fmt.Sprintf("%.0f ms", ms)
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

// Verdict says what a design's status rests on.
func Verdict(o *study.Outcome) string {
	d, against := o.Design, "the model"
	if o.Problem.Design.Method.UsesData() {
		against = "these data"
	}
	switch {
	case d.Status == lq.Optimal && o.Trust.Verdict == study.Refuted && o.Trust.Cause == study.Saturation:
		return "solved, but the loop diverges under its limits"
	case (d.Status == lq.Optimal || o.LooseBound()) && o.Trust.Verdict == study.Refuted:
		return "solved, for a model that does not hold"
	case d.Status == lq.Optimal:
		return "optimal for " + against
	case o.LooseBound():
		return "the bound holds, but may not be the least"
	case d.Status.Learned():
		return Learned(o)
	case o.Learning != nil:
		return "failed"
	case d.Status == lq.Inaccurate:
		return "inaccurate"
	}
	return "not converged"
}

func (d Description) status() string { return Verdict(d.o) }

// Solved reports whether the method reached its answer: an optimum, a bound that holds, or a learned plan.
func (d Description) Solved() bool {
	status := d.o.Design.Status
	return status == lq.Optimal || status.Learned() || d.o.LooseBound()
}

// Checked gives the figures of a design's check. The recursion's own design has only residuals.
func Checked(o *study.Outcome) string {
	c, method, basis := o.Design.Check, o.Method(), "against Riccati"
	if method.Traits().Recursion || o.Design.StandIn != 0 {
		basis = "residuals"
	}
	if o.Guarantee != nil && c.Gains+c.QFunction == 0 {
		return fmt.Sprintf("the bound's inequalities hold to %.0e, and %s", c.Feasibility, o.BoundGap())
	}
	kkt := max(c.Feasibility, c.Complementarity)
	return fmt.Sprintf("%s: K %.0e, G %.0e; KKT residual %.0e", basis, c.Gains, c.QFunction, kkt)
}

func (d Description) check() string { return Checked(d.o) }

// checkParts add the limit, which does not apply to the check of a bound.
func (d Description) checkParts() []Line {
	return []Line{line("check", d.check()+when(d.o.Guarantee == nil, fmt.Sprintf(" (limit %.0e)", lq.CheckTolerance)))}
}

func (d Description) method() string { return fmt.Sprintf("%s: %s", d.o.Method(), Effort(d.o)) }

func (d Description) methodParts() []Line {
	return []Line{line("effort", Effort(d.o)), line("", d.standIn())}
}

// standIn says that the recursion gave the gains in place of the SDP, and why.
func (d Description) standIn() string {
	const standsIn = "the recursion stands in for the SDP, "
	switch d.o.Design.StandIn {
	case lq.SlowProgram:
		return standsIn + "which would take over a second"
	case lq.FailedProgram:
		return standsIn + "which did not reach its optimum"
	case lq.NoUncertainty:
		return standsIn + "since there is no caution or no noise"
	}
	return ""
}

// Effort says what a solve took.
func Effort(o *study.Outcome) string {
	d, effort := o.Design, Duration(o.Elapsed)
	if d.Iterations > 0 {
		effort = english.Count(d.Iterations, "iteration") + " in " + effort
	}
	if plan := o.Course.Plan; plan != nil && plan.Iterations > 0 {
		effort += fmt.Sprintf(" (and %d for the plan)", plan.Iterations)
	}
	if d.Unknowns > 0 {
		effort += fmt.Sprintf(", %d unknowns, %d LMIs", d.Unknowns, d.Inequalities)
	}
	return effort
}

// board says what the C export needs of a microcontroller.
func (d Description) board() string {
	needs := d.o.Controller().Law().Footprint()
	return fmt.Sprintf("about %v in single precision", needs) +
		when(!needs.Fits(law.Uno), ", which is too much for an Arduino Uno")
}

// Heading names a problem and gives its size.
func Heading(s *study.Setup) string {
	p := s.Problem
	return fmt.Sprintf("%s: %s, %s, %s", strings.ReplaceAll(p.Name, "\n", " "),
		english.Count(len(p.Outputs()), "state"), Drives(p), HorizonWords(p))
}

// Solve is the short report of `lqtui solve`.
func Solve(o *study.Outcome) string {
	p, d := o.Problem, o.Design
	var b strings.Builder
	b.WriteString(Heading(o.Setup) + "\n\n")
	for _, l := range Describe(o).Analyse(context.Background()).lines(0, topicCount-1) {
		fmt.Fprintf(&b, "  %-10s %s%s\n", l.Label, l.Text, when(l.Note != "", "  "+l.Note))
	}
	if d.Gains == nil {
		return b.String()
	}
	title, cells := "K(0), for "+Convention+" (--json gives every step)", Matrix(d.Gains[0], p.Inputs, o.StateNames(),
		6)
	if o.CompactFit() != nil {
		title, cells = "The model (--json gives the gains K)", Paths(o.Analysis)
	} else if o.Fit.History > 0 {
		cells = Matrix(d.Gains[0].T(), o.StateNames(), p.Inputs, 6)
	}
	b.WriteString("\n" + title + ":\n\n")
	for _, row := range Table(cells) {
		b.WriteString("  " + row + "\n")
	}
	return b.String()
}

// Matrix lays out a matrix with the names of its rows and columns. An entry that is lost in
// the rounding of the largest in its row shows as 0.
func Matrix(a mat.Matrix, rows, cols []string, digits int) [][]string {
	cells := [][]string{append([]string{""}, cols...)}
	for i, values := range Rows(a) {
		row := []string{rows[i]}
		for _, v := range values {
			if math.Abs(v) < 1e-14*max(slices.Max(values), -slices.Min(values)) {
				v = 0
			}
			row = append(row, strconv.FormatFloat(v, 'g', digits, 64))
		}
		cells = append(cells, row)
	}
	return cells
}

// Table aligns cells: the first column to the left, and the others to the right.
func Table(cells [][]string) []string {
	var widths []int
	for _, row := range cells {
		for j, cell := range row {
			if j == len(widths) {
				widths = append(widths, 0)
			}
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	lines := make([]string, len(cells))
	for i, row := range cells {
		lines[i] = fmt.Sprintf("%-*s", widths[0], row[0])
		for j, cell := range row[1:] {
			lines[i] += fmt.Sprintf("  %*s", widths[j+1], cell)
		}
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return lines
}
