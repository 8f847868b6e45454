package parallel

import (
	"context"
	"slices"
	"testing"
	"time"

	"gochoice/gocore/fault"
)

func TestEveryItemRunsOnce(t *testing.T) {
	runs := make([]int, 1000)
	err := For(context.Background(), 7, len(runs), func(_, item int) error {
		runs[item]++
		return nil
	})
	if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
		t.Errorf("items ran %d to %d times, with the error %v", slices.Min(runs), slices.Max(runs), err)
	}
}

func TestPanicBecomesAnError(t *testing.T) {
	err := For(context.Background(), 3, 100, func(_, item int) error { panic(item) })
	if err == nil || fault.KindOf(err) != fault.Internal {
		t.Errorf("got %v", err)
	}
}

// Calls follow each other at once, after a helper has given up, and around that moment.
func TestHelpersServeCallsFromSeveralGoroutines(t *testing.T) {
	err := For(context.Background(), 3, 3, func(_, _ int) error {
		for call := range 300 {
			var sums [2]int
			_ = For(context.Background(), 2, 100, func(thread, item int) error {
				sums[thread] += item
				return nil
			})
			if sums[0]+sums[1] != 4950 {
				return fault.New(fault.Internal, "call %d gave %v", call, sums)
			}
			time.Sleep(linger * time.Duration(call%5) / 3)
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
