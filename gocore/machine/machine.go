// Package machine reads what Linux lets this process use. Its functions take the
// top of the file system, and find no limits on other systems.
package machine

import (
	"fmt"
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Cores returns the physical cores that the process may run on, within its control
// group's share of the processors, or 0 if the system does not say.
func Cores(root fs.FS) int {
	cores := physicalCores(root)
	if share := processorShare(root); share < float64(cores) {
		return max(1, int(math.Ceil(share)))
	}
	return cores
}

// Memory returns the bytes that the process's control group allows, or infinity.
func Memory(root fs.FS) float64 {
	least := math.Inf(1)
	for _, folder := range groupFolders(root, "") {
		least = min(least, limit(read(root, folder, "memory.max")))
	}
	for _, folder := range groupFolders(root, "memory") {
		least = min(least, limit(read(root, folder, "memory.limit_in_bytes")))
	}
	return least
}

// physicalCores counts two hardware threads of one core once, as they share its vector units.
func physicalCores(root fs.FS) int {
	_, rest, _ := strings.Cut(read(root, "proc/self/status"), "Cpus_allowed_list:")
	allowed, _, _ := strings.Cut(rest, "\n")
	cores := map[string]bool{}
	for _, cpu := range listed(strings.TrimSpace(allowed)) {
		siblings := read(root, fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu))
		if siblings == "" {
			siblings = strconv.Itoa(cpu)
		}
		cores[siblings] = true
	}
	return len(cores)
}

// listed expands a list such as "0-2,7".
func listed(list string) (numbers []int) {
	for _, span := range strings.Split(list, ",") {
		ends := strings.Split(span, "-")
		first, err := strconv.Atoi(ends[0])
		last, _ := strconv.Atoi(ends[len(ends)-1])
		for number := first; err == nil && number <= last; number++ {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

func processorShare(root fs.FS) float64 {
	least := math.Inf(1)
	lower := func(quota, period string) {
		if share := limit(quota) / limit(period); share > 0 {
			least = min(least, share)
		}
	}
	for _, folder := range groupFolders(root, "") {
		quota, period, _ := strings.Cut(read(root, folder, "cpu.max"), " ")
		lower(quota, period)
	}
	for _, folder := range groupFolders(root, "cpu") {
		lower(read(root, folder, "cpu.cfs_quota_us"), read(root, folder, "cpu.cfs_period_us"))
	}
	return least
}

// groupFolders returns the folders of the process's control group and of its ancestors,
// whose limits apply too. Version 2 has one tree, which stands under the controller "".
func groupFolders(root fs.FS, controller string) []string {
	folders := []string{path.Join("sys/fs/cgroup", controller)}
	for _, line := range strings.Split(read(root, "proc/self/cgroup"), "\n") {
		fields := strings.SplitN(line, ":", 3)
		if len(fields) == 3 && slices.Contains(strings.Split(fields[1], ","), controller) {
			for _, step := range strings.FieldsFunc(fields[2], func(r rune) bool { return r == '/' }) {
				folders = append(folders, path.Join(folders[len(folders)-1], step))
			}
		}
	}
	return folders
}

// limit reads a number. Linux writes "no limit" as "max" or -1, and a missing file sets none either.
func limit(text string) float64 {
	if number, err := strconv.ParseUint(text, 10, 64); err == nil {
		return float64(number)
	}
	return math.Inf(1)
}

// read returns "" for a file that cannot be read.
func read(root fs.FS, steps ...string) string {
	text, _ := fs.ReadFile(root, path.Join(steps...))
	return strings.TrimSpace(string(text))
}
