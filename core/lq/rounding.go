package lq

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

const (
	// RoundingTolerance is the [Rounding.Shift] up to which gains are good to CheckTolerance.
	// The margin is for the scatter of an estimate from a few trials.
	RoundingTolerance = CheckTolerance / 2
	// harmless is the bound on that shift below which it is not worth measuring.
	harmless = 1e-8
	// lastDigit is the relative spacing of float64 numbers.
	lastDigit = 0x1p-52
	// A direction has faded once Sigma is below fadedSigma of its first value, while no state has
	// grown by more than boundedGrowth.
	fadedSigma    = 1e-4
	boundedGrowth = 100
	// lopsidedShares is the ratio of the signals' shares of the cost from which the faintest is to blame.
	lopsidedShares = 1e6
)

// Rounding is what the last digits of the records do to the gains. The check of a design
// cannot see this, since it starts from the same fit.
type Rounding struct {
	// Shift is the relative change in the gains at the worst step: see gainShift.
	// It is 0 where a bound shows it to be harmless, and 1 if the fit has no design at all.
	Shift float64
	// Steps are those at which it exceeds RoundingTolerance.
	Steps Steps
	// Signal is the one that the data show least of at the worst step.
	Signal int
	// Fades says that the data were well conditioned at first, and lost a direction later.
	Fades bool
}

// Rounding designs again from records disturbed in their last digit. The design, if given,
// is this fit's for the cost, and spares well-conditioned data that work.
func (f *Fit) Rounding(ctx context.Context, cost Cost, design *Design) Rounding {
	const trials = 6
	if f.Ident().Covers(cost.Horizon) != nil || design != nil && design.QFunction != nil &&
		f.roundingBound(design) <= harmless {
		return Rounding{}
	}
	ref, err := newReference(ctx, f.Model, cost)
	if err != nil {
		return Rounding{Shift: 1}
	}
	shifts, random := f.hidden(ref), rand.New(rand.NewPCG(1, 1))
	recorded := f.Data().EarlySizes()
	for range trials {
		other, err := f.Ident().Perturbed(ctx, random)
		if err != nil || other.Shortfall() != nil {
			continue
		}
		if moved, err := newReference(ctx, other.Model, cost); err == nil {
			for k, gain := range moved.Gains {
				shifts[k] = max(shifts[k], gainShift(gain, ref.Gains[k], ref.scales[k], recorded))
			}
		}
	}
	worst := matrix.Largest(shifts)
	step := f.Steps[worst%len(f.Steps)]
	r := Rounding{Shift: shifts[worst], Signal: step.Signal}
	for k, shift := range shifts {
		if shift > RoundingTolerance {
			r.Steps = append(r.Steps, k)
		}
	}
	r.Fades = step.Sigma < fadedSigma*f.Steps[0].Sigma && stateGrowth(f.Data(), worst) < boundedGrowth
	ratio, faintest := imbalance(signalSizes(f.Data(), 0), ref.scales[0])
	if !r.Fades && (ratio*step.Sigma > 1 || ratio > lopsidedShares) {
		r.Signal = faintest
	}
	return r
}

// gainShift is the relative distance between two gains, with the signals at the sizes that were
// recorded, or in the units of [Check] if that is larger. The first shows an entry that is large
// but changes the cost little, as on a mode that no input reaches. The second counts only as far
// as it shows in the problem's own units, since the scale of a state that costs nothing is
// rounding error itself.
func gainShift(got, want *mat.Dense, scales, recorded []float64) float64 {
	difference, size := gainDistance(got, want, scales)
	if size < zeroGain {
		return difference
	}
	relative := func(unit func(signal int) float64) float64 {
		units := make([]float64, len(scales))
		for i := range units {
			units[i] = unit(i)
		}
		difference, size := gainDistance(got, want, units)
		return difference / size
	}
	plain := relative(func(int) float64 { return 1 })
	asRecorded := relative(func(i int) float64 { return 1 / cmp.Or(recorded[i], 1) })
	return max(asRecorded, min(difference/size, plain))
}

// yardstick is what a change in a scaled gain is measured against: the gain itself, or 1 if
// it counts as zero.
func yardstick(gain float64) float64 {
	if gain < zeroGain {
		return 1
	}
	return gain
}

// hidden is, for each step without full rank, how much of a faint signal's effect could lie
// in the directions that were taken for absent. No refit would show it.
func (f *Fit) hidden(ref *reference) []float64 {
	shares := make([]float64, len(ref.scales))
	ratio, _ := imbalance(signalSizes(f.Data(), 0), ref.scales[0])
	for _, k := range f.Ident().Partial() {
		if k < len(shares) && f.Steps[k].Sigma > 0 {
			shares[k] = min(1, ratio*max(f.Steps[k].Sigma, lastDigit))
		}
	}
	return shares
}

