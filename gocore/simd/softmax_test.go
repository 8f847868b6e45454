package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// textbookSoftmax shifts every task by its largest utility.
func textbookSoftmax(logP, v []float64, rivals []int32) (wantLogP, want []float64) {
	lanes := len(logP)
	wantLogP, want = slices.Clone(logP), slices.Clone(v)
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
	return wantLogP, want
}

// verifySoftmax tries Softmax on the utilities, and Logit on a product that gives them.
func verifySoftmax(t *testing.T, logP, v []float64, rivals []int32) {
	t.Helper()
	lanes := len(logP)
	wantLogP, want := textbookSoftmax(logP, v, rivals)
	identity := Sparse{Start: []int32{0}}
	for i := range int32(len(v) / lanes) {
		identity = Sparse{append(identity.Start, i+1), append(identity.Index, i), append(identity.Value, 1)}
	}
	logPOfLogit, p := slices.Clone(logP), make([]float64, len(v)+lanes)
	Logit(logPOfLogit, p, identity, nil, v, rivals, lanes)
	expectProbabilities(t, logPOfLogit, p, wantLogP, want)
	Softmax(logP, v, rivals, lanes)
	expectProbabilities(t, logP, v, wantLogP, want)
}

func expectProbabilities(t *testing.T, logP, v, wantLogP, want []float64) {
	t.Helper()
	expectClose(t, "logP", logP, wantLogP, 3e-14)
	for i := range want {
		if !near(v[i], want[i], 0) && !(math.Abs(v[i]-want[i]) <= 2e-13*want[i]+1e-307) {
			t.Fatalf("probability %d is %v, want %v", i, v[i], want[i])
		}
	}
}

func TestSoftmaxAtAnySizeOfUtility(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, lanes := range someLanes {
			for _, scale := range []float64{1, 12, 40, 150, 1000, 1e18, 1e300} {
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
		for _, utility := range []float64{ceiling, ceiling + 1e-9, 43, 686, 690, 708, 710, 5000, math.Inf(-1)} {
			for _, rivals := range [][]int32{slices.Repeat([]int32{4}, 16), {64}, {1}} {
				verifySoftmax(t, make([]float64, Width), slices.Repeat([]float64{utility}, rowsOf(rivals)*Width), rivals)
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

func TestLogitIsAProductAndASoftmax(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		const rows, columns = 29, 4
		rivals := []int32{3, 1, 14, 2, 9}
		for _, lanes := range someLanes {
			a, x, base := randomSparse(random, rows, columns), fenced(t, random, columns*lanes), fenced(t, random, rows)
			for _, base[7] = range []float64{0, 900} {
				logP, v := fenced(t, random, lanes), fenced(t, random, (rows+1)*lanes)
				Product(v, a, base, x, lanes)
				wantLogP, want := textbookSoftmax(logP, v[:rows*lanes], rivals)
				Logit(logP, v, a, base, x, rivals, lanes)
				expectProbabilities(t, logP, v, wantLogP, want)
			}
		}
	})
}

func TestSharedLogitIsASoftmaxOfPatternsPlusOffsets(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		const rows, patterns, columns = 29, 5, 4
		rivals := []int32{3, 1, 14, 2, 9}
		for _, lanes := range someLanes {
			a, x := randomSparse(random, patterns, columns), fenced(t, random, columns*lanes)
			shared, utilities := fenced(t, random, patterns*lanes), fenced(t, random, patterns*lanes)
			ExpProduct(shared, a, x, lanes)
			Product(utilities, a, nil, x, lanes)
			logP, v := fenced(t, random, lanes), fenced(t, random, (rows+1)*lanes)
			pattern, factor := make([]int32, rows), fenced(t, random, rows)
			for i, offset := range factor {
				pattern[i], factor[i] = random.Int32N(patterns), math.Exp(offset)
				for lane, utility := range row(utilities, int(pattern[i]), lanes) {
					v[i*lanes+lane] = offset + utility
				}
			}
			wantLogP, want := textbookSoftmax(logP, v[:rows*lanes], rivals)
			if !SharedLogit(logP, v, shared, pattern, factor, rivals, lanes) {
				t.Fatal("ordinary utilities were refused")
			}
			expectProbabilities(t, logP, v, wantLogP, want)

			before := slices.Clone(logP)
			shared[int(pattern[3])*lanes+lanes-1], factor[3] = 1e307, math.Exp(-MaxOffset)
			if SharedLogit(logP, v, shared, pattern, factor, rivals, lanes) || !slices.Equal(logP, before) {
				t.Fatal("an overflow was not refused cleanly")
			}
		}
	})
}

func TestUnavailableRivalsGetExactlyNothing(t *testing.T) {
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		logP, v := make([]float64, Width), slices.Repeat([]float64{math.Inf(-1)}, 2*Width)
		Softmax(logP, v, []int32{2}, Width)
		expectClose(t, "logP and probabilities", slices.Concat(logP, v), make([]float64, 3*Width), 0)
	})
}

func TestBoundedExponentialIsAccurate(t *testing.T) {
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		x, y := make([]float64, 1<<14), make([]float64, 1<<14)
		for i := range x {
			x[i] = 706 * math.Pow(float64(2*i)/float64(len(x))-1, 3)
		}
		expBounded(y, x)
		for i := range x {
			if !near(y[i], math.Exp(x[i]), 6+math.Abs(x[i])/5) {
				t.Fatalf("exp(%v) is %v, want %v", x[i], y[i], math.Exp(x[i]))
			}
		}
	})
}
