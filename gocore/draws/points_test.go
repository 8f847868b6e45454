package draws

import (
	"math"
	"slices"
	"testing"
)

// radicalInverse is the definition of a Halton coordinate.
func radicalInverse(index, base int) float64 {
	if index == 0 {
		return 0
	}
	return (float64(index%base) + radicalInverse(index/base, base)) / float64(base)
}

func TestHaltonPoints(t *testing.T) {
	for _, known := range []struct {
		drop, person int
		want         []float64
	}{
		{0, 0, []float64{1. / 2, 1. / 3, 1. / 5, 1. / 7}},
		{0, 1, []float64{3. / 8, 2. / 9, 6. / 25, 6. / 7}},              // index 6
		{99, 0, []float64{19. / 128, 100. / 243, 4. / 125, 100. / 343}}, // index 100
	} {
		source := mustNew(t, Settings{Kind: "halton", Count: 5, Dimensions: 4, Persons: 2, Drop: known.drop, Seed: 9})
		for d, row := range pointsOf(source, known.person, 1) {
			if math.Abs(row[0]-known.want[d]) > 1e-15 {
				t.Errorf("%+v: dimension %d is %v", known, d, row[0])
			}
		}
	}
}

func TestHaltonFollowsItsDefinitionFarOut(t *testing.T) {
	const count, person = 2100, 654321
	source := mustNew(t, Settings{Kind: "halton", Count: count, Dimensions: 400, Persons: person + 1, Drop: 7})
	points := pointsOf(source, person, count)
	for d, base := range map[int]int{0: 2, 1: 3, 9: 29, 24: 97, 399: 2741} {
		for i, u := range points[d] {
			if want := radicalInverse(8+person*count+i, base); math.Abs(u-want) > 1e-15 {
				t.Fatalf("point %d in base %d is %v, want %v", i, base, u, want)
			}
		}
	}
}

// even reports whether a grid has as many points in each of its cells.
func even(x, y []float64, columns, rows int) bool {
	counts := make([]int, columns*rows)
	for i := range x {
		counts[int(x[i]*float64(columns))*rows+int(y[i]*float64(rows))]++
	}
	return slices.Min(counts) == slices.Max(counts)
}

func TestScrambledHaltonStaysStratified(t *testing.T) {
	source := mustNew(t, Settings{Kind: "halton", Count: 64 * 81, Dimensions: 2, Persons: 3, Scramble: true, Seed: 4})
	if points := pointsOf(source, 2, 64*81); !even(points[0], points[1], 64, 81) {
		t.Error("some cell of the 64 by 81 grid is empty")
	}
}

func TestLatinHypercubeIsAShiftedGrid(t *testing.T) {
	for _, count := range []int{1, 2, 3, 7, 8, 100, 257, 1000, 4097} {
		for _, row := range pointsOf(mustNew(t, Settings{Kind: "mlhs", Count: count, Dimensions: 3, Persons: 2}), 1, count) {
			slices.Sort(row)
			for k, u := range row {
				if math.Abs(u-row[0]-float64(k)/float64(count)) > 1e-14 {
					t.Fatalf("point %d of %d is %v, and the first is %v", k, count, u, row[0])
				}
			}
		}
	}
}

// meanSquare is the mean over persons of the squared average of f over their
// first draws: the variance of that average, if f has mean 0.
func meanSquare(source Source, persons, count int, f func(z [][]float64, i int) float64) (mean float64) {
	for person := range persons {
		z, average := drawsOf(source, person, 0, count), 0.0
		for i := range count {
			average += f(z, i) / float64(count)
		}
		mean += average * average / float64(persons)
	}
	return mean
}

