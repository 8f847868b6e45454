package simd

import (
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// onHugePages returns n zeros that the system is asked to back with huge pages, or
// nil if they would not fill one. Touching fresh memory 4 kB at a time can
// cost more than filling it, most of all in a virtual machine.
func onHugePages(n int) []float64 {
	if 8*n < hugePage {
		return nil
	}
	size := (8*n + hugePage - 1) / hugePage * hugePage
	buffer := alignedTo(hugePage, size/8)
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&buffer[0])), size)
	_ = syscall.Madvise(bytes, syscall.MADV_HUGEPAGE) // only advice: a refusal changes nothing
	return buffer[:n:n]
}
