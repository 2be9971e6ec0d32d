package study

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/sessions/problem"
)

// doubtfulGains is the relative half width of the bands above which the user is warned.
const doubtfulGains = 0.25

// violations are what the residuals, or their absence, say about the assumptions.
func (a *Analysis) violations() []Finding {
	p, fit := a.Problem, a.Fit
	if a.Shortfall != nil {
		return nil
	}
	var findings []Finding
	if wantsPooling(p, fit) && fit.History == 0 && fit.Ident().Estimator() == ident.LeastSquares &&
		len(fit.Steps) > 3 && len(fit.Ident().Partial()) == 0 {
		findings = append(findings, Finding{NotPooled,
			"the steps were not pooled, because the problem is too large or too ill-conditioned for that"})
	}
	if fit.Redundancy == 0 && fit.Noise == nil && a.Measured() {
		findings = append(findings, Finding{NoRedundancy,
			"the data have no redundancy, so any noise in them cannot show and is fitted as if it were the plant; " +
				"add an experiment, or declare collect.noise"})
	}
	if fit.Redundancy == 0 && fit.Pooling != nil && fit.Data().Noise == nil && a.Measured() &&
		poolingOf(p) == problem.PoolingAuto {
		findings = append(findings, Finding{NoRedundancy,
			`the data have no redundancy, and the fit is rough from step to step, which was taken for noise; ` +
				`add an experiment to be sure, or set design.pooling = "off" if they are exact`})
	}
	if finding, found := a.residualPattern(); found {
		findings = append(findings, finding)
	}
	return findings
}

// residualPattern words the diagnosis.
func (a *Analysis) residualPattern() (finding Finding, found bool) {
	const visibleMisfit = 0.01
	p, d := a.Problem, a.Diagnosis
	evidence := fmt.Sprintf("%.0f%% of the residual of %s", 100*d.Share, p.States[d.State])
	failed := "linear at this amplitude"
	if p.Period > 0 {
		failed += ", or not " + declared(p.Period)
	}
	switch {
	case d.Doubt == ident.Nonlinear:
		finding = findingf(Nonlinear, "the plant is not linear at this amplitude: a product of signals explains %s; "+
			"keep the experiments nearer to the operating point", evidence)
	case d.Doubt == ident.Drifting:
		finding = findingf(TimeVarying, "the plant is not %s: a drift over time explains %s; "+
			"remove period and run several experiments", declared(p.Period), evidence)
	case d.Doubt == ident.Offset:
		finding = findingf(Offset, "the plant does not rest at the centre: a constant explains %s; "+
			`set data.center = "auto", or to its operating point`, evidence)
	case d.Doubt == ident.Unexplained:
		finding = findingf(Unexplained, "the residuals are far larger than collect.noise explains: "+
			"there is more noise, or the plant is not %s", failed)
	case !a.Noisy() && !a.Measured() && a.Fit.Misfit > visibleMisfit:
		finding = findingf(Unexplained, "the fit misses up to %.0f%% of a state in experiments with no noise: "+
			"the plant is not %s", 100*a.Fit.Misfit, failed)
	}
	return finding, finding.Code != ""
}

func declared(period int) string {
	if period == 1 {
		return "time-invariant as declared"
	}
	return fmt.Sprintf("periodic in %d steps as declared", period)
}

// resample finds how far the noise leaves the design in doubt, and speaks up if that is far.
// The bands are those of the methods that design for the fit.
func (o *Outcome) resample(ctx context.Context) (err error) {
	p := o.Problem
	plain := o.Guarantee == nil && o.Fit.History == 0 && !p.Steady && len(p.Target.Integral) == 0
	if p.Design.Method.Traits().Basis != problem.OnFit || o.Design.Status != lq.Optimal || !o.Noisy() || !plain {
		return nil
	}
	n, m := p.Dims()
	x0 := floats.SubTo(make([]float64, n), p.X0, o.Course.Target.At(0, n, m).X)
	if o.Spread, err = o.Fit.Resample(ctx, p.Cost, o.Design.Gains, x0); err != nil {
		return err
	}
	if o.Spread != nil && p.HasTask() {
		if err := o.resampleTask(ctx); err != nil {
			return err
		}
	}
	if !o.warnOfFragility(ctx) && o.Spread != nil && o.Spread.Relative > doubtfulGains {
		advice := "add experiments, or excite them more"
		if poolingOf(p) == problem.PoolingOff && o.Fit.Ident().Poolable() {
			advice += ", or turn design.pooling on"
		}
		o.Findings = slices.Insert(o.Findings, 0,
			findingf(UncertainGains, "the gains are poorly determined: the noise leaves them uncertain by ±%.0f%%; %s",
				100*min(o.Spread.Relative, 10), advice))
	}
	return nil
}

// resampleTask makes the range of the cost that of the whole controller, with its plan and its limits, and not that of
// its feedback alone.
func (o *Outcome) resampleTask(ctx context.Context) error {
	draw, controller, task := o.Fit.Ident().Sampler(), o.Controller(), o.task(o.steps)
	costs := make([]float64, o.Spread.Draws)
	for i := range costs {
		drawn := &ident.Predictor{Layout: controller.Layout(), Rows: draw(rand.New(rand.NewPCG(uint64(i), 0x5eed)))}
		response, err := o.runOn(ctx, drawn, task, controller)
		if err != nil {
			return err
		}
		costs[i] = response.Cost()
	}
	slices.Sort(costs)
	tail := int(math.Round((1 - lq.Confidence) / 2 * float64(len(costs)+1)))
	o.Spread.CostLow, o.Spread.CostHigh = costs[tail-1], costs[len(costs)-tail]
	return nil
}
