// Package loop analyses a linear feedback loop: its poles, its stability margins, its frequency response, and its
// responses to a disturbance and to sensor noise.
//
// Frequencies ω are in radians a step, from 0 to the Nyquist frequency π. With the loop broken at one input of the
// plant and closed at the others, L(z) is the loop gain for negative feedback. T(z) = −L/(1+L) takes a disturbance
// at that input to the controller's command, with the loop closed.
package loop

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/linear"
)

// onCircle is the distance from the unit circle within which a pole is not called stable.
const onCircle = 1e-9

// Loop is a periodic plant under one period of a controller's gains, with no limits and no nominal motion.
type Loop struct {
	// Poles are those over one period, and Radius is their largest magnitude.
	Poles  []complex128
	Radius float64

	plant, law linear.System
	closed     linear.Loop
}

// Close holds a controller's first gains on a plant with the given period and the same history.
func Close(plant *ident.Predictor, controller *lq.Controller, period int) (*Loop, error) {
	if plant.Layout != controller.Layout() {
		return nil, errors.New("the plant and the controller differ in their signals or their history")
	}
	if len(controller.Gains) == 0 {
		return nil, errNoPeriod
	}
	return Between(plant.System(), controller.Linear(), period)
}

var errNoPeriod = errors.New("the analysis needs a plant with a period, and gains for the whole of one")

// Between is [Close] for any plant and any law.
func Between(plant, law linear.System, period int) (*Loop, error) {
	if period < 1 || len(law.Out) < period {
		return nil, errNoPeriod
	}
	l := &Loop{plant: plant.Cycle(period), law: law.Cycle(period), closed: linear.Close(plant, law, period)}
	l.Poles = ident.Model(l.closed.Plant).Poles(l.closed.Gains)
	if l.Poles == nil {
		return nil, errors.New("the closed loop's poles could not be found")
	}
	for _, pole := range l.Poles {
		l.Radius = math.Max(l.Radius, cmplx.Abs(pole))
	}
	return l, nil
}

// Period is the number of steps after which the plant and the gains repeat.
func (l *Loop) Period() int { return len(l.closed.Gains) }

// Stable reports whether every pole is inside the unit circle.
func (l *Loop) Stable() bool { return l.Radius < 1-onCircle }

// disturbed is the system matrix [0 c; b A] of T for one input, with period 1.
//
// A controller with a history remembers what it commanded, while the plant answers to what it received. So the
// state gains the past disturbances, by which the two differ.
func (l *Loop) disturbed(input int) *mat.Dense {
	size, m, past := l.closed.Size(), l.closed.Inputs, l.plant.PastInputs
	order, e := 1+size+past, l.closed.Plant[0]
	system := mat.NewDense(order, order, nil)
	copy(system.RawRowView(0)[1:], l.closed.Gains[0].RawRowView(input))
	own := system.Slice(1, 1+size, 1, 1+size).(*mat.Dense)
	own.Mul(e.Slice(0, size, size, size+m), l.closed.Gains[0])
	own.Add(own, e.Slice(0, size, 0, size))
	column := 0
	for lag := range past + 1 {
		if lag > 0 {
			system.Set(size+lag, column, 1)
			column = size + lag
		}
		for i := range size {
			if firstOwn := l.closed.FirstOwn(); i < l.closed.States || i >= firstOwn && i < firstOwn+l.plant.Own {
				system.Set(1+i, column, e.At(i, l.closed.Input(lag)+input))
			}
		}
	}
	return system
}
