// Package parallel spreads numbered pieces of work over threads.
package parallel

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"gochoice/gocore/fault"
)

// For calls work(thread, item) for every item below count, on up to threads
// goroutines numbered from 0. It stops at an error, a panic or the end of ctx.
//
// Which thread takes which item varies. For results that do not, keep one
// result per item and combine them in order.
func For(ctx context.Context, threads, count int, work func(thread, item int) error) error {
	errs := make([]error, max(1, min(threads, count)))
	var next atomic.Int64
	run := func(thread int) {
		defer next.Store(int64(count))
		defer fault.Recover(&errs[thread])
		for errs[thread] == nil {
			item := int(next.Add(1)) - 1
			if item >= count {
				return
			}
			if errs[thread] = ctx.Err(); errs[thread] == nil {
				errs[thread] = work(thread, item)
			}
		}
	}
	var others sync.WaitGroup
	var finished atomic.Int64
	done := func() {
		others.Done()
		finished.Add(1)
	}
	ownCores := len(errs) > 1 && len(errs) <= runtime.GOMAXPROCS(0) // else spinning would delay work
	for thread := 1; thread < len(errs); thread++ {
		others.Add(1)
		spawn(&share{func() { run(thread) }, done, ownCores})
	}
	if run(0); ownCores {
		spinUntil(func() bool { return int(finished.Load()) == len(errs)-1 })
	}
	others.Wait()
	return cmp.Or(errs...)
}
