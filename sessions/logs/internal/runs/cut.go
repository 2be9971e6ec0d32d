package runs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/message"
)

// Options say what to do about faults. They are described at the public type, logs.Selection.
type Options struct {
	Start, End int
	Split      bool
	Resample   float64
}

// last is the number of the last sample that matters.
func (o Options) last() int {
	if o.End > 0 {
		return o.End
	}
	return math.MaxInt
}

// Place is described at the public type, logs.Place.
type Place struct {
	Recording, Offset int
	PhaseLost         bool
}

// Result is the runs of all the tables. Its fields are described at the public type, logs.Data.
type Result struct {
	Runs      []lq.Run
	Labels    []string
	Places    []Place
	Cropped   bool
	Precision float64
	Interval  float64
	Notices   []string
}

// Cut checks the named columns and cuts them into runs: table by table, and within a table in the
// natural order of the experiments' labels. If other options would get past a fault, the error is a [*Refusal].
func Cut(ctx context.Context, tables []*columns.Table, states, inputs []string, o Options) (*Result, error) {
	if err := checkValues(tables, len(states)+len(inputs)); err != nil {
		return nil, err
	}
	if !(o.Resample >= 0 && o.Resample <= math.MaxFloat64) || o.Start < 0 || o.End < 0 || o.last() <= o.Start {
		return nil, message.Invalid("the start must lie from 0 to before the end, and the resampling step above 0")
	}
	read := func(o Options, g *guesses) (*Result, error) {
		whole := cutter{Options: Options{Split: o.Split, Resample: o.Resample}, guesses: g}
		out, err := whole.cut(ctx, tables, states, inputs)
		if !isFault(err) || o == whole.Options {
			return out, err
		}
		window := cutter{Options: o, out: Result{Cropped: true}, guesses: g}
		return window.cut(ctx, tables, states, inputs)
	}
	attempt := func(o Options) (*Result, error) {
		var g guesses
		out, err := read(o, &g)
		if err == nil || !g.used || o.Split || o.Resample > 0 {
			return out, err
		}
		g.doubted = true
		if out, err := read(o, &g); g.dropped && !errors.Is(err, errTrueClock) {
			return out, err
		}
		return nil, cmp.Or(ctx.Err(), err)
	}
	out, err := attempt(o)
	if isFault(err) {
		err = withRemedy(ctx, err, o, attempt)
	}
	return out, err
}

// cutter is one attempt at reading some tables.
type cutter struct {
	Options
	out        Result
	note       message.Notices
	recordings []*run
	losses     losses
	resampling resampling
	guesses    *guesses
}

func (c *cutter) cut(ctx context.Context, tables []*columns.Table, states, inputs []string) (*Result, error) {
	for _, t := range tables {
		c.out.Notices = append(c.out.Notices, t.Notices...)
		b, err := t.Bind(states, inputs, &c.note)
		if err != nil {
			return nil, err
		}
		if err := c.addTable(ctx, t, b); err != nil {
			return nil, err
		}
	}
	if len(c.out.Runs) == 0 {
		return nil, c.nothingLeft(tables[0])
	}
	c.out.Interval = c.Resample
	if c.Resample == 0 {
		var err error
		c.out.Interval, err = commonInterval(c.recordings, &c.note)
		if err != nil {
			return nil, err
		}
	}
	compareRuns(c.recordings, &c.note)
	c.out.Notices = slices.Concat(c.out.Notices, c.resampling.notices(c.Resample), c.losses.notices(), c.note.List())
	return &c.out, nil
}

func (c *cutter) nothingLeft(t *columns.Table) error {
	switch {
	case c.out.Cropped:
		return message.Invalid("%s has no two sound samples in a row from data.start to data.end: widen them", t.Source)
	case c.losses.cause != nil:
		return message.Invalid("splitting leaves no two samples in a row; the first fault is in %w", c.losses.cause)
	case c.Resample > 0:
		return message.Invalid("%s has no stretch as long as data.resample, which is %.4g s: set a shorter step",
			t.Source, c.Resample)
	}
	return message.Invalid("%s has no two sound samples in a row: check the columns that were chosen", t.Source)
}

