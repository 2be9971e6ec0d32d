// Package dense holds the small-matrix routines of the inner loops. Unlike gonum's, they
// neither allocate nor check their arguments, and they pad every matrix to a multiple of
// four rows and columns so that the vector kernels have no edge cases.
package dense

// Mat is a row-major matrix. Its padding is zero, and every routine keeps it so.
type Mat struct {
	Rows, Cols, Stride int
	Data               []float64
}

// Pad rounds n up to a multiple of four.
func Pad(n int) int { return (n + 3) &^ 3 }

// New returns a zero matrix.
func New(rows, cols int) Mat {
	return Mat{rows, cols, Pad(cols), make([]float64, Pad(rows)*Pad(cols))}
}

// Row is row i without its padding.
func (m *Mat) Row(i int) []float64 { return m.Data[i*m.Stride : i*m.Stride+m.Cols] }

// At is entry (i, j).
func (m *Mat) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set sets entry (i, j).
func (m *Mat) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Add adds v to entry (i, j).
func (m *Mat) Add(i, j int, v float64) { m.Data[i*m.Stride+j] += v }

// Shape gives scratch storage a new size. The contents are stale, padding included, until
// a routine overwrites them or Zero is called.
func (m *Mat) Shape(rows, cols int) *Mat {
	size := Pad(rows) * Pad(cols)
	if cap(m.Data) < size {
		m.Data = make([]float64, size)
	}
	m.Rows, m.Cols, m.Stride, m.Data = rows, cols, Pad(cols), m.Data[:size]
	return m
}

// Prefetch starts to bring a small matrix into the cache. A long chain of them lies in main
// memory, and each is over before the processor has seen a pattern.
func (m *Mat) Prefetch() {
	const small = 1024
	if 0 < len(m.Data) && len(m.Data) <= small {
		prefetch(m.Data)
	}
}

// Zero clears the matrix and returns it.
func (m *Mat) Zero() *Mat {
	clear(m.Data)
	return m
}

// CopyOf makes m a copy of a and returns it.
func (m *Mat) CopyOf(a *Mat) *Mat {
	copy(m.Shape(a.Rows, a.Cols).Data, a.Data)
	return m
}

// Scaled sets m = alpha a and returns it.
func (m *Mat) Scaled(alpha float64, a *Mat) *Mat {
	scale(alpha, a.Data, m.Shape(a.Rows, a.Cols).Data)
	return m
}

// Mul sets m = a b and returns it.
func (m *Mat) Mul(a, b *Mat) *Mat {
	m.Shape(a.Rows, b.Cols)
	gemm(Pad(m.Rows), m.Stride, a.Cols, 1, a.Data, a.Stride, 1, b.Data, b.Stride, m.Data, m.Stride, false)
	return m
}

// MulT sets m = a' b and returns it.
func (m *Mat) MulT(a, b *Mat) *Mat {
	m.Shape(a.Cols, b.Cols)
	gemm(Pad(m.Rows), m.Stride, a.Rows, 1, a.Data, 1, a.Stride, b.Data, b.Stride, m.Data, m.Stride, false)
	return m
}

// AddMulT adds alpha a' b to m.
func (m *Mat) AddMulT(alpha float64, a, b *Mat) {
	gemm(Pad(m.Rows), m.Stride, a.Rows, alpha, a.Data, 1, a.Stride, b.Data, b.Stride, m.Data, m.Stride, true)
}

// TransposeOf sets m = a' and returns it.
func (m *Mat) TransposeOf(a *Mat) *Mat {
	m.Shape(a.Cols, a.Rows)
	transpose(m.Stride, a.Stride, a.Data, m.Data)
	return m
}
