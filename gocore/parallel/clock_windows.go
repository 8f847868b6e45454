package parallel

import (
	"syscall"
	"time"
	"unsafe"
)

var (
	kernel32       = syscall.NewLazyDLL("kernel32.dll")
	counter        = kernel32.NewProc("QueryPerformanceCounter")
	ticksPerSecond = query(kernel32.NewProc("QueryPerformanceFrequency"))
)

// clock returns the time since some fixed moment, finely enough to time a spin.
// Go's own clock may tick only every 15.6 ms on Windows, so it reads the performance counter.
func clock() time.Duration {
	return time.Duration(query(counter) / ticksPerSecond * float64(time.Second))
}

// query calls a function that stores one 64-bit integer, and cannot fail.
func query(function *syscall.LazyProc) float64 {
	var value int64
	syscall.SyscallN(function.Addr(), uintptr(unsafe.Pointer(&value)))
	return float64(value)
}
