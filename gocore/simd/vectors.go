package simd

import "math"

// Fill sets every element of dst to value.
func Fill(dst []float64, value float64) { fill(dst, value) }

// Copy sets dst to a.
func Copy(dst, a []float64) { duplicate(dst, a) }

// Abs sets dst to |a|.
func Abs(dst, a []float64) { absolute(dst, a) }

// Sqrt sets dst to the square root of a.
func Sqrt(dst, a []float64) { sqrt(dst, a) }

// Exp sets dst to e^a.
func Exp(dst, a []float64) { exp(dst, a) }

// Log sets dst to the natural logarithm of a.
func Log(dst, a []float64) { log(dst, a) }

// NormalCDF sets dst to the standard normal distribution function of a. It keeps
// its relative accuracy in the lower tail.
func NormalCDF(dst, a []float64) { normalCDF(dst, a) }

// NormalQuantile is the inverse of NormalCDF, and NaN outside [0, 1].
func NormalQuantile(dst, a []float64) { normalQuantile(dst, a) }

// LogisticTail sets dst to 1 / (1 + e^a).
func LogisticTail(dst, a []float64) { logisticTail(dst, a) }

// LogLogistic sets dst to the logarithm of 1 / (1 + e^-a), for a of any size.
func LogLogistic(dst, a []float64) { logLogistic(dst, a) }

// Add sets dst to a + b.
func Add(dst, a, b []float64) { add(dst, a, b) }

// Sub sets dst to a - b.
func Sub(dst, a, b []float64) { sub(dst, a, b) }

// Mul sets dst to a * b.
func Mul(dst, a, b []float64) { mul(dst, a, b) }

// Div sets dst to a / b.
func Div(dst, a, b []float64) { div(dst, a, b) }

// Pow sets dst to a^b.
func Pow(dst, a, b []float64) { pow(dst, a, b) }

// Min sets dst to the smaller of a and b, or NaN if either is.
func Min(dst, a, b []float64) { minimum(dst, a, b) }

// Max sets dst to the larger of a and b, or NaN if either is.
func Max(dst, a, b []float64) { maximum(dst, a, b) }

// Less sets dst to 1 where a < b and 0 elsewhere, or NaN if either is.
func Less(dst, a, b []float64) { less(dst, a, b) }

// LessEqual is like Less, for a <= b.
func LessEqual(dst, a, b []float64) { lessEqual(dst, a, b) }

// Equal is like Less, for a == b.
func Equal(dst, a, b []float64) { equal(dst, a, b) }

// Gate sets dst to a * b, but to 0 where either is 0, whatever the other is.
func Gate(dst, a, b []float64) { gate(dst, a, b) }

// MulAdd sets dst to a*b + c.
func MulAdd(dst, a, b, c []float64) { mulAdd(dst, a, b, c) }

// GateAdd sets dst to Gate(a, b) + c.
func GateAdd(dst, a, b, c []float64) { gateAdd(dst, a, b, c) }

// Select sets dst to c where a is 0, to NaN where a is NaN, and to b elsewhere.
func Select(dst, a, b, c []float64) { choose(dst, a, b, c) }

// Sum returns the sum of a.
func Sum(a []float64) float64 { return sum(a) }

// Dot returns the sum of a * b, along the length of a.
func Dot(a, b []float64) float64 { return dot(a, b) }

// GateDot returns the sum of Gate(a, b), along the length of a.
func GateDot(a, b []float64) float64 {
	// A gate changes only products that would be NaN, so most sums need none.
	if sum := dot(a, b); !math.IsNaN(sum) {
		return sum
	}
	return gateDot(a, b)
}

// Largest returns the largest element of a, or NaN if any is.
func Largest(a []float64) float64 { return largest(a) }

// Prefetch starts to bring a into the cache, and does not wait for it.
func Prefetch(a []float64) { prefetch(a) }
