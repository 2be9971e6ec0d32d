package tune

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lqtui/sessions/report"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// analysisView has the weights of the response page beside the loop's poles, margins and responses.
type analysisView struct {
	*responseView
	// showResponses chooses the responses over the Bode plot, and cramped says that there is room for only one of them.
	showResponses, cramped bool
}

// Bindings lists the page's keys.
func (a *analysisView) Bindings() []widget.Binding {
	o, none := a.Outcome(), a.charts.whyEmpty()
	other := "responses"
	if a.showResponses {
		other = "Bode"
	}
	return slices.Concat([]widget.Binding{a.RemedyBinding()}, a.Form.Bindings(), []widget.Binding{
		{
			Keys: "tab", Bar: other, Help: "switch between the Bode plot and the responses, in a small window",
			Disabled: cmp.Or(none, widget.Unless(a.cramped, "all the charts are in view")),
			Run:      widget.Do(func() { a.showResponses = !a.showResponses }),
		},
		{
			Keys: "g", Bar: "input", Help: "break and disturb the loop at the next input",
			Disabled: cmp.Or(none, widget.Unless(o != nil && len(o.Problem.Inputs) > 1, "there is only one input")),
			Run:      widget.Do(func() { a.charts.input++ }),
		},
		a.PinBinding(), a.ExportBinding(), a.WarningsBinding(),
	})
}

// Draw draws the page in r.
func (a *analysisView) Draw(f *widget.Frame, r cell.Rect) {
	const roomForAll, shortTop, tallTop = 30, 10, 12
	o := a.Outcome()
	side, r, footer := a.drawShared(f, r, a.drawRobustness)
	a.drawWeights(f, side)
	if o == nil || o.Loop == nil {
		f.Notice(r, "Analysis", "The poles and margins will appear here once there is a design.")
		return
	}
	l := a.charts.figures()
	if l == nil || l.err != nil && l.outcome != o {
		f.Notice(r, "Analysis", "Finding the poles and margins…")
		return
	} else if l.err != nil {
		f.Notice(r, "Analysis", widget.Sentence(l.err.Error()))
		return
	}
	if !a.UpToDate() || l.outcome != o {
		footer = f.TextRight(footer, "STALE", cell.Style{Color: cell.Warn, Reverse: true})
	}
	f.Text(footer, "for "+report.LoopBasis(l.outcome), widget.Muted)

	a.cramped = r.H < roomForAll
	height := tallTop
	if a.cramped {
		height = shortTop
	}
	top, r := r.CutTop(height)
	poles, figures := top.CutLeft(min(2*height+4, top.W*3/8))
	plots.DrawPoles(f, poles, "Poles"+widget.Unless(l.closed.Period() == 1, " of a period"),
		plots.PoleSet{Poles: l.closed.Poles, Mark: 'x', Color: cell.Accent})
	l.drawFigures(f, figures)
	switch {
	case l.closed.Period() > 1: // there is no frequency response
		a.cramped = false
		l.drawResponses(f, r)
	case !a.cramped:
		rows := r.Rows(2)
		l.drawBode(f, rows[0])
		l.drawResponses(f, rows[1])
	case a.showResponses:
		l.drawResponses(f, r)
	default:
		l.drawBode(f, r)
	}
}

// drawRobustness gives the peak sensitivity and the disk margins, which are the worst of any signal.
func (a *analysisView) drawRobustness(f *widget.Frame, line cell.Rect) {
	l, style := a.charts.figures(), widget.Plain
	if l == nil {
		return
	}
	if !a.UpToDate() || l.outcome != a.Outcome() {
		style = widget.Muted
	}
	f.Text(line, l.description.Text(report.TopicRobustness), style)
}

// drawFigures lists the margins, the noise, the disturbance and the run from x0, as far as there is room.
func (l *loopFigures) drawFigures(f *widget.Frame, box cell.Rect) {
	const labelWidth, valueWidth, roomForNotes = 7, 28, 70
	p := l.outcome.Problem
	r := f.Box(box, "Margins at "+p.Inputs[l.input], false).Inset(1, 0)
	line := func(label, value, note string) {
		var row cell.Rect
		row, r = r.CutTop(1)
		name, rest := row.CutLeft(labelWidth)
		f.Text(name, label, widget.Muted)
		if row.W >= roomForNotes && note != "" {
			var notes cell.Rect
			rest, notes = rest.CutLeft(max(valueWidth, cell.Width(value)+2))
			f.Text(notes, widget.Unless(cell.Width(note) > notes.W, note), widget.Muted)
		}
		f.Text(rest, value, widget.Bold)
	}
	switch {
	case !l.closed.Stable():
		r = f.Paragraph(r, "The loop is not stable, so it has no margins.", widget.Bad)
	case l.margins == nil:
		r = f.Paragraph(r, "Margins need period 1.", widget.Muted)
	default:
		gain, phase, delay := report.MarginWords(l.margins, p.SamplingTime)
		if l.margins.Crossover > 0 {
			scale, unit := plots.FrequencyUnit(p.SamplingTime)
			phase += fmt.Sprintf(" at %.3g %s", l.margins.Crossover*scale, unit)
		}
		line("gain", gain, "the factors on this input that keep the loop stable")
		line("phase", phase, "the lag or lead that makes it unstable")
		line("delay", delay, "the added delay that makes it unstable")
	}
	if l.noise != nil {
		line("noise", fmt.Sprintf("×%.3g", l.noise[l.input]), "from the sensors to this input, in standard deviations")
	}
	if d := l.disturbance; d != nil {
		worst := report.Furthest(d.Peak)
		line("step", fmt.Sprintf("peak %.3g in %s", d.Peak[worst], p.States[worst]),
			"after a step disturbance of 1 at this input")
		worst = report.Furthest(d.Steady)
		if d.Steady[worst] == 0 {
			line("", "leaves no error", "")
		} else {
			line("", fmt.Sprintf("leaves %.3g in %s", d.Steady[worst], p.States[worst]), "")
		}
	}
	if words := report.TransientWords(l.outcome, l.closed); r.W >= roomForNotes && words != nil {
		line("x0", strings.Join(words, ", "), "")
	} else {
		for _, text := range words {
			r = f.Paragraph(r, text, widget.Plain)
		}
	}
}
