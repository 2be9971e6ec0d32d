package par

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func TestEveryPieceRunsOnceOnAnIdleWorker(t *testing.T) {
	for _, workers := range []int{0, 1, 2, 7} {
		for _, count := range []int{0, 1, 2, 5, 1000} {
			runs, busy := make([]atomic.Int32, count), make([]atomic.Bool, max(workers, 1))
			Do(workers, count, func(worker, piece int) {
				if busy[worker].Swap(true) {
					t.Errorf("worker %d has two pieces at once", worker)
				}
				runtime.Gosched()
				runs[piece].Add(1)
				busy[worker].Store(false)
			})
			for piece := range runs {
				if n := runs[piece].Load(); n != 1 {
					t.Fatalf("%d workers: piece %d of %d ran %d times", workers, piece, count, n)
				}
			}
		}
	}
}

func TestPanicOfAnotherWorkerReachesTheCaller(t *testing.T) {
	defer func() {
		if r := recover(); r != "broken" {
			t.Errorf("recovered %v", r)
		}
	}()
	var both sync.WaitGroup
	both.Add(2)
	Do(2, 2, func(worker, _ int) {
		both.Done()
		both.Wait()
		if worker == 1 {
			panic("broken")
		}
	})
}

func TestWorkersAreBoundedByCoresPiecesAndWork(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, c := range []struct {
		count int
		flops float64
		want  int
	}{{100, 1e3, 1}, {100, 1e9, 4}, {3, 1e9, 3}, {0, 1e9, 1}, {100, math.Inf(1), 4}} {
		if got := Workers(c.count, c.flops); got != c.want {
			t.Errorf("Workers(%d, %g) = %d, want %d", c.count, c.flops, got, c.want)
		}
	}
}

func TestATeamFinishesEachJobBeforeTheNext(t *testing.T) {
	var team Team
	for round := range 2000 {
		workers, count := 1+round%4, round%9
		visits, busy := make([]int, count), make([]int, workers)
		team.Do(workers, count, func(worker, piece int) {
			busy[worker]++ // the race detector sees two goroutines with one number
			visits[piece]++
		})
		for piece, n := range visits {
			if n != 1 {
				t.Fatalf("round %d: piece %d ran %d times", round, piece, n)
			}
		}
	}
}
