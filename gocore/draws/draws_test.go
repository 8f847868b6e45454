package draws

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/stat"

	"gochoice/gocore/fault"
	"gochoice/gocore/simd"
)

func mustNew(t testing.TB, s Settings) Source {
	t.Helper()
	source, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	return source
}

// drawsOf returns a person's draws from..from+count-1, a row per dimension.
func drawsOf(source Source, person, from, count int) [][]float64 {
	lanes := simd.Padded(count)
	block := make([]float64, source.Dimensions()*lanes)
	source.Fill(block, lanes, person, from, count)
	rows := make([][]float64, source.Dimensions())
	for d := range rows {
		rows[d] = block[d*lanes:][:count]
	}
	return rows
}

// pointsOf returns the uniform points behind a person's first draws.
func pointsOf(source Source, person, count int) [][]float64 {
	rows := drawsOf(source, person, 0, count)
	for _, row := range rows {
		for i, z := range row {
			row[i] = math.Erfc(-z/math.Sqrt2) / 2
		}
	}
	return rows
}

func same(a, b [][]float64) bool { return slices.EqualFunc(a, b, slices.Equal) }

var randomKinds = []string{"sobol", "halton", "mlhs", "random"}

// forEachKind runs a test on every kind of generated draws, all randomised.
func forEachKind(t *testing.T, s Settings, test func(t *testing.T, s Settings)) {
	s.Scramble = true
	for _, s.Kind = range randomKinds {
		t.Run(s.Kind, func(t *testing.T) { test(t, s) })
	}
}

func verifyAnyCut(t *testing.T, source Source, want [][]float64, person int) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		from := random.IntN(len(want[0])) &^ (simd.Width - 1)
		count := 1 + random.IntN(len(want[0])-from)
		lanes := simd.Padded(count) + simd.Width*random.IntN(3)
		block := slices.Repeat([]float64{math.NaN()}, len(want)*lanes)
		source.Fill(block, lanes, person, from, count)
		for d, row := range want {
			if !slices.Equal(block[d*lanes:][:lanes], slices.Concat(row[from:from+count], make([]float64, lanes-count))) {
				t.Fatalf("dimension %d changes when cut to %d from %d", d, count, from)
			}
		}
	}
}

func TestDrawsDoNotDependOnHowTheRangeIsCut(t *testing.T) {
	forEachKind(t, Settings{Count: 2501, Dimensions: 3, Persons: 4}, func(t *testing.T, s Settings) {
		source := mustNew(t, s)
		want := drawsOf(source, 3, 0, s.Count)
		verifyAnyCut(t, source, want, 3)
		verifyAnyCut(t, Keep(source, slices.Repeat([]int{s.Count}, s.Persons)), want, 3)
		verifyAnyCut(t, Keep(source, []int{5, 2501, 64, 1001}), want, 3)
	})
}

func TestAShareOfPersonsGetsTheWholeSamplesDraws(t *testing.T) {
	forEachKind(t, Settings{Count: 21, Dimensions: 3, Persons: 9}, func(t *testing.T, s Settings) {
		want := drawsOf(mustNew(t, s), 7, 0, s.Count)
		s.Persons, s.FirstPerson, s.Dimensions = 4, 5, 2
		if !same(drawsOf(mustNew(t, s), 2, 0, s.Count), want[:2]) {
			t.Error("the draws differ")
		}
	})
}

