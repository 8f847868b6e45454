package model

import (
	"cmp"
	"slices"

	"gochoice/gocore/expr"
)

// maxExpansion bounds the terms that multiplying out two sums may give.
const maxExpansion = 256

// product is a term coefficient * factor, where the factor is data.
type product struct{ coefficient, factor expr.Node }

// planLinear fills in the part's entries, if every utility splits.
func (p *planner) planLinear(part *Part, predictors []expr.Node) bool {
	utilities := make([][]product, len(predictors))
	var coefficients []expr.Node
	for j, utility := range predictors {
		if utilities[j] = p.split(utility); utilities[j] == nil {
			return false
		}
		for _, term := range utilities[j] {
			coefficients = append(coefficients, term.coefficient)
		}
	}
	randomFirst := func(a, b expr.Node) int {
		isRandom := func(n expr.Node) float64 { return indicator(p.Graph.DependsOn(n, expr.Draws)) }
		return cmp.Or(cmp.Compare(isRandom(b), isRandom(a)), cmp.Compare(a, b))
	}
	slices.SortFunc(coefficients, randomFirst)
	part.Linear, part.Coefficients = true, slices.Compact(coefficients)
	for _, coefficient := range part.Coefficients {
		if p.Graph.DependsOn(coefficient, expr.Draws) {
			part.Varying++
		}
	}
	for j, terms := range utilities {
		for _, term := range terms {
			k, _ := slices.BinarySearchFunc(part.Coefficients, term.coefficient, randomFirst)
			part.Entries = append(part.Entries, Entry{Alternative: j, Coefficient: k, Factor: term.factor})
		}
	}
	slices.SortFunc(part.Entries, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.Alternative, b.Alternative), cmp.Compare(a.Coefficient, b.Coefficient))
	})
	return true
}

// split writes n as a sum of products with distinct coefficients. It returns
// nil if it cannot.
func (p *planner) split(n expr.Node) []product {
	terms, known := p.splits[n]
	if known {
		return terms
	}
	switch g := p.Graph; {
	case n == expr.Zero:
		terms = []product{}
	case g.DependsOnlyOn(n, expr.Data):
		terms = []product{{expr.One, n}}
	case p.isCoefficient(n):
		terms = []product{{n, expr.One}}
	default:
		terms = p.splitOperation(g.Term(n))
	}
	p.splits[n] = terms
	return terms
}

func (p *planner) splitOperation(term expr.Term) []product {
	g, a, b := p.Graph, term.Args[0], term.Args[1]
	switch term.Op {
	case expr.OpAdd:
		return p.add(p.split(a), p.split(b))
	case expr.OpSub:
		return p.add(p.split(a), mapFactors(p.split(b), g.Neg))
	case expr.OpMul:
		return p.multiply(p.split(a), p.split(b))
	case expr.OpDiv:
		if divisor := p.split(b); len(divisor) == 1 {
			quotient := mapFactors(p.split(a), func(factor expr.Node) expr.Node { return g.Div(factor, divisor[0].factor) })
			return p.multiply(quotient, []product{{g.Div(expr.One, divisor[0].coefficient), expr.One}})
		}
	case expr.OpSelect:
		if g.DependsOnlyOn(a, expr.Data) {
			return p.add(
				mapFactors(p.split(b), func(factor expr.Node) expr.Node { return g.Select(a, factor, expr.Zero) }),
				mapFactors(p.split(term.Args[2]), func(factor expr.Node) expr.Node { return g.Select(a, expr.Zero, factor) }))
		}
	}
	return nil
}

func (p *planner) add(sum, more []product) []product {
	if sum == nil || more == nil {
		return nil
	}
	sum = slices.Clone(sum)
	for _, term := range more {
		if i := slices.IndexFunc(sum, func(t product) bool { return t.coefficient == term.coefficient }); i >= 0 {
			sum[i].factor = p.Graph.Add(sum[i].factor, term.factor)
		} else {
			sum = append(sum, term)
		}
	}
	return sum
}

func (p *planner) multiply(left, right []product) []product {
	if left == nil || right == nil || len(left) > 1 && len(right) > 1 && len(left)*len(right) > maxExpansion {
		return nil
	}
	var terms []product
	for _, a := range left {
		for _, b := range right {
			terms = append(terms, product{p.Graph.Mul(a.coefficient, b.coefficient), p.Graph.Mul(a.factor, b.factor)})
		}
	}
	return p.add([]product{}, terms)
}

func mapFactors(terms []product, change func(expr.Node) expr.Node) []product {
	terms = slices.Clone(terms)
	for i := range terms {
		terms[i].factor = change(terms[i].factor)
	}
	return terms
}
