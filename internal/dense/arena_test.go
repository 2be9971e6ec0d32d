package dense

import (
	"slices"
	"testing"
)

func TestAnArenaGivesSeparateZerosAfterARelease(t *testing.T) {
	var arena Arena
	for range 3 {
		var pieces [][]float64
		for i, n := range []int{0, 3, 8, smallestSize, 5, largeSize + 1, largestSize, 7, largestSize + 1, 2} {
			v := arena.Vector(n)
			if len(v) != n || slices.ContainsFunc(v, func(x float64) bool { return x != 0 }) {
				t.Fatalf("piece %d is not %d zeros", i, n)
			}
			for j := range v {
				v[j] = float64(i + 1)
			}
			pieces = append(pieces, v)
		}
		for i, v := range pieces {
			if slices.ContainsFunc(v, func(x float64) bool { return x != float64(i+1) }) {
				t.Fatalf("piece %d overlaps a later one", i)
			}
		}
		arena.Release()
	}
}

// A slab that is longer than was asked for would be released to a pool in which the next arena does not look.
func TestASlabHasTheSizeByWhichItIsLookedFor(t *testing.T) {
	for _, n := range []int{0, smallestSize + 1, largeSize - 100, largeSize, hugePageSize + 100} {
		var arena Arena
		arena.Expect(n)
		arena.Vector(1)
		if got := len(*arena.slabs[0]); got != arena.size || got < n {
			t.Errorf("expecting %d numbers gives a slab of %d, looked for as one of %d", n, got, arena.size)
		}
	}
}