// addTable reads the runs of one table.
func (c *cutter) addTable(ctx context.Context, t *columns.Table, b columns.Binding) error {
	stored, isStored := t.Grid.(decode.NumericGrid)
	stacked, joined, err := t.Stack(b)
	if err != nil {
		return err
	}
	if c.guesses.doubted {
		b = t.WithoutGuesses(b)
	} else {
		t, b = cmp.Or(stacked, t), joined
		c.guesses.used = c.guesses.used || stacked != nil || b.Time >= 0 && t.Columns[b.Time].Guessed
	}
	counter := b.Step
	if c.Resample > 0 && b.Time >= 0 {
		b.Step = -1
	}
	// Splitting finds where the next recording begins from its clock, or else from the rows that were skipped.
	if err := checkHeader(t, b.Keys); err != nil && !c.Split {
		return &fault{error: err}
	}
	runs, err := groupTolerantly(ctx, t, b.Keys)
	if err != nil {
		return err
	}
	in := &reader{Table: t, Binding: b, digits: make([]int, len(t.Columns))}
	for _, r := range runs {
		unwrap(r.samples)
		in.order(ctx, r)
	}
	switch {
	case c.guesses.doubted:
		err = c.dropFalseClocks(ctx, in, runs, stacked)
	case stacked != nil:
		err = c.checkStacked(ctx, in, runs)
	default:
		err = c.chooseClock(ctx, in, runs)
	}
	if err != nil {
		return err
	}
	if err := c.alignStarts(in, runs, counter); err != nil {
		return err
	}
	read := c.takeSamples
	if c.Resample > 0 {
		read = c.resample
	}
	for _, r := range runs {
		pieces, err := read(ctx, in, r)
		if err != nil {
			return err
		}
		c.addPieces(r, pieces, len(b.States), len(b.Inputs))
	}
	c.out.Precision = max(c.out.Precision, precision(in.digits))
	if isStored {
		c.out.Precision = max(c.out.Precision, stored.Rounding(slices.Concat(b.States, b.Inputs)))
	}
	return nil
}

// chooseClock looks for a clock among the unused columns, and notes what cannot be checked without one.
func (c *cutter) chooseClock(ctx context.Context, in *reader, runs []*run) error {
	if in.Time < 0 {
		in.findClock(ctx, runs, c.Options, &c.note)
		c.guesses.used = c.guesses.used || in.guessedClock
	} else if c.Resample == 0 {
		in.compareClocks(runs, &c.note)
	}
	if in.Time < 0 && c.Resample > 0 {
		return message.Invalid("%s has no column of times, which data.resample needs: "+
			"call that column `time`, or remove the setting", in.Source)
	}
	if in.Step >= 0 || in.Time >= 0 {
		return nil
	}
	if !c.Split || !markSkippedRows(in.Table, runs) {
		noteUnorderedRows(in.Table, runs, in.Binding, &c.note)
	}
	return nil
}

// checkStacked allows signals with clocks of their own only if they are to be resampled.
func (c *cutter) checkStacked(ctx context.Context, in *reader, runs []*run) error {
	for _, r := range runs {
		if at := r.nextRestart(0); at < len(r.samples) {
			return message.Invalid("%s: one of the clocks starts again: %s", in.Where(r.samples[at].row), restartAdvice)
		}
	}
	if c.Resample > 0 {
		return nil
	}
	in.sparse = true
	values, err := in.read(ctx, runs[0])
	if err != nil {
		return err
	}
	return &fault{
		error: message.Invalid("%s has a column of times for each signal, and they disagree: "+
			"log the signals together", in.Source),
		step: in.suitableStep(runs[0], values), uneven: true,
	}
}

// piece is a part of a recording with no fault in it.
type piece struct {
	lq.Run
	offset    int
	phaseLost bool
}

// addPieces keeps what lies in the window.
func (c *cutter) addPieces(r *run, pieces []piece, n, m int) {
	for _, p := range pieces {
		first := max(0, c.Start-p.offset)
		last := min(len(p.X)/n-1, c.last()-p.offset)
		if last <= first {
			continue
		}
		label := r.label
		if len(pieces) > 1 {
			label += fmt.Sprintf(", samples %d–%d", p.offset+first, p.offset+last)
		}
		c.out.Runs = append(c.out.Runs, lq.Run{
			X: slices.Clip(p.X[first*n : (last+1)*n]), U: slices.Clip(p.U[first*m : last*m]),
		})
		c.out.Labels = append(c.out.Labels, label)
		c.out.Places = append(c.out.Places, Place{len(c.recordings), p.offset + first, p.phaseLost})
		r.steps = p.offset + last
		c.losses.pieces++
	}
	c.recordings = append(c.recordings, r)
}

// checkValues refuses a selection that is too large, before any of it is read.
func checkValues(tables []*columns.Table, signals int) error {
	rows := 0
	for _, t := range tables {
		rows += len(t.Rows)
	}
	if rows > decode.MaxValues/signals {
		return message.Invalid("%d rows of %d signals pass the limit of %d million values: load fewer rows or signals",
			rows, signals, decode.MaxValues/1_000_000)
	}
	return nil
}
