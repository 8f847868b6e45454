package family

import (
	"math"

	"gochoice/gocore/expr"
)

// Logit is the multinomial logit: P_j = exp(V_j) / sum of exp(V_k) over the
// available alternatives.
type Logit struct{}

// LogProbability implements Family.
func (Logit) LogProbability(g *expr.Graph, task Task) expr.Node {
	return g.LogSoftmax(task.Pick(g, task.Predictors), offered(g, task))
}

// Probabilities implements Joint.
func (Logit) Probabilities(g *expr.Graph, task Task) []expr.Node {
	return g.Softmax(offered(g, task))
}

// LogSum implements Closed.
func (Logit) LogSum(g *expr.Graph, task Task) expr.Node {
	return g.LogSumExp(offered(g, task)...)
}

// offered returns the utilities, with minus infinity where not available.
func offered(g *expr.Graph, task Task) []expr.Node {
	utilities := make([]expr.Node, len(task.Predictors))
	for j, utility := range task.Predictors {
		utilities[j] = g.Select(task.Available[j], utility, g.Constant(math.Inf(-1)))
	}
	return utilities
}
