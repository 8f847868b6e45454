package main

import (
	"math"
	"math/big"
)

// Adding rounder to a small number rounds it to a whole one, which can then be
// read from the low bits.
const rounder = 0x1.8p52

const exponentBias = 1023

// twoToThe approximates 2^f for |f| <= limit, and is exact at 0.
func twoToThe(limit float64, degree int) []float64 {
	slope := fit(-limit, limit, 0, degree-1, func(f *big.Float) *big.Float {
		return quotient(difference(preciseExp(product(f, ln2)), precise(1)), f)
	})
	return append([]float64{1}, slope...)
}

var (
	twoToTheFull  = twoToThe(0.5, 11)
	twoToTheQuick = twoToThe(0.5, 10)
	twoToTheSmall = twoToThe(0.5/16, 6)

	log2eHigh, log2eLow = split(quotient(precise(1), ln2), 53)
)

// sixteenthRoots[j], added to a word with n + 1023 in the place of the exponent
// and j in the next four bits, makes it 2^(n + j/16).
var sixteenthRoots = func() (table []int64) {
	for j := range int64(16) {
		power, _ := preciseExp(product(ln2, precise(float64(j)/16))).Float64()
		table = append(table, int64(math.Float64bits(power)-math.Float64bits(1))-j<<48)
	}
	return table
}()

// reduce writes x / log 2 as n + f, where n is the nearest multiple of the last
// bit of offset. The word returned is n + offset.
func reduce(x, offset tile) (biased, f tile) {
	log2e := number(log2eHigh)
	biased = mulAdd(x, log2e, offset)
	return biased, mulAdd(x, log2e, sub(offset, biased))
}

// expBounded is exp for x <= 709. It is only roughly right below 1e-307, and 0 at
// -Inf. Its error grows to 2e-17 |x|, which is less than rounding x would cause.
func expBounded(x tile) tile {
	x = atLeast(x, number(-exponentBias*math.Ln2))
	if code.target != avx512 {
		biased, f := reduce(x, number(rounder+exponentBias))
		return mul(polynomial(f, twoToTheQuick), shiftLeft(biased, 52))
	}
	biased, f := reduce(x, number(rounder/16+exponentBias))
	power := addWords(lookUp(sixteenthRoots, biased), shiftLeft(biased, 48))
	return mul(polynomial(f, twoToTheSmall), power)
}

func exp(x tile) tile { return scaledExp(x, nil, nil) }

// scaledExp is factor * exp(x + small). Either of small and factor may be nil.
func scaledExp(x, small, factor tile) tile {
	x = atMost(atLeast(x, number(-746)), number(710))
	biased, f := reduce(x, number(rounder+2*exponentBias))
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
