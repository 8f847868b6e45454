package custom

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

// Use is what the graph shows of a parameter's purpose. It guides the starting value.
type Use string

// The uses. A parameter without one is "".
const (
	Spread    Use = "spread"     // it multiplies a draw, and does nothing else
	LogSpread Use = "log spread" // the same, inside an exponential
	Loading   Use = "loading"    // it multiplies something random
	Scale     Use = "scale"      // it multiplies or divides other parameters, or has its logarithm taken
)

// usage is the result of examining the part of a graph that the likelihood reads.
type usage struct {
	g       *expr.Graph
	roots   []expr.Node
	order   []expr.Node
	readers map[expr.Node][]expr.Node // the nodes that take each as an argument
	linear  map[expr.Node][]int       // the parameters that a node has as terms, times data
	uses    []Use
	classes []int // the one class that reads each parameter, or model.None
	nests   []expr.Node
}

func (b *builder) examine() *usage {
	g := b.spec.Graph
	u := &usage{
		g: g, readers: map[expr.Node][]expr.Node{}, linear: map[expr.Node][]int{},
		uses: make([]Use, len(b.Parameters)), classes: make([]int, len(b.Parameters)),
	}
	var shares []expr.Node
	byClass := make([][]expr.Node, len(b.Classes))
	for k, class := range b.Classes {
		shares = append(shares, b.nodes.At(class.Membership))
		for _, o := range class.Outcomes {
			byClass[k] = slices.Concat(byClass[k], b.nodes.Of(o.Predictors), b.nodes.Of(o.Shape), b.nodes.Of(o.Offsets))
			if o.Family == "nested" {
				lambdas := o.Shape[:max(0, len(o.Shape)-len(o.Allocated)/2)]
				u.nests = append(u.nests, b.nodes.Of(lambdas)...)
			}
		}
	}
	u.roots = slices.Concat(shares, slices.Concat(byClass...))
	u.order = g.Reachable(u.roots, nil)
	for _, n := range u.order {
		term := g.Term(n)
		for _, arg := range term.Operands() {
			u.readers[arg] = append(u.readers[arg], n)
		}
		u.linear[n] = u.linearIn(term)
	}
	u.findClasses(byClass, shares)
	u.findFactors()
	u.findSpreads()
	return u
}

func (u *usage) linearIn(term expr.Term) []int {
	a, b := term.Args[0], term.Args[1]
	isData := func(n expr.Node) bool { return u.g.DependsOnlyOn(n, expr.Data) }
	switch {
	case term.Op == expr.OpParameter:
		return []int{int(term.Index)}
	case term.Op == expr.OpAdd, term.Op == expr.OpSub, term.Op == expr.OpMul && (isData(a) || isData(b)):
		return union(u.linear[a], u.linear[b])
	case term.Op == expr.OpDiv && isData(b):
		return u.linear[a]
	case term.Op == expr.OpSelect:
		return union(u.linear[b], u.linear[term.Args[2]])
	}
	return nil
}

func union(a, b []int) []int {
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}

func (u *usage) parametersUnder(roots ...expr.Node) (found []int) {
	for _, n := range u.g.Reachable(roots, func(n expr.Node) bool { return !u.g.DependsOn(n, expr.Parameters) }) {
		if term := u.g.Term(n); term.Op == expr.OpParameter {
			found = append(found, int(term.Index))
		}
	}
	return found
}

func (u *usage) findClasses(byClass [][]expr.Node, shares []expr.Node) {
	count := make([]int, len(u.classes))
	for k, roots := range byClass {
		for _, p := range u.parametersUnder(roots...) {
			u.classes[p], count[p] = k, count[p]+1
		}
	}
	for _, p := range u.parametersUnder(shares...) {
		count[p] = 0
	}
	for p := range count {
		if count[p] != 1 {
			u.classes[p] = model.None
		}
	}
}

const anyDraws = expr.Draws | expr.TaskDraws

// factor returns the parameter of a node that has only one, and is zero when that is: in
// some rows at least, as with ifelse(stated, mu, 1) or revealed + mu * stated.
func (u *usage) factor(n expr.Node) (parameter int, ok bool) {
	if len(u.linear[n]) != 1 || u.g.DependsOn(n, anyDraws) || len(u.parametersUnder(n)) != 1 {
		return 0, false
	}
	atZero := func(column float64) bool {
		return u.g.Value(n, func(leaf expr.Term) float64 {
			if leaf.Op == expr.OpParameter {
				return 0
			}
			return column
		}) == 0
	}
	return u.linear[n][0], atZero(0) || atZero(1)
}

