package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lqtui/internal/english"
	"lqtui/internal/screening"
	"lqtui/sessions/problem"
)

// faultText is what the user is told of a fault in the data.
type faultText struct {
	code   Code
	reason string
	// remedy is the next step, if that is a change of settings. Otherwise, or as another way, there is advice.
	remedy []problem.Change
	advice string
}

func (t faultText) step() string {
	var set, removed, steps []string
	for _, change := range t.remedy {
		if change.Value.IsSet() {
			set = append(set, fmt.Sprintf("%s = %s", change.Key, change.Value.TOML()))
		} else {
			removed = append(removed, string(change.Key))
		}
	}
	if set != nil {
		steps = append(steps, "set "+strings.Join(set, ", "))
	}
	if removed != nil {
		steps[0] += " in place of " + strings.Join(removed, " and ")
	}
	if t.advice != "" {
		steps = append(steps, t.advice)
	}
	return strings.Join(steps, ", or ")
}

func (t faultText) finding() Finding { return Finding{t.code, t.reason + "; " + t.step()} }

func (t faultText) failure() string {
	return "no design can be made from these data: " + t.finding().Text
}

// describe words a fault in the problem's own terms.
func (a *Analysis) describe(f screening.Fault) faultText {
	names := a.Problem.Signals()
	y, u, t := names[f.Signal], names[f.Input], faultText{code: faultCodes[f.Kind]}
	say := fmt.Sprintf
	switch f.Kind {
	case screening.Wraps:
		t.reason = say("%s is an angle that wraps: it jumps by %s, first at %s", y, turnText(f.Value), a.where(f.At))
		t.remedy = []problem.Change{{Key: problem.Angles, Value: a.allAngles()}}
	case screening.NoResponse:
		t.reason = "the plant does not answer to the inputs, as if they stayed inside a dead band"
		t.advice = a.largerInputs()
	case screening.Outliers:
		t.reason = say("%s = %.6g at %s is an outlier", y, f.Value, a.where(f.At))
		if f.Count > 1 {
			t.reason = say("%d readings are outliers, the worst being %s = %.6g at %s", f.Count, y, f.Value,
				a.where(f.At))
		}
		a.adviseDropping(&t, f, "")
	case screening.Clipped:
		t.reason = say("%s is clipped at %.6g in %s, first at %s", y, f.Value, english.Count(f.Count, "sample"),
			a.where(f.At))
		a.adviseDropping(&t, f, "record within the sensor's range")
	case screening.BeyondLimits:
		t.reason = say("%s passes limits.u in %s, and is %.6g at %s", u, english.Count(f.Count, "sample"), f.Value,
			a.where(f.At))
		t.advice = "change any setting to design again, and the fit will take it as clipped"
		if a.spared(f) {
			t.advice = "the fit takes it as clipped, so widen limits.u if the actuator did give that much"
		}
	case screening.LateInput:
		t.reason = say("%s is logged a row late: %s begins to answer in the row in which it changes", u, y)
		t.advice = say("move the column of %s up one row, so that each row has the input that followed its readings", u)
	case screening.Feedthrough:
		t.reason = say("%s jumps with %s in the same row, so a controller cannot read it before it sets %[2]s", y, u)
		t.advice = say("log %s just before %s changes, or move the column of %[2]s up one row", y, u)
	case screening.OnlyFeedback:
		t.reason = say("nothing but feedback moves %s, so the data show the controller and not the plant", u)
		t.advice = say("record steps in the set point, or add a dither to %s", u)
	case screening.TwoPlants:
		t.reason = say("%s are not of one plant: no model predicts %s in both", a.oddRun(f.At.Run), y)
		t.advice = "design from the data of one plant, at one operating point"
	case screening.DeadTime:
		t.reason = say("%s answers to %s only after about %d samples, ", y, u, f.Count)
		if a.Problem.Data.Compact() {
			t.reason += "which is far more than data.delay"
			t.remedy = []problem.Change{{Key: problem.DataDelay, Value: problem.Text(problem.Auto)}}
		} else {
			t.reason += say("and the model has a history of %d", a.Fit.History)
			a.adviseCompact(&t, "sample more slowly")
		}
	case screening.SmoothInput:
		t.code = SmoothInput
		t.reason = u + " is too smooth to determine a history, as a chirp or a few sines are"
		a.adviseCompact(&t, "record steps or a PRBS")
	case screening.Swapped:
		t.code, t.reason = SwappedColumns, say("%s answers to the states, and no state answers to an input", u)
		t.advice = "check that states and inputs are not swapped"
	case screening.Upsets:
		t.code, t.reason = Unexplained, say("something other than noise moves %s: %.0f%% of the fit's error is in %s, "+
			"most of all at %s", y, 100*f.Size, english.Count(f.Count, "sample"), a.where(f.At))
		t.advice = "look there for a load, friction or an end stop, and record without it"
	}
	return t
}

