package formula

import (
	"slices"

	"gochoice/gocore/expr"
)

// setAttributesApart keeps a class's generic terms for a family that compares the alternatives
// on each. It returns the coefficients with zeros in their places, to be summed as usual.
func (b *builder) setAttributesApart(coefficients []expr.Node) []expr.Node {
	g, others := b.spec.Graph, slices.Clone(coefficients)
	var attributes [][]expr.Node
	for k, term := range b.Terms {
		if term.Alternative != None {
			continue
		}
		others[k] = expr.Zero
		attributes = append(attributes, expr.Leaves(b.Alternatives, func(j int) expr.Node {
			return g.Mul(coefficients[k], term.Factor(g, j))
		}))
	}
	b.attributes = append(b.attributes, attributes)
	return others
}
