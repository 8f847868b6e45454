// Package model holds what a choice model is (a Spec), what it is fitted to
// (Data), and the Plan that says at which level each expression is computed.
package model

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
)

// None stands for an index that does not apply.
const None = -1

// Spec states a model. A person's likelihood is
//
//	sum over classes of exp(LogShare) * E[product over the class's components of P(outcomes)]
//
// with the expectation taken over the draws.
type Spec struct {
	Graph          *expr.Graph
	Parameters     []string
	Roles          []Role  // one per parameter
	Dimensions     int     // of the draws per person
	TaskDimensions int     // of the draws per task
	Classes        []Class // one, unless the model has latent classes
	RandomNames    []string

	FamilyDimensions int // how many of the Dimensions, the last, simulate a family's errors
	// InnerDimensions are the first of the TaskDimensions. Each task's probability is a
	// mean over them, inside the expectation over the other draws.
	InnerDimensions int
}

// Class is the model of one latent class. Nodes left out are expr.Zero.
type Class struct {
	Components []Component // the first is the one that is predicted
	Random     []expr.Node // what posteriors report, one per Spec.RandomNames
	LogShare   expr.Node   // its columns must not vary within a person
}

// Component is one factor of a likelihood: a choice, say, or an indicator.
type Component struct {
	Family family.Family
	// Data is nil for the model's own. Other data have the same columns, persons
	// and tasks, and their own alternatives, availability and choices.
	Data       *Data
	Predictors []expr.Node
	Outcome    expr.Node // depends on data alone
	// Once is true if it enters once per person and not in each task. It then reads
	// the model's own data, in columns that must not vary within a person.
	Once bool
	// Available, if not nil, replaces the data's alternatives. It depends on data alone.
	Available []expr.Node
	// Skipped depends on data alone, and is 1 in the tasks that the component leaves out.
	// A logit that reads its choice from the data must have one alternative there.
	Skipped expr.Node
}

// Role says what a parameter is. Indexes that do not apply are None.
type Role struct {
	Name      string // Mean, Spread, Membership, Other, or one of a family's own
	Term      int    // among a formula's terms, or among those of its membership
	Dimension int    // the draw that a spread multiplies
	Class     int
}

// The roles that front ends give.
const (
	Mean       = "mean"
	Spread     = "spread" // a standard deviation, or an entry of a Cholesky factor
	Membership = "membership"
	Other      = "other" // the front end cannot tell
)

// AddParameter appends a parameter and returns its node.
func (s *Spec) AddParameter(name string, role Role) expr.Node {
	s.Parameters, s.Roles = append(s.Parameters, name), append(s.Roles, role)
	return s.Graph.Parameter(len(s.Parameters) - 1)
}

// AddShared implements family.Host.
func (s *Spec) AddShared(name, role string) expr.Node {
	return s.AddParameter(name, Role{role, None, None, None})
}

// AddDraws implements family.Host.
func (s *Spec) AddDraws(count int, perTask bool) []expr.Node {
	dimensions, draw := &s.Dimensions, s.Graph.Draw
	if perTask {
		dimensions, draw = &s.TaskDimensions, s.Graph.TaskDraw
	} else {
		s.FamilyDimensions += count
	}
	first := *dimensions
	*dimensions += count
	return expr.Leaves(count, func(d int) expr.Node { return draw(first + d) })
}

// Constant implements family.Host.
func (s *Spec) Constant(x float64) expr.Node { return s.Graph.Constant(x) }

// Expressions implements family.Host.
func (s *Spec) Expressions() *expr.Graph { return s.Graph }

// NewFamily returns a family from the registry, and adds its parameters and draws.
func (s *Spec) NewFamily(name string, settings family.Settings) (family.Family, error) {
	definition, err := family.Find(name)
	if err != nil {
		return nil, err
	}
	return definition.New(s, settings)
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

// HasIndicators reports whether a component enters once per person.
func (s *Spec) HasIndicators() bool {
	return slices.ContainsFunc(s.Classes[0].Components, func(c Component) bool { return c.Once })
}

// TasksIndependent reports whether nothing ties a person's tasks together.
func (s *Spec) TasksIndependent() bool {
	return len(s.Classes) == 1 && !s.Simulated() && s.Classes[0].LogShare == expr.Zero && !s.HasIndicators()
}

// Task returns the nodes of the component's outcome in a task of the data.
func (c Component) Task(g *expr.Graph, data *Data) family.Task {
	if c.Available != nil {
		return family.Task{Predictors: c.Predictors, Available: c.Available, Outcome: c.Outcome}
	}
	available := slices.Repeat([]expr.Node{expr.One}, data.Alternatives)
	for i, row := range data.Rows {
		if j := i % data.Alternatives; row == 0 && available[j] == expr.One {
			available[j] = g.Available(j)
		}
	}
	return family.Task{Predictors: c.Predictors, Available: available, Outcome: c.Outcome}
}

// LogProbability returns the log-probability of the outcome in a task of the data.
func (c Component) LogProbability(g *expr.Graph, data *Data) expr.Node {
	return g.Select(c.Skipped, expr.Zero, c.Family.LogProbability(g, c.Task(g, data)))
}
