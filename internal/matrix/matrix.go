// Package matrix holds the small operations that the fitting, the designs and the plans share, and
// converts between gonum's matrices and those of package dense.
package matrix

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
)

// Finite reports whether no value is infinite or NaN.
func Finite(values []float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// Norm is the Euclidean norm, safe from overflow and underflow.
func Norm(v []float64) float64 {
	if squares := dense.Dot(v, v); squares > 1e-280 && squares < 1e280 {
		return math.Sqrt(squares)
	}
	sum := 0.0
	for _, x := range v {
		sum = math.Hypot(sum, x)
	}
	return sum
}

// Scale multiplies v by a factor, in place.
func Scale(v []float64, factor float64) {
	for i := range v {
		v[i] *= factor
	}
}

// Load copies a gonum matrix into m.
func Load(m *dense.Mat, a *mat.Dense) *dense.Mat {
	m.Shape(a.Dims()).Zero()
	for i := range m.Rows {
		copy(m.Row(i), a.RawRowView(i))
	}
	return m
}

// LoadSym copies a symmetric gonum matrix into m, with both triangles.
func LoadSym(m *dense.Mat, a *mat.SymDense) *dense.Mat {
	raw := a.RawSymmetric()
	m.Shape(raw.N, raw.N).Zero()
	for i := range raw.N {
		for j := i; j < raw.N; j++ {
			m.Set(i, j, raw.Data[i*raw.Stride+j])
			m.Set(j, i, raw.Data[i*raw.Stride+j])
		}
	}
	return m
}

// Block copies part of a into m.
func Block(m, a *dense.Mat, top, left, rows, cols int) *dense.Mat {
	m.Shape(rows, cols).Zero()
	for i := range rows {
		copy(m.Row(i), a.Row(top + i)[left:])
	}
	return m
}

func flatten(m *dense.Mat) []float64 {
	data := make([]float64, 0, m.Rows*m.Cols)
	for i := range m.Rows {
		data = append(data, m.Row(i)...)
	}
	return data
}

// ToDense copies m into a gonum matrix.
func ToDense(m *dense.Mat) *mat.Dense { return mat.NewDense(m.Rows, m.Cols, flatten(m)) }

// ToSym copies the upper triangle of m into a symmetric gonum matrix.
func ToSym(m *dense.Mat) *mat.SymDense {
	data := flatten(m)
	for i := range m.Rows {
		for j := range i {
			data[i*m.Rows+j] = data[j*m.Rows+i]
		}
	}
	return mat.NewSymDense(m.Rows, data)
}

// Identity has ones on its diagonal.
func Identity(rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	for i := range min(rows, cols) {
		m.Set(i, i, 1)
	}
	return m
}

// Largest is the position of the entry of largest magnitude.
func Largest(v []float64) int {
	at := 0
	for i := range v {
		if math.Abs(v[i]) > math.Abs(v[at]) {
			at = i
		}
	}
	return at
}

// Regress returns the least-squares solution C of C·regressors = targets.
func Regress(regressors, targets *dense.Mat) *dense.Mat {
	system, count := dense.New(regressors.Rows+targets.Rows, regressors.Cols), regressors.Rows
	for i := range count {
		copy(system.Row(i), regressors.Row(i))
	}
	for i := range targets.Rows {
		copy(system.Row(count+i), targets.Row(i))
	}
	system.Triangulate(count)
	c := Block(new(dense.Mat), &system, count, 0, targets.Rows, count)
	for i := range c.Rows {
		system.DivideLower(c.Row(i))
	}
	return c
}
