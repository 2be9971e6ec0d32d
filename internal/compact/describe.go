package compact

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"lqtui/internal/dense"
	"lqtui/internal/linear"
	"lqtui/internal/matrix"
)

// transfer is C(zI − A)⁻¹B at a real z.
func (m *Model) transfer(z float64) *mat.Dense {
	shifted := matrix.Identity(m.Order(), m.Order())
	shifted.Scale(z, shifted)
	shifted.Sub(shifted, m.A)
	var states, gain mat.Dense
	_ = states.Solve(shifted, m.B) // the error is of the condition alone, or leaves zeros at an exact pole
	gain.Mul(m.C, &states)
	return &gain
}

// ramps takes the real pole nearest to 1 for an integrator. It splits each path's response to a step into a ramp, with
// its rate for each sample, and the rest, with its steady value.
func (m *Model) ramps() (rates, rest *mat.Dense) {
	const beside = 1e-6
	pole := slices.MinFunc(eigenvalues(matrix.Load(new(dense.Mat), m.A)), func(a, b complex128) int {
		return cmp.Compare(cmplx.Abs(a-1), cmplx.Abs(b-1))
	})
	rates, rest = m.transfer(real(pole)+beside), m.transfer(real(pole)-beside)
	rates.Sub(rates, rest)
	rates.Scale(0.5, rates)
	rest.Add(rest, rates)
	rates.Scale(beside, rates)
	return rates, rest
}

// hasIntegrator reports whether just one of the modes integrates.
func hasIntegrator(modes []Mode) bool {
	return len(modes) > 0 && modes[0].Integrates && (len(modes) == 1 || !modes[1].Integrates)
}

// Rate is how fast an output ramps, for each sample, when a column of B is raised by 1. It reports false unless over
// the length of the data that outweighs the rest of the response.
func (f *Fit) Rate(modes []Mode, output, column int) (rate float64, integrates bool) {
	if !hasIntegrator(modes) {
		return 0, false
	}
	rates, rest := f.ramps()
	rate = rates.At(output, column)
	return rate, math.Abs(rate)*float64(f.data.longest()) > math.Abs(rest.At(output, column))
}

// Gain is the steady change of each output for a change of 1 in each column of B. It leaves out an integrator's share
// in a path that does not ramp, which is the fit's error alone.
func (f *Fit) Gain() *mat.Dense { return f.gainOf(f.Model, f.Modes()) }

func (f *Fit) gainOf(m *Model, modes []Mode) *mat.Dense {
	gain := m.transfer(1)
	if hasIntegrator(modes) {
		_, rest := m.ramps()
		gain.Apply(func(i, j int, whole float64) float64 {
			if _, integrates := f.Rate(modes, i, j); integrates {
				return whole
			}
			return rest.At(i, j)
		}, gain)
	}
	return gain
}

// GainDeviations is the standard deviation of each entry of the gain, over the drawn plants.
func (f *Fit) GainDeviations() *mat.Dense {
	var gains []*mat.Dense
	modes := f.Modes()
	for _, drawn := range f.Drawn() {
		gains = append(gains, f.gainOf(drawn, modes))
	}
	deviations := mat.NewDense(f.Outputs(), len(f.Delays), nil)
	deviations.Apply(func(i, j int, _ float64) float64 {
		values := []float64{}
		for _, gain := range gains {
			values = append(values, gain.At(i, j))
		}
		if len(values) == 0 {
			return 0
		}
		return stat.StdDev(values, nil)
	}, deviations)
	return deviations
}

// Mode is a natural motion that the inputs drive. A complex pair is one mode.
type Mode struct {
	Pole complex128
	// Lag is the time constant in samples, which is negative for an unstable mode. Integrates says that it is too long
	// for the data to tell from none.
	Lag        float64
	Integrates bool
	// Frequency is the natural one, in radians a sample, and Damping is the ratio.
	Frequency, Damping float64
}

// Rings reports whether the mode is a resonance.
func (m Mode) Rings() bool { return imag(m.Pole) != 0 && math.Abs(m.Damping) < math.Sqrt2/2 }

