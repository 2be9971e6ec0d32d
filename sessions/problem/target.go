package problem

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/internal/english"
)

// Target is the [target] section, in the plant's own units.
type Target struct {
	// Motion has one sample, or one for each step from 0 to N.
	lq.Motion
	// Given says which of the states, and then the inputs, have a target. It is nil if there is no [target].
	Given []bool
	// Integral lists the states with integral action. IntegralWeights is nil if they are left to the default.
	Integral        []int
	IntegralWeights []float64
}

// Any reports whether there is a target.
func (t Target) Any() bool { return t.Given != nil }

// Targeted says which states have a target. If none is given one, all have the centre.
func (p *Problem) Targeted() []bool {
	if n := len(p.States); p.Target.Any() && slices.Contains(p.Target.Given[:n], true) {
		return p.Target.Given[:n]
	}
	return padded(slices.Repeat([]bool{true}, len(p.Outputs())), len(p.States), false)
}

// Trajectory is a recorded target.
type Trajectory struct {
	// Signals names the states and inputs that it has, and Values holds theirs for one step after another.
	Signals []string  `json:"signals"`
	Values  []float64 `json:"values"`
	// Interval is its sampling time, or 0 if it has no clock.
	Interval float64 `json:"interval,omitempty"`
}

// Steady reports whether the horizon is infinite.
func (s *Spec) Steady() bool {
	return slices.Contains([]string{"inf", "infinity", "∞"}, strings.ToLower(s.Get(Horizon).String())) ||
		!s.Has(Horizon) && s.Has(DataOrder)
}

// series is one signal's target.
type series struct {
	at     func(k int) float64
	varies bool
}

func (r *reader) target(p *Problem, context Context) {
	p.SamplingTime = cmp.Or(p.Interval, context.SamplingTime)
	if !slices.ContainsFunc([]Key{TargetX, TargetU, TargetIntegral, TargetFile}, r.Has) {
		return
	}
	r.newScope(p)
	if !r.Has(Param("t")) {
		r.scope.Interval = p.SamplingTime
	}
	all := slices.Concat(padded(r.series(p, TargetX, p.Outputs()), len(p.States), series{}),
		r.series(p, TargetU, p.Inputs))
	r.recorded(p, context.Trajectory, all)
	r.integral(p)
	samples := 1
	if slices.ContainsFunc(all, func(s series) bool { return s.varies }) {
		samples += p.Cost.Horizon
		if p.Steady {
			samples = PreviewSteps
		}
		if p.Steady && context.Trajectory != nil && len(context.Trajectory.Signals) > 0 {
			samples = max(samples, len(context.Trajectory.Values)/len(context.Trajectory.Signals))
		}
	}
	t, n := &p.Target, len(p.States)
	for _, s := range all {
		t.Given = append(t.Given, s.at != nil)
	}
	point := make([]float64, len(all))
	for k := 0; k < samples && r.err == nil; k++ {
		for i, s := range all {
			if s.at != nil {
				point[i] = s.at(k)
			}
		}
		t.X, t.U = append(t.X, point[:n]...), append(t.U, point[n:]...)
	}
	for m := len(p.Inputs); p.Steady && len(t.X) > n; t.X, t.U = t.X[:len(t.X)-n], t.U[:len(t.U)-m] {
		if before := t.At(len(t.X)/n-2, n, m); !slices.Equal(before.X, point[:n]) ||
			!slices.Equal(before.U, point[n:]) {
			break
		}
	}
}

// PreviewSteps is for how many steps a steady-state controller follows a target's expression. The last value then
// holds.
const PreviewSteps = 5000

func (r *reader) series(p *Problem, key Key, names []string) []series {
	all := make([]series, len(names))
	for i, entry := range r.perSignal(key, names) {
		if !entry.IsSet() {
			continue
		}
		e := r.expressions(key, Matrix{1, 1, []string{entry.String()}}, byStep)[0]
		all[i] = series{varies: !e.Constant(), at: func(k int) float64 {
			value := e.At(k, float64(k)*p.SamplingTime)
			if !(math.Abs(value) <= largestValue) {
				r.fail(key, fmt.Sprintf("%.60q is not a number within ±%g at k = %d", e, largestValue, k))
			}
			return value
		}}
	}
	return all
}

