package main

import (
	"math"
	"math/bits"
)

const (
	levels     = 14  // the search looks at the first 2^levels points
	firstLevel = 4   // and at no fewer than 2^firstLevel
	decay      = 0.4 // the share of an integrand's variance left after halving the cells
)

// covariance[z] is the covariance of a model integrand of unit variance between
// two scrambled coordinates that share their first z binary digits and no more.
// Digit k carries (1 - decay) decay^k of the variance, which adds for the shared
// digits and subtracts for the first that differs.
var covariance = func() (c [33]float64) {
	for z := range c {
		c[z] = 1 - (2-decay)*math.Pow(decay, float64(z))
	}
	return c
}()

// interactions describes the dimensions chosen so far. In a digital net any two
// points differ by a third, so the variance of an interaction is a sum, over the
// points, of the product of its dimensions' covariances with the origin.
type interactions struct {
	count    int
	products [1 << levels]float64 // per point: the product of 1 + importance * covariance
}

// newInteractions starts with the first dimension, the van der Corput sequence.
func newInteractions() *interactions {
	in := new(interactions)
	for i := range in.products {
		in.products[i] = 1
	}
	var v [levels]uint32
	for k := range v {
		v[k] = 1 << (31 - k)
	}
	in.add(v)
	return in
}

// add includes a dimension. Most models use only the first few, so later ones
// count for less.
func (in *interactions) add(v [levels]uint32) {
	in.count++
	importance := 1 / (2 + float64(in.count)/2)
	point := uint32(0)
	for i := range in.products {
		if i > 0 {
			point ^= v[bits.TrailingZeros(uint(i))]
		}
		in.products[i] *= 1 + importance*covariance[bits.LeadingZeros32(point)]
	}
}

// cost sums, over sample sizes that are powers of 2, the logarithm of the
// variance in the interactions that a dimension would bring.
func (in *interactions) cost(v [levels]uint32) (cost float64) {
	variance, point := in.products[0]-1, uint32(0)
	for level := 1; level <= levels; level++ {
		for i := 1 << (level - 1); i < 1<<level; i++ {
			point ^= v[bits.TrailingZeros(uint(i))]
			variance += (in.products[i] - 1) * covariance[bits.LeadingZeros32(point)]
		}
		if level >= firstLevel {
			cost += math.Log(variance)
		}
	}
	return cost
}
