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
	inputs  [][]expr.Node
	outputs []expr.Node // the coefficients, LogShare, LogOnce, the scores
	persons *table
	first   *tape.Program

	coefficients int
	scored       []int // the parameter of each score; the others are zero
	sloped       bool  // whether the scores need the tasks' slopes, which anchored ones may not

	second   *tape.Program  // its outputs go on with those of jacobian and hessian
	jacobian [][]derivative // by coefficient
	hessian  [][]derivative // by parameter, the lower triangle
}

// derivative says which output of a program is a derivative in a parameter.
type derivative struct{ parameter, output int }

func newChain(ctx context.Context, m *Model, plan *model.Plan) (c *chain, err error) {
	g, parameters := m.Spec.Graph, m.Spec.ParameterNodes()
	c = &chain{coefficients: len(plan.Coefficients)}
	c.outputs = append(slices.Clone(plan.Coefficients), plan.LogShare, plan.LogOnce)
	slopes := expr.Leaves(c.coefficients, g.Input)
	for p, score := range g.Gradient(surrogate(g, plan, slopes), parameters) {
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

func (c *chain) prepareCurvature(g *expr.Graph) {
	outputs, parameters := slices.Clone(c.outputs), c.inputs[parameterLevel]
	add := func(list []derivative, parameter int, n expr.Node) []derivative {
		if n == expr.Zero {
			return list
		}
		outputs = append(outputs, n)
		return append(list, derivative{parameter, len(outputs) - 1})
	}
	c.jacobian, c.hessian = make([][]derivative, c.coefficients), make([][]derivative, len(parameters))
	for p := range parameters {
		tangents := g.Tangent(c.outputs, parameters[p:p+1], []expr.Node{expr.One})
		for k := range c.jacobian {
			c.jacobian[k] = add(c.jacobian[k], p, tangents[k])
		}
		for i, q := range c.scored {
			if q <= p {
				c.hessian[p] = add(c.hessian[p], q, tangents[c.scoreOutput(i)])
			}
		}
	}
	c.second = tape.Compile(g, outputs, c.inputs...)
}

func (c *chain) shareOutput() int      { return c.coefficients }
func (c *chain) onceOutput() int       { return c.coefficients + 1 }
func (c *chain) scoreOutput(i int) int { return c.coefficients + 2 + i }
