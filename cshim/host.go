package main

import (
	"runtime"
	"runtime/metrics"

	"github.com/klauspost/cpuid/v2"
)

func init() { register("host", describeHost) }

// describeHost reports what the process may use and what the core holds.
func describeHost(c *call) error {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(heap)
	c.setInteger("cores", usableCores())
	c.setInteger("objects", handles.size())
	c.setDouble("heap", float64(heap[0].Value.Uint64()))
	return nil
}

func usableCores() int {
	return max(1, min(runtime.GOMAXPROCS(0), runtime.NumCPU()/max(1, cpuid.CPU.ThreadsPerCore)))
}
