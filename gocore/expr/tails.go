package expr

import "math"

// LogisticTail returns 1 / (1 + exp(a)): the upper tail of the logistic distribution.
func (g *Graph) LogisticTail(a Node) Node { return g.apply(OpLogisticTail, [3]Node{a}) }

// LogLogistic returns log(1 / (1 + exp(-a))), for a of any size.
func (g *Graph) LogLogistic(a Node) Node { return g.apply(OpLogLogistic, [3]Node{a}) }

// LogNormalCDF returns the logarithm of NormalCDF, for a of any size. Below -20 it uses
// the series (Abramowitz and Stegun 26.2.12)
//
//	Phi(a) = phi(a) / |a| (1 - 1/a^2 + 3/a^4 - 15/a^6 + ...),
//
// whose first term left out is under 3e-12.
func (g *Graph) LogNormalCDF(a Node) Node {
	edge := g.Constant(-20)
	isFar := g.Less(a, edge)
	far := g.Min(a, edge)
	square := g.Mul(far, far)
	inverse, series := g.Div(One, square), Zero
	for _, coefficient := range []float64{-945, 105, -15, 3, -1, 1} {
		series = g.Add(g.Constant(coefficient), g.Mul(series, inverse))
	}
	factor := g.Div(series, g.Mul(far, g.Constant(-math.Sqrt(2*math.Pi))))
	logFactor := g.Log(g.Select(isFar, factor, g.NormalCDF(g.Max(a, edge))))
	return g.Sub(logFactor, g.Gate(isFar, g.Mul(g.Constant(0.5), square)))
}
