package export

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/internal/english"
	"lqtui/sessions/export/internal/figure"
	"lqtui/sessions/report"
)

const (
	// maxFitSignals bounds how many signals have their prediction drawn, and maxFitRuns how many held-out runs.
	maxFitSignals = 6
	maxFitRuns    = 4
	// maxTableRows bounds the length of a table of A and B.
	maxTableRows = 30
)

func (v *fitView) figure(medium figure.Medium) figure.Figure {
	states, inputs := labels(v.states, "x", medium), labels(v.inputs, "u", medium)
	outputs := states[:v.outputs()]
	f := figure.Figure{Title: v.name + ": the fitted model", Lead: v.lead(), Captions: v.captions(outputs)}
	if v.compact != nil {
		v.drawCompact(&f, outputs, slices.Concat(inputs, states[len(outputs):]))
	} else {
		f.Footer = v.poles()
		f.Footer.Tables = v.tables(states, inputs)
	}
	if v.validation == nil {
		return f
	}
	segments := v.validation.Segments
	shown := segments[:min(len(segments), maxFitRuns)]
	f.Axis = v.axis("sample of the held-out run")
	if len(segments) > 1 {
		f.Axis = v.axis(fmt.Sprintf("samples of %d of the %d held-out runs, end to end", len(shown), len(segments)))
	}
	for i, name := range outputs[:min(len(outputs), maxFitSignals)] {
		f.Panels = append(f.Panels, v.signalPanels(i, name, shown)...)
	}
	return f
}

// outputs is the number of measured signals that the model predicts.
func (v *fitView) outputs() int { return v.n - len(v.disturbances) }

// signalPanels draws signal i as measured and as predicted, in the plant's units, and under that its residuals.
func (v *fitView) signalPanels(i int, name string, segments []ident.Segment) []figure.Panel {
	var pairs, residuals []float64
	for _, s := range segments {
		for t := range len(s.Measured) / v.outputs() {
			center, at := v.center(s.Start + t).X[i], t*v.outputs()+i
			pairs = append(pairs, s.Predicted[at]+center, s.Measured[at]+center)
			residuals = append(residuals, s.Residuals[at])
		}
	}
	first, steps := 0, len(residuals)-1
	if len(v.validation.Segments) == 1 {
		first = v.start + segments[0].Start
	}
	// The first sample of a run is given, not predicted.
	rms := floats.Norm(residuals, 2) / math.Sqrt(float64(max(len(residuals)-len(segments), 1)))
	return []figure.Panel{
		{
			Title: fmt.Sprintf("%s: %.1f%% of its motion is predicted", name, v.validation.Scores[i]),
			First: first, Steps: steps, Names: []string{"predicted", "measured"}, Values: pairs,
			Tight: true, Reference: true,
		},
		{
			Title: fmt.Sprintf("%s: residuals one step ahead, RMS %.3g", name, rms),
			First: first, Steps: steps, Names: []string{"residual"}, Values: residuals, Short: true,
		},
	}
}

func (v *fitView) captions(outputs []string) []string {
	fitted := fmt.Sprintf("Estimator: %s. History: %d.", v.estimator, v.history)
	if v.compact != nil {
		fitted = fmt.Sprintf("A compact model of %s.", v.description.Text(report.TopicModel))
	}
	if v.validation == nil {
		return []string{fitted + " The data are too few to hold any out, so no prediction is shown."}
	}
	run := "simulated from the inputs alone"
	if v.validation.Ahead > 0 {
		run = "restarted from the measurements every " + english.Count(v.validation.Ahead, "step")
	}
	scores := make([]string, len(outputs))
	for i, score := range v.validation.Scores {
		scores[i] = fmt.Sprintf("%s %.1f%%", outputs[i], score)
	}
	captions := []string{
		fitted + " The prediction is that of a fit without the held-out data, " + run + ".",
		"Scores (100% is exact, and 0% is no better than the mean): " + strings.Join(scores, ", "),
	}
	if len(outputs) > maxFitSignals {
		captions = append(captions, fmt.Sprintf("The first %d of %d signals are drawn.", maxFitSignals, len(outputs)))
	}
	return captions
}

// shownStep is the step whose A and B stand for all, with its mark. Without a period, it is the first at which
// the history is full.
func (v *fitView) shownStep() (k int, mark string) {
	if v.fit.Data().Period == 0 {
		k = min(v.history, len(v.fit.Model)-1)
	}
	if len(v.fit.Model) > 1 {
		mark = fmt.Sprintf("(%d)", k)
	}
	return k, mark
}

// poles has those of the fit and, if it repeats, those of its closed loop under the first gains.
func (v *fitView) poles() *figure.Footer {
	model, period := v.fit.Model, v.fit.Data().Period
	if len(model) != period {
		k, step := v.shownStep()
		frozen := poleSet("A"+step, model[k:k+1].Poles(nil), 1)
		return &figure.Footer{Title: "Eigenvalues of A" + step + "; the plant varies", Poles: []figure.Poles{frozen}}
	}
	return v.polesOf(model)
}

// polesOf has those of a model that repeats, and of its closed loop.
func (v *fitView) polesOf(model ident.Model) *figure.Footer {
	open := poleSet("open loop", model.Poles(nil), len(model))
	footer := &figure.Footer{Title: "Poles of the fit", Poles: []figure.Poles{open}}
	name := "the fit under K(0)"
	if len(model) > 1 {
		footer.Title, name = "Poles of the fit over a period", "the fit in closed loop"
	}
	if closed := v.closed(); closed != nil {
		footer.Poles = append(footer.Poles, poleSet(name, closed.Poles, len(model)))
	}
	return footer
}

// poleSet takes the poles over a period, and gives their radius for one step.
func poleSet(name string, poles []complex128, period int) figure.Poles {
	radius := 0.0
	for _, pole := range poles {
		radius = max(radius, math.Pow(cmplx.Abs(pole), 1/float64(period)))
	}
	return figure.Poles{Name: fmt.Sprintf("%s, radius %.4g", name, radius), Values: poles}
}

// tables shows the rows of A and B that predict the measured signals. The others only move the history along,
// or hold a disturbance.
func (v *fitView) tables(states, inputs []string) []figure.Table {
	size, parts := v.fitLayout().Size(), v.feedback.Names(states, inputs)
	k, step := v.shownStep()
	e, p := v.fitted()[k], v.outputs()
	a, b := e.Slice(0, p, 0, size), e.Slice(0, p, size, size+v.m)
	next := each(states[:p], func(name string) string { return name + "(k+1)" })
	switch {
	case v.history == 0 && max(v.n, v.m) <= figure.MaxTableColumns:
		return []figure.Table{table("A"+step, a, next, parts), table("B"+step, b, next, inputs)}
	case p <= figure.MaxTableColumns && size+v.m <= maxTableRows:
		return []figure.Table{
			table("A"+step+": the rows of the measured signals, transposed", a.T(), parts, next),
			table("B"+step+", likewise", b.T(), inputs, next),
		}
	}
	return []figure.Table{{Title: fmt.Sprintf("A is %d×%[1]d, too large to show: export the fit as numbers.", size)}}
}

func table(title string, a mat.Matrix, rows, cols []string) figure.Table {
	t := figure.Table{Title: title, Cells: [][]string{slices.Concat([]string{""}, cols)}}
	for i, row := range report.Rows(a) {
		numbers := each(row, func(v float64) string { return fmt.Sprintf("%.4g", v) })
		t.Cells = append(t.Cells, slices.Concat(rows[i:i+1], numbers))
	}
	return t
}
