package compact

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// A drift, such as that of the room's temperature, is fitted as a slow pole. The inputs do not drive it, but noise
// gives them a small effect on it, which over its long life adds up to a large error in the gain.

// mode is a real one: its pole, and its left and right eigenvectors, whose product is 1.
type mode struct {
	pole        float64
	left, right []float64
}

// slowModes lists the real modes that could be a drift, the slowest first.
func (p *predictor) slowModes() (modes []mode) {
	const slow = 0.9
	var eigen mat.Eigen
	if !matrix.Finite(p.a.Data) || !eigen.Factorize(matrix.ToDense(&p.a), mat.EigenBoth) {
		return nil
	}
	var left, right mat.CDense
	eigen.LeftVectorsTo(&left)
	eigen.VectorsTo(&right)
	for j, pole := range eigen.Values(nil) {
		if imag(pole) != 0 || real(pole) < slow {
			continue
		}
		m := mode{pole: real(pole)}
		for i := range p.order() {
			m.left, m.right = append(m.left, real(left.At(i, j))), append(m.right, real(right.At(i, j)))
		}
		// The right vector is scaled by what the outputs see of it, so that nearby models can be compared.
		seen := make([]float64, p.c.Rows)
		for o := range seen {
			seen[o] = dense.Dot(p.c.Row(o), m.right)
		}
		floats.Scale(math.Copysign(1/matrix.Norm(seen), floats.Sum(seen)), m.right)
		floats.Scale(1/floats.Dot(m.left, m.right), m.left)
		modes = append(modes, m)
	}
	slices.SortFunc(modes, func(a, b mode) int { return cmp.Compare(b.pole, a.pole) })
	return modes
}

// driven sets effects to those of the inputs on the slow mode nearest to a pole, and returns that mode. They are NaN if
// there is none.
func (p *predictor) driven(effects []float64, pole float64) mode {
	nearest := mode{pole: math.Inf(1)}
	for _, other := range p.slowModes() {
		if math.Abs(other.pole-pole) < math.Abs(nearest.pole-pole) {
			nearest = other
		}
	}
	for j := range effects {
		effects[j] = 0
		for i, w := range nearest.left {
			effects[j] += w * p.drive.At(i, p.c.Rows+j)
		}
		if nearest.left == nil {
			effects[j] = math.NaN()
		}
	}
	return nearest
}

// undriven is the predictor with no input acting on its mode nearest to a pole. That mode dies out no slower than the
// slowest pole allows, as it must for a controller to exist. The predictor is nil if it has no such mode.
func (p *predictor) undriven(pole, slowest float64) (*predictor, mode) {
	effects := make([]float64, len(p.delays))
	m := p.driven(effects, pole)
	if !matrix.Finite(effects) {
		return nil, m
	}
	freed, shift := p.clone(), min(0, slowest-m.pole)
	for i, v := range m.right {
		dense.Axpy(-v, effects, freed.drive.Row(i)[p.c.Rows:])
		dense.Axpy(shift*v, m.left, freed.a.Row(i))
	}
	m.pole += shift
	return freed, m
}

// withDrift is the nearest to a drawn plant in which the inputs stay off any drift, as they do in the model.
func (f *Fit) withDrift(p *predictor) *predictor {
	drift, effects := f.drift, make([]float64, len(p.delays))
	if drift == nil {
		return p
	}
	if pole := p.driven(effects, drift.pole).pole; matrix.Finite(effects) {
		p = p.moved(p.stepToZero(effects, pole, f.factor))
	}
	// The mode is the same one if the outputs see it alike, and the others do not have a part in it.
	const alike = 0.5
	freed, m := p.undriven(drift.pole, drift.pole)
	if freed == nil || math.Abs(floats.Dot(drift.left, m.right)-1) > alike {
		return p
	}
	return freed
}

// withDriftFreed is the nearest model in which the inputs do not drive the slowest mode that the data allow that for.
// If there is none it is the model as it was, with a nil drift. The factor is that of J'J.
func (d *data) withDriftFreed(s *scored) (_ *scored, factor *dense.Mat, drift *mode) {
	const newtonSteps = 4
	if math.IsInf(s.loss, 1) {
		return s, nil, nil
	}
	if factor = d.uncertainty(s); factor == nil {
		return s, nil, nil
	}
	allowed := float64(d.inputs) * math.Log(float64(d.samples(0)))
	for _, slow := range s.slowModes() {
		p, pole, effects := s.predictor, slow.pole, make([]float64, d.inputs)
		for range newtonSteps {
			pole = p.driven(effects, pole).pole
			p = p.moved(p.stepToZero(effects, pole, factor))
		}
		freed, m := p.undriven(pole, 1-1/float64(d.longest()))
		if freed == nil || s.order() == 1 {
			continue
		}
		if tried := d.score(freed, s.skip(), &s.whitener); tried.loss < s.loss+allowed {
			return tried, cmp.Or(d.uncertainty(tried), factor), &m
		}
	}
	return s, factor, nil
}

// stepToZero is the step that the data mind least, among those that cancel the effects on a mode to first order.
func (p *predictor) stepToZero(effects []float64, pole float64, factor *dense.Mat) []float64 {
	unknowns := p.unknowns()
	slopes, spread := mat.NewDense(len(effects), unknowns, nil), mat.NewDense(len(effects), unknowns, nil)
	fd.Jacobian(slopes, func(dst, step []float64) { p.moved(step).driven(dst, pole) }, make([]float64, unknowns),
		&fd.JacobianSettings{OriginValue: effects, Step: 1e-9})
	for i := range effects {
		spread.SetRow(i, solve(factor, mat.Row(nil, i, slopes)))
	}
	var covariance mat.Dense
	var step mat.VecDense
	covariance.Mul(slopes, spread.T())
	step.MulVec(spread.T(), matrix.LeastNorm(&covariance, mat.NewVecDense(len(effects), effects)))
	step.ScaleVec(-1, &step)
	return step.RawVector().Data
}
