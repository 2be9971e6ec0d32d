package problem

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/core/sim"
)

// Context is what [Compile] may use beside the settings.
type Context struct {
	// Table is the plant that plant.file holds.
	Table lq.Model
	// Trajectory is what target.file holds.
	Trajectory *Trajectory
	// SamplingTime is that of the logs, or 0.
	SamplingTime float64
	// Previous, if given, lends its plant and cost where they are unchanged.
	Previous *Problem
}

// Compile checks the settings. Its error is an [*Error]. A plant that has no value at some
// step is found later, by [Problem.Model] or by running it.
func Compile(s *Spec, context Context) (*Problem, error) {
	p := &Problem{Spec: s, Name: cmp.Or(s.Get(Name).String(), s.file, "Untitled")}
	r := &reader{Spec: s}
	previous := cmp.Or(context.Previous, &Problem{})
	for _, stage := range []func(){
		func() { r.signals(p, context.Table) },
		func() { r.basics(p) },
		func() { r.plant(p, context.Table, previous) },
		func() { r.cost(p, previous); r.changeWeight(p) },
		func() { r.target(p, context); r.limits(p) },
		func() {
			r.data(p)
			r.angles(p)
			r.design(p)
			r.checkCompact(p)
			r.lookahead(p)
			r.checkHistory(p)
			r.checkSteady(p)
			r.checkSampling(p)
			r.collect(p)
			r.learn(p)
		},
	} {
		stage()
		if r.err != nil {
			return nil, r.err
		}
	}
	p.drift = sync.OnceValue(p.findDrift)
	return p, nil
}

// newScope begins a scope, which remembers the parameters used from now on.
func (r *reader) newScope(p *Problem) {
	r.scope = &sim.Scope{
		Definitions: map[string]string{}, States: p.plantStates(), Inputs: p.Inputs, Interval: p.Interval,
	}
	if p.Cost.Horizon > 0 && !p.Steady {
		r.scope.Definitions["N"] = strconv.Itoa(p.Cost.Horizon)
	}
	for _, key := range r.Params() {
		r.scope.Definitions[key.Short()] = r.Get(key).String()
	}
}

// fingerprint sums up some settings with the parameters that the scope has used.
func (r *reader) fingerprint(parts ...string) string {
	for _, name := range r.scope.Uses() {
		parts = append(parts, name, r.scope.Definitions[name])
	}
	sum := sha256.Sum256([]byte(strings.ReplaceAll(strings.Join(parts, "\x00"), " ", "")))
	return hex.EncodeToString(sum[:6])
}

func (r *reader) basics(p *Problem) {
	r.newScope(p)
	p.Interval = r.scalar(PlantDt, 0)
	if r.Has(PlantDt) && !(p.Interval > 0) {
		r.fail(PlantDt, "it must be above 0")
	}
	r.newScope(p)
	if !r.Has(Horizon) && !r.Steady() {
		r.fail(Horizon, "it is missing; add the number of steps, as in horizon = 50, above the first [section]")
	}
	p.Steady = r.Steady()
	if !p.Steady {
		p.Cost.Horizon = r.integer(Horizon, 1, 1, MaxHorizon)
	}
	r.newScope(p)
	for _, key := range r.Params() {
		if v := r.Get(key); v.kind != number && v.kind != text {
			r.fail(key, "it must be one number or expression")
		} else if slices.Contains([]string{"k", "and", "or", "not"}, key.Short()) ||
			key.Short() == "t" && p.Interval > 0 {
			r.fail(key, "this name is taken (k is the step, and t the time); choose another")
		}
		r.expressions(key, Matrix{1, 1, []string{r.Get(key).text}}, bySignals)
	}
	p.Cost.Discount = r.scalar(Discount, 1)
	if !(p.Cost.Discount > 0 && p.Cost.Discount <= 1) {
		r.fail(Discount, fmt.Sprintf("it is %v, but must be above 0 and at most 1", p.Cost.Discount))
	}
	p.Period = r.integer(Period, 0, 0, MaxHorizon)
	if !r.Has(Period) && r.Has(DataOrder) {
		p.Period = 1
	}
	if p.Steady && p.Period == 0 {
		r.fail(Horizon, "a steady state needs a plant that repeats; add period = 1 for a time-invariant one")
	} else if p.Steady {
		p.Cost.Horizon = p.Period
	}
	p.X0 = padded(r.vector(X0, r.Get(X0), r.namedBy(p, r.Get(X0)), 1), len(p.States), 0)
	if max(slices.Max(p.X0), -slices.Min(p.X0)) > 1e50 {
		r.fail(X0, "it must lie within ±1e50")
	}
	// Any method keeps the model, the Q-function and its copy in the output, at every step.
	if size := len(p.Signals()); 8*3*float64(size*size)*float64(p.Cost.Horizon) > MaxBytes {
		r.fail(Horizon,
			fmt.Sprintf("with %d states and inputs, the design alone would pass the limit of %d GiB; "+
				"the longest horizon is %d", size, MaxBytes>>30, int64(MaxBytes)/int64(8*3*size*size)))
	}
}

