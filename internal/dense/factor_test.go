package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func definite(rng *rand.Rand, n int) *mat.SymDense {
	var a mat.SymDense
	a.SymOuterK(1/float64(n), gaussian(rng, n, 3*n))
	return &a
}

func diagonal(values []float64) *mat.DiagDense { return mat.NewDiagDense(len(values), values) }

func TestCholeskyMatchesGonum(t *testing.T) {
	rng := seeded()
	for _, n := range sizes {
		a := definite(rng, n)
		var want mat.Cholesky
		u := padded(a)
		if !want.Factorize(a) || !u.Cholesky() {
			t.Fatalf("size %d: not positive definite", n)
		}
		wantMat(t, "the factor", u, want.RawU())
		for _, corner := range []float64{0, -1, math.NaN()} {
			a.SetSym(n-1, n-1, corner)
			if padded(a).Cholesky() {
				t.Errorf("size %d: accepted %v on the diagonal", n, corner)
			}
		}
	}
}

func TestEigenMatchesGonum(t *testing.T) {
	rng := seeded()
	var e Eigen
	for _, n := range sizes {
		indefinite, rankOne, repeated := definite(rng, n), &mat.SymDense{}, mat.NewSymDense(n, nil)
		indefinite.SymRankOne(indefinite, -1, mat.NewVecDense(n, normals(rng, n)))
		rankOne.SymOuterK(1, gaussian(rng, n, 1))
		for i := range n {
			repeated.SetSym(i, i, float64(i%2))
		}
		for name, a := range map[string]*mat.SymDense{
			"indefinite": indefinite, "rank one": rankOne, "repeated": repeated, "zero": mat.NewSymDense(n, nil),
		} {
			var want mat.EigenSym
			for _, vectors := range []bool{false, true} {
				if !want.Factorize(a, false) || !e.Factor(padded(a), vectors) {
					t.Fatalf("%s, size %d: no convergence", name, n)
				}
				wantSlice(t, name+" values", slices.Sorted(slices.Values(e.Values)), want.Values(nil))
			}
			v := view(&e.Vectors)
			wantMat(t, name+" V'ΛV", padded(product(v.T(), diagonal(e.Values), v)), a)
			wantMat(t, name+" V'V", padded(product(v.T(), v)), diagonal(slices.Repeat([]float64{1}, n)))
		}
		indefinite.SetSym(0, n-1, math.NaN())
		if e.Factor(padded(indefinite), false) {
			t.Errorf("size %d: accepted NaN", n)
		}
	}
}

func TestTriangulateSolvesLeastSquares(t *testing.T) {
	rng := seeded()
	for _, p := range sizes {
		for _, samples := range []int{p + 1, 2*p + 3} {
			a := gaussian(rng, p+1, samples)
			m := padded(a)
			m.Triangulate(p)
			wantMat(t, "the Gram matrix", padded(product(view(m), view(m).T())), product(a, a.T()))
			var want mat.VecDense
			if err := want.SolveVec(a.Slice(0, p, 0, samples).T(), a.RowView(p)); err != nil {
				t.Fatal(err)
			}
			x := m.Row(p)[:p]
			m.DivideLower(x)
			wantSlice(t, "the solution", x, want.RawVector().Data)
		}
	}
}

func TestTwoBlockRowsSolveTheSystem(t *testing.T) {
	rng, never := seeded(), func() bool { return false }
	for _, first := range []int{4, 8, 16, 20, 24, 28, 52, 100} {
		for _, second := range []int{4, 12, 20, 44} {
			n := first + second
			a, want := mat.DenseCopyOf(definite(rng, n)), normals(rng, n)
			v := mat.Col(nil, 0, product(a, mat.NewDense(n, 1, want)))
			top, bottom := padded(a.Slice(0, first, 0, n)), padded(a.Slice(first, n, first, n))
			top.Eliminate(make([]float64, first), never)
			bottom.Downdate(0, second, top, first, first, never)
			bottom.Eliminate(make([]float64, second), never)
			top.Forward(v)
			bottom.Forward(v[first:])
			bottom.Backward(v[first:])
			top.Backward(v)
			wantSlice(t, "the solution", v, want)
		}
	}
}

func TestEliminateSolvesAConsistentSingularSystem(t *testing.T) {
	m, v := padded(mat.NewDense(4, 4, slices.Repeat([]float64{1}, 16))), []float64{2, 2, 2, 2}
	m.Eliminate(slices.Repeat([]float64{1e-15}, 4), func() bool { return false })
	m.Forward(v)
	m.Backward(v)
	wantSlice(t, "the sum of the unknowns", []float64{floats.Sum(v)}, []float64{2})
}

func TestBatchesRebuildTheirMatrices(t *testing.T) {
	rng := seeded()
	var b Batch
	for n := 1; n <= LargestBatched+1; n++ {
		count := 1 + (n+2)%Lanes
		inputs := []mat.Matrix{
			definite(rng, n), diagonal(slices.Repeat([]float64{1e-9}, n)), definite(rng, n), definite(rng, n),
		}[:count]
		for lane, a := range inputs {
			b.In[lane] = *padded(a)
		}
		if !b.Factor(count) {
			t.Fatalf("order %d: not definite", n)
		}
		for lane, a := range inputs {
			v := view(&b.Out[lane].Vectors)
			wantMat(t, "V'ΛV", padded(product(v.T(), diagonal(b.Out[lane].Values), v)), a)
			wantMat(t, "VV'", padded(product(v, v.T())), diagonal(slices.Repeat([]float64{1}, n)))
			b.In[lane] = *padded(a)
		}
		b.In[count-1].Set(n-1, n-1, -1)
		if b.Factor(count) {
			t.Errorf("order %d: an indefinite matrix passed", n)
		}
	}
}
