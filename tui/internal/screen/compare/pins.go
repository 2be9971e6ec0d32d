package compare

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
	"lqtui/tui/internal/widget/plots"
)

// pinsView sets pinned designs side by side with the present one.
type pinsView struct {
	Workbench
	rows widget.List
	// column is the chosen design, and signal the one on the chart.
	column, signal int

	presentOf *study.Outcome
	present   study.Pin
}

// designs lists the pins and then the present design.
func (v *pinsView) designs() []study.Pin {
	designs := slices.Clip(v.State().Pins)
	if v.NoDesign() == "" {
		if v.presentOf != v.Outcome() {
			v.presentOf, v.present = v.Outcome(), study.Pin{
				Pinned: *v.Outcome().Pin(nil), Spec: v.Outcome().Problem.Spec,
			}
			v.present.Label = "now"
		}
		designs = append(designs, v.present)
	}
	v.column = widget.Clamp(v.column, 0, len(designs)-1)
	return designs
}

func (v *pinsView) Bindings() []widget.Binding {
	designs := v.designs()
	notPin := cmp.Or(v.Locked(), widget.Unless(v.column < len(v.State().Pins), "choose a pinned design first"))
	return []widget.Binding{
		{
			Keys: "left right", Bar: "choose", Help: "choose a design", Disabled: widget.Unless(len(designs) > 1,
				"there is nothing else to choose"), Run: widget.Directional(func(d int) { v.column += d }),
		},
		{Keys: "enter", Bar: "use its settings", Help: "go back to the chosen pin's settings", Disabled: notPin,
			Run: widget.Do(func() {
				v.Overlay().Say("The settings are those of pin " + designs[v.column].Label + " again.")
				v.Set(v.State().Spec.Diff(designs[v.column].Spec)...)
			})},
		v.PinBinding(),
		{
			Keys: "x", Bar: "unpin", Help: "remove the chosen pin", Disabled: notPin,
			Run: widget.Do(func() { v.Do(&study.Edit{Unpin: designs[v.column].Label}) }),
		},
		{
			Keys: "tab", Bar: "signal", Help: "chart the next signal",
			Disabled: widget.Unless(len(designs) > 0, "there is no design yet"), Run: widget.Do(func() { v.signal++ }),
		},
		{Keys: "up down", Help: "scroll the table", Run: widget.Directional(func(d int) {
			v.rows.At = widget.Clamp(v.rows.At, v.rows.Top+1, v.rows.Top+v.rows.Height-2) + d*max(1, v.rows.Height-2)
		})},
	}
}

func (v *pinsView) Guide() widget.Message {
	if v.NoDesign() != "" {
		return v.NextStep()
	} else if len(v.State().Pins) == 0 {
		return widget.Message{Text: "Press p to pin this design, then tune (4) and come back to compare."}
	}
	return widget.Message{Text: "Each cost is under that design's own weights.", Color: cell.Muted}
}

// setting words one of a design's settings. A design with no guarantee has no caution, whatever its key says.
func setting(d study.Pin, key problem.Key) string {
	unset := "default"
	if key == problem.DesignCaution {
		if d.Summary.Confidence == nil {
			return "0"
		}
		unset = "1"
	}
	return cmp.Or(form.ValueText(d.Spec.Get(key)), unset)
}

// costLabel names the cost of the runs on the charts, so that it is not taken for a measured one.
func costLabel(designs []study.Pin) string {
	onPlant := func(d study.Pin) bool { return d.Summary.Cost != nil || d.Parts == nil }
	measured := func(d study.Pin) bool { return cmp.Or(d.Summary.LastRun, d.Summary.Measured) != nil }
	switch {
	case !slices.ContainsFunc(designs, onPlant):
		return "predicted cost"
	case slices.ContainsFunc(designs, measured):
		return "simulated cost"
	}
	return "cost"
}

// table has a row for the status, for each setting that differs, and then for each figure.
func (v *pinsView) table(designs []study.Pin) (rows [][]string, settings int) {
	add := func(label string, text func(study.Pin) string) {
		row := []string{label}
		for _, d := range designs {
			row = append(row, text(d))
		}
		rows = append(rows, row)
	}
	add("status", func(d study.Pin) string { return sessions.Standing(&d.Summary) })
	var keys []problem.Key
	for _, d := range designs[1:] {
		for _, c := range designs[0].Spec.Diff(d.Spec) {
			if !slices.Contains(keys, c.Key) {
				keys = append(keys, c.Key)
				add(c.Key.Label(), func(d study.Pin) string { return setting(d, c.Key) })
			}
		}
	}
	// optional adds a row only if some design has its figure.
	optional := func(label string, figure func(study.Summary) *float64, text func(float64) string) {
		if !slices.ContainsFunc(designs, func(d study.Pin) bool { return figure(d.Summary) != nil }) {
			return
		}
		add(label, func(d study.Pin) string {
			if v := figure(d.Summary); v != nil {
				return text(*v)
			}
			return "–"
		})
	}
	optional("bound", func(s study.Summary) *float64 { return s.Bound }, report.Bound)
	optional("confidence", func(s study.Summary) *float64 { return s.Confidence }, report.Confidence)
	optional("measured cost", func(s study.Summary) *float64 { return s.Measured },
		func(cost float64) string { return report.Cost(cost, 7) })
	add(costLabel(designs), func(d study.Pin) string {
		if d.Parts == nil {
			return "diverged"
		}
		return report.Cost(d.Parts[0]+d.Parts[1]+d.Parts[2], 7)
	})
	for i, name := range []string{" of states", " of inputs", " of final"} {
		add(name, func(d study.Pin) string {
			if d.Parts == nil {
				return "–"
			}
			return chart.Number(d.Parts[i], 4)
		})
	}
	add("peak |u|", func(d study.Pin) string { return chart.Number(floats.Norm(v.run(d).U, math.Inf(1)), 4) })
	add("settles at", func(d study.Pin) string {
		return cmp.Or(widget.Unless(d.Settling >= 0, "never"), plots.Moment(d.Settling, d.SamplingTime))
	})
	add("experiments", func(d study.Pin) string { return strconv.Itoa(d.Experiments) })
	return rows, len(keys)
}

