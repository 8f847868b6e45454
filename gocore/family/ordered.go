package family

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// OrderedLogit is the proportional odds model (McCullagh 1980). With one predictor v
// and the logistic distribution function F,
//
//	P(outcome <= k) = F(Thresholds[k] - v).
//
// A category whose thresholds are out of order has a log-probability of NaN, so
// an optimiser that starts in order stays in order.
type OrderedLogit struct{ Thresholds []expr.Node }

func newOrderedLogit(host Host, s Settings) (Family, error) {
	thresholds, err := newThresholds(host, s)
	return OrderedLogit{thresholds}, err
}

func newThresholds(host Host, s Settings) ([]expr.Node, error) {
	if len(s.Labels) != s.Outcomes || s.Outcomes < 2 {
		return nil, fault.New(fault.Unsupported, "An ordered model has a threshold between each two categories, so it cannot take new ones.")
	}
	return expr.Leaves(s.Outcomes-1, func(k int) expr.Node {
		return host.AddShared(s.Labels[k]+"|"+s.Labels[k+1], "threshold")
	}), nil
}

// LogProbability implements Family. Between the thresholds a < b it uses
//
//	F(b - v) - F(a - v) = F(b - v) F(v - a) (1 - exp(a - b)),
//
// which keeps its digits far into either tail.
func (o OrderedLogit) LogProbability(g *expr.Graph, task Task) expr.Node {
	v, last := task.Predictors[0], len(o.Thresholds)
	upper, lower := task.Pick(g, o.Thresholds), task.Pick(g, slices.Concat([]expr.Node{expr.Zero}, o.Thresholds))
	logWidths := make([]expr.Node, last)
	for k := 1; k < last; k++ {
		logWidths[k] = g.Log(g.Sub(expr.One, g.Exp(g.Sub(o.Thresholds[k-1], o.Thresholds[k]))))
	}
	return g.Sum(
		g.Select(task.Is(g, last), expr.Zero, g.LogLogistic(g.Sub(upper, v))),
		g.Select(task.Is(g, 0), expr.Zero, g.LogLogistic(g.Sub(v, lower))),
		task.Pick(g, logWidths),
	)
}
