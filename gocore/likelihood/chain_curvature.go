package likelihood

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/tape"
)

// outerProduct is an expr.Outer among the outputs of a program.
type outerProduct struct{ left, right []derivative }

// prepareCurvature compiles J and the Hessian of Q: see chain.
func (c *chain) prepareCurvature(g *expr.Graph) {
	outputs := slices.Clone(c.outputs)
	output := func(slopes []expr.Slope) (list []derivative) {
		for _, slope := range slopes {
			if slope.Node != expr.Zero {
				list, outputs = append(list, derivative{slope.Leaf, len(outputs)}), append(outputs, slope.Node)
			}
		}
		return list
	}
	jacobian, hessian := c.tangents(g)
	for _, row := range jacobian {
		c.jacobian = append(c.jacobian, output(row))
	}
	if products, isCheaper := c.outerProducts(g, hessian); isCheaper {
		for _, product := range products {
			c.products = append(c.products, outerProduct{output(product.Left), output(product.Right)})
		}
	} else {
		for _, row := range hessian {
			c.hessian = append(c.hessian, output(row))
		}
	}
	c.second = tape.Compile(g, outputs, c.inputs...)
}

// tangents returns the rows of J, and those of the lower triangle of the Hessian of Q.
func (c *chain) tangents(g *expr.Graph) (jacobian, hessian [][]expr.Slope) {
	parameters := c.inputs[parameterLevel]
	jacobian, hessian = make([][]expr.Slope, c.coefficients), make([][]expr.Slope, len(parameters))
	for p := range parameters {
		tangents := g.Tangent(c.outputs, parameters[p:p+1], []expr.Node{expr.One})
		for k, tangent := range tangents[:c.coefficients] {
			if tangent != expr.Zero {
				jacobian[k] = append(jacobian[k], expr.Slope{Leaf: p, Node: tangent})
			}
		}
		for i, q := range c.scored {
			if tangent := tangents[c.scoreOutput(i)]; q <= p && tangent != expr.Zero {
				hessian[p] = append(hessian[p], expr.Slope{Leaf: q, Node: tangent})
			}
		}
	}
	return jacobian, hessian
}

// entriesPerStep is about how many entries laneProducts sums in the time of one step of a tape.
const entriesPerStep = 4

// outerProducts returns the Hessian of Q in that form, and whether it costs less than the entries.
// It does where many parameters meet in few nodes, as in an anchored correlated normal.
func (c *chain) outerProducts(g *expr.Graph, entries [][]expr.Slope) ([]expr.Outer, bool) {
	budget := countSteps(g, slices.Concat(entries...))
	products, ok := g.OuterProducts(c.surrogate, c.inputs[parameterLevel], budget)
	var slopes []expr.Slope
	for _, product := range products {
		slopes = append(append(slopes, product.Left...), product.Right...)
		budget -= len(product.Left) * len(product.Right) / entriesPerStep
	}
	return products, ok && countSteps(g, slopes) < budget
}

// countSteps counts the operations on lanes that give the slopes, and one to use each.
func countSteps(g *expr.Graph, slopes []expr.Slope) int {
	roots := expr.Leaves(len(slopes), func(i int) expr.Node { return slopes[i].Node })
	return len(slopes) + len(g.Reachable(roots, func(n expr.Node) bool { return g.DependsOnlyOn(n, expr.Parameters) }))
}
