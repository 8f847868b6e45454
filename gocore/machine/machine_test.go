package machine

import (
	"fmt"
	"math"
	"testing"
	"testing/fstest"
)

// system has four cores with two hardware threads each, and the files given.
func system(allowed string, files map[string]string) fstest.MapFS {
	root := fstest.MapFS{"proc/self/status": {Data: []byte("Name:\tR\nCpus_allowed_list:\t" + allowed + "\nMems_allowed:\t1\n")}}
	for cpu := range 8 {
		name := fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu)
		root[name] = &fstest.MapFile{Data: fmt.Appendf(nil, "%d,%d\n", cpu%4, cpu%4+4)}
	}
	for name, text := range files {
		root[name] = &fstest.MapFile{Data: []byte(text + "\n")}
	}
	return root
}

func TestCoresAreThoseAllowedWithHardwareThreadsCountedOnce(t *testing.T) {
	for allowed, want := range map[string]int{"0-7": 4, "0,4": 1, "0-1,4,7": 3, "8-10": 3, "": 0} {
		if got := Cores(system(allowed, nil)); got != want {
			t.Errorf("%q gives %d cores, want %d", allowed, got, want)
		}
	}
}

func TestTheTightestLimitOfAGroupAndItsAncestorsApplies(t *testing.T) {
	for name, test := range map[string]struct {
		root   fstest.MapFS
		cores  int
		memory float64
	}{
		"version 2": {system("0-7", map[string]string{
			"proc/self/cgroup":                  "0::/jobs/one",
			"sys/fs/cgroup/jobs/memory.max":     "4000000000",
			"sys/fs/cgroup/jobs/one/memory.max": "max",
			"sys/fs/cgroup/jobs/cpu.max":        "max 100000",
			"sys/fs/cgroup/jobs/one/cpu.max":    "250000 100000",
		}), 3, 4e9},
		"version 1": {system("0-7", map[string]string{
			"proc/self/cgroup": "5:cpuset:/other\n4:memory:/job\n3:cpu,cpuacct:/job",
			"sys/fs/cgroup/memory/job/memory.limit_in_bytes": "2000000000",
			"sys/fs/cgroup/cpu/cpu.cfs_quota_us":             "-1",
			"sys/fs/cgroup/cpu/cpu.cfs_period_us":            "100000",
			"sys/fs/cgroup/cpu/job/cpu.cfs_quota_us":         "200000",
			"sys/fs/cgroup/cpu/job/cpu.cfs_period_us":        "100000",
		}), 2, 2e9},
		"not Linux": {fstest.MapFS{}, 0, math.Inf(1)},
	} {
		if cores, memory := Cores(test.root), Memory(test.root); cores != test.cores || memory != test.memory {
			t.Errorf("%s: %d cores and %g bytes, want %d and %g", name, cores, memory, test.cores, test.memory)
		}
	}
}
