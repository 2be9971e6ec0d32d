package plan

import (
	"math"

	"lqtui/core/lq"
)

// roundingShare is the share of a large quantity that is added to a scale, so that its rounding error stays well within
// the check's tolerance when everything else vanishes.
const roundingShare = 1e-6

// candidate is a motion with the multipliers that are to prove it optimal. Each slice is laid out as a trajectory.
type candidate struct {
	z, costates []float64
	// forces holds the multiplier of each lower limit less that of the upper one.
	forces []float64
	// compliance gives the units in which errors count as small.
	compliance []float64
}

// checker evaluates the Karush-Kuhn-Tucker conditions from the problem as it was given, without the solver's copy of
// it or its recursion. For a convex problem they are sufficient, wherever the multipliers came from.
type checker struct {
	*Problem
	candidate
	n, m, states, width int
	// slopes holds Λ(k)(z − target), and slopeSizes the sum of the magnitudes of its terms.
	slopes, slopeSizes []float64
	// spans holds the largest magnitude of each signal.
	spans []float64
	// cost includes a share for rounding, and typical is the root of its mean over the steps.
	cost, typical float64
	worst         float64
}

// check returns the largest relative error in the optimality conditions.
func (p *Problem) check(point candidate) float64 {
	c := checker{Problem: p, candidate: point, states: len(p.Initial)}
	c.n, c.m = p.Cost.Dims()
	c.width = c.states + c.m
	c.computeScales()
	c.dynamics()
	c.stationarity()
	c.complementarity()
	if math.IsNaN(c.worst) || math.IsNaN(c.cost) || math.IsInf(c.cost, 0) {
		return math.Inf(1)
	}
	return c.worst
}

func (c *checker) record(residual, scale float64) {
	if residual != 0 {
		c.worst = max(c.worst, math.Abs(residual)/scale)
	}
}

// computeScales finds the slopes and the scales.
func (c *checker) computeScales() {
	c.slopes, c.slopeSizes = make([]float64, len(c.z)), make([]float64, len(c.z))
	c.spans = make([]float64, c.width)
	for j, v := range c.z {
		c.spans[j%c.width] = max(c.spans[j%c.width], math.Abs(v))
	}
	places, errors := make([]int, c.n+c.m), make([]float64, c.n+c.m)
	power, steps := 1.0, 0.0
	for k := range c.Cost.Horizon + 1 {
		for i := range c.n {
			places[i] = k*c.width + i
			errors[i] = c.z[places[i]] - sample(c.Target.X, k, i, c.n, 0)
		}
		for i := range c.m {
			places[c.n+i] = k*c.width + c.states + i
			errors[c.n+i] = c.z[places[c.n+i]] - sample(c.Target.U, k, i, c.m, 0)
		}
		weight := c.Cost.Terminal
		if k < c.Cost.Horizon {
			weight = c.Cost.At(k)
		}
		for i, at := range places[:weight.SymmetricDim()] {
			for j := range weight.SymmetricDim() {
				w := weight.At(i, j)
				c.slopes[at] += w * errors[j]
				c.slopeSizes[at] += math.Abs(w) * (math.Abs(errors[j]) + roundingShare*math.Abs(c.z[places[j]]))
			}
			roundingError := roundingShare * c.z[at]
			c.cost += power * (errors[i]*c.slopes[at] + weight.At(i, i)*roundingError*roundingError)
		}
		steps += power
		power *= c.Cost.Discount
	}
	c.typical = math.Sqrt(max(c.cost, 0) / steps)
}

// extent is the size against which an error in entry i of z(k) is measured.
func (c *checker) extent(k, i int) float64 {
	const costShare = 1e-2 // for a signal that stays at zero
	return c.spans[i] + costShare*c.typical*math.Sqrt(c.compliance[k*c.width+i])
}

// dynamics checks that the motion obeys the model.
func (c *checker) dynamics() {
	for i, v := range c.Initial {
		c.record(c.z[i]-v, c.spans[i])
	}
	for k := range c.Cost.Horizon {
		var offset []float64
		if len(c.Offsets) > 0 {
			offset = c.Offsets[k%len(c.Offsets)]
		}
		e := c.Model.At(k)
		for i := range c.states {
			sum, size := -c.z[(k+1)*c.width+i], c.extent(k+1, i)
			if i < len(offset) {
				sum += offset[i]
			}
			for j, v := range e.RawRowView(i) {
				term := v * c.z[k*c.width+j]
				sum += term
				size += roundingShare * math.Abs(term)
			}
			c.record(sum, size)
		}
	}
}

// stationarity checks that Λ(z − target) + γE'π(k+1) − [π(k); 0] equals the forces of the limits.
func (c *checker) stationarity() {
	sums, sizes := make([]float64, c.width), make([]float64, c.width)
	for k := range c.Cost.Horizon + 1 {
		at := k * c.width
		copy(sums, c.slopes[at:])
		copy(sizes, c.slopeSizes[at:])
		for i := 0; i < c.states && k < c.Cost.Horizon; i++ {
			costate := c.Cost.Discount * c.costates[at+c.width+i]
			for j, v := range c.Model.At(k).RawRowView(i) {
				sums[j] += v * costate
				sizes[j] += math.Abs(v * costate)
			}
		}
		for j, sum := range sums {
			if j < c.states {
				sum -= c.costates[at+j]
			}
			unit := math.Sqrt(c.compliance[at+j])
			c.record((sum-c.forces[at+j])*unit, sizes[j]*unit+c.typical)
		}
	}
}

// complementarity checks that the limits are met, and that only those which are reached exert a force.
func (c *checker) complementarity() {
	gap, power := 0.0, 1.0
	for k := range c.Cost.Horizon + 1 {
		for i := 0; i < c.n && k > 0; i++ {
			gap += power * c.limit(k, i, between(c.Lower.X, c.Upper.X, k, i, c.n))
		}
		for i := 0; i < c.m && k < c.Cost.Horizon; i++ {
			gap += power * c.limit(k, c.states+i, between(c.Lower.U, c.Upper.U, k, i, c.m))
		}
		power *= c.Cost.Discount
	}
	c.record(gap, c.cost)
}

// limit checks entry i of z(k) against its range, and returns its part of the duality gap.
func (c *checker) limit(k, i int, allowed lq.Range) float64 {
	at := k*c.width + i
	value, force := c.z[at], c.forces[at]
	c.record(value-allowed.Clip(value), c.extent(k, i))
	if force == 0 {
		return 0
	}
	distance := math.Abs(value - allowed.Low)
	if force < 0 {
		distance = math.Abs(value - allowed.High)
	}
	c.record(min(distance/c.extent(k, i), math.Abs(force)*math.Sqrt(c.compliance[at])/c.typical), 1)
	return 2 * math.Abs(force) * distance
}
