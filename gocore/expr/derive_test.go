package expr

import (
	"math"
	"testing"
)

func at(g *Graph, n Node, x ...float64) float64 {
	return g.Value(n, func(leaf Term) float64 { return x[leaf.Index] })
}

// sumOfOuterProducts returns the whole square.
func sumOfOuterProducts(g *Graph, root Node, leaves []Node) []Node {
	n := len(leaves)
	square := make([]Node, n*n)
	terms, _ := g.OuterProducts(root, leaves, 1e6)
	for _, term := range terms {
		for _, a := range term.Left {
			for _, b := range term.Right {
				for _, entry := range []int{a.Leaf*n + b.Leaf, b.Leaf*n + a.Leaf} {
					square[entry] = g.Add(square[entry], g.Gate(a.Node, b.Node))
				}
			}
		}
	}
	return square
}

func TestAllModesEqualNumericalDerivatives(t *testing.T) {
	g := NewGraph()
	a, b := g.Parameter(0), g.Parameter(1)
	both := []Node{a, b}
	for name, n := range map[string]Node{
		"quotient": g.Div(g.Sub(a, g.Mul(b, b)), g.Add(a, b)), "power": g.Pow(a, b), "whole power": g.Pow(g.Neg(a), g.Constant(-3)),
		"exp and log": g.Log(g.Add(g.Exp(a), g.Sqrt(b))), "abs": g.Mul(g.Abs(g.Sub(a, b)), a),
		"min and max": g.Mul(g.Min(a, b), g.Exp(g.Max(a, b))), "normal": g.NormalQuantile(g.Mul(a, g.NormalCDF(b))),
		"logistic": g.Mul(g.LogLogistic(g.Sub(a, b)), g.LogisticTail(g.Mul(a, b))),
		"softmax":  g.LogSoftmax(a, []Node{a, b, Zero}), "untaken NaN": g.Select(g.Less(a, b), g.Mul(a, b), g.Sqrt(g.Sub(a, b))),
	} {
		gradient := g.Gradient(n, both)
		tangents := g.Tangent(append([]Node{n}, gradient...), both[1:], []Node{One})
		hessian, summed := g.Hessian(n, both, 1e6), sumOfOuterProducts(g, n, both)
		slope := func(n Node, da, db float64) float64 {
			return (at(g, n, 0.4+da, 1.3+db) - at(g, n, 0.4-da, 1.3-db)) / 2e-6
		}
		for exact, want := range map[Node]float64{
			gradient[0]: slope(n, 1e-6, 0), gradient[1]: slope(n, 0, 1e-6), tangents[0]: slope(n, 0, 1e-6),
			tangents[1]: slope(gradient[0], 0, 1e-6), tangents[2]: slope(gradient[1], 0, 1e-6),
			hessian[0]: slope(gradient[0], 1e-6, 0), hessian[1]: slope(gradient[1], 1e-6, 0), hessian[2]: slope(gradient[1], 0, 1e-6),
			summed[0]: slope(gradient[0], 1e-6, 0), summed[1]: slope(gradient[1], 1e-6, 0), summed[3]: slope(gradient[1], 0, 1e-6),
		} {
			if got := at(g, exact, 0.4, 1.3); !(math.Abs(got-want) < 1e-7*(1+math.Abs(want))) {
				t.Errorf("%s: a derivative is %g, want %g", name, got, want)
			}
		}
	}
}

func TestTheHessianOfALogSumTakesAProductForEachEntry(t *testing.T) {
	const terms = 60
	g := NewGraph()
	v := Leaves(terms, g.Parameter)
	root := g.LogSumExp(v...)
	g.Gradient(root, v)
	if before := g.Len(); g.Hessian(root, v, 400) != nil || g.Len() > before+800 {
		t.Error("it went on beyond its limit")
	}
	hessian, x, p := g.Hessian(root, v, 2*terms*terms), make([]float64, terms), 1.0/terms
	for k, want := range map[int]float64{Packed(7, 7): p - p*p, Packed(3, 59): -p * p} {
		if got := at(g, hessian[k], x...); math.Abs(got-want) > 1e-15 {
			t.Errorf("entry %d is %g, want %g", k, got, want)
		}
	}
}

func TestEqualExpressionsShareANode(t *testing.T) {
	g := NewGraph()
	a, b := g.Parameter(0), g.Draw(0)
	if g.Add(a, b) != g.Add(b, g.Mul(One, a)) || g.Div(One, g.Constant(2)) != g.Constant(0.5) {
		t.Error("equal expressions have different nodes")
	}
	if got := g.Substitute([]Node{g.Add(a, g.Mul(a, b))}, map[Node]Node{b: Zero})[0]; got != a {
		t.Errorf("a + a * 0 became %v", g.Term(got))
	}
}
