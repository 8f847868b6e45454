package expr

import "slices"

// Gradient returns the derivatives of root in the given leaves, by reverse mode.
//
// Each link of the chain rule is a Gate, so a branch that was not taken adds
// nothing even where its own derivative is not finite.
func (g *Graph) Gradient(root Node, leaves []Node) []Node {
	_, adjoints := g.backward(root, leaves)
	return pick(adjoints, leaves)
}

// backward lists the nodes between the root and the leaves, and gives the root's derivative in each.
func (g *Graph) backward(root Node, leaves []Node) (order, adjoints []Node) {
	order, varies := g.between([]Node{root}, leaves)
	adjoints = make([]Node, len(g.terms))
	adjoints[root] = One
	for _, n := range slices.Backward(order) {
		term := g.terms[n]
		for i, arg := range term.Operands() {
			if varies[arg] && adjoints[n] != Zero {
				adjoints[arg] = g.accumulate(adjoints[arg], adjoints[n], n, i)
			}
		}
	}
	return order, adjoints
}

// Tangent returns the derivatives of the roots as the leaves move at the given
// rates, by forward mode. The tangent of a gradient is a row of the Hessian.
func (g *Graph) Tangent(roots, leaves, rates []Node) []Node {
	order, _ := g.between(roots, leaves)
	tangents := make([]Node, len(g.terms))
	for i, leaf := range leaves {
		tangents[leaf] = rates[i]
	}
	for _, n := range order {
		if args := g.terms[n].Args; g.terms[n].Op.Arity() > 0 {
			tangents[n] = g.Add(tangents[n], g.rate(n, [3]Node{tangents[args[0]], tangents[args[1]], tangents[args[2]]}))
		}
	}
	return pick(tangents, roots)
}

// rate returns the rate at which n moves, given those of its arguments.
func (g *Graph) rate(n Node, rates [3]Node) (rate Node) {
	term := g.terms[n]
	if term.Op == OpSelect {
		return g.Select(term.Args[0], rates[1], rates[2])
	}
	for i := range term.Op.Arity() {
		switch {
		case rates[i] == Zero:
		case term.Op == OpGate && i == 1: // a closed gate stays closed
			rate = g.Add(rate, g.Gate(term.Args[0], rates[i]))
		default:
			rate = g.accumulate(rate, rates[i], n, i)
		}
	}
	return rate
}

// between lists, in order of evaluation, the nodes under the roots that depend
// on the leaves, and marks them.
func (g *Graph) between(roots, leaves []Node) (order []Node, varies []bool) {
	varies = make([]bool, len(g.terms))
	var sources Source
	for _, leaf := range leaves {
		varies[leaf] = true
		sources |= g.sources[leaf]
	}
	for _, n := range g.Reachable(roots, func(n Node) bool { return !g.DependsOn(n, sources) }) {
		if varies[n] || slices.ContainsFunc(g.terms[n].Operands(), func(arg Node) bool { return varies[arg] }) {
			varies[n] = true
			order = append(order, n)
		}
	}
	return order, varies
}

// accumulate returns total + factor * (the derivative of n in its i-th argument).
func (g *Graph) accumulate(total, factor, n Node, i int) Node {
	term := g.terms[n]
	if term.Op == OpSub && i == 1 {
		return g.Sub(total, factor)
	}
	return g.Add(total, g.Gate(factor, g.partial(n, i)))
}

func (g *Graph) partial(n Node, i int) Node {
	term := g.terms[n]
	a, b := term.Args[0], term.Args[1]
	switch term.Op {
	case OpAdd, OpSub:
		return One
	case OpMul, OpGate:
		return term.Args[1-i]
	case OpDiv:
		if i == 0 {
			return g.Div(One, b)
		}
		return g.Mul(n, g.Neg(g.Div(One, b)))
	case OpPow:
		if i == 0 {
			return g.Gate(b, g.Pow(a, g.Sub(b, One)))
		}
		return g.Gate(n, g.Log(a))
	case OpExp:
		return n
	case OpLog:
		return g.Div(One, a)
	case OpSqrt:
		return g.Div(g.Constant(0.5), n)
	case OpAbs:
		return g.Select(g.Less(a, Zero), g.Constant(-1), One)
	case OpMin, OpMax, OpFloor: // a tie goes to the first argument
		if term.Op != OpMin {
			a, b = b, a
		}
		if i == 0 {
			return g.LessEqual(a, b)
		}
		return g.Less(b, a)
	case OpSelect:
		if i > 0 {
			return g.Select(a, g.Constant(float64(2-i)), g.Constant(float64(i-1))) // 1 where branch i is taken
		}
	case OpNormalCDF:
		return g.NormalDensity(a)
	case OpLogisticTail:
		return g.Neg(g.Mul(n, g.LogisticTail(g.Neg(a))))
	case OpLogLogistic:
		return g.LogisticTail(a)
	case OpNormalQuantile:
		return g.Div(One, g.NormalDensity(n))
	}
	return Zero // comparisons, a condition and Detach
}
