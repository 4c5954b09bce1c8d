// Package parallel runs short loops on several cores.
//
// An iteration of a fit is a few loops of well under a millisecond each, and
// waking a sleeping thread takes a good part of that. So a helper that runs out
// of work waits for the next loop for a moment before it ends.
package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

const (
	// patience bounds how long a goroutine polls before it gives up its core.
	patience = 150 * time.Microsecond
	// After so many vain waits in a row, a helper waits only once in as many.
	triesBeforeBackoff = 4
)

// For calls fn(worker, i) for every i in [0, n) on up to threads goroutines,
// the caller's among them, and returns when all calls have. Calls that overlap
// have different workers, each below max(threads, 1). Which worker gets which i
// is left to chance, so results must not depend on it.
//
// For may be nested and called concurrently. If fn panics, the items not yet
// begun are skipped and For panics with the same value.
func For(threads, n int, fn func(worker, i int)) {
	helpers := min(threads, n) - 1
	if helpers <= 0 {
		for i := range n {
			fn(0, i)
		}
		return
	}
	l := &loop{fn: fn, n: int64(n), done: make(chan struct{})}
	l.left.Store(l.n)
	l.recruit(helpers)
	l.work(0)
	if !poll(func() bool { return l.left.Load() == 0 }) {
		<-l.done
	}
	if p := l.panicked.Load(); p != nil {
		panic(*p)
	}
}

// loop is one call of For.
type loop struct {
	fn       func(worker, i int)
	n        int64
	next     atomic.Int64 // first unclaimed item
	left     atomic.Int64 // items neither finished nor skipped
	workers  atomic.Int64 // helpers that have joined
	panicked atomic.Pointer[any]
	done     chan struct{}
}

// work runs items until none is unclaimed.
func (l *loop) work(worker int) {
	var claimed int64
	defer func() {
		if p := recover(); p != nil {
			value := p // keeps p off the heap when nothing panicked
			l.panicked.CompareAndSwap(nil, &value)
			claimed += max(0, l.n-l.next.Swap(l.n))
		}
		if claimed > 0 && l.left.Add(-claimed) == 0 {
			close(l.done)
		}
	}()
	for i := l.next.Add(1) - 1; i < l.n; i = l.next.Add(1) - 1 {
		claimed++
		l.fn(worker, int(i))
	}
}

// A mailbox holds nil when free, vacant while a helper polls it, and otherwise
// the loop that this helper is to join.
type mailbox struct {
	atomic.Pointer[loop]
	misses atomic.Int64 // waits in a row that no loop ended
	_      [48]byte     // a cache line each
}

var (
	// At most one helper polls for each core but the caller's.
	mailboxes = make([]mailbox, runtime.GOMAXPROCS(0)-1)
	vacant    = new(loop)
)

// recruit hands l to waiting helpers, and starts new ones for the rest.
func (l *loop) recruit(helpers int) {
	for i := 0; i < len(mailboxes) && helpers > 0; i++ {
		if mailboxes[i].CompareAndSwap(vacant, l) {
			helpers--
		}
	}
	for range helpers {
		go help(l)
	}
}

func help(l *loop) {
	for ; l != nil; l = awaitLoop() {
		l.work(int(l.workers.Add(1)))
	}
}

// awaitLoop returns the next loop to join, or nil if none comes soon.
func awaitLoop() *loop {
	for i := range mailboxes {
		box := &mailboxes[i]
		if !box.CompareAndSwap(nil, vacant) {
			continue
		}
		// Where loops come seldom, polling only burns the core, so it is tried just now and then.
		if misses := box.misses.Add(1); misses <= triesBeforeBackoff || misses%triesBeforeBackoff == 0 {
			poll(func() bool { return box.Load() != vacant })
		}
		if l := box.Swap(nil); l != vacant {
			box.misses.Store(0)
			return l
		}
		break
	}
	return nil
}

// poll reports whether ready came true within patience. It lets other
// goroutines run meanwhile, for there may be fewer cores than threads.
func poll(ready func() bool) bool {
	if ready() {
		return true
	}
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		for range 4096 {
			if ready() {
				return true
			}
		}
	}
	return false
}
