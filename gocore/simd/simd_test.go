package simd

import (
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"
	"unsafe"
)

// onEachPath runs a test on every path that the machine offers.
func onEachPath(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	t.Helper()
	defer func(before path) { active = before }(active)
	for _, name := range Kernels() {
		if err := Use(name); err != nil {
			t.Fatal(err)
		}
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// someLanes exercises every size of tile, alone and together.
var someLanes = []int{8, 16, 24, 40, 64, 120, 136}

const fence = -12345.0

// fenced returns n normal numbers at a random alignment. The test fails if their
// neighbours in memory change.
func fenced(t *testing.T, random *rand.Rand, n int) []float64 {
	before := 1 + random.IntN(Width)
	memory := slices.Repeat([]float64{fence}, before+n+Width)
	values := memory[before : before+n : before+n]
	for i := range values {
		values[i] = random.NormFloat64()
	}
	t.Cleanup(func() {
		if slices.ContainsFunc(slices.Concat(memory[:before], memory[before+n:]), func(x float64) bool { return x != fence }) {
			t.Errorf("a kernel wrote outside a vector of %d", n)
		}
	})
	return values
}

// near allows an error of so many units in the last place of want. Special values
// must match.
func near(got, want, ulps float64) bool {
	if math.IsNaN(want) || math.IsInf(want, 0) {
		return got == want || math.IsNaN(got) && math.IsNaN(want)
	}
	ulp := math.Abs(want) - math.Nextafter(math.Abs(want), -1)
	return math.Abs(got-want) <= ulps*ulp
}

func expectClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !near(got[i], want[i], 0) && !(math.Abs(got[i]-want[i]) <= tolerance*max(1, math.Abs(want[i]))) {
			t.Fatalf("%s: element %d of %d is %v, want %v", what, i, len(want), got[i], want[i])
		}
	}
}

func TestUseRefusesAnUnknownPath(t *testing.T) {
	before := Kernel()
	if err := Use("abacus"); err == nil || Kernel() != before {
		t.Errorf("error %v, and the path went from %s to %s", err, before, Kernel())
	}
}

func TestEnvironmentChoosesThePath(t *testing.T) {
	if name := os.Getenv("GOCHOICE_KERNEL"); name != "" {
		if known := slices.Contains(Kernels(), name); known != (Kernel() == name) || known != (StartupError() == nil) {
			t.Errorf("asked for %s, got %s and error %v", name, Kernel(), StartupError())
		}
		return
	}
	for _, name := range []string{"portable", "abacus"} {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "GOCHOICE_KERNEL="+name)
		output, err := child.CombinedOutput()
		if child.ProcessState == nil {
			t.Skipf("the test cannot start itself, as under an emulator: %v", err)
		}
		if err != nil {
			t.Errorf("%v: %s", err, output)
		}
	}
}

func TestAlignedStartsOnACacheLine(t *testing.T) {
	for n := 1; n < 200; n += 7 {
		if v := Aligned(n); len(v) != n || uintptr(unsafe.Pointer(&v[0]))%64 != 0 {
			t.Errorf("Aligned(%d) has length %d at %p", n, len(v), v)
		}
	}
}

func TestWrongLengthsPanicInsteadOfOverrunning(t *testing.T) {
	v := make([]float64, 64)
	twoRows := Sparse{Start: []int32{0, 1, 2}, Index: []int32{0, 0}, Value: v}
	for name, call := range map[string]func(){
		"ragged dst":    func() { Exp(v[:12], v) },
		"short operand": func() { Add(v, v, v[:16]) },
		"empty operand": func() { Dot(v, nil) },
		"short dst":     func() { Product(v, twoRows, nil, v, 64) },
		"short base":    func() { Product(v, twoRows, v[:1], v, 8) },
		"few entries":   func() { AddProduct(v, Sparse{Start: []int32{0, 3}}, v, 8) },
		"few rows":      func() { Softmax(v, v, []int32{4, 5}, 8) },
		"few groups":    func() { AddOuter(v, v, 5, 2, 8) },
		"no spare rows": func() { GateDots(v, v, v, 6, 6, 8) },
		"unequal steps": func() { (&Step{Args: [3]int32{0, 1}}).Lanes([][]float64{v, v[:16]}) },
		"unbound step":  func() { new(Step).Lanes([][]float64{nil}) },
		"few points":    func() { Scramble(v, make([]uint64, 8), 0, 0) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if cause := recover(); cause != errLength {
					t.Errorf("got %v", cause)
				}
			}()
			call()
		})
	}
}

func TestKernelsDoNotAllocate(t *testing.T) {
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		allocations := testing.AllocsPerRun(5, func() {
			var a, b [64]float64
			Pow(a[:], a[:], b[:])
			Softmax(a[:], b[:], []int32{2, 3}, Width)
			AddGram(a[:], b[:], b[:], 5, Width)
		})
		if allocations > 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

func TestSpinDoesTheWorkItIsTimedFor(t *testing.T) {
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		if got := spin(96 * 7); got != 96*7 {
			t.Errorf("%v multiply-adds, want %v", got, 96*7)
		}
	})
}
