package family

import "gochoice/gocore/expr"

// Counted is a task in which each alternative was chosen some number of times, or has a
// share (Papke and Wooldridge 1996). Its log-probability is the sum of Counts[j] log P_j.
type Counted struct {
	Inner  Family
	Counts []expr.Node
}

// LogProbability implements Family.
func (c Counted) LogProbability(g *expr.Graph, task Task) expr.Node {
	sum := expr.Zero
	for j, logP := range logProbabilities(g, c.Inner, task) {
		sum = g.Add(sum, g.Select(task.Available[j], g.Mul(c.Counts[j], logP), expr.Zero))
	}
	return sum
}

// Probabilities implements Joint.
func (c Counted) Probabilities(g *expr.Graph, task Task) []expr.Node {
	return Probabilities(g, c.Inner, task)
}
