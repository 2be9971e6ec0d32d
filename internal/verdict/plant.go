package verdict

// Run is the closed loop from x0 on a simulated plant. A figure that is not known is NaN.
type Run struct {
	// Failure says how it diverged, if it did.
	Failure string
	// Cost is the controller's, and Open that of no control. Predicted is on the design's own model, Least is the
	// plant's optimum, and Bound is the one that the design guarantees.
	Cost, Open, Predicted, Least, Bound float64
	// Radius is that of the first period's gains, and OwnRadius that on the design's own model. Both are 0 with no
	// period.
	Radius, OwnRadius float64

	// Stays says that it starts on its target and stays there. The costs are then those of the fit's last digits.
	Stays bool
	// Drifts says that the plant leaves the centre.
	Drifts bool
	// Hidden says that Least measures states that the controller cannot.
	Hidden bool
	// Cautious says that the design gives up some cost on purpose. Obliged says that it must meet a limit on the
	// states, or remove an offset, which may rightly cost more than no control.
	Cautious, Obliged bool
	// Solved says that the design is optimal for its model.
	Solved bool
}

func (t Thresholds) nearOptimum(r *Run) bool { return r.Cost <= t.Regret*r.Least }

// Excessive reports whether the cost on the plant is far above what the data promised.
func (t Thresholds) Excessive(r *Run) bool {
	return r.Solved && r.Failure == "" && !r.Stays && !(r.Cost <= r.Bound) &&
		r.Cost > t.Excess*r.Predicted+t.rounding(r)
}

func (t Thresholds) rounding(r *Run) float64 {
	if r.Open-r.Open != 0 { // an open loop that diverges says nothing of the cost's size
		return 0
	}
	return t.Rounding * r.Open
}

func (t Thresholds) plantRules(r *Run) []rule {
	againstOpen := say("on the plant it costs %.4g, and no control costs %.4g", r.Cost, r.Open)
	excused := r.Stays || r.Obliged && r.Cost <= t.Regret*r.Predicted
	return []rule{
		{"diverges", r.Failure != "", Refuted, "", "on the plant the loop " + r.Failure},
		{"worse than nothing", r.Cost > t.WorseThanNothing*r.Open && !excused, Refuted, "", againstOpen},
		{
			"unstable", r.Radius > 1+t.Marginal && !(r.Radius < r.OwnRadius+t.Marginal), Refuted, "",
			say("on the plant the loop is unstable (radius %.4g)", r.Radius),
		},
		{
			"unsettled", r.Radius > 1-t.Marginal, Doubtful, ShortHorizon,
			say("on the plant the first gains leave a radius of %.4g", r.Radius),
		},
		{"drifts", r.Drifts, Doubtful, Offset, "the plant drifts from the centre"},
		{"stays", r.Stays, Supported, "", "on the plant it starts on its target, and stays there"},
		{
			"above its bound", r.Cautious && r.Cost > r.Bound, Doubtful, "",
			say("on the plant it costs %.4g, which is above its bound", r.Cost),
		},
		{
			"regret", !r.Cautious && !r.Hidden && r.Cost > t.Regret*r.Least+t.rounding(r), Doubtful, "",
			say("on the plant it costs %.3g times the optimum", r.Cost/r.Least),
		},
		{
			"above its prediction", t.Excessive(r) && !t.nearOptimum(r), Doubtful, "",
			say("on the plant it costs %.3g times what the data predict", r.Cost/r.Predicted),
		},
		{
			"near the optimum", r.Least > 0, Supported, "",
			say("on the plant it costs %.3f times the optimum", r.Cost/r.Least),
		},
		{"better than nothing", true, Supported, "", againstOpen},
	}
}

// Learning is where the rounds of runs on a nonlinear plant stand.
type Learning struct {
	// Unrun says that the plan has yet to be run, and Converged that the last run confirmed it.
	Unrun, Converged bool
	// Measured is the cost of run number Run: the last one if it has converged, and otherwise the best. Planned is that
	// of the best plan in sight.
	Run               int
	Measured, Planned float64
}

func (t Thresholds) learningRules(e Evidence) []rule {
	l, failure := e.Learning, ""
	if e.Plant != nil && e.Simulated {
		failure = e.Plant.Failure
	}
	costs := say("cost %.5g, and the best plan in sight costs %.5g", l.Measured, l.Planned)
	return []rule{
		{"not run yet", l.Unrun, Untested, Unconfirmed, "this plan has not been run yet"},
		{"learned motion diverges", failure != "", Refuted, Diverged, "on the plant the loop " + failure},
		{"confirmed", l.Converged, Supported, "", "the last run " + costs},
		{"out of runs", true, Doubtful, Unconfirmed, say("the best run, number %d, %s", l.Run, costs)},
	}
}
