package study

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/design"
	"lqtui/internal/evaluate"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// doubtfulGains is the relative half width of the bands above which the user is warned.
const doubtfulGains = 0.25

// resample finds how far the noise leaves the design in doubt, and speaks up if that is far.
// The bands are those of the methods that design for the fit.
func (o *Outcome) resample(ctx context.Context) (err error) {
	p := o.Problem
	plain := o.Guarantee == nil && o.onStatesAlone()
	if p.Design.Method.Traits().Basis != problem.OnFit || o.Design.Status != lq.Optimal || !o.Noisy() || !plain {
		return nil
	}
	if o.Spread, err = o.Fit.Resample(ctx, p.Cost, o.Design.Gains, o.task.Away(o.task.Goal)); err != nil {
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
	draw, costs := o.Fit.Ident().Sampler(), make([]float64, o.Spread.Draws)
	for i := range costs {
		drawn := design.Tabulated(draw(rand.New(rand.NewPCG(uint64(i), 0x5eed)))).System()
		response, err := o.task.RunFor(ctx, o.made.Law, evaluate.OnModel(drawn), o.task.Steps)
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

const (
	// fragileShift is the relative change in the gains that one run should not be able to cause.
	fragileShift = 0.1
	// fragilityBudget bounds the numbers refitted, so that the test stays cheap beside the design.
	fragilityBudget = 2_000_000
)

// warnOfFragility designs again without each measured run in turn, and speaks up if the
// gains depend much on one. Of a large ensemble it tries evenly spaced runs.
func (o *Outcome) warnOfFragility(ctx context.Context) (warned bool) {
	if !o.Measured() || o.Fit.Noise == nil || o.Fit.Ident().Estimator() != ident.LeastSquares {
		return false
	}
	size := 0
	for _, run := range o.Fit.Data().Runs {
		size += len(run.X) + len(run.U)
	}
	tries := min(len(o.Active), 32, max(1, fragilityBudget/size))
	worst, culprit := 0.0, 0
	for try := range tries {
		at := try * len(o.Active) / tries
		if shift := o.shiftWithout(ctx, at); shift > worst {
			worst, culprit = shift, at
		}
	}
	if worst > fragileShift {
		o.add(findingf(UncertainGains,
			"the gains are poorly determined: dropping one run (experiment %d) moves them by %.0f%%; "+
				"add experiments, or excite them more", culprit+1, 100*worst))
	}
	return worst > fragileShift
}

// shiftWithout is the change in the gains, in the Frobenius norm over all steps and relative
// to their own, when one experiment is left out. It is 0 if the others are not enough.
func (o *Outcome) shiftWithout(ctx context.Context, at int) float64 {
	p := o.Problem
	w := record.WindowOf(p)
	if !w.Mean {
		w.Center = o.Center
	}
	data, _ := w.Centred(o.screenedWithout(o.Active[at]))
	fit, err := lq.Assess(ctx, data, p.Cost.Horizon)
	if err != nil || fit.Shortfall() != nil {
		return 0
	}
	other, err := lq.Riccati(ctx, fit.Model, p.Cost)
	if err != nil || other.Gains == nil {
		return 0
	}
	change, size := 0.0, math.SmallestNonzeroFloat64
	for k, gain := range o.Design.Gains {
		change = math.Hypot(change, floats.Distance(gain.RawMatrix().Data, other.Gains[k].RawMatrix().Data, 2))
		size = math.Hypot(size, floats.Norm(gain.RawMatrix().Data, 2))
	}
	return change / size
}
