package family

import (
	"math"

	"gochoice/gocore/expr"
)

// Normal is a measurement whose mean is its one predictor. It is censored at Lower and
// Upper, which depend on data alone and may be infinite: an outcome on a limit has the
// probability of all that lies beyond (Tobin 1958).
type Normal struct{ Deviation, Lower, Upper expr.Node }

// LogProbability implements Family.
func (n Normal) LogProbability(g *expr.Graph, task Task) expr.Node {
	z := n.standardise(g, task.Outcome, task.Predictors[0])
	logP := g.Sub(g.Mul(g.Constant(-0.5), g.Mul(z, z)), g.Add(g.Log(n.Deviation), g.Constant(math.Log(2*math.Pi)/2)))
	proper := g.Log(g.Less(expr.Zero, n.Deviation)) // a deviation must be positive in the tails too
	if isLimit(g, n.Lower) {
		logP = g.Select(g.LessEqual(task.Outcome, n.Lower), g.Add(g.LogNormalCDF(z), proper), logP)
	}
	if isLimit(g, n.Upper) {
		logP = g.Select(g.LessEqual(n.Upper, task.Outcome), g.Add(g.LogNormalCDF(g.Neg(z)), proper), logP)
	}
	return logP
}

// Mean returns the expected outcome, given the mean m before censoring. With s the
// deviation and h(t) = t Phi(t) + phi(t), it is
//
//	m + s h((Lower - m) / s) - s h((m - Upper) / s).
func (n Normal) Mean(g *expr.Graph, m expr.Node) expr.Node {
	excess := func(t expr.Node) expr.Node {
		return g.Mul(n.Deviation, g.Add(g.Gate(g.NormalCDF(t), t), g.NormalDensity(t)))
	}
	mean := m
	if isLimit(g, n.Lower) {
		mean = g.Add(mean, excess(n.standardise(g, n.Lower, m)))
	}
	if isLimit(g, n.Upper) {
		mean = g.Sub(mean, excess(n.standardise(g, m, n.Upper)))
	}
	return mean
}

func (n Normal) standardise(g *expr.Graph, x, mean expr.Node) expr.Node {
	return g.Mul(g.Sub(x, mean), g.Div(expr.One, n.Deviation))
}

func isLimit(g *expr.Graph, limit expr.Node) bool {
	value, constant := g.IsConstant(limit)
	return !constant || !math.IsInf(value, 0)
}
