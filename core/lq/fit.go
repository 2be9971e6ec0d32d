package lq

import (
	"context"

	"lqtui/core/ident"
)

// Earlier names, which stay for the programs that use them.
type (
	// Spread is [Bands].
	Spread = Bands
	// Diagnosis is [ident.Diagnosis].
	Diagnosis = ident.Diagnosis
	// Doubt is [ident.Violation].
	Doubt = ident.Violation
	// Lack is [ident.Deficiency].
	Lack = ident.Deficiency
	// Pooling is [ident.Pooling].
	Pooling = ident.Pooling
	// StepRank is [ident.StepRank].
	StepRank = ident.StepRank
)

// Earlier names of the values of [ident.Violation] and [ident.Deficiency].
const (
	NoDoubt     = ident.NoViolation
	OffCentre   = ident.Offset
	Drifting    = ident.Drifting
	Nonlinear   = ident.Nonlinear
	Unexplained = ident.Unexplained

	Nothing           = ident.Enough
	TooFew            = ident.TooFew
	StateUnexcited    = ident.StateUnexcited
	InputUnexcited    = ident.InputUnexcited
	InputFollowsState = ident.InputFollowsState
	BlownUp           = ident.BlownUp
)

// Diagnose is [ident.Fit.Diagnose].
func (f *Fit) Diagnose(ctx context.Context) Diagnosis { return f.Ident().Diagnose(ctx) }

// Frozen is [ident.Fit.Frozen].
func (f *Fit) Frozen() []int { return f.Ident().Frozen() }

// Partial is [ident.Fit.Partial].
func (f *Fit) Partial() Steps { return f.Ident().Partial() }

// Poolable is [ident.Fit.Poolable].
func (f *Fit) Poolable() bool { return f.Ident().Poolable() }

// Pooled is [ident.Fit.Pooled].
func (f *Fit) Pooled(ctx context.Context) (*Fit, error) {
	pooled, err := f.Ident().Pooled(ctx)
	return (*Fit)(pooled), err
}

// Spectrum is [ident.Fit.Spectrum].
func (f *Fit) Spectrum(k int) (values, weakest []float64) { return f.Ident().Spectrum(k) }

// Where is [ident.Fit.Where].
func (f *Fit) Where(condition func(StepRank) bool) Steps { return f.Ident().Where(condition) }

// Fit is an [ident.Fit] as the designs see it. It adds the questions that take a cost to answer, such as
// [Fit.Rounding] and [Fit.Resample]. A pointer to either converts to a pointer to the other.
type Fit ident.Fit

// Assess is [ident.Assess].
func Assess(ctx context.Context, data Ensemble, horizon int) (*Fit, error) {
	fit, err := ident.Assess(ctx, data, horizon)
	return (*Fit)(fit), err
}

// Ident is the same fit, with the methods of package ident.
func (f *Fit) Ident() *ident.Fit { return (*ident.Fit)(f) }

// Data returns the ensemble that was assessed.
func (f *Fit) Data() *Ensemble { return f.Ident().Data() }

// Shortfall says why the data are not enough, and is nil if they are.
func (f *Fit) Shortfall() *Shortfall { return f.Ident().Shortfall() }

func (f *Fit) signals() int { return f.Data().States + f.Data().Inputs }

// The types of package ident that the designs take and return.
type (
	// Model is [ident.Model].
	Model = ident.Model
	// Run is [ident.Run].
	Run = ident.Run
	// Ensemble is [ident.Ensemble].
	Ensemble = ident.Ensemble
	// Shortfall is [ident.Shortfall].
	Shortfall = ident.Shortfall
	// Steps is [ident.Steps].
	Steps = ident.Steps
)
