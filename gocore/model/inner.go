package model

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
)

// HasInnerDraws reports whether any of the nodes depends on one of the InnerDimensions.
func (s *Spec) HasInnerDraws(nodes ...expr.Node) bool {
	g := s.Graph
	isInner := func(n expr.Node) bool {
		return g.Term(n).Op == expr.OpTaskDraw && int(g.Term(n).Index) < s.InnerDimensions
	}
	isSteady := func(n expr.Node) bool { return !g.DependsOn(n, expr.TaskDraws) }
	return s.InnerDimensions > 0 && slices.ContainsFunc(g.Reachable(nodes, isSteady), isInner)
}

// HasOuterDraws reports whether there are draws beside the inner ones.
func (s *Spec) HasOuterDraws() bool { return s.Dimensions+s.TaskDimensions > s.InnerDimensions }

// WithTasksAsPersons returns the model with its inner draws as further draws per person.
// Its tastes are distributed as the model's are over all tasks. Nothing else in it is valid.
func (s *Spec) WithTasksAsPersons() *Spec {
	if s.InnerDimensions == 0 {
		return s
	}
	g, flat, replacements := s.Graph, *s, map[expr.Node]expr.Node{}
	for d, draw := range flat.AddDraws(s.InnerDimensions, false) {
		replacements[g.TaskDraw(d)] = draw
	}
	flat.Classes = slices.Clone(s.Classes)
	for k, class := range s.Classes {
		flat.Classes[k].Random = g.Substitute(class.Random, replacements)
	}
	return &flat
}

// joinInner returns a class's components with those that read inner draws made into one,
// as a task's mean over those draws is taken of their product.
func (p *planner) joinInner(class Class) (components []Component, err error) {
	if p.InnerDimensions == 0 {
		return class.Components, nil
	}
	joint, misplaced := expr.Zero, p.HasInnerDraws(class.LogShare)
	for _, c := range class.Components {
		data := p.data
		if c.Data != nil {
			data = c.Data
		}
		if logP := c.LogProbability(p.Graph, data); p.HasInnerDraws(logP) {
			joint, misplaced = p.Graph.Add(joint, logP), misplaced || c.Once || c.Data != nil
		} else {
			components = append(components, c)
		}
	}
	if misplaced {
		return nil, fault.New(fault.Unsupported, "Draws per task cannot enter what counts once per person.")
	}
	if joint != expr.Zero {
		components = append(components, Component{Family: family.Density{}, Predictors: []expr.Node{joint}})
	}
	return components, nil
}
