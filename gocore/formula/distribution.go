package formula

import "gochoice/gocore/expr"

// distribution makes a random coefficient from a standard normal draw z, as
// transform(mean + spread * shape(z)). Every shape is odd, so that negating the
// spread is the same as flipping the draws.
type distribution struct {
	shape     func(g *expr.Graph, z expr.Node) expr.Node // nil for z itself, which can be correlated
	transform func(g *expr.Graph, x expr.Node) expr.Node // nil for none
	tied      bool                                       // the spread is the mean, so that one bound is zero
}

var distributions = map[string]distribution{
	"normal":     {},
	"lognormal":  {transform: (*expr.Graph).Exp},
	"-lognormal": {transform: func(g *expr.Graph, x expr.Node) expr.Node { return g.Neg(g.Exp(x)) }},
	"censored":   {transform: func(g *expr.Graph, x expr.Node) expr.Node { return g.Max(x, expr.Zero) }},
	"uniform":    {shape: uniform},
	"triangular": {shape: triangular},

	"zero-bounded uniform":    {shape: uniform, tied: true},
	"zero-bounded triangular": {shape: triangular, tied: true},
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
