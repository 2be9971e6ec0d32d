package study

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/robust"
	"lqtui/internal/design"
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
func (o *Outcome) RobustProblem() (robust.Problem, error) { return o.robustProblem(o.made.Program()) }

func (a *Analysis) robustProblem(p design.Program) (robust.Problem, error) {
	region, err := a.region()
	return robust.Problem{
		Model: p.Model, Cost: p.Cost, Steady: p.Steady, Initial: p.Initial, Region: region,
		Caution: a.Problem.Design.Caution,
	}, err
}

// region holds the plants that the data allow.
func (a *Analysis) region() (region *ident.Region, err error) {
	if a.outdated {
		region, err = a.Fit.Ident().ApproximateRegion(a.Measured())
	} else {
		region, err = a.fits.region.get(func() (*ident.Region, error) { return a.Fit.Ident().Region(a.Measured()) })
	}
	if errors.Is(err, ident.ErrNoRegion) {
		err = fmt.Errorf("robust needs to know the noise, and %w; "+
			"add experiments, or with no history declare collect.noise or collect.disturbance", err)
	}
	return region, err
}

// guardedRegion is the region, unless it cannot carry the full guarantee that the problem asks for.
func (a *Analysis) guardedRegion() (*ident.Region, error) {
	region, err := a.region()
	if err != nil || region.Lost == nil || a.Problem.Design.Caution < 1 {
		return region, err
	}
	name := a.Problem.States[region.Lost[0]]
	return nil, &NoGuarantee{Signal: name, Unmet: Unmet(fmt.Sprintf("there is no guarantee, since at some steps %s is "+
		"lost in its sensor's noise; excite it more, or set a lower design.caution for gains that promise nothing",
		name))}
}

// guarantee is what a design's certificate promises for this problem. It is nil if there is none.
func (a *Analysis) guarantee(c *lq.Certificate) *Guarantee {
	if c == nil {
		return nil
	}
	p := a.Problem
	g := &Guarantee{
		Stable: p.Steady && p.Cost.Discount == 1, Confidence: c.Confidence, Caution: p.Design.Caution,
		Objective: c.Objective,
	}
	if !p.HasTask() {
		g.Cost, g.Nominal = ifFinite(c.Bound), ifFinite(c.Nominal)
	}
	return g
}

// cautious reports whether the design gives up some cost for a guarantee. It may be called on nil.
func (g *Guarantee) cautious() bool { return g != nil && g.Caution > 0 }

func (a *Analysis) explainNoGuarantee(none *robust.NoGuarantee) error {
	p := a.Problem
	names := slices.Concat(a.StateNames(), p.Inputs)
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
