package runs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/internal/matrix"
	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/message"
)

const (
	// mostUpsampling is how many times finer than the fastest column the grid may be.
	mostUpsampling = 4
	// coarseStateRatio is the ratio of a state's interval to the step from which it is pointed out.
	coarseStateRatio = 1.5
	// gridTolerance is the fraction of a step within which a time counts as that of a grid point.
	gridTolerance = 1e-4
	// busyShare is the share of the steps in which an input may change twice before that is pointed out.
	busyShare = 0.25
)

// resampling counts what was put on the grid.
type resampling struct {
	rows, samples int
	// bridged counts the dropouts that were interpolated across, and conflicts the values that a later one of the
	// same time replaced.
	bridged, conflicts int
	// lateStarts counts the runs whose first samples are missing.
	lateStarts int
}

func (r resampling) notices(step float64) []string {
	if r.rows == 0 {
		return nil
	}
	text := fmt.Sprintf("the logs were resampled from %s to %s, every %g s, "+
		"with the states interpolated and the inputs held",
		english.Count(r.rows, "row"), english.Count(r.samples, "sample"), step)
	if r.bridged > 0 {
		text += fmt.Sprintf(`; values were filled in across %s, where data.gaps = "split" would cut instead`,
			english.Count(r.bridged, "short gap"))
	}
	if r.lateStarts > 0 {
		text += fmt.Sprintf("; sample 0 is missing from %s, where the later samples keep their numbers",
			english.Count(r.lateStarts, "run"))
	}
	if r.conflicts > 0 {
		text += fmt.Sprintf("; left out %s that a later row of the same time replaces",
			english.Count(r.conflicts, "value"))
	}
	return []string{text}
}

// resample puts a run on an even grid, in pieces between its gaps. The grid starts anew where the clock does.
func (c *cutter) resample(ctx context.Context, in *reader, r *run) ([]piece, error) {
	in.sparse = true
	values, err := c.readValues(ctx, in, r)
	if err != nil {
		return nil, err
	}
	if err := c.handleLeadingBrokenRows(in, r); err != nil {
		return nil, err
	}
	var pieces []piece
	offset := 0
	for from, to := 0, 0; from < len(r.samples); from = to {
		to = r.nextRestart(from)
		if from > 0 && offset > c.Start && offset <= c.last() {
			err := c.handleFault(in, r, r.samples[from].row, func() error { return clock{}.explain(in, r, from) })
			if err != nil {
				return nil, err
			}
		}
		g := grid{step: c.Resample, offset: offset, states: len(in.States), phaseLost: from > 0}
		if lostRows := r.offset + r.brokenFirst; from == 0 && lostRows > 0 {
			g.lostTime = float64(lostRows) * columns.Median(intervalsOf(r.samples[:to])) * in.unit()
		}
		g.layOut(in.series(r, from, to, values), r.samples[from].time*in.unit(), r.samples[to-1].time*in.unit())
		found, err := c.interpolate(ctx, in, r, from, to, &g)
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, found...)
		offset = min(offset+g.last+1, maxSampleNumber)
	}
	c.resampling.rows += len(r.samples)
	return pieces, nil
}

// grid is evenly spaced times, with the signals to put on them.
type grid struct {
	step, origin float64
	// last is the number of the last point, counted from the origin, and offset the origin's in the run.
	last, offset int
	phaseLost    bool
	// signals are the states and then the inputs.
	signals    []series
	states     int
	begin, end float64
	// lostTime is the time that lost rows took up, before the first that is there.
	lostTime float64
	// inputsOwnClock says that the inputs change at points of the grid, and not when they are logged.
	inputsOwnClock bool
}

// layOut starts the grid when every signal is due, so that a lost first sample keeps its number, and ends it with the
// first state to end. A signal that is late or early by more than its own pace explains has a gap instead.
func (g *grid) layOut(signals []series, begin, end float64) {
	if first := signals[0]; first.spread {
		begin, end = first.times[0], max(end, first.times[len(first.times)-1])
	}
	g.signals, g.begin, g.end, g.origin = signals, begin, end, begin
	earliest, stop := math.Inf(-1), end
	for i, s := range signals {
		if len(s.times) == 0 {
			continue
		}
		first, last := s.times[0], s.times[len(s.times)-1]
		due := begin
		if first-begin <= s.interpolationLimit(g.step) {
			g.origin, due = max(g.origin, first), s.expectedStart(begin)
		}
		earliest = max(earliest, due-g.lostTime-g.allowedDelay(i))
		if i < g.states && end-last <= s.interpolationLimit(g.step) {
			stop = min(stop, last)
		}
	}
	g.align()
	if steps := math.Ceil((earliest-g.origin)/g.step - gridTolerance); math.Abs(steps) < maxSampleNumber {
		g.origin += steps * g.step
	}
	g.last = g.pointBefore(stop)
}

