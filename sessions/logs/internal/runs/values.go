package runs

import (
	"context"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/field"
)

// reader takes the selected values out of one table.
type reader struct {
	*columns.Table
	columns.Binding
	digits []int // the most significant digits seen in each column
	row    []string
	// shortEnds says that a run has ended without the separators of its empty inputs.
	shortEnds bool
	// sparse says that a row need not have every signal, as when they are resampled.
	sparse bool
	// guessedClock says that the Time column has no role, and only rises like a clock.
	guessedClock bool
}

// read gives the states and the inputs of every sample, with NaN for each that is missing or unreadable.
func (in *reader) read(ctx context.Context, r *run) (lq.Run, error) {
	count := len(r.samples)
	out := lq.Run{X: make([]float64, 0, count*len(in.States)), U: make([]float64, 0, count*len(in.Inputs))}
	for k := range r.samples {
		if k%decode.CancelEvery == 0 && ctx.Err() != nil {
			return out, ctx.Err()
		}
		s := &r.samples[k]
		in.row = in.Cells(in.row, s.row)
		if in.isCutShort(r, k) {
			in.row, s.garbled = in.row[:0], true
		}
		in.shortEnds = in.shortEnds || !s.garbled && len(in.row) < in.Width
		out.X = in.appendOrNaN(out.X, s, in.States, true)
		out.U = in.appendOrNaN(out.U, s, in.Inputs, k < count-1)
	}
	return out, nil
}

// isCutShort says whether the present row, which is the k-th of a run, has lost cells.
func (in *reader) isCutShort(r *run, k int) bool {
	if len(in.row) >= in.Width {
		return false
	}
	row, traits := r.samples[k].row, in.Grid.Traits()
	mayBeCutOff := traits.Unterminated && int(row) == in.Grid.Size()-1
	if in.sparse && !traits.CollapsesEmpty && !mayBeCutOff {
		return false
	}
	return k < len(r.samples)-1 || !in.lacksOnlyInputs(row)
}

// appendOrNaN reads some cells of the present row. Unless they are needed, a bad one is no fault,
// and their digits do not count towards the precision.
func (in *reader) appendOrNaN(dst []float64, s *sample, columns []int, needed bool) []float64 {
	for _, c := range columns {
		cell := field.At(in.row, c)
		v, ok := in.Notation.Parse(cell)
		switch {
		case !ok:
			v = math.NaN()
			s.garbled = s.garbled || needed && !field.IsMissing(cell)
		case needed && in.digits[c] < min(len(cell), fullDigits):
			in.digits[c] = max(in.digits[c], field.SignificantDigits(cell))
		}
		dst = append(dst, v)
	}
	return dst
}

// explainRow says what is wrong with the k-th sample of a run, in which read found a fault.
func (in *reader) explainRow(r *run, k int) error {
	row := r.samples[k].row
	in.row = in.Cells(in.row, row)
	if !in.isCutShort(r, k) {
		for _, c := range slices.Concat(in.States, in.Inputs) {
			cell := field.At(in.row, c)
			_, ok := in.Notation.Parse(cell)
			if !ok && (!in.sparse || !field.IsMissing(cell)) {
				return in.NotNumber(row, c, cell)
			}
		}
	}
	return truncated(in.Table, row, len(in.row))
}

// lacksOnlyInputs says whether a short last row of a run still has its states whole.
func (in *reader) lacksOnlyInputs(row int32) bool {
	traits, size, lastState := in.Grid.Traits(), len(in.row), slices.Max(in.States)
	switch {
	case size <= lastState:
		return false
	case traits.CollapsesEmpty && (in.Width-size < len(in.Inputs) || slices.Min(in.Inputs) < lastState):
		return false
	}
	cutShort := traits.Unterminated && int(row) == in.Grid.Size()-1 && size == lastState+1
	return !cutShort || in.shortEnds
}

// Values with fewer than fewDigits are taken to be exact, like a setting of 50 or 0.25, and
// those with fullDigits to be whole float64s.
const (
	fewDigits  = 5
	fullDigits = 16
)

// precision is half a unit in the last digit of the most coarsely written column.
func precision(digits []int) float64 {
	worst := 0.0
	for _, d := range digits {
		if d >= fullDigits {
			return 0
		} else if d >= fewDigits {
			worst = max(worst, 5*math.Pow10(-d))
		}
	}
	return worst
}
