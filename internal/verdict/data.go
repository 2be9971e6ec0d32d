package verdict

import (
	"math"
	"slices"

	"lqtui/internal/challenge"
)

// Data is what the data alone say.
type Data struct {
	// Challenge is nil if no richer model could be fitted.
	Challenge *Challenge
	// Scatter is the ratio between the ends of the 95% range of the cost, where that stands in for drawn plants.
	Scatter float64

	// Scores has the percentage of each signal's motion that the fit predicts in held-out data. It is nil if none could
	// be held out. Growth is the ratio of the one-step errors there to those on the rest.
	Scores []float64
	Growth float64
	// Pattern is the share of the residuals that a pattern explains.
	Pattern float64
	// Offset is how far the centre is from an equilibrium, in standard deviations of the signals.
	Offset float64
	// Unsearched says that the data are too few to look for a delay or a missing state.
	Unsearched bool
	// Faults are those that screening found, and that the fit has not been spared.
	Faults []Fault
}

// Challenge is what the controller does on a richer model of the same data, and on the plants that they allow.
type Challenge struct {
	challenge.Result
	// OwnRadius is the radius on the design's own model.
	OwnRadius float64
	// Exact says that the richer model leaves nothing but rounding.
	Exact bool
	// SlowInput says that an input hides the plant's fast response. Drawn plants then answer fast inputs at random, as
	// no real plant does, so they do not count. Rivalled says that the design's own model is as likely as the richer
	// one.
	SlowInput, Rivalled bool
	// Cautious says that the design gives up some cost on purpose.
	Cautious bool
	// Claimed are the margins on the design's own model, and Found those on a richer one that predicts clearly better.
	// Both are nil otherwise.
	Claimed, Found *Margins
}

// Margins are the factor by which the loop's gain may rise, and the steps of delay that may be added.
type Margins struct{ Gain, Delay float64 }

func (t Thresholds) challengeRules(c *Challenge) []rule {
	if c == nil {
		return nil
	}
	const on = "on a richer model of the same data "
	refuted := Refuted
	if c.Rivalled {
		refuted = Doubtful
	}
	unsettled, overstated, found := c.Radius > 1-t.Marginal, false, Margins{}
	if c.Found != nil {
		found = *c.Found
		overstated = found.Gain <= t.EnoughGain && c.Claimed.Gain >= t.Overstated*found.Gain ||
			found.Delay <= t.EnoughDelay && c.Claimed.Delay >= t.Overstated*found.Delay
	}
	return []rule{
		{
			"unsettled on both models",
			unsettled && c.Radius < c.OwnRadius+t.RadiusTolerance && c.OwnRadius > 1-t.Marginal,
			Doubtful, ShortHorizon, say(on+"the first gains leave a radius of %.4g", c.Radius),
		},
		{
			"unstable on the rival", c.Radius > 1 && (c.Exact || c.Unstable > t.MostlyUnstable), refuted, "",
			say(on+"the loop is unstable (radius %.4g)", c.Radius),
		},
		{
			"worse than nothing on the rival", c.Cost > t.WorseThanNothing*c.Open && c.Regret() > t.Regret, refuted, "",
			say(on+"it costs %.3g times as much as no control", c.Cost/c.Open),
		},
		{
			"unstable on drawn plants", unsettled || c.Unstable > t.Unstable && !c.SlowInput, Doubtful, "",
			say("the loop is unstable on %.0f%% of the plants that the data allow", 100*c.Unstable),
		},
		{
			"regret on the rival", c.Regret() > t.Regret && !c.Cautious, Doubtful, "",
			say(on+"it costs %.3g times the optimum", c.Regret()),
		},
		{
			"dear on drawn plants", c.HighCost > t.Scatter*c.Cost && !c.SlowInput, Doubtful, "",
			say("the data allow plants on which it costs %.3g times as much", c.HighCost/c.Cost),
		},
		{
			"overstated margins", overstated, Doubtful, MissingState,
			say(on+"the margins are only ×%.3g in gain and %.2g steps of delay", found.Gain, found.Delay),
		},
	}
}

func (t Thresholds) fitRules(d *Data) []rule {
	var worst, best float64
	if d.Scores != nil {
		worst, best = slices.Min(d.Scores), slices.Max(d.Scores)
	}
	predicts := say("%.0f%%", max(worst, 0))
	if math.Round(max(worst, 0)) != math.Round(max(best, 0)) {
		predicts += say(" to %.0f%%", best)
	}
	predicts = "the fit predicts " + predicts + " of the motion in held-out data"
	return []rule{
		{
			"wide range of cost", d.Challenge == nil && d.Scatter > t.Scatter, Doubtful, "",
			say("the data allow plants on which it costs %.3g times as much", min(d.Scatter, 1e6)),
		},
		{"nothing held out", d.Scores == nil, Untested, NoRedundancy, "there are too few data to hold any out"},
		{"off centre", d.Offset > t.Offset, Doubtful, Offset, "the loop would not settle at the centre"},
		{
			"overfitted", d.Growth > t.Growth && worst < t.GoodScore, Doubtful, "",
			say("the fit's errors are %.2g times as large on held-out data", d.Growth),
		},
		{"predicts nothing", best <= t.LeastScore, Doubtful, "", predicts},
		{"patterned residuals", d.Pattern > t.ClearPattern && worst < t.GoodScore, Doubtful, "", predicts},
		{
			"no search for a delay", d.Unsearched, Untested, NoRedundancy,
			"there are too few data to look for a delay or a missing state",
		},
		{"holds on the rival", d.Challenge != nil, Supported, "", predicts + ", and the loop holds on a richer model"},
		{"predicts", true, Supported, "", predicts},
	}
}
