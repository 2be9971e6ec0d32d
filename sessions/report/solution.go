package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/law"
	"lqtui/sessions/study"
)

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

	// Model is present with data.order. The gains then act on the States, but the QFunction and the Value on those of
	// the program: see the manual.
	Model *Model `json:"model,omitempty"`
	// Plan is present with a target or a limit.
	Plan      *Plan      `json:"plan,omitempty"`
	Lookahead *Lookahead `json:"lookahead,omitempty"`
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
		Guarantee: (*Guarantee)(o.Guarantee), Lookahead: newLookahead(o),
		States: o.StateNames(),
		Inputs: p.Inputs, ClosedLoop: newClosedLoop(o),
		Trust: newTrust(o), History: o.Fit.History, Model: newModel(o.Analysis),
		Gains: Series(d.Gains), QFunction: Series(d.QFunction),
		PredictedCost: o.Predicted, Cost: o.Cost(), OptimalCost: o.OptimalCost(), Rig: o.Trial, Check: Check(d.Check),
		Iterations: d.Iterations, SolveSeconds: o.Elapsed.Seconds(),
		Warnings: append([]string{}, study.Texts(o.Findings)...), Findings: append([]study.Finding{}, o.Findings...),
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
	if hasLinearFit(o) {
		s.addFit(o)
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
