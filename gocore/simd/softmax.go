package simd

import "math"

// ceiling is a utility difference so large that 1 + exp(ceiling) rounds to
// exp(ceiling), and so small that 16 such sums multiply without overflow.
const ceiling = 37

// Softmax turns utilities into logit probabilities. The block v holds, task after
// task, rivals[t] rows: each rival's utility minus the chosen alternative's. They
// become the rivals' probabilities, and the row logP gains the logarithm of the
// probability of all the choices.
//
// Utilities may be of any size. A row of -Inf gives 0, and NaN gives NaN. One
// logarithm serves the whole call, so it may cover at most 16 tasks, and at most
// 64 rows unless it is a single task.
func Softmax(logP, v []float64, rivals []int32, lanes int) {
	rows := rowsOf(rivals)
	need(holds(logP, 1, lanes) && holds(v, rows, lanes))
	v = v[:rows*lanes]
	if !(peak(v) <= ceiling) {
		lowerTasks(logP, v, rivals, lanes)
	}
	expBounded(v, v)
	normalise(logP, v, rivals, lanes)
}

// Logit is Product(v, a, base, x, lanes) followed by Softmax(logP, v, rivals,
// lanes), but quicker. It needs a spare row at the end of v.
func Logit(logP, v []float64, a Sparse, base, x []float64, rivals []int32, lanes int) {
	rows := rowsOf(rivals)
	need(a.fits(v, base, lanes) && rows == len(a.Start)-1)
	logP, before := row(logP, 0, lanes), row(v, rows, lanes)
	duplicate(before, logP)

	// Nothing overflows unless the choices have a probability below 1e-300 in some
	// lane. That is rare enough to try first, and to look afterwards.
	expProduct(v, a.Start, a.Index, a.Value, base, x, lanes)
	if normalise(logP, v, rivals, lanes) <= 1e300 {
		return
	}
	duplicate(logP, before)
	Product(v, a, base, x, lanes)
	Softmax(logP, v, rivals, lanes)
}

// MaxOffset bounds the size of the offsets that SharedLogit can take.
const MaxOffset = 100

// ExpProduct sets the block dst to the exponentials of a times x, for SharedLogit.
func ExpProduct(dst []float64, a Sparse, x []float64, lanes int) {
	need(a.fits(dst, nil, lanes))
	expProduct(dst, a.Start, a.Index, a.Value, nil, x, lanes)
}

// SharedLogit is Logit where the exponential of row i's utility is factor[i], which
// is exp(offset), times row pattern[i] of the block shared. It trusts pattern to be
// in range. If it reports that the utilities were too large, logP is as before.
func SharedLogit(logP, v, shared []float64, pattern []int32, factor []float64, rivals []int32, lanes int) bool {
	rows := rowsOf(rivals)
	need(len(pattern) >= rows && len(factor) >= rows && lanes%Width == 0)
	logP, before := row(logP, 0, lanes), row(v, rows, lanes)
	duplicate(before, logP)

	// A shared row that overflowed is at least 1e307, and exp(-MaxOffset) is 4e-44.
	if normaliseShared(logP, v, shared, pattern, factor, rivals, lanes) <= 1e260 {
		return true
	}
	duplicate(logP, before)
	return false
}

func rowsOf(rivals []int32) (rows int) {
	for _, count := range rivals {
		rows += max(int(count), 0)
	}
	return rows
}

// expProduct is product and then expBounded. A result that would overflow is at
// least 1e307.
func expProductPortable(dst []float64, start, index []int32, value, base, x []float64, lanes int) {
	dst = dst[:(len(start)-1)*lanes]
	productPortable(dst, start, index, value, base, x, lanes)
	map1(dst, dst, func(x float64) float64 { return min(x, 709) })
	expBoundedPortable(dst, dst)
}

// peak is like largest, but is free to pass over a NaN.
func peakPortable(a []float64) float64 {
	peak := math.Inf(-1)
	for _, x := range a {
		if x > peak {
			peak = x
		}
	}
	return peak
}

// lowerTasks brings the best rival down to the ceiling where it is above, moves
// the others with it, and charges the drop to logP. The chosen alternative is
// lost in rounding both before and after, so nothing else changes.
func lowerTasksPortable(logP, v []float64, rivals []int32, lanes int) {
	for _, count := range rivals {
		task := v[:int(count)*lanes]
		for lane := range lanes {
			top := math.Inf(-1)
			for i := lane; i < len(task); i += lanes {
				top = max(top, task[i])
			}
			if top > ceiling {
				for i := lane; i < len(task); i += lanes {
					task[i] = task[i] - top + ceiling
				}
				logP[lane] -= top - ceiling
			}
		}
		v = v[len(task):]
	}
}

// expBounded is Exp up to 709, but results below 1e-307 may be any such number.
// With x = n log(2) / 256 + r, it is 2^(n/256) times a short series in r.
func expBoundedPortable(dst, a []float64) {
	const (
		step     = math.Ln2 / 256
		stepHigh = 0x1.62e42fefp-9 // short enough that n times it is exact
		rounder  = 0x1.8p52        // adding it leaves a whole number in the low bits
	)
	for i, x := range a[:len(dst)] {
		if !(x > -708) {
			dst[i] = max(x, 0)
			continue
		}
		rounded := x*(1/step) + rounder
		n, bits := rounded-rounder, math.Float64bits(rounded)
		r := x - n*stepHigh - n*(step-stepHigh)
		power := math.Float64frombits(rootsOfTwo[bits%256] + bits>>8<<52)
		dst[i] = power + power*(r+r*r*(1.0/2+r*(1.0/6+r*(1.0/24))))
	}
}

// rootsOfTwo[i] has the bits of 2^(i/256).
var rootsOfTwo = func() (roots [256]uint64) {
	for i := range roots {
		roots[i] = math.Float64bits(math.Exp2(float64(i) / 256))
	}
	return roots
}()

// normalise divides each task's rows by 1 plus their sum, and takes the logarithm
// of the product of those totals from logP. It returns the peak of the products.
func normalisePortable(logP, v []float64, rivals []int32, lanes int) (peak float64) {
	for lane := range lanes {
		product, first := 1.0, lane
		for _, count := range rivals {
			end, total := first+int(count)*lanes, 1.0
			for i := first; i < end; i += lanes {
				total += v[i]
			}
			for i, share := first, 1/total; i < end; i += lanes {
				v[i] *= share
			}
			product, first = product*total, end
		}
		logP[lane] -= math.Log(product)
		peak = max(peak, product)
	}
	return peak
}

// normaliseShared is normalise for the rows factor[i] times row pattern[i] of shared.
func normaliseSharedPortable(logP, v, shared []float64, pattern []int32, factor []float64, rivals []int32, lanes int) float64 {
	for i := range rowsOf(rivals) {
		dst := row(v, i, lanes)
		for lane, x := range row(shared, int(pattern[i]), lanes) {
			dst[lane] = factor[i] * x
		}
	}
	return normalisePortable(logP, v, rivals, lanes)
}
