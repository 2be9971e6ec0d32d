package study

import (
	"context"
	"fmt"
	"math"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/robust"
	"lqtui/core/sim"
	"lqtui/sessions/problem"
)

const (
	// tellingHistory is the ratio of one-step errors with a longer history to those without, below which it matters.
	tellingHistory = 0.9
	// slowPace is the [ident.Ensemble.InputPace] below which an input hides the plant's fast response.
	slowPace = 0.3
	// forgotten is the discount over the horizon below which that, and not the horizon, ends the cost.
	forgotten = 0.1
	// gentlerTries is how many times the inputs' weight is raised tenfold in search of a supported design.
	gentlerTries = 3
)

// diagnose finds why a design is not supported, and one next step.
func (o *Outcome) diagnose(ctx context.Context, found ruling) error {
	p, t := o.Problem, &o.Trust
	_, nonlinear := p.Plant.(*sim.Nonlinear)
	switch {
	case found.cause == NoRedundancy:
		t.Cause, t.Advice = NoRedundancy, "add experiments, or record longer ones"
	case o.has(UncontrollableMode):
		t.Cause, t.Reason = UncontrollableMode, "an unstable mode is out of the inputs' reach"
		t.Advice = "add an input that acts on it"
	case p.Limits.U != nil && o.Loop.Failure != nil && o.Predicted == nil:
		t.Cause, t.Reason = Saturation, "the limited input cannot recover the plant from x0"
		t.Advice = "start nearer to the target, or widen limits.u"
	case found.cause == ShortHorizon:
		t.Cause, t.Reason = ShortHorizon, "the cost gives the design no reason to settle a mode within the horizon"
		t.Advice = "lengthen the horizon, or weight every state"
		if p.Cost.Discount < 1 && (p.Steady || math.Pow(p.Cost.Discount, float64(p.Cost.Horizon)) < forgotten) {
			t.Reason = "the discount makes an unstable mode cheap"
			o.adviseSetting(problem.Discount, problem.Number(1))
		}
	case o.disturbance() != nil && o.Fit.Noise == nil:
		t.Cause, t.Reason, t.Advice = Offset, "a disturbance acts on the plant",
			"name the states to hold in target.integral, or raise cost.Qi"
	case nonlinear && !o.Measured() && len(p.Hidden) == 0 && !p.Design.Method.Learns() && !o.Noisy():
		return o.adviseOperatingPoint(ctx)
	case !p.Design.Method.UsesData():
		t.Cause, t.Reason, t.Advice = Offset, "the centre is no equilibrium", "correct data.center"
	default:
		return o.diagnoseData(ctx, found)
	}
	return nil
}

func (o *Outcome) diagnoseData(ctx context.Context, found ruling) error {
	p, t, pattern := o.Problem, &o.Trust, o.Diagnosis
	challenger, err := o.challenger(ctx)
	if err != nil {
		return err
	}
	offset := found.cause == Offset || !p.Data.Mean && challenger.Missing() == 0 &&
		challenger.Offset() > tolerableOffset
	longer := (o.Measured() || len(p.Hidden) > 0) && o.needsLongerHistory(challenger.Choice)
	onlyNoise := o.instruments != nil && o.instruments.Valid
	unmoved := o.Measured() && t.Validation != nil && slices.Max(t.Validation.Scores) <= leastScore
	slowest := o.tests.signals(o.Fit.Data()).slowest
	switch {
	case offset:
		t.Cause, t.Reason = Offset, "the plant does not rest at the centre"
		o.adviseSetting(problem.DataCenter, problem.Text(problem.Auto))
		if longer && !onlyNoise {
			t.Reason += ", and it has a delay or a state that is not measured"
			o.adviseSetting(problem.DataHistory, problem.Text(problem.Auto))
		}
	case unmoved && !longer:
		t.Cause, t.Reason = Noise, "the inputs explain next to nothing of what the states do"
		t.Advice = "check that states and inputs are not swapped, or excite the inputs more"
	case pattern.Doubt == ident.Nonlinear && (pattern.Share > clearPattern || !longer):
		t.Cause, t.Reason = Nonlinear, "the plant is not linear over these experiments"
		t.Advice = "record smaller motions about one operating point"
	case pattern.Doubt == ident.Drifting && (pattern.Share > clearPattern || !longer):
		t.Cause, t.Reason = TimeVarying, "the plant changes during the experiments"
		t.Advice = "remove period, and run several experiments"
	case longer && !onlyNoise || found.cause == MissingState:
		t.Cause, t.Reason = MissingState, "the plant has a delay, or a state that is not measured"
		o.adviseSetting(problem.DataHistory, problem.Text(problem.Auto))
	case onlyNoise && o.instruments.Better && o.Fit.Ident().Estimator() != ident.InstrumentalVariables:
		t.Cause, t.Reason = Noise, "sensor noise biases plain least squares"
		o.adviseDefaultEstimator()
	case o.slowInput():
		t.Cause = SlowInput
		t.Reason = p.Inputs[slowest] + " moves too slowly in the data to show how the plant answers fast inputs"
		t.Advice = "record a faster input"
		return o.adviseSafer(ctx)
	default:
		t.Cause, t.Reason = Noise, "there is too much noise for so few data"
		t.Advice = "add experiments, or excite them more"
		if poolingOf(p) == problem.PoolingOff && o.Fit.Ident().Poolable() {
			o.adviseDefaultEstimator()
		} else {
			return o.adviseSafer(ctx)
		}
	}
	if t.Cause == MissingState || t.Cause == Offset {
		o.forgetNoise()
	}
	return nil
}

