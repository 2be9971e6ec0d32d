package study

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/compact"
	"lqtui/internal/design"
	"lqtui/internal/law"
	"lqtui/sessions/internal/collect"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// Analysis is a setup with what its data say.
type Analysis struct {
	*Setup
	// Fit is about the Center. With a history, the state of its model is that of its [ident.Layout].
	Fit    *lq.Fit
	Center lq.Motion
	// Shortfall is nil if the data are enough.
	Shortfall *lq.Shortfall
	Diagnosis ident.Diagnosis

	// samples are those of the Fit, with any disturbances among the states. The Fit has them as its first inputs.
	samples lq.Ensemble
	// compact is nil unless data.order is set. The Fit then has its noise, and otherwise serves only for the rank.
	compact *compact.Fit
	// storedAs, if given, takes the place of the compact model in a design.
	storedAs *design.Observed
	// instruments is nil unless they were tried.
	instruments *ident.Instruments
	fits        *fitCache
	screened    screened
	// outdated asks for the ways of [secondRevision], to make a stored design again.
	outdated bool
}

// Assess measures the rank of the data and fits them. An earlier analysis, if given, is
// used again when only the cost has changed.
func (s *Setup) Assess(ctx context.Context, previous *Analysis) (*Analysis, error) {
	if previous != nil && s.SameData(previous.Setup) {
		again := *previous
		again.Setup = s
		return &again, nil
	}
	return s.assess(ctx, nil)
}

// assess fits as a stored design was fitted, if one is given.
func (s *Setup) assess(ctx context.Context, stored *Summary) (*Analysis, error) {
	if err := s.records().CheckSize(); err != nil {
		return nil, err
	}
	a := &Analysis{Setup: s, fits: &fitCache{}}
	if err := a.screen(ctx, stored); err != nil {
		return nil, err
	}
	if err := s.approach().assess(ctx, a, stored); err != nil {
		return nil, err
	}
	if stored == nil {
		a.blameShortfall()
	}
	return a, ctx.Err()
}

func (linearModel) assess(ctx context.Context, a *Analysis, stored *Summary) error {
	p := a.Problem
	if p.Data.Compact() {
		return a.assessCompact(ctx)
	}
	data, missing, err := a.centred(ctx)
	if err != nil {
		return err
	}
	history := p.Data.History
	if stored != nil {
		history = stored.History
	} else if p.Data.AutoHistory {
		choice, err := a.fits.historyChoice(ctx, data, p.Cost.Horizon)
		if err != nil {
			return err
		}
		history = choice.Best
	}
	fit, err := ident.AssessHistory(ctx, data, p.Cost.Horizon, history)
	if err != nil {
		return err
	}
	a.Fit, a.Shortfall = (*lq.Fit)(fit), cmp.Or(fit.Shortfall(), missing)
	if err := a.demandProducts(ctx); err != nil {
		return err
	}
	if fit.Shortfall() != nil {
		a.advise(ctx)
		return nil
	}
	if !collect.FoundLinear(ctx, a.records()) {
		a.Diagnosis = fit.Diagnose(ctx)
	}
	if stored != nil {
		fit, err = fit.By(ctx, stored.estimator(a))
	} else {
		fit, err = a.bestEstimate(ctx)
	}
	if err != nil {
		return err
	}
	a.Fit = (*lq.Fit)(fit)
	return nil
}

// centred returns the data about the centre, which it finds if the problem leaves it to the data. The shortfall
// says if they are too few for that.
func (a *Analysis) centred(ctx context.Context) (lq.Ensemble, *lq.Shortfall, error) {
	p := a.Problem
	data := a.about(p.Data.Center)
	if !a.findsCenter() || len(data.Runs) == 0 {
		return data, nil, nil
	}
	choice, err := a.fits.historyChoice(ctx, data, p.Cost.Horizon)
	if err != nil {
		return data, nil, err
	}
	model := ident.NewChallenger(ctx, data, p.Cost.Horizon, 0, choice)
	if missing := model.Missing(); missing > 0 || ctx.Err() != nil {
		return data, &lq.Shortfall{
			Steps: lq.Steps{0}, Lack: ident.TooFew, Missing: missing,
			Reason: "finding the centre takes one more sample of each step", Advice: data.AdviseMore(missing),
		}, ctx.Err()
	}
	return a.about(a.restingCenter(model.Means, model.Equilibrium)), nil, nil
}

