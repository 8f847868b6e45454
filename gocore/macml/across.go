package macml

import (
	"math"

	"gochoice/gocore/simd"
)

// seriesTolerance bounds the first term left out, relative to the product of the
// two probabilities. The bound is loose by a factor of 300 or more.
const seriesTolerance = 1e-7

// sums holds the work space for the covariance of two events.
type sums struct {
	kernel
	bivariate
	quadrature
	powers, weighted [maxTerms]float64
}

// across returns the covariance of the indicators of two events in different
// tasks, whose errors are independent and whose advantages have the given covariance.
//
// That is a double sum of bivariate normal probabilities over the components of
// two mixtures. Each is a power series in the covariance whose coefficients are
// a product of one factor from each event (the tetrachoric series), so the double
// sum factorises: it is the sum over n of r^n a[n] b[n], for the events' own
// series a and b and r = covariance / (a's scale * b's scale).
func (s *sums) across(a, b *event, covariance float64) joint {
	inverseScale := 1 / (a.series.scale * b.series.scale)
	n := s.fillPowers(a, b, covariance*inverseScale)
	if n == 0 {
		return s.doubleSum(a, b, covariance)
	}
	powers, weighted := s.powers[:n], s.weighted[:n]
	first, second := &a.series, &b.series
	var j joint
	simd.Mul(weighted, powers, second.terms[:n])
	j.value = simd.Dot(weighted, first.terms[:n])
	j.byFirst = moments{simd.Dot(weighted, first.byMean[:n]), simd.Dot(weighted, first.byVariance[:n])}
	simd.Mul(weighted, powers, first.terms[:n])
	j.bySecond = moments{simd.Dot(weighted, second.byMean[:n]), simd.Dot(weighted, second.byVariance[:n])}
	simd.Mul(weighted, powers, first.byMean[:n])
	j.byCovariance = a.slope.mean*b.slope.mean + simd.Dot(weighted, second.byMean[:n])
	return j
}

// fillPowers sets r, r^2, ... and grows both series as far as the tolerance asks.
// It returns the number of terms, or 0 if the double sum is the better way.
func (s *sums) fillPowers(a, b *event, r float64) int {
	if s.literal {
		return 0
	}
	r2 := r * r
	r4 := r2 * r2
	r8 := r4 * r4
	tolerance := seriesTolerance * a.probability * b.probability
	lead := r
	for block := range blocksPerComponent * len(s.difference) {
		p := (*[simd.Width]float64)(s.powers[block*simd.Width:])
		p[0], p[1], p[2], p[3] = lead, lead*r, lead*r2, lead*r*r2
		p[4], p[5], p[6], p[7] = p[0]*r4, p[1]*r4, p[2]*r4, p[3]*r4
		lead *= r8
		if block == len(a.series.bounds) {
			a.series.grow()
		}
		if block == len(b.series.bounds) {
			b.series.grow()
		}
		if math.Abs(lead)*a.series.bounds[block]*b.series.bounds[block] <= tolerance {
			return (block + 1) * simd.Width
		}
	}
	return 0
}

// doubleSum is equation 19 of the paper.
func (s *sums) doubleSum(a, b *event, covariance float64) joint {
	var j joint
	for _, c := range s.difference {
		for _, d := range s.difference {
			first, second := moments{a.mean, a.variance + c.variance}, moments{b.mean, b.variance + d.variance}
			s.bivariate.add(&j, c.weight*d.weight, first, second, covariance)
		}
	}
	j.centre(a, b)
	return j
}
