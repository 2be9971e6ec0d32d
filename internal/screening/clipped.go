package screening

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/dense"
)

// screenRange finds the sensors that reach the end of their range, and marks those rows as missing.
func (r *Report) screenRange(ctx context.Context, s *series) {
	const fewest, leastShare = 10, 0.005
	for i, g := range s.signals[:s.outputs] {
		read := slices.Clone(g.values) // without the values that stand in for outliers
		for _, o := range r.outliers {
			if o.signal == i {
				read[s.row(o.Place)] = 0
			}
		}
		for _, end := range []struct{ level, side float64 }{{slices.Max(read), 1}, {slices.Min(read), -1}} {
			skip, pile := slices.Clone(s.missing), []reading{}
			for t, v := range g.values {
				if v == end.level {
					skip[t], pile = true, append(pile, reading{s.place(t), i})
				}
			}
			share := float64(len(pile)) / float64(s.length())
			if len(pile) < fewest || share < leastShare {
				continue
			}
			if m := s.moments(ctx, s.spans(skip)); m != nil && m.movesBeyond(i, end.level, end.side) {
				copy(s.missing, skip)
				r.clipped = append(r.clipped, pile...)
				r.Faults = append(r.Faults, Fault{
					Kind: Clipped, Signal: i, At: pile[0].Place, Count: len(pile), Size: share,
					Value: g.unscaled(end.level),
				})
			}
		}
	}
}

// stretches lists the rows in succession in which a signal is at a level, where they have a full past.
func (s *series) stretches(g signal, level float64) (found []span) {
	for i := range s.runs() {
		for run, t := s.run(i), s.starts[i]; t < run.to; t++ {
			from := t
			for t < run.to && g.values[t] == level {
				t++
			}
			if from = max(from, run.from+s.lags); from < t {
				found = append(found, span{from, t})
			}
		}
	}
	return found
}

// movesBeyond reports whether the plant moves on while an output stays at its highest level (side 1) or its lowest
// (side −1). The fit then expects it to go further at the start of a stretch, or to be back before the end. A signal
// that has settled shows neither, and it settles a quantum at a time.
//
// A signal may also lie on a real floor, as an empty tank's level does. It then leaves as soon as the inputs turn,
// while one that is only cut off comes back when the fit, run freely, does.
func (m *moments) movesBeyond(output int, level, side float64) bool {
	const (
		head, tail  = 3, 8 // the most rows at the ends of a stretch
		least, wild = 1, 4 // a mean error that matters, and errors that no rest leaves, in the fit's standard errors
		certain     = 4    // in those of a mean
		inTime      = 0.3  // the share of its depth that the free run may have left when the signal is back
		quanta      = 3    // a step or an error that is more than rounding
	)
	g, f := m.signals[output], m.regress(output, past)
	errors, usual := f.errors(m.spans(make([]bool, m.length()))), max(math.Sqrt(f.variance), g.quantum/2, negligible)
	floats.Scale(side/usual, errors)
	var entry, exit weightedMean
	var depth, left, squares, count float64
	stretches, abrupt := m.stretches(g, level), 0
	for _, rows := range stretches {
		length := rows.to - rows.from
		squares, count = squares+dense.Dot(errors[rows.from:rows.to], errors[rows.from:]), count+float64(length)
		if g.changes(rows.from) {
			entry.add(errors[rows.from:rows.from+min(head, (length+1)/2)], length)
		}
		if math.Abs(level-g.values[rows.from-1]) > max(quanta*g.quantum, usual/quanta) {
			abrupt++
		}
		if rows.to < m.runOf(rows.from).to {
			exit.add(errors[rows.to-min(tail, length/3):rows.to], length)
			free := freeErrors([]fit{f}, span{rows.from, rows.to + 1})[0]
			depth, left = depth+floats.Norm(free, math.Inf(1)), left+math.Abs(free[length])
		}
	}
	shown := func(size, variance float64) bool { return size > max(least, certain*math.Sqrt(variance)) }
	held := shown(-entry.mean(), entry.variance()) ||
		entry.weights > 0 && shown(exit.mean()-entry.mean(), exit.variance()+entry.variance())
	if side < 0 || math.Abs(g.unscaled(level)) < negligible*g.spread { // zero is a floor from either side
		mostlyAtRest := 2*count > float64(m.length())
		return held && !mostlyAtRest && (shown(exit.mean(), exit.variance()) || left < inTime*depth)
	}
	noiseIsCut := usual > max(quanta*g.quantum, negligible) && 2*abrupt > len(stretches)
	return held || noiseIsCut || squares > wild*wild*count
}

// weightedMean is a mean of the means of groups of values, each of unit variance.
type weightedMean struct{ sum, weights, squares float64 }

func (w *weightedMean) add(values []float64, weight int) {
	if count, by := float64(len(values)), float64(weight); count > 0 {
		w.sum, w.weights, w.squares = w.sum+by*floats.Sum(values)/count, w.weights+by, w.squares+by*by/count
	}
}

func (w *weightedMean) mean() float64     { return w.sum / max(w.weights, 1) }
func (w *weightedMean) variance() float64 { return w.squares / max(w.weights*w.weights, 1) }
