// Package screening looks for faults in measured data before they are fitted. A rival model is fitted to the same
// data as the design's, so it shares their faults and cannot show them.
//
// Most tests use the one-step errors of a regression of each output on the recent past of all signals.
package screening

import (
	"context"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
)

// Known is what the problem says about the data.
type Known struct {
	// Limits has the range of each input, or is nil.
	Limits []lq.Range
	// Disturbances is how many of the ensemble's last states are measured disturbances. They help to predict the
	// outputs, and are not tested.
	Disturbances int
}

// Kind is a kind of fault. The comment on each says what it puts in a [Fault].
type Kind int

// The kinds. One may cause the signs of a later one.
const (
	// Wraps: Signal jumps by Value, a whole turn, Count times.
	Wraps Kind = iota
	// NoResponse: no output answers to the inputs.
	NoResponse
	// Outliers: Count samples stand alone, far from what their neighbours say. The worst is Value, in Signal. Size is
	// the factor by which they raise its one-step error.
	Outliers
	// Clipped: Signal stays at Value for Count samples while the plant moves on. Size is their share of all.
	Clipped
	// BeyondLimits: Input passes its limits in Count samples, as far as Value, and the plant did not follow it there.
	BeyondLimits
	// LateInput: Signal begins to answer to Input in the row in which that changes.
	LateInput
	// Feedthrough: Signal jumps with Input, in the same row.
	Feedthrough
	// OnlyFeedback: Input is a fixed function of the measured signals.
	OnlyFeedback
	// TwoPlants: one model cannot serve both run At.Run and the others. Size is the largest share of a run's
	// motion that it misses.
	TwoPlants
	// DeadTime: Signal answers to Input only after about Count samples, which is at least 16.
	DeadTime
	// SmoothInput: Input is so smooth that its own past foretells it.
	SmoothInput
	// Swapped: the outputs foretell Input, and no input foretells an output.
	Swapped
	// Upsets: the one-step errors of Signal are not noise. Count samples hold the share Size of their squares.
	Upsets
)

// Place is a sample of a run of the ensemble. Both count from 0.
type Place struct{ Run, Sample int }

// Fault is one thing that is wrong with the data.
type Fault struct {
	Kind Kind
	// Signal and Input count the ensemble's states, and then its inputs.
	Signal, Input int
	// At is where it shows first, or most clearly.
	At          Place
	Count       int
	Value, Size float64
}

// Report is what screening found. The zero value is that of sound data.
type Report struct {
	// Faults are in the order of their kinds.
	Faults []Fault

	// limits is nil unless the plant kept to some. Those that it did not keep to are infinite.
	limits   []lq.Range
	outliers []outlier
	clipped  []reading
}

// reading is one value of an output.
type reading struct {
	Place
	signal int
}

// Find returns the first fault of a kind.
func (r Report) Find(kind Kind) (Fault, bool) {
	at := slices.IndexFunc(r.Faults, func(f Fault) bool { return f.Kind == kind })
	if at < 0 {
		return Fault{}, false
	}
	return r.Faults[at], true
}

// Screen tests data that are in the plant's own units. Its time is linear in the samples.
func Screen(ctx context.Context, data ident.Ensemble, known Known) (r Report, err error) {
	s := newSeries(data, known.Disturbances)
	if s.length() == 0 {
		return r, nil
	}
	r.Faults = s.wraps()
	if r.Faults == nil {
		r.Faults = s.frozen()
	}
	// A wrap or a frozen plant would upset every other test.
	sound := r.Faults == nil
	r.screenCommands(ctx, s, data, known.Limits)
	if sound && s.lags > 0 {
		r.screenSamples(ctx, s, data.Period)
	}
	slices.SortStableFunc(r.Faults, func(a, b Fault) int { return int(a.Kind - b.Kind) })
	return r, ctx.Err()
}

// screenSamples runs the tests that take a regression. Each works on the series as those before it have mended it.
func (r *Report) screenSamples(ctx context.Context, s *series, period int) {
	if period != 1 { // the other tests take the plant to be time-invariant
		r.screenOutliers(ctx, s, false)
		return
	}
	if m := s.causalMoments(ctx, nil); m != nil {
		if faults := m.sameRow(); faults != nil { // each step of the input would pass for an outlier
			r.Faults = append(r.Faults, faults...)
			return
		}
	}
	// Wrong readings can hide a dead time or feign one, and a dead time can feign wrong readings.
	before, mended := *r, s.clone()
	r.screenReadings(ctx, mended)
	late := mended.deadTimes(ctx)
	if late != nil {
		*r, mended = before, s.shifted(late)
		r.screenReadings(ctx, mended)
	}
	long := slices.DeleteFunc(slices.Clone(late), func(f Fault) bool { return f.Count < mostLags })
	r.Faults = slices.Concat(r.Faults, long, mended.twoPlants(ctx))
	m := mended.causalMoments(ctx, r.outliers)
	if m == nil {
		return
	}
	faults := m.sameRow()
	if faults == nil {
		faults = m.excitation(late == nil && r.clipped == nil)
	}
	if len(faults) == 0 && late == nil {
		faults = m.upsets()
	}
	r.Faults = append(r.Faults, faults...)
}

func (r *Report) screenReadings(ctx context.Context, s *series) {
	r.screenOutliers(ctx, s, true)
	r.screenRange(ctx, s)
}

// causalMoments are for the tests of what moves what. They leave out the outliers, since a controller saw those as they
// were, and the last row of each run, which has no input.
func (s *series) causalMoments(ctx context.Context, outliers []outlier) *moments {
	skip := slices.Clone(s.missing)
	for _, o := range outliers {
		skip[s.row(o.Place)] = true
	}
	for _, next := range s.starts[1:] {
		skip[max(0, next-1)] = true
	}
	return s.moments(ctx, s.spans(skip))
}
