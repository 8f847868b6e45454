package simd

import "math"

// The portable kernels are the specification of the others.

// wrap returns the mask on an index that repeats an operand of Width elements.
func wrap(operand []float64) int {
	if len(operand) == Width {
		return Width - 1
	}
	return -1
}

func map1(dst, a []float64, f func(a float64) float64) {
	wrapA := wrap(a)
	for i := range dst {
		dst[i] = f(a[i&wrapA])
	}
}

func map2(dst, a, b []float64, f func(a, b float64) float64) {
	wrapA, wrapB := wrap(a), wrap(b)
	for i := range dst {
		dst[i] = f(a[i&wrapA], b[i&wrapB])
	}
}

func map3(dst, a, b, c []float64, f func(a, b, c float64) float64) {
	wrapA, wrapB, wrapC := wrap(a), wrap(b), wrap(c)
	for i := range dst {
		dst[i] = f(a[i&wrapA], b[i&wrapB], c[i&wrapC])
	}
}

func fillPortable(dst []float64, value float64) {
	for i := range dst {
		dst[i] = value
	}
}

func duplicatePortable(dst, a []float64) { map1(dst, a, func(a float64) float64 { return a }) }
func absolutePortable(dst, a []float64)  { map1(dst, a, math.Abs) }
func sqrtPortable(dst, a []float64)      { map1(dst, a, math.Sqrt) }

func addPortable(dst, a, b []float64) { map2(dst, a, b, func(a, b float64) float64 { return a + b }) }
func subPortable(dst, a, b []float64) { map2(dst, a, b, func(a, b float64) float64 { return a - b }) }
func mulPortable(dst, a, b []float64) { map2(dst, a, b, func(a, b float64) float64 { return a * b }) }
func divPortable(dst, a, b []float64) { map2(dst, a, b, func(a, b float64) float64 { return a / b }) }

func minimumPortable(dst, a, b []float64) {
	map2(dst, a, b, func(a, b float64) float64 { return min(a, b) })
}

func maximumPortable(dst, a, b []float64) {
	map2(dst, a, b, func(a, b float64) float64 { return max(a, b) })
}

func lessPortable(dst, a, b []float64) {
	map2(dst, a, b, func(a, b float64) float64 { return indicator(a < b, a, b) })
}

func lessEqualPortable(dst, a, b []float64) {
	map2(dst, a, b, func(a, b float64) float64 { return indicator(a <= b, a, b) })
}

func equalPortable(dst, a, b []float64) {
	map2(dst, a, b, func(a, b float64) float64 { return indicator(a == b, a, b) })
}

func indicator(holds bool, a, b float64) float64 {
	switch {
	case holds:
		return 1
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	}
	return 0
}

func gated(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

func gatePortable(dst, a, b []float64) { map2(dst, a, b, gated) }

func mulAddPortable(dst, a, b, c []float64) {
	map3(dst, a, b, c, func(a, b, c float64) float64 { return a*b + c })
}

func gateAddPortable(dst, a, b, c []float64) {
	map3(dst, a, b, c, func(a, b, c float64) float64 { return gated(a, b) + c })
}

func choosePortable(dst, a, b, c []float64) {
	map3(dst, a, b, c, func(a, b, c float64) float64 {
		switch {
		case a == 0:
			return c
		case math.IsNaN(a):
			return a
		}
		return b
	})
}

func sumPortable(a []float64) (sum float64) {
	for _, x := range a {
		sum += x
	}
	return sum
}

func dotPortable(a, b []float64) float64 {
	var even, odd float64
	for i, wrapB := 0, wrap(b); i < len(a); i += 2 {
		even += a[i] * b[i&wrapB]
		odd += a[i+1] * b[(i+1)&wrapB]
	}
	return even + odd
}

func gateDotPortable(a, b []float64) (sum float64) {
	wrapB := wrap(b)
	for i, x := range a {
		sum += gated(x, b[i&wrapB])
	}
	return sum
}

func largestPortable(a []float64) float64 {
	largest := math.Inf(-1)
	for _, x := range a {
		largest = max(largest, x)
	}
	return largest
}

func prefetchPortable([]float64) {}
