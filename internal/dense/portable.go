package dense

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// The kernels in plain Go. They define what the vector kernels must compute.

// gemmGo sets (or with add, adds to) the m×n matrix c the product alpha a b, where a's
// entry (i, l) is a[i*ars+l*acs] and one of those strides is 1.
func gemmGo(
	m, n, k int, alpha float64, a []float64, ars, acs int, b []float64, ldb int, c []float64, ldc int, add bool,
) {
	trans, lda, beta := blas.NoTrans, ars, 0.0
	if acs != 1 {
		trans, lda = blas.Trans, acs
	}
	if add {
		beta = 1
	}
	gonum.Implementation{}.Dgemm(trans, blas.NoTrans, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}

func transposeGo(rows, cols int, a, dst []float64) {
	for i := range rows {
		for j, v := range a[i*cols : (i+1)*cols] {
			dst[j*rows+i] = v
		}
	}
}

func dotGo(x, y []float64) float64 {
	sum := 0.0
	y = y[:len(x)]
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func axpyGo(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func rotateGo(c, s float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = c*v-s*y[i], s*v+c*y[i]
	}
}

// substituteGo solves U'X = B in place for the four rows of b, where t holds the 4×4 upper
// triangle U with its diagonal inverted.
func substituteGo(n int, t *[16]float64, b []float64, ld int) {
	b0, b1, b2, b3 := b[:n], b[ld:ld+n], b[2*ld:2*ld+n], b[3*ld:3*ld+n]
	for j := range b0 {
		x0 := b0[j] * t[0]
		x1 := (b1[j] - t[1]*x0) * t[5]
		x2 := (b2[j] - t[2]*x0 - t[6]*x1) * t[10]
		x3 := (b3[j] - t[3]*x0 - t[7]*x1 - t[11]*x2) * t[15]
		b0[j], b1[j], b2[j], b3[j] = x0, x1, x2, x3
	}
}

// subtractRowsGo subtracts from y the combination w of the four rows of a.
func subtractRowsGo(w *[4]float64, a []float64, ld int, y []float64) {
	for r, weight := range w {
		axpyGo(-weight, a[r*ld:r*ld+len(y)], y)
	}
}

// dotRowsGo sets out to the products of x with the four rows of a.
func dotRowsGo(out *[4]float64, a []float64, ld int, x []float64) {
	for r := range out {
		out[r] = dotGo(x, a[r*ld:])
	}
}

func choleskyGo(n, ld int, a []float64) bool {
	for i := range n {
		row := a[i*ld+i : i*ld+n]
		if !(row[0] > 0) {
			return false
		}
		// Eliminating before taking the root keeps the root off the critical path.
		inverse := 1 / row[0]
		for j := 1; j < len(row); j++ {
			axpyGo(-row[j]*inverse, row[j:], a[(i+j)*(ld+1):])
		}
		scale := math.Sqrt(inverse)
		for j := range row {
			row[j] *= scale
		}
		clear(a[i*ld : i*ld+i])
	}
	return true
}

func scaleGo(alpha float64, x, y []float64) {
	for i, v := range x {
		y[i] = alpha * v
	}
}

// pairProductsGo adds first_i∘second_j + second_i∘first_j to one row of dst for each pair of rows
// i ≤ j, times weight on the diagonal and twice that off it. With a skip of 1, each row starts at
// the multiple of four at or before its diagonal.
func pairProductsGo(rows, width int, dst []float64, ld int, weight float64, first, second []float64, skip int) {
	at := 0
	for i := range rows {
		for j, factor := i, weight; j < rows; j, factor, at = j+1, 2*weight, at+1 {
			to, a, b := dst[at*ld:][:width], first[i*width:][:width], second[j*width:][:width]
			c, d := second[i*width:][:width], first[j*width:][:width]
			for l := (at * skip) &^ 3; l < width; l++ {
				to[l] += factor * (a[l]*b[l] + c[l]*d[l])
			}
		}
	}
}
