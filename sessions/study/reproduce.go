package study

import (
	"context"
	"fmt"
	"math"

	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/internal/evaluate"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// VerifyTolerance is the relative difference that [Analysis.Reproduce] allows in costs and gains. It is the
// accuracy for which a design is called optimal: other processors round differently.
const VerifyTolerance = lq.CheckTolerance

// Agreement is how a design that was made again compares with the stored one.
type Agreement struct {
	// Compared is false for a design that was never called optimal, or that came with a warning about
	// rounding. Its numbers depend on the processor.
	Compared bool
	// Difference is the largest relative one.
	Difference float64
	// Misread is a setting that an earlier release read wrongly, if that is why the designs differ.
	Misread problem.Key
}

// Reproduce makes a stored design again, and returns an error that says how it differs if it does. The
// summary and the pin are both of this analysis, and one of them may be nil.
func (a *Analysis) Reproduce(ctx context.Context, stored *Summary, pin *Pinned) (Agreement, error) {
	var agreement Agreement
	made := stored
	if made == nil {
		made = &pin.Summary
	}
	a, err := a.asStored(ctx, made)
	if err != nil {
		return agreement, err
	}
	again := *a
	again.outdated = made.Revision <= secondRevision
	o, err := again.Solve(ctx, nil)
	if err == nil && stored != nil {
		err = agreement.compare(ctx, o, stored, nil)
	}
	if err == nil && pin != nil {
		err = agreement.compare(ctx, o, &pin.Summary, pin.Gains)
	}
	if key := made.misread(a.Problem.Spec); err != nil && key != "" {
		// That design was wrong for its settings as they are documented, so there is nothing to compare.
		return Agreement{Misread: key}, ctx.Err()
	}
	return agreement, err
}

// summaryAt is the summary as a given revision made it.
func (o *Outcome) summaryAt(ctx context.Context, revision Revision) (*Summary, error) {
	summary := o.Summary()
	plant, linear := o.Problem.Plant.(*sim.Linear)
	if revision > firstRevision || !linear || o.Design.Gains == nil {
		return summary, nil
	}
	undrifting := evaluate.Bed{Linear: true, Open: func(lq.Motion) sim.Testbed { return &sim.Simulator{Plant: plant} }}
	undrifting.Start = o.Problem.Data.Start
	response, err := o.task.RunFor(ctx, o.made.Law, undrifting, o.task.Steps)
	summary.Cost = ifFinite(response.Cost())
	return summary, err
}

// storedNumbers are some of a design's numbers as they were stored, and as they are now.
type storedNumbers struct {
	what     string
	was, now []float64
}

func (a *Agreement) compare(ctx context.Context, o *Outcome, stored *Summary, gains *Matrices) error {
	now, err := o.summaryAt(ctx, stored.Revision)
	if err != nil {
		return err
	}
	optimal := lq.Optimal.String()
	statusChanged := (now.Status == optimal) != (stored.Status == optimal) && !stored.superseded()
	if now.Method != stored.Method || statusChanged {
		return fmt.Errorf("it was %s by %s, and is now %s by %s", stored.Status, stored.Method, now.Status, now.Method)
	}
	if o.Learning != nil {
		return a.compareLearned(stored, now)
	}
	if stored.Status != optimal || o.has(RoundingLimited) {
		return nil
	}
	a.Compared = true
	all := []storedNumbers{
		{"cost", listOf(stored.Cost), listOf(now.Cost)},
		{"predicted cost", listOf(stored.Predicted), listOf(now.Predicted)},
		{"gains", stored.Digest, now.Digest},
	}
	if was := stored.Whole; was != nil {
		again := o.FullSummary().Whole
		gains = was.Gains
		all = append(all,
			storedNumbers{"Q-function", valuesOf(was.QFunction), valuesOf(again.QFunction)},
			storedNumbers{"value matrix", valuesOf(was.Value), valuesOf(again.Value)})
	}
	if gains != nil {
		all = append(all, storedNumbers{"gains", gains.Values, record.Pack(o.Design.Gains).Values})
	}
	for _, numbers := range all {
		difference, err := numbers.difference()
		if err != nil {
			return err
		}
		a.Difference = max(a.Difference, difference)
	}
	return nil
}

// compareLearned compares a motion whose plan the journal holds. Any other plan comes from a search, which may
// take another path on another processor.
func (a *Agreement) compareLearned(stored, now *Summary) (err error) {
	ended := stored.Status == lq.Converged.String() || stored.Status == lq.OutOfExperiments.String()
	a.Compared = ended && stored.Status == now.Status && stored.Run > 0 && stored.Run == now.Run
	if !a.Compared {
		return nil
	}
	a.Difference, err = storedNumbers{"gains", stored.Digest, now.Digest}.difference()
	return err
}

// difference is relative to the largest stored number. Beyond the tolerance it is an error.
func (s storedNumbers) difference() (float64, error) {
	const negligible = 1e-9
	if len(s.was) != len(s.now) {
		return 0, fmt.Errorf("its %s had %d numbers, and now has %d", s.what, len(s.was), len(s.now))
	}
	size, off := negligible, 0.0
	for i, was := range s.was {
		size = max(size, math.Abs(was))
		off = max(off, math.Abs(was-s.now[i]))
	}
	if off/size > VerifyTolerance {
		return 0, fmt.Errorf("the relative change in its %s is %.1e, over the tolerance of %.0e", s.what, off/size,
			VerifyTolerance)
	}
	return off / size, nil
}

func listOf(cost *float64) []float64 {
	if cost == nil {
		return nil
	}
	return []float64{*cost}
}

func valuesOf(p *Matrices) []float64 {
	if p == nil {
		return nil
	}
	return p.Values
}
