package law

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/linear"
)

// Feedback is the law u = ū(k) + K(k)z(k), within its limits. All of z is measured from the nominal motion.
type Feedback struct {
	// Nominal holds x̄(k) and ū(k).
	Nominal linear.Motion
	// Periodic says that the gains and the nominal motion repeat for ever. Otherwise the last of each holds.
	Periodic bool
	// Previews says that the nominal motion of a law with one gain follows a target that moves. Its last sample holds.
	Previews bool
	Estimator
	Policy
}

// Policy turns z into the input.
type Policy struct {
	// Gains holds K(k). With none, the loop is open.
	Gains []*mat.Dense
	// SetPoint is nil unless the target can be changed during a run.
	SetPoint *SetPoint
	// Limits, if given, bounds each input.
	Limits []linear.Range
	// StateLimits, if given, bounds each new target.
	StateLimits []linear.Range
	// Rates and Lookahead may be nil.
	Rates     *Rates
	Lookahead *Lookahead
	// Fade is the share of a bump that is left after each step: see [FeedbackRun.TakeOver].
	Fade float64
	// Neutral lists changes of the steady state that leave the targets alone. It is nil unless there are spare inputs.
	Neutral []linear.Motion
}

// phase is the position of step k in the gains and the nominal motion. With a period, k may be negative.
func (f *Feedback) phase(k int) int {
	if period := len(f.Gains); f.Periodic && period > 0 {
		return (k%period + period) % period
	}
	return k
}

// Gain returns K(k), or nil if the loop is open.
func (f *Feedback) Gain(k int) *mat.Dense {
	if len(f.Gains) == 0 {
		return nil
	}
	return f.Gains[min(f.phase(k), len(f.Gains)-1)]
}

// Linear implements [Law].
func (f *Feedback) Linear() linear.System {
	if len(f.Gains) == 0 {
		return linear.Open(f.States, f.Inputs)
	}
	system := f.system()
	system.Out = f.Gains
	return system
}

// Start implements [Law].
func (f *Feedback) Start() Run { return f.Begin() }

// FeedbackRun is the [Run] of a [Feedback].
type FeedbackRun struct {
	// K is the step that comes next.
	K int
	// Excitation, if set, is added to each input before the limits apply. It is given that input.
	Excitation func(u []float64) []float64

	law     *Feedback
	layout  linear.Layout
	nominal linear.Motion
	started bool
	// aim says how far the steady motion is from the nominal one: see [SetPoint].
	z, aim []float64
	// deviation is the present sample's, and next has room for the observer's states.
	deviation, next, bump []float64
	// wanted is the policy's input, u that within the limits, and applied the deviation of u.
	wanted, u, applied []float64
	// last is the input of the step before. ahead is nil with no look-ahead.
	last  []float64
	ahead *foresight
}

// Begin is [Feedback.Start] with its concrete type.
func (f *Feedback) Begin() *FeedbackRun {
	layout, m := f.Layout(), f.Inputs
	return &FeedbackRun{
		law: f, layout: layout, nominal: f.Nominal.OrOrigin(f.States, m),
		z: make([]float64, layout.Size()), aim: make([]float64, f.SetPoint.Aims()),
		deviation: make([]float64, f.States), next: make([]float64, f.Observer.Size()), bump: make([]float64, m),
		wanted: make([]float64, m), u: make([]float64, m), applied: make([]float64, m),
		last: make([]float64, m), ahead: f.newForesight(),
	}
}

// Step implements [Run].
func (r *FeedbackRun) Step(x []float64) []float64 {
	r.decide(x)
	r.moveOn()
	return r.u
}

// decide finds the input.
func (r *FeedbackRun) decide(x []float64) {
	nominal := r.nominalNow()
	r.observe(x, nominal)
	r.want(nominal)
	if r.Excitation != nil {
		floats.Add(r.wanted, r.Excitation(r.wanted))
	}
	if copy(r.u, r.wanted); r.ahead != nil {
		r.correct()
	}
	r.limit()
}

// moveOn takes that input as applied.
func (r *FeedbackRun) moveOn() {
	if r.apply(r.nominalNow()); r.ahead != nil {
		r.expect(r.law.Lookahead.Model, r.ahead.expected)
	}
	r.remember()
}

// Farthest is the largest deviation that can be a measurement, an input or a target. A larger one would overflow the
// input or swamp the law's memory.
const Farthest = 1e15

// Accepts reports whether x can be a measurement, u an input, and the present targets real ones. u may be nil.
func (r *FeedbackRun) Accepts(x, u []float64) bool {
	near := func(value, usual float64) bool { return math.Abs(value-usual) <= Farthest }
	nominal, targets := r.nominalNow(), r.aim[:len(r.aim)-len(r.law.SetPoint.Spare())]
	return slices.EqualFunc(x, nominal.X, near) && (u == nil || slices.EqualFunc(u, nominal.U, near)) &&
		!slices.ContainsFunc(targets, func(aim float64) bool { return !near(aim, 0) })
}

func (p *Policy) clip(u []float64) {
	for i, limit := range p.Limits {
		u[i] = limit.Clip(u[i])
	}
}

// want finds the policy's input, before the limits.
func (r *FeedbackRun) want(nominal linear.Point) {
	f := r.law
	floats.AddTo(r.wanted, nominal.U, r.bump)
	addProduct(r.wanted, f.Gain(r.K), r.z)
	if f.SetPoint != nil {
		r.shareOut(nominal.U)
		addProduct(r.wanted, f.SetPoint.Push[f.phase(r.K)], r.aim)
	}
}

func (r *FeedbackRun) nominalNow() linear.Point {
	if r.law.Previews {
		return r.nominal.At(r.K, r.law.States, r.law.Inputs)
	}
	return r.nominal.At(r.law.phase(r.K), r.law.States, r.law.Inputs)
}

// addProduct adds a·v to sum. A nil matrix is zero.
func addProduct(sum []float64, a *mat.Dense, v []float64) {
	for i := 0; a != nil && i < len(sum); i++ {
		sum[i] += floats.Dot(a.RawRowView(i), v)
	}
}
