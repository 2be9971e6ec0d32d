package sim

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/law"
)

func within(x, bounds []float64) error {
	for i, bound := range bounds {
		if math.Abs(x[i]) > bound {
			return fmt.Errorf("%w: state %d passed its bound of %g", ErrDiverged, i+1, bound)
		}
	}
	return nil
}

// wrap takes each angle the short way round.
func wrap(x, turns []float64) {
	for i, turn := range turns {
		x[i] = law.Wrap(x[i], turn)
	}
}

// Protocol says how experiments are run.
type Protocol struct {
	Excitation Excitation
	// Spread is the size of each initial state, and Amplitude that of each input's
	// excitation, as root mean squares. Their lengths are the numbers of states and inputs.
	Spread, Amplitude []float64
	// Center is the operating point about which all this happens.
	Center lq.Motion
	// Feedback, if given, is added to the excitation. Its last gain holds, or with a Period
	// the gains repeat.
	Feedback []*mat.Dense
	Period   int
	// Nominal, if given, is the motion that the feedback and the excitation are about, in place of the centre.
	// Experiments then start at its first state.
	Nominal lq.Motion
	// Limit, if given, bounds each input. The limited value is applied and recorded.
	Limit []lq.Range
	// Rate, if given, bounds each u(k) − u(k−1), where u(−1) is the centre's.
	Rate []lq.Range
	// Turns, if given, has the length of each state's turn, or 0 for one that does not wrap.
	Turns []float64
	// Bound, if given, ends an experiment once a state is further than this from the centre.
	Bound []float64
	Seed  uint64
}

// Experiment is one run of a protocol, which advances a step at a time.
type Experiment struct {
	// Number, from 1, picks the random numbers.
	Number int
	Run    lq.Run
	// Earlier are the runs before it, which guided excitation complements.
	Earlier []lq.Run

	random stream
}

// Advance takes one step of an experiment on a testbed, and resets the testbed before the
// first. After an error that matches [ErrDiverged], the run so far is still good.
func (p *Protocol) Advance(ctx context.Context, testbed Testbed, e *Experiment) error {
	n, m := len(p.Spread), len(p.Amplitude)
	center := p.Center.At(0, n, m)
	if len(e.Run.X) == 0 {
		x := p.initial(e)
		floats.Mul(x, p.Spread)
		floats.Add(x, center.X)
		if p.Nominal.X != nil {
			copy(x, p.Nominal.X)
		}
		measured, err := testbed.Reset(ctx, e.Number, x)
		if err != nil {
			return err
		}
		e.Run.X = append(e.Run.X, measured...)
	}
	k := e.Run.Steps(n, m)
	x := floats.SubTo(make([]float64, n), e.Run.X[k*n:(k+1)*n], center.X)
	wrap(x, p.Turns)
	if err := within(x, p.Bound); err != nil {
		return err
	}
	controller := lq.Controller{
		States: n, Inputs: m, Nominal: lq.Motion(center), Gains: p.Feedback, Periodic: p.Period > 0, Limits: p.Limit,
	}
	if p.Nominal.X != nil {
		controller.Nominal = p.Nominal
	}
	feedback := controller.Law()
	if p.Rate != nil {
		feedback.Rates = &law.Rates{Most: p.Rate, Before: center.U}
		if k > 0 {
			feedback.Rates.Before = e.Run.U[(k-1)*m:]
		}
	}
	running := feedback.Begin()
	running.K = k
	running.Excitation = func(u []float64) []float64 {
		excitation := p.excite(e, k, u)
		floats.Mul(excitation, p.Amplitude)
		return excitation
	}
	if p.Turns == nil {
		x = e.Run.X[k*n : (k+1)*n]
	} else {
		floats.Add(x, center.X)
	}
	u := running.Step(x)
	if err := inRange(u); err != nil {
		return err
	}
	measured, err := testbed.Step(ctx, k, u)
	if err != nil {
		return err
	}
	e.Run.X, e.Run.U = append(e.Run.X, measured...), append(e.Run.U, u...)
	return nil
}

// Collect runs whole experiments, numbered from 1. One that diverges is kept as far as it got.
func (p *Protocol) Collect(ctx context.Context, testbed Testbed, experiments, steps int) ([]lq.Run, error) {
	var runs []lq.Run
	for number := 1; number <= experiments; number++ {
		e := Experiment{Number: number, Earlier: runs}
		var err error
		for k := 0; k < steps && err == nil; k++ {
			err = p.Advance(ctx, testbed, &e)
		}
		runs = append(runs, e.Run)
		if err != nil && !diverged(err) {
			return runs, err
		}
	}
	return runs, nil
}
