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

func (c *chain) shareOutput() int      { return c.coefficients }
func (c *chain) onceOutput() int       { return c.coefficients + 1 }
func (c *chain) scoreOutput(i int) int { return c.coefficients + 2 + i }
