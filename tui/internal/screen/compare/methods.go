package compare

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"lqtui/internal/files"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// methodsView runs the methods side by side. The list goes through the plan, then the results.
type methodsView struct {
	Workbench
	plan study.Plan
	at   int
	rows widget.List

	result    *study.Comparison
	done, all int

	completedFor *study.Setup
	completed    study.Plan
}

func (v *methodsView) completePlan() study.Plan {
	if v.completedFor != v.Setup() {
		v.completedFor, v.completed = v.Setup(), v.plan.Complete(v.Setup())
	}
	return v.completed
}

func (v *methodsView) Bindings() []widget.Binding {
	parts, count := study.PlanParts(), 0
	if v.result != nil {
		count = len(v.result.Rows)
	}
	cannotRun := cmp.Or(widget.Unless(v.Fault() == nil, "mend the problem first"), v.CannotCompare())
	return []widget.Binding{
		{
			Keys: "r", Bar: "run", Help: "run the comparison",
			Disabled: cmp.Or(cannotRun, widget.Unless(!v.Comparing().Busy(), "it is running")), Run: widget.Do(v.run),
		},
		{
			Keys: "esc", Bar: "stop", Help: "stop it, and keep the trials so far",
			Disabled: widget.Unless(v.Comparing().Busy(), "it is not running"), Run: widget.Do(v.Comparing().Stop),
		},
		{
			Keys: "up down", Bar: "choose", Help: "choose a part of the plan, or a result",
			Run: widget.Directional(func(d int) { v.at = widget.Clamp(v.at+d, 0, len(parts)+count-1) }),
		},
		{
			Keys: "enter", Bar: "type", Help: "change that part of the plan", Disabled: cmp.Or(cannotRun,
				widget.Unless(v.at < len(parts), "choose a part of the plan, above")),
			Run: widget.Do(func() { v.ask(parts[v.at]) }),
		},
		{Keys: "e", Bar: "export", Help: "write the results as .csv or .json",
			Disabled: widget.Unless(v.result != nil, "there are no results yet"), Run: widget.Do(func() {
				v.Overlay().AskPath("Write the results to", v.SuggestName("-methods.csv"), "", v.write)
			})},
	}
}

func (v *methodsView) ask(part study.PlanPart) {
	note := widget.Sentence(part.Help()) + " Type default to go back to that."
	v.Overlay().Ask(string(part), v.completePlan().Get(part), note, func(typed string) {
		if err := v.plan.Set(part, strings.TrimSuffix(typed, "default")); err != nil {
			v.Overlay().Fail(err)
		}
		v.completedFor = nil
	})
}

func (v *methodsView) run() {
	setup, plan := v.Setup(), v.plan
	v.result, v.done, v.all, v.at = nil, 0, 1, min(v.at, len(study.PlanParts())-1)
	v.Jobs().Start(v.Comparing(), func(ctx context.Context, post func(func())) func() {
		result, err := setup.Compare(ctx, plan, func(done, all int, partial *study.Comparison) {
			post(func() { v.result, v.done, v.all = partial, done, all })
		})
		return func() {
			v.result = result
			switch {
			case errors.Is(err, context.Canceled):
				v.Overlay().Warn("stopped; these are the trials that were finished")
			case err != nil:
				v.Overlay().Fail(err)
			case result.Note != "":
				v.Overlay().Warn(result.Note)
			}
		}
	})
}

func (v *methodsView) write(path string) {
	result := v.result
	if ending := strings.ToLower(filepath.Ext(path)); ending != ".csv" && ending != ".json" {
		v.Overlay().Fail(fmt.Errorf("the ending of %q names no format; use .csv or .json", path))
		return
	}
	v.Overlay().WriteFile(path, func(replace bool) error {
		return files.Write(path, replace, func(w io.Writer) error {
			if strings.HasSuffix(strings.ToLower(path), ".json") {
				return json.NewEncoder(w).Encode(result)
			}
			return report.CompareCSV(w, result)
		})
	})
}

// chosen is the result under the pointer, if it is on one.
func (v *methodsView) chosen() (study.Row, bool) {
	at := v.at - len(study.PlanParts())
	if v.result == nil || at < 0 || at >= len(v.result.Rows) {
		return study.Row{}, false
	}
	return v.result.Rows[at], true
}

