package learning

import (
	"fmt"
	"strings"

	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
)

// drawStatus says how learning stands, and from how much data.
func (s *Screen) drawStatus(f *widget.Frame, r cell.Rect) {
	samples := 0
	for _, e := range s.runs() {
		samples += e.Steps()
	}
	data := english.Count(samples, "sample")
	if dt := s.Setup().Problem.SamplingTime; dt > 0 {
		data = fmt.Sprintf("%.4g s of data", float64(samples)*dt)
	}
	text, style := "Learning from "+english.Count(len(s.runs()), "run"), widget.Accent
	if l := s.Learning(); l != nil && l.Status != lq.Unconfirmed {
		var mark string
		mark, style = s.Badge()
		text, style.Bold = mark+" Learning failed", true
		if l.Status.Learned() {
			text = mark + " " + strings.TrimSuffix(widget.Sentence(report.Learned(s.Outcome())), ".")
		}
	}
	r = f.Text(r, text, style)
	if data = " · " + data; cell.Width(data) <= r.W {
		f.Text(r, data, widget.Muted)
	}
}

// costs words the measured and the predicted cost of a run, or of the next plan. One that is not known is empty.
func (v *view) costs(at int) (measured, predicted string) {
	const digits = 5
	word := func(cost *float64) string {
		if cost == nil {
			return ""
		}
		return report.Cost(*cost, digits)
	}
	switch {
	case at < len(v.costed):
		return word(v.costed[at].Measured), word(v.costed[at].Predicted)
	case at == len(v.costed) && v.latest != nil && (at == len(v.runs) || v.runs[at].Attempt.Planned()):
		return "", word(&v.latest.Next.Plan.Cost)
	}
	return "", ""
}

// remark says what sets a run apart, in a word.
func (v *view) remark(at int) string {
	switch {
	case at == len(v.runs):
		return "next"
	case v.runs[at].Ended != "":
		return "cut"
	case v.runs[at].Source == study.FromLog:
		return "log"
	case !v.runs[at].Attempt.Planned():
		return "random"
	case v.current && at == v.latest.Chosen:
		return "kept"
	}
	return ""
}

// drawCaption names the run on view with its costs, and explains the curves if there is room.
func (v *view) drawCaption(f *widget.Frame, r cell.Rect) {
	title := fmt.Sprint("Run ", v.at+1)
	switch {
	case v.at == len(v.runs):
		title = "Next plan"
	case v.runs[v.at].Source == study.FromLog:
		title += ", from a log"
	case !v.runs[v.at].Attempt.Planned():
		title += ", random"
	}
	r = f.Text(r, title, widget.Bold)
	measured, predicted := v.costs(v.at)
	if v.at < len(v.runs) && v.runs[v.at].Ended != "" {
		r = f.Text(r, "  "+v.runs[v.at].Ended, widget.Warning)
	}
	if measured != "" {
		r = f.Text(f.Text(r, "  cost ", widget.Muted), measured, cell.Style{Color: runLook.Color})
	}
	if predicted != "" {
		r = f.Text(f.Text(r, "  predicted ", widget.Muted), predicted, cell.Style{Color: planLook.Color})
	}
	const entryWidth = 10
	entries := chart.Legend{runLook, v.planned(), targetLook, earlierLook}
	entries = entries[:min(len(entries), r.W/entryWidth)]
	area, _ := r.CutRight(len(entries)*entryWidth + 2)
	entries.Draw(f.Grid, area)
}

func (s *Screen) drawTable(f *widget.Frame, box cell.Rect, v *view) {
	const format = "%3s %10s %10s  %s"
	head, rows := f.Box(box, "Runs", false).CutTop(1)
	head, _ = widget.Pointer(f, head, false)
	f.Text(head, fmt.Sprintf(format, "#", "measured", "predicted", ""), widget.Muted)
	count := len(v.runs)
	if v.current && (v.latest.Status == lq.Unconfirmed || v.at == count) {
		count++
	}
	s.list.At = v.at
	s.list.Draw(f, box, rows, count, func(at int, r cell.Rect) {
		f.OnClick(r, func(int) { s.chosen = at })
		r, style := widget.Pointer(f, r, at == v.at)
		measured, predicted := v.costs(at)
		f.Text(r, fmt.Sprintf(format, fmt.Sprint(at+1), measured, predicted, v.remark(at)), style)
	})
}
