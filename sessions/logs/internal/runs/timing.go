package runs

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/message"
)

// Bounds on sampling, as fractions of the usual interval.
const (
	notableJitter = 0.05 // of one interval, for a notice
	maxJitter     = 0.4  // of one interval; a lost sample makes 1
	maxDrift      = 0.15 // of the mean over driftSteps intervals
	driftSteps    = 10
	maxMismatch   = 0.05 // between the means of two runs
	// maxPhaseError is how far from a whole number of intervals a gap may be, for its samples to be counted.
	maxPhaseError = 0.3
	// shortestGap is the least interval that a lost sample explains better than jitter does.
	shortestGap = 1.75
	// maxOutlierShare is the share of intervals, beyond a few, that may be neither usual nor gaps in an even clock.
	maxOutlierShare   = 0.02
	toleratedOutliers = 2
)

// maxOutliers is how many of some samples may be out of place.
func maxOutliers(samples int) int {
	return max(toleratedOutliers, int(maxOutlierShare*float64(samples)))
}

// timing sums up a run's intervals. It is zero for a run without times.
type timing struct {
	mean   float64
	steps  int     // those that the mean is over
	jitter float64 // the largest relative departure from the median
	worst  string  // where that is
}

// clock tells which samples of a run follow one another.
type clock struct {
	stepped bool
	// usual is the median interval, and 0 without times. mean is that of the intervals near it, and meanError a
	// bound on its relative error.
	usual, mean, meanError float64
	// guessed says that the times are those of a column that only looks like a clock. Its jitter does not count.
	guessed bool
}

func intervalsOf(samples []sample) []float64 {
	intervals := make([]float64, 0, len(samples))
	for i := 1; i < len(samples); i++ {
		if !samples[i].restarts {
			intervals = append(intervals, samples[i].time-samples[i-1].time)
		}
	}
	return intervals
}

func (c *cutter) measureClock(in *reader, r *run) (clock, error) {
	k := clock{stepped: r.stepped, guessed: in.guessedClock}
	if in.Time < 0 || len(r.samples) < 2 {
		return k, nil
	}
	from, to := c.rowsOfWindow(r)
	// A run's last row may lack more than its inputs.
	if last := len(r.samples) - 1; last > 1 && math.IsNaN(r.samples[last].time) {
		r.samples[last].time = r.samples[last-1].time + columns.Median(intervalsOf(r.samples[:last]))
	}
	intervals := slices.DeleteFunc(intervalsOf(r.samples[from:to]), math.IsNaN)
	k.usual = columns.Median(intervals)
	switch {
	case k.usual == 0 && (r.stepped || k.guessed):
		c.note.Add(message.UnusedClock,
			"%s: the column %s stands still between most steps, so the sampling was not checked",
			in.Source, message.Quote(in.Columns[in.Time].Name))
		return k, nil
	case k.usual <= 0:
		k.usual = math.SmallestNonzeroFloat64 // no interval is usual, so each is a fault
	case math.IsInf(k.usual*in.unit(), 0):
		return k, spanError(in, r)
	}
	count, worst := 0.0, 0.0
	for _, d := range intervals {
		if off := math.Abs(d/k.usual - 1); off <= maxJitter {
			count++
			k.mean += (d - k.mean) / count
			worst = max(worst, off)
		}
	}
	k.meanError = worst / max(count, 1)
	return k, nil
}

func spanError(in *reader, r *run) error {
	return in.CellError(r.samples[0].row, in.Time, "the times span more than a number can hold: write them in seconds")
}

// isUsual says whether an interval is one step.
func (k clock) isUsual(d float64) bool {
	switch {
	case k.usual == 0:
		return true
	case k.guessed && k.stepped: // the steps show a repeat or a restart
		return !(d >= shortestGap*k.usual)
	case k.guessed:
		return d > 0 && d < shortestGap*k.usual
	}
	return math.Abs(d/k.usual-1) <= maxJitter
}

// follows says whether b is the sample after a.
func (k clock) follows(a, b sample) bool {
	return !a.beforeBroken && !b.restarts && (!k.stepped || b.step == a.step+1) && k.isUsual(b.time-a.time)
}

