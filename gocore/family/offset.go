package family

import "gochoice/gocore/expr"

// Offset is a choice whose probabilities are reweighted, as by the rates at which
// alternatives or their choosers were sampled (Bierlaire, Bolduc and McFadden 2008):
//
//	P_i = exp(Offsets[i]) Q_i / sum of exp(Offsets[j]) Q_j,
//
// where Q is the inner family's. In a nested logit the offsets thus stay outside the nests.
type Offset struct {
	Inner   Family
	Offsets []expr.Node
}

// LogProbability implements Family.
func (o Offset) LogProbability(g *expr.Graph, task Task) expr.Node {
	return Logit{}.LogProbability(g, o.asLogit(g, task))
}

// Probabilities implements Joint.
func (o Offset) Probabilities(g *expr.Graph, task Task) []expr.Node {
	return Logit{}.Probabilities(g, o.asLogit(g, task))
}

func (o Offset) asLogit(g *expr.Graph, task Task) Task {
	logQ := logProbabilities(g, o.Inner, task)
	task.Predictors = expr.Leaves(len(logQ), func(j int) expr.Node { return g.Add(logQ[j], o.Offsets[j]) })
	return task
}
