package problem

import (
	"context"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/robust"
)

// Method is a way to design.
type Method int

// The methods.
const (
	SDP Method = iota
	ModelSDP
	Riccati
	DataRiccati
	Covariance
	QBackward
	PolicyIteration
	Learn
	Robust
)

// Basis is what a method designs from.
type Basis int

// The bases.
const (
	// OnFit methods design for the model that was fitted to the data, however it was estimated.
	OnFit Basis = iota
	// OnSamples methods work on the samples themselves.
	OnSamples
	// OnProducts methods fit G(k) to the samples entry by entry, and so need a sample for each entry.
	OnProducts
	// OnSurrogate methods run experiments in rounds, and design for a nonlinear model along a planned motion.
	OnSurrogate
	// OnPlant methods are given the matrices of a linear plant. No other method sees the plant.
	OnPlant
)

// Given is what a method is given. Fit is nil for a method [OnPlant], and Model is otherwise the fit's,
// with any sums for integral action.
type Given struct {
	Model   lq.Model
	Fit     *lq.Fit
	Cost    lq.Cost
	Options lq.Options
	// Region, if set, gives the plants that the data allow. A method with guarantees guards against the Caution's share
	// of it, with most weight on the Initial state.
	Region  func() (*ident.Region, error)
	Caution float64
	Initial []float64
}

// Traits say what a method needs, how it runs and how it is checked.
type Traits struct {
	Name  string
	Basis Basis
	// Formulations says that design.formulation applies.
	Formulations bool
	// Recursion says that it is the Riccati recursion, so that it is checked by its residuals alone. Every
	// other method is also compared with the recursion.
	Recursion bool
	// Guarantees says that it guards against the error of the fit, by package robust.
	Guarantees bool
	// Design works over a finite horizon. Steady, if the method has it, works over an infinite one. Only such
	// methods design for a Model that is not the Fit's own, as one with integral action is.
	Design, Steady func(context.Context, Given) (*lq.Design, error)

	// bytes, if set, estimates its memory with so many samples at a step. noun names it in a refusal.
	bytes func(p *Problem, samples int) float64
	noun  string
}

var methods = [...]Traits{
	SDP: {
		Name: "sdp", Basis: OnFit, Formulations: true,
		Design: func(ctx context.Context, in Given) (*lq.Design, error) {
			if in.Options.Printed {
				return lq.SolveData(ctx, in.Fit, in.Cost, in.Options)
			}
			return byProgram(ctx, in) // whitening the data makes the program that of the fitted model
		},
		Steady: bySteadyProgram,
		bytes: func(p *Problem, samples int) float64 {
			if !p.Design.Options.Printed {
				samples = 0
			}
			return p.programBytes(samples)
		},
	},
	ModelSDP: {
		Name: "model-sdp", Basis: OnPlant, Formulations: true,
		Design: byProgram, Steady: bySteadyProgram,
		bytes: func(p *Problem, _ int) float64 { return p.programBytes(0) },
	},
	Riccati:     {Name: "riccati", Basis: OnPlant, Recursion: true, Design: byRecursion, Steady: bySteadyRecursion},
	DataRiccati: {Name: "data-riccati", Basis: OnFit, Recursion: true, Design: byRecursion, Steady: bySteadyRecursion},
	Covariance: {
		Name: "covariance", Basis: OnSamples,
		Design: onFit(lq.Covariance),
		bytes: func(p *Problem, _ int) float64 {
			return lq.CovarianceBytes(len(p.States), len(p.Inputs), p.Cost.Horizon)
		},
	},
	QBackward: {
		Name: "q-backward", Basis: OnProducts,
		Design: onFit(lq.QBackward),
		bytes: func(p *Problem, samples int) float64 {
			return lq.QBackwardBytes(len(p.States), len(p.Inputs), p.Cost.Horizon, samples)
		},
	},
	PolicyIteration: {
		Name: "policy-iteration", Basis: OnProducts,
		Design: onFit(lq.PolicyIteration),
		bytes: func(p *Problem, samples int) float64 {
			return lq.PolicyIterationBytes(len(p.States), len(p.Inputs), p.Cost.Horizon, p.Period, samples)
		},
		noun: "policy iteration",
	},
	Robust: {
		Name: "robust", Basis: OnFit, Guarantees: true,
		Design: withGuarantee(byRecursion, false), Steady: withGuarantee(bySteadyRecursion, true),
		bytes: func(p *Problem, _ int) float64 { return 4 * p.programBytes(0) },
	},
	Learn: {
		Name: "learn", Basis: OnSurrogate,
		Design: func(ctx context.Context, in Given) (*lq.Design, error) {
			in.Options.Printed = false
			d, err := byProgram(ctx, in)
			if err != nil || d.Status == lq.Optimal {
				return d, err
			}
			// A stall along one poor plan must not end the learning.
			if d, err = byRecursion(ctx, in); err == nil {
				d.StandIn = lq.FailedProgram
			}
			return d, err
		},
	},
}

