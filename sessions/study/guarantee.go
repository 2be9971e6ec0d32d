package study

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/robust"
)

// Guarantee is the bound of method robust.
type Guarantee struct {
	// Cost bounds that from x0 on every plant in the region. It is nil with a target or limits, which it does not
	// cover.
	Cost *float64
	// Stable says that the loop is stable on all those plants while no input saturates. Only a steady state with no
	// discount has that.
	Stable bool
	// Doubted says that the verdict speaks against the model, whose form the region takes for granted.
	Doubted bool
	// Confidence is the probability that the plant is in the region, whose radius is Caution times that for 95%.
	Confidence, Caution float64
	// Nominal is the cost on the fit of the design with no caution. It is nil if Cost is.
	Nominal *float64
	// Objective is that of the semidefinite program, over its value for the nominal design.
	Objective float64
}

// NoGuarantee is the [Unmet] error of method robust.
type NoGuarantee struct {
	Unmet
	// Largest is about the largest caution that has a guarantee, and 0 if none was found.
	Largest float64
	// Signal is the one to excite more.
	Signal string
}

func (e *NoGuarantee) Unwrap() error { return e.Unmet }

// LooseBound reports whether all that keeps the design from being optimal is that its bound, which holds, is not
// confirmed as the least.
func (o *Outcome) LooseBound() bool {
	d, plan := o.Design, o.Course.Plan
	return o.Guarantee != nil && d.Status == lq.Inaccurate && d.Check.Feasibility <= lq.CheckTolerance &&
		(plan == nil || plan.Status == lq.Optimal)
}

// BoundGap is a clause on how far the bound is from the least.
func (o *Outcome) BoundGap() string {
	if gap := o.Design.Check.Complementarity; gap < 1 {
		return fmt.Sprintf("it is within %.0e of the least", gap)
	}
	return "the least may be much lower"
}

// RobustProblem is the outcome's problem as package robust sees it.
func (o *Outcome) RobustProblem() (robust.Problem, error) {
	p := o.Problem
	region, err := o.region()
	if errors.Is(err, ident.ErrNoRegion) {
		err = fmt.Errorf("robust needs to know the noise, and %w; "+
			"add experiments, or with no history declare collect.noise or collect.disturbance", err)
	}
	if err != nil {
		return robust.Problem{}, err
	}
	model := o.sized(o.Fit.Ident().Predictor())
	n, m := p.Dims()
	away := floats.SubTo(make([]float64, n), p.X0, o.Course.Target.At(0, n, m).X)
	r := robust.Problem{
		Region: region, Caution: p.Design.Caution, Steady: p.Steady,
		Initial: append(model.Rest(away, nil), make([]float64, len(o.Course.IntegralWeights))...),
	}
	r.Model, r.Cost = o.program(model, o.Course.IntegralWeights)
	return r, nil
}

// designWithGuarantee runs method robust.
func (o *Outcome) designWithGuarantee(ctx context.Context, options lq.Options) error {
	p := o.Problem
	r, err := o.RobustProblem()
	if err != nil {
		return err
	}
	if lost := r.Region.Lost; lost != nil && r.Caution == 1 {
		name := p.States[lost[0]]
		return &NoGuarantee{Signal: name, Unmet: Unmet(fmt.Sprintf("there is no guarantee, since at some steps %s is "+
			"lost in its sensor's noise; excite it more, or set a lower design.caution for gains that promise nothing",
			name))}
	}
	d, err := robust.Solve(ctx, r, options)
	if none, ok := errors.AsType[*robust.NoGuarantee](err); ok {
		return o.explainNoGuarantee(none)
	} else if mode, ok := errors.AsType[*lq.Unstabilisable](err); ok {
		return o.explainUnstabilisable(mode, o.sized(o.Fit.Ident().Predictor()))
	} else if err != nil {
		return err
	}
	if d.Status == lq.NotConverged { // the bound has failed its check, so it is not shown
		o.Design = d.Design
		return nil
	}
	o.Design, o.Guarantee = d.Design, &Guarantee{
		Stable: p.Steady && p.Cost.Discount == 1, Confidence: d.Confidence, Caution: r.Caution, Objective: d.Objective,
	}
	if !p.HasTask() {
		o.Guarantee.Cost, o.Guarantee.Nominal = ifFinite(d.Bound), ifFinite(d.Nominal)
	}
	return nil
}

func (o *Outcome) explainNoGuarantee(none *robust.NoGuarantee) error {
	p := o.Problem
	names := slices.Concat(o.StateNames(), p.Inputs)
	signal, _, _ := strings.Cut(names[none.Signal], "(k-")
	how, largest := "none was found", "no caution above 0 has one"
	if none.Proved {
		how = "the solver proves that there is none"
	}
	if none.Caution > 0 {
		largest = fmt.Sprintf("the largest that works is about design.caution = %g", none.Caution)
	}
	text := Unmet(fmt.Sprintf("the data allow plants too different for a guarantee at caution %g: "+
		"%s within %g times the nominal cost; %s; for more, excite %s more, or add experiments",
		p.Design.Caution, how, robust.Useless, largest, signal))
	return &NoGuarantee{Unmet: text, Largest: none.Caution, Signal: signal}
}
