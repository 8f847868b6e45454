package parallel

import (
	"context"
	"slices"
	"testing"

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
