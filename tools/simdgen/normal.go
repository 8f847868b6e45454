package main

import (
	"math"
	"math/big"
)

const (
	// Past this the tail of the normal distribution underflows.
	farthest = 39.0

	// t = (a - pivot) / (a + pivot) maps the half line into (-1, 1), where
	// (a + pivot) exp(a^2 / 2) Q(a) is smooth. Q is the upper tail.
	pivot = 5.0
)

var tailSeries = fit(-1, (farthest-pivot)/(farthest+pivot), 0, 22, func(t *big.Float) *big.Float {
	one, c := precise(1), precise(pivot)
	a := quotient(product(c, sum(one, t)), difference(one, t))
	return quotient(product(sum(a, c), millsRatio(a)), rootTwoPi)
})

func normalCDF(x tile) tile {
	a := atMost(abs(x), number(farthest))
	c := number(pivot)
	reciprocal := div(number(1), add(a, c))
	factor := mul(polynomial(mul(sub(a, c), reciprocal), tailSeries), reciprocal)
	exponent, lost := exactProduct(a, mul(a, number(-0.5)))
	tail := scaledExp(exponent, lost, factor)
	zero := number(0)
	return where(x, less, zero, tail, where(x, equal, zero, number(0.5), sub(number(1), tail)))
}

// The quantile is a smooth function of w = -log(4p(1 - p)), as in Giles (2012),
// "Approximating the erfinv function". Up to centralLimit, which holds 99.9% of
// draws, it is (2p - 1) times a polynomial in w. Past that it is the root of w
// times a polynomial in log w.
const (
	centralLimit = 6.25
	centralMid   = centralLimit / 2
	lastLogW     = 6.62 // at the smallest float64
	farMid       = 4.25
)

var (
	centralQuantile = fit(-centralLimit, 0, -centralMid, 23, func(minusW *big.Float) *big.Float {
		x, spread := quantileAt(minusW)
		return quotient(x, spread)
	})
	farQuantile = fit(math.Log(centralLimit), lastLogW, farMid, 40, func(logW *big.Float) *big.Float {
		w := preciseExp(logW)
		x, _ := quantileAt(difference(precise(0), w))
		return quotient(x, root(w))
	})
)

// quantileAt returns the positive quantile, and 2p - 1, for a value of -w.
func quantileAt(minusW *big.Float) (x, spread *big.Float) {
	one, y := precise(1), preciseExp(minusW)
	spread = root(difference(one, y))
	return upperQuantile(quotient(y, product(precise(2), sum(one, spread)))), spread
}

func normalQuantile(p tile) tile {
	y := mul(mul(p, number(4)), sub(number(1), p))
	x := polynomial(add(logNormal(y), number(centralMid)), centralQuantile)
	x = mul(x, mulAdd(p, number(2), number(-1)))
	limit := math.Exp(-centralLimit)
	unlessAll(number(limit), lessEqual, y, func() {
		for i := range x { // one at a time, to spare registers
			x, y, p := x[i:i+1], y[i:i+1], p[i:i+1]
			unlessAll(number(limit), lessEqual, y, func() {
				assign(x, where(number(limit), lessEqual, y, x, quantileInTail(p, y)))
			})
		}
	})
	return x
}

// quantileInTail also gives the infinities at 0 and 1, and NaN outside them.
func quantileInTail(p, y tile) tile {
	w := neg(logarithm(y))
	logW := atMost(logNormal(w), number(lastLogW))
	x := mul(polynomial(sub(logW, number(farMid)), farQuantile), sqrt(w))
	return xor(x, signOf(sub(p, number(0.5))))
}
