package problem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/sim"
)

// Limits on a problem. Beyond them it is refused at once.
const (
	MaxHorizon = 100_000
	// MaxSignals bounds the states and inputs together.
	MaxSignals     = 200
	MaxExperiments = 100_000
	// MaxSteps bounds the length of one simulated experiment.
	MaxSteps = 10_000_000
	// MaxSample bounds data.end.
	MaxSample = 1_000_000_000
	// MaxBytes bounds the estimated memory of a design, and of the data.
	MaxBytes = 4 << 30
)

// Problem is a [Spec] that makes sense. It must not be changed.
type Problem struct {
	Spec *Spec
	Name string
	// States are those that are measured. Hidden are the others of a simulated plant, whose state has them last.
	States, Inputs, Hidden []string
	// Disturbances are the last of the States. They are measured, but no input moves them.
	Disturbances []string
	// Turns is nil if no state is an angle. Otherwise it has the length of each state's turn, or 0.
	Turns []float64
	// Period is 0 unless the plant repeats.
	Period int
	// X0 is where closed-loop runs start, as a deviation from the centre.
	X0 []float64
	// Plant is nil when there are only data. Fingerprint changes whenever it does.
	Plant       sim.Plant
	Fingerprint string
	// Interval is the sampling time of a continuous-time plant, and otherwise 0.
	Interval float64
	// SamplingTime is Interval, or else that of the logs. It is 0 if neither is known.
	SamplingTime float64
	Cost         lq.Cost
	// ChangeWeight is cost.Rd, and nil if that is zero.
	ChangeWeight *mat.SymDense
	// Steady says that the horizon is infinite. That of the Cost is then the period.
	Steady bool
	Target Target
	Limits Limits

	Collect Collect
	Data    Data
	Design  Design
	// MostExperiments is learn.experiments.
	MostExperiments int

	// written has the position in the settings of each of the plant's states.
	written   []int
	costPrint string
	drift     func() *Drift
}

// Collect is the [collect] section.
type Collect struct {
	// Experiments is how many to run. Automatic says that it is only the fewest that can be enough.
	Experiments int
	Automatic   bool
	// Steps is the length of each.
	Steps int
	// Protocol has feedback only if a gain was given. AutoFeedback asks for it to be found.
	Protocol     sim.Protocol
	AutoFeedback bool
	// Noise is nil if none is declared.
	Noise []float64
	// Disturbance is nil if none is declared. It has the hidden states too.
	Disturbance []float64
	// Timeout is how long a rig may take to answer.
	Timeout time.Duration
	// Limit is collect.limit alone, and nil if it is not set. That of the Protocol is within limits.u too.
	Limit []lq.Range
}

// Data is the [data] section.
type Data struct {
	// Start, End, Split and Resample are those of a [Sampling].
	Start, End int
	Split      bool
	Resample   float64
	// Mean takes the ensemble's mean run as the centre, in place of Center.
	Mean   bool
	Center lq.Motion
	// AutoCenter takes an equilibrium of the data as the centre, and AutoInput the input that holds Center.X.
	AutoCenter, AutoInput bool
	// History is the number of past samples that join the state, unless AutoHistory leaves it to the data.
	History     int
	AutoHistory bool
	// DropOutliers keeps outliers and clipped readings in measured data from the fit.
	DropOutliers bool
	// Order is that of a compact model, unless AutoOrder leaves it to the data. Delays has its dead times, for the
	// inputs and then the disturbances. One that is left to the data is negative.
	Order     int
	AutoOrder bool
	Delays    []int
}

// HasHistory reports whether past samples may join the state.
func (d Data) HasHistory() bool { return d.History > 0 || d.AutoHistory }

// Design is the [design] section.
type Design struct {
	Method  Method
	Pooling Pooling
	Options lq.Options
	// Caution is the share of the confidence region's radius that method robust guards against.
	Caution float64
	// LoadNoise is nil if it is left to the default.
	LoadNoise []float64
	// Lookahead is a number of steps, or [AutoLookahead].
	Lookahead int
}

// Pooling says when neighbouring steps are fitted together.
type Pooling int

