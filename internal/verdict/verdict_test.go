package verdict

import (
	"math"
	"slices"
	"testing"

	"lqtui/internal/challenge"
	"lqtui/internal/linear"
)

// Each row spoils sound evidence in one way, just past the threshold. Its rule must decide, and with the spoiling just
// short of the threshold it must not.
type row[E any] struct {
	rule    string
	verdict Verdict
	// spoil is given a number a little over 1, or a little under.
	spoil func(e *E, by float64)
}

func check[E any](t *testing.T, sound func() E, judge func(E) Ruling, rules []rule, rows []row[E]) {
	t.Helper()
	for _, row := range rows {
		past, short := sound(), sound()
		row.spoil(&past, 1.01)
		row.spoil(&short, 0.99)
		if got := judge(past); got.Rule != row.rule || got.Verdict != row.verdict {
			t.Errorf("%s: got %+v", row.rule, got)
		}
		if got := judge(short); got.Rule == row.rule && got.Verdict == row.verdict {
			t.Errorf("%s decides short of its threshold", row.rule)
		}
	}
	for _, r := range rules {
		if !slices.ContainsFunc(rows, func(row row[E]) bool { return row.rule == r.name }) {
			t.Errorf("the rule %q has no row", r.name)
		}
	}
}

func when(by float64, text string) string {
	if by > 1 {
		return text
	}
	return ""
}

func soundRun() Run {
	return Run{
		Cost: 10, Open: 100, Predicted: 10, Least: 10, Bound: math.NaN(), Radius: 0.9, OwnRadius: 0.9, Solved: true,
	}
}

func TestEachRuleOnThePlant(t *testing.T) {
	judge := func(r Run) Ruling { return Standard.Judge(Evidence{Plant: &r}) }
	check(t, soundRun, judge, Standard.plantRules(&Run{}), []row[Run]{
		{"diverges", Refuted, func(r *Run, by float64) { r.Failure = when(by, "diverged") }},
		{"worse than nothing", Refuted, func(r *Run, by float64) { r.Open = 10 / 1.02 / by }},
		{
			"worse than nothing", Refuted, func(r *Run, by float64) {
				r.Open, r.Obliged, r.Predicted = 1, true, 10/1.5/by
			},
		},
		{"unstable", Refuted, func(r *Run, by float64) { r.Radius = 1 + 1e-5*by }},
		{"unsettled", Doubtful, func(r *Run, by float64) { r.Radius = 1 - 1e-5/by }},
		{"unsettled", Doubtful, func(r *Run, by float64) { r.Radius, r.OwnRadius = 1.1, 1.1*by }},
		{"drifts", Doubtful, func(r *Run, by float64) { r.Drifts = by > 1 }},
		{"stays", Supported, func(r *Run, by float64) { r.Stays, r.Open = by > 1, 1 }},
		{"above its bound", Doubtful, func(r *Run, by float64) { r.Cautious, r.Bound = true, 10/by }},
		{"regret", Doubtful, func(r *Run, by float64) { r.Least = 10 / 1.5 / by }},
		{"above its prediction", Doubtful, func(r *Run, by float64) { r.Least, r.Predicted = math.NaN(), 5/by }},
		{"near the optimum", Supported, func(r *Run, by float64) { r.Least, r.Hidden = 1, by > 1 }},
		{"near the optimum", Supported, func(r *Run, by float64) { r.Least, r.Cautious = 1, by > 1 }},
		{"better than nothing", Supported, func(r *Run, by float64) { r.Least = max(0, 1000*(1-by)); r.Hidden = true }},
	})
}

func soundData() Data {
	return Data{Scores: []float64{70, 90}, Growth: 1, Challenge: &Challenge{
		Result: challenge.Result{Radius: 0.9, Cost: 10, Open: 100, Least: 10, HighCost: 11}, OwnRadius: 0.9,
	}}
}