// allowedDelay is by how much the i-th signal's first stamp may be late, and still give a value for a point.
func (g *grid) allowedDelay(i int) float64 {
	if i < g.states {
		return maxJitter * min(g.step, g.signals[i].usual)
	}
	return maxJitter * g.step
}

// pointBefore is the last point at or before a time, and pointAfter the first at or after it.
func (g *grid) pointBefore(time float64) int {
	return bounded(math.Floor((time-g.origin)/g.step + gridTolerance))
}
func (g *grid) pointAfter(time float64) int {
	return bounded(math.Ceil((time-g.origin)/g.step - gridTolerance))
}

func bounded(point float64) int {
	if !(point < maxSampleNumber) {
		return maxSampleNumber
	}
	return int(max(point, -1))
}

// gap is a stretch in which a signal has no values. A piece ends at the point before it, and the next starts at the
// point after it.
type gap struct {
	before, after int
	signal        int
	row           int32
	length        float64
	isLong        bool
	// isLeading says that the signal has no value before it to interpolate from.
	isLeading bool
}

// gaps lists the dropouts of all the signals, in order.
func (g *grid) gaps(firstRow int32) []gap {
	var all []gap
	for i, s := range g.signals {
		if len(s.times) == 0 {
			all = append(all, gap{-1, g.last + 1, i, firstRow, g.end - g.begin, true, true})
			continue
		}
		// An input is held for one of its own intervals.
		holdTime := 0.0
		if i >= g.states {
			holdTime = s.usual
		}
		if late, first := s.times[0]-g.begin, g.pointAfter(s.times[0]-g.allowedDelay(i)); first > 0 {
			all = append(all, gap{-1, first, i, s.rows[0], late, late > s.interpolationLimit(g.step), true})
		}
		for j := 1; j < len(s.times); j++ {
			if d := s.times[j] - s.times[j-1]; d > s.dropoutLimit(g.step) {
				before, after := g.pointBefore(s.times[j-1]+holdTime), g.pointAfter(s.times[j])
				all = append(all, gap{before, after, i, s.rows[j], d, d > s.interpolationLimit(g.step), false})
			}
		}
		last := len(s.times) - 1
		if early := g.end - s.times[last]; early > s.interpolationLimit(g.step) {
			before := g.pointBefore(s.times[last] + holdTime)
			all = append(all, gap{before, g.last + 1, i, s.rows[last], early, true, false})
		}
	}
	slices.SortStableFunc(all, func(a, b gap) int { return a.before - b.before })
	return all
}

