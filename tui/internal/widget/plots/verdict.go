package plots

import (
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
)

// VerdictMark is the symbol and the style of a verdict.
func VerdictMark(v study.Verdict) (string, cell.Style) {
	switch v {
	case study.Supported:
		return "✓", widget.Good
	case study.Refuted:
		return "✗", widget.Bad
	case study.Doubtful:
		return "!", widget.Warning
	case study.Untested:
	}
	return "?", widget.Warning
}

// labelWidth is that of the labels before the verdict's cause and the other details of a design.
const labelWidth = 8

// LinesHeight is the number of rows that DrawLines needs at a width.
func LinesHeight(lines []report.Line, width int) (height int) {
	for _, line := range lines {
		height += len(cell.Wrap(widget.InFormWords(line.Text), width-labelWidth))
	}
	return height
}

// DrawLines writes labelled lines into the top of r, and returns what is left below.
func DrawLines(f *widget.Frame, r cell.Rect, lines []report.Line, style cell.Style) (rest cell.Rect) {
	for _, line := range lines {
		label, text := r.CutLeft(labelWidth)
		f.Text(label.Row(0), line.Label, widget.Muted)
		_, r = r.CutTop(text.H - f.Paragraph(text, widget.InFormWords(line.Text), style).H)
	}
	return r
}

// VerdictHeight is the number of rows that DrawVerdict needs at a width. A routine verdict needs none.
func VerdictHeight(t study.Trust, width int) int {
	lines := report.TrustLines(t)
	if lines == nil {
		return 0
	}
	mark, _ := VerdictMark(t.Verdict)
	return len(cell.Wrap(mark+" "+widget.Sentence(lines[0].Text), width)) + LinesHeight(lines[1:], width)
}

// DrawVerdict writes a verdict, its cause and the next step into the top of r, and returns what is left below.
// A verdict on earlier settings is stale, and loses its colours.
func DrawVerdict(f *widget.Frame, r cell.Rect, t study.Trust, stale bool) (rest cell.Rect) {
	lines := report.TrustLines(t)
	if lines == nil {
		return r
	}
	mark, head := VerdictMark(t.Verdict)
	head.Bold = true
	body := widget.Plain
	if stale {
		head, body = widget.Muted, widget.Muted
	}
	return DrawLines(f, f.Paragraph(r, mark+" "+widget.Sentence(lines[0].Text), head), lines[1:], body)
}
