package design

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/compact"
	"lqtui/internal/linear"
	"lqtui/internal/matrix"
)

// The dead time D that all inputs share need not enter the program. That is for the state x(k+D), followed by such past
// inputs as the longer dead times and a weight on their changes call for. The law then predicts that state from z.

// prediction is the form of the program's state.
type prediction struct {
	model *compact.Model
	// shared is D. The layout's measured signals are the states x.
	shared int
	layout linear.Layout
}

func newPrediction(m *compact.Model, pastInputs int) prediction {
	delays := m.Delays[m.Disturbances:]
	shared := slices.Min(delays)
	return prediction{m, shared, linear.Layout{
		States: m.Order(), Inputs: m.Inputs(), PastInputs: max(pastInputs, slices.Max(delays)-shared),
	}}
}

// dynamics is the program's [A B].
func (p prediction) dynamics() *mat.Dense {
	m, e := p.model, p.layout.Shifts()
	e.Copy(m.A)
	for j, delay := range m.Delays[m.Disturbances:] {
		for i := range m.Order() {
			e.Set(i, p.layout.Input(delay-p.shared)+j, m.InputColumns().At(i, j))
		}
	}
	return e
}

// gain is the law's on z, given the design for the program. The observer is the model with its loads, if any. Rest
// takes the disturbances and the loads to the [x; u] at which the plant then rests.
func (p prediction) gain(
	observer *compact.Model, rest *mat.Dense, d *lq.Design, discount float64,
) (gain, steadyInput *mat.Dense) {
	m, n := p.model, p.model.Order()
	system := observer.System(p.layout.PastInputs)
	size, loads := system.Size(), observer.Order()-n
	// Every matrix from here on has a column for each entry of z.
	pick := func(first, count int) *mat.Dense {
		rows := mat.NewDense(count, size, nil)
		for i := range count {
			rows.Set(i, first+i, 1)
		}
		return rows
	}
	next := mat.DenseCopyOf(system.Next[0].Slice(0, observer.Order(), 0, size))
	steady := mat.NewDense(n+m.Inputs(), size, nil)
	if count := m.Disturbances + loads; count > 0 {
		held := mat.NewDense(count, size, nil)
		for i := range m.Disturbances {
			held.Set(i, m.Outputs()+i, 1)
		}
		for i := range loads {
			held.SetRow(m.Disturbances+i, next.RawRowView(n+i))
		}
		steady.Mul(rest.Slice(0, n+m.Inputs(), 0, count), held)
	}
	steadyState, steadyInput := steady.Slice(0, n, 0, size), steady.Slice(n, n+m.Inputs(), 0, size).(*mat.Dense)
	// drive is what the first so many columns of B add to the state's distance from rest, some steps from now.
	drive := func(ahead, columns int) *mat.Dense {
		sum := mat.NewDense(n, size, nil)
		for j := range columns {
			source := pick(m.Source(system.Layout, j, ahead), 1).RawRowView(0)
			if j < m.Disturbances {
				source[m.Outputs()+j]--
			} else {
				floats.Sub(source, steadyInput.RawRowView(j-m.Disturbances))
			}
			sum.RankOne(sum, 1, m.B.ColView(j), mat.NewVecDense(size, source))
		}
		if ahead == 0 { // the present sample corrects the estimates
			errs := pick(0, m.Outputs())
			errs.Sub(errs, product(observer.C, pick(system.FirstOwn(), observer.Order())))
			correction := mat.DenseCopyOf(observer.K.Slice(0, n, 0, m.Outputs()))
			if loads > 0 {
				correction.Sub(correction, product(observer.A.Slice(0, n, n, n+loads),
					observer.K.Slice(n, n+loads, 0, m.Outputs())))
			}
			sum.Add(sum, product(correction, errs))
		}
		return sum
	}

	x := pick(system.FirstOwn(), n)
	x.Sub(x, steadyState)
	for ahead := range p.shared {
		x.Add(product(m.A, x), drive(ahead, len(m.Delays)))
	}
	state := mat.NewDense(p.layout.Size(), size, nil)
	state.Copy(x)
	for at := range p.layout.PastInputs * m.Inputs() {
		floats.ScaleTo(state.RawRowView(n+at), -1, steadyInput.RawRowView(at%m.Inputs()))
		state.RawRowView(n + at)[system.Input(1)+at]++
	}
	gain = product(d.Gains[0], state)
	gain.Add(gain, steadyInput)

	// What is known to drive the state later still feeds forward: Σ −γG₂₂⁻¹B'(γ(A + BK)')ʲ P·drive(D + j).
	e, core := p.dynamics(), p.layout.Size()
	b := e.Slice(0, core, core, core+m.Inputs())
	closed := product(b, d.Gains[0])
	closed.Add(closed, e.Slice(0, core, 0, core))
	curvature := mat.DenseCopyOf(d.QFunction[0].SliceSym(core, core+m.Inputs()))
	ahead := matrix.LeastNormColumns(curvature, b.T())
	ahead.Scale(-1, ahead)
	for step := p.shared; step < max(1, system.PastStates); step++ {
		ahead.Scale(discount, ahead)
		gain.Add(gain, product(product(ahead, d.Value).Slice(0, m.Inputs(), 0, n), drive(step, m.Disturbances)))
		ahead = product(ahead, closed.T())
	}
	return gain, steadyInput
}

func product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}
