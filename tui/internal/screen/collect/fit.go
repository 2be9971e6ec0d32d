package collect

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"lqtui/core/ident"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// fitView shows how the fit predicts held-out data, with its poles and matrices.
type fitView struct {
	Workbench
	signals widget.List
	// segment is the stretch of held-out data on view, and step that of the matrices.
	segment, step int
	// shown is the latest result, which may be of earlier data.
	shown fitResult
}

// fitResult is the slow part of the view, which is worked out in the background.
type fitResult struct {
	*study.Analysis
	step       int
	validation *ident.Validation
	poles      []complex128
	err        error
}

// coversPeriod reports whether the model covers a period, so that it has poles of its own.
func coversPeriod(a *study.Analysis) bool { return len(a.Fit.Model) == a.Problem.Period }

// whyNoFit is the reason why there is no fit to show, if there is one.
func (v *fitView) whyNoFit() string {
	a := v.Analysis()
	return widget.Unless(v.Fault() == nil && a != nil && a.Shortfall == nil, "the data are not enough for a fit yet")
}

// update starts working out the result for the present fit, unless that is on view or on its way.
func (v *fitView) update() {
	a := v.Analysis()
	v.step = widget.Clamp(v.step, 0, len(a.Fit.Model)-1)
	current := v.shown.Analysis != nil && v.shown.Fit == a.Fit && v.shown.step == v.step
	if current || v.Validating().Busy() {
		return
	}
	result := fitResult{Analysis: a, step: v.step}
	v.Jobs().Start(v.Validating(), func(ctx context.Context, _ func(func())) func() {
		model := a.Fit.Ident().Model
		if fit := a.CompactFit(); fit != nil {
			model = ident.Model{fit.A}
		} else if !coversPeriod(a) {
			model = model[result.step : result.step+1]
		}
		result.poles = model.Poles(nil)
		result.validation, result.err = a.Validation(ctx)
		return func() { v.shown = result }
	})
}

func (v *fitView) Bindings() []widget.Binding {
	none := cmp.Or(v.whyNoFit(), widget.Unless(v.shown.Analysis != nil, "the fit is being tested"))
	signals, segments, steps := 0, 0, 0
	if none == "" {
		steps = len(v.shown.Fit.Model)
	}
	if none == "" && v.shown.validation != nil {
		signals, segments = len(v.shown.validation.Scores), len(v.shown.validation.Segments)
	}
	return []widget.Binding{
		{
			Keys: "esc", Bar: "stop", Help: "stop testing the fit",
			Disabled: widget.Unless(v.Validating().Busy(), "it is not being tested"),
			Run:      widget.Do(v.Validating().Stop),
		},
		{
			Keys: "enter", Bar: "test again", Help: "test the fit again, if that was stopped",
			Disabled: widget.Unless(errors.Is(v.shown.err, context.Canceled), "the test was not stopped"),
			Run:      widget.Do(func() { v.shown = fitResult{} }),
		},
		{
			Keys: "up down", Bar: "signal", Help: "choose a signal",
			Disabled: cmp.Or(none, widget.Unless(signals > 1, "there is no other signal")),
			Run:      widget.Directional(func(d int) { v.signals.Move(d, signals) }),
		},
		{
			Keys: "left right", Bar: "run", Help: "choose a held-out run",
			Disabled: cmp.Or(none, widget.Unless(segments > 1, "no other run is held out")),
			Run:      widget.Directional(func(d int) { v.segment += d }),
		},
		{
			Keys: "m", Bar: "A and B", Help: "show the fitted A and B in full", Disabled: none,
			Run: widget.Do(v.showModel),
		},
		{
			Keys: ", .", Bar: "step", Help: "choose the step of A(k) and B(k)",
			Disabled: cmp.Or(none, widget.Unless(steps > 1, "the model is the same at every step")),
			Run:      widget.Directional(func(d int) { v.step += d }),
		},
	}
}

func (v *fitView) Guide() widget.Message {
	validation := v.shown.validation
	if v.whyNoFit() != "" || validation == nil {
		return v.NextStep()
	}
	text := "A fit of the other data predicts these from the inputs alone. 100% is exact; " +
		"0% is no better than the mean."
	if validation.Ahead > 0 {
		text = fmt.Sprintf("A fit of the other data predicts these up to %d steps ahead. "+
			"100%% is exact; 0%% is no better than the mean.", validation.Ahead)
	}
	return widget.Message{Text: text, Color: cell.Muted}
}

