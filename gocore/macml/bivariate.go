package macml

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"gochoice/gocore/simd"
)

const (
	invSqrt2Pi = 1 / (math.Sqrt2 * math.SqrtPi)
	// Up to this correlation, legendreCount nodes integrate to about 1e-15.
	moderateCorrelation = 0.75
	legendreCount       = 2 * simd.Width
)

var legendreNodes, legendreWeights = func() (nodes, weights [legendreCount]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

func normalCDF(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

func normalDensity(x float64) float64 { return invSqrt2Pi * math.Exp(-x*x/2) }

// bivariate holds the work space of the bivariate normal distribution function.
type bivariate struct{ exponent, weight [legendreCount]float64 }

// cdf is P(X < h, Y < k) for standard normals with correlation r.
//
// A strong correlation is made weak by splitting the quadrant along X - Y = h - k,
// or X + Y = h + k if it is negative: that difference or sum has a correlation of
// only sqrt((1 - |r|) / 2) with X and Y.
func (b *bivariate) cdf(h, k, r float64) float64 {
	weak := math.Sqrt((1 - math.Abs(r)) / 2)
	switch {
	case math.Abs(r) <= moderateCorrelation:
		return b.moderateCDF(h, k, r)
	case r >= 1:
		return normalCDF(min(h, k))
	case r <= -1:
		return max(0, normalCDF(min(h, k))-normalCDF(-max(h, k)))
	case r > 0:
		d := (h - k) / (2 * weak)
		return b.moderateCDF(d, k, -weak) + b.moderateCDF(-d, h, -weak)
	default:
		d := (h + k) / (2 * weak)
		return b.moderateCDF(d, min(h, k), weak) - b.moderateCDF(d, -max(h, k), -weak)
	}
}

// moderateCDF integrates Plackett's identity, that the derivative of the
// distribution function in the correlation s is the density, from 0 to r. With
// s = 2t / (1 + t^2) the integrand needs no root and no sine.
func (b *bivariate) moderateCDF(h, k, r float64) float64 {
	end := r / (1 + math.Sqrt(1-r*r))
	for i, node := range &legendreNodes {
		t := end * node
		above, below := 1+t*t, 1-t*t
		b.exponent[i] = (2*t*h*k - above*(h*h+k*k)/2) * above / (below * below)
		b.weight[i] = legendreWeights[i] / above
	}
	simd.Exp(b.exponent[:], b.exponent[:])
	return normalCDF(h)*normalCDF(k) + end/math.Pi*simd.Dot(b.exponent[:], b.weight[:])
}

// add adds to sum, times weight, the probability that two normals with the given
// moments are both positive, and its derivatives.
func (b *bivariate) add(sum *joint, weight float64, first, second moments, covariance float64) {
	sd1, sd2 := math.Sqrt(first.variance), math.Sqrt(second.variance)
	h, k, r := first.mean/sd1, second.mean/sd2, covariance/(sd1*sd2)
	rest := math.Sqrt(max(1-r*r, 1e-16))
	edge1 := weight * normalDensity(h) * normalCDF((k-r*h)/rest)
	edge2 := weight * normalDensity(k) * normalCDF((h-r*k)/rest)
	density := weight * normalDensity(h) * normalDensity((k-r*h)/rest) / rest

	sum.value += weight * b.cdf(h, k, r)
	sum.byFirst.add(1, moments{edge1 / sd1, -(h*edge1 + r*density) / (2 * first.variance)})
	sum.bySecond.add(1, moments{edge2 / sd2, -(k*edge2 + r*density) / (2 * second.variance)})
	sum.byCovariance += density / (sd1 * sd2)
}
