package compact

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/dense"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/linear"
	"lqtui/internal/matrix"
)

// Model is a plant in its own units, with every signal measured from a point at which it rests.
type Model struct {
	A, B, K, C *mat.Dense
	// Delays has the dead time of each column of B, in samples.
	Delays []int
	// Disturbances is the number of B's first columns that are for measured disturbances.
	Disturbances int
	// Noise is the covariance of the one-step errors e.
	Noise *mat.SymDense
	// First takes the first measurement [y; d] to the input that is taken to have been held until then, and to x.
	First *mat.Dense
}

// Order is the number of states.
func (m *Model) Order() int { return m.A.RawMatrix().Rows }

// Outputs is the number of measured signals, without the disturbances.
func (m *Model) Outputs() int { return m.C.RawMatrix().Rows }

// Inputs is the number of inputs that a controller sets.
func (m *Model) Inputs() int { return len(m.Delays) - m.Disturbances }

// InputColumns are those of B for the inputs.
func (m *Model) InputColumns() *mat.Dense {
	return m.B.Slice(0, m.Order(), m.Disturbances, len(m.Delays)).(*mat.Dense)
}

// Closed is A − KC, by which the predictor forgets.
func (m *Model) Closed() *mat.Dense {
	var f mat.Dense
	f.Mul(m.K, m.C)
	f.Sub(m.A, &f)
	return &f
}

// Layout has the outputs and then the disturbances as its measured signals, and x as its own states. It remembers at
// least so many inputs.
func (m *Model) Layout(pastInputs int) linear.Layout {
	return linear.Layout{
		States: m.Outputs() + m.Disturbances, Inputs: m.Inputs(), Own: m.Order(),
		PastStates: slices.Max(append([]int{0}, m.Delays[:m.Disturbances]...)),
		PastInputs: max(pastInputs, slices.Max(m.Delays[m.Disturbances:])),
	}
}

// Source is the position in [z; u] of what drives a column of B, so many steps from now. A disturbance is taken to stay
// as it is, once its samples run out.
func (m *Model) Source(layout linear.Layout, column, ahead int) int {
	lag := m.Delays[column] - ahead
	if column < m.Disturbances {
		return layout.State(max(lag, 0)) + m.Outputs() + column
	}
	return layout.Input(lag) + column - m.Disturbances
}

// System is the model as a plant. Its Next is the observer too: x(k+1) = (A − KC)x + Ky + Bu.
func (m *Model) System(pastInputs int) linear.System {
	layout, n, p := m.Layout(pastInputs), m.Order(), m.Outputs()
	width := layout.Size() + layout.Inputs
	next, out := mat.NewDense(n, width, nil), mat.NewDense(layout.States, width, nil)
	next.Copy(m.K)
	next.Slice(0, n, layout.FirstOwn(), layout.Size()).(*mat.Dense).Copy(m.Closed())
	for column := range m.Delays {
		next.SetCol(m.Source(layout, column, 0), mat.Col(nil, column, m.B))
	}
	out.Slice(0, p, 0, width).(*mat.Dense).Mul(m.C, next)
	for i := p; i < layout.States; i++ {
		out.Set(i, i, 1)
	}
	return linear.System{Layout: layout, Out: []*mat.Dense{out}, Next: []*mat.Dense{next}, First: m.First}
}

// Settled takes constant signals [y; d; u] to the state at which the predictor settles.
func (m *Model) Settled() *mat.Dense {
	var drive mat.Dense
	drive.Augment(m.K, m.B)
	forgetting := matrix.Identity(m.Order(), m.Order())
	forgetting.Sub(forgetting, m.Closed())
	return matrix.LeastNormColumns(forgetting, &drive)
}

// inUnits undoes the standardising.
func (d *data) inUnits(p *predictor, noise *dense.Mat, disturbances int) *Model {
	n, outputs := p.order(), d.outputs
	drive := matrix.ToDense(&p.drive)
	for i := range n {
		floats.Div(drive.RawRowView(i)[:len(d.sizes)], d.sizes)
	}
	m := &Model{
		A: matrix.ToDense(&p.a), C: matrix.ToDense(&p.c), Delays: p.delays, Disturbances: disturbances,
		K: mat.DenseCopyOf(drive.Slice(0, n, 0, outputs)), B: mat.DenseCopyOf(drive.Slice(0, n, outputs, len(d.sizes))),
		Noise: mat.NewSymDense(outputs, nil),
	}
	for i := range outputs {
		matrix.Scale(m.C.RawRowView(i), d.sizes[i])
		for j := range i + 1 {
			m.Noise.SetSym(i, j, noise.At(i, j)*d.sizes[i]*d.sizes[j])
		}
	}
	m.align(d.sizes)
	m.First = m.nearestRest(d.sizes)
	return m
}

// align turns the states so that the first carry the most at rest. A speed is then no small difference of large
// positions, which single precision would lose.
func (m *Model) align(sizes []float64) {
	var settled mat.Dense
	settled.Mul(m.Settled(), mat.NewDiagDense(len(sizes), sizes))
	axes := &matrix.Decompose(&settled, 0).U
	m.A.Product(axes.T(), m.A, axes)
	m.B.Mul(axes.T(), m.B)
	m.K.Mul(axes.T(), m.K)
	m.C.Mul(m.C, axes)
}

// nearestRest is [Model.First]. It has the plant where it is measured, and as near to rest as it can be there.
func (m *Model) nearestRest(sizes []float64) *mat.Dense {
	// The measurement outweighs the motion, and that outweighs the size of the answer, which only breaks ties.
	const measured, tie = 1e3, 1e-7
	n, p, inputs, signals := m.Order(), m.Outputs(), m.Inputs(), m.Outputs()+m.Disturbances
	misses, sides := mat.NewDense(p+2*n+inputs, inputs+n, nil), mat.NewDense(p+2*n+inputs, signals, nil)
	for o := range p {
		floats.ScaleTo(misses.RawRowView(o)[inputs:], measured/sizes[o], m.C.RawRowView(o))
		sides.Set(o, o, measured/sizes[o])
	}
	for i := range n {
		row := misses.RawRowView(p + i)
		floats.MulTo(row[:inputs], m.B.RawRowView(i)[m.Disturbances:], sizes[signals:])
		copy(row[inputs:], m.A.RawRowView(i))
		row[inputs+i]--
		floats.ScaleTo(sides.RawRowView(p + i)[p:], -1, m.B.RawRowView(i)[:m.Disturbances])
	}
	for j := range inputs + n {
		misses.Set(p+n+j, j, tie)
	}
	first := matrix.LeastNormColumns(misses, sides)
	for j, size := range sizes[signals:] {
		floats.Scale(size, first.RawRowView(j))
	}
	return first
}
