package tune

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/linear"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget/plots"
)

// gainsByLag arranges one input's gains with a row for each lag, from 0, and a column for each signal. The present
// inputs have no gain, which is 0 there.
func gainsByLag(gains []float64, layout linear.Layout) *mat.Dense {
	n, m := layout.States, layout.Inputs
	table := mat.NewDense(max(layout.PastStates, layout.PastInputs)+1, n+m, nil)
	for lag := range layout.PastStates + 1 {
		copy(table.RawRowView(lag), gains[layout.State(lag):][:n])
	}
	for lag := 1; lag <= layout.PastInputs; lag++ {
		copy(table.RawRowView(lag)[n:], gains[layout.Input(lag):])
	}
	return table
}

// lagCurves gives each signal's gain against its lag, at the cursor's step. There are none past the last step.
func (c *charts) lagCurves(t trace) []chart.Series {
	first := (c.gainStep()*t.layout.Inputs + c.input%t.layout.Inputs) * t.layout.Size()
	if first+t.layout.Size() > len(t.gains) {
		return nil
	}
	table := gainsByLag(t.gains[first:], t.layout)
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
