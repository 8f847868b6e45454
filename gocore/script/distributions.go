package script

import (
	"math"

	"gochoice/gocore/expr"
)

const (
	scaleDomain   = "The third argument, the scale, must be positive."
	orderedDomain = "With K - 1 thresholds, which must increase, the response must be one of 1 to K."
)

var logRootTwoPi = math.Log(2*math.Pi) / 2

var dnorm = &function{
	arguments: "x, mean, sd, log", required: 1, defaults: []float64{0, 1, 0}, domain: scaleDomain,
	lower: builder.normalDensity,
}

func (b builder) normalDensity(x []value) value {
	z := b.standardise(x)
	logDensity := b.Sub(b.logNormalDensity(z), b.logarithm(x[2]))
	return b.choose(x[3].node, plain(logDensity), b.exponential(logDensity))
}

// standardise is (x - location) / scale, and undefined unless the scale is
// positive. It multiplies by the inverse, which rarely depends on the draws.
func (b builder) standardise(x []value) expr.Node {
	scale := x[2].node
	inverse := b.Select(b.Less(expr.Zero, scale), b.Div(expr.One, scale), b.undefined())
	return b.Mul(b.Sub(x[0].node, x[1].node), inverse)
}

func (b builder) logNormalDensity(z expr.Node) expr.Node {
	return b.Sub(b.Mul(b.Constant(-0.5), b.Mul(z, z)), b.Constant(logRootTwoPi))
}

// distribution gives a symmetric distribution function R's arguments
// (x, location, scale, lower, log).
func distribution(arguments string, standard func(b builder, z expr.Node) value) *function {
	lower := func(b builder, x []value) value {
		z := b.standardise(x)
		probability := standard(b, b.Select(x[3].node, z, b.Neg(z)))
		return b.choose(x[4].node, plain(b.logarithm(probability)), probability)
	}
	return &function{arguments: arguments, required: 1, defaults: []float64{0, 1, 1, 0}, domain: scaleDomain, lower: lower}
}

// logistic never exponentiates a positive number. One test picks the branch of
// every part, so derivatives are right at zero too.
func (b builder) logistic(z expr.Node) value {
	negative := b.Less(z, expr.Zero)
	small := b.Exp(b.Select(negative, z, b.Neg(z)))
	total := b.Add(expr.One, small)
	return b.positive(
		b.Div(b.Select(negative, small, expr.One), total),
		b.Sub(b.Select(negative, z, expr.Zero), b.Log(total)))
}

// millsSeries holds (-1)^k (2k-1)!!, the coefficients of -z Phi(z) / phi(z) in 1/z^2.
var millsSeries = []float64{1, -1, 3, -15, 105, -945, 10395, -135135}

// normal takes its logarithm from the asymptotic series below z = -20, where
// the first omitted term is 3e-15.
func (b builder) normal(z expr.Node) value {
	const tailStart = -20
	probability := b.NormalCDF(z)
	inTail := b.Less(z, b.Constant(tailStart))
	inverse := b.Div(b.Constant(-1), z)
	ratio := b.Mul(inverse, b.polynomial(b.Mul(inverse, inverse), millsSeries))
	logarithm := b.Add(
		b.Select(inTail, b.logNormalDensity(z), expr.Zero),
		b.Log(b.Select(inTail, ratio, probability)))
	return b.positive(probability, logarithm)
}

// A category of an ordered response lies between two thresholds. The first has
// no lower one and the last no upper one; both fields then hold the only one.
type category struct {
	lower, upper    expr.Node
	isFirst, isLast expr.Node
}

// ordered is the probability F(upper - index) - F(lower - index) of response
// 1..K given K-1 thresholds, and is undefined for any other response. The
// thresholds are picked first, because that rarely depends on the draws.
func ordered(logProbability func(b builder, c category, index expr.Node) expr.Node) *function {
	lower := func(b builder, x []value) value {
		response, thresholds := x[0].node, x[2:]
		is := func(k int) expr.Node { return b.Equal(response, b.Constant(float64(k+1))) }
		last := len(thresholds)
		c := category{b.undefined(), b.undefined(), is(0), is(last)}
		for k := range last + 1 {
			c.lower = b.Select(is(k), thresholds[max(k-1, 0)].node, c.lower)
			c.upper = b.Select(is(k), thresholds[min(k, last-1)].node, c.upper)
		}
		return b.exponential(logProbability(b, c, x[1].node))
	}
	const arguments = "response, index, threshold_1, ..."
	return &function{arguments: arguments, required: 3, variadic: true, domain: orderedDomain, lower: lower}
}

// logLogisticBetween uses F(u) - F(l) = F(u) F(-l) (1 - exp(l - u)), which does not cancel.
func (b builder) logLogisticBetween(c category, index expr.Node) expr.Node {
	below := b.logarithm(b.logistic(b.Sub(c.upper, index)))
	above := b.logarithm(b.logistic(b.Sub(index, c.lower)))
	width := b.Log(b.Sub(expr.One, b.Exp(b.Sub(c.lower, c.upper))))
	return b.Select(c.isFirst, below, b.Select(c.isLast, above, b.Sum(below, above, width)))
}

// logNormalBetween mirrors the interval into the lower tail, where Phi keeps its digits.
func (b builder) logNormalBetween(c category, index expr.Node) expr.Node {
	lower, upper := b.Sub(c.lower, index), b.Sub(c.upper, index)
	mirror := b.Select(c.isFirst, expr.Zero, b.or(c.isLast, b.Less(expr.Zero, b.Add(lower, upper))))
	near := b.logarithm(b.normal(b.Select(mirror, b.Neg(lower), upper)))
	far := b.logarithm(b.normal(b.Select(mirror, b.Neg(upper), lower)))
	between := b.Add(near, b.Log(b.Sub(expr.One, b.Exp(b.Sub(far, near)))))
	return b.Select(b.or(c.isFirst, c.isLast), near, between)
}
