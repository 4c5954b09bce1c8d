package parallel

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
)

func TestForRunsEachItemOnceOnDistinctWorkers(t *testing.T) {
	for round := range 2000 {
		threads, n := round%6-1, round%23
		runs, busy := make([]int, n), make([]atomic.Bool, max(threads, 1))
		For(threads, n, func(worker, i int) {
			if busy[worker].Swap(true) {
				t.Errorf("worker %d runs twice at once", worker)
			}
			runs[i]++
			busy[worker].Store(false)
		})
		for i, count := range runs {
			if count != 1 {
				t.Fatalf("item %d of %d ran %d times on %d threads", i, n, count, threads)
			}
		}
	}
}

// It would hang if a helper were ever lost between two loops.
func TestForUsesEveryThread(t *testing.T) {
	for round := range 300 {
		threads := 2 + round%3
		var all sync.WaitGroup
		var workers atomic.Int64
		all.Add(threads)
		For(threads, threads, func(worker, _ int) {
			workers.Or(1 << worker)
			all.Done()
			all.Wait()
		})
		if workers.Load() != 1<<threads-1 {
			t.Fatalf("workers %b on %d threads", workers.Load(), threads)
		}
	}
}

func TestForNests(t *testing.T) {
	var sum atomic.Int64
	For(4, 50, func(_, i int) { For(3, 20, func(_, j int) { sum.Add(int64(20*i + j)) }) })
	if sum.Load() != 999*1000/2 {
		t.Errorf("sum %d", sum.Load())
	}
}

func TestPanicReachesTheCallerAfterAllWorkersStop(t *testing.T) {
	for bad := range 100 {
		var running atomic.Int64
		func() {
			defer func() {
				if p := recover(); p != bad || running.Load() != 0 {
					t.Errorf("recovered %v with %d calls running, want %d", p, running.Load(), bad)
				}
			}()
			For(4, 100, func(_, i int) {
				running.Add(1)
				defer running.Add(-1)
				if i == bad {
					panic(bad)
				}
			})
		}()
	}
}

func TestTryReturnsTheEarliestError(t *testing.T) {
	for round := range 200 {
		err := Try(t.Context(), 1+round%4, 50, func(_, i int) error {
			if i >= 17 {
				return fmt.Errorf("item %d", i)
			}
			return nil
		})
		if err == nil || err.Error() != "item 17" {
			t.Fatalf("got %v", err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Try(ctx, 2, 5, func(int, int) error { return errors.New("ran") }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}
