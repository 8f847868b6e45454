package formula

import "gochoice/gocore/expr"

// distribution makes a random coefficient from a standard normal draw z, as
// transform(mean + spread * shape(z)). Every shape is odd, so that negating the
// spread is the same as flipping the draws.
type distribution struct {
	shape     func(g *expr.Graph, z expr.Node) expr.Node // nil for z itself, which can be correlated
	transform func(g *expr.Graph, x expr.Node) expr.Node // nil for none
	tied      bool                                       // the spread is the mean, so that one bound is zero
	truncated bool                                       // it is conditioned on being positive
	bounded   bool                                       // the transform is logistic, onto a range
}

var distributions = map[string]distribution{
	"normal":     {},
	"lognormal":  {transform: (*expr.Graph).Exp},
	"-lognormal": {transform: func(g *expr.Graph, x expr.Node) expr.Node { return g.Neg(g.Exp(x)) }},
	"censored":   {transform: func(g *expr.Graph, x expr.Node) expr.Node { return g.Max(x, expr.Zero) }},
	"johnson":    {bounded: true},
	"truncated":  {shape: identity, truncated: true},
	"uniform":    {shape: uniform},
	"triangular": {shape: triangular},

	"zero-bounded uniform":    {shape: uniform, tied: true},
	"zero-bounded triangular": {shape: triangular, tied: true},
}

// apply transforms x. Johnson's S_B is lower + (upper - lower) / (1 + exp(-x)), written
// so that it keeps its digits near a bound of zero.
func (d distribution) apply(g *expr.Graph, x expr.Node, bounds [2]float64) expr.Node {
	switch {
	case d.bounded:
		weights := g.Softmax([]expr.Node{expr.Zero, x})
		return g.Add(g.Mul(g.Constant(bounds[0]), weights[0]), g.Mul(g.Constant(bounds[1]), weights[1]))
	case d.transform != nil:
		return d.transform(g, x)
	}
	return x
}

func identity(_ *expr.Graph, z expr.Node) expr.Node { return z }

// truncate moves z to the same quantile among the draws for which
// mean + spread * z is positive: -Q(Phi(-z) Phi(mean / spread)) for spread > 0.
func truncate(g *expr.Graph, z, mean, spread expr.Node) expr.Node {
	against := g.Select(g.Less(spread, expr.Zero), expr.One, g.Constant(-1))
	positive := g.NormalCDF(g.Div(mean, g.Abs(spread)))
	return g.Mul(against, g.NormalQuantile(g.Mul(g.NormalCDF(g.Mul(against, z)), positive)))
}

// uniform is on (-1, 1).
func uniform(g *expr.Graph, z expr.Node) expr.Node {
	return g.Sub(g.Mul(g.Constant(2), g.NormalCDF(z)), expr.One)
}

// triangular is on (-1, 1) with its peak at 0: sign(z) (1 - sqrt(2 Phi(-|z|))).
func triangular(g *expr.Graph, z expr.Node) expr.Node {
	size := g.Sub(expr.One, g.Sqrt(g.Mul(g.Constant(2), g.NormalCDF(g.Neg(g.Abs(z))))))
	return g.Select(g.Less(z, expr.Zero), g.Neg(size), size)
}