// needsLongerHistory reports whether a longer history than the design's predicts clearly better.
func (o *Outcome) needsLongerHistory(choice ident.HistoryChoice) bool {
	h := o.Fit.History
	return choice.Best > h && choice.Errors[choice.Best] < tellingHistory*choice.Errors[h]
}

// forgetNoise drops what was said of noise, now that the residuals are known to have another cause.
func (o *Outcome) forgetNoise() {
	o.Spread = nil
	o.Findings = slices.DeleteFunc(o.Findings, func(f Finding) bool {
		repeated := f.Code == Offset && o.Trust.Cause == Offset && o.Problem.Plant == nil
		return repeated ||
			slices.Contains([]Code{UncertainGains, Unexplained, TimeVarying, Nonlinear, ExcessCost}, f.Code)
	})
}

// adviseSetting adds a change of settings to the next step.
func (o *Outcome) adviseSetting(key problem.Key, value problem.Value) {
	t := &o.Trust
	setting := fmt.Sprintf("%s = %s", key, value.TOML())
	if t.Remedy == nil {
		t.Remedy, t.Advice = &Edit{}, "set "+setting
	} else {
		t.Advice += ", " + setting
	}
	t.Remedy.Set = append(t.Remedy.Set, problem.Change{Key: key, Value: value})
	if key == problem.DataHistory && o.Problem.Design.Basis() != problem.OnFit {
		o.adviseDefaultEstimator()
	}
}

// adviseDefaultEstimator undoes the settings that keep a design to the samples as they are.
func (o *Outcome) adviseDefaultEstimator() {
	for _, key := range []problem.Key{problem.DesignMethod, problem.DesignFormulation, problem.DesignPooling} {
		hinders := key != problem.DesignMethod || o.Method().Traits().Basis != problem.OnFit
		if standard := key.Choices()[0]; hinders && o.Problem.Spec.Has(key) &&
			o.Problem.Spec.Get(key).String() != standard {
			o.adviseSetting(key, problem.Text(standard))
		}
	}
}

// adviseSafer replaces the advice by a design that asks less of the model, if it finds one that does better.
func (o *Outcome) adviseSafer(ctx context.Context) error {
	if o.cautious() || o.Problem.Design.Basis() != problem.OnFit {
		return nil
	}
	if o.Measured() && o.Problem.Period > 0 && o.Guarantee == nil {
		if err := o.adviseGentler(ctx); err != nil || o.Trust.Remedy != nil {
			return err
		}
	}
	return o.adviseRobust(ctx)
}

// adviseRobust tries method robust with less and less caution.
func (o *Outcome) adviseRobust(ctx context.Context) (err error) {
	asRobust := *o.Problem
	asRobust.Design.Method = problem.Robust
	r, unknown := o.RobustProblem()
	if _, tooLarge := asRobust.ForHistory(o.Fit.History); unknown != nil || tooLarge != nil {
		return nil
	}
	for _, r.Caution = range []float64{1, 0.3, 0.1} {
		other := &Outcome{
			Analysis: o.Analysis, Course: o.Course, steps: o.steps, Open: o.Open,
			Guarantee: &Guarantee{Caution: r.Caution},
		}
		other.Design = &lq.Design{Gains: robust.Rough(ctx, r)}
		if other.Design.Gains == nil {
			continue
		}
		var found ruling
		if o.Measured() {
			found, err = other.ruleOnData(ctx, &Trust{Validation: o.Trust.Validation})
		} else if other.Loop, _, err = other.closeLoop(o.runner(ctx, other.Controller())); err == nil &&
			other.Loop.Cost() < o.Loop.Cost() {
			found = other.ruleOnPlant(ctx)
		}
		if err != nil {
			return err
		}
		if found.verdict == Supported {
			otherwise := o.Trust.Advice
			if o.Guarantee == nil {
				o.adviseSetting(problem.DesignMethod, problem.Text(problem.Robust.String()))
			}
			o.adviseSetting(problem.DesignCaution, problem.Number(r.Caution))
			o.Trust.Advice += ", or " + otherwise
			break
		}
	}
	return nil
}

// adviseGentler replaces the advice by a dearer input, if it finds one whose design is supported.
func (o *Outcome) adviseGentler(ctx context.Context) error {
	written, err := o.Problem.Spec.Weight(problem.CostR).Matrix()
	if err != nil {
		return err
	}
	for try := 1; try <= gentlerTries; try++ {
		change := problem.Change{Key: problem.CostR, Value: written.Scaled(math.Pow10(try))}
		state, err := o.State.Apply(&Edit{Set: []problem.Change{change}})
		if err != nil {
			return err
		}
		gentler := *o.Analysis
		if gentler.Setup, err = state.Setup(o.Setup); err != nil {
			return nil // the weight has grown past what a problem may hold
		}
		other := &Outcome{Analysis: &gentler, Course: o.Course, steps: o.steps}
		model := gentler.sized(gentler.Fit.Ident().Predictor())
		other.Design, err = gentler.designBy(ctx, problem.DataRiccati, model, o.Course.IntegralWeights, lq.Options{})
		if err != nil || other.Design.Gains == nil {
			return ctx.Err()
		}
		found, err := other.ruleOnData(ctx, &Trust{Validation: o.Trust.Validation})
		if err != nil {
			return err
		}
		if found.verdict == Supported {
			otherwise := o.Trust.Advice
			o.adviseSetting(change.Key, change.Value)
			o.Trust.Advice += " for a gentler loop, or " + otherwise
			break
		}
	}
	return nil
}
