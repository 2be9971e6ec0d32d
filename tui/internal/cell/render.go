package cell

import "unicode/utf8"

// Render returns the rows joined by newlines, without their trailing blanks, and with an SGR sequence
// wherever the look changes. Every row starts and ends in the default style.
func (g *Grid) Render() string {
	colors := g.theme.palette()
	out := make([]byte, 0, 3*len(g.slots)+g.h)
	for y := range g.h {
		if y > 0 {
			out = append(out, '\n')
		}
		row := g.row(y)
		for len(row) > 0 && row[len(row)-1].blank() {
			row = row[:len(row)-1]
		}
		var pen Style
		for _, s := range row {
			if s.char == rightHalf {
				continue
			}
			if colors == nil || int(s.style.Color) >= colorCount {
				s.style.Color = Plain
			}
			if s.style != pen && (!s.blank() || pen.showsOnSpace()) {
				out = appendSGR(out, pen, s.style, colors)
				pen = s.style
			}
			out = g.appendChar(out, s.char)
		}
		out = appendSGR(out, pen, Style{}, colors)
	}
	return string(out)
}

// String returns the rows as plain text, joined by newlines and without their trailing spaces.
func (g *Grid) String() string {
	out := make([]byte, 0, len(g.slots)+g.h)
	for y := range g.h {
		if y > 0 {
			out = append(out, '\n')
		}
		row := g.row(y)
		for len(row) > 0 && row[len(row)-1].char == ' ' {
			row = row[:len(row)-1]
		}
		for _, s := range row {
			out = g.appendChar(out, s.char)
		}
	}
	return string(out)
}

func (s Style) showsOnSpace() bool { return s.Reverse || s.Underline }

func (s slot) blank() bool { return s.char == ' ' && !s.style.showsOnSpace() }

func (g *Grid) appendChar(out []byte, r rune) []byte {
	switch {
	case r == rightHalf:
		return out
	case r < 0:
		return append(out, g.clusters[^r]...)
	default:
		return utf8.AppendRune(out, r)
	}
}

// appendSGR appends the sequence that changes the pen from one style to another. Attributes are
// switched off by a reset, because a VT100 knows no other way.
func appendSGR(out []byte, from, to Style, colors *palette) []byte {
	if from == to {
		return out
	}
	if to == (Style{}) {
		return append(out, "\x1b[m"...)
	}
	out = append(out, "\x1b["...)
	if from.Bold && !to.Bold || from.Underline && !to.Underline || from.Reverse && !to.Reverse {
		out, from = append(out, "0;"...), Style{}
	}
	if to.Bold != from.Bold {
		out = append(out, "1;"...)
	}
	if to.Underline != from.Underline {
		out = append(out, "4;"...)
	}
	if to.Reverse != from.Reverse {
		out = append(out, "7;"...)
	}
	if to.Color != from.Color {
		out = append(append(out, colors[to.Color]...), ';')
	}
	out[len(out)-1] = 'm'
	return out
}
