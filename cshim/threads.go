package main

import (
	"runtime"
	"sync/atomic"
)

// The field threads bounds the core's own loops. Go's collector and gonum's matrix
// products go by GOMAXPROCS instead, which holds for the whole library. A host that makes
// one call at a time, as R does, can have it follow the calls.
var (
	processors    = runtime.GOMAXPROCS(0) // as at the start
	followThreads atomic.Bool
)

// startFollowingThreads holds the library to one thread until a call asks for more.
func startFollowingThreads() {
	followThreads.Store(true)
	runtime.GOMAXPROCS(1)
}

// limitThreads applies a call's threads to the library. A call without them leaves the limit.
func limitThreads(c *call) {
	if followThreads.Load() && c.has("threads") {
		runtime.GOMAXPROCS(min(usableThreads(c.integer("threads", 1)), processors))
	}
}
