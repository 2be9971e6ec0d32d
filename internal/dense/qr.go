package dense

// Triangulate applies to all rows of m, from the right, the orthogonal transformation that
// makes its first count rows lower triangular: m = [L 0; * *] Q. Each row of m is one
// column of a least-squares problem, so this is Householder QR with contiguous columns.
func (m *Mat) Triangulate(count int) {
	for i := range min(count, m.Cols) {
		v := m.Row(i)[i:]
		top, beta := reflector(v)
		if beta != 0 {
			for j := i + 1; j < m.Rows; j++ {
				row := m.Data[j*m.Stride+i:]
				Axpy(-beta*Dot(v, row), v, row)
			}
		}
		clear(v)
		v[0] = top
	}
}

// DivideLower overwrites the row vector x with x L⁻¹, where L is the leading lower
// triangle of m of the size of x.
func (m *Mat) DivideLower(x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := m.Data[i*m.Stride:]
		x[i] /= row[i]
		Axpy(-x[i], row[:i], x)
	}
}
