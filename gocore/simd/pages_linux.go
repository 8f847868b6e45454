package simd

import (
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// preferHugePages asks the system to back the whole huge pages inside a large
// buffer as such. Touching fresh memory 4 kB at a time can cost more than
// filling it, most of all in a virtual machine.
func preferHugePages(buffer []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&buffer[0])), 8*len(buffer))
	skip := int(-uintptr(unsafe.Pointer(&buffer[0])) % hugePage)
	if whole := (len(bytes) - skip) / hugePage * hugePage; whole > 0 {
		_ = syscall.Madvise(bytes[skip:skip+whole], syscall.MADV_HUGEPAGE) // only advice: a refusal changes nothing
	}
}