// The choices for pooling.
const (
	PoolingAuto Pooling = iota
	PoolingOn
	PoolingOff
)

// Dims returns the numbers of states and inputs.
func (p *Problem) Dims() (states, inputs int) { return len(p.States), len(p.Inputs) }

// Outputs are the States without the Disturbances.
func (p *Problem) Outputs() []string { return p.States[:len(p.States)-len(p.Disturbances)] }

// Signals lists the states' names and then the inputs'.
func (p *Problem) Signals() []string { return slices.Concat(p.States, p.Inputs) }

// Model returns the matrices of a linear plant over the horizon, hidden states included, and nil for any other.
func (p *Problem) Model(ctx context.Context) (lq.Model, error) {
	linear, ok := p.Plant.(*sim.Linear)
	if !ok {
		return nil, nil
	}
	whole, err := linear.Model(ctx, p.Data.Start+p.Cost.Horizon)
	if err != nil || p.Data.Start == 0 || len(whole) == 1 {
		return whole, p.Explain(err)
	}
	model := make([]*mat.Dense, p.Cost.Horizon)
	for k := range model {
		model[k] = whole.At(p.Data.Start + k)
	}
	return model, nil
}

// Explain gives a plant's [sim.Fault] its place in the problem. Other errors pass through.
func (p *Problem) Explain(err error) error {
	var fault *sim.Fault
	if !errors.As(err, &fault) {
		return err
	}
	key, col := PlantA, fault.Col+1
	if fault.Col >= 0 && fault.Col < len(p.written) {
		col = p.written[fault.Col] + 1
	}
	switch {
	case fault.Row < 0:
		return p.Spec.Fault(PlantDt, fault.Error()+"; shorten dt")
	case fault.Col >= len(p.written):
		key, col = PlantB, col-len(p.written)
	case fault.Col >= len(p.Outputs()) && fault.Col < len(p.States):
		key, col = PlantB, len(p.Inputs)+fault.Col-len(p.Outputs())+1
	case p.Spec.Has(PlantNext):
		key = PlantNext
	case p.Spec.Has(PlantRate):
		key = PlantRate
	}
	e := p.Spec.Fault(key, fault.Error()+"; make it finite at every step")
	e.Row, e.Col = p.written[fault.Row]+1, col
	return e
}

// CheckSize is [Problem.CheckSize] ahead of [Compile], which takes long over weights that
// change at each of many steps. It leaves all other errors to Compile.
func (s *Spec) CheckSize(table lq.Model) error {
	p, r := &Problem{Spec: s}, &reader{Spec: s}
	r.signals(p, table)
	if r.err == nil {
		r.basics(p)
	}
	p.Design.Method = Method(r.choice(DesignMethod))
	if r.err != nil {
		return nil
	}
	return p.CheckSize(0)
}

// MaxValues is how many recorded values, over all signals, steps and experiments, fit in [MaxBytes].
// Each is held as recorded and about the centre. A fit works on up to four more copies of the samples
// of one phase of the period.
func (p *Problem) MaxValues() float64 {
	copies := 2.0
	if p.Period > 0 {
		copies += 4 / float64(p.Period)
	}
	return MaxBytes / (8 * copies)
}

// CheckSize refuses a design whose memory would pass [MaxBytes].
func (p *Problem) CheckSize(samples int) error {
	method := p.Design.Method.Traits()
	// With a history or an observer, the size is known only once the data are: see [Problem.ForSize].
	if method.bytes == nil || p.Data.Estimates() {
		return nil
	}
	need := method.bytes(p, samples)
	what := cmp.Or(method.noun, "this SDP")
	if need > MaxBytes {
		advice := `set design.method = "data-riccati", which gives the same gains`
		if method.Guarantees {
			advice = `shorten the horizon, or set design.method = "data-riccati" and do without the guarantee`
		}
		return p.Spec.Fault(DesignMethod,
			fmt.Sprintf("%s would need about %.1f GiB, over the limit of %d GiB; %s", what, need/(1<<30), MaxBytes>>30,
				advice))
	}
	return nil
}
