package main

import (
	"math"
	"math/big"
)

// Adding rounder to a small number rounds it to a whole one, which can then be
// read from the low bits.
const rounder = 0x1.8p52

const exponentBias = 1023

// twoToThe approximates 2^f for |f| <= 1/2, and is exact at 0.
func twoToThe(degree int) []float64 {
	slope := fit(-0.5, 0.5, 0, degree-1, func(f *big.Float) *big.Float {
		return quotient(difference(preciseExp(product(f, ln2)), precise(1)), f)
	})
	return append([]float64{1}, slope...)
}

var (
	twoToTheFull  = twoToThe(11)
	twoToTheQuick = twoToThe(10)

	log2eHigh, log2eLow = split(quotient(precise(1), ln2), 53)
)

// reduce writes x / log 2 as n + f, with n whole and |f| <= 1/2. The low bits of
// the word returned hold n + bias.
func reduce(x tile, bias float64) (biased, f tile) {
	log2e, offset := number(log2eHigh), number(rounder+bias)
	biased = mulAdd(x, log2e, offset)
	return biased, mulAdd(x, log2e, sub(offset, biased))
}

// expBounded is exp for x <= 709. It gives 0 instead of a subnormal number, and
// its error grows to 2e-17 |x|, which is less than rounding x would cause.
func expBounded(x tile) tile {
	biased, f := reduce(atLeast(x, number(-exponentBias*math.Ln2)), exponentBias)
	return mul(polynomial(f, twoToTheQuick), shiftLeft(biased, 52))
}

func exp(x tile) tile { return scaledExp(x, nil, nil) }

// scaledExp is factor * exp(x + small). Either of small and factor may be nil.
func scaledExp(x, small, factor tile) tile {
	x = atMost(atLeast(x, number(-746)), number(710))
	biased, f := reduce(x, 2*exponentBias)
	f = mulAdd(x, number(log2eLow), f)
	if small != nil {
		f = mulAdd(small, number(log2eHigh), f)
	}
	y := polynomial(f, twoToTheFull)
	if factor != nil {
		y = mul(y, factor)
	}
	// 2^n goes in as two halves, so that it can overflow or underflow gradually.
	half := shiftRight(biased, 1)
	return mul(mul(y, shiftLeft(half, 52)), shiftLeft(subWords(biased, half), 52))
}
