package runs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"lqtui/internal/english"
	"lqtui/sessions/logs/internal/field"
)

// fault is an error that other [Options] may get past.
type fault struct {
	error
	// step, if not 0, is a resampling step that suits the log.
	step float64
	// uneven says that resampling is the likelier remedy.
	uneven bool
}

func (f *fault) Unwrap() error { return f.error }

func isFault(err error) bool {
	_, ok := errors.AsType[*fault](err)
	return ok
}

// Refusal is a fault with options that have been tried, and get past it.
type Refusal struct {
	Cause error
	// Split and Resample are what to add to the options.
	Split    bool
	Resample float64
}

func (r *Refusal) Unwrap() error { return r.Cause }

func (r *Refusal) Error() string {
	const split = `data.gaps = "split"`
	resample := "data.resample = " + strconv.FormatFloat(r.Resample, 'g', -1, 64)
	switch {
	case r.Resample == 0:
		return fmt.Sprintf("%v; or set %s to cut the run at every such fault", r.Cause, split)
	case r.Split:
		return fmt.Sprintf("%v; or set %s and %s to resample between the gaps", r.Cause, resample, split)
	}
	return fmt.Sprintf("%v; or set %s to put the samples on an even grid", r.Cause, resample)
}

// withRemedy looks for the least change to the options with which an attempt succeeds.
func withRemedy(ctx context.Context, cause error, o Options, attempt func(Options) (*Result, error)) error {
	tried, err := o, cause
	// Each round splits or resamples, and a second fault may call for the other.
	for range 3 {
		f, ok := errors.AsType[*fault](err)
		switch {
		case !ok:
			return cause
		case f.step > 0 && f.step != tried.Resample && (f.uneven || tried.Split):
			tried.Resample, tried.Split = f.step, o.Split
		case !tried.Split:
			tried.Split = true
		default:
			return cause
		}
		_, err = attempt(tried)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil {
			remedy := &Refusal{Cause: cause, Split: tried.Split && !o.Split}
			if tried.Resample != o.Resample {
				remedy.Resample = tried.Resample
			}
			return remedy
		}
	}
	return cause
}

// losses counts what splitting has cost.
type losses struct {
	faults, pieces int
	// missing samples are those that the clock skips, and dropped rows those that are in no piece.
	missing, dropped int
	// first is where the first fault is, and cause what it is.
	first string
	cause error
}

// handleFault refuses a fault at a row, or counts it if runs may be split.
func (c *cutter) handleFault(in *reader, r *run, row int32, explain func() error) error {
	if !c.Split {
		return &fault{error: explain(), step: r.suitableStep()}
	}
	if c.losses.faults == 0 {
		c.losses.first, c.losses.cause = in.Where(row), explain()
	}
	c.losses.faults++
	return nil
}

// checkReadable refuses a run in which many values are not numbers. That is a notation which is not understood, such
// as (0.5) for −0.5, and splitting would keep a biased remainder.
func (c *cutter) checkReadable(in *reader, r *run) error {
	const maxGarbledShare = 0.2
	from, to := c.rowsOfWindow(r)
	if c.Resample > 0 { // the window counts points of the grid
		before := func(point float64) int {
			return field.Count(r.samples, func(s sample) bool {
				return (s.time-r.samples[0].time)*in.unit() < point*c.Resample
			})
		}
		from, to = before(float64(c.Start)), before(float64(c.last()))
	}
	isGarbled := func(s sample) bool { return s.garbled }
	count := field.Count(r.samples[from:to], isGarbled)
	if count <= toleratedOutliers || float64(count) <= maxGarbledShare*float64(to-from) {
		return nil
	}
	return &fault{error: in.explainRow(r, from+slices.IndexFunc(r.samples[from:to], isGarbled))}
}

func (l losses) notices() []string {
	if l.faults == 0 {
		return nil
	}
	var lost []string
	if l.missing > 0 {
		lost = append(lost, english.Count(l.missing, "sample")+" missing")
	}
	if l.dropped > 0 {
		lost = append(lost, english.Count(l.dropped, "row")+" left out")
	}
	cost := ""
	if lost != nil {
		cost = ", with " + strings.Join(lost, " and ")
	}
	return []string{fmt.Sprintf("the logs were split at %s into %s%s; the first fault is at %s",
		english.Count(l.faults, "fault"), english.Count(l.pieces, "piece"), cost, l.first)}
}
