package expr

import "math"

// A formula guards against extremes that hardly ever occur: it shifts terms before it takes
// their exponentials, keeps a bound out of the far tail, and multiplies through gates. Without
// those guards it is about twice as quick, and gives the same numbers or else some that are not
// finite. So a caller may try a hasty formula first, and repeat with the guards if need be.

// WithoutShifts returns the roots with each log-sum shifted by its first term, and not by its
// largest, which saves that term's exponential. Logarithms of positive numbers are joined. An
// overflow or underflow then shows in the value or its first derivatives, but may not in the second.
func (g *Graph) WithoutShifts(roots []Node) []Node {
	never := g.Constant(math.Inf(-1))
	return g.Rewrite(roots, func(n Node) Node {
		term := g.terms[n]
		a, b := term.Args[0], term.Args[1]
		switch {
		case term.Op == OpDetach:
			return g.firstFinite(a, never)
		case term.Op == OpSub && a == b:
			return Zero
		case term.Op == OpSub && a == never:
			return never
		case term.Op == OpExp && g.isLogOfPositive(a):
			return g.terms[a].Args[0]
		case term.Op == OpAdd && g.isLogOfPositive(a) && g.isLogOfPositive(b):
			return g.Log(g.Mul(g.terms[a].Args[0], g.terms[b].Args[0]))
		case term.Op == OpSub && g.isLogOfPositive(a) && g.isLogOfPositive(b):
			return g.Log(g.Div(g.terms[a].Args[0], g.terms[b].Args[0]))
		}
		return n
	})
}

// firstFinite returns the first of the terms whose maximum n is, passing over minus infinity.
func (g *Graph) firstFinite(n, never Node) Node {
	term := g.terms[n]
	if term.Op != OpMax {
		return n
	}
	if first := g.firstFinite(term.Args[0], never); first != never {
		return first
	}
	return term.Args[1]
}

func (g *Graph) isLogOfPositive(n Node) bool {
	return g.terms[n].Op == OpLog && g.isPositive(g.terms[n].Args[0], 8)
}

// isPositive looks no deeper than it is told to.
func (g *Graph) isPositive(n Node, depth int) bool {
	switch term := g.terms[n]; term.Op {
	case OpAdd, OpMul, OpDiv:
		return depth > 0 && g.isPositive(term.Args[0], depth-1) && g.isPositive(term.Args[1], depth-1)
	case OpExp, OpNormalCDF:
		return true
	}
	return n == One
}

// WithoutFloors returns the roots as they are where nothing reaches its Floor.
func (g *Graph) WithoutFloors(roots []Node) []Node {
	return g.Rewrite(roots, func(n Node) Node {
		switch term := g.terms[n]; {
		case term.Op == OpFloor:
			return term.Args[0]
		case term.Op == OpSub && term.Args[0] == term.Args[1]:
			return Zero
		}
		return n
	})
}

// WithoutGates returns the roots with plain products, and fewer changes of sign. Where a gate
// would have made a difference, the result is NaN.
func (g *Graph) WithoutGates(roots []Node) []Node {
	return g.Rewrite(roots, func(n Node) Node {
		term := g.terms[n]
		if term.Op != OpGate && term.Op != OpMul && term.Op != OpAdd && term.Op != OpSub {
			return n
		}
		a, aNegated := g.withoutSign(term.Args[0])
		b, bNegated := g.withoutSign(term.Args[1])
		if term.Op == OpGate || term.Op == OpMul {
			return g.negatedIf(aNegated != bNegated, g.Mul(a, b))
		}
		switch bNegated = bNegated != (term.Op == OpSub); {
		case aNegated == bNegated:
			return g.negatedIf(aNegated, g.Add(a, b))
		case aNegated:
			return g.Sub(b, a)
		}
		return g.Sub(a, b)
	})
}

func (g *Graph) withoutSign(n Node) (magnitude Node, negated bool) {
	minusOne := g.Constant(-1)
	switch term := g.terms[n]; {
	case n == minusOne:
		return One, true
	case term.Op == OpMul && term.Args[0] == minusOne:
		return term.Args[1], true
	case term.Op == OpMul && term.Args[1] == minusOne:
		return term.Args[0], true
	}
	return n, false
}

func (g *Graph) negatedIf(negated bool, n Node) Node {
	if negated {
		return g.Neg(n)
	}
	return n
}