// signalSizes is each signal's largest magnitude in D(k).
func signalSizes(e *Ensemble, k int) []float64 {
	sizes := make([]float64, e.States+e.Inputs)
	e.Each(k, func(_, _ int, x, u, _ []float64) {
		for i, v := range x {
			sizes[i] = max(sizes[i], math.Abs(v))
		}
		for i, v := range u {
			sizes[len(x)+i] = max(sizes[len(x)+i], math.Abs(v))
		}
	})
	return sizes
}

// stateGrowth is the most that any state has grown by step k.
func stateGrowth(e *Ensemble, k int) float64 {
	most, early := 0.0, e.EarlySizes()
	for i, size := range signalSizes(e, k)[:e.States] {
		if early[i] > 0 {
			most = max(most, size/early[i])
		}
	}
	return most
}

// imbalance is the ratio of the largest to the smallest weighted size, and the signal that
// has the smallest. Signals that are absent or weigh nothing do not count.
func imbalance(sizes, weights []float64) (ratio float64, faintest int) {
	most, least := 0.0, math.MaxFloat64
	for i, size := range sizes {
		if share := size * weights[i]; share > 0 {
			most = max(most, share)
			if share < least {
				least, faintest = share, i
			}
		}
	}
	return max(1, most/least), faintest
}

// fitBound is about the largest error that rounding leaves in E(k), with its signals weighted.
func (f *Fit) fitBound(k int, sizes, weights []float64) float64 {
	ratio, _ := imbalance(sizes, weights)
	return max(lastDigit, f.Data().Precision) * ratio / f.Steps[k].Sigma
}

// roundingBound is the largest error in the fit, relative to the gain that it would move.
func (f *Fit) roundingBound(d *Design) float64 {
	n, p := f.Data().States, f.signals()
	bound, weights, sizes := 0.0, make([]float64, p), make([][]float64, len(f.Steps))
	for k, g := range d.QFunction {
		for i := range weights {
			weights[i] = math.Sqrt(max(g.At(i, i), 0))
		}
		gain := 0.0
		for i := range p - n {
			for j, v := range d.Gains[k].RawRowView(i) {
				if weights[j] > 0 {
					gain = max(gain, math.Abs(v)*weights[n+i]/weights[j])
				}
			}
		}
		phase := k % len(f.Steps)
		if sizes[phase] == nil {
			sizes[phase] = signalSizes(f.Data(), phase)
		}
		bound = max(bound, f.fitBound(phase, sizes[phase], weights)/min(yardstick(gain), 1))
	}
	return bound
}

// Delicate reports whether the data are ill-conditioned enough for [Fit.Rounding] to matter.
// The balance is from [Fit.Balance], and may be nil.
func (f *Fit) Delicate(balance []float64) bool {
	weights := make([]float64, f.signals())
	for i, size := range balance {
		weights[i] = 1 / size
	}
	for k := range f.Steps {
		if !(f.fitBound(k, signalSizes(f.Data(), k), weights) <= harmless/10) {
			return true
		}
	}
	return false
}

// Balance returns, for each state and input, a size at which it moves the cost as much as
// the others do. Experiments of these proportions lose least to rounding, whatever the units.
// It reads them from the first few steps, and returns nil if the data show too little.
func (f *Fit) Balance(ctx context.Context, cost Cost) []float64 {
	const (
		trusted = 1e-4 // the least Sigma of a step whose fit is used
		most    = 16   // steps
	)
	n, p := f.Data().States, f.signals()
	if f.Model[0] == nil || cost.Validate() != nil {
		return nil
	}
	cost.Horizon = min(cost.Horizon, most)
	model := make(Model, cost.Horizon)
	for k := range model {
		model[k] = f.Model.At(k)
		if k > 0 && (model[k] == nil || f.Steps[k%len(f.Steps)].Sigma < trusted) {
			model[k] = model[k-1]
		}
	}
	var weights []float64
	if ref, err := newReference(ctx, model, cost); err == nil {
		weights = ref.scales[0]
	} else if weights = roughScales(model[0], cost); !(slices.Min(weights[:n]) > 0) {
		return nil
	}
	// An input is judged by what it does to the states, not by its own price.
	for j := n; j < p; j++ {
		effect := 0.0
		for _, e := range model {
			for i, v := range mat.Col(nil, j, e) {
				effect = max(effect, math.Abs(v)*weights[i])
			}
		}
		if effect > 0 {
			weights[j] = effect
		}
	}
	for i, weight := range weights {
		weights[i] = 1 / weight
	}
	if !matrix.Finite(weights) {
		return nil
	}
	return weights
}

// roughScales stands in for the recursion's scales when rounding has spoilt a fit so far that
// it has no design. It follows each signal until it has had time to reach a weighted state.
func roughScales(model *mat.Dense, cost Cost) []float64 {
	var stage, terminal matrix.Rooter
	var e dense.Mat
	stage.Factor(cost.At(0))
	terminal.Factor(cost.Terminal)
	n, _ := cost.Dims()
	scales := grossSizes(matrix.Load(&e, model), stage.Diagonal, terminal.Diagonal)
	for i := 0; i < n && slices.Min(scales) == 0; i++ {
		scales = grossSizes(&e, scales, scales[:n])
	}
	return scales
}
