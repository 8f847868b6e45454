// Package model holds what a choice model is (a Spec), what it is fitted to
// (Data), and the Plan that says at which level each expression is computed.
package model

import (
	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
)

// Spec states a model. A person's likelihood is
//
//	sum over classes of exp(LogShare) * E[exp(LogIndicators) * product over tasks of P(choice)]
//
// with the expectation taken over the draws.
type Spec struct {
	Graph          *expr.Graph
	Parameters     []string
	Dimensions     int // of the draws per person
	TaskDimensions int // of the draws per task
	Family         family.Family
	Classes        []Class // one, unless the model has latent classes
	RandomNames    []string
}

// Class is the model of one latent class. Nodes left out are expr.Zero.
type Class struct {
	Utilities []expr.Node // one per alternative
	Random    []expr.Node // what posteriors report, one per Spec.RandomNames

	// These enter once per person, so their columns must not vary within one.
	LogShare      expr.Node
	LogIndicators expr.Node
}

// Simulated reports whether the likelihood needs draws.
func (s *Spec) Simulated() bool { return s.Dimensions+s.TaskDimensions > 0 }

// ParameterNodes returns the leaves of all the parameters.
func (s *Spec) ParameterNodes() []expr.Node {
	return expr.Leaves(len(s.Parameters), s.Graph.Parameter)
}

// CheckParameters verifies that x has one value per parameter.
func (s *Spec) CheckParameters(x []float64) error {
	if len(x) != len(s.Parameters) {
		return fault.New(fault.Argument, "the model has %d parameters, not %d", len(s.Parameters), len(x))
	}
	return nil
}

// TasksIndependent reports whether nothing ties a person's tasks together.
func (s *Spec) TasksIndependent() bool {
	only := s.Classes[0]
	return len(s.Classes) == 1 && !s.Simulated() && only.LogShare == expr.Zero && only.LogIndicators == expr.Zero
}
