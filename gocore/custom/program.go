// Package custom builds the model.Spec of a model whose expressions a host has recorded,
// by running its user's function on stand-ins for the parameters and draws.
package custom

import (
	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Step is one recorded operation. Its Args are earlier steps, counted from 1.
type Step struct {
	Op    string
	Args  [3]int
	Value float64 // of a constant; for any other leaf which one it is, counted from 1
}

// Leaves says how many leaves of each kind a program may read.
type Leaves struct{ Parameters, Draws, TaskDraws, Columns int }

var unary = map[string]func(*expr.Graph, expr.Node) expr.Node{
	"exp": (*expr.Graph).Exp, "log": (*expr.Graph).Log, "sqrt": (*expr.Graph).Sqrt, "abs": (*expr.Graph).Abs,
	"pnorm": (*expr.Graph).NormalCDF, "qnorm": (*expr.Graph).NormalQuantile,
	"log_pnorm": (*expr.Graph).LogNormalCDF, "log_plogis": (*expr.Graph).LogLogistic,
}

var binary = map[string]func(*expr.Graph, expr.Node, expr.Node) expr.Node{
	"+": (*expr.Graph).Add, "-": (*expr.Graph).Sub, "*": (*expr.Graph).Mul, "/": (*expr.Graph).Div,
	"^": (*expr.Graph).Pow, "min": (*expr.Graph).Min, "max": (*expr.Graph).Max, "gate": (*expr.Graph).Gate,
	"<": (*expr.Graph).Less, "<=": (*expr.Graph).LessEqual, "==": (*expr.Graph).Equal,
}

// Nodes has the node of each step. Step 0 stands for none, and is expr.Zero.
type Nodes []expr.Node

// Lower puts the steps into a graph.
func Lower(g *expr.Graph, steps []Step, leaves Leaves) Nodes {
	nodes := Nodes{expr.Zero}
	for _, step := range steps {
		nodes = append(nodes, nodes.lower(g, step, leaves))
	}
	return nodes
}

func (n Nodes) lower(g *expr.Graph, step Step, leaves Leaves) expr.Node {
	a, b, c := n.At(step.Args[0]), n.At(step.Args[1]), n.At(step.Args[2])
	if apply, known := unary[step.Op]; known {
		return apply(g, a)
	}
	if apply, known := binary[step.Op]; known {
		return apply(g, a, b)
	}
	switch step.Op {
	case "select":
		return g.Select(a, b, c)
	case "constant":
		return g.Constant(step.Value)
	case "parameter":
		return g.Parameter(step.leaf(leaves.Parameters))
	case "draw":
		return g.Draw(step.leaf(leaves.Draws))
	case "task_draw":
		return g.TaskDraw(step.leaf(leaves.TaskDraws))
	case "column":
		return g.Column(step.leaf(leaves.Columns), expr.AnyAlternative)
	}
	fault.Abort(fault.New(fault.Argument, "there is no operation %q", step.Op))
	return expr.Zero
}

func (s Step) leaf(count int) int {
	if !(s.Value >= 1 && s.Value <= float64(count)) {
		fault.Abort(fault.New(fault.Argument, "there is no %s number %g", s.Op, s.Value))
	}
	return int(s.Value) - 1
}

// At returns the node of a step.
func (n Nodes) At(step int) expr.Node {
	if step < 0 || step >= len(n) {
		fault.Abort(fault.New(fault.Argument, "step %d is used before it is made", step))
	}
	return n[step]
}

// Of returns the nodes of several steps.
func (n Nodes) Of(steps []int) []expr.Node {
	return expr.Leaves(len(steps), func(i int) expr.Node { return n.At(steps[i]) })
}
