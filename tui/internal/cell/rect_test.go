package cell

import (
	"slices"
	"testing"
)

func TestPartsTileTheRect(t *testing.T) {
	pair := func(a, b Rect) []Rect { return []Rect{a, b} }
	for _, r := range []Rect{{}, {2, 3, 7, 5}, {-1, -1, 1, 9}, {0, 0, -3, 2}} {
		for n := -1; n < 11; n++ {
			splits := [][]Rect{
				pair(r.CutTop(n)), pair(r.CutBottom(n)), pair(r.CutLeft(n)), pair(r.CutRight(n)),
				r.Columns(max(n, 1)), r.Rows(max(n, 1)),
			}
			for _, parts := range splits {
				if slices.ContainsFunc(parts, func(p Rect) bool { return p.W < 0 || p.H < 0 }) || !tiles(r, parts) {
					t.Errorf("%v split by %d gives %v", r, n, parts)
				}
			}
		}
	}
}

func tiles(r Rect, parts []Rect) bool {
	for y := -5; y < 15; y++ {
		for x := -5; x < 15; x++ {
			covers := 0
			for _, p := range parts {
				if p.Contains(x, y) {
					covers++
				}
			}
			if covers > 1 || (covers == 1) != r.Contains(x, y) {
				return false
			}
		}
	}
	return true
}

func TestPartsAreWhereAsked(t *testing.T) {
	r := Rect{2, 3, 7, 5}
	cut := func(cut, _ Rect) Rect { return cut }
	for i, test := range []struct{ got, want Rect }{
		{cut(r.CutTop(2)), Rect{2, 3, 7, 2}},
		{cut(r.CutBottom(2)), Rect{2, 6, 7, 2}},
		{cut(r.CutLeft(2)), Rect{2, 3, 2, 5}},
		{cut(r.CutRight(2)), Rect{7, 3, 2, 5}},
		{r.Columns(3)[2], Rect{7, 3, 2, 5}},
		{r.Rows(2)[0], Rect{2, 3, 7, 3}},
		{r.Inset(1, 3), Rect{3, 6, 5, 0}},
		{r.Row(4), Rect{2, 7, 7, 1}},
		{r.Row(5), Rect{2, 8, 0, 0}},
	} {
		if test.got != test.want {
			t.Errorf("case %d: got %v, want %v", i, test.got, test.want)
		}
	}
}