// about takes the samples from a centre, and returns them as a fit is to see them.
func (a *Analysis) about(center lq.Motion) lq.Ensemble {
	w := record.WindowOf(a.Problem)
	w.Center = center
	a.samples, a.Center = w.Centred(a.screened.data)
	return record.Exogenous(a.samples, len(a.Problem.Disturbances))
}

// findsCenter reports whether the centre is left to the data.
func (a *Analysis) findsCenter() bool {
	p := a.Problem
	trimmed := p.Data.AutoInput && !a.Measured() && len(p.Hidden) == 0
	return (p.Data.AutoCenter || p.Data.AutoInput) && !trimmed
}

// restingCenter is a model's equilibrium near the means of the data. The model is for deviations from the present
// centre.
func (a *Analysis) restingCenter(means []float64, equilibrium func([]float64, int) ident.Equilibrium) lq.Motion {
	n, m := a.Problem.Dims()
	near, firstFree := slices.Clone(means), 0
	if a.Problem.Data.AutoInput {
		clear(near[:n])
		firstFree = n
	}
	point, before := equilibrium(near, firstFree).Point, a.Center.At(0, n, m)
	floats.Add(point, slices.Concat(before.X, before.U))
	return lq.Motion{X: point[:n:n], U: point[n:]}
}

// SameData reports whether two setups have the same analysis.
func (s *Setup) SameData(other *Setup) bool {
	p, q := s.Problem, other.Problem
	// A fit with a period serves every horizon that covers the period.
	sameSteps := p.Cost.Horizon == q.Cost.Horizon || p.Period > 0 && min(p.Cost.Horizon, q.Cost.Horizon) >= p.Period
	sameSteps = s.approach() == other.approach() && (sameSteps || s.approach() == learnedMotion{})
	sameRuns := func(a, b Experiment) bool { return record.Same(a.Run.X, b.Run.X) && a.Ended == b.Ended }
	return sameSteps && p.Period == q.Period && reflect.DeepEqual(p.Data, q.Data) &&
		poolingOf(p) == poolingOf(q) && p.Samples() == q.Samples() && slices.Equal(p.Signals(), q.Signals()) &&
		slices.Equal(p.Disturbances, q.Disturbances) && slices.Equal(p.Turns, q.Turns) &&
		slices.Equal(p.Collect.Noise, q.Collect.Noise) && slices.Equal(p.Collect.Disturbance, q.Collect.Disturbance) &&
		slices.EqualFunc(s.Active, other.Active, sameRuns) && s.sameCommands(other)
}

// Method is the one that makes the design: see [problem.Problem.ForHistory].
func (a *Analysis) Method() problem.Method {
	method, _ := a.methodForSize() // Ready reports the error
	return method
}

func (a *Analysis) methodForSize() (problem.Method, error) {
	if a.compact != nil {
		return a.Problem.ForSize(a.observed(a.compact.Model).ProgramSize(a.Problem.Steady))
	}
	return a.Problem.ForHistory(a.Fit.History)
}

// StateNames names the parts of the state that the gains act on, as far as the fit decides them.
func (a *Analysis) StateNames() []string {
	p, history := a.Problem, law.History{PastStates: a.Fit.History, PastInputs: a.Fit.History}
	estimator := law.Estimator{History: history, Sums: law.Sums{States: p.Target.Integral}}
	estimator.States, estimator.Inputs = p.Dims()
	return estimator.Names(p.States, p.Inputs)
}

