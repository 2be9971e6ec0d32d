package runs

import (
	"context"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/sessions/logs/internal/message"
)

// maxSampleNumber bounds the number of a sample, however far a clock jumps.
const maxSampleNumber = 1 << 30

// stretch is the samples [from, to) of a run, each of which follows one step after the one before.
type stretch struct {
	from, to int
	// offset is the number of the first. Samples that were lost are counted too.
	offset int
	// phaseLost says that the offset is only an estimate.
	phaseLost bool
}

// number is that of the run's i-th sample.
func (s stretch) number(i int) int { return s.offset + i - s.from }

// takeSamples reads a run as it was recorded, in pieces between its faults.
func (c *cutter) takeSamples(ctx context.Context, in *reader, r *run) ([]piece, error) {
	clock, err := c.measureClock(in, r)
	if err != nil {
		return nil, err
	}
	values, err := c.readValues(ctx, in, r)
	if err != nil {
		return nil, err
	}
	if err := c.checkSparse(in, r, values); err != nil {
		return nil, err
	}
	stretches := clock.stretches(r)
	if err := c.checkEvenness(in, r, clock, stretches); err != nil {
		return nil, err
	}
	if err := c.handleLeadingBrokenRows(in, r); err != nil {
		return nil, err
	}
	var pieces []piece
	for i, s := range stretches {
		found, err := c.splitAtValues(in, r, s, values)
		if err == nil {
			err = c.handleBreak(in, r, clock, s, stretches[i+1:])
		}
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, found...)
	}
	if len(r.samples) == 1 {
		err = c.handleFault(in, r, r.samples[0].row, func() error {
			return message.Invalid("%s is the only row of %s, and a step needs two: add its other rows or delete it",
				in.Where(r.samples[0].row), r.name)
		})
	}
	return pieces, err
}

// readValues reads a run's signals, unless too many are garbled. The run can then name a step to resample it at.
func (c *cutter) readValues(ctx context.Context, in *reader, r *run) (lq.Run, error) {
	values, err := in.read(ctx, r)
	if err == nil {
		err = c.checkReadable(in, r)
	}
	if err != nil {
		return lq.Run{}, err
	}
	r.suitableStep = func() float64 { return in.suitableStep(r, values) }
	return values, nil
}

// handleLeadingBrokenRows deals with the unreadable rows above a run's first sample.
func (c *cutter) handleLeadingBrokenRows(in *reader, r *run) error {
	c.losses.dropped += r.brokenRows
	broken, found := r.broken[noRow]
	if !found || c.Start > 0 {
		return nil
	}
	return c.handleFault(in, r, broken.row, broken.explain)
}

// handleBreak deals with what ends a stretch, if that lies in the window.
func (c *cutter) handleBreak(in *reader, r *run, clock clock, s stretch, later []stretch) error {
	before, end := r.samples[s.to-1], s.number(s.to-1)
	inside := len(later) > 0 && end >= c.Start && later[0].offset <= c.last()
	if inside {
		c.losses.missing += max(0, later[0].offset-end-1)
	}
	if before.beforeBroken && end+1 >= c.Start && end < c.last() {
		return c.handleFault(in, r, r.broken[before.row].row, r.broken[before.row].explain)
	}
	if !inside {
		return nil
	}
	return c.handleFault(in, r, r.samples[s.to].row, func() error { return clock.explain(in, r, s.to) })
}

// splitAtValues cuts a stretch at its missing values. A row that lacks only an input can still end a piece.
func (c *cutter) splitAtValues(in *reader, r *run, s stretch, values lq.Run) ([]piece, error) {
	n, m := len(in.States), len(in.Inputs)
	var pieces []piece
	from, wasComplete := s.from, true
	for i := s.from; i < s.to; i++ {
		number := s.number(i)
		inside := number >= c.Start && number <= c.last()
		hasState := !slices.ContainsFunc(values.X[i*n:(i+1)*n], math.IsNaN)
		hasInput := !slices.ContainsFunc(values.U[i*m:(i+1)*m], math.IsNaN)
		complete := hasState && (hasInput || i == s.to-1 || number == c.last())
		// Several bad rows together are one fault.
		if inside && !complete && wasComplete {
			err := c.handleFault(in, r, r.samples[i].row, func() error { return in.explainRow(r, i) })
			if err != nil {
				return nil, err
			}
		}
		wasComplete = complete || !inside
		if hasState && hasInput && i < s.to-1 {
			continue
		}
		last := i
		if !hasState {
			last--
		}
		unused := i + 1 - from
		if last > from {
			run := lq.Run{X: values.X[from*n : (last+1)*n], U: values.U[from*m : last*m]}
			pieces = append(pieces, piece{run, s.number(from), s.phaseLost})
			unused = i - last
		}
		if inside {
			c.losses.dropped += unused
		}
		from = i + 1
	}
	return pieces, nil
}

// checkSparse refuses a run in which most rows lack a value, as when its columns were logged at different rates.
// Splitting would leave only very short pieces.
func (c *cutter) checkSparse(in *reader, r *run, values lq.Run) error {
	n, m := len(in.States), len(in.Inputs)
	from, to := c.rowsOfWindow(r)
	first, lacking := 0, 0
	for i := to - 2; i >= from; i-- {
		if slices.ContainsFunc(values.X[i*n:(i+1)*n], math.IsNaN) ||
			slices.ContainsFunc(values.U[i*m:(i+1)*m], math.IsNaN) {
			first = i
			lacking++
		}
	}
	const sparseShare = 0.4
	if c.Split || float64(lacking) < sparseShare*float64(to-from) || lacking < driftSteps {
		return nil
	}
	return &fault{error: in.explainRow(r, first), step: r.suitableStep(), uneven: true}
}

// rowsOfWindow estimates which samples lie in the window, before the lost ones have been counted.
func (c *cutter) rowsOfWindow(r *run) (from, to int) {
	to = min(len(r.samples)-1, c.last()) + 1
	if c.Start+driftSteps > to && to == len(r.samples) {
		return max(0, to-driftSteps), to
	}
	return c.Start, to
}
