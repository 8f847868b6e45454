// Package family holds the rules that turn utilities into choice probabilities.
// A family only states its formula as a graph: derivatives, vector kernels,
// mixing and prediction follow from that.
package family

import "gochoice/gocore/expr"

// Task is one choice, with a node per alternative in each field.
type Task struct {
	Utilities []expr.Node // may be NaN where the alternative is not available
	Available []expr.Node // 1 or 0
	Chosen    []expr.Node // 1 for one available alternative, else 0
}

// Family is a choice model given the utilities.
type Family interface {
	// LogProbability returns the log-probability of the chosen alternative.
	// To predict, the engine calls it once per alternative, with constants in
	// task.Chosen.
	LogProbability(g *expr.Graph, task Task) expr.Node
}

// Joint is a family that gives all alternatives' probabilities more cheaply
// than one at a time.
type Joint interface {
	// Probabilities has 0 for an alternative that is not available.
	Probabilities(g *expr.Graph, task Task) []expr.Node
}

// Closed is a family whose expected maximum utility has a closed form.
type Closed interface {
	// LogSum returns the expected maximum utility, up to a constant.
	LogSum(g *expr.Graph, task Task) expr.Node
}

// Pick returns the chosen alternative's member of values.
func (t Task) Pick(g *expr.Graph, values []expr.Node) expr.Node {
	picked := expr.Zero
	for j, value := range values {
		picked = g.Add(picked, g.Gate(t.Chosen[j], value))
	}
	return picked
}
