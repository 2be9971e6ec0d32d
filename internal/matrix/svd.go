package matrix

import "gonum.org/v1/gonum/mat"

// SVD is a full singular value decomposition, with the rank at some tolerance.
type SVD struct {
	U, V   mat.Dense
	Values []float64
	Rank   int
}

// Decompose factors a finite matrix. Singular values above the tolerance count towards the rank.
func Decompose(a mat.Matrix, tolerance float64) *SVD {
	var svd mat.SVD
	d := &SVD{}
	if !svd.Factorize(a, mat.SVDFull) { // LAPACK converges on every finite matrix
		panic("matrix: SVD of a matrix that is not finite")
	}
	svd.UTo(&d.U)
	svd.VTo(&d.V)
	d.Values = svd.Values(nil)
	for d.Rank < len(d.Values) && d.Values[d.Rank] > tolerance {
		d.Rank++
	}
	return d
}

// Weakest is the last left singular vector.
func (d *SVD) Weakest() []float64 { return mat.Col(nil, d.U.RawMatrix().Cols-1, &d.U) }

// LeastNorm is the shortest x among those that minimise ‖ax − b‖. It is zero if a or b is not finite.
func LeastNorm(a *mat.Dense, b mat.Vector) *mat.VecDense {
	return mat.VecDenseCopyOf(LeastNormColumns(a, b).ColView(0))
}

// LeastNormColumns is [LeastNorm] for each column of b.
func LeastNormColumns(a *mat.Dense, b mat.Matrix) *mat.Dense {
	const negligible = 1e-11 // relative to the largest singular value
	_, unknowns := a.Dims()
	_, columns := b.Dims()
	x := mat.NewDense(unknowns, columns, nil)
	var svd mat.SVD
	if !Finite(a.RawMatrix().Data) || !Finite([]float64{mat.Sum(b)}) || !svd.Factorize(a, mat.SVDThin) {
		return x
	}
	if rank := svd.Rank(negligible); rank > 0 {
		svd.SolveTo(x, b, rank)
	}
	return x
}
