package ident

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

// normLaw is the distribution of ‖W‖, for an n×p matrix W of standard normal entries whose rows are whitened by a
// covariance that was estimated with ν degrees of freedom. ‖W‖²/ν is Roy's largest root.
type normLaw interface {
	probability(norm float64) float64
	quantile(probability float64) float64
}

// exactNorm is that distribution, to the accuracy of a quadrature.
//
// Write the s = min(n, p) singular values as √ν·tan φ. Their joint density is Πw(φ) times the Vandermonde
// determinant of the sin²φ, where w = sin^|n−p| · cos^(ν−n). By de Bruijn's identity, its integral over all φ below
// a bound is the Pfaffian of the matrix ∫(F f' − f F'), where f spans w·sin^2i for i < s, and F is its integral.
type exactNorm struct {
	rootFreedom, widest float64
	// basis has f in each cell of φ, and sums has F. Cell 0 lies below the others. With an odd s, one more function
	// lives in that cell alone, since a Pfaffian needs an even order.
	basis, sums *mat.Dense
	logTotal    float64
}

// normCells gives a quantile about four digits.
const normCells = 2000

func newExactNorm(n, p int, freedom float64) *exactNorm {
	// The norm is over its mean √n + √p by this much with a probability below 1e-17.
	const tail = 9
	freedom = max(freedom, float64(n)) // fewer samples would leave the covariance singular
	spare, roots := freedom-float64(n), min(n, p)
	widest := min(math.Pi/2, (math.Sqrt(float64(n))+math.Sqrt(float64(p))+tail)/math.Sqrt(spare))
	l := &exactNorm{rootFreedom: math.Sqrt(freedom), widest: widest}

	weights, squares := make([]float64, normCells), make([]float64, normCells)
	for cell := range weights {
		middle := float64(cell) + 0.5
		sine, cosine := math.Sincos(l.angle(middle))
		squares[cell] = sine * sine
		weights[cell] = math.Abs(float64(n-p))*math.Log(sine) + spare*math.Log(cosine) +
			math.Log(l.angle(middle+0.5)-l.angle(middle-0.5))
	}
	peak := slices.Max(weights)
	for cell, logarithm := range weights {
		weights[cell] = math.Exp(logarithm - peak)
	}

	order := roots + roots%2
	l.basis, l.sums = mat.NewDense(order, 1+normCells, nil), mat.NewDense(order, 1+normCells, nil)
	for i, f := range orthonormalPowers(weights, squares, roots) {
		copy(l.basis.RawRowView(i)[1:], f)
	}
	if order > roots {
		l.basis.Set(roots, 0, 1)
	}
	for i := range order {
		floats.CumSum(l.sums.RawRowView(i), l.basis.RawRowView(i))
	}
	l.logTotal = l.logPfaffian(normCells)
	return l
}

// angle is φ after so many cells. They narrow towards the end, where few samples leave a heavy tail.
func (l *exactNorm) angle(cells float64) float64 {
	return l.widest * math.Sin(math.Pi/2*cells/normCells)
}

// orthonormalPowers spans w, wx, wx² and so on. The plain powers are too nearly dependent for a determinant.
func orthonormalPowers(w, x []float64, count int) (basis [][]float64) {
	for f := slices.Clone(w); len(basis) < count; f = floats.MulTo(make([]float64, len(x)), f, x) {
		for _, earlier := range slices.Concat(basis, basis) { // the second pass removes what rounding left
			floats.AddScaled(f, -floats.Dot(f, earlier), earlier)
		}
		floats.Scale(1/floats.Norm(f, 2), f)
		basis = append(basis, f)
	}
	return basis
}

// logPfaffian integrates over the first cells.
func (l *exactNorm) logPfaffian(cells int) float64 {
	order, _ := l.basis.Dims()
	var half, skew mat.Dense
	half.Mul(l.sums.Slice(0, order, 0, 1+cells), l.basis.Slice(0, order, 0, 1+cells).T())
	skew.Sub(&half, half.T())
	logDet, _ := mat.LogDet(&skew)
	return logDet / 2
}

// within is the probability that every φ is in the first cells.
func (l *exactNorm) within(cells int) float64 {
	return min(1, math.Exp(l.logPfaffian(cells)-l.logTotal))
}

func (l *exactNorm) probability(norm float64) float64 {
	angle := math.Atan(norm / l.rootFreedom)
	if angle >= l.widest {
		return 1
	}
	whole, part := math.Modf(math.Asin(angle/l.widest) * normCells / (math.Pi / 2))
	return (1-part)*l.within(int(whole)) + part*l.within(int(whole)+1)
}

func (l *exactNorm) quantile(probability float64) float64 {
	cells := sort.Search(normCells-1, func(cells int) bool { return l.within(cells+1) >= probability })
	low, high := l.within(cells), l.within(cells+1)
	return l.rootFreedom * math.Tan(l.angle(float64(cells)+(probability-low)/(high-low)))
}

// tracyWidomNorm approximates the distribution: the logarithm of Roy's largest root has about the Tracy-Widom law,
// at this centre and scale (Johnstone, 2008). With few rows or columns its tail is far too long.
type tracyWidomNorm struct{ freedom, center, scale float64 }

// The Tracy-Widom law of order 1 is close to this shifted gamma distribution (Chiani, 2014).
const tracyWidomShape, tracyWidomScale, tracyWidomShift = 46.446, 0.186054, 9.84801

func newTracyWidomNorm(n, p int, freedom float64) tracyWidomNorm {
	all := freedom + float64(p) - 1
	angle := func(size int) float64 { return 2 * math.Asin(math.Sqrt((float64(size)-0.5)/all)) }
	small, large := angle(min(n, p)), angle(max(n, p))
	sine := math.Sin(small + large)
	return tracyWidomNorm{
		freedom: freedom, center: 2 * math.Log(math.Tan((small+large)/2)),
		scale: math.Cbrt(16 / (all * all * sine * sine * math.Sin(small) * math.Sin(large))),
	}
}

func (l tracyWidomNorm) probability(norm float64) float64 {
	point := (2*math.Log(norm) - math.Log(l.freedom) - l.center) / l.scale
	return mathext.GammaIncReg(tracyWidomShape, max(0, point+tracyWidomShift)/tracyWidomScale)
}

func (l tracyWidomNorm) quantile(probability float64) float64 {
	point := tracyWidomScale*mathext.GammaIncRegInv(tracyWidomShape, probability) - tracyWidomShift
	return math.Sqrt(l.freedom * math.Exp(l.center+l.scale*point))
}
