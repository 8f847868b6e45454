package model

import (
	"fmt"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Mixture repeats a model of one class as several, which differ in some parameters. Its
// parameters are the model's own, which serve the first class; then the specific ones
// of each further class; then those classes' log-odds against the first.
type Mixture struct {
	Parameters int   // of the model
	Specific   []int // those of them that differ between classes
	Classes    int
}

// Len returns the number of the mixture's parameters.
func (m Mixture) Len() int { return m.LogOdds(m.Classes) }

// Position returns where a class has its value of one of the model's parameters.
func (m Mixture) Position(class, parameter int) int {
	if i := slices.Index(m.Specific, parameter); class > 0 && i >= 0 {
		return m.Parameters + (class-1)*len(m.Specific) + i
	}
	return parameter
}

// LogOdds returns where a class, other than the first, has its log-odds.
func (m Mixture) LogOdds(class int) int {
	return m.Parameters + (m.Classes-1)*len(m.Specific) + class - 1
}

// Apply turns the model into the mixture.
func (m Mixture) Apply(s *Spec) error {
	outside := func(p int) bool { return p < 0 || p >= len(s.Parameters) }
	if len(s.Classes) != 1 || m.Parameters != len(s.Parameters) || slices.ContainsFunc(m.Specific, outside) {
		return fault.New(fault.Argument, "a mixture needs a model of one class, and some of its parameters")
	}
	named := func(p, class int) (string, Role) {
		role := s.Roles[p]
		role.Class = class
		return fmt.Sprintf("%s.class%d", s.Parameters[p], class+1), role
	}
	for p := range s.Roles {
		s.Roles[p].Class = None
	}
	s.Parameters = slices.Clone(s.Parameters)
	for class := 1; class < m.Classes; class++ {
		own := map[expr.Node]expr.Node{}
		for _, p := range m.Specific {
			own[s.Graph.Parameter(p)] = s.AddParameter(named(p, class))
		}
		s.Classes = append(s.Classes, s.Classes[0].substituted(s.Graph, own))
	}
	for _, p := range m.Specific {
		s.Parameters[p], s.Roles[p] = named(p, 0)
	}
	m.addShares(s)
	return nil
}

func (m Mixture) addShares(s *Spec) {
	odds := make([]expr.Node, m.Classes)
	for class := 1; class < m.Classes; class++ {
		name := fmt.Sprintf("membership.class%d:(Intercept)", class+1)
		odds[class] = s.AddParameter(name, Role{Name: Membership, Term: 0, Dimension: None, Class: class})
	}
	for class := range s.Classes {
		s.Classes[class].LogShare = s.Graph.LogSoftmax(odds[class], odds)
	}
}

// substituted changes the predictors and the reported coefficients, and not the families.
func (c Class) substituted(g *expr.Graph, replacements map[expr.Node]expr.Node) Class {
	c.Random, c.Components = g.Substitute(c.Random, replacements), slices.Clone(c.Components)
	for i, component := range c.Components {
		c.Components[i].Predictors = g.Substitute(component.Predictors, replacements)
	}
	return c
}
