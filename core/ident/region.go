package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Region is the set of plants E(k) = Ê(k) + S(k) Υ(k) T(k) with ‖Υ(k)‖ ≤ r, about a fit Ê. The error of the fit is
// S W T for a matrix W of standard normal entries, so the radius r says how likely the truth is to be inside.
type Region struct {
	// Rows holds S(k), the root of the covariance of the one-step error. Columns holds T(k), the root of (DD')⁻¹.
	// They repeat, and are nil for exact data.
	Rows, Columns Model
	// Lost lists the states that, at some step, move no more than their sensor's noise. The fit may then be any
	// distance from the plant, and no radius has any confidence.
	Lost []int

	// norm is the distribution of ‖W‖.
	norm normLaw
	// bias is the norm, in the units of Υ, of the shift that sensor noise gives least squares.
	bias float64
}

// declaredFreedom stands for the samples behind a noise that is known.
const declaredFreedom = 1e7

// ErrNoRegion is the error for data that cannot say how noisy they are.
var ErrNoRegion = invalid("the data have too little redundancy to show their noise")

// Region is the fit's, which must have no shortfall. Measured says that the data may be noisy although they look
// exact, as they do with no redundancy.
func (f *Fit) Region(measured bool) (*Region, error) {
	return f.region(measured, func(n, p int, freedom float64) normLaw { return newExactNorm(n, p, freedom) })
}

// ApproximateRegion is [Fit.Region] with the larger radius of the Tracy-Widom law, which earlier releases used. It
// serves to make their designs again.
func (f *Fit) ApproximateRegion(measured bool) (*Region, error) {
	return f.region(measured, func(n, p int, freedom float64) normLaw { return newTracyWidomNorm(n, p, freedom) })
}

func (f *Fit) region(measured bool, law func(n, p int, freedom float64) normLaw) (*Region, error) {
	n, data := f.data.States, &f.data
	r, freedom := &Region{}, float64(f.Redundancy)
	declared := data.Noise != nil || data.Disturbance != nil
	// Each phase of a long run, and any fit with a history, has its own residuals to go by.
	byResiduals := f.History > 0 || data.Period > 0 && f.leastSpare() >= 10*n
	switch {
	case !declared && measured && f.Redundancy < n+2, f.History > 0 && f.Noise != nil && f.leastSpare() < n+2:
		return nil, ErrNoRegion
	case f.Noise == nil:
		return r, nil
	case len(f.Partial()) > 0:
		return nil, invalid("the data do not span every state, so they allow any plant on the others")
	case byResiduals:
		freedom = float64(f.leastSpare())
	case declared:
		freedom = declaredFreedom
	}
	r.norm = law(n, f.Layout().Size()+data.Inputs, freedom)
	pooled := f.pooledCovariances()
	for k := range f.Steps {
		rows, columns := f.errorRoots(k, byResiduals)
		if pooled != nil {
			rows, columns = kroneckerBound(pooled[k])
		}
		r.Rows, r.Columns = append(r.Rows, rows), append(r.Columns, columns)
	}
	if f.History == 0 && f.projected == nil && data.Noise != nil {
		f.allowForBias(r)
	}
	return r, nil
}

func (f *Fit) leastSpare() int {
	least := math.MaxInt
	for k, step := range f.Steps {
		spare := step.Samples - step.Rank
		if f.predictor != nil {
			spare = f.predictor.fits[k].spare()
		}
		least = min(least, spare)
	}
	return least
}

// errorRoots gives S and T at one step.
func (f *Fit) errorRoots(k int, byResiduals bool) (rows, columns *mat.Dense) {
	if f.predictor != nil {
		return f.predictor.errorRoots(k)
	}
	n, p := f.data.States, f.data.States+f.data.Inputs
	var stack, errors dense.Mat
	f.data.stack(&stack, k)
	if byResiduals {
		matrix.Block(&errors, &stack, p, 0, n, stack.Cols)
		for i := range n {
			for j, v := range f.Model[k].RawRowView(i) {
				dense.Axpy(-v, stack.Row(j), errors.Row(i))
			}
		}
		matrix.Scale(errors.Data, 1/math.Sqrt(float64(stack.Cols-p)))
	} else {
		f.modelErrors(&errors, k)
	}
	if f.projected != nil {
		matrix.Load(&stack, f.projected[k])
	}
	return matrix.ToDense(lowerRoot(&errors, n)), matrix.ToDense(matrix.InverseLower(lowerRoot(&stack, p)))
}

