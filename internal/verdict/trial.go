package verdict

// Trial sets a run on a rig beside runs of the design's model, from the same start and over the same steps. Its costs
// have no discount and no final weight.
type Trial struct {
	// Diverged says that the trial passed its bound, and Finished that it took all its steps.
	Diverged, Finished bool
	// Measured is the trial's cost, and Peaks has that of the dearest step in each quarter.
	Measured float64
	Peaks    [4]float64
	// Predicted is the model's cost, and Noisy its worst with noise. Idle is its worst with noise and no control.
	Predicted, Noisy, Idle float64
	// NoisyEnd is the cost of the dearest step in the last quarter of the controller's runs with noise.
	NoisyEnd float64
	// Reach is the largest share of collect.bound in those runs.
	Reach float64
	// OfSizes is the cost of errors as large as the signals themselves.
	OfSizes float64
}

// JudgeTrial says what a trial shows. That is [Untested] if it is nothing, as from a start on the target.
func (t Thresholds) JudgeTrial(e Trial) Ruling {
	costly := e.Measured > t.DoubtfulTrial*(e.Noisy+t.SmallError*t.SmallError*e.OfSizes)
	beyondLoad := e.Measured - t.LargeError*t.LargeError*e.OfSizes
	rises := func(quarter int) bool { return e.Peaks[quarter] > t.TrialGrowth*e.Peaks[quarter-1] }
	growing := rises(2) && rises(3) && e.Peaks[3] > t.TrialGrowth*e.NoisyEnd
	calmed := e.Finished && e.Noisy < t.RefutingTrial*e.Predicted && e.Peaks[3] < t.Calmed*e.Peaks[0]
	return first([]rule{
		{name: "passed its bound", applies: e.Diverged && e.Reach < t.NearBound, verdict: Refuted},
		// A load that comes late can make the cost rise twice, but not three times.
		{name: "grows throughout", applies: growing && rises(1), verdict: Refuted},
		{name: "far too dear", applies: beyondLoad > t.RefutingTrial*e.Noisy, verdict: Refuted},
		{name: "dearer than nothing", applies: costly && beyondLoad > t.WorseThanNothing*e.Idle, verdict: Refuted},
		{name: "suspect", applies: e.Diverged || costly || growing, verdict: Doubtful},
		{name: "calmed", applies: calmed, verdict: Supported},
		{name: "inconclusive", applies: true, verdict: Untested},
	})
}
