// Package cell is the grid of styled terminal cells that screens draw into.
//
// All drawing is clipped to the grid, and text is only ever shown: nothing in a string can move the
// cursor, change the style or push a column out of line.
package cell

// A slot is one column of one row.
type slot struct {
	// char is a printable rune, rightHalf, or ^i for the i-th entry of Grid.clusters.
	char  rune
	style Style
}

// rightHalf marks the second column of a wide character.
const rightHalf rune = 0

// Grid is one frame of the screen.
type Grid struct {
	w, h     int
	theme    Theme
	slots    []slot
	clusters []string // characters made of several runes
}

// NewGrid returns a blank grid of w columns and h rows.
func NewGrid(w, h int, theme Theme) *Grid {
	w, h = max(w, 0), max(h, 0)
	g := &Grid{w: w, h: h, theme: theme, slots: make([]slot, w*h)}
	for i := range g.slots {
		g.slots[i].char = ' '
	}
	return g
}

// Bounds returns the rectangle that covers the whole grid.
func (g *Grid) Bounds() Rect { return Rect{W: g.w, H: g.h} }

// Theme returns the theme that the grid renders with.
func (g *Grid) Theme() Theme { return g.theme }

// Set draws r in one cell. A rune that is not exactly one column wide shows as a replacement
// character; Text draws those.
func (g *Grid) Set(x, y int, r rune, s Style) {
	g.put(x, y, slot{g.narrow(r), s})
}

// Fill sets every cell of r to ch.
func (g *Grid) Fill(r Rect, ch rune, s Style) {
	r = r.intersect(g.Bounds())
	if r.Empty() {
		return
	}
	filler := slot{g.narrow(ch), s}
	for y := r.Y; y < r.Y+r.H; y++ {
		g.put(r.X, y, filler)
		g.put(r.X+r.W-1, y, filler)
		row := g.row(y)[r.X : r.X+r.W]
		for x := range row {
			row[x] = filler
		}
	}
}

// Restyle replaces the style of every cell of r and keeps the characters.
func (g *Grid) Restyle(r Rect, s Style) {
	r = r.intersect(g.Bounds())
	for y := r.Y; y < r.Y+r.H; y++ {
		for x := r.X; x < r.X+r.W; x++ {
			g.slots[y*g.w+x].style = s
		}
	}
}

// Box clears r, draws a rounded border round it with the title in the top edge, and returns the
// inside. The title, with a space on each side, starts in the second column.
func (g *Grid) Box(r Rect, title string, focused bool) (inside Rect) {
	g.Fill(r, ' ', Style{})
	if r.W < 2 || r.H < 2 {
		return Rect{X: r.X, Y: r.Y}
	}
	edge, heading := Style{Color: Border}, Style{Bold: true}
	if focused {
		edge = Style{Color: Accent}
		heading = Style{Color: Accent, Bold: true, Reverse: g.theme.Depth == Mono}
	}
	right, bottom := r.X+r.W-1, r.Y+r.H-1
	g.Fill(r.Row(0), '─', edge)
	g.Fill(r.Row(r.H-1), '─', edge)
	g.Fill(Rect{r.X, r.Y, 1, r.H}, '│', edge)
	g.Fill(Rect{right, r.Y, 1, r.H}, '│', edge)
	g.Set(r.X, r.Y, '╭', edge)
	g.Set(right, r.Y, '╮', edge)
	g.Set(r.X, bottom, '╰', edge)
	g.Set(right, bottom, '╯', edge)
	if room := r.Row(0).Inset(2, 0); title != "" && !room.Empty() {
		g.Set(room.X-1, r.Y, ' ', heading)
		g.Set(g.Text(room, title, heading).X, r.Y, ' ', heading)
	}
	return r.Inset(1, 1)
}

func (g *Grid) row(y int) []slot { return g.slots[y*g.w : (y+1)*g.w] }

// put overwrites one slot. If that was half of a wide character, the other half becomes blank.
func (g *Grid) put(x, y int, s slot) {
	if x < 0 || x >= g.w || y < 0 || y >= g.h {
		return
	}
	row := g.row(y)
	if row[x].char == rightHalf {
		row[x-1].char = ' '
	} else if x+1 < g.w && row[x+1].char == rightHalf {
		row[x+1].char = ' '
	}
	row[x] = s
}

// narrow returns the one-column rune that stands for r in this grid's theme.
func (g *Grid) narrow(r rune) rune {
	if !isCommon(r) {
		if c, _ := nextChar(string(r)); c.width != 1 || c.base != r {
			r = replacement
		}
	}
	if g.theme.ASCII {
		return toASCII(r)
	}
	return r
}
