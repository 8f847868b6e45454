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

// verifySoftmax compares with the textbook form, which shifts by the largest utility.
func verifySoftmax(t *testing.T, logP, v []float64, rivals []int32) {
	t.Helper()
	lanes := len(logP)
	wantLogP, want := slices.Clone(logP), slices.Clone(v)
	for lane := range lanes {
		first := lane
		for _, count := range rivals {
			end, top := first+int(count)*lanes, 0.0
			for i := first; i < end; i += lanes {
				top = max(top, v[i])
			}
			total := math.Exp(-top)
			for i := first; i < end; i += lanes {
				total += math.Exp(v[i] - top)
			}
			for i := first; i < end; i += lanes {
				want[i] = math.Exp(v[i]-top) / total
			}
			wantLogP[lane] -= top + math.Log(total)
			first = end
		}
	}
	Softmax(logP, v, rivals, lanes)
	expectClose(t, "logP", logP, wantLogP, 3e-14)
	for i := range v {
		if !near(v[i], want[i], 0) && !(math.Abs(v[i]-want[i]) <= 2e-13*want[i]+1e-307) {
			t.Fatalf("probability %d is %v, want %v", i, v[i], want[i])
		}
	}
}

func TestSoftmaxAtAnySizeOfUtility(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, lanes := range someLanes {
			for _, scale := range []float64{1, 12, 40, 1000, 1e18, 1e300} {
				rivals, rows := make([]int32, 1+random.IntN(16)), 0
				for i := range rivals {
					rivals[i] = 1 + random.Int32N(4)
					rows += int(rivals[i])
				}
				v := fenced(t, random, rows*lanes)
				for i := range v {
					v[i] *= scale
				}
				verifySoftmax(t, fenced(t, random, lanes), v, rivals)
			}
		}
	})
}

func TestSoftmaxAtItsLimits(t *testing.T) {
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		for _, utility := range []float64{ceiling, ceiling + 1e-9, 5000, math.Inf(-1)} {
			for _, rivals := range [][]int32{slices.Repeat([]int32{4}, 16), {64}} {
				verifySoftmax(t, make([]float64, Width), slices.Repeat([]float64{utility}, 64*Width), rivals)
			}
		}
	})
}

func TestSoftmaxKeepsSpecialValuesInTheirLanes(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		const lanes = 72
		for range 200 {
			v := fenced(t, random, 6*lanes)
			for _, special := range []float64{math.NaN(), math.Inf(-1), math.Inf(1), 900} {
				v[random.IntN(len(v))] = special
			}
			verifySoftmax(t, make([]float64, lanes), v, []int32{3, 1, 2})
		}
	})
}