func TestKeptDrawsAreSafeToShareAndNothingAllocates(t *testing.T) {
	forEachKind(t, Settings{Count: 64, Dimensions: 2, Persons: 50}, func(t *testing.T, s Settings) {
		source := mustNew(t, s)
		kept := Keep(source, slices.Repeat([]int{s.Count}, s.Persons))
		var threads sync.WaitGroup
		for range 4 {
			threads.Add(1)
			go func() {
				defer threads.Done()
				for person := range 25 {
					if !same(drawsOf(kept, person, 8, 30), drawsOf(source, person, 8, 30)) {
						t.Errorf("person %d differs", person)
					}
				}
			}()
		}
		threads.Wait()
		block, person := make([]float64, 128), 25
		if n := testing.AllocsPerRun(20, func() { kept.Fill(block, 64, person, 0, 64); person++ }); n > 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

// kolmogorov is the greatest distance of a sample from the uniform distribution,
// times the root of its size. It passes 2.2 about once in 10,000 times.
func kolmogorov(sample []float64) (distance float64) {
	n := float64(len(sample))
	for i, u := range slices.Sorted(slices.Values(sample)) {
		distance = max(distance, u-float64(i)/n, float64(i+1)/n-u)
	}
	return distance * math.Sqrt(n)
}

// Each draw must be uniform on its own, or simulated probabilities are biased.
func TestSeedsAreIndependentRandomisations(t *testing.T) {
	const seeds = 1500
	forEachKind(t, Settings{Count: 11, Dimensions: 2, Persons: 2}, func(t *testing.T, s Settings) {
		var samples [3][]float64
		for s.Seed = range seeds {
			points := pointsOf(mustNew(t, s), 1, s.Count)
			for i, u := range []float64{points[0][0], points[1][0], points[1][10]} {
				samples[i] = append(samples[i], u)
			}
		}
		for i, sample := range samples {
			if distance := kolmogorov(sample); distance > 2.2 {
				t.Errorf("sample %d is %.2f from uniform", i, distance)
			}
		}
		expectUncorrelated(t, "dimensions", samples[0], samples[1])
		expectUncorrelated(t, "neighbouring seeds", samples[2][1:], samples[2][:seeds-1])
	})
}

func expectUncorrelated(t *testing.T, what string, a, b []float64) {
	t.Helper()
	if r := stat.Correlation(a, b, nil); !(math.Abs(r) < 4/math.Sqrt(float64(len(a)))) {
		t.Errorf("%s have correlation %.3f", what, r)
	}
}

func TestPersonsAreIndependent(t *testing.T) {
	for _, kind := range []string{"sobol", "mlhs", "random"} {
		source := mustNew(t, Settings{Kind: kind, Count: 8, Dimensions: 2, Persons: 5000})
		var first, second []float64
		for person := range 5000 {
			z := drawsOf(source, person, 0, 8)
			first, second = append(first, z[0][3]), append(second, z[1][3])
		}
		expectUncorrelated(t, kind+" persons", first[1:], first[:4999])
		expectUncorrelated(t, kind+" persons and dimensions", first[1:], second[:4999])
	}
}

func TestEveryPrefixIsUniform(t *testing.T) {
	forEachKind(t, Settings{Count: 5000, Dimensions: 12, Persons: 1}, func(t *testing.T, s Settings) {
		for d, row := range pointsOf(mustNew(t, s), 0, s.Count) {
			for _, n := range []int{40, 500, 5000} {
				if distance := kolmogorov(row[:n]); distance > 2.2 {
					t.Errorf("the first %d of dimension %d are %.2f from uniform", n, d, distance)
				}
			}
		}
	})
}

func TestMatrixIsAViewInPersonOrder(t *testing.T) {
	const persons, count = 3, 21
	values := make([]float64, 2*persons*count)
	source := Keep(mustNew(t, Settings{Kind: "matrix", Count: count, Dimensions: 2, Persons: persons, Matrix: values}), slices.Repeat([]int{count}, persons))
	drawsOf(source, 2, 0, count)
	for i := range values {
		values[i] = float64(i)
	}
	verifyAnyCut(t, source, [][]float64{values[2*count:][:count], values[5*count:]}, 2)
}

func TestBadSettingsAreNamed(t *testing.T) {
	for want, s := range map[string]Settings{
		`not "lattice"`:           {Kind: "lattice", Count: 1},
		"number of draws":         {Kind: "sobol"},
		"cannot be negative":      {Kind: "halton", Count: 1, Drop: -1},
		"Sobol draws have at mos": {Kind: "sobol", Count: 1, Dimensions: 1025},
		"the model needs 2000":    {Kind: "halton", Count: 1, Dimensions: 2000},
		"end at point":            {Kind: "halton", Count: 1 << 30, Persons: 1 << 30, Dimensions: 1},
		"needs 6 rows":            {Kind: "matrix", Count: 2, Persons: 3, Dimensions: 1, Matrix: make([]float64, 7)},
		"row 1, column 2":         {Kind: "matrix", Count: 2, Persons: 1, Dimensions: 2, Matrix: []float64{0, 0, math.NaN(), 0}},
		"row 2, column 1":         {Kind: "matrix", Count: 2, Persons: 1, Dimensions: 1, Matrix: []float64{0, math.Inf(-1)}},
	} {
		if _, err := New(s); fault.KindOf(err) != fault.Argument || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestSmallestSettings(t *testing.T) {
	forEachKind(t, Settings{Count: 1, Persons: 1}, func(t *testing.T, s Settings) {
		Keep(mustNew(t, s), []int{1}).Fill(nil, simd.Width, 0, 0, 1)
		s.Dimensions = sequenceDimensions
		for _, row := range drawsOf(mustNew(t, s), 0, 0, 1) {
			if !(math.Abs(row[0]) < 6) {
				t.Fatalf("a draw is %v", row[0])
			}
		}
	})
}

func BenchmarkFill(b *testing.B) {
	const lanes, dimensions, count = 64, 6, 1000
	block := simd.Aligned(lanes * dimensions)
	for _, kind := range randomKinds {
		source := mustNew(b, Settings{Kind: kind, Count: count, Dimensions: dimensions, Persons: 361})
		b.Run(kind, func(b *testing.B) {
			for i := range b.N {
				for from := 0; from < count; from += lanes {
					source.Fill(block, lanes, i%361, from, min(lanes, count-from))
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*count*dimensions), "ns/draw")
		})
	}
}