// findFactors marks the parameters at whose zero the model is undefined, or others have
// no effect. A factor of several random sums is their scale, and that of one its loading.
func (u *usage) findFactors() {
	multiplied := make([]int, len(u.uses))
	for _, n := range u.order {
		switch term := u.g.Term(n); term.Op {
		case expr.OpMul:
			u.markProduct(term.Args[0], term.Args[1], multiplied)
		case expr.OpDiv:
			u.markScale(term.Args[1])
		case expr.OpLog, expr.OpSqrt, expr.OpAbs, expr.OpPow:
			u.markScale(term.Args[0])
		}
	}
}

func (u *usage) markScale(n expr.Node) {
	if p, ok := u.factor(n); ok {
		u.uses[p] = Scale
	}
}

func (u *usage) markProduct(a, b expr.Node, multiplied []int) {
	p, ok := u.factor(a)
	if !ok {
		if p, ok = u.factor(b); !ok {
			return
		}
		b = a
	}
	isRandom, hasTerms := u.g.DependsOn(b, anyDraws), len(u.linear[b]) > 0
	if hasTerms {
		multiplied[p]++
	}
	switch {
	case hasTerms && (!isRandom || multiplied[p] > 1):
		u.uses[p] = Scale
	case isRandom && u.uses[p] == "":
		u.uses[p] = Loading
	}
}

// spreadIn takes apart the product of a parameter and a draw.
func (u *usage) spreadIn(n expr.Node) (parameter, draw expr.Node, ok bool) {
	term := u.g.Term(n)
	parameter, draw = term.Args[0], term.Args[1]
	if u.g.Term(draw).Op == expr.OpParameter {
		parameter, draw = draw, parameter
	}
	isDraw := u.g.Term(draw).Op == expr.OpDraw || u.g.Term(draw).Op == expr.OpTaskDraw
	ok = term.Op == expr.OpMul && isDraw && u.g.Term(parameter).Op == expr.OpParameter
	return parameter, draw, ok && len(u.readers[parameter]) == 1 && !slices.Contains(u.roots, parameter)
}

func (u *usage) findSpreads() {
	for _, n := range u.order {
		if parameter, _, ok := u.spreadIn(n); ok {
			p := u.g.Term(parameter).Index
			if u.uses[p] = Spread; u.isInExponent(n) {
				u.uses[p] = LogSpread
			}
		}
	}
}

func (u *usage) isInExponent(n expr.Node) bool {
	for len(u.readers[n]) > 0 {
		n = u.readers[n][0]
		if op := u.g.Term(n).Op; op != expr.OpAdd && op != expr.OpSub {
			return op == expr.OpExp
		}
	}
	return false
}

// roles calls a parameter a spread only if its sign means nothing, which is so when its
// draw is used by spreads alone. Those of one draw change their signs together.
func (u *usage) roles() []model.Role {
	roles := make([]model.Role, len(u.uses))
	for p := range roles {
		roles[p] = model.Role{Name: model.Other, Term: model.None, Dimension: model.None, Class: u.classes[p]}
	}
	for _, n := range u.order {
		switch term := u.g.Term(n); {
		case term.Op == expr.OpParameter && slices.Contains(u.nests, n):
			roles[term.Index].Name = "nest"
		case term.Op == expr.OpDraw || term.Op == expr.OpTaskDraw:
			u.markSpreadsOf(n, roles)
		}
	}
	return roles
}

func (u *usage) markSpreadsOf(draw expr.Node, roles []model.Role) {
	var spreads []int
	for _, reader := range u.readers[draw] {
		parameter, _, ok := u.spreadIn(reader)
		if !ok || slices.Contains(u.roots, draw) {
			return
		}
		spreads = append(spreads, int(u.g.Term(parameter).Index))
	}
	shared := slices.ContainsFunc(spreads, func(p int) bool { return u.classes[p] == model.None })
	for _, p := range spreads {
		if term := u.g.Term(draw); term.Op == expr.OpDraw {
			roles[p].Name, roles[p].Dimension = model.Spread, int(term.Index)
		} else if len(spreads) == 1 {
			roles[p].Name = model.Spread
		}
		if shared {
			roles[p].Class = model.None
		}
	}
}

// withoutDraws returns the nodes of the pilot. There a spread acts as its mean does, which
// shows the size that it should have.
func (u *usage) withoutDraws(nodes Nodes) Nodes {
	replacements := map[expr.Node]expr.Node{}
	for _, n := range u.g.Reachable(nodes, nil) {
		if parameter, _, ok := u.spreadIn(n); ok {
			replacements[n] = parameter
		} else if op := u.g.Term(n).Op; op == expr.OpDraw || op == expr.OpTaskDraw {
			replacements[n] = expr.Zero
		}
	}
	return u.g.Substitute(nodes, replacements)
}
