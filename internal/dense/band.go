package dense

import "math"

// Band is a symmetric matrix whose entries lie within Width−1 places of the diagonal. Row i
// holds those from the diagonal rightwards.
type Band struct {
	Size, Width int
	Data        []float64
}

// Reset makes b a zero matrix.
func (b *Band) Reset(size, width int) {
	b.Size, b.Width = size, width
	b.Data = append(b.Data[:0], make([]float64, size*width)...)
}

// Row is the part of row i from the diagonal on.
func (b *Band) Row(i int) []float64 { return b.Data[i*b.Width:][:min(b.Width, b.Size-i)] }

// Cholesky overwrites b with the upper triangular U of b = U'U. It returns the logarithm of
// the determinant, and whether b is positive definite.
func (b *Band) Cholesky() (logDet float64, ok bool) {
	for i := range b.Size {
		row := b.Row(i)
		if !(row[0] > 0) {
			return 0, false
		}
		logDet += math.Log(row[0])
		inverse := 1 / math.Sqrt(row[0])
		for j := range row {
			row[j] *= inverse
		}
		for j := 1; j < len(row); j++ {
			if row[j] != 0 {
				Axpy(-row[j], row[j:], b.Data[(i+j)*b.Width:][:len(row)-j])
			}
		}
	}
	return logDet, true
}

// Forward overwrites v with U⁻ᵀv, for a factor U.
func (b *Band) Forward(v []float64) {
	for i := range b.Size {
		row := b.Row(i)
		v[i] /= row[0]
		Axpy(-v[i], row[1:], v[i+1:i+len(row)])
	}
}

// Backward overwrites v with U⁻¹v, for a factor U.
func (b *Band) Backward(v []float64) {
	for i := b.Size - 1; i >= 0; i-- {
		row := b.Row(i)
		v[i] = (v[i] - Dot(row[1:], v[i+1:i+len(row)])) / row[0]
	}
}

// InverseOf sets b to the band of (U'U)⁻¹, by Takahashi's recurrence. That part of the inverse
// needs no other, so the cost is that of the factor.
func (b *Band) InverseOf(u *Band) {
	b.Reset(u.Size, u.Width)
	for i := u.Size - 1; i >= 0; i-- {
		factor, z := u.Row(i), b.Row(i)
		for j := 1; j < len(z); j++ {
			below := b.Data[(i+j)*b.Width:][:len(z)-j]
			z[j] -= Dot(factor[j:], below) / factor[0]
			Axpy(-factor[j]/factor[0], below[1:], z[j+1:])
		}
		z[0] = (1/factor[0] - Dot(factor[1:], z[1:])) / factor[0]
	}
}
