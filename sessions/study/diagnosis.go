package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/robust"
	"lqtui/core/sim"
	"lqtui/internal/design"
	"lqtui/internal/screening"
	"lqtui/internal/verdict"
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

// diagnose finds why a design is not supported, and one next step. A cause may have been shown by the rule itself.
func (o *Outcome) diagnose(ctx context.Context, shown Code) error {
	p, t := o.Problem, &o.Trust
	_, nonlinear := p.Plant.(*sim.Nonlinear)
	fault, faulty := o.faultOf(shown)
	if !faulty {
		fault, faulty = o.screened.Find(screening.Swapped)
	}
	switch {
	case faulty:
		o.blame(fault)
		o.forgetNoise()
	case shown == NoRedundancy:
		t.Cause, t.Advice = NoRedundancy, "add experiments, or record longer ones"
	case o.has(UncontrollableMode):
		t.Cause, t.Reason = UncontrollableMode, "an unstable mode is out of the inputs' reach"
		t.Advice = "add an input that acts on it"
	case p.Limits.Any() && o.Loop.Failure != nil && o.Predicted == nil || shown == Saturation || shown == BeyondLimit:
		return o.adviseOnLimits(ctx, cmp.Or(shown, Saturation))
	case shown == NoMargin:
		return o.adviseMargin(ctx)
	case shown == ShortHorizon:
		t.Cause, t.Reason = ShortHorizon, "the cost gives the design no reason to settle a mode within the horizon"
		t.Advice = "lengthen the horizon, or weight every state"
		if p.Cost.Discount < 1 && (p.Steady || math.Pow(p.Cost.Discount, float64(p.Cost.Horizon)) < forgotten) {
			t.Reason = "the discount makes an unstable mode cheap"
			o.adviseSetting(problem.Discount, problem.Number(1))
		}
	case o.disturbance() != nil && o.Fit.Noise == nil:
		t.Cause, t.Reason, t.Advice = Offset, "a disturbance acts on the plant",
			"name the states to hold in target.integral, or raise cost.Qi"
	case nonlinear && !o.Measured() && len(p.Hidden) == 0 && !o.Noisy() && o.compact == nil:
		return o.adviseOperatingPoint(ctx)
	case !p.Design.Method.UsesData():
		t.Cause, t.Reason, t.Advice = Offset, "the centre is no equilibrium", "correct data.center"
	case o.compact != nil:
		return o.diagnoseCompact(ctx, shown)
	default:
		return o.diagnoseData(ctx, shown)
	}
	return nil
}