// distance is the number of steps from a to b. It is exact if a counter or the clock leaves no doubt about it.
func (k clock) distance(a, b sample) (steps float64, exact bool) {
	if k.stepped && (b.step != a.step+1 || k.isUsual(b.time-a.time)) {
		return b.step - a.step, true
	}
	intervals := (b.time - a.time) / k.mean
	if !(intervals >= 0) || k.mean == 0 {
		return 1, false
	}
	steps = math.Round(intervals)
	return steps, math.Abs(intervals-steps)+steps*k.meanError <= maxPhaseError
}

// stretches cuts a run wherever a sample does not follow the one before.
func (k clock) stretches(r *run) []stretch {
	all := []stretch{{to: 1, offset: r.offset + r.brokenFirst}}
	// Gaps are measured from the end of a stretch with a step in it, as a lone sample may be mistimed.
	anchor := all[0]
	for i := 1; i < len(r.samples); i++ {
		now := &all[len(all)-1]
		if k.follows(r.samples[i-1], r.samples[i]) {
			now.to++
			anchor = *now
			continue
		}
		steps, exact := k.distance(r.samples[anchor.to-1], r.samples[i])
		offset := float64(anchor.number(anchor.to-1)) + steps
		restarted := r.samples[i].restarts || k.mean == 0 && !k.stepped
		if restarted {
			offset, exact = float64(now.number(i)), false
		}
		next := stretch{
			from: i, to: i + 1, offset: int(min(offset, maxSampleNumber)),
			phaseLost: anchor.phaseLost || !exact || offset > maxSampleNumber,
		}
		if restarted {
			anchor = next
		}
		all = append(all, next)
	}
	return all
}

// explain says why the i-th sample does not follow the one before.
func (k clock) explain(in *reader, r *run, i int) error {
	a, b := r.samples[i-1], r.samples[i]
	d, line := b.time-a.time, in.Line(a.row)
	switch {
	case k.stepped && b.restarts:
		return in.CellError(b.row, in.Step, "the steps go back from %.0f to %.0f: %s", a.step, b.step,
			restartAdvice)
	case k.stepped && b.step == a.step:
		return in.CellError(b.row, in.Step, "step %.0f of %s is repeated from row %d: %s", b.step, r.name, line,
			repeatAdvice(in.Binding.Keys))
	case k.stepped && b.step != a.step+1:
		return in.CellError(b.row, in.Step, "%s has a gap, from step %.0f to %.0f: add the missing rows", r.name,
			a.step, b.step)
	case in.Time < 0:
		return message.Invalid("%s does not follow straight on from row %d: delete what lies between them",
			in.Where(b.row), line)
	case k.guessed:
		return k.explainGuessed(in, a, b)
	case b.restarts:
		return in.CellError(b.row, in.Time, "the clock goes back by %.4g since row %d: %s", -d, line, restartAdvice)
	case d == 0:
		return in.CellError(b.row, in.Time, "the time is repeated from row %d: %s", line, repeatAdvice(in.Binding.Keys))
	case d >= shortestGap*k.usual:
		return in.CellError(b.row, in.Time, "the sampling is uneven, with a gap of %.4g since row %d "+
			"where %.4g is usual: add the missing rows", d*in.unit(), line, k.usual*in.unit())
	}
	return in.CellError(b.row, in.Time, "the sampling is uneven, with %.4g since row %d where %.4g is usual: "+
		"correct the times", d*in.unit(), line, k.usual*in.unit())
}

// explainGuessed is explain for a column that only looks like a clock.
func (k clock) explainGuessed(in *reader, a, b sample) error {
	d, row := b.time-a.time, b.row
	what := fmt.Sprintf("has a gap of %.4g since row %d where %.4g is usual: add the missing rows",
		d, in.Line(a.row), k.usual)
	switch {
	case math.IsNaN(a.time):
		what, row = "has no value here: fill it in", a.row
	case math.IsNaN(b.time):
		what = "has no value here: fill it in"
	case d < 0:
		what = "starts again here: put each recording in a file of its own"
	case d == 0:
		what = fmt.Sprintf("repeats row %d: delete one of the rows", in.Line(a.row))
	}
	return in.CellError(row, in.Time, "this column rises like a clock, and %s, or delete the column if it is no clock",
		what)
}

