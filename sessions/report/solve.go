// Package report words results for people, and shapes them as JSON for programs.
package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/internal/law"
	"lqtui/sessions/study"
)

// Convention states the sign of the gains, which is the opposite of dlqr's.
const Convention = "u = +K(k)x"

// Solution is what `lqtui solve --json` prints.
type Solution struct {
	Status     string       `json:"status"`
	Method     string       `json:"method"`
	Algorithm  lq.Algorithm `json:"algorithm,omitempty"`
	Convention string       `json:"convention"`
	N          int          `json:"n"`
	M          int          `json:"m"`
	Horizon    *int         `json:"horizon"`
	States     []string     `json:"states"`
	Inputs     []string     `json:"inputs"`

	Gains     [][][]float64 `json:"gains"`
	QFunction [][][]float64 `json:"q_function"`
	Value     [][]float64   `json:"value"`

	// Plan is present with a target or a limit.
	Plan      *Plan      `json:"plan,omitempty"`
	Guarantee *Guarantee `json:"guarantee,omitempty"`
	Learning  *Learning  `json:"learning,omitempty"`
	// ClosedLoop is present with a period.
	ClosedLoop *ClosedLoop `json:"closed_loop,omitempty"`
	// Footprint is that of the C export, and is present if there are gains.
	Footprint *law.Footprint `json:"footprint,omitempty"`

	PredictedCost *float64 `json:"predicted_cost"`
	Cost          *float64 `json:"cost"`
	OptimalCost   *float64 `json:"optimal_cost"`
	// Rig is the controller's run on the rig, if one was asked for.
	Rig *study.Trial `json:"rig,omitempty"`

	Trust       Trust           `json:"trust"`
	History     int             `json:"history"`
	Estimator   ident.Estimator `json:"estimator,omitempty"`
	Noise       []float64       `json:"noise"`
	Pooling     *Pooling        `json:"pooling"`
	Uncertainty *Uncertainty    `json:"uncertainty"`

	Check            Check           `json:"check"`
	Experiments      int             `json:"experiments"`
	ExtraExperiments int             `json:"extra_experiments"`
	Iterations       int             `json:"iterations"`
	SolveSeconds     float64         `json:"solve_seconds"`
	Warnings         []string        `json:"warnings"`
	Findings         []study.Finding `json:"findings"`
}

// Check is an [lq.Check] with its keys.
type Check struct {
	Gains           float64 `json:"gains"`
	QFunction       float64 `json:"q_function"`
	Feasibility     float64 `json:"feasibility"`
	Complementarity float64 `json:"complementarity"`
}

// NewSolution gathers an outcome's figures.
func NewSolution(o *study.Outcome) Solution {
	p, d := o.Problem, o.Design
	s := Solution{
		Status: d.Status.String(), Method: o.Method().String(), Algorithm: d.Algorithm(), Convention: Convention,
		N: len(o.StateNames()), M: len(p.Inputs), Horizon: horizonOf(p), Plan: newPlan(o), Learning: newLearning(o),
		Guarantee: (*Guarantee)(o.Guarantee),
		States:    o.StateNames(),
		Inputs:    p.Inputs, ClosedLoop: newClosedLoop(o),
		Trust: newTrust(o), History: o.Fit.History,
		Gains: Series(d.Gains), QFunction: Series(d.QFunction),
		PredictedCost: o.Predicted, Cost: o.Cost(), OptimalCost: o.OptimalCost(), Rig: o.Trial, Check: Check(d.Check),
		Iterations: d.Iterations, SolveSeconds: o.Elapsed.Seconds(), Warnings: append([]string{}, o.Warnings...),
		Findings: append([]study.Finding{}, o.Findings...),
	}
	if d.Gains != nil {
		s.Footprint = new(o.Controller().Law().Footprint())
	}
	if d.Value != nil {
		s.Value = Rows(d.Value)
	}
	if p.Design.Method.UsesData() {
		s.Experiments, s.ExtraExperiments = len(o.Active), len(o.Scouts)
	}
	if p.Design.Method.UsesData() && o.Learning == nil {
		s.addTrust(o)
	}
	return s
}

// WriteJSON writes the solution as one line. The Q-function goes a step at a time, since as text
// it can be many times the size of all else.
func (s Solution) WriteJSON(w io.Writer) error {
	steps := s.QFunction
	s.QFunction = nil
	whole, err := json.Marshal(s)
	if err != nil {
		return err
	}
	const key = `"q_function":`
	before, after, _ := bytes.Cut(whole, []byte(key+"null"))
	out := bufio.NewWriterSize(w, 1<<16) // it keeps its first error for Flush
	_, _ = fmt.Fprintf(out, "%s%s", before, key)
	opening, closing := "[", "null"
	for _, step := range steps {
		text, err := json.Marshal(step)
		if err != nil {
			return err
		}
		_, _ = fmt.Fprintf(out, "%s%s", opening, text)
		opening, closing = ",", "]"
	}
	_, _ = fmt.Fprintf(out, "%s%s\n", closing, after)
	return out.Flush()
}

