// Package ident turns experiments into a model, and says how far the model can be trusted. It knows
// nothing of costs or controllers.
//
// The plant is x(k+1) = A(k)x(k) + B(k)u(k), with n states, m inputs and p = n+m. The other letters are:
//
//	E(k)  [A(k) B(k)]
//	X(k)  the states at step k, one column for each experiment; U(k) likewise the inputs
//	D(k)  [X(k); U(k)]
//
// [Assess] says whether an [Ensemble] of experiments is enough, and gives its [Fit]. [AssessHistory] does
// the same for a plant with delays or unmeasured states. [Fit.Validate] and a [Challenger] put a fit to the test.
package ident

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/modes"
)

// ErrInvalid is wrapped by errors about a problem that has no answer as posed.
var ErrInvalid = errors.New("invalid problem")

// invalid is an error that matches ErrInvalid without repeating its words.
type invalid string

func (e invalid) Error() string        { return string(e) }
func (e invalid) Is(target error) bool { return target == ErrInvalid }

// Model holds E(k) = [A(k) B(k)]. It repeats: one matrix is a time-invariant plant.
type Model []*mat.Dense

// At returns E(k).
func (m Model) At(k int) *mat.Dense { return m[k%len(m)] }

// Dims returns the numbers of states and inputs.
func (m Model) Dims() (states, inputs int) {
	n, p := m[0].Dims()
	return n, p - n
}

// poleTolerance is the relative distance within which two poles, or two matrices, are the same.
const poleTolerance = 1e-6

// Mode is a natural motion of a plant.
type Mode struct {
	// State is the one that takes most part in it.
	State int
	// Growth is the factor by which it grows in a step: the magnitude of its pole.
	Growth float64
	// Pole is for one step. With a period, it is the principal root of the pole for a period.
	Pole complex128
}

// UnstableUncontrollableMode returns the fastest unstable mode that no input reaches, or nil. The
// model must be time-invariant or have the given period; any other gives nil. Sizes are typical
// ones of the states and inputs. A mode that the gains do move is within reach, whatever the sizes.
func (m Model) UnstableUncontrollableMode(period int, sizes []float64, gains []*mat.Dense) *Mode {
	cycle := m.cycle(period, sizes)
	if len(cycle) == 0 || len(gains) < len(cycle) {
		return nil
	}
	mode := cycle.UncontrollableMode(sizes)
	if mode == nil {
		return nil
	}
	pole := cmplx.Pow(mode.Pole, complex(float64(len(cycle)), 0))
	unmoved := func(closed complex128) bool { return cmplx.Abs(closed-pole) <= poleTolerance*cmplx.Abs(pole) }
	if cmplx.Abs(pole) <= 1+poleTolerance || !slices.ContainsFunc(cycle.Poles(gains), unmoved) {
		return nil
	}
	return mode
}

// UncontrollableMode takes the model as one period, and returns the mode of largest growth that no input
// reaches, or nil. Sizes are typical ones of the states and inputs.
func (m Model) UncontrollableMode(sizes []float64) *Mode {
	pole, state, found := modes.Uncontrollable(m, sizes)
	if !found {
		return nil
	}
	return &Mode{State: state, Growth: cmplx.Abs(pole), Pole: pole}
}

// cycle is one period of the model, and nil if it does not repeat.
func (m Model) cycle(period int, sizes []float64) Model {
	if period > 0 && len(m) >= period {
		return m[:period]
	}
	for _, e := range m[min(1, len(m)):] {
		for at, v := range e.RawMatrix().Data {
			row, column := at/len(sizes), at%len(sizes)
			if math.Abs(v-m[0].At(row, column))*sizes[column] > poleTolerance*sizes[row] {
				return nil
			}
		}
	}
	return m[:min(1, len(m))]
}
