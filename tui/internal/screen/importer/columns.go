package importer

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"lqtui/sessions/logs"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
)

// previewRows is how much of a column is charted before it has been chosen.
const previewRows = 1000

func (im *Screen) readPreview() {
	im.preview = im.log.Preview(previewRows)
	im.previewed = make([][]float64, len(im.columns))
	for _, row := range im.preview {
		for i, text := range row {
			v, err := strconv.ParseFloat(text, 64)
			if err != nil {
				v = math.NaN()
			} else if len(text) > 8 {
				row[i] = chart.Number(v, 5) // a long number cut short would lose its exponent
			}
			im.previewed[i] = append(im.previewed[i], v)
		}
	}
}

// drawColumnsPage lists the columns beside the first rows. It charts the chosen signals, or until there are both
// states and inputs, the column that is pointed at.
func (im *Screen) drawColumnsPage(f *widget.Frame, left, right cell.Rect) {
	im.drawColumns(f, left)
	table, charts := right.CutTop(max(5, right.H/4))
	if count := len(im.chosen()); im.draft != nil && len(tile(charts, count)) < count {
		charts = right // the charts need the room more
	} else {
		im.drawPreview(f, table)
	}
	if im.problem != nil {
		im.drawProblem(f, charts)
		return
	}
	column := im.columns[im.list.At]
	if im.draft != nil {
		im.drawSignals(f, charts, slices.Index(im.chosen(), column.Name))
		return
	}
	pointed := chart.Chart{
		Title: im.title(column.Name), Empty: "Nothing to plot.",
		Series: []chart.Series{{Y: im.previewed[im.list.At], Color: cell.Accent}},
	}
	if len(im.preview) == previewRows {
		pointed.Title += fmt.Sprintf(", first %d rows", previewRows)
	}
	pointed.Draw(f.Grid, charts)
}

// roleOf says what a column has been chosen as.
func (im *Screen) roleOf(c logs.Column) (string, cell.Style) {
	if at := slices.Index(im.states, c.Name); at >= 0 {
		return fmt.Sprint("state ", at+1), cell.Style{Color: cell.Series(at), Bold: true}
	} else if at := slices.Index(im.inputs, c.Name); at >= 0 {
		return fmt.Sprint("input ", at+1), cell.Style{Color: cell.Series(len(im.states) + at), Bold: true}
	}
	return widget.Unless(c.Role == logs.Signal, c.Role.String()), widget.Muted
}

func (im *Screen) drawColumns(f *widget.Frame, box cell.Rect) {
	im.list.Draw(f, box, f.Box(box, "Columns", true), len(im.columns), func(i int, r cell.Rect) {
		f.OnClick(r, func(int) { im.list.At = i })
		c := im.columns[i]
		roleOf, useStyle := im.roleOf(c)
		r, style := widget.Pointer(f, f.TextRight(r, " "+roleOf+" ", useStyle), i == im.list.At)
		f.Text(f.Text(r, c.Name, style), widget.Unless(c.Unit == "", " ["+c.Unit+"]"), widget.Muted)
	})
}

// drawPreview shows the first rows, scrolled sideways to the chosen column.
func (im *Screen) drawPreview(f *widget.Frame, box cell.Rect) {
	r := f.Box(box, "Preview", false)
	width := func(column int) int {
		widest := cell.Width(im.columns[column].Name)
		for _, row := range im.preview[:min(len(im.preview), r.H)] {
			widest = max(widest, min(cell.Width(row[column]), 10))
		}
		return min(widest, 14) + 2
	}
	first := im.list.At
	for room := r.W - width(first); first > 0 && width(first-1) <= room; first-- {
		room -= width(first - 1)
	}
	for column := first; column < len(im.columns) && r.W > 4; column++ {
		var area cell.Rect
		area, r = r.CutLeft(width(column))
		area = area.Inset(1, 0)
		_, style := im.roleOf(im.columns[column])
		style.Bold = false
		f.TextRight(area, im.columns[column].Name, cell.Style{
			Color: style.Color, Bold: true, Reverse: column == im.list.At,
		})
		for i, row := range im.preview[:min(len(im.preview), max(r.H-1, 0))] {
			f.TextRight(area.Row(i+1), row[column], style)
		}
	}
}
