package parallel

import (
	"testing"
	"time"
)

func TestTheClockTicksManyTimesInASpin(t *testing.T) {
	shortest := time.Hour // of many ticks, as a busy machine lengthens some
	for range 100 {
		start, tick := clock(), time.Duration(0)
		for tick == 0 {
			tick = clock() - start
		}
		shortest = min(shortest, tick)
	}
	if shortest < 0 || shortest > linger/10 {
		t.Errorf("the clock ticks every %v, and a spin lasts %v", shortest, linger)
	}
}

func TestTheClockCountsInNanoseconds(t *testing.T) {
	outer, inner := time.Now(), clock()
	time.Sleep(50 * time.Millisecond)
	got, most := clock()-inner, time.Since(outer)
	if got < 25*time.Millisecond || got > 2*most {
		t.Errorf("the clock counted %v in %v", got, most)
	}
}
