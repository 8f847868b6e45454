package family

import (
	"math"
	"slices"

	"gochoice/gocore/expr"
)

// Nest is a group of similar alternatives, and of further nests.
type Nest struct {
	Members []int     // alternatives, counted from 0
	Lambda  expr.Node // the dissimilarity: 1 for independence, near 0 for close substitutes
	// Allocations are the parts of the members that belong here. Without any, all are whole.
	Allocations []expr.Node
	Nests       []Nest
}

// Nested is the nested logit of any depth (McFadden 1978), and the cross-nested logit
// (Vovsha 1997). A member j with the allocation a has the utility W_j = V_j + log a, and
// a nest m, over its available members and nests k,
//
//	W_m = lambda_m log of the sum of exp(W_k / lambda_m),  P(k | m) = exp((W_k - W_m) / lambda_m).
//
// The Nests here are those under the root, whose lambda is 1. An alternative's probability
// is the sum, over the routes that lead to it, of the product of these. Every alternative
// must be in a nest. With one nest for each pair, this is the paired combinatorial logit.
type Nested struct{ Nests []Nest }

// LogProbability implements Family.
func (n Nested) LogProbability(g *expr.Graph, task Task) expr.Node {
	return tree{g, task, true}.root(n.Nests).logWithin
}

// LogSum implements Closed.
func (n Nested) LogSum(g *expr.Graph, task Task) expr.Node {
	return tree{g, task, true}.root(n.Nests).utility
}

// UnscaledNested is Nested without the division of W by lambda. It does not
// follow from maximising utility, so it has no log-sum.
type UnscaledNested struct{ Nests []Nest }

// LogProbability implements Family.
func (n UnscaledNested) LogProbability(g *expr.Graph, task Task) expr.Node {
	return tree{g, task, false}.root(n.Nests).logWithin
}

// tree is the nests in one task.
type tree struct {
	g      *expr.Graph
	task   Task
	scaled bool
}

// branch is an alternative or a nest. All its nodes are finite, even if it is not open.
type branch struct {
	leaves      []int     // the alternatives under it, once for each route
	open        expr.Node // 1 if an alternative in it is available, else 0
	holdsChoice expr.Node // 1 or 0
	logWithin   expr.Node // log P(chosen | branch), where it holds the choice
	utility     expr.Node
}

func (t tree) root(nests []Nest) branch {
	return t.join(t.parts(Nest{Nests: nests}), expr.One, expr.One)
}

func (t tree) parts(nest Nest) (parts []branch) {
	g := t.g
	for k, j := range nest.Members {
		utility := t.task.Predictors[j]
		if nest.Allocations != nil {
			utility = g.Add(utility, g.Log(g.Add(nest.Allocations[k], g.Constant(negligible))))
		}
		open := t.task.Available[j]
		parts = append(parts, branch{
			leaves: []int{j}, open: open, holdsChoice: t.task.Is(g, j), utility: g.Select(open, utility, expr.Zero),
		})
	}
	for _, inner := range nest.Nests {
		members := t.parts(inner)
		parts = append(parts, t.join(members, inner.Lambda, t.anyOpen(members)))
	}
	return parts
}

func (t tree) anyOpen(parts []branch) expr.Node {
	open := parts[0].open
	for _, part := range parts {
		if part.open == expr.One {
			return expr.One
		}
		open = t.g.Max(open, part.open)
	}
	return open
}

// join makes a nest of its parts.
func (t tree) join(parts []branch, lambda, open expr.Node) branch {
	g, factor := t.g, expr.One
	switch {
	case t.scaled && len(parts) == 1:
		return parts[0] // lambda cancels
	case t.scaled:
		factor = g.Div(expr.One, lambda)
	}
	absent := g.Select(open, g.Constant(math.Inf(-1)), expr.Zero) // keeps an empty nest finite
	parts = slices.Clone(parts)
	terms := make([]expr.Node, len(parts))
	for k := range parts {
		parts[k].utility = g.Mul(factor, parts[k].utility)
		terms[k] = g.Select(parts[k].open, parts[k].utility, absent)
	}
	joined := branch{open: open, utility: g.Mul(lambda, g.LogSumExp(terms...))}
	for _, part := range parts {
		joined.leaves = append(joined.leaves, part.leaves...)
	}
	if slices.Sort(joined.leaves); len(slices.Compact(slices.Clone(joined.leaves))) < len(joined.leaves) {
		joined.holdsChoice, joined.logWithin = t.sumOverRoutes(parts, terms)
	} else {
		joined.holdsChoice, joined.logWithin = t.onlyRoute(parts, terms)
	}
	return joined
}

func (t tree) onlyRoute(parts []branch, terms []expr.Node) (holdsChoice, logWithin expr.Node) {
	g, chosen := t.g, expr.Zero
	for _, part := range parts {
		holdsChoice = g.Add(holdsChoice, part.holdsChoice)
		chosen = g.Add(chosen, g.Gate(part.holdsChoice, part.utility))
		logWithin = g.Add(logWithin, g.Gate(part.holdsChoice, part.logWithin))
	}
	return holdsChoice, g.Add(logWithin, g.LogSoftmax(chosen, terms))
}

func (t tree) sumOverRoutes(parts []branch, terms []expr.Node) (holdsChoice, logWithin expr.Node) {
	g := t.g
	for _, part := range parts {
		holdsChoice = g.Max(holdsChoice, part.holdsChoice)
	}
	noRoute := g.Select(holdsChoice, g.Constant(math.Inf(-1)), expr.Zero)
	routes := expr.Leaves(len(parts), func(k int) expr.Node {
		return g.Select(parts[k].holdsChoice, g.Add(parts[k].logWithin, g.LogSoftmax(parts[k].utility, terms)), noRoute)
	})
	return holdsChoice, g.LogSumExp(routes...)
}