// Rows copies a matrix into nested lists.
func Rows(a mat.Matrix) [][]float64 {
	rows, cols := a.Dims()
	values := make([]float64, rows*cols)
	for i := range values {
		values[i] = a.At(i/cols, i%cols)
	}
	return slices.AppendSeq(make([][]float64, 0, rows), slices.Chunk(values, cols))
}

// Series copies matrices into nested lists, and keeps nil.
func Series[M mat.Matrix](matrices []M) [][][]float64 {
	var series [][][]float64
	for _, a := range matrices {
		series = append(series, Rows(a))
	}
	return series
}

// Digits is how many significant digits of a design's predictions its check vouches for.
func Digits(d *lq.Design) int {
	return int(min(9, max(6, -math.Log10(max(d.Check.QFunction, 1e-16)))))
}

// Cost writes a cost with so many significant digits, zeros included.
func Cost(v float64, digits int) string {
	return strings.TrimSuffix(fmt.Sprintf("%#.*g", digits, v), ".")
}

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

// StandIn says that the recursion gave the gains in place of the SDP, and why. It is empty if it did not.
func StandIn(d *lq.Design) string {
	const standsIn = "the recursion stands in for the SDP, "
	switch d.StandIn {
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

// Response sums up the closed loop.
func Response(o *study.Outcome) string {
	if o.Loop.Failure != nil {
		return study.DescribeFailure(o.Loop.Failure, o.Loop.Steps())
	}
	settling := "does not settle to 2%"
	if step, settles := o.Settling(); settles {
		settling = fmt.Sprintf("settles at step %d", step)
		if dt := o.Problem.SamplingTime; dt > 0 {
			settling += fmt.Sprintf(" (%.4g s)", float64(step)*dt)
		}
	}
	n, m := o.Problem.Dims()
	peak := floats.Norm(o.Center.Plus(1, lq.Motion(o.Loop.Run), n, m).U, math.Inf(1)) // as the actuator sees it
	return fmt.Sprintf("peak |u| %.4g, %s", peak, settling)
}

// Board says what the C export needs of a microcontroller.
func Board(o *study.Outcome) string {
	needs := o.Controller().Law().Footprint()
	if !needs.Fits(law.Uno) {
		return fmt.Sprintf("about %v in single precision, which is too much for an Arduino Uno", needs)
	}
	return fmt.Sprintf("about %v in single precision", needs)
}

// Heading names a problem and gives its size.
func Heading(s *study.Setup) string {
	p := s.Problem
	return fmt.Sprintf("%s: %s, %s, %s", strings.ReplaceAll(p.Name, "\n", " "),
		english.Count(len(p.States), "state"), english.Count(len(p.Inputs), "input"), HorizonWords(p))
}

// Solve is the short report of `lqtui solve`.
func Solve(o *study.Outcome) string {
	p, d := o.Problem, o.Design
	var b strings.Builder
	b.WriteString(Heading(o.Setup) + "\n\n")
	line := func(label, text string) { fmt.Fprintf(&b, "  %-10s %s\n", label, text) }
	for _, l := range TrustLines(o.Trust) {
		line(l.Label, l.Text)
	}
	if o.Learning != nil {
		line("runs", RunCosts(o.Learning))
	} else if p.Design.Method.UsesData() {
		line("data", Data(o.Analysis))
		if p.Data.AutoCenter || p.Data.AutoInput {
			line("centre", Center(o.Analysis))
		}
		if noise := Noise(o.Analysis); noise != "" && BlamesNoise(o) {
			line("noise", noise)
		}
	}
	line("method", fmt.Sprintf("%s: %s", o.Method(), Effort(o)))
	if note := StandIn(d); note != "" {
		line("", note)
	}
	line("status", Verdict(o))
	if d.Gains == nil {
		return b.String()
	}
	line("check", Checked(o))
	if cost := o.Cost(); cost != nil {
		line("cost", Cost(*cost, 9)+"  simulated on the plant from x0")
	}
	if o.Predicted != nil {
		line("predicted", Cost(*o.Predicted, Digits(d))+"  "+predictedBy(o))
	}
	if o.Guarantee != nil {
		line("guarantee", Guaranteed(o.Guarantee))
	}
	if optimum := o.OptimalCost(); optimum != nil {
		line("optimum", Cost(*optimum, 9)+"  "+optimumBy(p))
	}
	if o.Spread != nil {
		line("95% range", Range(o.Spread))
	}
	line("response", Response(o))
	for _, l := range slices.Concat(CourseLines(o), closedLoopLines(o)) {
		line(l.Label, l.Text)
	}
	line("board", Board(o))
	if o.Trial != nil {
		line("trial", o.Trial.String())
	}
	b.WriteString("\nK(0), for " + Convention + " (--json gives every step):\n\n")
	cells := Matrix(d.Gains[0], p.Inputs, o.StateNames(), 6)
	if o.Fit.History > 0 {
		cells = Matrix(d.Gains[0].T(), o.StateNames(), p.Inputs, 6)
	}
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
