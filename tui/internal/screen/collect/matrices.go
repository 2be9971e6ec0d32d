package collect

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// modelLines lays out [A B] at a step. With a history only the rows of the measured signals are fitted, and they
// are long, so they stand as columns.
func modelLines(a *study.Analysis, step, digits int) []string {
	if a.CompactFit() != nil {
		return stateSpaceLines(a, digits)
	}
	// The fit has the disturbances as its first inputs.
	p := a.Problem
	inputs := slices.Concat(p.Disturbances, p.Inputs)
	layout := ident.Layout{States: len(p.Outputs()), Inputs: len(inputs), History: a.Fit.History}
	model, terms, next := a.Fit.Model[step], append(layout.Names(p.Outputs(), inputs), inputs...), later(p.Outputs())
	if a.Fit.History > 0 {
		return report.Table(report.Matrix(model.Slice(0, len(next), 0, len(terms)).T(), terms, next, digits))
	}
	return report.Table(report.Matrix(model, next, terms, digits))
}

// later names signals a step on.
func later(names []string) (next []string) {
	for _, name := range names {
		next = append(next, name+"(k+1)")
	}
	return next
}

// stateSpaceLines lays out a compact model's [A B K], and its C below.
func stateSpaceLines(a *study.Analysis, digits int) []string {
	p, fit := a.Problem, a.CompactFit()
	var states, drives []string
	for i := range fit.Order() {
		states = append(states, fmt.Sprintf("state(%d)", i+1))
	}
	for j, name := range slices.Concat(p.Disturbances, p.Inputs) {
		drives = append(drives, name+widget.Unless(fit.Delays[j] == 0, fmt.Sprintf("(k-%d)", fit.Delays[j])))
	}
	for _, name := range p.Outputs() {
		drives = append(drives, "error("+name+")")
	}
	var driven, whole mat.Dense
	driven.Augment(fit.B, fit.K)
	whole.Augment(fit.A, &driven)
	return report.Table(append(report.Matrix(&whole, later(states), slices.Concat(states, drives), digits),
		report.Matrix(fit.C, p.Outputs(), nil, digits)[1:]...))
}

func modelTitle(a *study.Analysis, step int) string {
	if a.CompactFit() != nil {
		return "Fitted [A B K] and C"
	}
	title := "Fitted [A B]"
	if a.Fit.History > 0 {
		title = fmt.Sprintf("Fitted [A B]ᵀ, history %d", a.Fit.History)
	}
	if len(a.Fit.Model) > 1 {
		title += fmt.Sprintf(", step %d", step)
	}
	return title
}

func (v *fitView) drawModel(f *widget.Frame, box cell.Rect) {
	a, step := v.shown.Analysis, v.shown.step
	r := f.Box(box, modelTitle(a, step), false).Inset(1, 0)
	f.Table(box, r, modelLines(a, step, 5))
}

func (v *fitView) showModel() {
	a, viewer := v.shown.Analysis, &widget.Viewer{Overlay: v.Overlay()}
	viewer.Lines = func(int) []string {
		v.step = widget.Clamp(v.step, 0, len(a.Fit.Model)-1)
		viewer.Title = modelTitle(a, v.step)
		return modelLines(a, v.step, 6)
	}
	viewer.Extra = []widget.Binding{
		{
			Keys: ", .", Bar: widget.Unless(len(a.Fit.Model) == 1, "step"),
			Run: widget.Directional(func(d int) { v.step += d }),
		},
		{Keys: "m", Run: widget.Do(v.Overlay().Dismiss)},
	}
	v.Overlay().Dialog = viewer
}
