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
