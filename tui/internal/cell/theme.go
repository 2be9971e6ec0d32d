package cell

import "strconv"

// Color is the role that a colour plays. The Theme decides how it looks.
type Color uint8

// The roles. Series returns the colours that follow them.
const (
	Plain Color = iota // the terminal's own foreground
	Muted
	Border
	Accent
	Good
	Warn
	Bad
	firstSeries

	seriesCount = 12
	colorCount  = int(firstSeries) + seriesCount
)

// Series returns the colour of the i-th curve of a chart. There are twelve, and then they repeat.
func Series(i int) Color {
	return firstSeries + Color((i%seriesCount+seriesCount)%seriesCount)
}

// Style is how a cell looks. The zero value is the terminal's default.
type Style struct {
	Color                    Color
	Bold, Reverse, Underline bool
}

// Depth is how many colours a terminal shows.
type Depth int

// The depths, from poorest to richest.
const (
	Mono     Depth = iota // bold, reverse and underline only
	Basic                 // 16 colours
	Extended              // 256 colours
	True                  // 24 bits; drawn like Extended, whose sequences are half as long
)

// Theme describes the terminal that a Grid is rendered for.
type Theme struct {
	Depth Depth
	Light bool // the background is light
	ASCII bool // the terminal cannot show UTF-8
}

// A palette holds the SGR parameters that select each Color.
type palette [colorCount]string

// The series open with blue and orange, the pair that every common kind of colour blindness tells
// apart, and later neighbours differ in lightness as well as in hue. Good leans to blue and Bad to
// orange for the same reason. Dark blue on black and bright colours on white are left out,
// and so is bright black for text on a dark background, which some schemes make invisible.
var (
	darkExtended = newPalette("38;5;", [...]int{
		246, 240, 81, 79, 221, 203,
		75, 214, 42, 211, 227, 141, 123, 166, 150, 170, 223, 67,
	})
	lightExtended = newPalette("38;5;", [...]int{
		242, 247, 25, 29, 130, 160,
		26, 166, 29, 162, 100, 55, 31, 88, 64, 133, 94, 60,
	})
	darkBasic = newPalette("", [...]int{
		37, 90, 96, 92, 93, 91,
		96, 93, 95, 92, 94, 91, 97, 33, 36, 35, 32, 31,
	})
	lightBasic = newPalette("", [...]int{
		90, 90, 34, 32, 33, 31,
		34, 31, 36, 35, 32, 33, 30, 94, 91, 95, 36, 32,
	})
)

func newPalette(prefix string, codes [colorCount - 1]int) *palette {
	p := palette{Plain: "39"}
	for i, code := range codes {
		p[i+1] = prefix + strconv.Itoa(code)
	}
	return &p
}

// palette returns nil for a terminal without colour.
func (t Theme) palette() *palette {
	switch {
	case t.Depth <= Mono:
		return nil
	case t.Depth == Basic && t.Light:
		return lightBasic
	case t.Depth == Basic:
		return darkBasic
	case t.Light:
		return lightExtended
	default:
		return darkExtended
	}
}