// Under a truly random order, a prefix is a sample without replacement, and a
// product of two dimensions averages like independent draws.
func TestLatinHypercubeIsWellShuffled(t *testing.T) {
	const persons = 1500
	for _, count := range []int{50, 300, 1000} {
		source := mustNew(t, Settings{Kind: "mlhs", Count: count, Dimensions: 2, Persons: persons})
		prefix := count / 5
		ofPrefix := meanSquare(source, persons, prefix, func(z [][]float64, i int) float64 { return z[0][i] })
		ofProduct := meanSquare(source, persons, count, func(z [][]float64, i int) float64 { return z[0][i] * z[1][i] })
		for _, ratio := range []float64{ofPrefix * float64(prefix) / 0.8, ofProduct * float64(count)} {
			if math.Abs(ratio-1) > 4*math.Sqrt(2.0/persons) {
				t.Errorf("with %d draws a variance is %.2f of what it should be", count, ratio)
			}
		}
	}
}

func TestSobolIsStratifiedInEveryDimension(t *testing.T) {
	source := mustNew(t, Settings{Kind: "sobol", Count: 1024, Dimensions: sequenceDimensions, Persons: 1})
	for d, row := range pointsOf(source, 0, 1024) {
		if !even(row, row, 1024, 1) || !even(row[:32], row, 32, 1) || !even(row[512:768], row, 256, 1) {
			t.Fatalf("dimension %d is uneven", d)
		}
	}
}

// netQuality is the least t for which every grid of 2^(m-t) cells, with a power of
// 2 on each side, is even over 2^m points. Less is better.
func netQuality(x, y []float64, m int) (t int) {
	for split := 0; split <= m-t; split++ {
		if !even(x[:1<<m], y, 1<<split, 1<<(m-t-split)) {
			t, split = t+1, -1
		}
	}
	return t
}

// Sobol's theorem bounds t by the sum of the polynomials' degrees less 1. At 2^16
// points it tests the recurrence, far past the initial numbers.
func TestSobolMeetsItsTheoreticalBound(t *testing.T) {
	points := pointsOf(mustNew(t, Settings{Kind: "sobol", Count: 1 << 16, Dimensions: 5, Persons: 1}), 0, 1<<16)
	degrees := []int{1, 1, 2, 3, 3}
	for j := range points {
		for k := range j {
			if got, bound := netQuality(points[j], points[k], 16), degrees[j]+degrees[k]-2; got > bound {
				t.Errorf("dimensions %d and %d have t = %d, above %d", k, j, got, bound)
			}
		}
	}
}

// The limits are what the tables of Joe and Kuo (2008) reach.
func TestSobolPairsAreEven(t *testing.T) {
	points := pointsOf(mustNew(t, Settings{Kind: "sobol", Count: 1024, Dimensions: 100, Persons: 1}), 0, 1024)
	for _, limit := range []struct{ dimensions, worst int }{{6, 3}, {20, 5}, {100, 7}} {
		for j := range limit.dimensions {
			for k := range j {
				if got := netQuality(points[j], points[k], 10); got > limit.worst {
					t.Errorf("dimensions %d and %d have t = %d", k, j, got)
				}
			}
		}
	}
}

// By symmetry, a logit probability with normal utility averages 1/2.
func TestEvenDrawsIntegrateBetterThanRandomOnes(t *testing.T) {
	logit := func(z [][]float64, i int) float64 {
		utility := 0.0
		for _, row := range z {
			utility += row[i] / math.Sqrt(float64(len(z)))
		}
		return 1/(1+math.Exp(-utility)) - 0.5
	}
	for _, want := range []struct {
		kind       string
		dimensions int
		gain       float64
	}{{"sobol", 6, 10}, {"sobol", 200, 4}, {"halton", 6, 4}, {"mlhs", 6, 4}} {
		errorOf := func(kind string) float64 {
			source := mustNew(t, Settings{Kind: kind, Count: 1000, Dimensions: want.dimensions, Persons: 60, Scramble: true})
			return math.Sqrt(meanSquare(source, 60, 1000, logit))
		}
		gain := errorOf("random") / errorOf(want.kind)
		t.Logf("%s in %d dimensions: the error is %.1f times smaller", want.kind, want.dimensions, gain)
		if gain < want.gain {
			t.Errorf("want at least %v", want.gain)
		}
	}
}
