package chart

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"lqtui/tui/internal/cell"
)

var awkward = []float64{
	0, 1, -1, 0.001, 1 + 1e-15, 1 + 2e-12, 1e18, 1e300, -1e300, 1e-300, 5e-324, -5e-324, 1e-323, 2e-310,
	math.MaxFloat64, -math.MaxFloat64, math.Nextafter(math.MaxFloat64, 0), math.NaN(), math.Inf(1), math.Inf(-1),
}

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func randomValues(random *rand.Rand) []float64 {
	a, b := pick(random, awkward...), pick(random, awkward...)
	return sampled(pick(random, 0, 1, 2, 5, 40, 300), pick(random,
		func(float64) float64 { return pick(random, a, b) },
		func(float64) float64 { return pick(random, awkward...) },
		func(float64) float64 { return a * random.NormFloat64() },
		func(i float64) float64 { return a + i },
	))
}

func randomChart(random *rand.Rand) Chart {
	text := func() string { return pick(random, "", "x", "速度", "a\x1b[31m\n", strings.Repeat("long ", 9)) }
	c := Chart{
		Title: text(), Empty: text(), Log: random.IntN(3) == 0, Fit: random.IntN(4) - 1,
		Cursor: pick(random, awkward...), ShowCursor: true,
	}
	if random.IntN(3) == 0 {
		c.XMin, c.XMax = pick(random, awkward...), pick(random, awkward...)
	}
	for i := range pick(random, 0, 1, 1, 1, 2, 3, 14) {
		s := Series{
			Name: text(), Y: randomValues(random), Stride: random.IntN(4) - 1, Color: cell.Series(i),
			Line: pick(random, Solid, Dashed, Dotted), Mark: pick(random, 0, '1', '速', '\n'), Hold: random.IntN(3) == 0,
		}
		if random.IntN(3) == 0 {
			s.X = randomValues(random)
		}
		if random.IntN(4) == 0 {
			s.Low, s.High = randomValues(random), randomValues(random)
		}
		c.Series = append(c.Series, s)
	}
	return c
}

func TestAnyChartStaysInItsRect(t *testing.T) {
	const w, h = 64, 18
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 4))
		theme := cell.Theme{ASCII: random.IntN(4) == 0}
		g := cell.NewGrid(w, h, theme)
		g.Fill(g.Bounds(), '@', cell.Style{})
		r := cell.Rect{X: random.IntN(8) - 2, Y: random.IntN(5) - 1, W: random.IntN(w), H: random.IntN(h)}
		p := randomChart(random).Draw(g, r)

		if x := p.XAt(random.IntN(w)); !finite(x) || !p.view().contains(x) {
			t.Fatalf("seed %d: XAt gives %v in %+v", seed, x, p)
		}
		for y, row := range strings.Split(g.String(), "\n") {
			x := 0
			for _, glyph := range row {
				if (glyph == '@') == r.Contains(x, y) || theme.ASCII && glyph > '~' {
					t.Fatalf("seed %d: %q at %d,%d with the chart in %v\n%v", seed, glyph, x, y, r, g)
				}
				x += cell.Width(string(glyph))
			}
			if x > w {
				t.Fatalf("seed %d: row %d is %d wide", seed, y, x)
			}
		}
	}
}

func TestEveryDrawablePointIsInTheFrame(t *testing.T) {
	for _, a := range awkward {
		for _, b := range awkward {
			for _, log := range []bool{false, true} {
				for _, h := range []int{3, 4, 9} {
					c := line(a, math.NaN(), b)
					c.Log = log
					want := 0
					for _, v := range []float64{a, b} {
						if finite(v) && (v > 0 || !log) {
							want++
						}
					}
					if p := draw(c, 26, h, cell.Theme{}); p.dotCount() != want {
						t.Fatalf("%v and %v, log %v: want %d dots%v", a, b, log, want, p)
					}
				}
			}
		}
	}
}
