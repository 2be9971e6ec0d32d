//go:build !purego

package dense

import "golang.org/x/sys/cpu"

// hasAVX2 selects the AVX2/FMA kernels. GODEBUG=cpu.avx2=off turns them off.
var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// hasAVX512 selects the AVX-512 product. GODEBUG=cpu.avx512f=off turns it off.
var hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL

// minVectorLength is the length below which a plain loop beats the call into assembly.
const minVectorLength = 8

func gemm(m, n, k int, alpha float64, a []float64, ars, acs int, b []float64, ldb int, c []float64, ldc int, add bool) {
	// Panels of a this size stay in the second-level cache while b streams past.
	const rows, depth = 96, 256
	switch {
	case !hasAVX2 || m == 0 || n == 0 || k == 0:
		gemmGo(m, n, k, alpha, a, ars, acs, b, ldb, c, ldc, add)
	case m <= rows && k <= depth && hasAVX512:
		gemmAVX512(m, n, k, alpha, &a[0], ars, acs, &b[0], ldb, &c[0], ldc, add)
	case m <= rows && k <= depth:
		gemmAVX2(m, n, k, alpha, &a[0], ars, acs, &b[0], ldb, &c[0], ldc, add)
	default:
		for l := 0; l < k; l += depth {
			for i := 0; i < m; i += rows {
				gemm(min(rows, m-i), n, min(depth, k-l), alpha, a[i*ars+l*acs:], ars, acs, b[l*ldb:], ldb, c[i*ldc:],
					ldc, add || l > 0)
			}
		}
	}
}

func transpose(rows, cols int, a, dst []float64) {
	if !hasAVX2 || len(a) == 0 {
		transposeGo(rows, cols, a, dst)
		return
	}
	transposeAVX2(rows, cols, &a[0], &dst[0])
}

// Dot is x'y, over the length of x.
func Dot(x, y []float64) float64 {
	if len(x) < minVectorLength || !hasAVX2 {
		return dotGo(x, y)
	}
	return dotAVX2(len(x), &x[0], &y[:len(x)][0])
}

// Axpy adds alpha x to y.
func Axpy(alpha float64, x, y []float64) {
	if len(x) < minVectorLength || !hasAVX2 {
		axpyGo(alpha, x, y)
		return
	}
	axpyAVX2(len(x), alpha, &x[0], &y[:len(x)][0])
}

func cholesky(n, ld int, a []float64) bool {
	if !hasAVX2 || n == 0 {
		return choleskyGo(n, ld, a)
	}
	return choleskyAVX2(n, ld, &a[0])
}

func scale(alpha float64, x, y []float64) {
	if !hasAVX2 || len(x) == 0 {
		scaleGo(alpha, x, y)
		return
	}
	scaleAVX2(len(x), alpha, &x[0], &y[0])
}

func pairProducts(rows, width int, dst []float64, ld int, weight float64, first, second []float64, skip int) {
	if !hasAVX2 {
		pairProductsGo(rows, width, dst, ld, weight, first, second, skip)
		return
	}
	pairProductsAVX2(rows, width, &dst[0], ld, weight, &first[0], &second[0], skip)
}

// jacobiSweep rotates each pair of rows whose squared cosine is above the tolerance, and reports
// whether there was none.
func jacobiSweep(length int, rows [][Lanes]float64, rounds [][][2]int32, tolerance float64) bool {
	var turns [LargestBatched / 2]turn
	orthogonal := true
	for _, pairs := range rounds {
		if !jacobiAVX2(length*Lanes*8, &rows[0][0], &pairs[0][0], len(pairs), tolerance, &turns[0]) {
			orthogonal = false
		}
	}
	return orthogonal
}

// turn is where jacobiAVX2 keeps a rotation's cosines, its sines and the addresses of its rows.
type turn [3][Lanes]uint64

func prefetch(x []float64) { prefetchLines(&x[0], len(x)) }

func rotate(c, s float64, x, y []float64) {
	if !hasAVX2 {
		rotateGo(c, s, x, y)
		return
	}
	rotateAVX2(len(x), c, s, &x[0], &y[0])
}

func substitute(n int, t *[16]float64, b []float64, ld int) {
	if !hasAVX2 {
		substituteGo(n, t, b, ld)
		return
	}
	substituteAVX2(n, t, &b[0], ld)
}

func subtractRows(w *[4]float64, a []float64, ld int, y []float64) {
	if !hasAVX2 {
		subtractRowsGo(w, a, ld, y)
		return
	}
	subtractRowsAVX2(len(y), w, &a[0], ld, &y[0])
}

func dotRows(out *[4]float64, a []float64, ld int, x []float64) {
	if !hasAVX2 {
		dotRowsGo(out, a, ld, x)
		return
	}
	dotRowsAVX2(len(x), out, &a[0], ld, &x[0])
}

//go:noescape
func gemmAVX2(m, n, k int, alpha float64, a *float64, ars, acs int, b *float64, ldb int, c *float64, ldc int, add bool)

//go:noescape
func transposeAVX2(rows, cols int, a, dst *float64)

//go:noescape
func dotAVX2(n int, x, y *float64) float64

//go:noescape
func axpyAVX2(n int, alpha float64, x, y *float64)

//go:noescape
func gemmAVX512(
	m, n, k int, alpha float64, a *float64, ars, acs int, b *float64, ldb int, c *float64, ldc int, add bool,
)

//go:noescape
func prefetchLines(x *float64, n int)

//go:noescape
func choleskyAVX2(n, ld int, a *float64) bool

//go:noescape
func scaleAVX2(n int, alpha float64, x, y *float64)

//go:noescape
func pairProductsAVX2(rows, width int, dst *float64, ld int, weight float64, first, second *float64, skip int)

//go:noescape
func jacobiAVX2(length int, rows *float64, pairs *int32, count int, tolerance float64, turns *turn) bool

//go:noescape
func rotateAVX2(n int, c, s float64, x, y *float64)

//go:noescape
func substituteAVX2(n int, t *[16]float64, b *float64, ld int)

//go:noescape
func subtractRowsAVX2(n int, w *[4]float64, a *float64, ld int, y *float64)

//go:noescape
func dotRowsAVX2(n int, out *[4]float64, a *float64, ld int, x *float64)
