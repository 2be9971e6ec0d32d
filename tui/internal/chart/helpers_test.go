package chart

import (
	"strings"

	"lqtui/tui/internal/cell"
)

// A picture is a chart drawn on a grid of its own size.
type picture struct {
	Plot
	rows [][]rune
}

func draw(c Chart, w, h int, theme cell.Theme) picture {
	g := cell.NewGrid(w, h, theme)
	p := picture{Plot: c.Draw(g, g.Bounds())}
	for line := range strings.SplitSeq(g.String(), "\n") {
		p.rows = append(p.rows, []rune(line))
	}
	return p
}

func (p picture) String() string {
	var text strings.Builder
	for _, row := range p.rows {
		text.WriteString("\n" + string(row))
	}
	return text.String()
}

// dots returns, for each column of dots in the plot, the rows that are set, from the top.
func (p picture) dots() [][]int {
	bits := [dotsAcross][dotsDown]rune{{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}}
	columns := make([][]int, p.Area.W*dotsAcross)
	for x := range columns {
		for y := range p.Area.H * dotsDown {
			glyph := p.rows[p.Area.Y+y/dotsDown][p.Area.X+x/dotsAcross]
			if glyph>>8 == 0x28 && glyph&bits[x%dotsAcross][y%dotsDown] != 0 {
				columns[x] = append(columns[x], y)
			}
		}
	}
	return columns
}

func (p picture) dotCount() int {
	n := 0
	for _, column := range p.dots() {
		n += len(column)
	}
	return n
}

// label returns the y label beside a row of the plot.
func (p picture) label(row int) string {
	return strings.TrimSpace(string(p.rows[p.Area.Y+row][1 : p.Area.X-1]))
}

// yLabels returns the y labels from the top.
func (p picture) yLabels() []string {
	var texts []string
	for row := range p.Area.H {
		if label := p.label(row); label != "" {
			texts = append(texts, label)
		}
	}
	return texts
}

func (p picture) bottomEdge() string { return string(p.rows[len(p.rows)-1]) }

func sampled(n int, f func(i float64) float64) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = f(float64(i))
	}
	return y
}

func line(y ...float64) Chart { return Chart{Series: []Series{{Y: y}}} }