func TestEachRuleOnTheData(t *testing.T) {
	judge := func(d Data) Ruling { return Standard.Judge(Evidence{Data: &d}) }
	on := func(spoil func(c *Challenge, by float64)) func(*Data, float64) {
		return func(d *Data, by float64) { spoil(d.Challenge, by) }
	}
	margins := func(claimed, found func(by float64) Margins) func(*Data, float64) {
		return on(func(c *Challenge, by float64) { c.Claimed, c.Found = new(claimed(by)), new(found(by)) })
	}
	rules := slices.Concat(Standard.challengeRules(&Challenge{}), Standard.fitRules(&Data{}))
	check(t, soundData, judge, rules, []row[Data]{
		{
			"unsettled on both models", Doubtful, on(func(c *Challenge, by float64) {
				c.OwnRadius, c.Radius = 1, 1+0.005/by
			}),
		},
		{"unstable on the rival", Refuted, on(func(c *Challenge, by float64) { c.Radius, c.Unstable = 1.1, 0.5*by })},
		{"unstable on the rival", Refuted, on(func(c *Challenge, by float64) { c.Radius, c.Exact = by, true })},
		{"unstable on the rival", Doubtful, on(func(c *Challenge, by float64) {
			c.Radius, c.Exact, c.Rivalled = 1.1, true, by > 1
		})},
		{
			"worse than nothing on the rival", Refuted,
			on(func(c *Challenge, by float64) { c.Least, c.Open = 1, 10/1.02/by }),
		},
		{"unstable on drawn plants", Doubtful, on(func(c *Challenge, by float64) { c.Unstable = 0.04 * by })},
		{
			"unstable on drawn plants", Doubtful, on(func(c *Challenge, by float64) {
				c.Unstable, c.SlowInput = 0.3, by < 1
			}),
		},
		{"regret on the rival", Doubtful, on(func(c *Challenge, by float64) { c.Least = 10 / 1.5 / by })},
		{"regret on the rival", Doubtful, on(func(c *Challenge, by float64) { c.Least, c.Cautious = 1, by < 1 })},
		{"dear on drawn plants", Doubtful, on(func(c *Challenge, by float64) { c.HighCost = 30 * by })},
		{"overstated margins", Doubtful, margins(
			func(float64) Margins { return Margins{9, 9} }, func(by float64) Margins { return Margins{2 / by, 9} })},
		{"overstated margins", Doubtful, margins(
			func(by float64) Margins { return Margins{9, 2 * by} }, func(float64) Margins { return Margins{9, 1} })},
		{"wide range of cost", Doubtful, func(d *Data, by float64) { d.Challenge, d.Scatter = nil, 3*by }},
		{
			"nothing held out", Untested, func(d *Data, by float64) {
				d.Scores = append([]float64(nil), d.Scores[:int(1/by)]...)
			},
		},
		{"off centre", Doubtful, func(d *Data, by float64) { d.Offset = 0.3 * by }},
		{"overfitted", Doubtful, func(d *Data, by float64) { d.Growth = 4 * by }},
		{"overfitted", Doubtful, func(d *Data, by float64) { d.Growth, d.Scores[0] = 9, 80/by }},
		{"predicts nothing", Doubtful, func(d *Data, by float64) { d.Scores = []float64{-5, 10 / by} }},
		{"patterned residuals", Doubtful, func(d *Data, by float64) { d.Pattern = 0.4 * by }},
		{"no search for a delay", Untested, func(d *Data, by float64) { d.Unsearched = by > 1 }},
		{"holds on the rival", Supported, func(d *Data, by float64) { d.Unsearched = by < 1 }},
		{"predicts", Supported, func(d *Data, by float64) { d.Challenge, d.Unsearched = nil, by < 1 }},
	})
}

func TestEachRuleOnAFault(t *testing.T) {
	judge := func(f Fault) Ruling { return first(Standard.faultRules(f)) }
	check(t, func() Fault { return Fault{} }, judge, Standard.faultRules(Fault{}), []row[Fault]{
		{"slight outliers", Supported, func(f *Fault, by float64) { *f = Fault{Outliers, 1.1 / by} }},
		{"rare clipping", Supported, func(f *Fault, by float64) { *f = Fault{ClippedSensor, 0.01 / by} }},
		{"faulty data", Doubtful, func(f *Fault, by float64) { *f = Fault{Outliers, 1.1 * by} }},
	})
}

func TestAFaultIsTheCauseOfAnyOtherFailure(t *testing.T) {
	faulty := soundData()
	faulty.Faults = []Fault{{Outliers, 1.01}, {Cause: LateInput}}
	offCentre := faulty
	offCentre.Offset = 1
	for _, c := range []struct {
		Evidence
		verdict Verdict
	}{
		{Evidence{Data: &faulty}, Doubtful},
		{Evidence{Data: &offCentre}, Doubtful},
		{Evidence{Data: &Data{Faults: faulty.Faults}}, Doubtful},
		{Evidence{Data: &faulty, OwnFailure: "diverged"}, Refuted},
	} {
		if got := Standard.Judge(c.Evidence); got.Verdict != c.verdict || got.Cause != LateInput {
			t.Errorf("got %+v, want %s for the late input", got, c.verdict)
		}
	}
}

