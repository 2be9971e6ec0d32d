package ident

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/matrix"
	"lqtui/internal/par"
)

// Fit is what an ensemble says about a plant.
type Fit struct {
	// Steps describes each step of the horizon, or each phase of the period.
	Steps []StepRank
	// Model is the whitened data X(k+1)D(k)⁺. It is nil at steps whose data are not enough.
	Model Model
	// Redundancy is the number of samples beyond those that the fit interpolates. With
	// none, noise cannot show.
	Redundancy int
	// Misfit is the largest share of a state, at any step, that the fit leaves unexplained.
	Misfit float64
	// Noise is the standard deviation on each recorded state: as declared, or else
	// estimated from the residuals. It is nil for data that look exact.
	Noise []float64
	// Pooling is nil unless the fit is from [Fit.Pooled].
	Pooling *Pooling
	// History is the number of past samples in the model's state: see [AssessHistory].
	History int

	data    Ensemble
	horizon int
	// predictor is set for a fit with history, and carried to the longest history that is enough if it is not.
	predictor *Predictor
	carried   int
	// jackknife is set for a fit by instruments. It has the model with each block of samples left out.
	jackknife []Model
	// projected has, for such a fit, the part of D(k) that the instruments explain, in their coordinates.
	projected Model
}

const (
	// exactMisfit is the misfit that rounding can explain.
	exactMisfit = 1e-9
	// machineEpsilon is the relative spacing of float64 numbers.
	machineEpsilon = 0x1p-52
)

// Assess measures the rank of the data at every step of a horizon and fits them. Data that
// are not enough are no error here: see [Fit.Shortfall].
func Assess(ctx context.Context, data Ensemble, horizon int) (*Fit, error) {
	if err := data.validate(horizon); err != nil {
		return nil, err
	}
	const batch = 16
	p, phases := data.States+data.Inputs, data.phases(horizon)
	f := &Fit{data: data, horizon: horizon, Steps: make([]StepRank, phases), Model: make(Model, phases)}
	fits, early := make([]stepFit, phases), data.EarlySizes()
	batches := (phases + batch - 1) / batch
	fitters := make([]*stepFitter, par.Workers(batches, float64(phases)*(3000+10*math.Pow(float64(p), 3))))
	par.Do(len(fitters), batches, func(worker, i int) {
		if fitters[worker] == nil {
			fitters[worker] = &stepFitter{data: &f.data, earlySizes: early}
		}
		for k := i * batch; k < min((i+1)*batch, phases) && ctx.Err() == nil; k++ {
			fits[k] = fitters[worker].fit(k)
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	for k, step := range fits {
		f.Model[k], f.Misfit = step.e, max(f.Misfit, step.misfit)
		if step.Lack == Enough {
			f.Redundancy += step.Samples - step.Rank
		}
	}
	if matrix.Norm(data.Noise) > 0 {
		f.Noise = data.Noise
	} else if f.Misfit > exactMisfit {
		f.Noise = estimateNoise(fits, data.States, p)
	}
	if f.Noise == nil && matrix.Norm(data.Disturbance) > 0 {
		// Sensor noise of this size would leave about the same one-step error.
		f.Noise = floats.ScaleTo(make([]float64, data.States), 1/math.Sqrt2, data.Disturbance)
	}
	for k, step := range fits {
		step.Floor = max(stateTolerance, data.Precision)
		if f.Noise != nil && step.Samples > 0 {
			step.raiseFloor(f.Noise)
			// Noisy states never lie in a subspace because of the plant: a sensor is stuck.
			if step.Lack == Enough && step.Rank < p {
				step.Lack, f.Model[k] = StateUnexcited, nil
			}
		}
		f.Steps[k] = step.StepRank
	}
	return f, nil
}

// Data returns the ensemble that was assessed.
func (f *Fit) Data() *Ensemble { return &f.data }

// Covers returns an error unless the fit can serve a design over a horizon.
func (f *Fit) Covers(horizon int) error {
	if f.data.phases(horizon) > len(f.Steps) {
		return invalid(fmt.Sprintf("the data were assessed for %d steps, but the horizon is %d", f.horizon, horizon))
	}
	if shortfall := f.Shortfall(); shortfall != nil {
		return shortfall
	}
	return nil
}

// Perturbed fits the records again, with each value moved by about its rounding. That fit keeps the
// entries that are within rounding of zero, since they may be small but real effects.
func (f *Fit) Perturbed(ctx context.Context, random *rand.Rand) (*Fit, error) {
	size := max(machineEpsilon, f.data.Precision/2)
	perturb := func(values []float64) []float64 {
		moved := make([]float64, len(values))
		for i, v := range values {
			moved[i] = v + v*size*(2*random.Float64()-1)
		}
		return moved
	}
	other := f.data
	other.Runs, other.keepTinyEntries = make([]Run, len(other.Runs)), true
	for j, run := range f.data.Runs {
		other.Runs[j] = Run{X: perturb(run.X), U: perturb(run.U)}
	}
	return Assess(ctx, other, f.horizon)
}

// Partial lists the steps whose data are enough without full rank. The gains there are
// undetermined on states that the plant cannot reach.
func (f *Fit) Partial() Steps {
	return f.Where(func(s StepRank) bool { return s.Lack == Enough && s.Rank < f.data.States+f.data.Inputs })
}

// Where lists the steps that meet a condition.
func (f *Fit) Where(condition func(StepRank) bool) Steps {
	var steps Steps
	for k, s := range f.Steps {
		if condition(s) {
			steps = append(steps, k)
		}
	}
	return steps
}

// Estimator is a way to fit a model.
type Estimator string

// The estimators.
const (
	LeastSquares          Estimator = "least-squares"
	PooledSteps           Estimator = "pooled"
	InstrumentalVariables Estimator = "instruments"
)

// Estimator says how the fit was made.
func (f *Fit) Estimator() Estimator {
	switch {
	case f.jackknife != nil:
		return InstrumentalVariables
	case f.Pooling != nil:
		return PooledSteps
	}
	return LeastSquares
}

// By returns a least-squares fit as another estimator makes it, or as it is if that one does not apply.
func (f *Fit) By(ctx context.Context, estimator Estimator) (*Fit, error) {
	switch estimator {
	case PooledSteps:
		return f.Pooled(ctx)
	case InstrumentalVariables:
		if found := f.Instrumented(ctx); found != nil {
			return found.Fit, nil
		}
	case LeastSquares:
	}
	return f, ctx.Err()
}
