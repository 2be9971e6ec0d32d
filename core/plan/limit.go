package plan

import (
	"math"

	"lqtui/core/lq"
)

const (
	// The multipliers are regularised as in the proximal method of multipliers, which does not move the optimum.
	// A limit's weight in the Newton system is then at most 1/regularisation times that of the cost. The recursion
	// subtracts a state's weight from itself, so it must be small enough to leave some digits of the cost. An input's
	// weight is never subtracted.
	stateRegularisation = 1e-12
	inputRegularisation = 1e-100
	// equalityRegularisation is for an input whose limits are equal, and whose stiffness has no other bound.
	equalityRegularisation = 1e-18
	// rounding is the share of a signal's size by which it may pass a limit through rounding alone.
	rounding = 1e-13
)

// limit is the constraint sign·(z[index] − bound) = slack, with its iterate. The slack and the multiplier are positive,
// except in an equality, which stands for two equal limits. Its slack is zero, and its multiplier has either sign.
type limit struct {
	index, step int
	sign, bound float64
	equality    bool
	// soft makes it a quadratic penalty of weight 1/regularisation.
	soft bool
	// unit is the root of the signal's compliance, in which the regularisation is measured.
	unit, regularisation float64

	slack, multiplier         float64
	slackStep, multiplierStep float64
	// stiffness is 1/(regularisation + slack/multiplier), and shift the multiplier's step if z stays as it is.
	stiffness, shift float64
}

// margin is how far z is within the limit.
func (l *limit) margin(z []float64) float64 { return l.sign * (z[l.index] - l.bound) }

// violation is how far z is beyond the limit, apart from rounding.
func (l *limit) violation(z []float64) float64 {
	excess := -l.margin(z)
	if l.equality {
		excess = math.Abs(excess)
	}
	return max(0, excess-rounding*math.Abs(l.bound))
}

// residual is the error in the limit's equation.
func (l *limit) residual(z []float64) float64 {
	if l.soft {
		return l.margin(z) - l.slack + l.regularisation*l.multiplier
	}
	return l.margin(z) - l.slack
}

// signal is the limit's index in z(k).
func (q *program) signal(l *limit) int { return l.index - l.step*q.width }

// rangeOf is what the limits leave to entry i of z(k).
func (q *program) rangeOf(k, i int) lq.Range {
	p := q.problem
	switch {
	case i < q.measured && k > 0:
		return between(p.Lower.X, p.Upper.X, k, i, q.measured)
	case i >= q.states && k < q.horizon:
		return between(p.Lower.U, p.Upper.U, k, i-q.states, q.inputs)
	}
	return lq.Range{Low: math.Inf(-1), High: math.Inf(1)}
}

// limits lists the finite limits in the order of z.
func (q *program) limits() []limit {
	var limits []limit
	for k := range q.horizon + 1 {
		if k == 2 {
			// Most problems have as many limits at each step as at step 1.
			limits = append(make([]limit, 0, len(limits)*q.horizon), limits...)
		}
		for signal := range q.measured + q.inputs {
			limits = q.appendLimits(limits, k, q.place(signal))
		}
	}
	return limits
}

func (q *program) appendLimits(limits []limit, k, i int) []limit {
	allowed := q.rangeOf(k, i)
	l := limit{index: k*q.width + i, step: k, equality: allowed.Low == allowed.High}
	compliance := q.compliance[l.index]
	l.unit = math.Sqrt(compliance)
	switch {
	case i < q.states:
		l.regularisation = stateRegularisation * compliance
	case l.equality:
		l.regularisation = equalityRegularisation * compliance
	default:
		l.regularisation = inputRegularisation * compliance
	}
	if !math.IsInf(allowed.Low, 0) {
		l.sign, l.bound = 1, allowed.Low
		limits = append(limits, l)
	}
	if !math.IsInf(allowed.High, 0) && !l.equality {
		l.sign, l.bound = -1, allowed.High
		limits = append(limits, l)
	}
	return limits
}
