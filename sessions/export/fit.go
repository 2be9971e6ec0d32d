package export

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"lqtui/core/ident"
	"lqtui/core/loop"
	"lqtui/internal/files"
	"lqtui/internal/law"
	"lqtui/sessions/export/internal/figure"
	"lqtui/sessions/problem"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

// fitView is a fitted model with its test on held-out data. Its controller may have no gains.
type fitView struct {
	*controller
	// validation is nil if no data could be held out.
	validation *ident.Validation
	estimator  ident.Estimator
	// analysis has the compact model, if there is one. closed gives nil unless there is a loop that repeats.
	analysis *study.Analysis
	closed   func() *loop.Loop
}

// newFitView measures from the centre of the data, and not from the controller's nominal motion.
func newFitView(ctx context.Context, o *study.Outcome, path string) *fitView {
	c := newController(o, path)
	v := &fitView{controller: c, analysis: o.Analysis, estimator: o.Fit.Ident().Estimator()}
	if c.compact != nil {
		v.estimator = compactEstimator
	}
	v.closed = func() *loop.Loop {
		if !o.Usable() {
			return nil
		}
		closed, _ := o.FeedbackLoop(ctx) // the error only says why there is none
		return closed
	}
	c.Controller.Nominal = c.Evaluation.Center
	c.feedback = &law.Feedback{Estimator: law.Estimator{
		States: c.n, Inputs: c.m, History: law.History{PastStates: c.history, PastInputs: c.history},
	}}
	c.kind = c.kindOfCenter()
	return v
}

var fitFormats = []format[*fitView]{
	{".csv", writeFitCSV},
	{".json", writeFitJSON},
	{".npz", func(w io.Writer, v *fitView) error { return v.archive().writeNPZ(w) }},
	{".mat", func(w io.Writer, v *fitView) error { return v.archive().writeMAT(w) }},
	{".svg", figureAs[*fitView](figure.SVG)},
	{".png", figureAs[*fitView](figure.PNG)},
	{".pdf", figureAs[*fitView](figure.PDF)},
}

// CheckFit is [Check] for [WriteFit], which writes neither code nor an SDP.
func CheckFit(path string) error {
	if writerFor(fitFormats, path) != nil {
		return nil
	}
	return fmt.Errorf("%w: the ending of %q names no format for a fit; use one of %s", study.ErrUsage, path,
		strings.Join(endingsOf(fitFormats), " "))
}

// CheckFitFor returns an error that matches [study.ErrUsage] if a method leaves no fitted A and B to export.
func CheckFitFor(method problem.Method) error {
	if method.FitsLinearModel() {
		return nil
	}
	return fmt.Errorf("%w: method %s fits no linear model to data, so there is no fit to export; "+
		"set design.method to one that does, such as sdp", study.ErrUsage, method)
}

// WriteFit is [Write] for the model that was fitted to the data: its matrices, or a figure of how well it
// predicts held-out data. The solver need not have converged, but the method must pass [CheckFitFor].
func WriteFit(ctx context.Context, path string, o *study.Outcome, replace bool) error {
	if err := cmp.Or(CheckFit(path), CheckFitFor(o.Method())); err != nil {
		return err
	}
	v := newFitView(ctx, o, path)
	var err error
	v.validation, err = o.Validation(ctx)
	if err != nil {
		return err
	}
	write := writerFor(fitFormats, path)
	return files.WriteContext(ctx, path, replace, func(w io.Writer) error { return write(w, v) })
}

// equation says what A and B mean.
func (v *fitView) equation() string {
	if v.compact != nil {
		return compactEquation
	}
	text := "z(k+1) = A(k)z(k) + B(k)(u(k) - u_bar(k)) + offset(k), where " + defineZ(v.fitLayout())
	if v.disturbances != nil {
		text += "; " + v.aboutDisturbances() + ", which A holds constant"
	}
	return text
}

// steps is how many steps it takes to list both the model and the centre.
func (v *fitView) steps() int {
	if v.compact != nil {
		return 1
	}
	return max(len(v.fit.Model), v.distinctCenters())
}

// stateNames are those of the rows of A.
func (v *fitView) stateNames() []string {
	if v.compact != nil {
		return v.compact.stateNames()
	}
	return v.parts()
}

// scores is nil if no data could be held out.
func (v *fitView) scores() []float64 {
	if v.validation == nil {
		return nil
	}
	return v.validation.Scores
}

func (v *fitView) archive() archive {
	a := v.commonArchive(v.steps(), v.stateNames())
	a.notes = append(a.notes, note{"equation", v.equation()}, note{"estimator", string(v.estimator)})
	a.arrays = append(a.arrays, v.model().arrays()...)
	if v.compact != nil {
		v.compact.addTo(&a)
	}
	if v.validation != nil {
		a.arrays = append(a.arrays, vectorArray("scores", v.scores()))
	}
	return a
}

type fitDocument struct {
	Trust     report.Trust    `json:"trust"`
	Name      string          `json:"name"`
	Equation  string          `json:"equation"`
	Estimator ident.Estimator `json:"estimator"`
	History   int             `json:"history"`
	States    []string        `json:"states"`
	Inputs    []string        `json:"inputs"`
	Scores    []float64       `json:"scores"`
	Warnings  []string        `json:"warnings"`
	signals
	model
}

func writeFitJSON(w io.Writer, v *fitView) error {
	solution := v.solution()
	d := fitDocument{
		Trust: solution.Trust, Name: v.name, Equation: v.equation(), Estimator: v.estimator,
		History: v.history, States: v.stateNames(), Inputs: v.inputs, Scores: v.scores(),
		Warnings: solution.Warnings, signals: v.signals(v.steps()), model: v.model(),
	}
	if v.compact != nil {
		return json.NewEncoder(w).Encode(struct {
			fitDocument
			compactModel
		}{d, *v.compact})
	}
	return json.NewEncoder(w).Encode(d)
}

// writeFitCSV has the layout of the gains' file: a line for each k, with each matrix row by row.
func writeFitCSV(w io.Writer, v *fitView) error {
	if v.compact != nil {
		return writeCompactCSV(w, v)
	}
	inputs := columnNames(v.inputs)
	parts := v.feedback.Names(columnNames(v.states), inputs)
	headings := slices.Concat(
		[]string{v.firstHeading("z(k+1) = A z(k) + B (u(k) - u_bar) + offset")},
		entryHeadings("A", parts, parts), entryHeadings("B", parts, inputs),
		vectorHeadings("offset", parts), v.centerHeadings())
	fitted := v.model()
	return writeTable(w, headings, v.steps(), func(k int) [][]float64 {
		at := k % len(fitted.A)
		return slices.Concat(fitted.A[at], fitted.B[at], fitted.Offset[at:at+1], v.centerCells(k))
	})
}