// largestValue bounds a target, so that its square times a weight is finite.
const largestValue = 1e50

// recorded takes from target.file the signals that target.x and target.u leave out. Its last sample holds.
func (r *reader) recorded(p *Problem, trajectory *Trajectory, all []series) {
	if !r.Has(TargetFile) {
		return
	}
	if trajectory == nil || len(trajectory.Signals) == 0 || len(trajectory.Values) < len(trajectory.Signals) {
		r.fail(TargetFile, "the trajectory has not been loaded")
		return
	}
	const mismatch = 0.05
	if dt := p.SamplingTime; dt > 0 && trajectory.Interval > 0 && math.Abs(trajectory.Interval/dt-1) > mismatch {
		r.fail(TargetFile,
			fmt.Sprintf("it is sampled every %.4g s, but the plant every %.4g s; resample it", trajectory.Interval, dt))
	}
	width := len(trajectory.Signals)
	for column, name := range trajectory.Signals {
		i := slices.Index(p.Signals(), name)
		if i < 0 {
			r.fail(TargetFile,
				fmt.Sprintf("it was loaded for a signal %.40q that there no longer is; set it again", name))
		} else if all[i].at == nil {
			all[i] = series{varies: true, at: func(k int) float64 {
				return trajectory.Values[min(k, len(trajectory.Values)/width-1)*width+column]
			}}
		}
	}
}

func (r *reader) integral(p *Problem) {
	t := &p.Target
	var names []string
	for _, name := range r.Get(TargetIntegral).Words() {
		if i := r.output(p, TargetIntegral, name); i >= 0 && !slices.Contains(t.Integral, i) {
			t.Integral, names = append(t.Integral, i), append(names, name)
		}
	}
	if v := r.Get(TargetIntegral); v.kind == number || v.kind == table {
		r.fail(TargetIntegral, fmt.Sprintf("it must be a list of states, such as [%q]", p.States[0]))
	}
	if len(names) > len(p.Inputs) {
		r.fail(TargetIntegral,
			fmt.Sprintf("it names %d states, but %s can hold no more than %d at a target; name fewer",
				len(names), english.Count(len(p.Inputs), "input"), len(p.Inputs)))
	}
	if len(names) > 0 && r.Has(CostQi) && !r.isAuto(r.Get(CostQi)) {
		t.IntegralWeights = r.sizes(CostQi, names, 0)
		if slices.Min(t.IntegralWeights) == 0 {
			r.fail(CostQi, "it must be above 0; for no integral action, remove target.integral")
		}
	}
}

// checkSteady refuses what cannot be combined with an infinite horizon or with integral action.
func (r *reader) checkSteady(p *Problem) {
	n, m := p.Dims()
	onModel := p.Design.Method.Traits().Steady != nil && !p.Design.Printed()
	const instead = ` needs design.method = "sdp", "data-riccati", "model-sdp" or "riccati", ` +
		`in the conditioned formulation`
	switch {
	case len(p.Target.Integral) > 0 && !onModel:
		r.fail(TargetIntegral, "integral action"+instead)
	case !p.Steady:
	case !onModel:
		r.fail(Horizon, "a steady state"+instead)
	case p.Data.Mean:
		r.fail(DataCenter, `a steady state needs a fixed centre, and the mean run ends; use "auto"`)
	case len(p.Target.X) > n && p.Period > 1:
		r.fail(Horizon, "with a period above 1, a target that moves needs a finite horizon")
	case p.Target.Any() && p.Period*(n+m) > plan.MaxCycle:
		r.fail(Period,
			fmt.Sprintf("with a target and no horizon, the period can be at most %d here; give a finite horizon",
				plan.MaxCycle/(n+m)))
	}
}

// HasTask reports whether the controller has more to do than to bring deviations to zero: a target, limits or
// a motion to learn.
func (p *Problem) HasTask() bool { return p.Target.Any() || p.Limits.Any() || p.Design.Method.Learns() }

// Plain reports whether the least cost from x0 is that of the Riccati equation for the Cost alone.
func (p *Problem) Plain() bool {
	return !p.HasTask() && p.ChangeWeight == nil && p.Disturbances == nil && p.Turns == nil
}
