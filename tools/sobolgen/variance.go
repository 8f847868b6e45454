package main

import (
	"math"
	"math/bits"
)

const (
	levels     = 14 // the search looks at the first 2^levels points
	firstLevel = 4  // and at no fewer than 2^firstLevel
)

// covariances gives, for each z, the covariance of a model integrand of unit
// variance between two scrambled coordinates that share their first z binary
// digits and no more. Digit k carries (1 - decay) decay^k of the variance, which
// adds for the shared digits and subtracts for the first that differs.
func covariances(decay float64) (c [33]float64) {
	for z := range c {
		c[z] = 1 - (2-decay)*math.Pow(decay, float64(z))
	}
	return c
}

var (
	smooth = covariances(0.25) // an integrand with a bounded slope
	rough  = covariances(0.4)  // one that has passed through the normal quantile
)

// interactions describes the dimensions chosen so far. In a digital net any two
// points differ by a third, so the variance of an interaction is a sum, over the
// points, of the product of its dimensions' covariances with the origin.
//
// It keeps two models. One has every pair count alike, and is ruled by the worst.
// The other has interactions of every order, and favours the first dimensions,
// which are the only ones that most integrands have.
type interactions struct {
	count int
	pairs [1 << levels]float64 // per point: the sum of smooth covariances
	all   [1 << levels]float64 // the product of 1 + importance * rough covariance, less 1
}

// newInteractions starts with the first dimension, the van der Corput sequence.
func newInteractions() *interactions {
	var v [levels]uint32
	for k := range v {
		v[k] = 1 << (31 - k)
	}
	in := new(interactions)
	in.add(v)
	return in
}

func (in *interactions) add(v [levels]uint32) {
	in.count++
	importance := 1 / (3 + float64(in.count)/2)
	point := uint32(0)
	for i := range in.all {
		if i > 0 {
			point ^= v[bits.TrailingZeros(uint(i))]
		}
		z := bits.LeadingZeros32(point)
		in.pairs[i] += smooth[z]
		in.all[i] += (1 + in.all[i]) * importance * rough[z]
	}
}

// cost sums, over sample sizes that are powers of 2 and over both models, the
// logarithm of the variance in the interactions that a dimension would bring.
func (in *interactions) cost(v [levels]uint32) (cost float64) {
	pairs, all, point := in.pairs[0], in.all[0], uint32(0)
	for level := 1; level <= levels; level++ {
		for i := 1 << (level - 1); i < 1<<level; i++ {
			point ^= v[bits.TrailingZeros(uint(i))]
			z := bits.LeadingZeros32(point)
			pairs += in.pairs[i] * smooth[z]
			all += in.all[i] * rough[z]
		}
		if level >= firstLevel {
			cost += math.Log(pairs * all)
		}
	}
	return cost
}
