package lq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// CheckTolerance is the error within which a design is called optimal.
const CheckTolerance = 1e-6

// Check sets a design against the optimality conditions on the same model or data, and against
// the Riccati recursion unless that made it. Each figure is relative, is the worst over the
// horizon, and is taken with the signals scaled so that G(k) has a unit diagonal.
type Check struct {
	// Gains is the residual of G22·K + G21 = 0, or the distance from the recursion's gains if larger.
	// It is huge for steady-state gains that do not stabilise the discounted loop.
	Gains float64
	// QFunction is the residual of Bellman's equation G(k) = Λ + γE'P(k+1)E, or the distance from
	// the recursion's Q-function if larger.
	QFunction float64
	// Feasibility is how far Λ + γE'P(k+1)E − G(k) falls short of semidefinite.
	Feasibility float64
	// Complementarity is that slack's product with the multipliers of the paper's Theorem 2,
	// which are the closed-loop covariances.
	Complementarity float64
}

// Worst is the largest of the figures.
func (c Check) Worst() float64 { return max(c.Gains, c.QFunction, c.Feasibility, c.Complementarity) }

// unusable is the error of a design that cannot even be measured.
const unusable = 1e300

// judge fills in a design's check and status.
func (r *reference) judge(d *Design, converged bool) {
	d.Check = Check{unusable, unusable, unusable, unusable}
	if d.Gains != nil {
		d.Check = r.kkt(d)
	}
	if d.Gains != nil && r.cyclic {
		// On a slow loop a small residual can hide a large error. And the equations have other solutions,
		// which do not stabilise.
		d.Check.QFunction = max(d.Check.QFunction, r.valueError)
		if steps, _ := r.decay(d.Gains); math.IsInf(steps, 1) {
			d.Check.Gains = unusable
		}
	}
	if d.Gains != nil && d != r.Design {
		for k, s := range r.scales {
			d.Check.Gains = max(d.Check.Gains, gainError(d.Gains[k], r.Gains[k], s))
			d.Check.QFunction = max(d.Check.QFunction, scaledDifference(d.QFunction[k], r.QFunction[k], s))
		}
	}
	for _, v := range []*float64{&d.Check.Gains, &d.Check.QFunction, &d.Check.Feasibility, &d.Check.Complementarity} {
		if !(*v < unusable) {
			*v = unusable
		}
	}
	switch {
	case !converged:
		d.Status = NotConverged
	case d.Check.Worst() <= CheckTolerance:
		d.Status = Optimal
	default:
		d.Status = Inaccurate
	}
}

// zeroGain is the scaled gain that changes the cost by a part in 1e12.
const zeroGain = 1e-6

// gainError is the relative difference of two gains in scaled units. One below zeroGain
// counts as zero, and is compared absolutely.
func gainError(got, want *mat.Dense, scales []float64) float64 {
	difference, size := gainDistance(got, want, scales)
	return difference / max(size, zeroGain)
}

// plainError is the worst relative error of a design's gains in the problem's own units. An entry
// that is negligible when scaled can be the largest there, and is the one that the user reads.
func (r *reference) plainError(d *Design) float64 {
	worst := 0.0
	for k, gain := range d.Gains {
		if _, size := gainDistance(gain, r.Gains[k], r.scales[k]); size > zeroGain {
			want := r.Gains[k].RawMatrix().Data
			worst = max(worst, floats.Distance(gain.RawMatrix().Data, want, 2)/matrix.Norm(want))
		}
	}
	return worst
}

// gainDistance returns the scaled norms of got − want and of want.
func gainDistance(got, want *mat.Dense, scales []float64) (difference, size float64) {
	m, n := want.Dims()
	for i := range m {
		g := got.RawRowView(i)
		for j, w := range want.RawRowView(i) {
			unit := scales[n+i] / scales[j]
			d, w := (g[j]-w)*unit, w*unit
			difference += d * d
			size += w * w
		}
	}
	return math.Sqrt(difference), math.Sqrt(size)
}

func scaledDifference(got, want *mat.SymDense, scales []float64) float64 {
	g, w, worst := got.RawSymmetric(), want.RawSymmetric(), 0.0
	for i := range g.N {
		for j := i; j < g.N; j++ {
			worst = max(worst, math.Abs(g.Data[i*g.Stride+j]-w.Data[i*w.Stride+j])/scales[i]/scales[j])
		}
	}
	return worst
}

