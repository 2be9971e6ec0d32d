package linear

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
)

// Roll closes a loop for so many steps, from the first measurement x. The plant is shown each measurement with the
// law's answer to it, and returns the next. An error from it ends the run. Roll returns the last measurement.
func Roll(
	steps int, x []float64, law func(x []float64) []float64, plant func(k int, x, u []float64) ([]float64, error),
) ([]float64, error) {
	var err error
	for k := 0; k < steps && err == nil; k++ {
		x, err = plant(k, x, law(x))
	}
	return x, err
}

// Held is the input that is taken to have acted before a start at y.
func (s System) Held(y []float64) []float64 { return s.begin(y)[:s.Inputs] }

// Start is z for a start at y, after the input has been held.
func (s System) Start(y, held []float64) []float64 {
	z := s.Rest(y, held)
	copy(z[s.FirstOwn():], s.begin(y)[s.Inputs:])
	return z
}

func (s System) begin(y []float64) []float64 {
	values := make([]float64, s.Inputs+s.Own)
	for i := 0; s.First != nil && i < s.First.RawMatrix().Rows; i++ {
		values[i] = dense.Dot(y, s.First.RawRowView(i))
	}
	return values
}

// Replica is a system in the course of one run.
type Replica struct {
	system System
	z      []float64
	// k is the step that comes next for a law.
	k        int
	out, own []float64
}

// From begins a run at z, which it keeps and changes.
func (s System) From(z []float64) *Replica {
	return &Replica{system: s, z: z, out: make([]float64, s.Out[0].RawMatrix().Rows), own: make([]float64, s.Own)}
}

// Move applies an input to a plant at step k, and returns y(k+1). What is added to that becomes a part of the motion.
func (r *Replica) Move(k int, u []float64) []float64 {
	r.apply(r.out, r.system.Out, k, u)
	r.advance(k, u)
	return r.z[:copy(r.z, r.out)]
}

// Answer gives a law's input for a measurement, and moves on a step.
func (r *Replica) Answer(y []float64) []float64 { return r.AnswerWith(y, nil) }

// AnswerWith adds to the input, which the law then remembers as its own. The addition may be empty.
func (r *Replica) AnswerWith(y, added []float64) []float64 {
	copy(r.z, y)
	r.apply(r.out, r.system.Out, r.k, nil)
	floats.Add(r.out[:len(added)], added)
	r.advance(r.k, r.out)
	r.k++
	return r.out
}

func (r *Replica) advance(k int, u []float64) {
	r.apply(r.own, r.system.Next, k, u)
	r.system.Shift(r.z, u)
	copy(r.z[len(r.z)-len(r.own):], r.own)
}

// apply sets dst to step k of a series, times [z; u].
func (r *Replica) apply(dst []float64, series []*mat.Dense, k int, u []float64) {
	for i := range dst {
		row := series[k%len(series)].RawRowView(i)
		dst[i] = dense.Dot(r.z, row) + dense.Dot(u, row[len(r.z):])
	}
}

// Open is the law that leaves every input at zero.
func Open(states, inputs int) System {
	return System{Layout: Layout{States: states, Inputs: inputs}, Out: []*mat.Dense{mat.NewDense(inputs, states, nil)}}
}

// Bed is a test bed on which a model stands in for the plant. Its signals are deviations from the centre.
type Bed struct {
	Plant  System
	Center Motion
	// Stir, if given, may change the first state of a run. Jolt may add to each y as the plant makes it, and then
	// return what is measured of it.
	Stir func(number int, z []float64)
	Jolt func(y []float64) []float64

	replica     *Replica
	u, measured []float64
}

// Reset begins an experiment with the model at rest at x.
func (b *Bed) Reset(ctx context.Context, number int, x []float64) ([]float64, error) {
	n, m := b.Plant.States, b.Plant.Inputs
	b.Center, b.u = b.Center.OrOrigin(n, m), make([]float64, m)
	b.measured = floats.SubTo(make([]float64, n), x, b.Center.X[:n])
	z := b.Plant.Start(b.measured, b.Plant.Held(b.measured))
	if b.Stir != nil {
		b.Stir(number, z)
	}
	b.replica = b.Plant.From(z)
	return x, ctx.Err()
}

// Step applies an input at step k.
func (b *Bed) Step(ctx context.Context, k int, u []float64) ([]float64, error) {
	n, m := b.Plant.States, b.Plant.Inputs
	next := b.replica.Move(k, floats.SubTo(b.u, u, b.Center.At(k, n, m).U))
	if b.Jolt != nil {
		next = b.Jolt(next)
	}
	return floats.AddTo(b.measured, next, b.Center.At(k+1, n, m).X), ctx.Err()
}
