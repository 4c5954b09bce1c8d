package parallel

import (
	"context"
	"sync"
	"sync/atomic"
)

// Try is For for work that can fail or be cancelled. Once an item fails it skips
// the later ones, and it returns the error of the earliest, so that the error
// does not depend on threads.
func Try(ctx context.Context, threads, n int, fn func(worker, i int) error) error {
	var first struct {
		sync.Mutex
		item atomic.Int64
		err  error
	}
	first.item.Store(int64(n))
	For(threads, n, func(worker, i int) {
		if int64(i) > first.item.Load() {
			return
		}
		err := ctx.Err()
		if err == nil {
			err = fn(worker, i)
		}
		if err != nil {
			first.Lock()
			defer first.Unlock()
			if int64(i) < first.item.Load() {
				first.item.Store(int64(i))
				first.err = err
			}
		}
	})
	return first.err
}
