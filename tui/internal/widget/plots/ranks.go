// Package plots makes the curves, ranks, poles and verdicts that several screens show.
package plots

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
)

// RankView draws what a fit says about each step.
type RankView struct {
	fit           *lq.Fit
	sigma, floor  []float64
	Weakest       int
	full, enough  int
	spectrumAt    int
	values, least []float64
}

// Update brings the view up to date with a fit.
func (v *RankView) Update(fit *lq.Fit) *RankView {
	if v.fit == fit {
		return v
	}
	*v = RankView{fit: fit, spectrumAt: -1}
	for k, s := range fit.Steps {
		sigma, floor := math.NaN(), math.NaN()
		if s.Samples > 0 {
			sigma = max(s.Sigma, 1e-17)
		}
		// The floor of exact data would only squash the curve, until it comes near.
		if s.Samples > 0 && (fit.Noise != nil && fit.History == 0 || s.Floor > 1e-4*s.Sigma) {
			floor = s.Floor
		}
		v.sigma, v.floor = append(v.sigma, sigma), append(v.floor, floor)
		if worse(s, fit.Steps[v.Weakest]) {
			v.Weakest = k
		}
		if s.Rank == v.size() {
			v.full++
		}
		if s.Lack == ident.Enough {
			v.enough++
		}
	}
	return v
}

func (v *RankView) size() int { return v.fit.Data().States + v.fit.Data().Inputs }

func worse(a, b ident.StepRank) bool {
	if (a.Lack == ident.Enough) != (b.Lack == ident.Enough) {
		return b.Lack == ident.Enough
	} else if a.Rank != b.Rank {
		return a.Rank < b.Rank
	}
	return a.Sigma*b.Floor < b.Sigma*a.Floor
}

// Spectrum gives the singular values of the data at step k, and the direction of the smallest.
func (v *RankView) Spectrum(k int) (values, leastExcited []float64) {
	if v.spectrumAt != k {
		v.spectrumAt = k
		v.values, v.least = v.fit.Ident().Spectrum(k)
	}
	return v.values, v.least
}

// DrawChart plots the smallest singular value at each step. A click on a step calls pick.
func (v *RankView) DrawChart(f *widget.Frame, r cell.Rect, cursor int, showCursor bool, pick func(step int)) {
	c := chart.Chart{
		Title: "Smallest σ of D(k)", Log: true, Empty: "no samples yet", Cursor: float64(cursor),
		ShowCursor: showCursor,
	}
	sigma, floor := chart.Series{Y: v.sigma, Color: cell.Accent}, chart.Series{
		Name: FloorName(v.fit) + " floor", Y: v.floor, Color: cell.Warn, Line: chart.Dashed,
	}
	switch {
	case v.fit.History > 0:
		c.Title, floor.Name = "Share of the input that is new", "floor"
		c.XMax = float64(len(v.sigma) - 1)
	case len(v.sigma) == 1:
		values, _ := v.Spectrum(0)
		c.Title, c.ShowCursor, sigma.Y, floor.Y = "Singular values of D", false, values, slices.Repeat(v.floor,
			len(values))
		for i := range values {
			sigma.X = append(sigma.X, float64(i+1))
		}
		floor.X = sigma.X
	default:
		c.XMax = float64(len(v.sigma) - 1)
	}
	c.Series = []chart.Series{sigma}
	if slices.ContainsFunc(v.floor, func(f float64) bool { return f > 0 }) {
		c.Series = append(c.Series, floor)
	} else if weakest := v.fit.Steps[v.Weakest]; weakest.Samples > 0 {
		if note := " (floor " + chart.Number(weakest.Floor, 1) + ")"; cell.Width(c.Title+note)+4 <= r.W {
			c.Title += note
		}
	}
	if plot := c.Draw(f.Grid, r); len(v.sigma) > 1 {
		f.OnClick(plot.Area, func(x int) { pick(widget.Clamp(int(math.Round(plot.XAt(x))), 0, len(v.sigma)-1)) })
	}
}

// noisy reports whether a step has full rank only if its noise is counted as signal.
func noisy(s ident.StepRank, size int) bool { return s.Rank == size && s.Sigma < s.Floor }

// Faint reports whether a step is enough only if what the fit misses is counted as signal.
func Faint(fit *lq.Fit, s ident.StepRank) bool {
	return s.Lack == ident.Enough && noisy(s, fit.Data().States+fit.Data().Inputs)
}

