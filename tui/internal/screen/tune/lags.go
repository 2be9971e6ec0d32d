package tune

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget/plots"
)

// gainsByLag arranges one input's gains with a row for each lag, from 0, and a column for each signal. The present
// inputs have no gain, which is 0 there.
func gainsByLag(gains []float64, layout ident.Layout) *mat.Dense {
	n, m, h := layout.States, layout.Inputs, layout.History
	table := mat.NewDense(h+1, n+m, nil)
	for lag := 0; lag <= h; lag++ {
		row := table.RawRowView(lag)
		copy(row, gains[lag*n:(lag+1)*n])
		if lag > 0 {
			copy(row[n:], gains[(h+1)*n+(lag-1)*m:])
		}
	}
	return table
}

// lagCurves gives each signal's gain against its lag, at the cursor's step. There are none past the last step.
func (c *charts) lagCurves(t trace) []chart.Series {
	first := (c.gainStep()*t.layout.Inputs + c.gainRow%t.layout.Inputs) * t.columns()
	if first+t.columns() > len(t.gains) {
		return nil
	}
	table := gainsByLag(t.gains[first:first+t.layout.Size()], t.layout)
	var shown []chart.Series
	for i, curve := range plots.SignalSeries(table.RawMatrix().Data, c.Outcome().Problem.Signals(), 0) {
		if !c.hidden[i] {
			shown = append(shown, curve)
		}
	}
	return t.applyLook(shown)
}

// gainStep is the position of the gains that act at the cursor.
func (c *charts) gainStep() int {
	step, count := max(c.cursor, 0), len(c.Outcome().Design.Gains)
	if c.Outcome().Problem.Steady {
		return step % count
	}
	return min(step, count-1)
}

// lagLabels names the rows of gainsByLag for an input.
func lagLabels(input string, history int) []string {
	labels := []string{"K " + input}
	for lag := 1; lag <= history; lag++ {
		labels = append(labels, fmt.Sprintf("  on k-%d", lag))
	}
	return labels
}
