package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
)

// Excitation is a kind of test input.
type Excitation int

// The kinds of excitation.
const (
	// Gaussian is white noise.
	Gaussian Excitation = iota
	// Sines is a sum of sinusoids, with other frequencies for each input and experiment.
	Sines
	// Steps holds random levels for a few steps each.
	Steps
	// PRBS is a pseudo-random binary sequence.
	PRBS
	// Guided picks the input that adds most to the data so far. It uses no model.
	Guided
)

func (e Excitation) String() string {
	return [...]string{"gaussian", "sines", "steps", "prbs", "guided"}[e]
}

// initial is an experiment's first state, of unit size. For guided experiments each n in
// turn are orthogonal.
func (p *Protocol) initial(e *Experiment) []float64 {
	n := len(p.Spread)
	group, place := e.Number, 0
	if p.Excitation == Guided {
		group, place = (e.Number-1)/n, (e.Number-1)%n
	}
	random := e.random.at(p.Seed, forStart, group, 0)
	var states [][]float64
	for range place + 1 {
		x := make([]float64, n)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		for _, other := range states {
			floats.AddScaled(x, -floats.Dot(x, other)/float64(n), other)
		}
		if p.Excitation == Guided {
			floats.Scale(math.Sqrt(float64(n))/floats.Norm(x, 2), x)
		}
		states = append(states, x)
	}
	return states[place]
}

// excite returns the excitation at step k, of unit size. It will be added to base.
func (p *Protocol) excite(e *Experiment, k int, base []float64) []float64 {
	const holdSteps = 4
	n, m := len(p.Spread), len(p.Amplitude)
	v := make([]float64, m)
	switch p.Excitation {
	case Gaussian:
		random := e.random.at(p.Seed, forInput, e.Number, k)
		for i := range v {
			v[i] = random.NormFloat64()
		}
	case Sines:
		// n+1 independent shifts of the input take (n+1)/2 sinusoids.
		count, random := n/2+2, e.random.at(p.Seed, forShape, e.Number, 0)
		for i := range v {
			for j := range count {
				frequency := math.Pi * (float64(j) + 0.1 + 0.8*random.Float64()) / float64(count+1)
				v[i] += math.Sqrt(2/float64(count)) * math.Sin(frequency*float64(k)+2*math.Pi*random.Float64())
			}
		}
	case Steps:
		// The changes are staggered, so that at every step some experiment has one.
		for i := range v {
			v[i] = e.random.at(p.Seed, forShape, e.Number, (k+e.Number+i)/holdSteps*m+i).NormFloat64()
		}
	case PRBS, Guided:
		// Flipping one input in each experiment keeps U(k) of full rank, which independent
		// signs would often miss.
		own := float64(1 - 2*e.random.at(p.Seed, forInput, e.Number, k).IntN(2))
		shared := e.random.at(p.Seed, forSigns, 0, k)
		for i := range v {
			v[i] = own * float64(1-2*shared.IntN(2))
			if i > 0 && e.Number%m == i {
				v[i] = -v[i]
			}
		}
		if p.Excitation == Guided {
			p.guide(v, e, k, base)
		}
	}
	return v
}

// guide turns the signs in v to maximise d'(DD' + εI)⁻¹d, where d = [x; u] is the new sample
// and D holds the earlier ones for this step. The maximum of a convex function over a box
// is at a corner.
func (p *Protocol) guide(v []float64, e *Experiment, k int, base []float64) {
	n, m := len(p.Spread), len(p.Amplitude)
	center := p.Center.At(0, n, m)
	offset, units := slices.Concat(center.X, center.U), slices.Concat(p.Spread, p.Amplitude)
	sample := func(x, u []float64) []float64 {
		d := slices.Concat(x, u)
		for i := range d {
			d[i] -= offset[i]
			if units[i] > 0 {
				d[i] /= units[i]
			}
		}
		return d
	}
	gram := mat.NewSymDense(n+m, nil)
	for _, run := range append(slices.Clip(e.Earlier), e.Run) {
		for _, t := range recentSamples(run, n, m, k, p.Period) {
			gram.SymRankOne(gram, 1, mat.NewVecDense(n+m, sample(run.X[t*n:(t+1)*n], run.U[t*m:(t+1)*m])))
		}
	}
	for i := range n + m {
		gram.SetSym(i, i, gram.At(i, i)*(1+1e-9)+1e-9)
	}
	var factor mat.Cholesky
	if !factor.Factorize(gram) {
		return
	}
	root, u := factor.RawU().(*mat.TriDense), make([]float64, m)
	information := func() float64 {
		for i := range u {
			u[i] = base[i] + v[i]*p.Amplitude[i]
			if p.Limit != nil {
				u[i] = p.Limit[i].Clip(u[i])
			}
		}
		d := sample(e.Run.X[k*n:(k+1)*n], u)
		for i := range d {
			for j := range i {
				d[i] -= root.At(j, i) * d[j]
			}
			d[i] /= root.At(i, i)
		}
		return floats.Dot(d, d)
	}
	for best, improved := information(), true; improved; {
		improved = false
		for i := range v {
			v[i] = -v[i]
			if value := information(); value > best*(1+1e-6) {
				best, improved = value, true
			} else {
				v[i] = -v[i]
			}
		}
	}
}

// recentSamples lists the latest samples of a run that are at step k, or at its phase.
func recentSamples(run lq.Run, n, m, k, period int) []int {
	steps := run.Steps(n, m)
	if period == 0 {
		if k < steps {
			return []int{k}
		}
		return nil
	}
	var samples []int
	for t := k%period + max(0, steps/period-4*(n+m))*period; t < steps; t += period {
		samples = append(samples, t)
	}
	return samples
}
