package likelihood

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/model"
)

// The expressions whose expectations users ask for. Each returns an
// Expectation's Outputs.

// Probabilities gives the probability of each alternative, 0 where not available.
func Probabilities(spec *model.Spec, data *model.Data) func(class int) []expr.Node {
	return func(class int) []expr.Node {
		g, task := spec.Graph, data.Task(spec.Graph, spec.Classes[class].Utilities)
		if all, ok := spec.Family.(family.Joint); ok {
			return all.Probabilities(g, task)
		}
		return expr.Leaves(data.Alternatives, func(j int) expr.Node {
			task.Chosen = make([]expr.Node, data.Alternatives)
			task.Chosen[j] = expr.One
			return g.Select(task.Available[j], g.Exp(spec.Family.LogProbability(g, task)), expr.Zero)
		})
	}
}

// Utilities gives the utility of each alternative.
func Utilities(spec *model.Spec) func(class int) []expr.Node {
	return func(class int) []expr.Node { return spec.Classes[class].Utilities }
}

// LogSum gives the expected maximum utility, for a family that has it in closed form.
func LogSum(spec *model.Spec, data *model.Data, closed family.Closed) func(class int) []expr.Node {
	return func(class int) []expr.Node {
		return []expr.Node{closed.LogSum(spec.Graph, data.Task(spec.Graph, spec.Classes[class].Utilities))}
	}
}

// TaskScores gives the gradient of the log-probability of each task's choice.
// Its posterior means add up to the person's score, less the part that is due to
// class shares and indicators.
func TaskScores(spec *model.Spec, data *model.Data) func(class int) []expr.Node {
	return func(class int) []expr.Node {
		g := spec.Graph
		return g.Gradient(spec.Family.LogProbability(g, data.Task(g, spec.Classes[class].Utilities)), spec.ParameterNodes())
	}
}

// Tastes gives the random coefficients, then their squares, then for each class
// whether it is that class.
func Tastes(spec *model.Spec) func(class int) []expr.Node {
	return func(class int) []expr.Node {
		outputs := slices.Clone(spec.Classes[class].Random)
		for _, n := range spec.Classes[class].Random {
			outputs = append(outputs, spec.Graph.Mul(n, n))
		}
		membership := make([]expr.Node, len(spec.Classes))
		membership[class] = expr.One
		return append(outputs, membership...)
	}
}
