package macml

import (
	"math"

	"gochoice/gocore/simd"
)

const (
	// The quadrature aims at a relative error of exp(-logPrecision), or 2e-9.
	logPrecision = 20
	// Beyond maxNodes, which takes deviations of some hundreds, the triple sum
	// takes over: its cost does not depend on the variances.
	maxNodes = 4096
	// Nodes are taken in batches that stay in the L1 cache.
	batch = 128
)

// within returns the covariance of the indicators of two events in one task, whose
// advantages have the given covariance and which share the chosen alternative's error.
func (s *sums) within(a, b *event, covariance float64) joint {
	if s.single == nil {
		return s.doubleSum(a, b, covariance)
	}
	var j joint
	if line := newLine(a, b, covariance); s.literal || !(line.nodes <= maxNodes) {
		j = s.tripleSum(a, b, covariance)
	} else {
		j = s.integrate(line, s.difference)
	}
	j.centre(a, b)
	return j
}

// tripleSum is equation 12 of the paper: the probability of both events, with a
// Gumbel mixture for each of the three errors.
func (s *sums) tripleSum(a, b *event, covariance float64) joint {
	var j joint
	for _, chosen := range s.single {
		for _, c := range s.single {
			first := moments{a.mean + chosen.mean - c.mean, a.variance + chosen.variance + c.variance}
			for _, d := range s.single {
				second := moments{b.mean + chosen.mean - d.mean, b.variance + chosen.variance + d.variance}
				s.bivariate.add(&j, chosen.weight*c.weight*d.weight, first, second, covariance+chosen.variance)
			}
		}
	}
	return j
}

// A line reduces the probability of two events in a task to one dimension.
//
// The better of two rivals has a Gumbel error too. So with advantages x + u and
// x - u, both events happen when a logistic error is below x - log(2 cosh u).
// Given u, x is normal and the logistic mixture integrates it. What is left is a
// smooth integral over a standard normal z, on which the trapezoid rule converges
// geometrically.
type line struct {
	u, uSlope float64 // u at z = 0, and its deviation
	x, xSlope float64 // the mean of x given z
	variance  float64 // of x given z
	reach     float64 // z runs from -reach to reach
	nodes     float64 // how many it needs
}

func newLine(a, b *event, covariance float64) line {
	l := line{x: (a.mean + b.mean) / 2, u: (a.mean - b.mean) / 2}
	l.uSlope = math.Sqrt(max(0, a.variance+b.variance-2*covariance)) / 2
	l.variance = max(0, a.variance+b.variance+2*covariance) / 4
	if l.uSlope > 0 {
		limit := math.Sqrt(l.variance) // only rounding can pass it
		l.xSlope = max(-limit, min(limit, (a.variance-b.variance)/(4*l.uSlope)))
		l.variance = max(0, l.variance-l.xSlope*l.xSlope)
	}
	// The rule's error is the integrand's spectrum at 2 pi / step. Three things
	// widen that: the normal density, the poles of log cosh, and the logistic's
	// own spectrum exp(-pi k - variance k^2 / 2).
	logistic := 2 * logPrecision / (math.Pi + math.Sqrt(math.Pi*math.Pi+2*logPrecision*l.variance))
	width := max(logPrecision/math.Pi*2*l.uSlope, logistic*(math.Abs(l.xSlope)+l.uSlope))
	l.reach = math.Sqrt(2 * (logPrecision - math.Log(min(a.probability, b.probability))))
	l.nodes = l.reach / math.Pi * math.Sqrt(2*logPrecision+width*width)
	return l
}

// counting holds 0, 1, 2, ...
var counting = func() (numbers [maxNodes]float64) {
	for i := range numbers {
		numbers[i] = float64(i)
	}
	return numbers
}()

// quadrature holds the work space of integrate.
type quadrature struct {
	weight, margin, square, tanh [batch]float64
	cdf, density, bend           [batch]float64
	work                         [batch]float64
	constants                    [2][simd.Width]float64
}

// repeated returns x as an operand that stays valid until slot is used again.
func (q *quadrature) repeated(slot int, x float64) []float64 {
	simd.Fill(q.constants[slot][:], x)
	return q.constants[slot][:]
}

// affine sets dst to slope * x + intercept.
func (q *quadrature) affine(dst, x []float64, slope, intercept float64) {
	simd.MulAdd(dst, x, q.repeated(0, slope), q.repeated(1, intercept))
}

