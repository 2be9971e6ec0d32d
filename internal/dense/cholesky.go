package dense

import "math"

// Cholesky overwrites the symmetric m, of which it reads the upper triangle, with the upper
// triangular U of m = U'U. It reports whether m is positive definite.
func (m *Mat) Cholesky() bool { return cholesky(m.Rows, m.Stride, m.Data) }

// A block row [D | B] of a block-sparse symmetric matrix is a Mat whose Rows and Cols are
// multiples of four. Only the upper triangle of the square D is used.

// panel is how many rows are updated together, so that the rows above them are read from
// memory once for all.
const panel = 24

// Eliminate turns the block row [D | B] into its row [U | U⁻ᵀB] of the Cholesky factor,
// with U's diagonal stored inverted. A pivot at or below floor[i] has been lost to rounding
// and is replaced by that floor. It gives up when stop says so.
func (m *Mat) Eliminate(floor []float64, stop func() bool) {
	a, ld := m.Data, m.Stride
	var t [16]float64
	for top := 0; top < m.Rows; top += panel {
		height := min(panel, m.Rows-top)
		if top > 0 {
			if stop() {
				return
			}
			gemm(height, ld-top, top, -1, a[top:], 1, ld, a[top:], ld, a[top*(ld+1):], ld, true)
		}
		for i := top; i < top+height; i += 4 {
			corner := a[i*(ld+1):]
			if i > top {
				above := a[top*ld+i:]
				gemm(4, ld-i, i-top, -1, above, 1, ld, above, ld, corner, ld, true)
			}
			factorCorner(&t, corner, ld, floor[i:i+4])
			if rest := ld - i - 4; rest > 0 {
				substitute(rest, &t, corner[4:], ld)
			}
		}
	}
}

// factorCorner factors the 4×4 block at the start of a, in place and into t.
func factorCorner(t *[16]float64, a []float64, ld int, floor []float64) {
	r0, r1, r2, r3 := a[:4], a[ld:ld+4], a[2*ld:2*ld+4], a[3*ld:3*ld+4]
	invert := func(pivot, floor float64) float64 {
		if !(pivot > floor) {
			pivot = math.Abs(pivot) + floor
		}
		return 1 / pivot
	}
	d0, a01, a02, a03 := invert(r0[0], floor[0]), r0[1], r0[2], r0[3]
	d1, a12, a13 := invert(r1[1]-a01*d0*a01, floor[1]), r1[2]-a01*d0*a02, r1[3]-a01*d0*a03
	d2, a23 := invert(r2[2]-a02*d0*a02-a12*d1*a12, floor[2]), r2[3]-a02*d0*a03-a12*d1*a13
	d3 := invert(r3[3]-a03*d0*a03-a13*d1*a13-a23*d2*a23, floor[3])
	s0, s1, s2, s3 := math.Sqrt(d0), math.Sqrt(d1), math.Sqrt(d2), math.Sqrt(d3)
	t[0], t[1], t[2], t[3] = s0, a01*s0, a02*s0, a03*s0
	t[5], t[6], t[7] = s1, a12*s1, a13*s1
	t[10], t[11], t[15] = s2, a23*s2, s3
	r0[0], r0[1], r0[2], r0[3] = t[0], t[1], t[2], t[3]
	r1[1], r1[2], r1[3] = t[5], t[6], t[7]
	r2[2], r2[3], r3[3] = t[10], t[11], t[15]
}

// Downdate subtracts L'R from the width columns of the block row m that start at column
// to. L and R are the columns of the eliminated row above that start at left and right.
// It gives up when stop says so.
func (m *Mat) Downdate(to, width int, above *Mat, left, right int, stop func() bool) {
	a, lda, step := above.Data, above.Stride, m.Rows
	if to == 0 && m.Rows > 16 { // the diagonal block: its lower triangle can be skipped
		step = 8
	}
	for i := 0; i < m.Rows; i += step {
		if i%256 == 128 && stop() {
			return
		}
		gemm(min(step, m.Rows-i), width-i, above.Rows, -1, a[left+i:], 1, lda,
			a[right+i:], lda, m.Data[i*m.Stride+to+i:], m.Stride, true)
	}
}

// Forward takes v = [b; t] to [x; t − (U⁻ᵀB)'x] with U'x = b, for an eliminated block row.
func (m *Mat) Forward(v []float64) {
	ld := m.Stride
	for i := 0; i < m.Rows; i += 4 {
		a, x := m.Data[i*(ld+1):], (*[4]float64)(v[i:])
		r0, r1, r2, r3 := a[:4], a[ld:ld+4], a[2*ld:2*ld+4], a[3*ld:3*ld+4]
		x[0] *= r0[0]
		x[1] = (x[1] - r0[1]*x[0]) * r1[1]
		x[2] = (x[2] - r0[2]*x[0] - r1[2]*x[1]) * r2[2]
		x[3] = (x[3] - r0[3]*x[0] - r1[3]*x[1] - r2[3]*x[2]) * r3[3]
		if i+4 < ld {
			subtractRows(x, a[4:], ld, v[i+4:ld])
		}
	}
}

// Backward takes v = [b; t] to [x; t] with U x = b − (U⁻ᵀB)t, for an eliminated block row.
func (m *Mat) Backward(v []float64) {
	ld := m.Stride
	for i := m.Rows - 4; i >= 0; i -= 4 {
		a, x := m.Data[i*(ld+1):], (*[4]float64)(v[i:])
		r0, r1, r2, r3 := a[:4], a[ld:ld+4], a[2*ld:2*ld+4], a[3*ld:3*ld+4]
		var known [4]float64
		if i+4 < ld {
			dotRows(&known, a[4:], ld, v[i+4:ld])
		}
		x[3] = (x[3] - known[3]) * r3[3]
		x[2] = (x[2] - known[2] - r2[3]*x[3]) * r2[2]
		x[1] = (x[1] - known[1] - r1[3]*x[3] - r1[2]*x[2]) * r1[1]
		x[0] = (x[0] - known[0] - r0[3]*x[3] - r0[2]*x[2] - r0[1]*x[1]) * r0[0]
	}
}
