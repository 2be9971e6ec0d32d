package ident

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// monodromy is the product of A(k) + B(k)K(k) over the model's steps, divided by exp(logScale). With no gains it
// is that of the open loop.
func (m Model) monodromy(gains []*mat.Dense) (product *dense.Mat, logScale float64) {
	n, inputs := m.Dims()
	product = new(dense.Mat)
	var closed, next dense.Mat
	for k, e := range m {
		closed.Shape(n, n).Zero()
		for i := range n {
			row := e.RawRowView(i)
			copy(closed.Row(i), row[:n])
			for j := 0; j < inputs && gains != nil; j++ {
				dense.Axpy(row[n+j], gains[k].RawRowView(j), closed.Row(i))
			}
		}
		if k == 0 {
			product.CopyOf(&closed)
			continue
		}
		product.CopyOf(next.Mul(&closed, product))
		logScale += normalise(product)
	}
	return product, logScale
}

// normalise divides a matrix by its norm, and returns the logarithm of that.
func normalise(a *dense.Mat) float64 {
	size := matrix.Norm(a.Data)
	if size > 0 {
		matrix.Scale(a.Data, 1/size)
	}
	return math.Log(size)
}

// Radius is the factor by which the slowest mode changes in a step, under gains with one for each step of the
// model, or under none. It is the spectral radius, per step of the period, and is good to about five digits:
// it comes from the norm of a high power, which is far quicker to find than the poles.
func (m Model) Radius(gains []*mat.Dense) float64 {
	const squarings = 22
	power, logRadius := m.monodromy(gains)
	next, weight := new(dense.Mat), 1.0
	for range squarings {
		logRadius += weight * normalise(power)
		power, next = next.Mul(power, power), power
		weight /= 2
	}
	if math.IsNaN(logRadius) {
		return math.Inf(1)
	}
	// Whatever is left of the power shrinks or grows at about the same rate again.
	logRadius += 2 * weight * normalise(power)
	return math.Exp(logRadius / float64(len(m)))
}

// Poles are the eigenvalues of the plant over one period, under gains with one for each step of the model, or
// under none. They are nil if they cannot be found.
func (m Model) Poles(gains []*mat.Dense) []complex128 {
	product, logScale := m.monodromy(gains)
	var eigen mat.Eigen
	if !matrix.Finite(product.Data) || !eigen.Factorize(matrix.ToDense(product), mat.EigenNone) {
		return nil
	}
	poles := eigen.Values(nil)
	for i := range poles {
		poles[i] *= complex(math.Exp(logScale), 0)
		if cmplx.IsNaN(poles[i]) || cmplx.IsInf(poles[i]) {
			return nil
		}
	}
	return poles
}
