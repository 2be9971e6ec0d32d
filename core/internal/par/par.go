// Package par spreads independent pieces of work over the processor's cores.
package par

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers is the number of goroutines worth starting for count pieces that take about
// flops operations in all. Small jobs get one: waking a core costs more than it saves.
func Workers(count int, flops float64) int {
	const worthWaking = 3e5
	return max(1, min(runtime.GOMAXPROCS(0), count, int(min(flops/worthWaking, 1024))))
}

// Do calls f(worker, piece) once for each piece below count, on at most the given number
// of goroutines. A panic in f is raised again on the caller's goroutine, where it can be
// recovered.
func Do(workers, count int, f func(worker, piece int)) {
	if workers <= 1 || count <= 1 {
		for piece := range count {
			f(0, piece)
		}
		return
	}
	var (
		next    atomic.Int64
		reraise atomic.Pointer[func()]
		wg      sync.WaitGroup
	)
	work := func(worker int) {
		defer func() {
			if r := recover(); r != nil {
				again := func() { panic(r) }
				reraise.Store(&again)
			}
		}()
		for piece := int(next.Add(1)) - 1; piece < count; piece = int(next.Add(1)) - 1 {
			f(worker, piece)
		}
	}
	for worker := 1; worker < min(workers, count); worker++ {
		wg.Go(func() { work(worker) })
	}
	work(0)
	wg.Wait()
	if again := reraise.Load(); again != nil {
		(*again)()
	}
}
