package script

import (
	"math"

	"gochoice/gocore/expr"
)

// A value is a lowered term. Where the logarithm of a positive factor is known
// in closed form, the value is also kept as exp(exponent) * rest, so that the
// log of a density or of a product of probabilities cannot underflow.
type value struct {
	node           expr.Node
	factored       bool
	exponent, rest expr.Node
}

func plain(node expr.Node) value { return value{node: node} }

// A builder adds the language's operations to a graph.
type builder struct{ *expr.Graph }

func (b builder) undefined() expr.Node { return b.Constant(math.NaN()) }

// positive is a value whose logarithm is known.
func (b builder) positive(node, logarithm expr.Node) value {
	return value{node, true, logarithm, expr.One}
}

func (b builder) exponential(logarithm expr.Node) value {
	return b.positive(b.Exp(logarithm), logarithm)
}

func (b builder) factors(x value) (exponent, rest expr.Node) {
	if x.factored {
		return x.exponent, x.rest
	}
	return expr.Zero, x.node
}

func (b builder) logarithm(x value) expr.Node {
	if x.factored {
		return b.Add(x.exponent, b.Log(x.rest))
	}
	return b.Log(x.node)
}

type operation func(x, y expr.Node) expr.Node

// combine applies one operation to two values and their rests, and another to their exponents.
func (b builder) combine(x, y value, onValues, onExponents operation) value {
	node := onValues(x.node, y.node)
	if !x.factored && !y.factored {
		return plain(node)
	}
	xExponent, xRest := b.factors(x)
	yExponent, yRest := b.factors(y)
	return value{node, true, onExponents(xExponent, yExponent), onValues(xRest, yRest)}
}

func (b builder) choose(test expr.Node, yes, no value) value {
	pick := func(yes, no expr.Node) expr.Node { return b.Select(test, yes, no) }
	return b.combine(yes, no, pick, pick)
}

func (b builder) power(base value, power expr.Node) value {
	node := b.Pow(base.node, power)
	if !base.factored || base.rest != expr.One {
		return plain(node)
	}
	return b.positive(node, b.Mul(power, base.exponent))
}

func (b builder) not(x expr.Node) expr.Node   { return b.Equal(x, expr.Zero) }
func (b builder) truth(x expr.Node) expr.Node { return b.Select(x, expr.One, expr.Zero) }

// and and or ignore their second operand where the first decides, even if it is missing.
func (b builder) and(x, y expr.Node) expr.Node { return b.Select(x, b.truth(y), expr.Zero) }
func (b builder) or(x, y expr.Node) expr.Node  { return b.Select(x, expr.One, b.truth(y)) }

// polynomial is the sum of coefficients[k] * x^k.
func (b builder) polynomial(x expr.Node, coefficients []float64) expr.Node {
	last := len(coefficients) - 1
	sum := b.Constant(coefficients[last])
	for k := last - 1; k >= 0; k-- {
		sum = b.Add(b.Mul(sum, x), b.Constant(coefficients[k]))
	}
	return sum
}
