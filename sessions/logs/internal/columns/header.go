package columns

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// shape is what a grid's samples look like.
type shape struct {
	width   int
	numeric []int // the columns that usually hold numbers
}

func findShape(sample [][]string) shape {
	// Each row counts by its numbers, so that a long preamble of settings is outvoted.
	widths := map[int]int{}
	var s shape
	for _, cells := range sample {
		w := field.Filled(cells)
		if numbers := field.Count(cells, field.IsNumber); w >= 2 && numbers > 0 {
			widths[w] += numbers
			if widths[w] > widths[s.width] || widths[w] == widths[s.width] && w < s.width {
				s.width = w
			}
		}
	}
	isLoneNumber := func(cells []string) bool { return field.Filled(cells) == 1 && field.IsNumber(cells[0]) }
	if s.width == 0 && 2*field.Count(sample, isLoneNumber) > len(sample) {
		s.width = 1
	}
	rows, numbers := 0, make([]int, s.width)
	for _, cells := range sample {
		if field.Filled(cells) != s.width || !slices.ContainsFunc(cells, field.IsNumber) {
			continue
		}
		rows++
		for c := range numbers {
			if field.IsNumber(cells[c]) {
				numbers[c]++
			}
		}
	}
	for c, n := range numbers {
		if 2*n > rows {
			s.numeric = append(s.numeric, c)
		}
	}
	return s
}

// count is the number of cells that pass a test, where a sample has its numbers.
func (s shape) count(cells []string, test func(string) bool) int {
	return field.Count(s.numeric, func(c int) bool { return test(field.At(cells, c)) })
}

func (s shape) fits(cells []string) bool { return 2*s.count(cells, field.IsNumber) > len(s.numeric) }

// isDivider recognises a line drawn across a table.
func isDivider(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool {
		return cell != "" && (len(cell) < 3 || strings.Trim(cell, "-=:+") != "")
	})
}

// header is what stands above the samples.
type header struct {
	names, units []string
	otherNames   []string // the row above or below the names, if it may be the true names
	rows         []int    // those of the names and the units
	first        int      // the first row of samples
	title        int      // without names, the row above the first, or -1
}

// findHeader looks upwards from the first valid sample. Whatever lies between the header and
// that sample counts as a sample too, so that a damaged first row is reported and not dropped.
func findHeader(ctx context.Context, g decode.Grid, s shape) (header, error) {
	var cells []string
	valid := 0
	for ; valid < g.Size() && len(s.numeric) > 0; valid++ {
		if valid%decode.CancelEvery == 0 && ctx.Err() != nil {
			return header{}, ctx.Err()
		}
		cells = g.Cells(cells, valid)
		if !g.Comment(valid) && s.fits(cells) && s.count(cells, field.IsWord) == 0 && !isPandasHeader(cells) {
			break
		}
	}
	if valid == g.Size() || len(s.numeric) == 0 {
		return header{}, message.ErrNoSamples
	}
	below := valid
	if valid > 1 && areTypes(g.Headings(valid-1, s.width)) {
		below--
	}
	if h, found := s.namesAbove(g, below); found {
		if h.first == below {
			h.first = valid
		}
		return h, nil
	}
	first := valid
	for row := valid - 1; row >= max(0, valid-decode.SampleRows); row-- {
		cells = g.Cells(cells, row)
		if g.Comment(row) || isPandasHeader(cells) {
			continue
		}
		if s.fits(cells) || !field.IsWord(field.At(cells, s.numeric[0])) {
			first = row
		}
	}
	return header{first: first, title: first - 1}, nil
}

// What each sign adds to a row's rank as the header. Any two outweigh the third.
const (
	rankNotUnits     = 4
	rankNotComment   = 3
	rankConventional = 2
)

// namesAbove takes the nearest row of names. One that is not a comment is better, and so is
// one with a conventional name in it.
func (s shape) namesAbove(g decode.Grid, valid int) (header, bool) {
	var best header
	bestRank := -1
	for row := valid - 1; row >= max(0, valid-decode.SampleRows); row-- {
		names := g.Headings(row, s.width)
		if !s.couldName(g, row, names) {
			continue
		}
		h := header{names: names, rows: []int{row}, first: row + 1, title: -1}
		if row+1 < valid {
			if units := g.Headings(row+1, s.width); s.areUnitsBelow(names, units) {
				h.rows, h.first = append(h.rows, row+1), row+2
				if !g.Traits().CollapsesEmpty || len(units) == len(names) {
					h.units = units
				}
				if !areUnits(units) {
					h.otherNames = h.units
				}
			}
		}
		var above []string
		if row > 0 && !g.Comment(row-1) {
			above = g.Headings(row-1, s.width)
		}
		if h.units == nil && len(above) == len(names) && s.standsBelowNames(above, names) {
			h.otherNames = above
		}
		rank := 0
		if !s.areUnitsBelow(above, names) {
			rank += rankNotUnits
		}
		if slices.ContainsFunc(names, field.IsConventional) {
			rank += rankConventional
		}
		if !g.Comment(row) {
			rank += rankNotComment
		}
		// A title must not outrank the names below it, only their units or a comment.
		if rank > bestRank && (bestRank < 0 || h.first > best.rows[0] || g.Comment(best.rows[0])) {
			best, bestRank = h, rank
		}
	}
	return best, bestRank >= 0
}

func (s shape) couldName(g decode.Grid, row int, names []string) bool {
	if isDivider(names) || 2*s.count(names, field.IsWord) <= len(s.numeric) && !s.lacksFirstName(names) {
		return false
	}
	// One word all across, such as ERR, is a failed sample.
	if first := field.At(names, s.numeric[0]); len(s.numeric) > 1 &&
		s.count(names, func(name string) bool { return name == first }) == len(s.numeric) {
		return false
	}
	if g.Comment(row) {
		return field.Filled(names) == s.width && !slices.ContainsFunc(names, func(name string) bool {
			return field.IsNumber(name) || strings.Contains(name, "=") || strings.HasSuffix(name, ":")
		})
	}
	if g.Traits().CollapsesEmpty {
		return len(names) == s.width || s.lacksFirstName(names)
	}
	return true
}

// lacksFirstName says that there could be one name for each column but the first.
func (s shape) lacksFirstName(names []string) bool {
	return s.width > 2 && field.Filled(names) == s.width-1 && field.Count(names, field.IsWord) == s.width-1
}

// isPandasHeader recognises ",0,1,2", which heads a frame with an index and no names.
func isPandasHeader(cells []string) bool {
	return len(cells) > 2 && cells[0] == "" && countsUp(cells[1:], 0)
}

func countsUp(cells []string, from int) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}
