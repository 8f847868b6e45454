package main

import (
	"math"
	"math/big"
)

// With s = (m - 1) / (m + 1), log m = 2s + s^3 P(s^2).
func logSeries(degree int) []float64 {
	const largest = (math.Sqrt2 - 1) / (math.Sqrt2 + 1)
	return fit(0, largest*largest, 0, degree, func(z *big.Float) *big.Float {
		s, one := root(z), precise(1)
		logM := preciseLog(quotient(sum(one, s), difference(one, s)))
		return quotient(difference(logM, sum(s, s)), product(s, z))
	})
}

var (
	logSeriesPlain    = logSeries(6)
	logSeriesExtended = logSeries(7)

	// A whole exponent times ln2High is exact.
	ln2High, ln2Low = split(ln2, 40)
)

// decompose writes a positive normal number as 2^e (1 + f), with 1 + f between
// the roots of 1/2 and 2.
func decompose(x tile) (e, f tile) {
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	moved := addWords(x, word(math.Float64bits(1)-rootHalf))
	e = sub(or(shiftRight(moved, 52), number(rounder)), number(rounder+exponentBias))
	m := addWords(and(moved, word(1<<52-1)), word(rootHalf))
	return e, sub(m, number(1))
}

const smallestNormal = 0x1p-1022

// decomposeAny accepts subnormal numbers too.
func decomposeAny(x tile) (e, f tile) {
	e, f = decompose(mul(x, where(x, less, number(smallestNormal), number(0x1p54), number(1))))
	return sub(e, where(x, less, number(smallestNormal), number(54), number(0))), f
}

// logOf is e log 2 + log(1 + f). Since 2s = f - sf, the leading term is exact.
func logOf(e, f tile) tile {
	minusS := div(f, sub(number(-2), f))
	z := mul(minusS, minusS)
	logM := mulAdd(minusS, mulAdd(z, polynomial(z, negated(logSeriesPlain)), f), f)
	return mulAdd(e, number(ln2High), mulAdd(e, number(ln2Low), logM))
}

// logNormal is the logarithm of a positive normal number.
func logNormal(x tile) tile { return logOf(decompose(x)) }

func logarithm(x tile) tile {
	y := logNormal(x)
	unlessAll(x, equal, atMost(atLeast(x, number(smallestNormal)), number(math.MaxFloat64)), func() {
		assign(y, withLogLimits(x, logOf(decomposeAny(x))))
	})
	return y
}

// withLogLimits corrects y = log x where x is not positive and finite.
func withLogLimits(x, y tile) tile {
	y = where(x, less, infinity(), y, x)
	zero := number(0)
	return where(zero, less, x, y, where(x, equal, zero, number(math.Inf(-1)), nan()))
}

// extendedLog gives log x as high + low, to about 58 bits.
func extendedLog(x tile) (high, low tile) {
	e, f := decomposeAny(x)
	s := div(f, add(f, number(2)))
	twoS, z := add(s, s), mul(s, s)

	// The division's remainder, times the derivative of the series over 2 + f.
	remainder := mulAdd(neg(s), f, sub(f, twoS))
	low = mulAdd(remainder, sub(z, s), remainder)
	low = mulAdd(mul(s, z), polynomial(z, logSeriesExtended), low)
	low = mulAdd(e, number(ln2Low), low)

	high, lost := exactSum(mul(e, number(ln2High)), twoS)
	high, low = exactSum(high, add(low, lost))
	return withLogLimits(x, high), low
}

// exactSum is a + b and its rounding error, for |a| >= |b| or a = 0.
func exactSum(a, b tile) (rounded, lost tile) {
	rounded = add(a, b)
	return rounded, add(sub(a, rounded), b)
}

// exactProduct is a * b and its rounding error.
func exactProduct(a, b tile) (rounded, lost tile) {
	rounded = mul(a, b)
	return rounded, mulAdd(a, b, neg(rounded))
}

// pow is exp(b log |a|), with the special cases of math.Pow. First powers and
// squares are exact.
func pow(a, b tile) tile {
	high, low := extendedLog(abs(a))
	y, small := exactProduct(b, high)
	small = where(abs(y), less, number(746), mulAdd(b, low, small), number(0))
	result := scaledExp(y, small, nil)
	unlessAll(number(0), less, a, func() { assign(result, powOfNegative(a, b, result)) })
	result = where(b, equal, number(2), mul(a, a), result)
	result = where(b, equal, number(1), a, result)
	one := number(1)
	return where(a, equal, one, one, where(b, equal, number(0), one, result))
}

// powOfNegative turns |a|^b into a^b.
func powOfNegative(a, b, magnitude tile) tile {
	one := number(1)
	magnitude = where(abs(a), equal, one, unlessNaN(b, one), magnitude)
	half := mul(b, number(0.5))
	ifWhole := where(round(half), equal, half, magnitude, xor(magnitude, signOf(a)))
	otherwise := where(a, less, number(0), where(a, equal, number(math.Inf(-1)), magnitude, nan()), magnitude)
	return where(round(b), equal, b, ifWhole, otherwise)
}