func (v *pinsView) Draw(f *widget.Frame, r cell.Rect) {
	const labels = 14
	designs := v.designs()
	if len(designs) == 0 {
		f.Notice(r, "Pinned designs", "Pin designs with p on the Tune screen, and they stand side by side here.")
		return
	}
	rows, settings := v.table(designs)
	box, below := r.CutTop(min(len(rows)+3, max(r.H-7, r.H/2)))
	head, body := f.Box(box, "Pinned designs", false).Inset(1, 0).CutTop(1)
	width := widget.Clamp((body.W-labels)/len(designs), 12, 28)
	first := max(0, v.column+1-(body.W-labels)/width)
	line := func(r cell.Rect, label string, labelStyle cell.Style, text func(column int) (string, cell.Style)) {
		area, r := r.CutLeft(labels)
		f.Text(area, label, labelStyle)
		for column := first; column < len(designs) && r.W >= width; column++ {
			area, r = r.CutLeft(width)
			f.OnClick(area, func(int) { v.column = column })
			_, area = area.CutLeft(1)
			content, style := text(column)
			f.TextRight(area, content, style)
		}
	}
	line(head, "", widget.Plain, func(column int) (string, cell.Style) {
		return " " + designs[column].Label + " ", cell.Style{
			Color: cell.Series(column), Bold: true, Reverse: column == v.column,
		}
	})
	v.rows.Draw(f, box, body, len(rows), func(i int, r cell.Rect) {
		style := widget.Plain
		if i > 0 && i <= settings {
			style = widget.Warning
		}
		line(r, rows[i][0], cmp.Or(style, widget.Muted), func(column int) (string, cell.Style) {
			return rows[i][column+1] + " ", style
		})
	})
	v.drawCharts(f, below, designs)
}

// run is a design's run from x0, in the plant's own units.
func (v *pinsView) run(d study.Pin) lq.Motion {
	var present lq.Motion
	if o := v.Outcome(); o != nil && len(o.Problem.States) == d.Layout().States {
		present = o.Center
	}
	return plots.PinnedRun(d.Pinned, present)
}

// drawCharts overlays the designs, one signal to a chart.
func (v *pinsView) drawCharts(f *widget.Frame, r cell.Rect, designs []study.Pin) {
	chosen := designs[v.column]
	n, m := chosen.Layout().States, chosen.Layout().Inputs
	names := slices.Concat(problem.Numbered("x", n), problem.Numbered("u", m))
	if v.Setup() != nil && len(v.Setup().Problem.States) == n && len(v.Setup().Problem.Inputs) == m {
		names = v.Setup().Problem.Signals()
	}
	runs, samplingTime := make([]lq.Motion, len(designs)), chosen.SamplingTime
	for i, d := range designs {
		runs[i] = v.run(d)
		if d.SamplingTime != samplingTime {
			samplingTime = 0 // they share only their steps
		}
	}
	var areas []cell.Rect
	outputs := max(1, n-len(chosen.Spec.Get(problem.Disturbances).Words()))
	for _, row := range r.Rows(widget.Clamp(r.H/12, 1, (outputs+m+1)/2)) {
		areas = append(areas, row.Columns(min(widget.Clamp(r.W/50, 2, 3), outputs+m-len(areas)))...)
	}
	for i, area := range areas {
		// The last chart starts on the first input, and the others on the first outputs.
		signal := (v.signal + i) % (outputs + m)
		if i == len(areas)-1 && len(areas) <= outputs {
			signal = outputs + v.signal%m
		} else if len(areas) <= outputs {
			signal = (v.signal + i) % outputs
		}
		if signal >= outputs {
			signal += n - outputs // past the disturbances
		}
		c := chart.Chart{Title: names[signal], SamplingTime: samplingTime}
		for column, d := range designs {
			s := chart.Series{
				Name: cmp.Or(widget.Unless(d.Label == "now", "pin"), d.Label), Y: runs[column].X, Stride: n,
				Color: cell.Series(column),
				Mark:  []rune(d.Label + "?")[0],
			}
			offset := signal
			if signal >= n {
				s.Y, s.Stride, s.Hold, offset = runs[column].U, m, true, signal-n
			}
			if d.Layout().States == n && d.Layout().Inputs == m && offset < len(s.Y) {
				s.Y = s.Y[offset:]
				c.Series = append(c.Series, s)
			}
		}
		c.Draw(f.Grid, area)
	}
}
