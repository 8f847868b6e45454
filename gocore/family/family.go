// Package family holds the rules that give the probability of an outcome from
// its predictors. A family only states its formula as a graph: derivatives,
// vector kernels, mixing and prediction follow from that.
package family

import "gochoice/gocore/expr"

// Task is one observation of an outcome.
type Task struct {
	// Predictors of a choice are its utilities, one per alternative. They may be
	// NaN where the alternative is not available.
	Predictors []expr.Node
	Available  []expr.Node // 1 or 0, for each alternative or category
	Outcome    expr.Node   // an alternative or category, counted from 0, or a measurement
}

// Family is the distribution of an outcome given its predictors.
type Family interface {
	// LogProbability returns the log-probability, or log-density, of the outcome.
	// To predict, the engine calls it with each constant outcome in turn.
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

// negligible, added to a share of zero, keeps its logarithm and the derivatives of that finite.
const negligible = 1e-100

// Is returns 1 where the outcome is j, and else 0.
func (t Task) Is(g *expr.Graph, j int) expr.Node { return g.Equal(t.Outcome, g.Constant(float64(j))) }

// Pick returns the outcome's member of values.
func (t Task) Pick(g *expr.Graph, values []expr.Node) expr.Node {
	picked := expr.Zero
	for j, value := range values {
		picked = g.Add(picked, g.Gate(t.Is(g, j), value))
	}
	return picked
}

// Probabilities returns the probability of each outcome, 0 where it is not available.
func Probabilities(g *expr.Graph, f Family, task Task) []expr.Node {
	if all, ok := f.(Joint); ok {
		return all.Probabilities(g, task)
	}
	logP := logProbabilities(g, f, task)
	return expr.Leaves(len(logP), func(j int) expr.Node { return g.Select(task.Available[j], g.Exp(logP[j]), expr.Zero) })
}

// logProbabilities means nothing for an outcome that is not available.
func logProbabilities(g *expr.Graph, f Family, task Task) []expr.Node {
	return expr.Leaves(len(task.Available), func(j int) expr.Node {
		task.Outcome = g.Constant(float64(j))
		return f.LogProbability(g, task)
	})
}

// IsMeasurement reports whether a family's outcome is a number, and not one of several categories.
func IsMeasurement(f Family) bool {
	switch f.(type) {
	case Normal, Density:
		return true
	}
	return false
}