func onFit(
	design func(context.Context, *lq.Fit, lq.Cost, lq.Options) (*lq.Design, error),
) func(context.Context, Given) (*lq.Design, error) {
	return func(ctx context.Context, in Given) (*lq.Design, error) {
		return design(ctx, in.Fit, in.Cost, in.Options)
	}
}

// withGuarantee is method robust, which with no region is the nominal design.
func withGuarantee(
	nominal func(context.Context, Given) (*lq.Design, error), steady bool,
) func(context.Context, Given) (*lq.Design, error) {
	return func(ctx context.Context, in Given) (*lq.Design, error) {
		if in.Region == nil {
			return nominal(ctx, in)
		}
		region, err := in.Region()
		if err != nil {
			return nil, err
		}
		d, err := robust.Solve(ctx, robust.Problem{
			Model: in.Model, Cost: in.Cost, Steady: steady, Region: region, Caution: in.Caution, Initial: in.Initial,
		}, in.Options)
		if err != nil {
			return nil, err
		}
		if d.Status != lq.NotConverged { // otherwise the bound has failed its check
			d.Certificate = &lq.Certificate{
				Bound: d.Bound, Confidence: d.Confidence, Nominal: d.Nominal, Objective: d.Objective,
			}
		}
		return d.Design, nil
	}
}

func byProgram(ctx context.Context, in Given) (*lq.Design, error) {
	return lq.SolveModel(ctx, in.Model, in.Cost, in.Options)
}

func bySteadyProgram(ctx context.Context, in Given) (*lq.Design, error) {
	return lq.SolveSteady(ctx, in.Model, in.Cost, in.Options)
}

func bySteadyRecursion(ctx context.Context, in Given) (*lq.Design, error) {
	return lq.SteadyRiccati(ctx, in.Model, in.Cost)
}

func byRecursion(ctx context.Context, in Given) (*lq.Design, error) {
	// Above this many states, a model with a history is mostly zeros.
	const sparseFrom = 24
	if n, _ := in.Model.Dims(); n > sparseFrom && in.Fit != nil && in.Fit.History > 0 {
		if d, err := lq.SparseRiccati(ctx, in.Model, in.Cost); err != nil || d.Status == lq.Optimal {
			return d, err
		}
	}
	return lq.Riccati(ctx, in.Model, in.Cost)
}

func (p *Problem) programBytes(samples int) float64 {
	n, m := p.Dims()
	return lq.ProgramBytes(n, m, p.Cost.Horizon, max(samples, n+m))
}

// Methods lists them all.
func Methods() []Method {
	all := make([]Method, len(methods))
	for i := range all {
		all[i] = Method(i)
	}
	return all
}

func methodNames() []string {
	var names []string
	for _, traits := range methods {
		names = append(names, traits.Name)
	}
	return names
}

// Traits is the method's row in the table of methods.
func (m Method) Traits() Traits { return methods[m] }

func (m Method) String() string { return methods[m].Name }

// UsesData reports whether the method works from experiments, and never sees the plant.
func (m Method) UsesData() bool { return methods[m].Basis != OnPlant }

// FitsQuadratics reports whether the method works [OnProducts].
func (m Method) FitsQuadratics() bool { return methods[m].Basis == OnProducts }

// FitsLinearModel reports whether the design rests on a linear model of the data, or on samples that determine one.
func (m Method) FitsLinearModel() bool { return m.UsesData() && !m.Learns() }

// Learns reports whether the method works [OnSurrogate].
func (m Method) Learns() bool { return methods[m].Basis == OnSurrogate }

// MarshalText writes the method's name.
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads a method's name.
func (m *Method) UnmarshalText(name []byte) error {
	at := slices.Index(methodNames(), string(name))
	if at < 0 {
		return &Error{Message: notAChoice(DesignMethod, string(name))}
	}
	*m = Method(at)
	return nil
}

// Printed reports whether the design is by the paper's own formulation.
func (d Design) Printed() bool { return d.Options.Printed && methods[d.Method].Formulations }

// Basis is what the design works from. The paper's own formulation is written in the samples.
func (d Design) Basis() Basis {
	if d.Printed() && d.Method.UsesData() {
		return OnSamples
	}
	return methods[d.Method].Basis
}