// integrate returns the probability of both events. By Price's theorem a derivative
// in a covariance is the mean of a second derivative of the integrand, so none of
// them passes through the line, which is singular where u has no variance.
func (q *quadrature) integrate(l line, logistic []component) joint {
	nodes := simd.Width * int(math.Ceil(l.nodes/simd.Width))
	step := 2 * l.reach / float64(nodes)
	// With F the smoothed mixture at the margin and t = tanh u, the means of:
	var f, f1, f1t, f1tt, f2, f2t, f2tt float64
	for from := 0; from < nodes; from += batch {
		n := min(batch, nodes-from)
		weight, tanh, work := q.weight[:n], q.tanh[:n], q.work[:n]
		q.affine(weight, counting[from:from+n], step, step/2-l.reach)
		q.placeNodes(l, n, step)
		q.sumMixture(logistic, l.variance, n)
		f += simd.Dot(weight, q.cdf[:n])
		f1, f1t, f1tt = addPowers(f1, f1t, f1tt, work, weight, q.density[:n], tanh)
		f2, f2t, f2tt = addPowers(f2, f2t, f2tt, work, weight, q.bend[:n], tanh)
	}
	// The margin's derivatives in the advantages are (1 - t) / 2 and (1 + t) / 2.
	curve := f1 - f1tt
	return joint{
		value:        f,
		byFirst:      moments{(f1 - f1t) / 2, (f2 - 2*f2t + f2tt - curve) / 8},
		bySecond:     moments{(f1 + f1t) / 2, (f2 + 2*f2t + f2tt - curve) / 8},
		byCovariance: (f2 - f2tt + curve) / 4,
	}
}

// addPowers adds the weighted sums of f, f t and f t^2 to three totals.
func addPowers(sum, first, second float64, work, weight, f, t []float64) (float64, float64, float64) {
	sum += simd.Dot(weight, f)
	simd.Mul(work, weight, t)
	first += simd.Dot(work, f)
	simd.Mul(work, work, t)
	return sum, first, second + simd.Dot(work, f)
}

// placeNodes turns the n values of z in q.weight into their weights, and sets
// the margin x - log(2 cosh u) and tanh u at each.
func (q *quadrature) placeNodes(l line, n int, step float64) {
	z, margin, u, work := q.weight[:n], q.margin[:n], q.tanh[:n], q.work[:n]
	q.affine(margin, z, l.xSlope, l.x)
	q.affine(u, z, l.uSlope, l.u)
	simd.Mul(z, z, z)
	q.affine(z, z, -0.5, math.Log(step*invSqrt2Pi))
	simd.Exp(z, z)

	// log(2 cosh u) = |u| + log(1 + exp(-2 |u|)) cannot overflow.
	size := q.square[:n]
	simd.Abs(size, u)
	q.affine(work, size, -2, 0)
	simd.Exp(work, work)
	simd.Add(work, work, q.repeated(0, 1))
	simd.Log(work, work)
	simd.Add(work, work, size)
	simd.Sub(margin, margin, work)
	// tanh u = 2 exp(u - log(2 cosh u)) - 1
	simd.Sub(u, u, work)
	simd.Exp(u, u)
	q.affine(u, u, 2, -1)
}

// sumMixture sets, at n margins, the distribution function of the mixture widened
// by variance, and its first two derivatives.
func (q *quadrature) sumMixture(mixture []component, variance float64, n int) {
	margin, square, work := q.margin[:n], q.square[:n], q.work[:n]
	cdf, density, bend := q.cdf[:n], q.density[:n], q.bend[:n]
	clear(cdf)
	clear(density)
	clear(bend)
	simd.Mul(square, margin, margin)
	for _, c := range mixture {
		precision := 1 / (variance + c.variance)
		inverse := math.Sqrt(precision)
		simd.Mul(work, margin, q.repeated(0, inverse))
		simd.NormalCDF(work, work)
		simd.MulAdd(cdf, work, q.repeated(0, c.weight), cdf)

		height := c.weight * invSqrt2Pi * inverse
		simd.Mul(work, square, q.repeated(0, -precision/2))
		simd.Exp(work, work)
		simd.MulAdd(density, work, q.repeated(0, height), density)
		simd.MulAdd(bend, work, q.repeated(0, -height*precision), bend)
	}
	simd.Mul(bend, bend, margin)
}
