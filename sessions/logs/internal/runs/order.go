package runs

import (
	"cmp"
	"context"
	"math"
	"regexp"
	"slices"

	"lqtui/internal/english"
	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// sortSamples orders samples by step, or else by time, or else by row. It gives up when ctx ends.
func sortSamples(ctx context.Context, samples []sample, k columns.Keys) {
	if k.Step < 0 && k.Time < 0 {
		return
	}
	compared, cancelled := 0, false
	slices.SortFunc(samples, func(a, b sample) int {
		compared++
		cancelled = cancelled || compared%decode.CancelEvery == 0 && ctx.Err() != nil
		if cancelled {
			return 0 // equal samples need no sorting, so it soon ends
		}
		return cmp.Or(cmp.Compare(a.key(k), b.key(k)), cmp.Compare(a.row, b.row))
	})
}

func (s sample) key(k columns.Keys) float64 {
	if k.Step >= 0 {
		return s.step
	}
	return s.time
}

// order sorts a run's samples. Where its clock starts again, each part is sorted on its own, as sorting them together
// would mix two recordings.
func (in *reader) order(ctx context.Context, r *run) {
	k := in.Binding.Keys
	if k.Step < 0 && k.Time < 0 {
		return
	}
	from := 0
	for _, to := range append(in.restarts(ctx, r.samples, k), len(r.samples)) {
		sortSamples(ctx, r.samples[from:to], k)
		for i := from; i < to; i++ {
			r.samples[i].restarts = i == from && from > 0
		}
		from = to
	}
}

// nextRestart is the position of the first sample after from at which the clock starts again, or else the end.
func (r *run) nextRestart(from int) int {
	for i := from + 1; i < len(r.samples); i++ {
		if r.samples[i].restarts {
			return i
		}
	}
	return len(r.samples)
}

const (
	// maxRowDelay is by how many usual intervals a row may be written late, with no restart of the clock.
	maxRowDelay = 4
	// shuffledShare is the share of falls from which rows count as being in no order.
	shuffledShare = 0.2
)

// restarts lists where the clock of samples in the file's order goes back and stays back. Blocks of rows that fit
// end to end, or that hold different signals, are only out of order.
func (in *reader) restarts(ctx context.Context, samples []sample, k columns.Keys) []int {
	key := func(i int) float64 { return samples[min(max(i, 0), len(samples)-1)].key(k) }
	if slices.IsSortedFunc(samples, func(a, b sample) int { return cmp.Compare(a.key(k), b.key(k)) }) {
		return nil
	}
	var ups []float64
	falls := 0
	for i := 1; i < len(samples); i++ {
		if d := key(i) - key(i-1); d > 0 {
			ups = append(ups, d)
		} else if d < 0 {
			falls++
		}
	}
	if float64(falls) > shuffledShare*float64(len(ups)) {
		return nil
	}
	usual := columns.Median(ups)
	var found []int
	for i := 1; i < len(samples); i++ {
		// Two rows on each side, so that one wild stamp is no restart.
		back := min(key(i-1), key(i-2)) - max(key(i), key(i+1))
		if key(i) < key(i-1) && back > (maxRowDelay-2)*usual && in.shareSignals(samples, i) {
			found = append(found, i)
		}
	}
	if found == nil || isEven(ctx, samples, k, usual) {
		return nil
	}
	return found
}

// isEven says whether samples, once sorted, are all the usual interval apart.
func isEven(ctx context.Context, samples []sample, k columns.Keys, usual float64) bool {
	sorted := slices.Clone(samples)
	sortSamples(ctx, sorted, k)
	for i := 1; i < len(sorted); i++ {
		if !(math.Abs((sorted[i].key(k)-sorted[i-1].key(k))/usual-1) <= maxJitter) {
			return false
		}
	}
	return true
}

// shareSignals says whether some signal has values both just before the i-th sample and from it on.
func (in *reader) shareSignals(samples []sample, i int) bool {
	has := func(part []sample, c int) bool {
		return slices.ContainsFunc(part, func(s sample) bool {
			in.row = in.Cells(in.row, s.row)
			return !field.IsMissing(field.At(in.row, c))
		})
	}
	return slices.ContainsFunc(slices.Concat(in.States, in.Inputs), func(c int) bool {
		return has(samples[max(0, i-driftSteps):i], c) && has(samples[i:min(len(samples), i+driftSteps)], c)
	})
}

const restartAdvice = "put each recording in a file of its own, or add an `experiment` column"

func repeatAdvice(k columns.Keys) string {
	if k.Experiment < 0 {
		return "delete one of the rows, or add an `experiment` column if the file holds several"
	}
	return "delete one of the rows, or give each experiment its own label"
}

// alignStarts deals with runs that start at different steps of a counter. Those that start late have lost their
// first samples.
func (c *cutter) alignStarts(in *reader, runs []*run, counter int) error {
	if counter < 0 || c.Resample > 0 && !in.readEndSteps(runs, counter) {
		return nil
	}
	var unequal error
	earliest := runs[0].samples[0].step
	for i, r := range runs[1:] {
		if unequal == nil {
			unequal = checkStart(in.Table, r, runs[i], counter)
		}
		earliest = min(earliest, r.samples[0].step)
	}
	if unequal == nil {
		return nil
	}
	for _, r := range runs {
		r.offset, r.brokenFirst = int(min(r.samples[0].step-earliest, maxSampleNumber)), 0
		if r.offset <= c.Start || c.Resample > 0 {
			continue
		}
		c.losses.missing += r.offset - c.Start
		if err := c.handleFault(in, r, r.samples[0].row, func() error { return unequal }); err != nil {
			return err
		}
	}
	return nil
}

// readEndSteps reads the first and last step of runs that were ordered by time alone. It fails if one is no number.
func (in *reader) readEndSteps(runs []*run, counter int) bool {
	for _, r := range runs {
		for _, s := range []*sample{&r.samples[0], &r.samples[len(r.samples)-1]} {
			in.row = in.Cells(in.row, s.row)
			var ok bool
			if s.step, ok = in.Notation.Parse(field.At(in.row, counter)); !ok {
				return false
			}
		}
	}
	return true
}

// checkStart refuses runs that start at different steps, since the fit would then
// compare different steps. It accepts a counter that carries on through all the runs.
func checkStart(t *columns.Table, r, previous *run, c int) error {
	first, other := r.samples[0], previous.samples[0]
	if first.step == other.step || first.step > previous.samples[len(previous.samples)-1].step {
		return nil
	}
	if first.step < other.step {
		r, previous, first, other = previous, r, other, first
	}
	return t.CellError(first.row, c,
		"%s starts at step %.0f, but %s at step %.0f: add the missing rows, or start both at one step",
		r.name, first.step, previous.name, other.step)
}

// markSkippedRows marks the blank rows and comments among the samples of a table with no clock as breaks. It does
// nothing and returns false if there are none, or if they are the file's way of spacing its rows.
func markSkippedRows(t *columns.Table, runs []*run) bool {
	var marks []*sample
	for _, r := range runs {
		for i := 1; i < len(r.samples); i++ {
			above, now := r.samples[i-1].row, r.samples[i].row
			if t.Line(now) != t.Line(above)+1 {
				marks = append(marks, &r.samples[i])
			}
		}
	}
	if len(marks) == 0 || 3*len(marks) > len(t.Rows) {
		return false
	}
	for _, s := range marks {
		s.restarts = true
	}
	return true
}

// clockDigits finds what may be a time of day, in a form that is not known.
var clockDigits = regexp.MustCompile(`\d:\d\d`)

// noteUnorderedRows notes signs of missing or shuffled rows in a table with no step or time column.
func noteUnorderedRows(t *columns.Table, runs []*run, b columns.Binding, note *message.Notices) {
	first := t.Cells(nil, runs[0].samples[0].row)
	for i, c := range t.Columns {
		role, _ := field.RoleByName(c.Name)
		if c.Role == field.Text && i != b.Experiment && clockDigits.MatchString(field.At(first, i)) {
			role = field.Time
		}
		isSignal := slices.Contains(b.States, i) || slices.Contains(b.Inputs, i)
		if (role == field.Time || role == field.Step) && !isSignal {
			note.Add(message.UnusedClock,
				"%s: the column %s does not read as a %s, so the rows were taken in the file's order",
				t.Source, message.Quote(c.Name), role)
		}
	}
	var cells []string
	for _, r := range runs {
		last := 0.0
		for i, s := range r.samples {
			now := float64(t.Line(s.row))
			if b.Index >= 0 {
				cells = t.Cells(cells, s.row)
				now, _ = t.Notation.Parse(field.At(cells, b.Index))
			}
			if i > 0 && now != last+1 {
				note.Add(message.SkippedRows,
					"%s does not follow straight on from row %d, but was taken as the next step: "+
						"add a `k` column to be sure",
					t.Where(s.row), t.Line(r.samples[i-1].row))
				return
			}
			last = now
		}
	}
}

// compareRuns notes how runs differ in length, and how tables differ in their first step.
func compareRuns(runs []*run, note *message.Notices) {
	byLength := func(a, b *run) int { return a.steps - b.steps }
	if short, long := slices.MinFunc(runs, byLength), slices.MaxFunc(runs, byLength); byLength(short, long) != 0 {
		note.Add(message.UnequalLengths,
			"the experiments differ in length, from %s (%s) to %d (%s): later steps rest on fewer of them",
			english.Count(short.steps, "step"), short.label, long.steps, long.label)
	}
	var first *run
	for _, r := range runs {
		if !r.stepped {
			continue
		}
		start := r.samples[0].step - float64(r.offset+r.brokenFirst)
		if first == nil {
			first = r
			if start != 0 && start != 1 {
				note.Add(message.LateStart, "%s starts at step %.0f, which was taken as step 0", r.label, start)
			}
		} else if start != first.samples[0].step {
			note.Add(message.UnequalStarts, "%s starts at step %.0f and %s at step %.0f; both were taken as step 0",
				first.label, first.samples[0].step, r.label, start)
		}
	}
}