func TestEachRuleOnLearning(t *testing.T) {
	sound := func() Evidence { return Evidence{Learning: &Learning{}, Plant: &Run{}, Simulated: true} }
	check(t, sound, Standard.Judge, Standard.learningRules(sound()), []row[Evidence]{
		{"not run yet", Untested, func(e *Evidence, by float64) { e.Learning.Unrun = by > 1 }},
		{
			"learned motion diverges", Refuted, func(e *Evidence, by float64) {
				e.Plant.Failure, e.Simulated = "x", by > 1
			},
		},
		{"confirmed", Supported, func(e *Evidence, by float64) { e.Learning.Converged = by > 1 }},
		{"out of runs", Doubtful, func(e *Evidence, by float64) { e.Learning.Converged = by < 1 }},
	})
}

func TestEachRuleOnATrial(t *testing.T) {
	sound := func() Trial {
		return Trial{Finished: true, Measured: 1, Peaks: [4]float64{1, 0.1, 0, 0}, Predicted: 1, Noisy: 1, Idle: 100}
	}
	check(t, sound, Standard.JudgeTrial, nil, []row[Trial]{
		{"passed its bound", Refuted, func(e *Trial, by float64) { e.Diverged, e.Reach = true, 0.8/by }},
		{"grows throughout", Refuted, func(e *Trial, by float64) { e.Peaks = [4]float64{1 / by, 3, 10, 40} }},
		{"far too dear", Refuted, func(e *Trial, by float64) { e.Measured, e.OfSizes = 19*by, 100 }},
		{"dearer than nothing", Refuted, func(e *Trial, by float64) { e.Measured, e.Idle = 5, 5/1.02/by }},
		{"suspect", Doubtful, func(e *Trial, by float64) { e.Measured, e.OfSizes = 4*by, 2500 }},
		{"calmed", Supported, func(e *Trial, by float64) { e.Peaks[3] = 0.1 / by }},
		{"inconclusive", Untested, func(e *Trial, by float64) { e.Predicted = 0.1 / by }},
	})
}

func TestThePlantAndTheDataAreWeighedTogether(t *testing.T) {
	good, costly, offCentre, unheld := soundRun(), soundRun(), soundData(), Data{}
	costly.Least, costly.Hidden, offCentre.Offset = 1, true, 1
	for want, e := range map[string]Evidence{
		"near the optimum":    {Plant: &good, Data: &offCentre, Simulated: true},
		"off centre":          {Plant: &costly, Data: &offCentre, Simulated: true},
		"nothing held out":    {Plant: &good, Data: &unheld},
		"diverges on the fit": {OwnFailure: "diverged", Data: &offCentre},
	} {
		if got := Standard.Judge(e); got.Rule != want {
			t.Errorf("got %+v, want the rule %q", got, want)
		}
	}
}

func TestEachRuleOnTheMargins(t *testing.T) {
	type margins = linear.Robustness
	sound := func() margins { return margins{AtInputs: 1, AtSensors: 1} }
	judge := func(m margins) Ruling { return Standard.Judge(Evidence{Plant: new(soundRun()), Robustness: &m}) }
	check(t, sound, judge, Standard.marginRules(&margins{}), []row[margins]{
		{"no margin at the sensors", Doubtful, func(m *margins, by float64) { m.AtSensors = 0.1 / by }},
		{"no margin at the inputs", Doubtful, func(m *margins, by float64) { m.AtInputs = 0.18 / by }},
	})
}

func TestEachRuleOnTheLimits(t *testing.T) {
	judge := func(l Limits) Ruling { return Standard.Judge(Evidence{Plant: new(soundRun()), Limits: &l}) }
	check(t, func() Limits { return Limits{} }, judge, Standard.limitRules(&Limits{}), []row[Limits]{
		{"diverges on the rival", Doubtful, func(l *Limits, by float64) { l.RivalFailure = when(by, "diverged") }},
		{"passes a limit", Doubtful, func(l *Limits, by float64) { l.Excess = 0.05 * by }},
	})
}
