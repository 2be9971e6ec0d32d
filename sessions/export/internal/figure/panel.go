package figure

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink   = color.Gray{Y: 0x20}
	faint = color.Gray{Y: 0x60}
	rule  = color.Gray{Y: 0xe4}
)

// palette has the colours that are easiest to tell apart first.
var palette = [...]color.RGBA{
	{0x14, 0x65, 0xb0, 0xff}, {0xe0, 0x62, 0x10, 0xff}, {0x0f, 0x96, 0x6b, 0xff}, {0xb8, 0x3c, 0x8e, 0xff},
	{0x58, 0xb0, 0xe0, 0xff}, {0xd9, 0xa8, 0x12, 0xff}, {0x30, 0x30, 0x30, 0xff},
}

// lineStyle goes through the colours with solid lines, then dashed, then dotted.
func lineStyle(signal int) draw.LineStyle {
	dashes := [...][]vg.Length{nil, {4, 2}, {1, 2}}
	return draw.LineStyle{Color: palette[signal%len(palette)], Width: 1.2, Dashes: dashes[signal/len(palette)%len(dashes)]}
}

const (
	// columns is about how many steps a panel can tell apart.
	columns = 600
	// largest keeps the range of an axis finite, and its reciprocal too.
	largest = 1e300
)

func (p Panel) plot() *plot.Plot {
	chart := plot.New()
	chart.BackgroundColor = nil
	for _, axis := range []*plot.Axis{&chart.X, &chart.Y} {
		axis.Padding, axis.Color, axis.Width = 0, faint, 0.5
		axis.Tick.Color, axis.Tick.Length = faint, 3
		axis.Tick.Label.Font, axis.Tick.Label.Color = sans(textSize), faint
	}
	var low, high float64
	for _, v := range p.Values {
		low, high = min(low, bounded(v)), max(high, bounded(v))
	}
	if high-low < 1/largest {
		low, high = -1, 1
	}
	room := (high - low) / 20
	chart.Y.Min, chart.Y.Max, chart.X.Min, chart.X.Max = low-room, high+room, 0, float64(max(p.Steps, 1))
	chart.X.Tick.Marker = roundTicks(0, chart.X.Max, max(1, chart.X.Max/10))
	chart.Y.Tick.Marker = roundTicks(chart.Y.Min, chart.Y.Max, (chart.Y.Max-chart.Y.Min)/7)
	chart.Add(curves(p))
	return chart
}

func bounded(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return max(-largest, min(v, largest))
}

// roundTicks spaces ticks by 1, 2 or 5 times a power of ten, and no closer than least.
func roundTicks(low, high, least float64) plot.ConstantTicks {
	unit := math.Pow(10, math.Floor(math.Log10(least)))
	spacing := 10 * unit
	for _, factor := range []float64{5, 2, 1} {
		if factor*unit >= least {
			spacing = factor * unit
		}
	}
	var ticks plot.ConstantTicks
	for i := int(math.Ceil(low / spacing)); float64(i)*spacing <= high; i++ {
		v := float64(i) * spacing
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 6, 64)})
	}
	return ticks
}

// curves is a panel as a [plot.Plotter].
type curves Panel

// Plot draws the grid and then the signals, the first on top.
func (p curves) Plot(c draw.Canvas, chart *plot.Plot) {
	toX, toY := chart.Transforms(&c)
	grid := draw.LineStyle{Color: rule, Width: 0.5}
	for _, tick := range chart.X.Tick.Marker.Ticks(chart.X.Min, chart.X.Max)[1:] {
		c.StrokeLine2(grid, toX(tick.Value), c.Min.Y, toX(tick.Value), c.Max.Y)
	}
	for _, tick := range chart.Y.Tick.Marker.Ticks(chart.Y.Min, chart.Y.Max) {
		c.StrokeLine2(grid, c.Min.X, toY(tick.Value), c.Max.X, toY(tick.Value))
	}
	for signal := len(p.Names) - 1; signal >= 0; signal-- {
		var points []vg.Point
		for _, v := range Panel(p).path(signal) {
			points = append(points, vg.Point{X: toX(float64(v.step)), Y: toY(v.value)})
		}
		if len(points) > 1 {
			c.StrokeLines(lineStyle(signal), points)
		}
	}
}

type vertex struct {
	step  int
	value float64
}

// path traces a signal. Where steps share a column it keeps their least and greatest values,
// so that no peak is lost.
func (p Panel) path(signal int) []vertex {
	count := len(p.Values) / len(p.Names)
	at := func(k int) vertex { return vertex{k, bounded(p.Values[k*len(p.Names)+signal])} }
	var path []vertex
	if count <= columns {
		for k := range count {
			if path = append(path, at(k)); p.Held {
				path = append(path, vertex{k + 1, at(k).value})
			}
		}
		return path
	}
	path = append(path, at(0))
	for column := range columns {
		from, to := column*count/columns, (column+1)*count/columns
		low, high := from, from
		for k := from; k < to; k++ {
			if v := at(k).value; v < at(low).value {
				low = k
			} else if v > at(high).value {
				high = k
			}
		}
		if path = append(path, at(min(low, high))); low != high {
			path = append(path, at(max(low, high)))
		}
	}
	return append(path, at(count-1))
}