// FloorName is the word for what the fit misses. Unless it is declared as noise, it may as well come from a delay,
// a missing state or an offset.
func FloorName(fit *lq.Fit) string {
	if fit.Noise != nil && fit.Data().Noise == nil {
		return "misfit"
	}
	return "noise"
}

// stripMark is how a step looks in the strip, with or without colour.
func stripMark(s ident.StepRank, size int) (rune, cell.Style) {
	switch {
	case s.Lack != ident.Enough && s.Samples == 0:
		return '·', widget.Muted
	case s.Lack != ident.Enough:
		return '░', widget.Warning
	case noisy(s, size):
		return '▒', widget.Warning
	}
	return '█', widget.Good
}

// DrawStrip shows the rank at each step. Where steps share a column, it shows the worst.
func (v *RankView) DrawStrip(f *widget.Frame, box cell.Rect, cursor int, pick func(step int)) {
	steps, size := v.fit.Steps, v.size()
	if len(steps) == 1 {
		title := "Rank of D"
		if v.fit.History > 0 {
			title = fmt.Sprintf("Rank of the signals, with a history of %d", v.fit.History)
		}
		r := f.Box(box, title, false).Inset(1, 0)
		_, style := stripMark(steps[0], size)
		f.Gauge(f.Text(r, fmt.Sprintf("%d of %d  ", steps[0].Rank, size), widget.Plain),
			float64(steps[0].Rank)/float64(size), style)
		return
	}
	title := fmt.Sprintf("Rank of D(k): full (%d) at %d of %d steps", size, v.full, len(steps))
	if v.enough > v.full {
		title += fmt.Sprintf(", enough at %d", v.enough)
	}
	r := f.Box(box, title, false).Inset(1, 0)
	if key := " █ enough ▒ faint ░ short "; box.W > cell.Width(title+key)+6 {
		f.TextRight(box.Row(0).Inset(1, 0), key, widget.Muted)
	}
	if len(steps) < r.W {
		r.W -= r.W % len(steps)
	}
	stepAt := func(column int) int { return column * len(steps) / r.W }
	f.OnClick(r, func(x int) { pick(stepAt(x - r.X)) })
	last, free, tickFree := -1, 0, 0
	every := max(1, int(roundUp(8*float64(len(steps))/float64(max(r.W, 1)))))
	for column := range r.W {
		from := stepAt(column)
		to, first := max(from+1, stepAt(column+1)), column == 0 || stepAt(column-1) < from
		worst := steps[from]
		for _, s := range steps[from:to] {
			if worse(s, worst) {
				worst = s
			}
		}
		glyph, style := stripMark(worst, size)
		f.Set(r.X+column, r.Y+1, glyph, style)
		here := cell.Rect{X: r.X + column, Y: r.Y, W: r.W - column, H: 1}
		if digits := strconv.Itoa(worst.Rank); column >= free && first && (size < 10 || worst.Rank != last) {
			f.Text(here, digits, style)
			last, free = worst.Rank, column+len(digits)
			if size >= 10 {
				free++ // a space keeps 16 and 6 from reading as 166
			}
		} else if column >= free && size >= 10 {
			f.Set(here.X, here.Y, '─', style)
		}
		if cursor >= from && cursor < to && first {
			f.Restyle(cell.Rect{X: here.X, Y: r.Y, W: 1, H: 1}, cell.Style{Color: style.Color, Reverse: true})
		}
		if tick := (from + every - 1) / every * every; first && tick < to && column >= tickFree &&
			len(strconv.Itoa(tick)) <= here.W {
			here.Y = box.Y + box.H - 1
			f.Text(here, strconv.Itoa(tick), widget.Muted)
			tickFree = column + len(strconv.Itoa(tick)) + 1
		}
	}
}

// roundUp is the least of 1, 2, 5, 10, … that is at least v.
func roundUp(v float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(v))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*decade >= v {
			return factor * decade
		}
	}
	return 10 * decade
}

// NoisySteps counts the steps whose rank is full only if noise is counted as signal.
func NoisySteps(fit *lq.Fit) (count int) {
	size := fit.Data().States + fit.Data().Inputs
	for _, s := range fit.Steps {
		if noisy(s, size) {
			count++
		}
	}
	return count
}
