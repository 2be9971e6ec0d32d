package compact

import (
	"context"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"lqtui/core/lq"
	"lqtui/internal/matrix"
)

// Loads are the unmeasured causes that can move the outputs for good: x(k+1) gains State·w, and y gains Output·w.
// There is one for each output, so that an observer of them leaves no error in the steady state. As many as can be
// told apart act at the inputs, and the others are biases of the sensors.
type Loads struct {
	State, Output *mat.Dense
	// AtInputs takes the loads to the inputs that they are added to.
	AtInputs *mat.Dense

	// directions has a column of length 1 for each load at the inputs, with every input of size 1.
	directions mat.Matrix
}

// Loads finds them, for typical sizes of [y; d; u]. A load of 1 is of such a size.
func (m *Model) Loads(sizes []float64) Loads {
	const negligible = 1e-9
	n, p, inputs := m.Order(), m.Outputs(), m.Inputs()
	inputSizes := mat.NewDiagDense(inputs, sizes[len(sizes)-inputs:])
	// At rest the one-step errors vanish, which ties the outputs to the inputs: fromOutputs·y = fromInputs·u.
	var balance mat.Dense
	balance.Mul(m.C, m.Settled())
	balance.Apply(func(i, j int, v float64) float64 { return v * sizes[j] / sizes[i] }, &balance)
	fromInputs := balance.Slice(0, p, len(sizes)-inputs, len(sizes))
	effect := matrix.Decompose(fromInputs, negligible)
	count := max(effect.Rank, 1)

	l := Loads{State: mat.NewDense(n, p, nil), Output: mat.NewDense(p, p, nil), AtInputs: mat.NewDense(inputs, p, nil)}
	l.directions = effect.V.Slice(0, inputs, 0, count)
	l.AtInputs.Slice(0, inputs, 0, count).(*mat.Dense).Mul(inputSizes, l.directions)
	l.State.Mul(m.InputColumns(), l.AtInputs)
	if count < p {
		// The biases lie across the errors that no input can explain.
		fromOutputs := matrix.Identity(p, p)
		fromOutputs.Sub(fromOutputs, balance.Slice(0, p, 0, p))
		var across mat.Dense
		across.Mul(fromOutputs.T(), effect.U.Slice(0, p, count, p))
		l.Output.Slice(0, p, count, p).(*mat.Dense).Mul(mat.NewDiagDense(p, sizes[:p]),
			matrix.Decompose(&across, 0).U.Slice(0, p, 0, p-count))
	}
	return l
}

// Noise is how random walks enter the states of [Model.WithLoads], given the step of each input's as a share of its
// size. A sensor's bias moves more slowly.
func (l Loads) Noise(shares []float64) *mat.Dense {
	const slower = 0.1
	n, p := l.State.Dims()
	inputs, count := l.directions.Dims()
	through := mat.NewDense(n+p, inputs+p, nil)
	through.Slice(n, n+count, 0, inputs).(*mat.Dense).Mul(l.directions.T(), mat.NewDiagDense(inputs, shares))
	for bias := count; bias < p; bias++ {
		through.Set(n+bias, inputs+bias, slower*stat.Mean(shares, nil))
	}
	return through
}

// WithLoads has the loads as its last states. They stay as they are, and its gain does not estimate them yet.
func (m *Model) WithLoads(l Loads) *Model {
	n, p := m.Order(), m.Outputs()
	longer := *m
	longer.A, longer.C = matrix.Identity(n+p, n+p), &mat.Dense{}
	longer.B, longer.K = mat.NewDense(n+p, len(m.Delays), nil), mat.NewDense(n+p, p, nil)
	longer.A.Copy(m.A)
	longer.A.Slice(0, n, n, n+p).(*mat.Dense).Copy(l.State)
	longer.B.Copy(m.B)
	longer.K.Copy(m.K)
	longer.C.Augment(m.C, l.Output)
	longer.First = mat.NewDense(m.Inputs()+n+p, p+m.Disturbances, nil)
	longer.First.Copy(m.First)
	return &longer
}

// Disturbed has the Kalman gain for further white noise, which enters the states through the columns of a matrix. That
// gain is the optimal feedback of the transposed plant.
func (m *Model) Disturbed(ctx context.Context, through *mat.Dense) (*Model, error) {
	n, p := m.Order(), m.Outputs()
	var dual mat.Dense
	dual.Augment(m.Closed().T(), m.C.T())
	noises := mat.NewSymDense(n+p, nil)
	noises.SliceSym(0, n).(*mat.SymDense).SymOuterK(1, through)
	noises.SliceSym(n, n+p).(*mat.SymDense).CopySym(m.Noise)
	d, err := lq.SteadyRiccati(ctx, lq.Model{&dual},
		lq.Cost{Horizon: 1, Discount: 1, Stage: []*mat.SymDense{noises}, Terminal: mat.NewSymDense(n, nil)})
	if err != nil {
		return nil, err
	}
	if d.Gains == nil {
		return nil, ErrNoModel
	}
	disturbed := *m
	disturbed.K, disturbed.Noise = &mat.Dense{}, d.QFunction[0].SliceSym(n, n+p).(*mat.SymDense)
	disturbed.K.Sub(m.K, d.Gains[0].T())
	return &disturbed, nil
}
