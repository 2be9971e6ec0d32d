package ident

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// With one row, ‖W‖²/p has the F distribution.
func TestTheNormOfOneRowHasTheFQuantile(t *testing.T) {
	for _, p := range []int{2, 5, 96} {
		for _, freedom := range []float64{3, 20, 2000, declaredFreedom} {
			for _, steps := range []float64{1, 100, 10_000} {
				each, law := math.Pow(0.95, 1/steps), newExactNorm(1, p, freedom)
				want := math.Sqrt(distuv.ChiSquared{K: float64(p)}.Quantile(each))
				if freedom < declaredFreedom {
					want = math.Sqrt(float64(p) * distuv.F{D1: float64(p), D2: freedom}.Quantile(each))
				}
				got := law.quantile(each)
				if math.Abs(got/want-1) > 1e-4 || math.Abs(law.probability(got)-each) > 1e-12 {
					t.Errorf("p = %d, ν = %g, N = %g: the radius is %g, want %g", p, freedom, steps, got, want)
				}
			}
		}
	}
}

func TestTheNormOfSeveralRowsAgreesWithSamples(t *testing.T) {
	const samples = 4000
	random := rand.New(rand.NewPCG(1, 2))
	normal := func(rows, cols int) *mat.Dense {
		a := mat.NewDense(rows, cols, nil)
		a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
		return a
	}
	for _, c := range []struct{ n, p, freedom int }{{2, 3, 4}, {3, 6, 30}, {5, 4, 12}} {
		law, probabilities := newExactNorm(c.n, c.p, float64(c.freedom)), []float64{0.1, 0.5, 0.95}
		var bounds, shares [3]float64
		for i, probability := range probabilities {
			bounds[i] = law.quantile(probability)
		}
		for range samples {
			var covariance mat.SymDense
			var factor mat.Cholesky
			var root mat.TriDense
			var whitened mat.Dense
			var singular mat.SVD
			covariance.SymOuterK(1/float64(c.freedom), normal(c.n, c.freedom))
			factor.Factorize(&covariance)
			factor.LTo(&root)
			if whitened.Solve(&root, normal(c.n, c.p)) != nil || !singular.Factorize(&whitened, mat.SVDNone) {
				t.Fatal("a sample is singular")
			}
			for i, bound := range bounds {
				if singular.Values(nil)[0] <= bound {
					shares[i] += 1.0 / samples
				}
			}
		}
		for i, want := range probabilities {
			if math.Abs(shares[i]-want) > 3*math.Sqrt(want*(1-want)/samples) {
				t.Errorf("%+v: %.3f of the samples are within the quantile for %g", c, shares[i], want)
			}
		}
	}
}

func TestTheNormOfALargeMatrixNearsTracyWidom(t *testing.T) {
	for _, c := range []struct{ n, p int }{{61, 70}, {20, 1000}, {190, 200}} {
		got, want := newExactNorm(c.n, c.p, 5000).quantile(0.95), newTracyWidomNorm(c.n, c.p, 5000).quantile(0.95)
		if !(math.Abs(got/want-1) < 2e-3) {
			t.Errorf("%+v: the radius is %g, and the approximation %g", c, got, want)
		}
	}
}
