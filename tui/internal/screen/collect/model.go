package collect

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"lqtui/internal/compact"
	"lqtui/sessions/problem"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
	"lqtui/tui/internal/widget/plots"
)

// modelView shows a compact model in an engineer's terms, and the orders to choose among.
type modelView struct {
	Workbench
	// paths chooses an input and an output, in the order of [report.Paths].
	paths, orders widget.List
	// shown is the latest result, which may be of earlier data.
	shown modelResult
}

// modelResult is the slow part of the view, which is worked out in the background.
type modelResult struct {
	*study.Analysis
	path  int
	table [][]string
	responses
}

// fit is the latest compact model, or nil.
func (v *modelView) fit() *compact.Fit {
	if v.Fault() != nil || v.Analysis() == nil {
		return nil
	}
	return v.Analysis().CompactFit()
}

// update starts working out the result for the present model, unless that is on view or on its way.
func (v *modelView) update() {
	a, fit := v.Analysis(), v.fit()
	v.paths.Move(0, fit.Outputs()*len(fit.Delays))
	path := v.paths.At
	if v.shown.Analysis != nil && v.shown.CompactFit() == fit && v.shown.path == path || v.Validating().Busy() {
		return
	}
	v.Jobs().Start(v.Validating(), func(context.Context, func(func())) func() {
		// The model has the disturbances before the inputs, and the table has them after.
		column := (path/fit.Outputs() + fit.Disturbances) % len(fit.Delays)
		result := modelResult{a, path, report.Paths(a), newResponses(fit, column, path%fit.Outputs())}
		return func() { v.shown = result }
	})
}

// order is the one that the settings ask for, or else the one that was found. It is 0 if there is neither.
func (v *modelView) order() int {
	if v.Setup() != nil && v.Setup().Problem.Data.Order > 0 {
		return v.Setup().Problem.Data.Order
	} else if v.fit() != nil {
		return v.fit().Order()
	}
	return 0
}

func (v *modelView) setOrder(order int) {
	v.Set(form.Change(problem.DataOrder, problem.Number(float64(widget.Clamp(order, 1, compact.MaxOrder))))...)
}

func (v *modelView) Bindings() []widget.Binding {
	paths, automatic := len(v.shown.table)-1, v.State().Spec.Get(problem.DataOrder).String() == problem.Auto
	return []widget.Binding{
		{
			Keys: "up down", Bar: "path", Help: "choose an input and an output",
			Disabled: widget.Unless(paths > 1, "there is no other input or output"),
			Run:      widget.Directional(func(d int) { v.paths.Move(d, paths) }),
		},
		{
			Keys: "- +", Bar: "order", Help: "use the next lower or higher order",
			Disabled: cmp.Or(v.Locked(), widget.Unless(v.order() > 0, "there is no model yet")),
			Run:      widget.Directional(func(d int) { v.setOrder(v.order() + d) }),
		},
		{
			Keys: "o", Bar: "auto", Help: "leave the order to the data",
			Disabled: cmp.Or(v.Locked(), widget.Unless(!automatic, "the order is already left to the data")),
			Run:      widget.Do(func() { v.Set(form.Change(problem.DataOrder, problem.Text(problem.Auto))...) }),
		},
	}
}

func (v *modelView) Guide() widget.Message {
	if v.fit() == nil || v.Assessed() == nil {
		return v.NextStep()
	}
	text := "Errors are one step ahead, and auto takes the least BIC."
	if !slices.Equal(v.shown.gain.Low, v.shown.gain.High) {
		text += " Bands and ± are 95% ranges, if this order and dead time are right."
	} else if !v.fit().Exact && v.shown.Analysis != nil {
		text += " There are no bands, since the model's uncertainty could not be worked out."
	}
	return widget.Message{Text: text, Color: cell.Muted}
}