// adviseDropping is for wrong readings.
func (a *Analysis) adviseDropping(t *faultText, f screening.Fault, otherwise string) {
	if a.spared(f) {
		t.advice = "the fit does without such readings"
		return
	}
	t.remedy = []problem.Change{{Key: problem.DataOutliers, Value: problem.Text(problem.DropOutliers)}}
	t.advice = otherwise
}

// adviseCompact asks for a compact model, without the settings that rule one out. If the problem still cannot have one,
// the other advice stands.
func (a *Analysis) adviseCompact(t *faultText, otherwise string) {
	p := a.Problem
	changes := []problem.Change{{Key: problem.DataOrder, Value: problem.Text(problem.Auto)}}
	method := p.Design.Method.Traits()
	for _, setting := range []struct {
		key     problem.Key
		hinders bool
	}{
		{problem.DataHistory, true}, {problem.DataCenter, p.Data.Mean}, {problem.DesignFormulation, p.Design.Printed()},
		{problem.DesignMethod, method.Basis != problem.OnFit || method.Guarantees}, {problem.DesignCaution, true},
		{problem.CostQi, p.Steady},
	} {
		if setting.hinders && p.Spec.Has(setting.key) {
			changes = append(changes, problem.Change{Key: setting.key})
		}
	}
	state, err := a.State.Apply(&Edit{Set: changes})
	if err == nil {
		_, err = state.Setup(a.Setup)
	}
	if t.remedy = changes; err != nil {
		t.remedy, t.advice = nil, otherwise
	}
}

// allAngles is the value of angles for those that it has, and those that were found to wrap.
func (a *Analysis) allAngles() problem.Value {
	p := a.Problem
	turns := make([]float64, len(p.States))
	copy(turns, p.Turns)
	for _, f := range a.screened.Faults {
		if f.Kind == screening.Wraps {
			turns[f.Signal] = f.Value
		}
	}
	var inRadians []string
	var table problem.Value
	for i, turn := range turns {
		switch turn {
		case 0:
		case 2 * math.Pi:
			inRadians, table = append(inRadians, p.States[i]), table.With(p.States[i], problem.Text("2*pi"))
		default:
			table = table.With(p.States[i], problem.Number(turn))
		}
	}
	if slices.ContainsFunc(turns, func(turn float64) bool { return turn != 0 && turn != 2*math.Pi }) {
		return table
	}
	return problem.List(inRadians, problem.Text)
}

func (a *Analysis) largerInputs() string {
	if slices.ContainsFunc(a.Active, func(e Experiment) bool { return e.Source == FromRig }) {
		return "raise collect.amplitude, and run the experiments again"
	}
	return "record inputs of a larger amplitude"
}

func turnText(turn float64) string {
	if turn == 2*math.Pi {
		return "2π"
	}
	return fmt.Sprintf("%.0f", turn)
}

// where names a sample as data.start counts it.
func (a *Analysis) where(at screening.Place) string {
	return fmt.Sprintf("sample %d of %s", a.screened.starts[at.Run].Sample+at.Sample, a.runName(at.Run))
}

func (a *Analysis) runName(run int) string {
	at := a.screened.starts[run].Experiment
	if label := a.Active[at].Label; label != "" {
		return label
	}
	return fmt.Sprint("experiment ", at+1)
}

// oddRun names a run and the others.
func (a *Analysis) oddRun(run int) string {
	if len(a.screened.starts) == 2 {
		return a.runName(0) + " and " + a.runName(1)
	}
	return a.runName(run) + " and the other runs"
}
