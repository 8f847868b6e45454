package family

import "gochoice/gocore/expr"

// Regret is random regret minimisation (Chorus 2010): a logit in which alternative i has
// its predictor less its regret,
//
//	R_i = sum over the other available j, and over attributes k, of log(1 + exp(x_kj - x_ki)).
//
// It does not follow from maximising utility, so it has no log-sum.
type Regret struct {
	// Attributes has x_kj: for each attribute its coefficient times each alternative's value.
	Attributes [][]expr.Node
}

// Comparing is a family that compares the alternatives on each attribute apart.
type Comparing interface {
	WithAttributes(attributes [][]expr.Node) Family
}

// WithAttributes implements Comparing.
func (Regret) WithAttributes(attributes [][]expr.Node) Family { return Regret{attributes} }

// LogProbability implements Family.
func (r Regret) LogProbability(g *expr.Graph, task Task) expr.Node {
	return Logit{}.LogProbability(g, r.asLogit(g, task))
}

// Probabilities implements Joint.
func (r Regret) Probabilities(g *expr.Graph, task Task) []expr.Node {
	return Logit{}.Probabilities(g, r.asLogit(g, task))
}

// asLogit computes each pair once, as log(1 + exp(-d)) = log(1 + exp(d)) - d.
func (r Regret) asLogit(g *expr.Graph, task Task) Task {
	utilities := append([]expr.Node(nil), task.Predictors...)
	for i := range utilities {
		for j := range i {
			both := g.Mul(task.Available[i], task.Available[j])
			var relief, leads expr.Node // of i: minus its regret, and by how much it leads j
			for _, values := range r.Attributes {
				lead := g.Select(both, g.Sub(values[i], values[j]), expr.Zero)
				relief, leads = g.Add(relief, g.LogLogistic(lead)), g.Add(leads, lead)
			}
			relief = g.Mul(both, relief)
			utilities[i], utilities[j] = g.Add(utilities[i], relief), g.Add(utilities[j], g.Sub(relief, leads))
		}
	}
	task.Predictors = utilities
	return task
}

// givenRegret takes as its shape's nodes each attribute's values in turn.
func givenRegret(_ *expr.Graph, s Settings, shape Shape) (Family, bool) {
	var regret Regret
	nodes := shape.Nodes
	for ; s.Outcomes > 0 && len(nodes) >= s.Outcomes; nodes = nodes[s.Outcomes:] {
		regret.Attributes = append(regret.Attributes, nodes[:s.Outcomes])
	}
	return regret, len(nodes) == 0
}
