package export

import (
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/sessions/export/internal/figure"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

const (
	compactEquation                  = "x(k+1) = A x(k) + B (u(k - delay) - u0) + K e(k) and y(k) = y0 + C x(k) + e(k)"
	compactEstimator ident.Estimator = "prediction-error"
)

// compactModel is the model of data.order, in the form of [compactEquation]. Its u has the inputs and then the
// disturbances.
type compactModel struct {
	A [][]float64 `json:"A"`
	B [][]float64 `json:"B"`
	C [][]float64 `json:"C"`
	D [][]float64 `json:"D"`
	// K is the Kalman gain. Beside a controller's gains it is called L.
	K [][]float64 `json:"K,omitempty"`
	L [][]float64 `json:"L,omitempty"`
	// Delay is in samples. Noise is the standard deviation of each entry of e.
	Delay   []float64 `json:"delay"`
	Noise   []float64 `json:"noise"`
	Y0      []float64 `json:"y0"`
	U0      []float64 `json:"u0"`
	Outputs []string  `json:"y_names"`
	Inputs  []string  `json:"u_names"`
}

// newCompactModel is nil without data.order.
func newCompactModel(a *study.Analysis) *compactModel {
	fit, p := a.CompactFit(), a.Problem
	if fit == nil {
		return nil
	}
	outputs, center := fit.Outputs(), a.Center.At(0, len(p.States), len(p.Inputs))
	m := &compactModel{
		A: report.Rows(fit.A), C: report.Rows(fit.C), D: report.Rows(mat.NewDense(outputs, len(fit.Delays), nil)),
		K: report.Rows(fit.K), Noise: fit.Errors,
		Y0: center.X[:outputs], U0: slices.Concat(center.U, center.X[outputs:]),
		Outputs: p.Outputs(), Inputs: slices.Concat(p.Inputs, p.Disturbances),
	}
	for _, row := range report.Rows(fit.B) {
		m.B = append(m.B, slices.Concat(row[fit.Disturbances:], row[:fit.Disturbances]))
	}
	for _, delay := range slices.Concat(fit.Delays[fit.Disturbances:], fit.Delays[:fit.Disturbances]) {
		m.Delay = append(m.Delay, float64(delay))
	}
	return m
}

func (m compactModel) besideGains() compactModel {
	m.K, m.L = nil, m.K
	return m
}

func (m compactModel) stateNames() (names []string) {
	for i := range m.A {
		names = append(names, fmt.Sprintf("state(%d)", i+1))
	}
	return names
}

func (m compactModel) addTo(a *archive) {
	name, gain := "K", m.K
	if gain == nil {
		name, gain = "L", m.L
	}
	a.arrays = append(a.arrays,
		matrixArray("A", m.A), matrixArray("B", m.B), matrixArray("C", m.C), matrixArray("D", m.D),
		matrixArray(name, gain), vectorArray("delay", m.Delay), vectorArray("noise", m.Noise),
		vectorArray("y0", m.Y0), vectorArray("u0", m.U0))
	a.lists = append(a.lists, list{"y_names", m.Outputs}, list{"u_names", m.Inputs})
}

// writeCompactCSV has one line, with each matrix row by row.
func writeCompactCSV(w io.Writer, v *fitView) error {
	m := v.compact
	x, y, u := m.stateNames(), columnNames(m.Outputs), columnNames(m.Inputs)
	headings := slices.Concat([]string{v.firstHeading(compactEquation)},
		entryHeadings("A", x, x), entryHeadings("B", x, u), entryHeadings("C", y, x), entryHeadings("K", x, y),
		vectorHeadings("delay", u), vectorHeadings("noise", y), vectorHeadings("y0", y), vectorHeadings("u0", u),
		[]string{"dt"})
	return writeTable(w, headings, 1, func(int) [][]float64 {
		return slices.Concat(m.A, m.B, m.C, m.K, [][]float64{m.Delay, m.Noise, m.Y0, m.U0, {v.dt()}})
	})
}

// drawCompact gives a figure the step responses, the poles, and the gains with their dead times.
func (v *fitView) drawCompact(f *figure.Figure, outputs, inputs []string) {
	fit := v.analysis.CompactFit()
	var dynamics mat.Dense
	dynamics.Augment(fit.A, fit.B)
	f.Footer = v.polesOf(ident.Model{&dynamics})
	if paths := report.Paths(v.analysis); len(paths) <= maxTableRows {
		f.Footer.Tables = []figure.Table{{Title: "Gains, with their 95% ranges, and dead times", Cells: paths}}
	}
	steps, _ := v.analysis.CompactFit().Scales(slices.Max(v.analysis.CompactFit().Delays))
	for i, output := range outputs[:min(len(outputs), maxFitSignals)] {
		panel := figure.Panel{
			Title: output + ", after a step of 1 at sample 0", Steps: steps, Names: inputs,
			Values: make([]float64, (steps+1)*len(inputs)),
		}
		for j := range inputs {
			response := fit.StepResponse((j+fit.Disturbances)%len(inputs), steps+1)
			for k := range steps + 1 {
				panel.Values[k*len(inputs)+j] = response[k*len(outputs)+i]
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	f.Axis = v.axis("sample")
}
