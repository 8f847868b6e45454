// Package parallel spreads numbered pieces of work over threads.
package parallel

import (
	"cmp"
	"context"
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
	for thread := 1; thread < len(errs); thread++ {
		others.Add(1)
		go func() {
			defer others.Done()
			run(thread)
		}()
	}
	run(0)
	others.Wait()
	return cmp.Or(errs...)
}
