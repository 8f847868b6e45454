package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestScrambleMatchesItsTwin(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range someLanes {
			points := make([]uint64, n)
			for i := range points {
				points[i] = random.Uint64()
			}
			got, want := fenced(t, random, n), make([]float64, n)
			flip, key := random.Uint64(), random.Uint64()
			Scramble(got, points, flip, key)
			scramblePortable(want, points, flip, key)
			expectClose(t, "Scramble", got, want, 0)
		}
	})
}

// Draws must not depend on the machine, so the paths have to agree exactly.
func TestShuffleIsTheSameOrderOnEveryPath(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, count := range []int{1, 2, 3, 5, 7, 47, 64, 127, 1000, 1009, 1<<20 + 7, math.MaxInt32} {
			keys := []uint64{random.Uint64(), random.Uint64(), random.Uint64(), random.Uint64(), random.Uint64()}
			const n = 1016
			got, want, from := fenced(t, random, n), make([]float64, n), max(0, count-1009)
			shuffler, tested := NewShuffler(count), active
			shuffler.Shuffle(got, from, keys)
			active = portable
			shuffler.Shuffle(want, from, keys)
			active = tested
			expectClose(t, "Shuffle", got, want, 0)

			distinct := slices.Compact(slices.Sorted(slices.Values(got)))
			if len(distinct) != count-from || distinct[0] < 0 || slices.Max(distinct) >= float64(count) {
				t.Errorf("%d places of %d hold %d values, up to %v", count-from, count, len(distinct), slices.Max(distinct))
			}
		}
	})
}
