package verdict

import "lqtui/internal/linear"

// Limits is what a law does about its limits, from x0.
type Limits struct {
	// Excess is the largest share of its motion by which a state passes its limit, and Passing words that.
	Excess  float64
	Passing string
	// RivalFailure says how the loop diverged on a richer model of the data, if it did.
	RivalFailure string
}

func (t Thresholds) limitRules(l *Limits) []rule {
	if l == nil {
		return nil
	}
	return []rule{
		{
			"diverges on the rival", l.RivalFailure != "", Doubtful, Saturation,
			"on a richer model of the same data, under its limits, the loop " + l.RivalFailure,
		},
		{"passes a limit", l.Excess > t.LimitExcess, Doubtful, BeyondLimit, l.Passing},
	}
}

func (t Thresholds) marginRules(r *linear.Robustness) []rule {
	if r == nil {
		return nil
	}
	bears := func(margin float64) float64 { return 100 * margin / (1 + margin/2) }
	return []rule{
		{
			"no margin at the sensors", r.AtSensors < t.SensorMargin, Doubtful, NoMargin,
			say("an error of %.2g%% in a sensor's gain may make the loop unstable", bears(r.AtSensors)),
		},
		{
			"no margin at the inputs", r.AtInputs < t.InputMargin, Doubtful, NoMargin,
			say("an error of %.2g%% in an input's gain may make the loop unstable", bears(r.AtInputs)),
		},
	}
}
