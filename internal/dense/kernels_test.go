package dense

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// sizes cover every remainder of the vector width, and both sides of each change of method.
var sizes = []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 15, 16, 17, 20, 23, 25, 31, 33, 49}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2026)) }

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func gaussian(rng *rand.Rand, rows, cols int) *mat.Dense {
	return mat.NewDense(rows, cols, normals(rng, rows*cols))
}

func padded(a mat.Matrix) *Mat {
	m := New(a.Dims())
	for i := range m.Rows {
		mat.Row(m.Row(i), i, a)
	}
	return &m
}

func view(m *Mat) *mat.Dense {
	return mat.NewDense(Pad(m.Rows), m.Stride, m.Data).Slice(0, m.Rows, 0, m.Cols).(*mat.Dense)
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

// wantMat compares the padding too, which must be zero.
func wantMat(t *testing.T, what string, got *Mat, want mat.Matrix) {
	t.Helper()
	w := padded(want)
	if got.Rows != w.Rows || got.Cols != w.Cols {
		t.Fatalf("%s is %d×%d, want %d×%d", what, got.Rows, got.Cols, w.Rows, w.Cols)
	}
	wantSlice(t, what, got.Data, w.Data)
}

func wantSlice(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-11) {
		t.Fatalf("%s, with %d values, is off by %g", what, len(want), floats.Distance(got, want, 2))
	}
}

func TestProductsMatchGonum(t *testing.T) {
	rng := seeded()
	shapes := [][3]int{{97, 5, 257}, {200, 13, 3}, {3, 101, 600}}
	for _, rows := range sizes {
		for _, cols := range sizes {
			shapes = append(shapes, [3]int{rows, cols, sizes[rng.IntN(len(sizes))]})
		}
	}
	var got, portable Mat // reused, so that they start out stale
	for _, s := range shapes {
		a, b := gaussian(rng, s[0], s[2]), gaussian(rng, s[2], s[1])
		pa, pat, pb, want := padded(a), padded(a.T()), padded(b), product(a, b)
		wantMat(t, "TransposeOf", got.TransposeOf(pa), a.T())
		transposeGo(Pad(pa.Rows), pa.Stride, pa.Data, portable.Shape(pa.Cols, pa.Rows).Data)
		wantMat(t, "transposeGo", &portable, a.T())
		portable.Shape(s[0], s[1])
		gemmGo(Pad(s[0]), pb.Stride, s[2], 1, pa.Data, pa.Stride, 1, pb.Data, pb.Stride, portable.Data,
			portable.Stride, false)
		wantMat(t, "gemmGo", &portable, want)
		wantMat(t, "Mul", got.Mul(pa, pb), want)
		wantMat(t, "MulT", got.MulT(pat, pb), want)
		got.AddMulT(-3, pat, pb)
		want.Scale(-2, want)
		wantMat(t, "AddMulT", &got, want)
	}
}

// Each output below is longer than the kernel is told, so that an overrun shows.

func TestVectorKernelsMatchGonum(t *testing.T) {
	rng := seeded()
	for n := range 70 {
		x, y := normals(rng, n+1)[1:], normals(rng, n+8)
		dot := floats.Dot(x, y[:n])
		wantSlice(t, "Dot and dotGo", []float64{Dot(x, y), dotGo(x, y)}, []float64{dot, dot})
		want := slices.Clone(y)
		floats.AddScaled(want[:n], 0.7, x)
		for name, axpy := range map[string]func(float64, []float64, []float64){"Axpy": Axpy, "axpyGo": axpyGo} {
			got := slices.Clone(y)
			axpy(0.7, x, got)
			wantSlice(t, name, got, want)
		}
	}
}

