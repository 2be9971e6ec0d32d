package problem

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/internal/design"
)

// Limits is the [limits] section, in the plant's own units. Each list is nil if it is not set, and a bound that
// is not given is infinite.
type Limits struct {
	U, X []lq.Range
	// Du bounds u(k) − u(k−1).
	Du []lq.Range
}

// Any reports whether there are limits.
func (l Limits) Any() bool { return l.U != nil || l.X != nil || l.Du != nil }

func (r *reader) limits(p *Problem) {
	p.Limits = Limits{U: r.ranges(LimitsU, p.Inputs), X: r.ranges(LimitsX, p.Outputs())}
	if p.Limits.X != nil {
		p.Limits.X = padded(p.Limits.X, len(p.States), lq.Range{Low: math.Inf(-1), High: math.Inf(1)})
	}
	p.Limits.Du = r.ranges(LimitsDu, p.Inputs)
	for i, rate := range p.Limits.Du {
		if !(rate.Low < 0 && rate.High > 0) {
			r.fail(LimitsDu, "it must let "+p.Inputs[i]+" move both ways; to fix an input, use limits.u")
		}
	}
}

// AutoLookahead is the look-ahead that is left to the design.
const AutoLookahead = design.AutoLookahead

// lookahead reads design.lookahead, and refuses what cannot be combined with it or with the limits.
func (r *reader) lookahead(p *Problem) {
	d, l := &p.Design, p.Limits
	switch {
	case !l.Any():
		if !r.isAuto(r.Get(DesignLookahead)) {
			r.integer(DesignLookahead, 0, 0, design.MaxRoom)
		}
	case r.isAuto(r.Get(DesignLookahead)) || !r.Has(DesignLookahead) && p.Steady && (l.X != nil || l.Du != nil):
		d.Lookahead = AutoLookahead
	default:
		d.Lookahead = r.integer(DesignLookahead, 0, 0, MaxHorizon)
	}
	task := design.Task{Cost: p.Cost, InputLimits: l.U, RateLimits: l.Du, StateLimits: l.X}
	switch longest := task.LongestLookahead(); {
	case d.Method.Learns() && l.Du != nil:
		r.fail(LimitsDu, "learn plans with no limit on the rate; remove it, or make the input a state of the plant")
	case d.Method.Learns() && d.Lookahead != 0:
		r.fail(DesignLookahead, "learn has no look-ahead; remove it")
	case d.Lookahead != 0 && longest == 0:
		r.fail(DesignLookahead,
			"with so many gains and limits its tables would be too large; shorten the horizon, or set it to 0")
	case d.Lookahead > longest && (p.Steady || p.Cost.Horizon > longest):
		r.fail(DesignLookahead, fmt.Sprintf("it is %d, but with these inputs, limits and horizon it can be at most %d",
			d.Lookahead, longest))
	}
	for i, turn := range p.Turns {
		if turn > 0 && l.X != nil && !(math.IsInf(l.X[i].Low, 0) && math.IsInf(l.X[i].High, 0)) {
			r.fail(LimitsX, p.States[i]+" is in angles, so it has no ends; remove it from one of the two")
		}
	}
}

// experimentLimits keeps experiments within both collect.limit and limits.u.
func (r *reader) experimentLimits(p *Problem) []lq.Range {
	p.Collect.Limit = r.ranges(CollectLimit, p.Inputs)
	if p.Collect.Limit == nil || p.Limits.U == nil {
		return slices.Concat(p.Collect.Limit, p.Limits.U)
	}
	both := make([]lq.Range, len(p.Inputs))
	for i, limit := range p.Collect.Limit {
		both[i] = lq.Range{Low: max(limit.Low, p.Limits.U[i].Low), High: min(limit.High, p.Limits.U[i].High)}
		if both[i].Low > both[i].High {
			r.fail(CollectLimit, "it has no value of "+p.Inputs[i]+" in common with limits.u; widen one of them")
		}
	}
	return both
}

// ranges reads bounds on some signals: magnitudes, { min = …, max = … }, or either for each signal by name.
func (r *reader) ranges(key Key, names []string) []lq.Range {
	v := r.Get(key)
	if !v.IsSet() {
		return nil
	}
	isSignal := func(name string) bool { return slices.Contains(names, name) }
	if !slices.ContainsFunc(v.names, isSignal) {
		return r.rangesOf(key, v, names)
	}
	r.fields(key, v, names...)
	limits := make([]lq.Range, len(names))
	for i, name := range names {
		limits[i] = r.rangesOf(key, v.Entry(name), names[i:i+1])[0]
	}
	return limits
}

func (r *reader) rangesOf(key Key, v Value, names []string) []lq.Range {
	if v.kind == table {
		r.fields(key, v, "min", "max")
	}
	low, high := r.bounds(key, v.Entry("min"), names, math.Inf(-1)), r.bounds(key, v.Entry("max"), names, math.Inf(1))
	if v.kind != table {
		high = r.bounds(key, v, names, math.Inf(1))
		low = floats.SubTo(low, make([]float64, len(high)), high)
	}
	limits := make([]lq.Range, len(names))
	for i := range limits {
		limits[i] = lq.Range{Low: low[i], High: high[i]}
		switch {
		case v.kind != table && high[i] < 0:
			r.fail(key, "a magnitude must not be negative; for a range, write { min = …, max = … }")
		case low[i] > high[i] || math.IsInf(low[i], 1) || math.IsInf(high[i], -1):
			r.fail(key, "min is above max for "+names[i])
		}
	}
	return limits
}

// bounds reads a vector whose entries may be inf or -inf.
func (r *reader) bounds(key Key, v Value, names []string, fallback float64) []float64 {
	if !v.IsSet() {
		return r.vector(key, v, names, fallback)
	}
	written := r.matrix(key, v)
	infinities := make([]float64, len(written.Cells))
	written.Cells = slices.Clone(written.Cells)
	for i, cell := range written.Cells {
		if number, err := strconv.ParseFloat(cell, 64); err == nil && math.IsInf(number, 0) {
			infinities[i], written.Cells[i] = number, "0"
		}
	}
	values := r.vector(key, written.Value(), names, fallback)
	for i := range values {
		values[i] += infinities[i%len(infinities)]
	}
	return values
}
