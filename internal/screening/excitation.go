package screening

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// beforeInputs chooses what a controller knows when it sets the inputs of a row.
func (s *series) beforeInputs(t term) bool { return past(t) || t.signal < s.measured }

// ownPast is the regression of a signal on its own past.
func (m *moments) ownPast(signal int) fit {
	return m.regress(signal, func(t term) bool { return t.signal == signal })
}

// frozen is the fault of outputs that never change within a run, although an input does.
func (s *series) frozen() []Fault {
	const fewest = 20 // rows; a dead time can explain a shorter rest
	moves := func(g signal) bool {
		for i := range s.runs() {
			if run := g.values[s.starts[i]:s.starts[i+1]]; len(run) > 0 && slices.Min(run) < slices.Max(run) {
				return true
			}
		}
		return false
	}
	if s.length() < fewest || slices.ContainsFunc(s.signals[:s.outputs], moves) ||
		!slices.ContainsFunc(s.signals[s.measured:], moves) {
		return nil
	}
	return []Fault{{Kind: NoResponse}}
}

// excitation finds what keeps the inputs from showing how the plant answers them. With whole false, some of that answer
// is known to lie outside the rows or the lags, so its absence shows nothing.
func (m *moments) excitation(whole bool) []Fault {
	var fed, smooth []Fault
	for j := m.measured; j < len(m.signals); j++ {
		switch {
		case m.signals[j].constant():
		case m.followsOutputs(j):
			fed = append(fed, Fault{Kind: OnlyFeedback, Input: j})
		case m.smooth(j):
			smooth = append(smooth, Fault{Kind: SmoothInput, Input: j})
		}
	}
	if fed == nil && whole {
		inert := !m.inputsAct()
		if j, found := m.drivenInput(); found && (inert || m.stepped(0)) {
			return []Fault{{Kind: Swapped, Input: j}}
		}
		if inert && m.unmoved() {
			return []Fault{{Kind: NoResponse}}
		}
	}
	return append(fed, smooth...)
}

// followsOutputs reports whether a controller of low order explains an input, with nothing added. A step in set point
// would leave a large error in its row. A smooth test signal would be explained only by more slow poles than the one of
// an integrator.
func (m *moments) followsOutputs(input int) bool {
	const (
		highestOrder = 4
		// These bound the error of the law, over that of the input's own past: in any log, where the input could be a
		// random test signal, and where rounding explains the error.
		exact, exactIfRandom, rounded = 0.05, 1e-3, 0.7
		// A longer law does this much better only if the error has a pattern, as a set point has.
		longer = 4
	)
	own, least := m.ownPast(input).variance, m.regress(input, m.beforeInputs).variance
	bound := exact
	if m.random(input) {
		bound = exactIfRandom
	}
	for order := 0; order <= min(highestOrder, m.lags); order++ {
		law := m.regress(input, func(t term) bool { return m.beforeInputs(t) && t.lag <= order })
		share := math.Sqrt(law.variance / own)
		small := share < bound || share < rounded && law.onlyRounding()
		explained := share < exactIfRandom || small && law.variance < longer*least
		if explained && !m.jumps(law) && law.slowPoles(order) <= 1 {
			return true
		}
	}
	return false
}

// news is the share of a signal's variance that some terms do not foretell.
func (m *moments) news(signal int, given func(term) bool) float64 {
	return m.regress(signal, given).variance / m.regress(signal, func(term) bool { return false }).variance
}

// random reports whether the past says next to nothing of a signal.
func (m *moments) random(signal int) bool { return m.news(signal, past) > 0.93 }

// onlyRounding reports whether a law's errors are of the size that rounding gives them: that of its own input, or that
// of all the logged values, if the controller had more digits.
func (f fit) onlyRounding() bool {
	const (
		coarsest = 0.3 // a larger quantum is the step of a test signal
		about    = 1.5
	)
	var inputs, all float64
	for at, t := range append([]term{{f.signal, 0}}, f.terms...) {
		step := f.signals[t.signal].quantum
		if step > coarsest {
			continue
		}
		if at > 0 {
			step *= f.weights[at-1]
		}
		if all += step * step / 12; t.signal >= f.measured {
			inputs += step * step / 12
		}
	}
	return f.variance < about*inputs || f.variance < about*all && f.variance > all/about
}

