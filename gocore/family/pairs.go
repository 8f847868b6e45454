package family

import "gochoice/gocore/expr"

// Pairs is the best and the worst alternative picked at once (Marley and Louviere 2005).
// With B and W the utilities of the ranking's two stages, the second being negated,
//
//	P(best i, worst j) = exp(B_i + W_j) / the sum of that over all pairs of two alternatives.
//
// Where the worst is not known, it is summed over. What it predicts is a first choice.
type Pairs struct{ Ranking Ranking }

// LogProbability implements Family.
func (p Pairs) LogProbability(g *expr.Graph, task Task) expr.Node {
	first := p.Ranking.First(g, task)
	if p.Ranking.Stages < 2 {
		return Logit{}.LogProbability(g, first)
	}
	second := p.Ranking.Later(g, task)[0]
	worst := Task{Predictors: second.Predictors, Available: task.Available}
	logRests := logSumsOfOthers(g, offered(g, worst))
	for i, utility := range first.Predictors {
		first.Predictors[i] = g.Add(utility, logRests[i])
	}
	logWorst := g.Select(second.Skipped, expr.Zero, Logit{}.LogProbability(g, second.Task))
	return g.Add(Logit{}.LogProbability(g, first), logWorst)
}

// Probabilities implements Joint.
func (p Pairs) Probabilities(g *expr.Graph, task Task) []expr.Node {
	return p.Ranking.Probabilities(g, task)
}

// LogSum implements Closed.
func (p Pairs) LogSum(g *expr.Graph, task Task) expr.Node { return p.Ranking.LogSum(g, task) }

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
