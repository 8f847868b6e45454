package expr

import "math"

// Add returns a + b.
func (g *Graph) Add(a, b Node) Node { return g.apply(OpAdd, [3]Node{a, b}) }

// Sub returns a - b.
func (g *Graph) Sub(a, b Node) Node { return g.apply(OpSub, [3]Node{a, b}) }

// Mul returns a * b.
func (g *Graph) Mul(a, b Node) Node { return g.apply(OpMul, [3]Node{a, b}) }

// Div returns a / b.
func (g *Graph) Div(a, b Node) Node { return g.apply(OpDiv, [3]Node{a, b}) }

// Neg returns -a.
func (g *Graph) Neg(a Node) Node { return g.Mul(g.Constant(-1), a) }

// Pow returns a to the power b.
func (g *Graph) Pow(a, b Node) Node { return g.apply(OpPow, [3]Node{a, b}) }

// Exp returns e to the power a.
func (g *Graph) Exp(a Node) Node { return g.apply(OpExp, [3]Node{a}) }

// Log returns the natural logarithm of a.
func (g *Graph) Log(a Node) Node { return g.apply(OpLog, [3]Node{a}) }

// Sqrt returns the square root of a.
func (g *Graph) Sqrt(a Node) Node { return g.apply(OpSqrt, [3]Node{a}) }

// Abs returns the absolute value of a.
func (g *Graph) Abs(a Node) Node { return g.apply(OpAbs, [3]Node{a}) }

// Min returns the smaller of a and b.
func (g *Graph) Min(a, b Node) Node { return g.apply(OpMin, [3]Node{a, b}) }

// Max returns the larger of a and b.
func (g *Graph) Max(a, b Node) Node { return g.apply(OpMax, [3]Node{a, b}) }

// Floor is Max for a floor that a hardly ever reaches: see WithoutFloors.
func (g *Graph) Floor(a, floor Node) Node { return g.apply(OpFloor, [3]Node{a, floor}) }

// Less returns 1 where a < b, and else 0.
func (g *Graph) Less(a, b Node) Node { return g.apply(OpLess, [3]Node{a, b}) }

// LessEqual returns 1 where a <= b, and else 0.
func (g *Graph) LessEqual(a, b Node) Node { return g.apply(OpLessEqual, [3]Node{a, b}) }

// Equal returns 1 where a == b, and else 0.
func (g *Graph) Equal(a, b Node) Node { return g.apply(OpEqual, [3]Node{a, b}) }

// NormalCDF returns the standard normal distribution function at a.
func (g *Graph) NormalCDF(a Node) Node { return g.apply(OpNormalCDF, [3]Node{a}) }

// NormalQuantile returns the inverse of NormalCDF at a.
func (g *Graph) NormalQuantile(a Node) Node { return g.apply(OpNormalQuantile, [3]Node{a}) }

// NormalDensity returns the standard normal density at a.
func (g *Graph) NormalDensity(a Node) Node {
	return g.Mul(g.Constant(1/math.Sqrt(2*math.Pi)), g.Exp(g.Mul(g.Constant(-0.5), g.Mul(a, a))))
}

// Gate returns a * b, and 0 where either is 0 even if the other is not finite.
func (g *Graph) Gate(a, b Node) Node { return g.apply(OpGate, [3]Node{a, b}) }

// Select returns yes where condition is not 0, and else no. Neither the value
// nor the derivatives of the branch not taken matter.
func (g *Graph) Select(condition, yes, no Node) Node {
	return g.apply(OpSelect, [3]Node{condition, yes, no})
}

// Detach returns a with a derivative of zero, for a shift that cancels out.
func (g *Graph) Detach(a Node) Node { return g.apply(OpDetach, [3]Node{a}) }

// Sum returns the sum of the terms.
func (g *Graph) Sum(terms ...Node) Node {
	sum := Zero
	for _, term := range terms {
		sum = g.Add(sum, term)
	}
	return sum
}

// LogSumExp returns log(sum(exp(terms))) without overflow. Terms may be minus
// infinity, as long as one is not.
func (g *Graph) LogSumExp(terms ...Node) Node {
	if len(terms) == 1 {
		return terms[0]
	}
	shift, sum := g.shiftedSum(terms)
	return g.Add(shift, g.Log(sum))
}

// LogSoftmax returns term - LogSumExp(terms), accurately for terms of any size.
func (g *Graph) LogSoftmax(term Node, terms []Node) Node {
	shift, sum := g.shiftedSum(terms)
	return g.Sub(g.Sub(term, shift), g.Log(sum))
}

// Softmax returns exp(terms) scaled to a sum of 1, without overflow.
func (g *Graph) Softmax(terms []Node) []Node {
	shift, sum := g.shiftedSum(terms)
	return Leaves(len(terms), func(i int) Node { return g.Mul(g.Exp(g.Sub(terms[i], shift)), g.Div(One, sum)) })
}

func (g *Graph) shiftedSum(terms []Node) (shift, sum Node) {
	shift = terms[0]
	for _, term := range terms[1:] {
		shift = g.Max(shift, term)
	}
	shift = g.Detach(shift)
	for _, term := range terms {
		sum = g.Add(sum, g.Exp(g.Sub(term, shift)))
	}
	return shift, sum
}

func (g *Graph) apply(op Op, args [3]Node) Node {
	if (op == OpAdd || op == OpMul) && args[0] > args[1] {
		args[0], args[1] = args[1], args[0]
	}
	var sources Source
	for _, arg := range args[:op.Arity()] {
		sources |= g.sources[arg]
	}
	if sources == 0 {
		return g.Constant(compute(op, g.terms[args[0]].Value(), g.terms[args[1]].Value(), g.terms[args[2]].Value()))
	}
	if simpler, ok := g.simplify(op, args[0], args[1], args[2]); ok {
		return simpler
	}
	return g.intern(Term{Op: op, Args: args}, sources)
}

// simplify applies identities. Zero and One sort first among the arguments of a
// sum or a product, so only a is tested there.
func (g *Graph) simplify(op Op, a, b, c Node) (Node, bool) {
	first, firstIsConstant := g.IsConstant(a)
	second, secondIsConstant := g.IsConstant(b)
	switch {
	case op == OpAdd && a == Zero, op == OpMul && a == One:
		return b, true
	case op == OpSub && b == Zero, op == OpDiv && b == One, (op == OpMin || op == OpMax) && a == b:
		return a, true
	case op == OpSub && a == Zero:
		return g.Neg(b), true
	case (op == OpMul || op == OpDiv) && a == Zero:
		return Zero, true
	case op == OpGate && (firstIsConstant || secondIsConstant && second-second == 0):
		return g.Mul(a, b), true
	case op == OpLog && g.terms[a].Op == OpExp:
		return g.terms[a].Args[0], true
	case op == OpPow && secondIsConstant:
		return g.constantPower(a, second)
	case op == OpSelect && firstIsConstant && first == 0:
		return c, true
	case op == OpSelect && (firstIsConstant && !math.IsNaN(first) || b == c):
		return b, true
	}
	return Zero, false
}

// constantPower writes a small whole power as products.
func (g *Graph) constantPower(base Node, power float64) (Node, bool) {
	switch {
	case power == 0.5:
		return g.Sqrt(base), true
	case power != math.Trunc(power) || math.Abs(power) > 8:
		return Zero, false
	case power < 0:
		return g.Div(One, g.Pow(base, g.Constant(-power))), true
	}
	product := One
	for range int(power) {
		product = g.Mul(product, base)
	}
	return product, true
}
