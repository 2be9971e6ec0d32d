package problem

import (
	"fmt"
	"math"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/sim"
)

func (r *reader) data(p *Problem) {
	s := r.sampling()
	p.Data.Start, p.Data.End, p.Data.Split, p.Data.Resample = s.Start, s.End, s.Split, s.Resample
	p.Data.AutoHistory = r.isAuto(r.Get(DataHistory))
	if !p.Data.AutoHistory {
		p.Data.History = r.integer(DataHistory, 0, 0, ident.MaxHistoryState/len(p.Signals())-1)
	}
	p.Data.DropOutliers = DataOutliers.Choices()[r.choice(DataOutliers)] == DropOutliers
	r.center(p)
	r.order(p)
}

// The values of data.outliers.
const (
	KeepOutliers = "keep"
	DropOutliers = "drop"
)

// isAuto reports whether a value is the word auto, and not a parameter of that name.
func (r *reader) isAuto(v Value) bool {
	return strings.EqualFold(v.String(), Auto) && !r.Has(Param(v.String()))
}

func (r *reader) center(p *Problem) {
	d, center := &p.Data, r.Get(DataCenter)
	if center.kind != table {
		if center.kind == list {
			r.fail(DataCenter, `it must be "none", "mean", "auto", or { x = […], u = […] }`)
		}
		choice := DataCenter.Choices()[r.choice(DataCenter)]
		d.Mean, d.AutoCenter = choice == "mean", choice == Auto
		return
	}
	r.fields(DataCenter, center, "x", "u")
	input := center.Entry("u")
	d.AutoInput = r.isAuto(input)
	if d.AutoInput {
		input = Value{}
	}
	states := r.vector(DataCenter, center.Entry("x"), r.namedBy(p, center.Entry("x")), 0)
	d.Center = lq.Motion{X: padded(states, len(p.States), 0), U: r.vector(DataCenter, input, p.Inputs, 0)}
	// Simulated experiments must know their input before there are data, as an engineer trims a rig first.
	if d.AutoInput && p.Plant != nil && len(p.Hidden) == 0 && r.err == nil {
		trimmed, _ := sim.Trim(p.Plant, d.Start, lq.Point(d.Center), false, true)
		if finite(floats.Sum(trimmed.U)) {
			d.Center.U = trimmed.U
		}
	}
}

// checkHistory refuses what cannot be combined with a history or with hidden states.
func (r *reader) checkHistory(p *Problem) {
	const instead = `; use design.method = "sdp" or "data-riccati"`
	switch {
	case len(p.Hidden) > 0 && !p.Design.Method.UsesData():
		r.fail(DesignMethod, p.Design.Method.String()+" feeds back every state, and plant.hidden hides some"+instead)
	case !p.Data.HasHistory() || p.Design.Basis() == OnFit:
	case p.Design.Printed():
		r.fail(DataHistory, `the paper's own formulation has no history; use design.formulation = "conditioned"`)
	default:
		r.fail(DataHistory, p.Design.Method.String()+" cannot use a history"+instead)
	}
}

const (
	// slowProgram is the time above which the recursion stands in for an SDP that nobody asked for by name.
	slowProgram = time.Second
	// historyPasses allows for the further solves that nearly dependent past samples call for.
	historyPasses = 3
	// mostRobustSignals bounds [z; u] for method robust, in a periodic steady state, where it takes O(p⁶).
	mostRobustSignals = 64
	// plannedHistory is the length that default experiments provide for, when the data are to choose it.
	plannedHistory = 4
)

// ForHistory returns the method for a design with a history of h, which is the recursion if the SDP would be slow
// and design.method is not set. It is an error if the design would take too much memory.
func (p *Problem) ForHistory(h int) (Method, error) {
	if h == 0 && !p.Data.HasHistory() {
		return p.Design.Method, nil
	}
	return p.forSize(ident.Layout{States: len(p.States), Inputs: len(p.Inputs), History: h}.Size(), h)
}

// ForSize is [Problem.ForHistory] for a compact model, whose program has so many states.
func (p *Problem) ForSize(states int) (Method, error) { return p.forSize(states, 0) }

