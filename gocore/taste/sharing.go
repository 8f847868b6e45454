package taste

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

// Sharing lists the other parameters that the effect of a coefficient's variable depends on, as
// a shift of the coefficient does, or its spread. With scales, so does a factor of the whole term.
// A coefficient may multiply several columns, as in cost / income, and one of its own is enough.
func Sharing(spec *model.Spec, coefficient Quantity, scales bool) (others []int) {
	g, stand := spec.Graph, spec.Graph.Input(0)
	for j := range spec.Classes[0].Components[0].Predictors {
		slopes, rests := make([]expr.Node, len(spec.Classes)), make([]expr.Node, len(spec.Classes))
		for k, class := range spec.Classes {
			utility := g.Substitute(class.Components[0].Predictors[j:j+1], map[expr.Node]expr.Node{coefficient[k]: stand})
			slopes[k] = g.Gradient(utility[0], []expr.Node{stand})[0]
			rests[k] = g.Substitute(utility, map[expr.Node]expr.Node{stand: expr.Zero})[0]
		}
		if scales {
			rests = append(rests, slopes...)
		}
		columns, _ := model.DataLeaves(g, slopes)
		others = append(others, actingOnAll(g, rests, columns)...)
	}
	slices.Sort(others)
	return slices.Compact(others)
}

// actingOnAll returns the parameters in the roots' derivatives in the columns, unless some column has none.
func actingOnAll(g *expr.Graph, roots, columns []expr.Node) (parameters []int) {
	for _, column := range columns {
		before := len(parameters)
		for _, root := range roots {
			for _, n := range g.Reachable(g.Gradient(root, []expr.Node{column}), nil) {
				if term := g.Term(n); term.Op == expr.OpParameter {
					parameters = append(parameters, int(term.Index))
				}
			}
		}
		if len(parameters) == before {
			return nil
		}
	}
	return parameters
}
