package family

import (
	"slices"

	"gochoice/gocore/expr"
)

// OrderedProbit is OrderedLogit with the standard normal distribution function Phi.
type OrderedProbit struct{ Thresholds []expr.Node }

func newOrderedProbit(host Host, s Settings) (Family, error) {
	thresholds, err := newThresholds(host, s)
	return OrderedProbit{thresholds}, err
}

// LogProbability implements Family. The interval between the thresholds a < b is
// mirrored, if need be, so that it lies mostly below zero. With u its upper end,
//
//	log P = log Phi(u) + log(1 - Phi(u - (b - a)) / Phi(u)),
//
// which keeps its digits far into either tail.
func (o OrderedProbit) LogProbability(g *expr.Graph, task Task) expr.Node {
	v := task.Predictors[0]
	b, a := task.Pick(g, o.Thresholds), task.Pick(g, slices.Concat([]expr.Node{expr.Zero}, o.Thresholds))
	first, last := task.Is(g, 0), task.Is(g, len(o.Thresholds))
	below, above := g.Sub(b, v), g.Sub(v, a)
	upper := g.Select(first, below, g.Select(last, above, g.Min(below, above)))
	logUpper := g.LogNormalCDF(upper)
	if len(o.Thresholds) == 1 {
		return logUpper
	}
	ratio := g.Exp(g.Sub(g.LogNormalCDF(g.Sub(upper, g.Sub(b, a))), logUpper))
	return g.Add(logUpper, g.Select(g.Add(first, last), expr.Zero, g.Log(g.Sub(expr.One, ratio))))
}
