// Package expr is the algebra that every model is stated in: a graph of
// arithmetic over parameters, draws and data, in which equal expressions share
// one node. Derivatives are further nodes of the same graph.
package expr

import (
	"math"
	"slices"
	"sync/atomic"
)

// Node identifies an expression in its Graph. A node is always greater than its
// arguments, so ascending order is an order of evaluation.
type Node int32

// Zero and One are the constants 0 and 1 in every graph.
const (
	Zero Node = iota
	One
)

// AnyAlternative reads a column that has one value per task.
const AnyAlternative = -1

// Term is what a node stands for.
type Term struct {
	Op          Op
	Args        [3]Node
	Index       int32 // which parameter, draw, column or input a leaf is
	Alternative int32
	bits        uint64 // a constant, as bits so that NaN equals itself
}

// Value returns the value of a constant.
func (t Term) Value() float64 { return math.Float64frombits(t.bits) }

// Operands returns the arguments that the term's operation uses.
func (t *Term) Operands() []Node { return t.Args[:t.Op.Arity()] }

// Source is a set of the things that a node depends on.
type Source uint8

// The members of a Source.
const (
	Parameters Source = 1 << iota
	Draws
	TaskDraws
	Data // columns, availability and the choice
	Inputs
)

// Graph holds expressions. It is not safe for concurrent use while it grows.
type Graph struct {
	terms   []Term
	sources []Source
	known   map[Term]Node

	watcher func()
	work    atomic.Int64 // nodes made or visited since the watcher was last called
}

// NewGraph returns a graph that holds Zero and One.
func NewGraph() *Graph {
	g := &Graph{known: map[Term]Node{}}
	g.Constant(0)
	g.Constant(1)
	return g
}

// Watch has watcher called every few milliseconds of work on the graph. It may
// end that work by panicking, which leaves the graph sound.
func (g *Graph) Watch(watcher func()) { g.watcher = watcher }

func (g *Graph) worked(nodes int) {
	const between = 1 << 14
	if g.watcher != nil && g.work.Add(int64(nodes)) >= between {
		g.work.Store(0)
		g.watcher()
	}
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.terms) }

// Term returns what n stands for.
func (g *Graph) Term(n Node) Term { return g.terms[n] }

// DependsOn reports whether n depends on any member of sources.
func (g *Graph) DependsOn(n Node, sources Source) bool { return g.sources[n]&sources != 0 }

// DependsOnlyOn reports whether n depends on nothing outside sources.
func (g *Graph) DependsOnlyOn(n Node, sources Source) bool { return g.sources[n]&^sources == 0 }

// IsConstant returns the value of n, if it is a constant.
func (g *Graph) IsConstant(n Node) (value float64, ok bool) {
	return g.terms[n].Value(), g.terms[n].Op == OpConstant
}

// Constant returns the number x.
func (g *Graph) Constant(x float64) Node {
	if x == 0 {
		x = 0 // one node for both signs of zero
	}
	return g.intern(Term{Op: OpConstant, bits: math.Float64bits(x)}, 0)
}

// Parameter returns the i-th parameter.
func (g *Graph) Parameter(i int) Node { return g.leaf(OpParameter, i, 0, Parameters) }

// Draw returns a standard normal draw that is constant over a person's tasks.
func (g *Graph) Draw(dimension int) Node { return g.leaf(OpDraw, dimension, 0, Draws) }

// TaskDraw returns a standard normal draw that is independent between tasks.
func (g *Graph) TaskDraw(dimension int) Node { return g.leaf(OpTaskDraw, dimension, 0, TaskDraws) }

// Column returns a data column's value for an alternative of the current task.
func (g *Graph) Column(column, alternative int) Node {
	return g.leaf(OpColumn, column, alternative, Data)
}

// Available is 1 where the current task offers the alternative, and else 0.
func (g *Graph) Available(alternative int) Node { return g.leaf(OpAvailable, 0, alternative, Data) }

// Choice is the alternative that was chosen in the current task, counted from 0.
func (g *Graph) Choice() Node { return g.leaf(OpChoice, 0, 0, Data) }

// Input returns a placeholder for a value that is computed elsewhere.
func (g *Graph) Input(i int) Node { return g.leaf(OpInput, i, 0, Inputs) }

// Leaves returns leaf(0) to leaf(count-1), as in Leaves(n, g.Draw).
func Leaves(count int, leaf func(int) Node) []Node {
	nodes := make([]Node, count)
	for i := range nodes {
		nodes[i] = leaf(i)
	}
	return nodes
}

func (g *Graph) leaf(op Op, index, alternative int, source Source) Node {
	return g.intern(Term{Op: op, Index: int32(index), Alternative: int32(alternative)}, source)
}

func (g *Graph) intern(term Term, sources Source) Node {
	g.worked(1)
	if n, ok := g.known[term]; ok {
		return n
	}
	n := Node(len(g.terms))
	g.terms = append(g.terms, term)
	g.sources = append(g.sources, sources)
	g.known[term] = n
	return n
}

// Reachable lists, in order of evaluation, the roots and all they are computed
// from. It does not look below a node for which stop, if not nil, is true.
func (g *Graph) Reachable(roots []Node, stop func(Node) bool) []Node {
	seen := make([]uint64, len(g.terms)/64+1)
	var found []Node
	for pending := slices.Clone(roots); len(pending) > 0; {
		n := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if bit := uint64(1) << (n % 64); seen[n/64]&bit == 0 {
			seen[n/64] |= bit
			found = append(found, n)
			if stop == nil || !stop(n) {
				pending = append(pending, g.terms[n].Operands()...)
			}
		}
	}
	g.worked(len(found))
	slices.Sort(found)
	return found
}

// Frontier lists the outermost nodes under the roots for which inside is true.
func (g *Graph) Frontier(roots []Node, inside func(Node) bool) []Node {
	return slices.DeleteFunc(g.Reachable(roots, inside), func(n Node) bool { return !inside(n) })
}

// Substitute returns the roots with each key of replacements put as its value.
func (g *Graph) Substitute(roots []Node, replacements map[Node]Node) []Node {
	replaced := func(n Node) bool { _, ok := replacements[n]; return ok }
	return g.rebuild(roots, replaced, func(old, rebuilt Node) Node {
		if replaced(old) {
			return replacements[old]
		}
		return rebuilt
	})
}

// Rewrite returns the roots with rule applied to every node, innermost first.
func (g *Graph) Rewrite(roots []Node, rule func(Node) Node) []Node {
	return g.rebuild(roots, nil, func(_, rebuilt Node) Node { return rule(rebuilt) })
}

func (g *Graph) rebuild(roots []Node, stop func(Node) bool, rule func(old, rebuilt Node) Node) []Node {
	image := make([]Node, len(g.terms))
	for _, n := range g.Reachable(roots, stop) {
		rebuilt, term := n, g.terms[n]
		if term.Op.Arity() > 0 && (stop == nil || !stop(n)) {
			for i, arg := range term.Operands() {
				term.Args[i] = image[arg]
			}
			if term != g.terms[n] {
				rebuilt = g.apply(term.Op, term.Args)
			}
		}
		image[n] = rule(n, rebuilt)
	}
	return pick(image, roots)
}

func pick(table, keys []Node) []Node {
	picked := make([]Node, len(keys))
	for i, key := range keys {
		picked[i] = table[key]
	}
	return picked
}
