package expr

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Op is the kind of a node.
type Op uint8

// The operations, grouped by their number of arguments.
const (
	OpConstant Op = iota
	OpParameter
	OpDraw
	OpTaskDraw
	OpColumn
	OpAvailable
	OpChoice
	OpInput

	OpDetach
	OpExp
	OpLog
	OpSqrt
	OpAbs
	OpNormalCDF
	OpNormalQuantile
	OpLogisticTail
	OpLogLogistic

	OpAdd
	OpSub
	OpMul
	OpDiv
	OpMin
	OpMax
	OpFloor
	OpPow
	OpLess
	OpLessEqual
	OpEqual
	OpGate

	OpSelect
)

// Arity returns the number of arguments that the operation takes.
func (op Op) Arity() int {
	switch {
	case op < OpDetach:
		return 0
	case op < OpAdd:
		return 1
	case op < OpSelect:
		return 2
	}
	return 3
}

// isFlatIn reports whether the operation's derivative in its i-th argument is always zero.
func (op Op) isFlatIn(i int) bool {
	return op == OpDetach || op == OpLess || op == OpLessEqual || op == OpEqual || op == OpSelect && i == 0
}

// Value computes one node with scalars, asking leaf for all leaves but the
// constants. It is for checks and messages; package tape is the fast way.
func (g *Graph) Value(root Node, leaf func(Term) float64) float64 {
	values := map[Node]float64{}
	for _, n := range g.Reachable([]Node{root}, nil) {
		switch t := g.terms[n]; {
		case t.Op == OpConstant:
			values[n] = t.Value()
		case t.Op.Arity() == 0:
			values[n] = leaf(t)
		default:
			values[n] = compute(t.Op, values[t.Args[0]], values[t.Args[1]], values[t.Args[2]])
		}
	}
	return values[root]
}

func compute(op Op, a, b, c float64) float64 {
	switch op {
	case OpDetach:
		return a
	case OpExp:
		return math.Exp(a)
	case OpLog:
		return math.Log(a)
	case OpSqrt:
		return math.Sqrt(a)
	case OpAbs:
		return math.Abs(a)
	case OpNormalCDF:
		return distuv.UnitNormal.CDF(a)
	case OpNormalQuantile:
		if !(a >= 0 && a <= 1) {
			return math.NaN()
		}
		return distuv.UnitNormal.Quantile(a)
	case OpLogisticTail:
		return 1 / (1 + math.Exp(a))
	case OpLogLogistic:
		return min(a, 0) - math.Log1p(math.Exp(-math.Abs(a)))
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpDiv:
		return a / b
	case OpMin:
		return min(a, b)
	case OpMax, OpFloor:
		return max(a, b)
	case OpPow:
		return math.Pow(a, b)
	case OpLess:
		return choose(a < b, 1, 0, a, b)
	case OpLessEqual:
		return choose(a <= b, 1, 0, a, b)
	case OpEqual:
		return choose(a == b, 1, 0, a, b)
	case OpGate:
		return choose(a == 0 || b == 0, 0, a*b, 0, 0)
	case OpSelect:
		return choose(a != 0, b, c, a, a)
	}
	panic("expr: not an operation")
}

// choose gives NaN where the condition rests on one, so that a missing value
// never passes silently as false.
func choose(condition bool, yes, no, a, b float64) float64 {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case condition:
		return yes
	}
	return no
}
