package verdict

// Thresholds are all the numbers that the rules compare with. docs/trust.md has what they give on seeded plants.
type Thresholds struct {
	// Marginal is how near to 1 a spectral radius counts as 1. Radii are good to about that.
	Marginal float64
	// RadiusTolerance is how far a radius on a rival may exceed that on the design's own model, and still agree with
	// it.
	RadiusTolerance float64
	// WorseThanNothing is the ratio of the cost to that of no control above which a design is refuted. It allows for a
	// plant on which control can gain nothing.
	WorseThanNothing float64
	// Regret is the ratio of the cost to the least one up to which a design is supported.
	Regret float64
	// Excess is the ratio of the cost on the plant to the predicted one above which the model is in doubt.
	Excess float64
	// Rounding is the share of the open loop's cost that rounding may add to a cost of zero.
	Rounding float64

	// Unstable is the share of the plants that the data allow on which a supported design may be unstable: one in 39.
	// Above MostlyUnstable, a rival's instability is no accident of its fit.
	Unstable, MostlyUnstable float64
	// Scatter is how many times the expected cost the 95% point on those plants may be.
	Scatter float64
	// EnoughGain and EnoughDelay, in steps, are margins that are enough however much the design's model overstates
	// them. Below those, it may overstate them by the factor Overstated.
	EnoughGain, EnoughDelay, Overstated float64
	// InputMargin and SensorMargin are the least disk margins. At the inputs it allows ×1.2 in gain or 10° in phase,
	// since a fitted model is seldom better than that. A sensor's gain is known more closely.
	InputMargin, SensorMargin float64
	// LimitExcess is the share of its motion by which a state may pass its limit. It allows for the error of a good
	// fit.
	LimitExcess float64

	// Offset is the distance of the centre from an equilibrium, in standard deviations of the signals.
	Offset float64
	// Growth is the ratio of one-step errors on held-out data to those on the rest.
	Growth float64
	// GoodScore is the held-out score above which a pattern in the residuals is too small to matter, and ClearPattern
	// the share of the residuals that it must explain otherwise.
	GoodScore, ClearPattern float64
	// LeastScore is the held-out score that some signal must pass, to show that the inputs move it at all.
	LeastScore float64

	// OutlierError is the factor by which outliers may raise the one-step error, as noise with long tails does.
	// ClippedShare is the share of the samples in which a sensor may be clipped.
	OutlierError, ClippedShare float64

	// DoubtfulTrial and RefutingTrial are the ratios of a trial's cost to the worst of the model's runs with noise that
	// doubt the design, and that refute it even if no control would cost more.
	DoubtfulTrial, RefutingTrial float64
	// A load or a drift leaves errors that no model of the data has. Those under these shares of the signals' sizes
	// neither doubt a design nor refute it.
	SmallError, LargeError float64
	// TrialGrowth is the factor by which a growing trial's peak cost rises in a quarter. Under a steady drift it rises
	// by 1.8 in the last.
	TrialGrowth float64
	// NearBound is the share of collect.bound beyond which the model's own runs excuse a trial for passing it.
	NearBound float64
	// Calmed is the ratio of the last quarter's peak cost to the first's, under which a trial has taken its step.
	Calmed float64
	// VisibleGrowth is the factor by which an unstable mode must grow over a trial for that to show it.
	VisibleGrowth float64
}

// Standard are the thresholds in use.
var Standard = Thresholds{
	Marginal: 1e-5, RadiusTolerance: 0.005, WorseThanNothing: 1.02, Regret: 1.5, Excess: 2, Rounding: 1e-9,

	Unstable: 0.04, MostlyUnstable: 0.5, Scatter: 3, EnoughGain: 2, EnoughDelay: 2, Overstated: 2,
	InputMargin: 0.18, SensorMargin: 0.1, LimitExcess: 0.05,

	Offset: 0.3, Growth: 4, GoodScore: 80, ClearPattern: 0.4, LeastScore: 10,

	OutlierError: 1.1, ClippedShare: 0.01,

	DoubtfulTrial: 2, RefutingTrial: 10, SmallError: 0.02, LargeError: 0.3, TrialGrowth: 3, NearBound: 0.8,
	Calmed: 0.1, VisibleGrowth: 100,
}