func (v *fitView) Draw(f *widget.Frame, r cell.Rect) {
	if reason := v.whyNoFit(); reason != "" {
		f.Notice(r, "Fit", widget.Sentence(reason))
		return
	}
	v.update()
	if v.shown.Analysis == nil {
		f.Notice(r, "Fit", "Testing the fit on held-out data…")
		return
	}
	side, main := r.CutRight(widget.Clamp(r.W/3, 24, 50))
	// The matrices stand beside the rest where there is room for them whole, or a good part of them.
	const roomForModel = 32
	if r.H >= roomForModel {
		var model cell.Rect
		model, main = main.CutBottom(min(len(modelLines(v.shown.Analysis, v.shown.step, 3))+2, r.H/3))
		v.drawModel(f, model)
	}
	switch validation := v.shown.validation; {
	case validation != nil:
		var scores cell.Rect
		scores, side = side.CutTop(min(len(validation.Scores)+2, side.H/2))
		v.drawScores(f, scores)
		v.drawPrediction(f, main)
	case errors.Is(v.shown.err, context.Canceled):
		f.Notice(main, "Held-out data", "The test was stopped. Press enter to run it again.")
	case v.shown.err != nil:
		f.Notice(main, "Held-out data", widget.ErrorText(v.shown.err))
	default:
		f.Notice(main, "Held-out data", "There are too few data to hold any out, so the fit is untested. "+
			"Add experiments, or record longer ones.")
	}
	title := "Poles of the fit"
	if !coversPeriod(v.shown.Analysis) {
		title = fmt.Sprintf("Poles of A(%d) alone", v.shown.step)
	} else if v.shown.Problem.Period > 1 {
		title = "Poles over a period"
	}
	plots.DrawPoles(f, side, title, plots.PoleSet{Poles: v.shown.poles, Mark: '×', Color: cell.Accent})
}

func (v *fitView) drawScores(f *widget.Frame, box cell.Rect) {
	scores, names := v.shown.validation.Scores, v.shown.Problem.Outputs()
	v.signals.Move(0, len(scores))
	inside, widest := f.Box(box, "Motion predicted", false), 0
	for _, name := range names {
		widest = max(widest, cell.Width(name))
	}
	v.signals.Draw(f, box, inside, len(scores), func(i int, r cell.Rect) {
		f.OnClick(r, func(int) { v.signals.At = i })
		r, style := widget.Pointer(f, r, i == v.signals.At)
		r = f.TextRight(r, fmt.Sprintf(" %5.1f%% ", scores[i]), widget.Bold)
		name, gauge := r.CutLeft(widest + 1)
		f.Text(name, widget.Abridge(names[i], name.W), style)
		f.Gauge(gauge, scores[i]/100, cell.Style{Color: cell.Series(i)})
	})
}

// drawPrediction charts the chosen signal over one held-out stretch, in the plant's units, above its residuals.
func (v *fitView) drawPrediction(f *widget.Frame, r cell.Rect) {
	a, segments, signal := v.shown.Analysis, v.shown.validation.Segments, v.signals.At
	v.segment = widget.Clamp(v.segment, 0, len(segments)-1)
	segment := segments[v.segment]
	n, m := a.Problem.Dims()
	outputs := len(a.Problem.Outputs())
	var steps, measured, predicted, residuals []float64
	for i := range len(segment.Measured) / outputs {
		k, at := segment.Start+i, i*outputs+signal
		centre := a.Center.At(k, n, m).X[signal]
		steps = append(steps, float64(a.Problem.Data.Start+k))
		measured = append(measured, centre+segment.Measured[at])
		predicted = append(predicted, centre+segment.Predicted[at])
		residuals = append(residuals, segment.Residuals[at])
	}
	title := a.Problem.States[signal] + ", held out"
	if len(a.Active) > 1 {
		title += fmt.Sprintf(" of run %d", segment.Run+1)
	}
	prediction := chart.Chart{Title: title, Empty: "this run is too short", Series: []chart.Series{
		{Name: "measured", X: steps, Y: measured, Color: cell.Series(signal), Mark: 'm'},
		{Name: "predicted", X: steps, Y: predicted, Color: cell.Plain, Mark: 'p'},
	}}
	if v.shown.validation.Scores[signal] < runawayScore {
		prediction.Fit = 1
	}
	lower, upper := r.CutBottom(r.H * 2 / 5)
	prediction.Draw(f.Grid, upper)
	chart.Chart{
		Title:  "Residuals, one step ahead",
		Series: []chart.Series{{X: steps, Y: residuals, Color: cell.Series(signal)}},
	}.Draw(f.Grid, lower)
}

// runawayScore is the score below which a prediction is clipped, or it would flatten what was measured.
const runawayScore = -200
