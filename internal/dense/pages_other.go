//go:build !linux

package dense

func largeSlab(n int) []float64 { return make([]float64, n) }
