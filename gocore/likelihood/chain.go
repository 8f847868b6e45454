package likelihood

import (
	"context"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/tape"
)

// The levels of a chain's programs, from the outermost.
const (
	anchorLevel = iota
	parameterLevel
	personLevel
	drawLevel
	slopeLevel
)

// chain is the part of a class that lies between the parameters and the tasks.
// With c the coefficients and s the tasks' slopes in them, the score of a node
// is the gradient of
//
//	Q = sum of s_k c_k + LogShare + LogOnce
//
// at fixed s, and its Hessian is J' (the tasks' curvature) J + the Hessian of Q,
// where J is the Jacobian of c.
type chain struct {
	inputs    [][]expr.Node
	outputs   []expr.Node // the coefficients, LogShare, LogOnce, the scores
	surrogate expr.Node   // Q
	persons   *table
	first     *tape.Program

	coefficients int
	scored       []int // the parameter of each score; the others are zero
	sloped       bool  // whether the scores need the tasks' slopes, which anchored ones may not

	second   *tape.Program  // its outputs go on with those of the derivatives below
	jacobian [][]derivative // by coefficient
	hessian  [][]derivative // of Q, by parameter: the lower triangle
	products []outerProduct // or else the terms of that Hessian
}

// derivative says which output of a program is a derivative in a parameter.
type derivative struct{ parameter, output int }

func newChain(ctx context.Context, m *Model, plan *model.Plan) (c *chain, err error) {
	g, parameters := m.Spec.Graph, m.Spec.ParameterNodes()
	c = &chain{coefficients: len(plan.Coefficients)}
	c.outputs = append(slices.Clone(plan.Coefficients), plan.LogShare, plan.LogOnce)
	slopes := expr.Leaves(c.coefficients, g.Input)
	c.surrogate = surrogate(g, plan, slopes)
	for p, score := range g.Gradient(c.surrogate, parameters) {
		if score != expr.Zero {
			c.scored, c.outputs = append(c.scored, p), append(c.outputs, score)
			c.sloped = c.sloped || g.DependsOn(score, expr.Inputs)
		}
	}
	// Second derivatives may take an expression of the data apart, so the table holds plain columns.
	columns, _ := model.DataLeaves(g, c.outputs)
	c.inputs = [][]expr.Node{m.Spec.AnchorNodes(), parameters, columns, expr.Leaves(m.Spec.Dimensions, g.Draw), slopes}
	c.first = tape.Compile(g, c.outputs, c.inputs...)
	c.persons, err = m.personTable(ctx, columns)
	return c, err
}

// surrogate returns Q: see chain.
func surrogate(g *expr.Graph, plan *model.Plan, slopes []expr.Node) expr.Node {
	sum := g.Add(plan.LogShare, plan.LogOnce)
	for k, coefficient := range plan.Coefficients {
		sum = g.Add(sum, g.Mul(slopes[k], coefficient))
	}
	return sum
}

// outerProduct is an expr.Outer among the outputs of a program.
type outerProduct struct{ left, right []derivative }

func (c *chain) prepareCurvature(g *expr.Graph) {
	outputs, parameters := slices.Clone(c.outputs), c.inputs[parameterLevel]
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
	if products, isCheaper := c.outerProducts(g, parameters, hessian); isCheaper {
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
func (c *chain) outerProducts(g *expr.Graph, parameters []expr.Node, entries [][]expr.Slope) ([]expr.Outer, bool) {
	budget := c.steps(g, slices.Concat(entries...))
	products, ok := g.OuterProducts(c.surrogate, parameters, budget)
	var slopes []expr.Slope
	for _, product := range products {
		slopes = append(append(slopes, product.Left...), product.Right...)
		budget -= len(product.Left) * len(product.Right) / entriesPerStep
	}
	return products, ok && c.steps(g, slopes) < budget
}

// steps counts the operations on lanes that give the slopes, and one to use each.
func (c *chain) steps(g *expr.Graph, slopes []expr.Slope) int {
	roots := expr.Leaves(len(slopes), func(i int) expr.Node { return slopes[i].Node })
	return len(slopes) + len(g.Reachable(roots, func(n expr.Node) bool { return g.DependsOnlyOn(n, expr.Parameters) }))
}

func (c *chain) shareOutput() int      { return c.coefficients }
func (c *chain) onceOutput() int       { return c.coefficients + 1 }
func (c *chain) scoreOutput(i int) int { return c.coefficients + 2 + i }
