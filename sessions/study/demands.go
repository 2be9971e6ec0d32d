package study

import (
	"math"

	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/sessions/internal/collect"
	"lqtui/sessions/problem"
)

// farBeyond is how many times further from its mean than in the data an input may go without a warning.
const farBeyond = 3

// warnOfCourse says where the design asks for what the plant, its inputs or the data cannot give.
func (o *Outcome) warnOfCourse() {
	if o.Loop == nil || o.Loop.Steps() == 0 {
		return
	}
	o.warnOfTarget()
	if n, _ := o.Problem.Dims(); o.Problem.Steady && len(o.Problem.Target.X) == n*problem.PreviewSteps {
		o.add(findingf(TargetNotHeld, "the controller follows the target for %d steps, and then holds its last value; "+
			"for more, give a target.file", problem.PreviewSteps))
	}
	o.warnOfStateLimits()
	p := o.Problem
	if drift := o.disturbance(); drift != nil && len(p.Target.Integral) == 0 {
		o.add(findingf(Offset, "from step %d on, something that the design knows nothing of moves %s; "+
			"name the states to hold in target.integral", drift.Step, p.States[drift.State]))
	}
	n, m := p.Dims()
	applied := o.Center.Plus(1, lq.Motion(o.Loop.Run), n, m)
	for i, limit := range p.Collect.Limit {
		if u, beyond := furthestBeyond(applied.U[:len(o.Loop.U)], i, m, limit); beyond {
			o.add(findingf(BeyondLimit, "the design asks for %s = %.4g, beyond the %g of collect.limit; "+
				"set limits.u so that it plans within the limit, or raise R",
				p.Inputs[i], u, limit.Clip(u)))
		}
	}
	if !p.Design.Method.UsesData() || !o.Measured() || o.has(BeyondLimit) || o.Fit.Noise == nil {
		return
	}
	figures := o.signals()
	for i, reach := range figures.reach {
		mean := figures.means[n+i]
		known := lq.Range{Low: mean - farBeyond*reach, High: mean + farBeyond*reach}
		if u, beyond := furthestBeyond(o.Loop.U, i, m, known); beyond {
			o.add(findingf(BeyondData, "from x0 the design moves %s %.3g times as far as the data do, "+
				"where the plant may saturate or not be linear; set limits.u, raise R, or check x0",
				p.Inputs[i], math.Abs(u-mean)/reach))
		}
	}
}

// furthestBeyond finds where signal i of some interleaved ones is furthest outside a range, beyond rounding.
func furthestBeyond(values []float64, i, signals int, limit lq.Range) (value float64, beyond bool) {
	const rounding = 1e-6
	worst := 0.0
	for at := i; at < len(values); at += signals {
		v := values[at]
		if excess := math.Abs(v - limit.Clip(v)); excess > max(worst, rounding*math.Abs(v), rounding*rounding) {
			worst, value = excess, v
		}
	}
	return value, worst > 0
}

func (o *Outcome) warnOfTarget() {
	p := o.Problem
	n, m := p.Dims()
	if !p.Target.Any() || len(p.Target.X) > n {
		return
	}
	if !o.Course.Held {
		o.add(findingf(TargetNotHeld, "no input can hold the target, "+
			"so the plant settles where the weights strike a balance; "+
			"give targets by name for no more than %s, and leave the rest to the plant",
			english.Count(m, "state")))
		return
	}
	holding := o.Center.Plus(1, o.Course.Target, n, m)
	for i := 0; p.Steady && i < len(p.Limits.X); i++ {
		if wish, limit := p.Target.X[i], p.Limits.X[i]; p.Target.Given[i] && limit.Clip(wish) != wish {
			o.add(findingf(TargetNotHeld, "the target of %s is beyond limits.x, so it settles at %g", p.States[i],
				limit.Clip(wish)))
		} else if x, beyond := furthestBeyond(holding.X, i, n, limit); beyond {
			o.add(findingf(TargetNotHeld,
				"the target takes %s = %.4g, beyond limits.x, so the plant settles with that at %g",
				p.States[i], x, limit.Clip(x)))
		}
	}
	for i, limit := range p.Limits.U {
		if u, beyond := furthestBeyond(holding.U, i, m, limit); beyond {
			o.add(findingf(TargetNotHeld, "no input within limits.u can hold the target: "+
				"it takes %s = %.4g, and the limit is %g; choose a nearer target",
				p.Inputs[i], u, limit.Clip(u)))
		}
	}
}

// drift is how the plant leaves the centre, unless that is a disturbance: a drift that begins only after the
// experiments, and so leaves their fit as it is.
func (a *Analysis) drift() *problem.Drift {
	if a.disturbance() != nil {
		return nil
	}
	drift := a.Problem.Drift()
	if drift == nil || len(a.Active) == 0 || a.Active[0].Length == 0 {
		return drift
	}
	// What is slight beside experiments of the default size may not be beside smaller ones.
	local := *drift
	local.Slight = drift.Slight && drift.Size <= collect.LinearEnough*a.Active[0].Scale[drift.State]
	return &local
}

func (a *Analysis) disturbance() *problem.Drift {
	drift := a.Problem.Drift()
	if drift == nil || drift.Slight || drift.Step < max(1, a.Reach()) {
		return nil
	}
	return drift
}
