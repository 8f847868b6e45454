package likelihood

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"gochoice/gocore/fault"
)

// heapCeiling is the most bytes that all models together may hold, or 0 for no limit.
var heapCeiling atomic.Int64

// largeBytes is the size from which a request is worth checking against the ceiling.
const largeBytes = 16 << 20

// SetCeiling says how much memory the machine has for the core, or 0 for no limit.
// The collector then also works harder as the heap nears it.
func SetCeiling(bytes float64) {
	limit := int64(min(bytes, 1<<62))
	if heapCeiling.Store(limit); limit == 0 {
		limit = math.MaxInt64
	}
	debug.SetMemoryLimit(limit)
}

// Allow refuses an allocation past the memory limit or the ceiling. Go cannot
// recover from running out, so sizes are checked first.
func (l Limits) Allow(bytes float64, what string) error {
	if !(bytes <= l.Memory) {
		return l.refuse(fmt.Sprintf("Storing %s would take %s", what, formatBytes(bytes)), "use a smaller model")
	}
	most := float64(heapCeiling.Load())
	if bytes < largeBytes || most == 0 || heapBytes()+bytes <= most {
		return nil
	}
	if runtime.GC(); heapBytes()+bytes <= most {
		return nil
	}
	return fault.New(fault.Memory, "Storing %s would take %s beside the %s in use.\nThis machine has %s for it; use a smaller model.",
		what, formatBytes(bytes), formatBytes(heapBytes()), formatBytes(most))
}

func heapBytes() float64 {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return float64(memory.HeapAlloc)
}

func (l Limits) refuse(request, advice string) error {
	return fault.New(fault.Memory, "%s.\nThe memory limit is %s; %s, or raise `memory_limit`.", request, formatBytes(l.Memory), advice)
}

func formatBytes(bytes float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB", "PB"}
	for ; bytes >= 1000 && len(units) > 1; units = units[1:] {
		bytes /= 1000
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
