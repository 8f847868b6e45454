package likelihood

import (
	"runtime"
	"testing"

	"gochoice/gocore/fault"
)

func TestArraysWithinTheLimitAreRefusedOnceTheyAddUpToTheCeiling(t *testing.T) {
	const size = 100 << 20
	runtime.GC()
	SetCeiling(heapBytes() + 2.5*size)
	defer SetCeiling(0)
	var held [][]byte
	for roomy.Allow(size, "an array") == nil && len(held) < 5 {
		held = append(held, make([]byte, size))
	}
	if err := roomy.Allow(size, "an array"); len(held) != 2 || fault.KindOf(err) != fault.Memory {
		t.Errorf("%d arrays were allowed, and then came %v", len(held), err)
	}
	if held[1] = nil; roomy.Allow(size, "an array") != nil {
		t.Error("garbage counted as in use")
	}
	runtime.KeepAlive(held)
}