func (v *modelView) Draw(f *widget.Frame, r cell.Rect) {
	const ordersWidth, border, fewestOrders, leastChart = 26, 2, 4, 5
	if v.fit() == nil && v.Assessed() != nil || v.Fault() != nil {
		f.Notice(r, "Model", "The data are not enough for a model yet.")
		return
	} else if v.fit() != nil {
		v.update()
	}
	if v.fit() == nil || v.shown.Analysis == nil {
		f.Notice(r, "Model", "Fitting the data…")
		return
	}
	dynamics, _ := report.ModelWords(v.shown.Analysis)
	dynamics = widget.Sentence(dynamics)
	words := len(cell.Wrap(dynamics, r.W-ordersWidth-2*border))
	height := max(words+len(v.shown.table), 1+fewestOrders, r.H/5) + border
	top, charts := r.CutTop(min(height, (r.H+1)/2))
	orders, model := top.CutRight(ordersWidth)
	v.drawPaths(f, model, dynamics)
	v.drawOrders(f, orders)

	dt, halves := v.shown.Problem.SamplingTime, charts.Columns(2)
	chart.Chart{
		Title: "Step of 1: " + v.shown.table[1+v.shown.path][0], Series: []chart.Series{v.shown.step}, SamplingTime: dt,
	}.Draw(f.Grid, halves[0])
	bode := plots.Bode(v.shown.frequencies, dt, v.shown.gain, v.shown.phase)
	for i, area := range halves[1].Rows(widget.Clamp(charts.H/leastChart, 1, len(bode))) {
		bode[i].Draw(f.Grid, area)
	}
}

// drawPaths words the dynamics, above each path's gain and dead time.
func (v *modelView) drawPaths(f *widget.Frame, box cell.Rect, dynamics string) {
	const leastTable = 2
	r, lines := f.Box(box, "Model", false), report.Table(v.shown.table)
	if v.Assessed() == nil || v.shown.CompactFit() != v.fit() {
		f.TextRight(box.Row(0).Inset(2, 0), "STALE", cell.Style{Color: cell.Warn, Reverse: true})
	}
	words, r := r.CutTop(min(len(cell.Wrap(dynamics, r.W-2)), r.H-leastTable))
	f.Paragraph(words.Inset(1, 0), dynamics, widget.Bold)
	drawChoices(f, box, r, &v.paths, lines, func(i int) { v.paths.At = i })
}

// drawOrders lists the candidates, and points at the one that is asked for.
func (v *modelView) drawOrders(f *widget.Frame, box cell.Rect) {
	fit, cells := v.shown.CompactFit(), [][]string{{"order", "error", "BIC"}}
	for _, c := range fit.Candidates {
		ratio := strings.TrimSuffix(fmt.Sprintf("×%#.3g", c.Error), ".")
		excess := cmp.Or(widget.Unless(c.Excess > 0, "least"), "+"+chart.Number(c.Excess, 3))
		cells = append(cells, []string{fmt.Sprint(c.Order), ratio, excess})
	}
	v.orders.At = slices.IndexFunc(fit.Candidates, func(c compact.Candidate) bool { return c.Order >= v.order() })
	if v.orders.At < 0 {
		v.orders.At = len(fit.Candidates) - 1
	}
	r := f.Box(box, "Order: "+v.State().Spec.Get(problem.DataOrder).String(), false)
	drawChoices(f, box, r, &v.orders, report.Table(cells), func(i int) { v.setOrder(fit.Candidates[i].Order) })
}

// drawChoices draws a table with a pointer on one of its rows. A click on a row calls choose.
func drawChoices(f *widget.Frame, box, r cell.Rect, list *widget.List, lines []string, choose func(row int)) {
	head, r := r.CutTop(1)
	head, _ = widget.Pointer(f, head, false)
	f.Text(head, lines[0], widget.Muted)
	list.Draw(f, box, r, len(lines)-1, func(i int, r cell.Rect) {
		f.OnClick(r, func(int) { choose(i) })
		r, style := widget.Pointer(f, r, i == list.At)
		f.Text(r, lines[1+i], style)
	})
}
