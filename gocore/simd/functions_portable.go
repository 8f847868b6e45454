package simd

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// On amd64, math.Exp overflows early, and math.Log and whatever calls it are
// wrong below smallestNormal. These twins step around both.
const smallestNormal = 0x1p-1022

func expPortable(dst, a []float64)            { map1(dst, a, scalarExp) }
func logPortable(dst, a []float64)            { map1(dst, a, scalarLog) }
func powPortable(dst, a, b []float64)         { map2(dst, a, b, scalarPow) }
func normalCDFPortable(dst, a []float64)      { map1(dst, a, scalarNormalCDF) }
func normalQuantilePortable(dst, a []float64) { map1(dst, a, scalarNormalQuantile) }
func logisticTailPortable(dst, a []float64)   { map1(dst, a, scalarLogisticTail) }
func logLogisticPortable(dst, a []float64)    { map1(dst, a, scalarLogLogistic) }

func scalarLogisticTail(a float64) float64 { return 1 / (1 + scalarExp(a)) }

func scalarLogLogistic(a float64) float64 { return min(a, 0) - math.Log1p(math.Exp(-math.Abs(a))) }

func scalarExp(a float64) float64 {
	if a > 709 {
		return math.Exp(a-1) * math.E
	}
	return math.Exp(a)
}

func scalarLog(a float64) float64 {
	if a < smallestNormal {
		return math.Log(a*0x1p54) - 54*math.Ln2
	}
	return math.Log(a)
}

func scalarPow(a, b float64) float64 {
	if 0 < a && a < smallestNormal {
		return math.Pow(a*0x1p54, b) * math.Pow(0x1p-54, b)
	}
	return math.Pow(a, b)
}

func scalarNormalCDF(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

func scalarNormalQuantile(p float64) float64 {
	switch {
	case 0 < p && p < smallestNormal:
		return -farQuantile(scalarLog(p))
	case 0 <= p && p <= 1:
		return mathext.NormalQuantile(p)
	}
	return math.NaN()
}

// farQuantile solves p = density(x) / x * (1 - 1/x^2 + 3/x^4 - ...) for x near 38.
func farQuantile(logP float64) float64 {
	square := -2 * logP
	for range 6 {
		series := 1 - (1-(3-(15-105/square)/square)/square)/square
		square = -2*logP - math.Log(2*math.Pi*square/(series*series))
	}
	return math.Sqrt(square)
}