func (v *methodsView) Guide() widget.Message {
	row, onResult := v.chosen()
	switch {
	case v.Fault() != nil || v.CannotCompare() != "":
		return v.NextStep()
	case v.Comparing().Busy():
		return widget.Message{Text: fmt.Sprintf("Ensemble %d of %d, on all cores. Press esc to stop.", v.done, v.all)}
	case onResult && row.Failures > 0:
		return widget.Message{Text: widget.Sentence(report.Failure(row)), Color: cell.Warn}
	case onResult:
		return widget.Message{
			Text: fmt.Sprintf("%.0f samples, %.0f unknowns, %.0f LMIs, %.0f iterations.", row.Samples, row.Unknowns,
				row.Inequalities, row.Iterations),
		}
	case v.result == nil:
		return widget.Message{Text: "Press r to run each method on the same data. Add noise for Monte Carlo."}
	case v.result.Settings != v.State().Spec.Fingerprint():
		return widget.Message{Text: "STALE: the settings have changed since. Press r to run again.", Color: cell.Warn}
	}
	return widget.Message{Text: widget.Sentence(report.Basis(v.result)), Color: cell.Muted}
}

func (v *methodsView) Draw(f *widget.Frame, r cell.Rect) {
	if v.Fault() != nil {
		f.Notice(r, "Methods", "The problem must be mended first.")
		return
	}
	if reason := v.CannotCompare(); reason != "" {
		f.Notice(r, "Methods", widget.Sentence("method "+reason))
		return
	}
	parts := study.PlanParts()
	top, table := r.CutTop(max(len(parts)+2, r.H*2/5))
	if v.result != nil {
		table, top = r.CutBottom(min(table.H, len(v.result.Rows)+3))
	}
	box, graph := top.CutLeft(widget.Clamp(r.W*2/5, 30, 72))
	inside := f.Box(box, "Plan", v.at < len(parts))
	for i, part := range parts {
		line, style := widget.Pointer(f, inside.Row(i), i == v.at)
		f.OnClick(inside.Row(i), func(int) { v.at = i })
		f.Text(f.Text(line, fmt.Sprintf("%-12s", part), style), v.completePlan().Get(part), widget.Plain)
	}
	if v.Comparing().Busy() {
		f.Gauge(box.Row(box.H-1).Inset(2, 0), float64(v.done)/float64(v.all), widget.Accent)
	}
	if v.result == nil {
		f.Notice(graph, "Cost", "no results yet")
		f.Notice(table, "Results", "Every method gets the same experiments, for each ensemble size and noise level.")
		return
	}
	row, onResult := v.chosen()
	if !onResult {
		row = v.result.Rows[len(v.result.Rows)-1]
	}
	comparisonChart(v.result, row.Experiments).Draw(f.Grid, graph)
	v.drawTable(f, table, onResult)
}

func (v *methodsView) drawTable(f *widget.Frame, box cell.Rect, focused bool) {
	head, body := f.Box(box, "Results", focused).CutTop(1)
	cells := fitColumns(report.CompareCells(v.result), body.W-4)
	lines, first := report.Table(cells), len(study.PlanParts())
	head, _ = widget.Pointer(f, head, false)
	f.Text(head, "  "+lines[0], widget.Muted)
	v.rows.At = v.at - first
	v.rows.Draw(f, box, body, len(lines)-1, func(i int, r cell.Rect) {
		f.OnClick(r, func(int) { v.at = first + i })
		r, style := widget.Pointer(f, r, first+i == v.at)
		row := v.result.Rows[i]
		if row.Mean == nil {
			style = cmp.Or(style, widget.Muted)
		}
		// The methods recur in one order, which is that of the chart's curves.
		curve := slices.IndexFunc(v.result.Rows, func(r study.Row) bool {
			return r.Method == row.Method && r.Pooling == row.Pooling
		})
		r = f.Text(r, string(plots.Mark(curve))+" ", cell.Style{Color: cell.Series(curve)})
		f.Text(r, lines[i+1], style)
	})
}

// fitColumns leaves out the least telling columns until a table fits a width. The shares of stable and of failed
// designs always stay, since the costs mean little without them.
func fitColumns(cells [][]string, width int) [][]string {
	for _, heading := range []string{"LMIs", "unknowns", "samples", "time", "95%", "mean"} {
		at := slices.Index(cells[0], heading)
		if at < 0 || cell.Width(report.Table(cells)[0]) <= width {
			continue
		}
		for i, row := range cells {
			cells[i] = slices.Delete(row, at, at+1)
		}
	}
	return cells
}
