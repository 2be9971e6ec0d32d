package verdict

// The causes that screening can find in measured data.
const (
	WrappedAngle  Code = "wrapped-angle"
	NoResponse    Code = "no-response"
	Outliers      Code = "outliers"
	ClippedSensor Code = "clipped-sensor"
	ClippedInput  Code = "clipped-input"
	LateInput     Code = "late-input"
	Feedthrough   Code = "feedthrough"
	OnlyFeedback  Code = "only-feedback"
	TwoPlants     Code = "two-plants"
	DeadTime      Code = "dead-time"
)

// Fault is one that is left in the data as they were fitted. Every model of those data shares it, so no other test
// speaks for the design.
type Fault struct {
	Cause Code
	// Size is the factor by which outliers raise the one-step error, or the share of the samples that are clipped.
	Size float64
}

// JudgeFaults gives the ruling on the first fault that matters, which is [Supported] if none does.
func (t Thresholds) JudgeFaults(faults []Fault) Ruling {
	for _, f := range faults {
		if found := first(t.faultRules(f)); found.Verdict != Supported {
			return found
		}
	}
	return Ruling{Verdict: Supported}
}

func (t Thresholds) faultRules(f Fault) []rule {
	return []rule{
		{name: "slight outliers", applies: f.Cause == Outliers && f.Size <= t.OutlierError, verdict: Supported},
		{name: "rare clipping", applies: f.Cause == ClippedSensor && f.Size <= t.ClippedShare, verdict: Supported},
		{"faulty data", true, Doubtful, f.Cause, "the data have a fault that every fit of them shares"},
	}
}
