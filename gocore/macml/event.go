package macml

import "math"

// moments are a normal's mean and variance, or derivatives in them.
type moments struct{ mean, variance float64 }

func (m *moments) add(weight float64, other moments) {
	m.mean += weight * other.mean
	m.variance += weight * other.variance
}

// An event is that one rival loses to the chosen alternative.
type event struct {
	moments                   // of the chosen alternative's advantage
	probability       float64 // sum over components of weight * Phi(mean / sd)
	slope             moments // derivatives of probability
	series            series
	probabilityPull   float64 // derivative of the objective in probability
	pull              moments // the same in the moments, other than through probability
	loadings, adjoint []float64
}

// A joint is a function of two events' advantages, with its derivatives.
type joint struct {
	value             float64
	byFirst, bySecond moments
	byCovariance      float64
}

// start sets the probability and the first terms of the series from the moments.
func (e *event) start(k *kernel) {
	e.probability, e.slope, e.probabilityPull, e.pull = 0, moments{}, 0, moments{}
	e.series.reset(math.Sqrt(e.variance + k.difference[0].variance))
	for _, c := range k.difference {
		sd := math.Sqrt(e.variance + c.variance)
		x := e.mean / sd
		root := math.Exp(-x * x / 4)
		density := c.weight * invSqrt2Pi * root * root
		e.probability += c.weight * normalCDF(x)
		e.slope.add(density/sd, moments{1, -x / (2 * sd)})
		e.series.addComponent(x, sd, density, c.weight*root)
	}
}

// centre turns the probability that both a and b happen into the covariance of
// their indicators.
func (j *joint) centre(a, b *event) {
	j.value -= a.probability * b.probability
	j.byFirst.add(-b.probability, a.slope)
	j.bySecond.add(-a.probability, b.slope)
}
