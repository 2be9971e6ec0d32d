// Package figure draws stacked panels of signals against the step, through gonum/plot.
package figure

import (
	"fmt"
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Medium is a kind of file.
type Medium int

// The media.
const (
	SVG Medium = iota
	PNG
	PDF
)

// Figure is a page of panels. Its text may hold any characters and be of any length.
type Figure struct {
	Title    string
	Captions []string
	// Axis labels the steps, under the last panel.
	Axis   string
	Panels []Panel
}

// Panel shows some signals over the steps 0…Steps.
type Panel struct {
	Title string
	Steps int
	Names []string
	// Values holds every signal at step 0, then every signal at step 1, and so on.
	Values []float64
	// Held draws each value as lasting until the next step.
	Held bool
}

// The layout, in points.
const (
	pageWidth   vg.Length = 620
	margin      vg.Length = 20
	panelHeight vg.Length = 180
	titleHeight vg.Length = 22
	lineHeight  vg.Length = 12
	swatchWidth vg.Length = 14
	nameWidth   vg.Length = 110

	titleSize   vg.Length = 14
	headingSize vg.Length = 10
	textSize    vg.Length = 8.5
)

const (
	dotsPerInch = 192
	// maxLegend is how many lines fit beside a panel.
	maxLegend = 12
)

func (m Medium) canvas(width, height vg.Length) vg.CanvasWriterTo {
	switch m {
	case PNG:
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
	case PDF:
		return unicodePDF{vgpdf.New(width, height)}
	}
	return vgsvg.New(width, height)
}

// Write draws the figure.
func (f Figure) Write(w io.Writer, medium Medium) error {
	head := titleHeight + lineHeight*vg.Length(len(f.Captions))
	canvas := medium.canvas(pageWidth, 2*margin+head+panelHeight*vg.Length(len(f.Panels))+lineHeight)
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	p := page{draw.Crop(whole, margin, -margin, margin, -margin), medium}
	p.line(f.Title, titleSize, ink, vg.Point{X: p.Min.X, Y: p.Max.Y}, p.Size().X)
	for i, caption := range f.Captions {
		p.line(caption, textSize, faint, vg.Point{X: p.Min.X, Y: p.Max.Y - titleHeight - lineHeight*vg.Length(i)}, p.Size().X)
	}
	p.Max.Y -= head
	p.panels(f.Panels, f.Axis)
	_, err := canvas.WriteTo(w)
	return err
}

// page is the part of a canvas that is still free.
type page struct {
	draw.Canvas
	medium Medium
}

// line writes text that hangs from a point, cut to a width.
func (p page) line(text string, size vg.Length, colour color.Color, at vg.Point, width vg.Length) {
	style := textStyle(size, colour)
	style.YAlign = draw.YTop
	p.FillText(style, at, p.medium.fit(text, size, width))
}

// panels gives all the plots the same left and right edges, whatever their tick labels.
func (p page) panels(panels []Panel, axis string) {
	const gap, heading = 12, 28
	var legend, left, right vg.Length
	plots := make([]*plot.Plot, len(panels))
	for i, panel := range panels {
		plots[i] = panel.plot()
		data := plots[i].DataCanvas(p.Canvas)
		left, right = max(left, data.Min.X-p.Min.X), max(right, p.Max.X-data.Max.X)
		for _, name := range panel.legend() {
			legend = max(legend, textStyle(textSize, ink).Width(p.medium.fit(name, textSize, nameWidth)))
		}
	}
	edge := p.Max.X - legend - swatchWidth - 1.5*gap
	for i, panel := range panels {
		top := p.Max.Y - panelHeight*vg.Length(i)
		p.line(panel.Title, headingSize, ink, vg.Point{X: p.Min.X + left, Y: top - gap + 2}, p.Size().X-left)
		area := p.Canvas
		area.Rectangle = vg.Rectangle{Min: vg.Point{X: p.Min.X, Y: top - panelHeight}, Max: vg.Point{X: edge, Y: top - heading}}
		data := plots[i].DataCanvas(area)
		plots[i].Draw(draw.Crop(area, left-(data.Min.X-area.Min.X), area.Max.X-data.Max.X-right, 0, 0))
		p.legend(panel, vg.Point{X: edge + gap, Y: top - heading})
	}
	style := textStyle(textSize, ink)
	style.XAlign = draw.XCenter
	p.FillText(style, vg.Point{X: (p.Min.X + left + edge - right) / 2, Y: p.Min.Y}, axis)
}

func (p page) legend(panel Panel, at vg.Point) {
	for i, name := range panel.legend() {
		if y := at.Y - textSize*0.6; i < maxLegend-1 || len(panel.Names) <= maxLegend {
			p.StrokeLine2(lineStyle(i), at.X, y, at.X+swatchWidth, y)
		}
		p.line(name, textSize, ink, vg.Point{X: at.X + swatchWidth + 5, Y: at.Y}, nameWidth)
		at.Y -= lineHeight - 0.5
	}
}

func (p Panel) legend() []string {
	if len(p.Names) <= maxLegend {
		return p.Names
	}
	return append(p.Names[:maxLegend-1:maxLegend-1], fmt.Sprintf("and %d more", len(p.Names)-maxLegend+1))
}