// advise improves a shortfall's advice with what is known beyond the window.
func (a *Analysis) advise(ctx context.Context) {
	p, short := a.Problem, a.Shortfall
	switch {
	case len(a.Active) == 0 && p.Plant == nil:
		short.Reason, short.Advice = "there are no experiments, and no plant to simulate",
			"give logs with --data, or run them on a rig with --rig"
		return
	case len(a.records().Recordings()) == 1 && p.Data.Mean:
		short.Reason, short.Advice = "the mean of one experiment is that experiment, which leaves nothing",
			"add experiments, or centre on an operating point"
		return
	}
	if at := slices.IndexFunc(a.Active, func(e Experiment) bool { return e.Ended != "" }); at >= 0 {
		short.Reason += fmt.Sprintf(" (experiment %d %s)", at+1, a.Active[at].Ended)
		if a.Active[at].Source == Simulated {
			short.Advice = "lower collect.amplitude and collect.spread, or set collect.feedback"
		}
		return
	}
	if reach := a.Reach(); a.records().Stranded() != "" && reach <= short.Steps[0] {
		short.Reason = fmt.Sprintf("the logs have a gap at sample %d", p.Data.Start+reach+1)
		short.Advice = "set period = 1 if the plant is time-invariant, or keep the window clear of the gap"
		return
	} else if len(a.Active) > 0 && reach < 1 {
		short.Reason = fmt.Sprintf("the experiments end before data.start, which is %d", p.Data.Start)
		short.Advice = "lower it"
		return
	} else if p.Period == 0 && reach > 0 && short.Steps[0] == reach {
		short.Reason = fmt.Sprintf("they cover %d steps, but the horizon is %d", reach, p.Cost.Horizon)
		short.Advice = "shorten the horizon, or collect longer experiments"
		return
	}
	if a.Fit.History > 0 {
		return
	}
	if short.Lack == ident.TooFew && a.Measured() && p.Period == 0 && len(a.records().Recordings()) == 1 {
		short.Advice += ", or set period = 1 if the plant is time-invariant"
		if n, m := p.Dims(); n+m > 12 {
			short.Advice += fmt.Sprintf(
				"; if the log does not have %d states and %d inputs, name them with states and inputs", n, m)
		}
	}
	if short.Lack != ident.TooFew && a.Measured() && p.Period == 0 {
		if start := a.firstGoodStart(ctx); start > 0 {
			short.Advice = fmt.Sprintf("the first start that works is %d, so set data.start = %[1]d", start)
		}
	}
}

// firstGoodStart looks for a later window in which the data are enough.
func (a *Analysis) firstGoodStart(ctx context.Context) int {
	w := record.WindowOf(a.Problem)
	horizon, shortest := w.Steps, a.Reach()
	for _, e := range a.records().Recordings() {
		shortest = min(shortest, e.Offset()+e.Steps()-w.Start)
	}
	w.Steps = shortest
	if shortest <= horizon {
		return 0
	}
	data, _ := w.Ensemble(a.Active)
	whole, err := lq.Assess(ctx, data, w.Steps)
	if err != nil {
		return 0
	}
	good := 0
	for k, step := range whole.Steps {
		good++
		if step.Lack != ident.Enough {
			good = 0
		}
		if first := k + 1 - horizon; good >= horizon && whole.Steps[first].StateRank == data.States {
			return w.Start + first
		}
	}
	return 0
}

// demandProducts holds the data to the higher needs of a method that fits quadratic
// functions. A design too large to be made is left for [Analysis.Ready] to refuse.
func (a *Analysis) demandProducts(ctx context.Context) (err error) {
	if a.Problem.Design.Method.FitsQuadratics() && a.checkSize() == nil {
		a.Shortfall, err = a.Fit.QuadraticShortfall(ctx)
	}
	return err
}
