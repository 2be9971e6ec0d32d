package runs

import (
	"context"
	"math"
	"slices"

	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// What a column with no role must do to count as a clock.
const (
	// leastRises is the fewest rises that can show a steady one.
	leastRises = 5
	// steadyShare of the rises are within steadyJitter of their median.
	steadyShare  = 0.75
	steadyJitter = 0.25
	// mostGapsInARow tells lost samples from a quantity that grows faster for a while.
	mostGapsInARow = 3
	// leastUnevenRises is the fewest rises from which a column that only ever rises is pointed out.
	leastUnevenRises = 30
	// mostCandidates bounds the columns that are read in full.
	mostCandidates = 3
)

// findClock takes the times from the first unused column that rises like a clock, if there is one.
func (in *reader) findClock(ctx context.Context, runs []*run, o Options, note *message.Notices) {
	isClock := risesSteadily
	if o.Resample > 0 {
		isClock = rises // the user has said that there is a clock, and that it is uneven
	}
	head, uneven := headOf(runs), -1
	candidates := 0
	for _, c := range in.Unused(in.Binding) {
		if candidates == mostCandidates {
			break
		}
		if o.Resample > 0 && in.Columns[c].HasOtherUnit() || !in.readTimes(head, c) {
			continue
		}
		all := risesOf(head)
		if !isClock(all) {
			if uneven < 0 && len(all) >= leastUnevenRises && slices.Min(all) > 0 && !in.Columns[c].HasOtherUnit() {
				uneven = c
			}
			continue
		}
		// A jump in a row counter has a notice of its own.
		if c == in.Index && columns.Median(all) == 1 && !o.Split {
			continue
		}
		if in.readTimes(runs, c) && isClock(risesOf(runs)) {
			in.takeClock(ctx, runs, c, o, note)
			return
		}
		candidates++
		uneven = c
	}
	if uneven >= 0 && in.Step < 0 {
		note.Add(message.OtherClock, "%s has no column of times, and %s rises too unevenly to be taken for one; "+
			"if it is the time, call it `time` or set data.resample", in.Source, message.Quote(in.Columns[uneven].Name))
	}
}

// takeClock makes a column the time, once the samples have its values.
func (in *reader) takeClock(ctx context.Context, runs []*run, c int, o Options, note *message.Notices) {
	in.Time, in.guessedClock = c, o.Resample == 0
	if o.Resample > 0 {
		in.Step = -1
		note.Add(message.GuessedClock, "%s: the column %s was taken as the time", in.Source,
			message.Quote(in.Columns[c].Name))
	}
	for _, r := range runs {
		if o.Resample > 0 {
			in.order(ctx, r)
			continue
		}
		for i := 1; i < len(r.samples) && !r.stepped; i++ {
			r.samples[i].restarts = r.samples[i].time < r.samples[i-1].time
		}
	}
}

// headOf is a copy of the first rows of the longest run.
func headOf(runs []*run) []*run {
	longest := slices.MaxFunc(runs, func(a, b *run) int { return len(a.samples) - len(b.samples) })
	return []*run{{samples: slices.Clone(longest.samples[:min(len(longest.samples), decode.SampleRows)])}}
}

// compareClocks notes an unused column that rises like a clock, and jumps where the time does not.
func (in *reader) compareClocks(runs []*run, note *message.Notices) {
	head, candidates := headOf(runs), 0
	for _, c := range in.Unused(in.Binding) {
		if candidates == mostCandidates || in.Columns[c].HasOtherUnit() {
			return
		}
		if !in.readTimes(head, c) || !risesSteadily(risesOf(head)) {
			continue
		}
		candidates++
		for _, r := range runs {
			if row, found := in.findHiddenGap(r, c); found {
				note.Add(message.OtherClock, "%s: the column %s rises like a clock and jumps here, though %s does "+
					"not; if samples were lost, delete the column of times", in.Where(row),
					message.Quote(in.Columns[c].Name), message.Quote(in.Columns[in.Time].Name))
				return
			}
		}
	}
}

// findHiddenGap finds the first gap in a steadily rising column at which a run's times show none.
func (in *reader) findHiddenGap(r *run, c int) (row int32, found bool) {
	other := []*run{{samples: slices.Clone(r.samples)}}
	if !in.readTimes(other, c) || !risesSteadily(risesOf(other)) {
		return 0, false
	}
	usual, otherUsual := columns.Median(intervalsOf(r.samples)), columns.Median(risesOf(other))
	for i := 1; i < len(r.samples); i++ {
		rise := other[0].samples[i].time - other[0].samples[i-1].time
		if rise >= shortestGap*otherUsual && math.Abs((r.samples[i].time-r.samples[i-1].time)/usual-1) <= maxJitter {
			return r.samples[i].row, true
		}
	}
	return 0, false
}

// readTimes gives each sample the time in a column, or NaN. It fails if more than a few are not numbers.
func (in *reader) readTimes(runs []*run, c int) bool { return in.readTimesUpTo(runs, c, maxOutliers) }

// readTimesUpTo is readTimes with a bound on how many of a run's times may be unread.
func (in *reader) readTimesUpTo(runs []*run, c int, mostUnread func(samples int) int) bool {
	stamps := stampParser{dates: field.TimeParser{Days: true}}
	for _, r := range runs {
		unread := 0
		for i := range r.samples {
			s := &r.samples[i]
			in.row = keyCells(in.Table, in.row, s.row, func(other int) bool { return in.HoldsTime(other, c) })
			var ok bool
			s.time, ok = stamps.parseRow(in.Table, c, in.row)
			if !ok {
				s.time = math.NaN()
				unread++
			}
			if unread > mostUnread(len(r.samples)) {
				return false
			}
		}
		unwrap(r.samples)
	}
	return true
}

func risesOf(runs []*run) []float64 {
	var all []float64
	for _, r := range runs {
		all = append(all, intervalsOf(r.samples)...)
	}
	return all
}

// rises says whether a column goes up, and hardly ever down.
func rises(all []float64) bool {
	falls := field.Count(all, func(d float64) bool { return d < 0 })
	ups := field.Count(all, func(d float64) bool { return d > 0 })
	return ups >= leastRises && float64(falls) <= maxOutlierShare*float64(len(all)) &&
		!slices.ContainsFunc(all, math.IsNaN)
}

// risesSteadily says whether a column rises as a clock does: by one amount, but for gaps and restarts.
// A sensor on a ramp, or a count of something else, also stalls, or rises by less, or changes its pace.
func risesSteadily(all []float64) bool {
	all = slices.DeleteFunc(slices.Clone(all), math.IsNaN)
	usual := columns.Median(all)
	if len(all) < leastRises || !(usual > 0) {
		return false
	}
	steady, outliers, inARow := 0, 0, 0
	for _, d := range all {
		switch {
		case d >= shortestGap*usual:
			inARow++
			if inARow > mostGapsInARow {
				return false
			}
			continue
		case d < -leastRises*usual: // it starts again
		case math.Abs(d/usual-1) <= steadyJitter:
			steady++
		case math.Abs(d/usual-1) > maxJitter:
			outliers++
		}
		inARow = 0
	}
	allowed := int(maxOutlierShare / 2 * float64(len(all)))
	if len(all) >= leastUnevenRises {
		allowed++
	}
	return float64(steady) >= steadyShare*float64(len(all)) && outliers <= allowed
}
