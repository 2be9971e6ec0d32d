//go:build !purego

package dense

import "golang.org/x/sys/cpu"

// vector selects the AVX2/FMA kernels. GODEBUG=cpu.avx2=off turns them off.
var vector = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// short is the length below which a plain loop beats the call into assembly.
const short = 8

func gemm(m, n, k int, alpha float64, a []float64, ars, acs int, b []float64, ldb int, c []float64, ldc int, add bool) {
	// Panels of a this size stay in the second-level cache while b streams past.
	const rows, depth = 96, 256
	switch {
	case !vector || m == 0 || n == 0 || k == 0:
		gemmGo(m, n, k, alpha, a, ars, acs, b, ldb, c, ldc, add)
	case m <= rows && k <= depth:
		gemmAVX2(m, n, k, alpha, &a[0], ars, acs, &b[0], ldb, &c[0], ldc, add)
	default:
		for l := 0; l < k; l += depth {
			for i := 0; i < m; i += rows {
				gemmAVX2(min(rows, m-i), n, min(depth, k-l), alpha, &a[i*ars+l*acs], ars, acs,
					&b[l*ldb], ldb, &c[i*ldc], ldc, add || l > 0)
			}
		}
	}
}

func transpose(rows, cols int, a, dst []float64) {
	if !vector || len(a) == 0 {
		transposeGo(rows, cols, a, dst)
		return
	}
	transposeAVX2(rows, cols, &a[0], &dst[0])
}

// Dot is x'y, over the length of x.
func Dot(x, y []float64) float64 {
	if len(x) < short || !vector {
		return dotGo(x, y)
	}
	return dotAVX2(len(x), &x[0], &y[:len(x)][0])
}

// Axpy adds alpha x to y.
func Axpy(alpha float64, x, y []float64) {
	if len(x) < short || !vector {
		axpyGo(alpha, x, y)
		return
	}
	axpyAVX2(len(x), alpha, &x[0], &y[:len(x)][0])
}

// AddProducts adds alpha (a∘b + c∘d) to dst, whose length is a multiple of four.
func AddProducts(dst []float64, alpha float64, a, b, c, d []float64) {
	if !vector {
		addProductsGo(dst, alpha, a, b, c, d)
		return
	}
	addProductsAVX2(len(dst), &dst[0], alpha, &a[0], &b[0], &c[0], &d[0])
}

func rotate(c, s float64, x, y []float64) {
	if !vector {
		rotateGo(c, s, x, y)
		return
	}
	rotateAVX2(len(x), c, s, &x[0], &y[0])
}

func substitute(n int, t *[16]float64, b []float64, ld int) {
	if !vector {
		substituteGo(n, t, b, ld)
		return
	}
	substituteAVX2(n, t, &b[0], ld)
}

func subtractRows(w *[4]float64, a []float64, ld int, y []float64) {
	if !vector {
		subtractRowsGo(w, a, ld, y)
		return
	}
	subtractRowsAVX2(len(y), w, &a[0], ld, &y[0])
}

func dotRows(out *[4]float64, a []float64, ld int, x []float64) {
	if !vector {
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
func addProductsAVX2(n int, dst *float64, alpha float64, a, b, c, d *float64)

//go:noescape
func rotateAVX2(n int, c, s float64, x, y *float64)

//go:noescape
func substituteAVX2(n int, t *[16]float64, b *float64, ld int)

//go:noescape
func subtractRowsAVX2(n int, w *[4]float64, a *float64, ld int, y *float64)

//go:noescape
func dotRowsAVX2(n int, out *[4]float64, a *float64, ld int, x *float64)
