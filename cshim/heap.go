package main

import (
	"runtime"
	"runtime/metrics"
)

func init() { register("heap", reportHeap) }

// reportHeap gives the number of handles, and the bytes that were in use at the
// last collection. With the flag "collect" that is now.
func reportHeap(c *call) error {
	if c.flag("collect", false) {
		runtime.GC()
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	c.setDouble("bytes", float64(live[0].Value.Uint64()))
	c.setInteger("objects", handles.size())
	return nil
}
