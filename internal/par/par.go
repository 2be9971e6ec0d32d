// Package par spreads independent pieces of work over the processor's cores.
package par

import (
	"runtime"
	"sync/atomic"
	"time"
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
func Do(workers, count int, f func(worker, piece int)) { new(Team).run(workers, count, f, 0) }

// Team runs many short jobs in a row. Waking a core can take as long as such a job, so its
// helpers stay awake for a moment after each, and end by themselves if no other comes.
type Team struct {
	job   atomic.Pointer[job]
	awake atomic.Int32
}

// linger is how long a Team's goroutines wait without sleeping.
const linger = 300 * time.Microsecond

// Do is like the function [Do]. One call must end before the next begins.
func (t *Team) Do(workers, count int, f func(worker, piece int)) { t.run(workers, count, f, linger) }

type job struct {
	f                   func(worker, piece int)
	workers, count      int
	joined, taken, left atomic.Int64
	done                chan struct{}
	reraise             atomic.Pointer[func()]
}

func (t *Team) run(workers, count int, f func(worker, piece int), patience time.Duration) {
	workers = min(workers, count)
	if workers <= 1 {
		for piece := range count {
			f(0, piece)
		}
		return
	}
	j := &job{f: f, workers: workers, count: count, done: make(chan struct{})}
	j.left.Store(int64(count))
	t.job.Store(j)
	for range workers - 1 - int(t.awake.Load()) {
		t.awake.Add(1)
		go t.help(patience)
	}
	j.work(0)
	spin(patience, func() bool { return j.left.Load() == 0 })
	<-j.done
	if again := j.reraise.Load(); again != nil {
		(*again)()
	}
}

// help joins one job after another. If it leaves just as one begins, that one has a worker fewer.
func (t *Team) help(patience time.Duration) {
	defer t.awake.Add(-1)
	var last *job
	for spin(patience, func() bool { return t.job.Load() != last }) {
		last = t.job.Load()
		if worker := int(last.joined.Add(1)); worker < last.workers {
			last.work(worker)
		}
	}
}

// spin waits a while for a condition, letting other goroutines run, and reports whether it came.
func spin(patience time.Duration, ready func() bool) bool {
	for began := time.Now(); !ready(); runtime.Gosched() {
		if time.Since(began) >= patience {
			return false
		}
	}
	return true
}

func (j *job) work(worker int) {
	for piece := int(j.taken.Add(1)) - 1; piece < j.count; piece = int(j.taken.Add(1)) - 1 {
		j.do(worker, piece)
	}
}

func (j *job) do(worker, piece int) {
	defer func() {
		if r := recover(); r != nil {
			again := func() { panic(r) }
			j.reraise.Store(&again)
		}
		if j.left.Add(-1) == 0 {
			close(j.done)
		}
	}()
	j.f(worker, piece)
}
