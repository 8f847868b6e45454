package main

import (
	"math"
	"math/big"
	"slices"
)

// fit returns the coefficients, lowest first, of the polynomial in x - origin
// that meets f at the Chebyshev points of [low, high]. For a smooth f its error
// is within a small factor of the least possible.
func fit(low, high, origin float64, degree int, f func(x *big.Float) *big.Float) []float64 {
	nodes, c := make([]*big.Float, degree+1), make([]*big.Float, degree+1)
	for i := range nodes {
		// Rounding makes the nodes the same on every machine; the nudge keeps them off 0.
		cosine := math.Round(0x1p20*math.Cos(math.Pi*(float64(i)+0.5)/float64(degree+1))) + 0.5
		x := sum(precise((low+high)/2), product(precise((high-low)/2), precise(cosine/0x1p20)))
		nodes[i], c[i] = difference(x, precise(origin)), f(x)
	}
	for k := range degree { // Newton's divided differences
		for i := degree; i > k; i-- {
			c[i] = quotient(difference(c[i], c[i-1]), difference(nodes[i], nodes[i-k-1]))
		}
	}
	for k := degree - 1; k >= 0; k-- { // multiplied out
		for i := k; i < degree; i++ {
			c[i] = difference(c[i], product(nodes[k], c[i+1]))
		}
	}
	coefficients := make([]float64, len(c))
	for i := range c {
		coefficients[i], _ = c[i].Float64()
	}
	return coefficients
}

// polynomial evaluates by Horner's rule. A long one runs as two chains, of even
// and odd terms, which halves the wait for it.
func polynomial(x tile, coefficients []float64) tile {
	chains, step := 1, x
	if len(coefficients) > 16 {
		chains, step = 2, mul(x, x)
	}
	sums := make([]tile, chains)
	for i, c := range slices.Backward(coefficients) {
		switch chain := i % chains; {
		case sums[chain] == nil:
			sums[chain] = number(c)
		case i == 0 && chains == 2:
			// The constant comes last, so that only one rounding is of its size.
			return mulAdd(mulAdd(sums[0], x, sums[1]), x, number(c))
		default:
			sums[chain] = mulAdd(sums[chain], step, number(c))
		}
	}
	return sums[0]
}

func negated(coefficients []float64) []float64 {
	result := make([]float64, len(coefficients))
	for i, c := range coefficients {
		result[i] = -c
	}
	return result
}
