package family

import "gochoice/gocore/expr"

// Pairs is the best and the worst alternative picked at once (Marley and Louviere 2005).
// With B and W the utilities of the ranking's two stages, the second being negated,
//
//	P(best i, worst j) = exp(B_i + W_j) / the sum of that over all pairs of two alternatives.
//
// Where the worst is not known it is summed over, and that is what the family predicts.
// The best is then not the one of highest utility, so there is no log-sum.
type Pairs struct{ Ranking Ranking }

// LogProbability implements Family.
func (p Pairs) LogProbability(g *expr.Graph, task Task) expr.Node {
	return p.Ranking.withLater(g, task, Logit{}.LogProbability(g, p.best(g, task)))
}

// Probabilities implements Joint.
func (p Pairs) Probabilities(g *expr.Graph, task Task) []expr.Node {
	return Logit{}.Probabilities(g, p.best(g, task))
}

// best returns the logit that gives the best alone.
func (p Pairs) best(g *expr.Graph, task Task) Task {
	p.Ranking.Worst = true // even in new data, which have no answers
	best, worst := p.Ranking.First(g, task), Task{Predictors: p.Ranking.utilities(g, task, 2), Available: task.Available}
	for i, logRest := range logSumsOfOthers(g, offered(g, worst)) {
		best.Predictors[i] = g.Add(best.Predictors[i], logRest)
	}
	return best
}

// logSumsOfOthers returns for each term the log-sum of the others, less that of all. They are
// summed from both ends, as the whole less one's own could lose every digit.
func logSumsOfOthers(g *expr.Graph, terms []expr.Node) []expr.Node {
	shares := g.Softmax(terms)
	others, before, after := make([]expr.Node, len(terms)), expr.Zero, g.Constant(negligible)
	for i, share := range shares {
		others[i], before = before, g.Add(before, share)
	}
	for i := len(terms) - 1; i >= 0; i-- {
		others[i], after = g.Log(g.Add(others[i], after)), g.Add(after, shares[i])
	}
	return others
}
