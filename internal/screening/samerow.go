package screening

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/dense"
)

// sameRow finds an output that answers to an input in the row in which that changes. A controller also ties the two
// within a row, but the other way round, so the direction must be shown.
func (m *moments) sameRow() []Fault {
	const (
		leastShare = 0.03 // of the output's one-step error
		jump       = 0.3  // the most that feedthrough moves on in the next row, as a share of its first move
	)
	for j := m.measured; j < len(m.signals); j++ {
		for i := range m.outputs {
			before := m.regress(i, past)
			with := m.regress(i, func(t term) bool { return past(t) || t.signal == j })
			if m.evidence(before, with) < significant || with.variance > (1-leastShare)*before.variance ||
				before.variance < negligible*negligible*1e-2 || !m.inputLeads(before, with, j) {
				continue
			}
			first := with.weight(term{j, 0})
			next := with.weight(term{j, 1}) + with.weight(term{i, 1})*first
			kind := LateInput
			if next/first < jump {
				kind = Feedthrough
			}
			return []Fault{{Kind: kind, Signal: i, Input: j}}
		}
	}
	return nil
}

// inputLeads reports whether an input moves an output within a row, and not the output the input. The fits are of the
// output, without the input's present value and with it.
func (m *moments) inputLeads(before, with fit, input int) bool {
	const (
		held      = 0.4  // the share of the output's moves that a test signal sits through
		plain     = 4    // its steps then move the output by so many of its other errors
		much      = 0.3  // the share of the output's one-step variance that a random test signal must explain
		direction = 0.15 // in nats a row
	)
	u, y := m.signals[input], m.signals[before.signal]
	var moves, still float64
	for t := range rowsOf(m.rows) {
		if y.changes(t) {
			if moves++; !u.changes(t) {
				still++
			}
		}
	}
	if still > held*moves {
		_, step := m.steps(input)
		return math.Abs(with.weight(term{input, 0}))*step > plain*max(math.Sqrt(with.variance), y.quantum/2)
	}
	if m.random(input) && !m.random(before.signal) {
		return with.variance < (1-much)*before.variance && !m.followsOutputs(input)
	}
	return lead(m.gathered(m.regress(input, past)), m.gathered(before)) > direction
}

// lead is how much likelier it is, in nats a sample, that b is a multiple of a plus something independent, than the
// reverse. It is 0 if both are normal, and the steps of a test signal are far from that.
func lead(a, b []float64) float64 {
	entropyGiven := func(cause, effect []float64) float64 {
		slope := dense.Dot(cause, effect) / dense.Dot(cause, cause)
		return entropy(cause) + entropy(floats.AddScaledTo(make([]float64, len(effect)), effect, -slope, cause))
	}
	return entropyGiven(b, a) - entropyGiven(a, b)
}

// entropy estimates the differential entropy, up to a constant, from the gaps between quantiles.
func entropy(values []float64) (sum float64) {
	const parts, finest = 32, 1e-3
	sorted := sortedSample(values)
	floor := finest * floats.Norm(values, 2) / math.Sqrt(float64(len(values)))
	for k := range parts {
		gap := quantile(sorted, (float64(k)+1.5)/(parts+2)) - quantile(sorted, (float64(k)+0.5)/(parts+2))
		sum += math.Log(gap+floor) / parts
	}
	return sum
}