// stationarity is the residual of G22·K + G21 = 0, relative to the size of its terms, for
// policy = [I; K]. Terms below zeroGain count as zero.
func stationarity(g, policy *dense.Mat) float64 {
	residual, size := 0.0, 0.0
	for i := policy.Cols; i < g.Rows; i++ {
		for j := range policy.Cols {
			sum, largestTerm := 0.0, 0.0
			for l, v := range g.Row(i) {
				term := v * policy.At(l, j)
				sum += term
				largestTerm = max(largestTerm, math.Abs(term))
			}
			residual += sum * sum
			size += largestTerm * largestTerm
		}
	}
	return math.Sqrt(residual) / max(math.Sqrt(size), zeroGain)
}

// kkt evaluates the optimality conditions, with the multiplier of step 0 the identity in scaled
// units. It uses the recursion's scales, and nothing else of its answer.
func (r *reference) kkt(d *Design) Check {
	n, m := r.cost.Dims()
	var (
		check                              Check
		g, policy, value, slack, e, t1, t2 dense.Mat
		covariance, multiplier             dense.Mat
		eigen                              dense.Eigen
	)
	// stage sets g = G(k), policy = [I; K(k)] and value = P(k).
	stage := func(k int) {
		divideBoth(matrix.LoadSym(&g, d.QFunction[k]), r.scales[k])
		r.scaledPolicy(&policy, d.Gains[k], k)
		value.MulT(&policy, t1.Mul(&g, &policy))
		check.Gains = max(check.Gains, stationarity(&g, &policy))
	}
	// account takes in one constraint's slack, relative to the size of its terms.
	account := func(multiplier *dense.Mat, size float64) {
		check.Complementarity += math.Abs(dense.Dot(multiplier.Data, slack.Data)) / size / float64(n)
		check.QFunction = max(check.QFunction, math.Abs(slack.Data[matrix.Largest(slack.Data)])/size)
		t1.CopyOf(&slack)
		for i := range t1.Rows {
			t1.Add(i, i, check.Feasibility*size)
		}
		if !t1.Cholesky() {
			worst := unusable
			if eigen.Factor(&slack, false) {
				worst = -slices.Min(eigen.Values) / size
			}
			check.Feasibility = max(check.Feasibility, worst)
		}
	}

	stage(0)
	covariance.Shape(n, n).Zero()
	for i := range n {
		covariance.Set(i, i, 1)
	}
	dense.Axpy(-1, divideBoth(matrix.LoadSym(&t2, d.Value), r.scales[0]).Data, slack.CopyOf(&value).Data)
	account(&covariance, 1)
	for k, s := range r.scales {
		if r.cancelled() {
			return Check{unusable, unusable, unusable, unusable}
		}
		multiplier.Mul(&policy, t1.Mul(&covariance, t2.TransposeOf(&policy)))
		dense.Axpy(-1, g.Data, divideBoth(matrix.LoadSym(&slack, r.cost.At(k)), s).Data)
		r.scaledModel(&e, k)
		size := 1.0
		if next, ok := r.following(k); ok {
			stage(next)
			size = max(1, dense.Dot(e.Data, e.Data)/float64(n+m))
		} else {
			matrix.LoadSym(&value, r.cost.Terminal)
		}
		slack.AddMulT(1, &e, t1.Mul(&value, &e))
		account(&multiplier, size)
		covariance.Mul(&e, t1.Mul(&multiplier, t2.TransposeOf(&e)))
	}
	return check
}

// scaledPolicy sets dst = [I; K] in the units of step k.
func (r *reference) scaledPolicy(dst *dense.Mat, gain *mat.Dense, k int) {
	m, n := gain.Dims()
	scales := r.scales[k]
	dst.Shape(n+m, n).Zero()
	for j := range n {
		dst.Set(j, j, 1)
		for i := range m {
			dst.Set(n+i, j, gain.At(i, j)*scales[n+i]/scales[j])
		}
	}
}

// scaledModel sets dst = √γ E(k), from the units of step k to those of the next. The final state
// keeps its own units.
func (r *reference) scaledModel(dst *dense.Mat, k int) {
	matrix.Load(dst, r.model.At(k))
	for i := range dst.Rows {
		after := math.Sqrt(r.cost.Discount)
		if next, ok := r.following(k); ok {
			after *= r.scales[next][i]
		}
		for j, v := range dst.Row(i) {
			dst.Set(i, j, v*after/r.scales[k][j])
		}
	}
}

// divideBoth divides the rows and the columns of m by the scales.
func divideBoth(m *dense.Mat, scales []float64) *dense.Mat {
	for i := range m.Rows {
		row, inverse := m.Row(i), 1/scales[i]
		for j := range row {
			row[j] *= inverse / scales[j]
		}
	}
	return m
}
