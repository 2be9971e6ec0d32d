package lq

import (
	"cmp"
	"errors"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/internal/law"
	"lqtui/internal/linear"
)

type (
	// Point is a state X with its input U.
	Point = linear.Point
	// Motion is a series of states X and inputs U. The zero value stays at the origin, and a single sample is an
	// operating point. The last sample holds.
	Motion = linear.Motion
	// Range is the closed interval from Low to High.
	Range = linear.Range
	// SetPoint says how a periodic controller's nominal motion follows from the targets r of some States: it is
	// Offset + Σ r[i]·Slopes[i]. Each motion has a sample for each gain.
	SetPoint = law.Steady
)

// Controller is the law u = ū(k) + K(k)z(k), clipped to its limits. The first part of z(k) is x − x̄(k). With a
// history it goes on with the past deviations of x and u from the nominal motion, as [ident.Layout] orders them,
// and with integral action it ends with the sums of past deviations.
//
// Simulations, experiments and rigs run a Controller, and every exporter writes it out. It does not change: what
// changes during a run is in a [ControllerState].
type Controller struct {
	// States and Inputs are the numbers of measured signals and of inputs.
	States, Inputs int
	// Nominal holds x̄(k) and ū(k), the motion that the feedback keeps the plant on. It is what the plant is
	// expected to do, which need not be the target.
	Nominal Motion
	// Gains holds K(k). With none, the loop is open. The last one holds, unless they are Periodic: then they and
	// the nominal motion repeat for ever.
	Gains    []*mat.Dense
	Periodic bool
	// Limits, if given, bounds each input. A bound may be infinite.
	Limits []Range

	// History is the number of past samples that it remembers. Before step 0, x is taken to have been where it is
	// first measured, so that the start has no bump. The input is taken to have been ū + Resting·(x − x̄), or ū if
	// Resting is nil.
	History int
	Resting *mat.Dense
	// Integrated lists the states whose deviations it sums. A sum pauses while it would push every input that it acts
	// through further into a limit, so that it does not wind up.
	Integrated []int
	// SetPoint is nil unless the target can be changed during a run.
	SetPoint *SetPoint

	// designed is the law that it describes, if a design made it. That has the parts which the fields leave out.
	designed *law.Feedback
}

// Describe gives the controller of a law.
func Describe(f *law.Feedback) *Controller {
	c := &Controller{
		States: f.States, Inputs: f.Inputs, Nominal: f.Nominal, Gains: f.Gains, Periodic: f.Periodic, Limits: f.Limits,
		History: f.PastStates, Resting: f.Resting, Integrated: f.Sums.States, designed: f,
	}
	if f.SetPoint != nil {
		c.SetPoint = new(f.SetPoint.Steady)
	}
	return c
}

// Law is the controller in the form that runs, with any changes that have been made to its fields.
func (c *Controller) Law() *law.Feedback {
	const usualFade = 0.9
	f := law.Feedback{Policy: law.Policy{Fade: usualFade}}
	if c.designed != nil {
		f = *c.designed
	}
	if c.designed == nil || c.History != f.PastStates {
		f.PastStates, f.PastInputs = c.History, c.History
	}
	if len(c.Integrated) != len(f.Sums.States) && len(c.Gains) > 0 {
		f.Sums.Through = law.ActsThrough(c.Gains[0], len(c.Integrated), nil)
	}
	f.States, f.Inputs, f.Nominal, f.Periodic = c.States, c.Inputs, c.Nominal, c.Periodic
	f.Gains, f.Limits, f.Resting, f.Sums.States = c.Gains, c.Limits, c.Resting, c.Integrated
	designed := cmp.Or(f.SetPoint, &law.SetPoint{})
	if f.SetPoint = nil; c.SetPoint != nil {
		f.Follow(*c.SetPoint, designed.Spare(), designed.Held)
	}
	return &f
}

// Start is [Controller.Reset] for the code that runs any law.
func (c *Controller) Start() law.Run { return c.Law().Start() }

// Linear is the controller for small deviations, with no limits.
func (c *Controller) Linear() linear.System { return c.Law().Linear() }

// Layout describes the measured signals and their history, with which z begins.
func (c *Controller) Layout() ident.Layout {
	return ident.Layout{States: c.States, Inputs: c.Inputs, History: c.History}
}

// Size is the length of z.
func (c *Controller) Size() int { return c.Law().Layout().Size() }

// Gain returns K(k), or nil if the loop is open.
func (c *Controller) Gain(k int) *mat.Dense {
	return (&law.Feedback{Periodic: c.Periodic, Policy: law.Policy{Gains: c.Gains}}).Gain(k)
}

// ControllerState is a [Controller] in the course of one run.
type ControllerState struct {
	// K is the step that comes next.
	K int
	// Excitation, if set, is added to each input before the limits apply. It is given that input.
	Excitation func(u []float64) []float64

	run *law.FeedbackRun
}

// Reset begins a run at step 0.
func (c *Controller) Reset() *ControllerState { return &ControllerState{run: c.Law().Begin()} }

// ErrBadSample is the error for signals that a running controller refuses.
var ErrBadSample = errors.New("each signal and target must be a number within 1e15 of the design's")

// Update is [ControllerState.Step] for a real plant. After [ErrBadSample] the controller is as it was.
func (s *ControllerState) Update(x []float64) ([]float64, error) {
	if s.run.K = s.K; !s.run.Accepts(x, nil) {
		return nil, ErrBadSample
	}
	return s.Step(x), nil
}

// Step returns the input for a measured state, and moves on to the next step. The result is good until the
// next call. It remembers x unchecked, so one NaN spoils the rest of the run.
func (s *ControllerState) Step(x []float64) []float64 {
	s.run.K, s.run.Excitation = s.K, s.Excitation
	s.K++
	return s.run.Step(x)
}

// SetTarget gives new targets to the states of the controller's [SetPoint]. The history and the sums stay.
func (s *ControllerState) SetTarget(targets []float64) { s.run.SetTarget(targets) }

// TakeOver says that the plant is at x under the input u, which it clips to the limits. The next step goes on from
// there with no bump. Set the targets first. After [ErrBadSample] the controller is as it was.
func (s *ControllerState) TakeOver(x, u []float64) error {
	if s.run.K = s.K; u == nil || !s.run.Accepts(x, u) {
		return ErrBadSample
	}
	s.run.TakeOver(x, u)
	return nil
}
