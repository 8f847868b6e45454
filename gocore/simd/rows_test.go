package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRowProducts(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, lanes := range someLanes {
			for _, count := range []int{0, 1, 2, 30} {
				// The result is also the second block, whose later sums read the earlier ones.
				a, dst := fenced(t, random, 7*lanes), fenced(t, random, 4*lanes)
				want := slices.Clone(dst)
				var products RowProducts
				for range count {
					i, j := random.IntN(4), random.IntN(7)
					k := (i + 1 + random.IntN(3)) % 4
					products.Append(i, j, k)
					for lane := range lanes {
						want[i*lanes+lane] += a[j*lanes+lane] * want[k*lanes+lane]
					}
				}
				products.Add(dst, a, dst, lanes)
				expectClose(t, "RowProducts", dst, want, 1e-11)
			}
		}
	})
}
