package main

import (
	"math"
	"math/big"
)

// precision is in bits. The series for the normal tail loses 1,100 of them.
const precision = 1400

func precise(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }

func sum(a, b *big.Float) *big.Float        { return precise(0).Add(a, b) }
func difference(a, b *big.Float) *big.Float { return precise(0).Sub(a, b) }
func product(a, b *big.Float) *big.Float    { return precise(0).Mul(a, b) }
func quotient(a, b *big.Float) *big.Float   { return precise(0).Quo(a, b) }
func root(a *big.Float) *big.Float          { return precise(0).Sqrt(a) }

var (
	ln2       = preciseLog(precise(2))
	rootTwoPi = root(product(precise(2), precisePi()))
)

// split writes x as high + low, where high has the given number of bits.
func split(x *big.Float, bits uint) (high, low float64) {
	high, _ = new(big.Float).SetPrec(bits).Set(x).Float64()
	low, _ = difference(x, precise(high)).Float64()
	return high, low
}

// series sums from a first term, where term k is the one before times ratio(k).
func series(first *big.Float, ratio func(k float64) *big.Float) *big.Float {
	total, term := first, first
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > total.MantExp(nil)-precision; k++ {
		term = product(term, ratio(k))
		total = sum(total, term)
	}
	return total
}

func precisePi() *big.Float {
	return series(precise(2), func(k float64) *big.Float { return quotient(precise(k), precise(2*k+1)) })
}

func preciseExp(x *big.Float) *big.Float {
	const halvings = 40
	small := precise(0).SetMantExp(x, -halvings)
	y := series(precise(1), func(k float64) *big.Float { return quotient(small, precise(k)) })
	for range halvings {
		y = product(y, y)
	}
	return y
}

// preciseLog refines a float64 by Newton's method.
func preciseLog(x *big.Float) *big.Float {
	mantissa := new(big.Float)
	exponent := x.MantExp(mantissa)
	m, _ := mantissa.Float64()
	y := precise(math.Log(m) + float64(exponent)*math.Ln2)
	for range 5 {
		y = sum(y, difference(quotient(x, preciseExp(y)), precise(1)))
	}
	return y
}

// millsRatio is the upper tail of the normal distribution over its density:
// sqrt(pi / 2) exp(x^2 / 2) - (x + x^3 / 3 + x^5 / 15 + ...).
func millsRatio(x *big.Float) *big.Float {
	square, half := product(x, x), precise(0.5)
	body := series(x, func(k float64) *big.Float { return quotient(square, precise(2*k+1)) })
	return difference(product(product(rootTwoPi, half), preciseExp(product(square, half))), body)
}

// upperQuantile solves log Q(x) = log tail by Newton's method. It starts above
// the root, from where a concave function is approached without overshooting.
func upperQuantile(tail *big.Float) *big.Float {
	target := preciseLog(product(tail, rootTwoPi))
	x := root(product(precise(-2), preciseLog(tail)))
	for range 8 {
		ratio := millsRatio(x)
		logTail := difference(preciseLog(ratio), product(product(x, x), precise(0.5)))
		x = sum(x, product(difference(logTail, target), ratio))
	}
	return x
}