func (r *reader) design(p *Problem) {
	d := &p.Design
	d.Method, d.Pooling = Method(r.choice(DesignMethod)), Pooling(r.choice(DesignPooling))
	d.Options = lq.Options{
		Printed:       r.choice(DesignFormulation) == 1,
		Tolerance:     r.scalar(DesignTolerance, sdp.DefaultTolerance),
		MaxIterations: r.integer(DesignMaxIterations, sdp.DefaultMaxIterations, 1, 10_000),
	}
	d.Caution = r.scalar(DesignCaution, 1)
	if !(d.Caution >= 0 && d.Caution <= 1) {
		r.fail(DesignCaution, "it must be from 0, for the nominal design, to 1, for the full guarantee")
	}
	if !(d.Options.Tolerance >= 1e-16 && d.Options.Tolerance < 1) {
		r.fail(DesignTolerance, "it must be at least 1e-16, and below 1")
	}
	if _, linear := p.Plant.(*sim.Linear); !linear && !d.Method.UsesData() {
		r.fail(DesignMethod,
			fmt.Sprintf("%s needs a linear plant, with A and B; use sdp or data-riccati, which work from data",
				d.Method))
	}
}

// Samples is the fewest samples at each step that can be enough for the method.
func (p *Problem) Samples() int {
	size := len(p.States) + len(p.Inputs)
	if p.Design.Method.FitsQuadratics() {
		return size * (size + 1) / 2
	}
	if p.Data.HasHistory() {
		const spare = 3 // one for the constant term, and two to show whether the history is long enough
		return size*(1+cmp.Or(p.Data.History, plannedHistory)) + spare
	}
	if p.Data.Compact() {
		return p.Structure().Samples(len(p.Outputs()))
	}
	return size
}

// compactSteps is the default length of an experiment for a compact model.
const compactSteps = 1000

func (r *reader) collect(p *Problem) {
	c, start := &p.Collect, p.Data.Start
	c.Steps, c.Experiments = start+p.Cost.Horizon, p.Samples()
	if p.Period > 0 {
		c.Steps = start + max(3*p.Samples()*p.Period, 50)
	}
	if p.Period > 0 && p.Data.HasHistory() {
		c.Steps = start + 10*p.Samples()*p.Period
	}
	if p.Data.Compact() {
		c.Steps = start + max(compactSteps, 2*p.Samples()+4*slices.Max(p.Data.Delays))
	}
	c.Steps = r.integer(CollectSteps, c.Steps, 1, MaxSteps)
	used := min(c.Steps, cmp.Or(p.Data.End, c.Steps))
	if p.Period == 0 { // a longer horizon outranks it, so that tuning never contradicts it
		c.Steps = max(c.Steps, start+p.Cost.Horizon)
	} else if periods := (used - start - p.Data.History) / p.Period; periods > 0 {
		c.Experiments = (p.Samples() + periods - 1) / periods
	} else {
		r.fail(CollectSteps,
			fmt.Sprintf("an experiment must cover a period after data.start, which takes %d steps",
				start+p.Data.History+p.Period))
	}
	if p.Data.Mean || p.Data.AutoCenter && p.Period == 0 {
		c.Experiments++
	}
	c.Automatic = !r.Has(CollectExperiments) || r.Get(CollectExperiments).String() == "auto"
	if !c.Automatic {
		c.Experiments = r.integer(CollectExperiments, 0, 1, MaxExperiments)
	}
	if noise := r.stateSizes(p, CollectNoise, 0, 0); slices.Max(noise) > 0 {
		c.Noise = noise
	}
	if disturbance := r.sizes(CollectDisturbance, r.writtenStates(p), 0); slices.Max(disturbance) > 0 {
		c.Disturbance = inPlantOrder(p, padded(disturbance, len(p.written), 0))
	}
	seconds := r.scalar(CollectTimeout, 30)
	c.Timeout = time.Duration(seconds * float64(time.Second))
	if !(seconds >= 0.001 && seconds <= 1e6) {
		r.fail(CollectTimeout, "it must be from 0.001 to 1e6 seconds")
	}
	c.Protocol = sim.Protocol{
		Excitation: sim.Excitation(r.choice(CollectExcitation)),
		Spread:     r.stateSizes(p, CollectSpread, 1, 1),
		Amplitude:  r.sizes(CollectAmplitude, p.Inputs, 1),
		Center:     p.Data.Center,
		Period:     p.Period,
		Turns:      p.Turns,
		Limit:      r.experimentLimits(p),
		Rate:       p.Limits.Du,
		Seed:       r.seed(),
	}
	if r.Has(CollectBound) {
		c.Protocol.Bound = r.stateSizes(p, CollectBound, 0, math.Inf(1))
	}
	r.feedback(p)
}

func (r *reader) seed() uint64 {
	if seed, err := strconv.ParseUint(r.Get(CollectSeed).text, 10, 64); err == nil {
		return seed
	}
	return uint64(r.integer(CollectSeed, 1, 0, 1<<31-1))
}

func (r *reader) feedback(p *Problem) {
	v := r.Get(CollectFeedback)
	if !v.IsSet() || v.kind == text && isIdentifier(v.text) && !r.Has(Param(v.text)) {
		p.Collect.AutoFeedback = r.choice(CollectFeedback) == 0
		return
	}
	n, m := len(p.Outputs()), len(p.Inputs)
	gain := r.matrix(CollectFeedback, v).Shaped(m, n)
	if gain.Rows != m || gain.Cols != n {
		r.fail(CollectFeedback,
			fmt.Sprintf(`it is %s, but must be "auto", "none", or a %d×%d gain K for u = +Kx`, gain.size(), m, n))
		return
	}
	feedback := mat.NewDense(m, len(p.States), nil)
	feedback.Copy(mat.NewDense(m, n, r.constants(CollectFeedback, gain)))
	p.Collect.Protocol.Feedback = []*mat.Dense{feedback}
}
