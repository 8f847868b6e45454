package main

import (
	"os"
	"runtime"

	"gochoice/gocore/likelihood"
	"gochoice/gocore/machine"
	"gochoice/gocore/simd"
)

func init() { register("host", describeHost) }

// describeHost gives the kernel path in use, why it is not the one asked for if
// so, the number of handles, the threads that may run at once and, with the flag
// heap, the bytes of live memory.
// With kernel it first selects that path, or the fastest for "".
// With the flag follow_threads each later call's threads bound the whole library.
// With the flag limits it gives the cores and the memory that the process may use.
// With ceiling it takes note of the bytes that all models together may hold.
// With the flag rate it measures the vector multiply-adds of one core in a second.
func describeHost(c *call) error {
	if c.has("kernel") {
		simd.Prefer(c.text("kernel", ""))
	}
	if c.flag("follow_threads", false) {
		startFollowingThreads()
	}
	c.setInteger("threads", runtime.GOMAXPROCS(0))
	c.setText("kernel", simd.Kernel())
	if err := simd.StartupError(); err != nil {
		c.setText("problem", err.Error())
	}
	c.setInteger("objects", handles.size())
	if c.flag("limits", false) {
		c.setInteger("cores", machine.Cores(os.DirFS("/")))
		c.setDouble("memory", machine.Memory(os.DirFS("/")))
	}
	if c.has("ceiling") {
		likelihood.SetCeiling(c.double("ceiling", 0))
	}
	if c.flag("rate", false) {
		c.setDouble("rate", simd.MultiplyAddRate())
	}
	if c.flag("heap", false) {
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		c.setDouble("heap", float64(memory.HeapAlloc))
	}
	return nil
}
