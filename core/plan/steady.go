package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/matrix"
)

// MaxCycle bounds the period times the number of measured states and inputs, for a steady-state target.
const MaxCycle = 400

// Steady is the motion in which a periodic plant settles under the optimal controller, for any constant target.
// It has the least cost among the motions that repeat, and meets the targets of the integrated states on average.
type Steady struct {
	plant  Plant
	period int
	// solution takes the targets of one period, as [x; u] for each step, to that motion.
	solution *mat.Dense
}

// NewSteady prepares the steady motions for a cost whose horizon is the period.
func NewSteady(p Plant, cost lq.Cost, integrated []int) *Steady {
	n, signals, period := p.States, p.States+p.Inputs, cost.Horizon
	unknowns, dynamics := period*signals, period*n
	size := unknowns + dynamics + len(integrated)
	// These are the KKT conditions for the motion's distance from the targets, with every signal of size 1.
	system, rhs := mat.NewDense(size, size, nil), mat.NewDense(size, unknowns, nil)
	constrain := func(row, column int, v, discount float64) {
		system.Set(row, column, system.At(row, column)+v)
		system.Set(column, row, system.At(column, row)+discount*v)
		rhs.Set(row, column, rhs.At(row, column)-v/p.Sizes[column%signals])
	}
	largestWeight := math.SmallestNonzeroFloat64
	for k := range period {
		for i, size := range p.Sizes {
			largestWeight = max(largestWeight, cost.At(k).At(i, i)*size*size)
		}
	}
	for k := range period {
		for i, size := range p.Sizes {
			for j, other := range p.Sizes {
				system.Set(k*signals+i, k*signals+j, cost.At(k).At(i, j)*size*other/largestWeight)
			}
		}
		for i := range n {
			row := unknowns + k*n + i
			constrain(row, (k+1)%period*signals+i, -1, 1)
			for lag := range p.History + 1 {
				phase, discount := ((k-lag)%period+period)%period, math.Pow(cost.Discount, float64(lag+1))
				for j, size := range p.Sizes {
					constrain(row, phase*signals+j, p.Coefficient(k, i, j, lag)*size/p.Sizes[i], discount)
				}
			}
		}
		for at, i := range integrated {
			system.Set(unknowns+dynamics+at, k*signals+i, 1)
			system.Set(k*signals+i, unknowns+dynamics+at, 1)
		}
	}
	distances := matrix.LeastNormColumns(system, rhs)
	s := &Steady{plant: p, period: period, solution: mat.NewDense(unknowns, unknowns, nil)}
	for i := range unknowns {
		floats.ScaleTo(s.solution.RawRowView(i), p.Sizes[i%signals], distances.RawRowView(i))
		s.solution.RawRowView(i)[i]++
	}
	return s
}

// Motion is the steady motion for a complete target, with a sample for each step of the period.
func (s *Steady) Motion(target lq.Motion) lq.Motion {
	n, m := s.plant.States, s.plant.Inputs
	var stacked []float64
	for k := range s.period {
		at := target.At(k, n, m)
		stacked = slices.Concat(stacked, at.X, at.U)
	}
	var product mat.VecDense
	product.MulVec(s.solution, mat.NewVecDense(len(stacked), stacked))
	var motion lq.Motion
	for point := range slices.Chunk(product.RawVector().Data, n+m) {
		motion.X, motion.U = append(motion.X, point[:n]...), append(motion.U, point[n:]...)
	}
	return motion
}

// Slope is how the steady motion changes with the target of one state, when the given states have targets and the
// inputs hold them.
func (s *Steady) Slope(given []bool, state int) lq.Motion {
	n, m := s.plant.States, s.plant.Inputs
	unit := make([]float64, n+m)
	unit[state] = 1
	var target lq.Motion
	for k := range s.period {
		rest := s.plant.restingAt(k, given)
		point, _ := rest.nearest(unit, rest.givenStates)
		target.X, target.U = append(target.X, point[:n]...), append(target.U, point[n:]...)
	}
	return s.Motion(target)
}
