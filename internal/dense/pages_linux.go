package dense

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// largeSlab returns at least n zeros that the system is asked to back with huge pages. A solve
// otherwise spends a fifth of its time faulting in small ones.
func largeSlab(n int) []float64 {
	const page = 2 << 20
	size := (8*n + page - 1) &^ (page - 1)
	room := make([]float64, (size+page)/8)
	skip := int(-uintptr(unsafe.Pointer(&room[0]))%page) / 8
	slab := room[skip : skip+size/8]
	_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&slab[0])), size), unix.MADV_HUGEPAGE) // it is only advice
	return slab
}