func (o *Outcome) diagnoseData(ctx context.Context, shown Code) error {
	p, t, pattern := o.Problem, &o.Trust, o.Diagnosis
	challenger, err := o.challenger(ctx)
	if err != nil {
		return err
	}
	offset := (shown == Offset || o.offset(challenger) > thresholds.Offset) && !p.Data.AutoCenter
	longer := (o.Measured() || len(p.Hidden) > 0) && o.needsLongerHistory(challenger.Choice)
	onlyNoise := o.instruments != nil && o.instruments.Valid
	unmoved := o.Measured() && t.Validation != nil && slices.Max(t.Validation.Scores) <= thresholds.LeastScore
	slowest := o.signals().slowest
	smooth, tooSmooth := o.screened.Find(screening.SmoothInput)
	upset, upsets := o.screened.Find(screening.Upsets)
	switch {
	case tooSmooth && pattern.Share <= thresholds.ClearPattern:
		o.blame(smooth)
	case offset:
		t.Cause, t.Reason = Offset, "the plant does not rest at the centre"
		o.adviseSetting(problem.DataCenter, problem.Text(problem.Auto))
		if longer && !onlyNoise {
			t.Reason += ", and it has a delay or a state that is not measured"
			o.adviseSetting(problem.DataHistory, problem.Text(problem.Auto))
		}
	case unmoved && !longer:
		t.Cause, t.Reason = NoResponse, "the inputs explain next to nothing of what the states do"
		t.Advice = o.largerInputs()
	case pattern.Doubt == ident.Nonlinear && (pattern.Share > thresholds.ClearPattern || !longer):
		t.Cause, t.Reason = Nonlinear, "the plant is not linear over these experiments"
		t.Advice = "record smaller motions about one operating point"
	case pattern.Doubt == ident.Drifting && (pattern.Share > thresholds.ClearPattern || !longer):
		t.Cause, t.Reason = TimeVarying, "the plant changes during the experiments"
		t.Advice = "remove period, and run several experiments"
	case longer && !onlyNoise || shown == MissingState:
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
	case upsets:
		o.blame(upset)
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

// adviseMargin is for a loop that holds only if the model is all but exact.
func (o *Outcome) adviseMargin(ctx context.Context) error {
	p, t := o.Problem, &o.Trust
	t.Cause, t.Reason, t.Advice = NoMargin, "the loop has next to no margin", "add a sensor, or sample faster"
	if r := o.candidate().robustness(); r.AtSensors < r.AtInputs/2 && len(p.Outputs()) > 1 {
		t.Reason = "the gains lean on a small difference between sensors"
		t.Advice = "leave out a sensor that repeats another"
		return o.adviseSafer(ctx)
	}
	if err := o.adviseSafer(ctx); err != nil || t.Remedy != nil || o.Fit.History == 0 || p.Period != 1 {
		return err
	}
	otherwise := t.Advice
	o.adviseSetting(problem.DataOrder, problem.Text(problem.Auto))
	t.Advice += ", or " + otherwise
	return nil
}

// needsLongerHistory reports whether a longer history than the design's predicts clearly better.
func (a *Analysis) needsLongerHistory(choice ident.HistoryChoice) bool {
	h := a.Fit.History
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
	if o.Problem.Spec.Get(key).Equal(value) {
		return
	}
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
	if o.Guarantee.cautious() || o.Problem.Design.Basis() != problem.OnFit {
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
func (o *Outcome) adviseRobust(ctx context.Context) error {
	if !o.ofHistoryAndSums() || o.Problem.Disturbances != nil {
		return nil
	}
	asRobust := *o.Problem
	asRobust.Design.Method = problem.Robust
	_, unknown := o.region()
	if _, tooLarge := asRobust.ForHistory(o.Fit.History); unknown != nil || tooLarge != nil {
		return nil
	}
	for _, caution := range []float64{1, 0.3, 0.1} {
		rough := design.Designer{Gains: func(ctx context.Context, p design.Program) (*lq.Design, error) {
			r, err := o.robustProblem(p)
			r.Caution = caution
			return &lq.Design{Gains: robust.Rough(ctx, r)}, err
		}}
		supported, err := o.supports(ctx, rough, o.Problem.Cost, &Guarantee{Caution: caution})
		if err != nil {
			return err
		}
		if supported {
			otherwise := o.Trust.Advice
			if o.Guarantee == nil {
				o.adviseSetting(problem.DesignMethod, problem.Text(problem.Robust.String()))
			}
			o.adviseSetting(problem.DesignCaution, problem.Number(caution))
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
		gentler, err := state.Setup(o.Setup)
		if err != nil {
			return nil // the weight has grown past what a problem may hold
		}
		supported, err := o.supports(ctx, o.designer(problem.DataRiccati), gentler.Problem.Cost, nil)
		if err != nil {
			return err
		}
		if supported {
			otherwise := o.Trust.Advice
			o.adviseSetting(change.Key, change.Value)
			o.Trust.Advice += " for a gentler loop, or " + otherwise
			break
		}
	}
	return nil
}

// supports reports whether another design for the same course would be supported: by measured data, or else by the
// plant, on which it must cost less too.
func (o *Outcome) supports(ctx context.Context, by design.Designer, cost lq.Cost, g *Guarantee) (bool, error) {
	task := *o.made.Task
	task.Cost, task.Course = cost, &o.Course
	d, err := by.Make(ctx, o.made.Model, &task)
	if err != nil || d.Gains == nil {
		return false, ctx.Err()
	}
	other, err := o.rival(ctx, d.Law)
	if err != nil {
		return false, err
	}
	other.task.Cost, other.guarantee = cost, g
	if !o.Measured() {
		cheaper := other.loop.Cost() < o.Loop.Cost()
		return cheaper && thresholds.Judge(verdict.Evidence{Plant: other.onPlant(ctx)}).Verdict == Supported, nil
	}
	data, err := other.onData(ctx)
	evidence := verdict.Evidence{Data: data, Robustness: other.robustness()}
	return err == nil && thresholds.Judge(evidence).Verdict == Supported, err
}
