package simd

import (
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"gochoice/gocore/fault"
)

// A path is one implementation of all the kernels.
type path uint8

const (
	portable path = iota
	avx2
	avx512
	neon
)

var pathNames = []string{portable: "portable", avx2: "avx2", avx512: "avx512", neon: "neon"}

var (
	active     path
	startupErr error
)

func init() { Prefer(os.Getenv("GOCHOICE_KERNEL")) }

// Prefer selects the path named if the machine can run it, and else the fastest.
// A library sees only the environment that its process started with, so its host
// passes on a later GOCHOICE_KERNEL through this. No kernel may be running.
func Prefer(name string) {
	startupErr = Use(Kernels()[0])
	if name != "" {
		startupErr = Use(name)
	}
}

// StartupError tells why the preferred path is not the one in use, or is nil.
func StartupError() error { return startupErr }

// Kernels returns the names of the paths that this machine can run, fastest first.
func Kernels() (names []string) {
	for _, p := range []path{avx512, avx2, neon, portable} {
		if p.available() {
			names = append(names, pathNames[p])
		}
	}
	return names
}

func (p path) available() bool {
	switch p {
	case avx512:
		return avx2.available() && cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL)
	case avx2:
		return runtime.GOARCH == "amd64" && cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3)
	case neon:
		return runtime.GOARCH == "arm64"
	}
	return true
}

// Kernel returns the name of the path in use.
func Kernel() string { return pathNames[active] }

// Use selects a path by name. No kernel may be running.
func Use(name string) error {
	if !slices.Contains(Kernels(), name) {
		return fault.New(fault.Argument, "The kernel %q is not one that this machine can run: %s.",
			name, strings.Join(Kernels(), ", "))
	}
	active = path(slices.Index(pathNames, name))
	return nil
}
