package runs

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/message"
)

// guesses follows the columns that are only guessed to be clocks. Such a column may be a sawtooth, a ramp or a running
// total, so its faults refuse a log only if other evidence confirms them.
type guesses struct {
	// used says that a reading relied on a guess. If that reading fails, the next is made with doubted set.
	used, doubted bool
	// dropped says that it then found a column to be no clock.
	dropped bool
}

// errTrueClock says that a guess was right, so that the refusal which it caused stands.
var errTrueClock = errors.New("the column is a clock")

// maxDoubtedColumns bounds the columns that are read in full.
const maxDoubtedColumns = 10

// dropFalseClocks notes the unused columns that look like clocks and are uneven. It fails if one is a clock after all.
// The stacked table is the one that the signals' own clocks would make, or nil.
func (c *cutter) dropFalseClocks(ctx context.Context, in *reader, runs []*run, stacked *columns.Table) error {
	head, doubted := headOf(runs), 0
	for _, column := range in.Unused(in.Binding) {
		if doubted == maxDoubtedColumns {
			break
		}
		isOwn := stacked != nil && slices.Contains(stacked.OwnClocks(), column)
		if isOwn || in.Columns[column].Guessed ||
			in.Time < 0 && in.readTimes(head, column) && risesSteadily(risesOf(head)) {
			doubted++
			if err := c.dropIfFalse(ctx, in, runs, column, isOwn); err != nil {
				return err
			}
		}
	}
	if in.Step < 0 && in.Time < 0 {
		noteUnorderedRows(in.Table, runs, in.Binding, &c.note)
	}
	return nil
}

// dropIfFalse judges one column, which may be some signal's own clock.
func (c *cutter) dropIfFalse(ctx context.Context, in *reader, runs []*run, column int, isOwn bool) error {
	var timed []*run
	for _, r := range runs {
		timed = append(timed, &run{samples: slices.Clone(r.samples)})
	}
	in.readTimesUpTo(timed, column, func(samples int) int { return samples }) // an unread time makes odd steps
	all := slices.DeleteFunc(risesOf(timed), math.IsNaN)
	usual := columns.Median(all)

	// A time-varying plant's states may show no break, so a name that suggests a time is evidence enough.
	alwaysRises := len(all) > 0 && slices.Min(all) > 0
	isNamed := in.Columns[column].Guessed && !in.Columns[column].MayBeTemperature()
	if alwaysRises && (isOwn || isNamed && risesSteadily(all) && slices.Max(all) >= shortestGap*usual) {
		return errTrueClock
	}

	steps, err := in.stepsOf(ctx, timed)
	if err != nil {
		return err
	}
	var even, odd []step
	for _, s := range steps {
		if usual > 0 && math.Abs(s.rise/usual-1) <= maxDrift {
			even = append(even, s)
		} else {
			odd = append(odd, s)
		}
	}
	if odd == nil {
		return nil
	}
	if statesBreak(even, odd) {
		return errTrueClock
	}
	c.guesses.dropped = true
	c.note.Add(message.FalseClock, "%s: the column %s looks like a clock and is uneven here, but no break was found "+
		"in the states, so it was ignored; if it is the time, call it `time`", in.Where(odd[0].row),
		message.Quote(in.Columns[column].Name))
	return nil
}

// step is a pair of samples in a row.
type step struct {
	x, u, next []float64
	// rise is that of the column in doubt, and row the second sample's.
	rise float64
	row  int32
}

// stepsOf lists the steps that have all their values.
func (in *reader) stepsOf(ctx context.Context, runs []*run) ([]step, error) {
	n, m := len(in.States), len(in.Inputs)
	var steps []step
	for _, r := range runs {
		values, err := in.read(ctx, r)
		if err != nil {
			return nil, err
		}
		for k, next := range r.samples[1:] {
			x, u := values.X[k*n:(k+2)*n], values.U[k*m:(k+1)*m]
			if !floats.HasNaN(x) && !floats.HasNaN(u) {
				steps = append(steps, step{x[:n], u, x[n:], next.time - r.samples[k].time, next.row})
			}
		}
	}
	return steps, nil
}

const (
	// The fit needs leastStepsEach steps for each coefficient, and uses at most mostFittedSteps.
	leastStepsEach, mostFittedSteps = 5, 2000
	// The ratios of mean squared errors that show a break: at a single step, and over very many.
	singleBreakRatio, manyBreaksRatio = 16.0, 4.0
	// negligibleError is the share of a state's change in a step below which an error shows nothing.
	negligibleError = 0.05
)

// statesBreak says whether a linear model of the even steps predicts some state much worse on the odd ones, as it does
// across a lost sample or the start of another recording. Too few steps show nothing.
func statesBreak(even, odd []step) bool {
	n := len(odd[0].x)
	rows, size := min(len(even), mostFittedSteps), n+len(odd[0].u)+1
	if rows < leastStepsEach*size {
		return false
	}
	fitted := make([]step, rows)
	for i := range fitted {
		fitted[i] = even[i*len(even)/rows]
	}
	model := fitChanges(fitted)
	if model == nil {
		return false
	}
	threshold := manyBreaksRatio + (singleBreakRatio-manyBreaksRatio)/float64(len(odd))
	if slices.ContainsFunc(odd, func(s step) bool { return s.rise < 0 }) {
		threshold = singleBreakRatio // a sawtooth may always fall at the phase that a time-invariant model fits worst
	}
	usual, unusual := squaredErrors(model, fitted), squaredErrors(model, odd)
	changes := squaredErrors(mat.NewDense(size, n, nil), fitted)
	for i := range n {
		expected := max(usual[i]/float64(rows-size), negligibleError*negligibleError*changes[i]/float64(rows))
		if expected > 0 && unusual[i]/float64(len(odd)) > threshold*expected {
			return true
		}
	}
	return false
}

// regressors is [x u 1], in dst.
func (s step) regressors(dst []float64) []float64 {
	return append(append(append(dst[:0], s.x...), s.u...), 1)
}

// fitChanges is the least-squares M in next − x = [x u 1]·M, or nil if the SVD fails.
func fitChanges(steps []step) *mat.Dense {
	const rankTolerance = 1e-12
	scale := make([]float64, len(steps[0].regressors(nil)))
	regressors, changes := mat.NewDense(len(steps), len(scale), nil), mat.NewDense(len(steps), len(steps[0].x), nil)
	for k, s := range steps {
		for j, v := range s.regressors(regressors.RawRowView(k)) {
			scale[j] = max(scale[j], math.Abs(v))
		}
		floats.SubTo(changes.RawRowView(k), s.next, s.x)
	}
	regressors.Apply(func(_, j int, v float64) float64 { return v / cmp.Or(scale[j], 1) }, regressors)
	var svd mat.SVD
	if !svd.Factorize(regressors, mat.SVDThin) {
		return nil
	}
	model := new(mat.Dense)
	svd.SolveTo(model, changes, svd.Rank(rankTolerance))
	model.Apply(func(j, _ int, v float64) float64 { return v / cmp.Or(scale[j], 1) }, model)
	return model
}

// squaredErrors sums those of a model's predictions, for each state.
func squaredErrors(model *mat.Dense, steps []step) []float64 {
	sums, errs := make([]float64, len(steps[0].x)), make([]float64, len(steps[0].x))
	var regressors []float64
	for _, s := range steps {
		floats.SubTo(errs, s.next, s.x)
		regressors = s.regressors(regressors)
		for j, v := range regressors {
			floats.AddScaled(errs, -v, model.RawRowView(j))
		}
		for i, e := range errs {
			sums[i] += e * e
		}
	}
	return sums
}
