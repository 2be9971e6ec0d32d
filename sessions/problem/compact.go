package problem

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/compact"
)

// Compact reports whether the model is a compact one, with an observer.
func (d Data) Compact() bool { return d.Order > 0 || d.AutoOrder }

// Estimates reports whether the gains may act on more than the present sample.
func (d Data) Estimates() bool { return d.HasHistory() || d.Compact() }

// Structure is what is known of a compact model, whose first inputs are the disturbances.
func (p *Problem) Structure() compact.Structure {
	delays, m := p.Data.Delays, len(p.Inputs)
	return compact.Structure{
		Order: p.Data.Order, Disturbances: len(p.Disturbances), Delays: slices.Concat(delays[m:], delays[:m]),
	}
}

// order reads the structure of a compact model, which outranks a history.
func (r *reader) order(p *Problem) {
	if !r.Has(DataOrder) {
		return
	}
	d, names := &p.Data, slices.Concat(p.Inputs, p.Disturbances)
	d.History, d.AutoHistory, d.AutoOrder = 0, false, r.isAuto(r.Get(DataOrder))
	if !d.AutoOrder {
		d.Order = r.integer(DataOrder, 0, 1, compact.MaxOrder)
	}
	d.AutoCenter = d.AutoCenter || !r.Has(DataCenter)
	d.DropOutliers = d.DropOutliers || !r.Has(DataOutliers)
	for _, cell := range r.perSignal(DataDelay, names) {
		delay := -1
		if cell.IsSet() && !r.isAuto(cell) {
			delay = r.whole(DataDelay, r.vector(DataDelay, cell, names[:1], 0)[0], 0, compact.MaxDelay)
		}
		d.Delays = append(d.Delays, delay)
	}
	if size := len(p.Signals()); size > compact.MaxSignals {
		r.fail(DataOrder, fmt.Sprintf("a compact model takes at most %d signals, and there are %d; use data.history",
			compact.MaxSignals, size))
	}
}

// angles reads a list of states in radians, or a table with the length of each one's turn.
func (r *reader) angles(p *Problem) {
	v := r.Get(Angles)
	names := v.Words()
	if v.kind == table {
		names = v.names
	}
	if v.kind == number {
		r.fail(Angles, fmt.Sprintf("it must be a list of states, such as [%q], or { %s = 360 }", p.States[0],
			quoteKey(p.States[0])))
	}
	for _, name := range names {
		i, turn := r.output(p, Angles, name), 2*math.Pi
		if v.kind == table {
			turn = r.vector(Angles, v.Entry(name), []string{name}, 0)[0]
		}
		if i < 0 {
			return
		}
		if !(turn > 0 && turn <= largestValue) {
			r.fail(Angles, fmt.Sprintf("the turn of %s must be above 0, such as 360", name))
		}
		if p.Turns == nil {
			p.Turns = make([]float64, len(p.States))
		}
		p.Turns[i] = turn
	}
}

// changeWeight reads cost.Rd.
func (r *reader) changeWeight(p *Problem) {
	if !r.Has(CostRd) {
		return
	}
	w := r.weight(CostRd, r.Get(CostRd), len(p.Inputs), len(p.Inputs))
	if w.varies {
		r.fail(CostRd, "it must be the same at every step")
	}
	if r.err != nil {
		return
	}
	if weight := r.symmetric(w, 0, p.Interval); mat.Trace(weight) > 0 {
		p.ChangeWeight = weight
	}
}

// EstimatesLoads reports whether integral action comes from an observer's estimate of the loads, and not from sums.
func (p *Problem) EstimatesLoads() bool {
	return p.Data.Compact() && p.Steady && (len(p.Target.Integral) > 0 || p.Design.LoadNoise != nil)
}

// checkCompact reads design.load_noise, and refuses what cannot be combined with the keys of this file.
func (r *reader) checkCompact(p *Problem) {
	const instead = ` needs design.method = "sdp" or "data-riccati", in the conditioned formulation`
	if r.Has(DesignLoadNoise) && !r.isAuto(r.Get(DesignLoadNoise)) {
		if p.Design.LoadNoise = r.sizes(DesignLoadNoise, p.Inputs, 0); slices.Min(p.Design.LoadNoise) == 0 {
			r.fail(DesignLoadNoise, "it must be above 0; for no integral action, remove it and target.integral")
		}
	}
	method := p.Design.Method.Traits()
	onModel := method.Steady != nil && !p.Design.Printed()
	switch d := p.Data; {
	case p.ChangeWeight != nil && (!onModel || method.Guarantees):
		r.fail(CostRd, "a weight on changes"+instead)
	case p.Disturbances != nil && (!onModel || method.Guarantees):
		r.fail(Disturbances, "feeding them forward"+instead)
	case p.Disturbances != nil && d.Mean:
		r.fail(DataCenter, `disturbances need a fixed centre; use "auto"`)
	case p.Turns != nil && p.Design.Method.Learns():
		r.fail(Angles, "learn plans whole turns; remove it, and have the rig count them")
	case !d.Compact():
	case p.Design.Basis() != OnFit || method.Guarantees:
		r.fail(DataOrder, "a compact model"+instead)
	case p.Period != 1:
		r.fail(Period, "data.order is for a time-invariant plant; set period = 1, or use data.history")
	case d.Mean:
		r.fail(DataCenter, `data.order needs a fixed centre; use "auto"`)
	case p.Steady && mat.Norm(crossWeight(p), 1) > 0:
		r.fail(CostS, "a compact model in steady state takes no cross weight; remove it")
	}
}

func crossWeight(p *Problem) *mat.Dense {
	n, m := p.Dims()
	return mat.DenseCopyOf(p.Cost.At(0)).Slice(0, n, n, n+m).(*mat.Dense)
}