// interpolate puts the signals on the grid, in pieces between the gaps that are not bridged.
func (c *cutter) interpolate(ctx context.Context, in *reader, r *run, from, to int, g *grid) ([]piece, error) {
	if err := c.checkSignals(in, r, from, to, g); err != nil {
		return nil, err
	}
	var spans [][2]int
	next, reached := 0, -1 // the first point after the cuts so far, and after all the gaps so far
	for _, h := range g.gaps(r.samples[from].row) {
		inside := g.offset+h.after > c.Start && g.offset+h.before < c.last() && h.after > 0 && h.before < g.last
		isNew := h.before >= reached
		if h.isLeading && !h.isLong {
			if inside && isNew {
				c.resampling.lateStarts++
			}
			next, reached = max(next, h.after), max(reached, h.after)
			continue
		}
		if inside && !h.isLong && !c.Split {
			if isNew {
				c.resampling.bridged++
			}
			reached = max(reached, h.after)
			continue
		}
		if inside && (isNew || !c.Split) {
			if err := c.handleFault(in, r, h.row, func() error { return g.explain(in, h) }); err != nil {
				return nil, err
			}
		}
		if inside {
			c.losses.missing += max(0, h.after-max(h.before+1, next))
		}
		spans = append(spans, [2]int{next, h.before})
		next, reached = max(next, h.after), max(reached, h.after)
	}
	var pieces []piece
	for _, span := range append(spans, [2]int{next, g.last}) {
		first, last := max(span[0], c.Start-g.offset), min(span[1], g.last, c.last()-g.offset)
		if last <= first {
			continue
		}
		c.resampling.samples += last - first + 1
		if c.resampling.samples > decode.MaxValues/len(g.signals) {
			return nil, message.Invalid("%s: data.resample = %g makes more than the limit of %d million values: "+
				"set a longer step", in.Source, g.step, decode.MaxValues/1_000_000)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		samples := g.sample(first, last)
		if !matrix.Finite(samples.X) {
			return nil, message.Invalid("%s has values too large to interpolate: correct them", r.label)
		}
		pieces = append(pieces, piece{samples, g.offset + first, g.phaseLost})
	}
	return pieces, nil
}

func (g *grid) explain(in *reader, h gap) error {
	s := g.signals[h.signal]
	if len(s.times) == 0 {
		return in.CellError(h.row, s.column, "it has no values from here on: choose another column")
	}
	return in.CellError(h.row, s.column, "it has no value for %.4g s next to this row, where %.4g s is usual, "+
		"which is too long to resample across: add the missing values", h.length, s.usual)
}

// sample takes the points from first to last. Each step gets the input that is held at its middle, so that a stamp
// which is a little late does not delay the input by a whole step.
func (g *grid) sample(first, last int) lq.Run {
	n, m, steps := g.states, len(g.signals)-g.states, last-first
	run := lq.Run{X: make([]float64, (steps+1)*n), U: make([]float64, steps*m)}
	for i, s := range g.signals {
		for k := range steps + 1 {
			time := g.origin + float64(first+k)*g.step
			if i < n {
				run.X[k*n+i] = g.stateAt(&s, time)
			} else if k < steps {
				run.U[k*m+i-n] = s.held(time + (0.5-gridTolerance)*g.step)
			}
		}
	}
	return run
}

// checkSignals refuses what cannot be resampled, and notes what it loses or interpolates.
func (c *cutter) checkSignals(in *reader, r *run, from, to int, g *grid) error {
	fastest := math.Inf(1)
	for i, s := range g.signals {
		name := message.Quote(in.Columns[s.column].Name)
		if s.usual > 0 {
			fastest = min(fastest, s.usual)
		}
		c.resampling.conflicts += s.conflicts
		if s.spread && i == 0 {
			c.note.Add(message.CoarseClock, "%s: the clock ticks less often than %s is logged, so the samples of "+
				"each tick were spaced evenly, and one that was lost cannot be noticed", in.Source, name)
		}
		if s.stale > 0 {
			c.note.Add(message.StaleState, "%s: %s changes only every %.3g s, so its repeats in between were left out",
				in.Source, name, s.usual)
		}
		switch {
		case i < g.states && s.usual > coarseStateRatio*g.step:
			c.note.Add(message.Upsampled, "%s: %s is logged only every %.3g s, so much of it is interpolated, "+
				"which distorts the model; set data.resample to at least that", in.Source, name, s.usual)
		case i >= g.states && s.onChange:
			c.note.Add(message.HeldInput, "%s: %s seems to be logged only when it changes, and was held in between",
				in.Source, name)
		case i >= g.states && s.busySteps(g) > busyShare*float64(g.last):
			c.note.Add(message.BusyInput, "%s: %s changes several times within a step, which one held value "+
				"cannot show; a shorter data.resample would", in.Source, name)
		}
	}
	if g.step < fastest/mostUpsampling && !math.IsInf(fastest, 1) {
		advice := "remove it"
		if !in.hasUnit() {
			advice = "if the times are not in seconds, give their unit, as in `time [ms]`"
		}
		return &fault{
			error: message.Invalid("%s is sampled every %.4g s, so data.resample = %g would make up most of "+
				"the samples: %s", r.label, fastest, g.step, advice),
			step: r.suitableStep(), uneven: true,
		}
	}
	for i := from; i < to; i++ {
		s := r.samples[i]
		number := g.offset + g.pointAfter(s.time*in.unit())
		if !s.garbled && !s.beforeBroken || number < c.Start || number > c.last() {
			continue
		}
		row, explain := s.row, func() error { return in.explainRow(r, i) }
		if !s.garbled {
			row, explain = r.broken[s.row].row, r.broken[s.row].explain
		}
		if err := c.handleFault(in, r, row, explain); err != nil {
			return err
		}
	}
	return nil
}