// Modes lists the slowest first. It leaves out those that carry next to nothing from the inputs to the outputs, since
// they only shape the noise.
func (f *Fit) Modes() (modes []Mode) {
	const negligible = 0.01
	var eigen mat.Eigen
	p, n := f.best.predictor, f.Order()
	if !eigen.Factorize(matrix.ToDense(&p.a), mat.EigenBoth) {
		return nil
	}
	var left, right mat.CDense
	eigen.LeftVectorsTo(&left)
	eigen.VectorsTo(&right)
	var effects []float64
	for j, pole := range eigen.Values(nil) {
		along := func(weights func(i int) complex128, vectors *mat.CDense) float64 {
			var sum complex128
			for i := range n {
				sum += weights(i) * vectors.At(i, j)
			}
			return cmplx.Abs(sum)
		}
		seen, driven := 0.0, 0.0
		for o := range p.c.Rows {
			seen = math.Hypot(seen, along(func(i int) complex128 { return complex(p.c.At(o, i), 0) }, &right))
		}
		for input := range p.delays {
			driven = math.Hypot(driven,
				along(func(i int) complex128 { return complex(p.drive.At(i, p.c.Rows+input), 0) }, &left))
		}
		residue := seen * driven / along(func(i int) complex128 { return cmplx.Conj(left.At(i, j)) }, &right)
		if rate := cmplx.Log(pole); imag(pole) > 0 || imag(pole) == 0 && real(pole) > 0 {
			lag := -1 / real(rate)
			modes = append(modes, Mode{
				Pole: pole, Lag: lag, Integrates: imag(pole) == 0 && math.Abs(lag) > float64(f.data.longest())/3,
				Frequency: cmplx.Abs(rate), Damping: -real(rate) / cmplx.Abs(rate),
			})
			effects = append(effects, residue*min(math.Abs(lag)+1, float64(f.data.longest())))
			if modes[len(modes)-1].Integrates { // its effect grows without end, and would dwarf the others
				effects[len(effects)-1] = math.Inf(int(math.Copysign(1, residue-1e-12)))
			}
		}
	}
	largest := 0.0
	for _, effect := range effects {
		if !math.IsInf(effect, 0) {
			largest = max(largest, effect)
		}
	}
	var kept []Mode
	for at, mode := range modes {
		if effects[at] > negligible*largest {
			kept = append(kept, mode)
		}
	}
	slices.SortFunc(kept, func(a, b Mode) int { return cmp.Compare(math.Abs(b.Lag), math.Abs(a.Lag)) })
	return kept
}

// StepResponse has the outputs at each sample from 0 on, after a column of B is raised by 1 at sample 0.
func (m *Model) StepResponse(column, samples int) []float64 {
	x, next := make([]float64, m.Order()), make([]float64, m.Order())
	outputs := make([]float64, 0, samples*m.Outputs())
	for k := range samples {
		for o := range m.Outputs() {
			outputs = append(outputs, floats.Dot(m.C.RawRowView(o), x))
		}
		for i := 0; i < len(x) && k >= m.Delays[column]; i++ {
			next[i] = floats.Dot(m.A.RawRowView(i), x) + m.B.At(i, column)
		}
		copy(x, next)
	}
	return outputs
}

// FrequencyResponse is that from a column of B to an output, at frequencies in radians a sample. It leaves out the
// dead time, which only adds to the phase.
func (m *Model) FrequencyResponse(column, output int, frequencies []float64) []complex128 {
	n := m.Order()
	next, out := &mat.Dense{}, mat.NewDense(1, n+1, append(mat.Row(nil, output, m.C), 0))
	next.Augment(m.A, m.B.ColView(column))
	path := linear.System{Layout: linear.Layout{Inputs: 1, Own: n}, Next: []*mat.Dense{next}, Out: []*mat.Dense{out}}
	response := make([]complex128, len(frequencies))
	for i, frequency := range frequencies {
		response[i] = path.At(frequency)[0][0]
	}
	return response
}

// Scales gives the samples over which a step response with a dead time shows what it does, and likewise the
// frequencies.
func (f *Fit) Scales(delay int) (samples int, frequencies []float64) {
	// A stable mode has all but gone after so many time constants, and an unstable one has not yet hidden the others.
	const settled, grown, fewest = 5, 3, 20
	const points, below = 200, 20
	longest, bound := 0.0, float64(f.Samples)
	for _, mode := range f.Modes() {
		switch {
		case mode.Integrates:
		case mode.Lag < 0:
			bound = min(bound, -grown*mode.Lag)
			fallthrough
		default:
			longest = max(longest, math.Abs(mode.Lag))
		}
		if mode.Rings() {
			frequencies = append(frequencies, cmplx.Phase(mode.Pole)) // the peak may be narrower than the grid
		}
	}
	slowest := max(longest, float64(delay), 2)
	frequencies = append(frequencies, floats.LogSpan(make([]float64, points), 1/(below*slowest), math.Pi)...)
	slices.Sort(frequencies)
	return delay + int(max(min(settled*slowest, bound), fewest)), frequencies
}
