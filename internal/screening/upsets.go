package screening

import (
	"math"

	"lqtui/internal/matrix"
)

// upsets finds an output whose one-step errors come mostly from a few rows, as those of noise do not.
func (m *moments) upsets() []Fault {
	const leastShare = 0.25
	for i, f := range m.predictors() {
		errors := f.errors(m.rows)
		usual, count, squares := m.signals[i].usualError(errors, m.rows), 0, 0.0
		for _, e := range errors {
			if math.Abs(e) > gross*usual {
				count, squares = count+1, squares+e*e
			}
		}
		if share := squares / math.Pow(matrix.Norm(errors), 2); share > leastShare {
			return []Fault{{Kind: Upsets, Signal: i, At: m.place(matrix.Largest(errors)), Count: count, Size: share}}
		}
	}
	return nil
}
