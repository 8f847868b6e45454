package model

import (
	"slices"

	"gochoice/gocore/expr"
)

// ComparedParameters lists the parameters that take part in a comparison. The
// likelihood may jump as they move, which no derivative shows.
func (s *Spec) ComparedParameters() (compared []int) {
	g := s.Graph
	var roots, comparisons []expr.Node
	for _, class := range s.Classes {
		roots = append(roots, class.LogShare)
		for _, component := range class.Components {
			roots = append(roots, component.Predictors...)
		}
	}
	for _, n := range g.Reachable(roots, nil) {
		switch term := g.Term(n); term.Op {
		case expr.OpLess, expr.OpLessEqual, expr.OpEqual:
			comparisons = append(comparisons, n)
		case expr.OpSelect:
			comparisons = append(comparisons, term.Args[0])
		}
	}
	for _, n := range g.Reachable(comparisons, nil) {
		if term := g.Term(n); term.Op == expr.OpParameter {
			compared = append(compared, int(term.Index))
		}
	}
	slices.Sort(compared)
	return compared
}
