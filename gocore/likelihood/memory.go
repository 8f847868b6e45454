package likelihood

import (
	"fmt"

	"gochoice/gocore/fault"
)

// Allow refuses an allocation past the memory limit. Go cannot recover from
// running out, so sizes are checked first.
func (l Limits) Allow(bytes float64, what string) error {
	if bytes <= l.Memory {
		return nil
	}
	return l.refuse(fmt.Sprintf("Storing %s would take %s", what, formatBytes(bytes)), "use a smaller model")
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