// checkEvenness refuses a clock that jitters or drifts, which no cut would mend. It sums up one that does neither.
func (c *cutter) checkEvenness(in *reader, r *run, k clock, stretches []stretch) error {
	if k.usual == 0 || k.guessed && (!in.hasUnit() || k.stepped && !r.timesRise()) {
		return nil
	}
	var inside [][]sample
	var outliers []int
	intervals, span, worst := 0, 0.0, r.samples[0].row
	for j, s := range stretches {
		from := s.from + max(0, c.Start-s.offset)
		to := s.from + min(s.to-s.from-1, c.last()-s.offset) + 1
		if from >= to {
			continue
		}
		intervals += to - from
		inside = append(inside, r.samples[from:to])
		if to-from > 1 {
			span += r.samples[to-1].time - r.samples[from].time
		}
		r.timing.steps += to - from - 1
		if j == 0 || from > s.from || r.samples[from].restarts {
			continue
		}
		d := r.samples[from].time - r.samples[from-1].time
		if !k.guessed && !k.isUsual(d) && !(d >= shortestGap*k.usual && k.mean > 0) {
			outliers = append(outliers, from)
		}
	}
	if len(outliers) > maxOutliers(intervals) || k.mean == 0 && outliers != nil {
		repeat := slices.IndexFunc(outliers, func(i int) bool { return r.samples[i].time == r.samples[i-1].time })
		return &fault{error: k.explain(in, r, outliers[max(repeat, 0)]), step: r.suitableStep(), uneven: true}
	}
	if r.timing.steps == 0 {
		return nil
	}
	mean := span / float64(r.timing.steps)
	r.timing.mean = mean * in.unit()
	if math.IsInf(r.timing.mean, 0) {
		return spanError(in, r)
	}
	if k.guessed {
		return nil
	}
	for _, samples := range inside {
		for i := 1; i < len(samples); i++ {
			if off := math.Abs((samples[i].time-samples[i-1].time)/k.usual - 1); off > r.timing.jitter {
				r.timing.jitter, worst = off, samples[i].row
			}
		}
		if err := checkDrift(in, samples, mean); err != nil {
			return &fault{error: err, step: r.suitableStep(), uneven: true}
		}
	}
	r.timing.worst = in.Where(worst)
	return nil
}

// timesRise says whether each time is known, and later than the one before.
func (r *run) timesRise() bool {
	return !slices.ContainsFunc(intervalsOf(r.samples), func(d float64) bool { return !(d > 0) })
}

func checkDrift(in *reader, samples []sample, mean float64) error {
	for i := 0; i+driftSteps < len(samples); i++ {
		local := (samples[i+driftSteps].time - samples[i].time) / driftSteps
		if !(math.Abs(local/mean-1) <= maxDrift) {
			return in.CellError(samples[i].row, in.Time,
				"the sampling is uneven, every %.4g from here but every %.4g on average: log at one rate",
				local*in.unit(), mean*in.unit())
		}
	}
	return nil
}

// commonInterval is the mean interval of all the runs, which must agree on it.
func commonInterval(runs []*run, note *message.Notices) (float64, error) {
	// Jitter at a short run's ends moves its mean.
	slack := func(r *run) float64 { return r.timing.jitter / float64(r.timing.steps) }
	var first, worst *run
	mean, steps := 0.0, 0.0
	for _, r := range runs {
		if r.timing.mean == 0 {
			continue
		}
		if first == nil {
			first, worst = r, r
		}
		if math.Abs(r.timing.mean/first.timing.mean-1) > maxMismatch+slack(r)+slack(first) {
			slowest := 0.0
			for _, other := range runs {
				slowest = max(slowest, other.suitableStep())
			}
			return 0, &fault{
				error: message.Invalid("%s is sampled every %.4g, but %s every %.4g: load them apart",
					first.label, first.timing.mean, r.label, r.timing.mean),
				step: slowest, uneven: true,
			}
		}
		if r.timing.jitter > worst.timing.jitter {
			worst = r
		}
		weight := float64(r.timing.steps)
		steps += weight
		mean += (r.timing.mean - mean) * (weight / steps)
	}
	if worst != nil && worst.timing.jitter > notableJitter {
		note.Add(message.Jittery,
			"the sampling interval strays by up to %.0f%% (%s); the samples were taken as evenly spaced, every %.4g",
			100*worst.timing.jitter, worst.timing.worst, mean)
	}
	// Twelve digits drop the rounding of the subtractions, so that 0.1 comes out as 0.1.
	return rounded(mean, 12), nil
}

// rounded keeps some significant digits.
func rounded(v float64, digits int) float64 {
	short, err := strconv.ParseFloat(fmt.Sprintf("%.*g", digits, v), 64)
	if err != nil {
		return v
	}
	return short
}
