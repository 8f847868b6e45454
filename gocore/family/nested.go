package family

import (
	"math"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Nest is a group of similar alternatives.
type Nest struct {
	Members []int     // alternatives, counted from 0
	Lambda  expr.Node // the dissimilarity: 1 for independence, near 0 for close substitutes
}

// Nested is the nested logit (McFadden 1978). With I_m = log of the sum of
// exp(V_j / lambda_m) over the available members of nest m,
//
//	P_i = sum over nests m that hold i of exp(V_i/lambda_m + (lambda_m - 1) I_m) / sum of exp(lambda_m I_m).
//
// Every alternative must be in a nest. Nests may overlap: with one for each pair
// of alternatives this is the paired combinatorial logit.
type Nested struct{ Nests []Nest }

// LogProbability implements Family.
func (n Nested) LogProbability(g *expr.Graph, task Task) expr.Node {
	return nestedLogProbability(g, task, n.Nests, true)
}

// LogSum implements Closed.
func (n Nested) LogSum(g *expr.Graph, task Task) expr.Node {
	return g.LogSumExp(nestUtilities(branches(g, task, n.Nests, true))...)
}

// UnscaledNested is Nested without the division of V by lambda. It does not
// follow from maximising utility, so it has no log-sum.
type UnscaledNested struct{ Nests []Nest }

// LogProbability implements Family.
func (n UnscaledNested) LogProbability(g *expr.Graph, task Task) expr.Node {
	return nestedLogProbability(g, task, n.Nests, false)
}

// Group states a nest. Groups with the same Parameter share it, and one without
// is a group of independent alternatives.
type Group struct {
	Parameter string
	Members   []int
}

func newNested(host Host, s Settings) (Family, error) {
	nests, err := newNests(host, s)
	return Nested{nests}, err
}

func newUnscaledNested(host Host, s Settings) (Family, error) {
	nests, err := newNests(host, s)
	return UnscaledNested{nests}, err
}

func newNests(host Host, s Settings) (nests []Nest, err error) {
	lambdas := map[string]expr.Node{"": expr.One}
	placed := make([]bool, s.Outcomes)
	for _, group := range s.Groups {
		if len(group.Members) == 0 || slices.ContainsFunc(group.Members, s.isOutside) {
			return nil, fault.New(fault.Argument, "the members of nests must be alternatives")
		}
		if _, known := lambdas[group.Parameter]; !known {
			lambdas[group.Parameter] = host.AddShared(group.Parameter, "nest")
		}
		nests = append(nests, Nest{Members: group.Members, Lambda: lambdas[group.Parameter]})
		for _, j := range group.Members {
			placed[j] = true
		}
	}
	for j := range placed {
		if !placed[j] {
			nests = append(nests, Nest{Members: []int{j}, Lambda: expr.One})
		}
	}
	return nests, nil
}

// branch is a nest in one task.
type branch struct {
	holdsChoice expr.Node // 1 or 0
	logWithin   expr.Node // log P(chosen | nest), where the nest holds the choice
	utility     expr.Node // lambda * I; minus infinity if no member is available
}

func nestedLogProbability(g *expr.Graph, task Task, nests []Nest, scaled bool) expr.Node {
	tree := branches(g, task, nests, scaled)
	utilities := nestUtilities(tree)
	routes := make([]expr.Node, len(tree))
	noRoute := expr.Zero
	overlapping := memberships(nests) > len(task.Predictors)
	if overlapping {
		noRoute = g.Constant(math.Inf(-1))
	}
	for m, b := range tree {
		routes[m] = g.Select(b.holdsChoice, g.Add(b.logWithin, g.LogSoftmax(b.utility, utilities)), noRoute)
	}
	if overlapping {
		return g.LogSumExp(routes...)
	}
	return g.Sum(routes...)
}

func branches(g *expr.Graph, task Task, nests []Nest, scaled bool) []branch {
	tree := make([]branch, len(nests))
	for m, nest := range nests {
		tree[m] = nest.branch(g, task, scaled)
	}
	return tree
}

func (n Nest) branch(g *expr.Graph, task Task, scaled bool) branch {
	lambda, factor := n.Lambda, expr.One
	switch {
	case scaled && len(n.Members) == 1:
		lambda = expr.One // it cancels
	case scaled:
		factor = g.Div(expr.One, lambda)
	}
	never := g.Constant(math.Inf(-1))
	open := n.isOpen(g, task)
	absent := g.Select(open, never, expr.Zero) // keeps the arithmetic of an empty nest finite

	var holdsChoice, chosen expr.Node
	terms := make([]expr.Node, len(n.Members))
	for k, j := range n.Members {
		utility := g.Mul(factor, g.Select(task.Available[j], task.Predictors[j], expr.Zero))
		terms[k] = g.Select(task.Available[j], utility, absent)
		holdsChoice = g.Add(holdsChoice, task.Is(g, j))
		chosen = g.Add(chosen, g.Gate(task.Is(g, j), utility))
	}
	b := branch{holdsChoice: holdsChoice, utility: g.Select(open, g.Mul(lambda, g.LogSumExp(terms...)), never)}
	if len(terms) > 1 {
		b.logWithin = g.LogSoftmax(chosen, terms)
	}
	return b
}

// isOpen is 1 where a member is available, and else 0.
func (n Nest) isOpen(g *expr.Graph, task Task) expr.Node {
	open := task.Available[n.Members[0]]
	for _, j := range n.Members {
		if task.Available[j] == expr.One {
			return expr.One
		}
		open = g.Max(open, task.Available[j])
	}
	return open
}

func nestUtilities(tree []branch) []expr.Node {
	utilities := make([]expr.Node, len(tree))
	for m, b := range tree {
		utilities[m] = b.utility
	}
	return utilities
}

func memberships(nests []Nest) (count int) {
	for _, nest := range nests {
		count += len(nest.Members)
	}
	return count
}