func TestRowKernelsMatchPortableAndGonum(t *testing.T) {
	rng := seeded()
	for n := 4; n <= 64; n += 4 {
		ld := n + 4
		rows, y, w := gaussian(rng, 4, ld), normals(rng, ld), [4]float64(normals(rng, 4))
		a, used := rows.RawMatrix().Data, rows.Slice(0, 4, 0, n)
		// check runs both kernels on copies of a start.
		check := func(name string, start, want []float64, kernels ...func([]float64)) {
			t.Helper()
			for i, kernel := range kernels {
				got := slices.Clone(start)
				kernel(got)
				wantSlice(t, name+[]string{"", "Go"}[i], got, want)
			}
		}

		want := slices.Clone(y)
		floats.ScaleTo(want[:n], 0.3, a[:n])
		check("scale", y, want, func(v []float64) {
			scale(0.3, a[:n], v)
		}, func(v []float64) { scaleGo(0.3, a[:n], v) })

		want = slices.Clone(y)
		floats.Sub(want[:n], product(mat.NewDense(1, 4, w[:]), used).RawRowView(0))
		check("subtractRows", y, want,
			func(v []float64) { subtractRows(&w, a, ld, v[:n]) },
			func(v []float64) { subtractRowsGo(&w, a, ld, v[:n]) })

		check("dotRows", w[:], mat.Col(nil, 0, product(used, mat.NewDense(n, 1, y[:n]))),
			func(v []float64) { dotRows((*[4]float64)(v), a, ld, y[:n]) },
			func(v []float64) { dotRowsGo((*[4]float64)(v), a, ld, y[:n]) })

		turned := mat.DenseCopyOf(rows)
		turned.Copy(product(mat.NewDense(2, 2, []float64{0.6, -0.8, 0.8, 0.6}), rows.Slice(0, 2, 0, n)))
		check("rotate", a, turned.RawMatrix().Data,
			func(v []float64) { rotate(0.6, 0.8, v[:n], v[ld:ld+n]) },
			func(v []float64) { rotateGo(0.6, 0.8, v[:n], v[ld:ld+n]) })

		triangle := [16]float64(normals(rng, 16))
		u := mat.NewTriDense(4, mat.Upper, slices.Clone(triangle[:]))
		for i := range 4 {
			u.SetTri(i, i, 1/u.At(i, i))
		}
		multiplied := mat.DenseCopyOf(rows)
		multiplied.Copy(product(u.T(), used))
		check("substitute", multiplied.RawMatrix().Data, a,
			func(v []float64) { substitute(n, &triangle, v, ld) },
			func(v []float64) { substituteGo(n, &triangle, v, ld) })
	}
}

func TestArenaHandsOutDistinctZeros(t *testing.T) {
	var arena Arena
	for _, n := range slices.Concat(sizes, []int{0, 5000, 70000}, sizes) {
		v := arena.Vector(n)
		if len(v) != n || cap(v) != n || floats.Norm(v, 1) != 0 {
			t.Fatalf("asked for %d zeros: length %d, capacity %d, norm %g", n, len(v), cap(v), floats.Norm(v, 1))
		}
		floats.AddConst(1, v)
	}
}

func TestKroneckerMatchesItsDefinition(t *testing.T) {
	rng := seeded()
	pairs := func(n int) (all [][2]int) {
		for i := range n * n {
			if i/n <= i%n {
				all = append(all, [2]int{i / n, i % n})
			}
		}
		return all
	}
	var kronecker Kronecker
	for _, size := range [][2]int{{1, 1}, {5, 5}, {5, 4}, {2, 7}, {12, 12}, {13, 13}, {16, 3}, {3, 14}, {5, 5}} {
		v, rows, cols := gaussian(rng, size[0], size[1]), pairs(size[0]), pairs(size[1])
		for _, column := range []int{0, 8} {
			if column == 0 && size[0] != size[1] {
				continue
			}
			m := New(len(rows), column+Pad(len(cols)))
			kronecker.Add(&m, column, 0.5, padded(v))
			kronecker.Add(&m, column, 0.25, padded(v))
			for r, ij := range rows {
				for c, kl := range cols {
					want := 0.75 * 2 * (v.At(ij[0], kl[0])*v.At(ij[1], kl[1]) + v.At(ij[0], kl[1])*v.At(ij[1], kl[0]))
					want /= float64((2 - min(ij[1]-ij[0], 1)) * (2 - min(kl[1]-kl[0], 1)))
					if column > 0 || c >= r {
						wantSlice(t, "Kronecker", []float64{m.At(r, column+c)}, []float64{want})
					}
				}
			}
		}
	}
}