// slowPoles counts the poles of a fit's own recursion that are on the unit circle, or nearly.
func (f fit) slowPoles(order int) (count int) {
	const slow = 0.985
	if order == 0 {
		return 0
	}
	companion := mat.NewDense(order, order, nil)
	for lag := range order {
		companion.Set(0, lag, f.weight(term{f.signal, lag + 1}))
		if lag > 0 {
			companion.Set(lag, lag-1, 1)
		}
	}
	var poles mat.Eigen
	if !poles.Factorize(companion, mat.EigenNone) {
		return order
	}
	for _, pole := range poles.Values(nil) {
		if cmplx.Abs(pole) > slow {
			count++
		}
	}
	return count
}

// smooth reports whether next to nothing is new in an input in any row, but for what a controller adds.
func (m *moments) smooth(input int) bool {
	const (
		little = 0.02 // of its spread
		fed    = 0.5  // the most of its one-step variance that is left, under feedback, once the outputs are read
	)
	f := m.ownPast(input)
	if closed := m.regress(input, m.beforeInputs); closed.variance < fed*m.regress(input, past).variance {
		f = closed
	}
	return f.variance < little*little && !m.jumps(f)
}

// jumps reports whether a fit has a gross error in some row, as a step leaves.
func (m *moments) jumps(f fit) bool {
	return floats.Norm(m.gathered(f), math.Inf(1)) > gross*max(math.Sqrt(f.variance), negligible)
}

// inputsAct reports whether the inputs help to predict some output.
func (m *moments) inputsAct() bool {
	for i := range m.outputs {
		with := m.regress(i, past)
		without := m.regress(i, func(t term) bool { return past(t) && t.signal < m.measured })
		if terms := float64(len(with.terms) - len(without.terms)); m.evidence(without, with) > 3*math.Sqrt(2*terms) {
			return true
		}
	}
	return false
}

// drivenInput finds an input that answers to the outputs as a plant would: clearly, and not in the same row.
func (m *moments) drivenInput() (input int, found bool) {
	const clearly = 0.8
	for j := m.measured; j < len(m.signals); j++ {
		own := m.regress(j, func(t term) bool { return past(t) && t.signal >= m.outputs })
		all, now := m.regress(j, past), m.regress(j, m.beforeInputs)
		if m.evidence(own, all) > significant && all.variance < clearly*own.variance &&
			now.variance > clearly*all.variance {
			return j, true
		}
	}
	return 0, false
}

// stepped reports whether a signal mostly stands still, and otherwise takes large steps, as a test input does.
func (m *moments) stepped(signal int) bool {
	const large = 0.5 // of its spread
	count, size := m.steps(signal)
	return 2*count < m.count && size > large
}

// steps counts the rows in which a signal changes, and gives the root mean square of those changes.
func (m *moments) steps(signal int) (count int, size float64) {
	g, squares := m.signals[signal], 0.0
	for t := range rowsOf(m.rows) {
		if step := g.values[t] - g.values[t-1]; step != 0 {
			count, squares = count+1, squares+step*step
		}
	}
	return count, math.Sqrt(squares / float64(max(count, 1)))
}

// unmoved reports whether inputs that seem to do nothing would have been seen to act. That is so if the outputs are
// mere noise, or if every input is new in many rows. With few lags, there was no search for a dead time.
func (m *moments) unmoved() bool {
	const fresh, fewest = 0.05, 200
	noise, lively, moving := true, true, false
	for i, g := range m.signals {
		switch {
		case g.constant():
		case i < m.outputs:
			noise = noise && m.random(i)
		case i >= m.measured:
			lively, moving = lively && m.news(i, m.beforeInputs) > fresh, true
		}
	}
	return m.count >= fewest && m.lags >= onsetSpread && moving && (noise || lively)
}
