package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomSparse has empty rows, runs of full ones, and a Start that does not begin at 0.
func randomSparse(random *rand.Rand, rows, columns int) Sparse {
	a := Sparse{Start: []int32{2}, Index: []int32{-1, -1}, Value: []float64{fence, fence}}
	for range rows {
		density := []float64{0, 0.5, 0.8, 1, 1, 1, 1}[random.IntN(7)]
		for column := range columns {
			if random.Float64() < density {
				a.Index, a.Value = append(a.Index, int32(column)), append(a.Value, random.NormFloat64())
			}
		}
		a.Start = append(a.Start, int32(len(a.Index)))
	}
	return a
}

func TestSparseProducts(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, lanes := range someLanes {
			for _, rows := range []int{0, 1, 2, 3, 4, 13, 40} {
				columns := random.IntN(7)
				a, x, base := randomSparse(random, rows, columns), fenced(t, random, columns*lanes), fenced(t, random, rows)
				dst := fenced(t, random, rows*lanes)
				plain, based, added := make([]float64, len(dst)), make([]float64, len(dst)), make([]float64, len(dst))
				for at := range dst {
					i, lane := at/lanes, at%lanes
					for entry := a.Start[i]; entry < a.Start[i+1]; entry++ {
						plain[at] += a.Value[entry] * x[int(a.Index[entry])*lanes+lane]
					}
					based[at], added[at] = plain[at]+base[i], plain[at]+dst[at]
				}
				AddProduct(dst, a, x, lanes)
				expectClose(t, "AddProduct", dst, added, 1e-14)
				Product(dst, a, nil, x, lanes)
				expectClose(t, "Product", dst, plain, 1e-14)
				Product(dst, a, base, x, lanes)
				expectClose(t, "Product with a base", dst, based, 1e-14)
			}
		}
	})
}

func TestOuterProductsAndGramMatrices(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, lanes := range someLanes {
			for n := range 12 {
				count := random.IntN(4)
				x, a, b := fenced(t, random, count*n*lanes), fenced(t, random, n*lanes), fenced(t, random, n*lanes)
				outer, gram := fenced(t, random, n*(n+1)/2*lanes), fenced(t, random, n*n)
				wantOuter, wantGram := slices.Clone(outer), slices.Clone(gram)
				for at := range n * n * lanes {
					if k, l, lane := at/lanes/n, at/lanes%n, at%lanes; l <= k {
						wantGram[k*n+l] += a[k*lanes+lane] * b[l*lanes+lane]
						for group := range count {
							wantOuter[(k*(k+1)/2+l)*lanes+lane] += x[(group*n+k)*lanes+lane] * x[(group*n+l)*lanes+lane]
						}
					}
				}
				AddOuter(outer, x, count, n, lanes)
				expectClose(t, "AddOuter", outer, wantOuter, 1e-14)
				AddGram(gram, a, b, n, lanes)
				expectClose(t, "AddGram", gram, wantGram, 1e-13)
			}
		}
	})
}

func TestGateDotsIgnoreSpareRowsAndClosedGates(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for range 200 {
			lanes, m, n := someLanes[random.IntN(len(someLanes))], 1+random.IntN(10), 1+random.IntN(10)
			a, b, dst := fenced(t, random, (m+SpareRows)*lanes), fenced(t, random, (n+SpareRows)*lanes), fenced(t, random, m*n)
			a[m*lanes], b[n*lanes], a[random.IntN(m)*lanes] = math.NaN(), math.NaN(), math.Inf(1)
			for l := range n {
				b[l*lanes] = 0
			}
			want := make([]float64, m*n)
			for at := range want {
				for lane := 1; lane < lanes; lane++ {
					want[at] += a[at/n*lanes+lane] * b[at%n*lanes+lane]
				}
			}
			GateDots(dst, a, b, m, n, lanes)
			expectClose(t, "GateDots", dst, want, 1e-13)
		}
	})
}