// modelErrors sets dst to the effects of v(k+1), v(k) and the disturbance on the one-step error, side by side.
func (f *Fit) modelErrors(dst *dense.Mat, k int) {
	n, noise := f.data.States, f.Noise
	if f.data.Disturbance != nil && f.data.Noise == nil {
		noise = nil
	}
	dst.Shape(n, 3*n).Zero()
	for j, sigma := range noise {
		dst.Set(j, j, sigma)
		for i := range n {
			dst.Set(i, n+j, sigma*f.Model[k].At(i, j))
		}
	}
	for j, sigma := range f.data.Disturbance {
		dst.Set(j, 2*n+j, sigma)
	}
}

func (p *Predictor) errorRoots(k int) (rows, columns *mat.Dense) {
	fit := p.fits[k]
	count := len(fit.kept)
	rows, columns = mat.NewDense(p.Size(), p.States, nil), mat.NewDense(count, p.Size()+p.Inputs, nil)
	for i := range p.States {
		floats.ScaleTo(rows.RawRowView(i), 1/math.Sqrt(float64(fit.spare())),
			fit.factor.Row(count + i)[count:count+p.States])
	}
	inverse := matrix.InverseLower(matrix.Block(new(dense.Mat), fit.factor, 0, 0, count, count))
	for at, row := range fit.kept {
		for i := 0; i < count && row > 0; i++ {
			columns.Set(i, p.positionOf(row), inverse.At(i, at))
		}
	}
	if fit.kept[0] == 0 { // the first row of L⁻¹ is about the constant alone
		columns = mat.DenseCopyOf(columns.Slice(1, count, 0, p.Size()+p.Inputs))
	}
	return rows, columns
}

// lowerRoot is L with LL' = aa', for the first rows of a, which it destroys.
func lowerRoot(a *dense.Mat, rows int) *dense.Mat {
	a.Triangulate(rows)
	root := dense.New(rows, rows)
	for i := range rows {
		copy(root.Row(i)[:i+1], a.Row(i))
	}
	return &root
}

// pooledCovariances has, for each step, the posterior covariance of each row of a pooled fit. It is nil for any other.
func (f *Fit) pooledCovariances() [][]*mat.SymDense {
	if f.Pooling == nil {
		return nil
	}
	sizes, p := f.Pooling.sizes, len(f.Pooling.sizes)
	all := make([][]*mat.SymDense, len(f.Steps))
	var inverse dense.Band
	for i := range f.Pooling.factors {
		inverse.InverseOf(&f.Pooling.factors[i])
		for k := range all {
			covariance := mat.NewSymDense(p, nil)
			for a := range p {
				for b := a; b < p; b++ {
					covariance.SetSym(a, b, inverse.Row(k*p + a)[b-a]*sizes[i]*sizes[i]/sizes[a]/sizes[b])
				}
			}
			all[k] = append(all[k], covariance)
		}
	}
	return all
}

// kroneckerBound gives a diagonal S and a T such that each row's covariance is at most S(i,i)²·T'T.
func kroneckerBound(covariances []*mat.SymDense) (rows, columns *mat.Dense) {
	p := covariances[0].SymmetricDim()
	shape := mat.NewSymDense(p, nil)
	for _, covariance := range covariances {
		var unit mat.SymDense
		logSize := 0.0
		for j := range p {
			logSize += math.Log(covariance.At(j, j)) / float64(p)
		}
		unit.ScaleSym(math.Exp(-logSize), covariance)
		shape.AddSym(shape, &unit)
	}
	var root, own, half, whitened dense.Mat
	matrix.LoadSym(&root, shape).Cholesky()
	inverse := matrix.InverseLower(new(dense.Mat).TransposeOf(&root))
	rows = mat.NewDense(len(covariances), len(covariances), nil)
	var eigen dense.Eigen
	for i, covariance := range covariances {
		half.Mul(inverse, matrix.LoadSym(&own, covariance))
		eigen.Factor(whitened.Mul(&half, own.TransposeOf(inverse)), false)
		rows.Set(i, i, math.Sqrt(slices.Max(eigen.Values)))
	}
	columns = mat.NewDense(p, p, nil)
	for i := range p {
		copy(columns.RawRowView(i)[i:], root.Row(i)[i:])
	}
	return rows, columns
}

// Radius is that within which the truth lies at every step together, with some confidence.
func (r *Region) Radius(confidence float64) float64 {
	if r.Rows == nil {
		return 0
	}
	return r.bias + r.norm.quantile(math.Pow(confidence, 1/float64(len(r.Rows))))
}

// Confidence is the inverse of [Region.Radius].
func (r *Region) Confidence(radius float64) float64 {
	switch {
	case r.Rows == nil:
		return 1
	case radius <= r.bias || r.Lost != nil:
		return 0
	}
	return math.Pow(r.norm.probability(radius-r.bias), float64(len(r.Rows)))
}
