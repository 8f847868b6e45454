package likelihood

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/model"
)

// The expressions whose expectations users ask for. Each returns an
// Expectation's Outputs. Those about an outcome are about the first component's.

// Probabilities gives the probability of each alternative, 0 where not available.
func Probabilities(spec *model.Spec, data *model.Data) func(class int) []expr.Node {
	return func(class int) []expr.Node {
		g, component := spec.Graph, spec.Classes[class].Components[0]
		return family.Probabilities(g, component.Family, component.Task(g, data))
	}
}

// Predictors gives the predictors, which for a choice are the alternatives' utilities.
func Predictors(spec *model.Spec) func(class int) []expr.Node {
	return func(class int) []expr.Node { return spec.Classes[class].Components[0].Predictors }
}

// LogSum gives the expected maximum utility. It is nil unless the family has that in closed form.
func LogSum(spec *model.Spec, data *model.Data) func(class int) []expr.Node {
	logSums := make([]expr.Node, len(spec.Classes))
	for i, class := range spec.Classes {
		closed, ok := class.Components[0].Family.(family.Closed)
		if !ok {
			return nil
		}
		logSums[i] = closed.LogSum(spec.Graph, class.Components[0].Task(spec.Graph, data))
	}
	return func(class int) []expr.Node { return logSums[class : class+1] }
}

// TaskScores gives the gradient of the log-probability of each task's outcome.
// Its posterior means add up to the person's score, less the part that is due to
// class shares and other components.
func TaskScores(spec *model.Spec, data *model.Data) func(class int) []expr.Node {
	return func(class int) []expr.Node {
		return spec.Graph.Gradient(spec.Classes[class].Components[0].LogProbability(spec.Graph, data), spec.ParameterNodes())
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
