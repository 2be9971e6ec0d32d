package dense

import (
	"math/bits"
	"sync"
)

// The sizes of slabs, in numbers. Each is twice the last, up to the largest. From largeSize on they fill huge pages.
const (
	smallestSize = 1 << 12
	largeSize    = 1 << 16
	hugePageSize = 1 << 18
	largestPower = 20
	largestSize  = 1 << largestPower
)

// spareSlabs holds released slabs by the logarithm of their size. A series of solves otherwise spends a tenth of its
// time in allocating and collecting them.
var spareSlabs [largestPower + 1]sync.Pool

// Arena hands out zeroed storage from large slabs, so that a problem of many small
// matrices costs few allocations and lies in memory in the order it is used.
type Arena struct {
	free []float64
	// dirty says that free is from a released slab, and so must be cleared.
	dirty bool
	size  int
	slabs []*[]float64
}

// Expect says that about n numbers will be asked for. A large arena then starts with huge pages, where it
// would otherwise fault in the small pages of its first slabs one by one.
func (a *Arena) Expect(n int) { a.size = (n + 1) / 2 }

// Vector returns n zeros.
func (a *Arena) Vector(n int) []float64 {
	lines := (n + 7) &^ 7 // whole cache lines keep every matrix aligned
	if lines > largestSize {
		return largeSlab(lines)[:n:n]
	}
	if len(a.free) < lines {
		a.grow(lines)
	}
	v := a.free[:n:n]
	a.free = a.free[lines:]
	if a.dirty {
		clear(v)
	}
	return v
}

// grow takes a slab with room for several pieces of some length.
func (a *Arena) grow(length int) {
	wanted := min(max(2*a.size, smallestSize, 4*length), largestSize)
	if wanted > largeSize/2 { // it rounds up to largeSize at least
		wanted = max(wanted, hugePageSize)
	}
	power := bits.Len(uint(wanted - 1))
	a.size = 1 << power
	slab, reused := spareSlabs[power].Get().(*[]float64)
	switch {
	case reused:
	case a.size < largeSize:
		slab = new(make([]float64, a.size))
	default:
		slab = new(largeSlab(a.size))
	}
	a.free, a.dirty, a.slabs = *slab, reused, append(a.slabs, slab)
}

// Mat returns a zero matrix.
func (a *Arena) Mat(rows, cols int) Mat {
	return Mat{rows, cols, Pad(cols), a.Vector(Pad(rows) * Pad(cols))}
}

// Release lets other arenas use the storage. Nothing that this one has handed out may be touched afterwards.
// An arena that is never released is collected as usual.
func (a *Arena) Release() {
	for _, slab := range a.slabs {
		spareSlabs[bits.Len(uint(len(*slab)-1))].Put(slab)
	}
	*a = Arena{}
}
