//go:build !purego

package dense

import (
	"slices"
	"testing"
)

func TestWideProductsEqualAVX2ToTheBit(t *testing.T) {
	if !hasAVX512 {
		t.Skip("this processor has no AVX-512")
	}
	rng := seeded()
	for range 500 {
		m, n, k := 4+4*rng.IntN(7), 4+4*rng.IntN(11), 1+rng.IntN(20)
		ars, acs, ld, add := k, 1, n+4*rng.IntN(2), rng.IntN(2) == 0
		if rng.IntN(2) == 0 {
			ars, acs = 1, m
		}
		a, b, want := normals(rng, m*k), normals(rng, k*ld), normals(rng, m*ld+8)
		got := slices.Clone(want)
		gemmAVX2(m, n, k, 0.7, &a[0], ars, acs, &b[0], ld, &want[0], ld, add)
		gemmAVX512(m, n, k, 0.7, &a[0], ars, acs, &b[0], ld, &got[0], ld, add)
		if !slices.Equal(got, want) {
			t.Fatalf("%d×%d×%d, add %t", m, n, k, add)
		}
	}
}
