//go:build !amd64 || purego

package dense

func gemm(m, n, k int, alpha float64, a []float64, ars, acs int, b []float64, ldb int, c []float64, ldc int, add bool) {
	gemmGo(m, n, k, alpha, a, ars, acs, b, ldb, c, ldc, add)
}

func transpose(rows, cols int, a, dst []float64)                   { transposeGo(rows, cols, a, dst) }
func rotate(c, s float64, x, y []float64)                          { rotateGo(c, s, x, y) }
func substitute(n int, t *[16]float64, b []float64, ld int)        { substituteGo(n, t, b, ld) }
func subtractRows(w *[4]float64, a []float64, ld int, y []float64) { subtractRowsGo(w, a, ld, y) }
func dotRows(out *[4]float64, a []float64, ld int, x []float64)    { dotRowsGo(out, a, ld, x) }

// Dot is x'y, over the length of x.
func Dot(x, y []float64) float64 { return dotGo(x, y) }

// Axpy adds alpha x to y.
func Axpy(alpha float64, x, y []float64) { axpyGo(alpha, x, y) }

func cholesky(n, ld int, a []float64) bool { return choleskyGo(n, ld, a) }
func scale(alpha float64, x, y []float64)  { scaleGo(alpha, x, y) }
func prefetch([]float64)                   {}

func pairProducts(rows, width int, dst []float64, ld int, weight float64, first, second []float64, skip int) {
	pairProductsGo(rows, width, dst, ld, weight, first, second, skip)
}

// With no vectors, a Batch takes one matrix at a time.
const hasAVX2 = false

func jacobiSweep(int, [][Lanes]float64, [][][2]int32, float64) bool {
	panic("dense: no vector kernels")
}