func (p *Problem) forSize(n, h int) (Method, error) {
	method, m, horizon := p.Design.Method, len(p.Inputs), p.Cost.Horizon
	key, cause := DataHistory, fmt.Sprintf("a history of %d", h)
	if p.Data.Compact() {
		key, cause = DataOrder, fmt.Sprintf("%d states for the model and its dead times", n)
	}
	if !p.Spec.Has(DesignMethod) && historyPasses*lq.ProgramTime(n, m, horizon) > slowProgram {
		method = DataRiccati
	}
	need, advice := 8*float64(horizon)*float64(n*m), "shorten the horizon, or lower "+string(key)
	if method.Traits().Guarantees {
		need *= 8 * float64(n+m) / float64(m)
	} else if p.Period == 0 {
		need *= 3 * float64(n+m) / float64(m)
	}
	if method.Traits().Guarantees && p.Steady && p.Period > 1 && n+m > mostRobustSignals {
		return method, p.Spec.Fault(DataHistory,
			fmt.Sprintf("robust takes a history of at most %d here, and this is %d; set a shorter one",
				mostRobustSignals/len(p.Signals())-1, h))
	}
	if !method.Traits().Recursion && !method.Traits().Guarantees {
		need, advice = lq.ProgramBytes(n, m, horizon, n+m), `set design.method = "data-riccati", `+
			`which gives the same gains`
	}
	if need > MaxBytes {
		return method, p.Spec.Fault(key, fmt.Sprintf(
			"with %s the design would need about %.1f GiB, over the limit of %d GiB; %s", cause, need/(1<<30),
			MaxBytes>>30, advice))
	}
	return method, nil
}

// Sampling says which samples of the experiments are used, and what is done about a log's uneven ones.
type Sampling struct {
	// Start and End are the first and the last sample to use. An End of 0 sets no bound.
	Start, End int
	// Split cuts a logged run at its gaps and missing values, which are otherwise refused.
	Split bool
	// Resample, if positive, is the step in seconds of the even grid that logs are put on.
	Resample float64
}

// The values of data.gaps.
const (
	RefuseGaps = "refuse"
	SplitGaps  = "split"
)

// Sampling reads the settings that logs are read by. Unlike [Compile], it does not need the signals to be known.
func (s *Spec) Sampling() (Sampling, error) {
	// Expressions may use dt and N. A fault in those is for Compile to report.
	r, p := &reader{Spec: s}, &Problem{}
	r.newScope(p)
	p.Interval = r.scalar(PlantDt, 0)
	r.newScope(p)
	if !s.Steady() {
		p.Cost.Horizon = r.integer(Horizon, 0, 1, MaxHorizon)
	}
	r.newScope(p)
	r.err = nil
	sampling := r.sampling()
	if r.err != nil {
		return Sampling{}, r.err
	}
	return sampling, nil
}

func (r *reader) sampling() Sampling {
	s := Sampling{Start: r.integer(DataStart, 0, 0, MaxSteps)}
	s.End = r.integer(DataEnd, 0, s.Start+1, MaxSample)
	s.Split = DataGaps.Choices()[r.choice(DataGaps)] == SplitGaps
	s.Resample = r.scalar(DataResample, 0)
	if r.Has(DataResample) && !(s.Resample > 0) {
		r.fail(DataResample, "it is the step in seconds, and must be above 0; remove it to keep the samples as logged")
	}
	return s
}

// checkSampling refuses an end or a resampling step that contradicts the rest of the problem.
func (r *reader) checkSampling(p *Problem) {
	const mismatch = 1e-6 // allows for a step such as 0.0333333
	d := p.Data
	steps, what := p.Period+d.History, "period"
	if p.Period == 0 {
		steps, what = p.Cost.Horizon, "horizon"
	}
	switch learns := p.Design.Method.Learns(); {
	case d.End > 0 && learns && !r.Has(DataFiles):
		r.fail(DataEnd, "learn takes whole runs, unless they come from logs; remove it")
	case d.End > 0 && !learns && d.End < d.Start+steps:
		r.fail(DataEnd, fmt.Sprintf("it is %d, but the %s needs the samples up to %d; raise it, or shorten the %[2]s",
			d.End, what, d.Start+steps))
	case d.Resample > 0 && p.Interval > 0 && r.Has(DataFiles) && math.Abs(d.Resample/p.Interval-1) > mismatch:
		r.fail(DataResample, fmt.Sprintf("it is %g, but plant.dt is %g; give both the same step", d.Resample,
			p.Interval))
	}
}
