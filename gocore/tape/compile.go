// Package tape evaluates expressions on vectors. Compile orders a graph's nodes
// into levels, so that each is computed only as often as what it depends on
// changes, and a Machine runs them with the kernels of package simd.
package tape

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/simd"
)

// Program is a compiled set of expressions. It does not refer to its graph, and
// any number of machines may share it.
type Program struct {
	levels    [][]instruction
	inputs    [][]int32 // the slots of each level's inputs
	outputs   []int32
	constants map[int32]float64
	slots     int // values: one for each input, constant and instruction
	buffers   int // vectors of storage, which slots take turns to use
}

// instruction applies one of its three kernels.
type instruction struct {
	unary          func(dst, a []float64)
	binary         func(dst, a, b []float64)
	ternary        func(dst, a, b, c []float64)
	args           [3]int32
	result, buffer int32
}

var unaryKernels = map[expr.Op]func(dst, a []float64){
	expr.OpDetach: simd.Copy, expr.OpExp: simd.Exp, expr.OpLog: simd.Log, expr.OpSqrt: simd.Sqrt,
	expr.OpAbs: simd.Abs, expr.OpNormalCDF: simd.NormalCDF, expr.OpNormalQuantile: simd.NormalQuantile,
	expr.OpLogisticTail: simd.LogisticTail, expr.OpLogLogistic: simd.LogLogistic,
}

var binaryKernels = map[expr.Op]func(dst, a, b []float64){
	expr.OpAdd: simd.Add, expr.OpSub: simd.Sub, expr.OpMul: simd.Mul, expr.OpDiv: simd.Div,
	expr.OpMin: simd.Min, expr.OpMax: simd.Max, expr.OpFloor: simd.Max, expr.OpPow: simd.Pow, expr.OpGate: simd.Gate,
	expr.OpLess: simd.Less, expr.OpLessEqual: simd.LessEqual, expr.OpEqual: simd.Equal,
}

// compiler's tables are indexed by slot, which is a node's place in order.
type compiler struct {
	graph    *expr.Graph
	order    []expr.Node
	slot     []int32 // by node
	level    []int
	given    []bool // an input or a constant
	uses     []int
	lasting  []bool // read after its level has run, so its buffer is not reused
	absorbed []bool // a product that is computed as part of a sum
}

// Compile returns a program for the outputs. inputs[level] are the nodes whose
// values the caller binds before it runs that level; they need not be leaves,
// but every leaf must lie under one. A node's level is the highest among its
// inputs.
func Compile(g *expr.Graph, outputs []expr.Node, inputs ...[]expr.Node) *Program {
	c := newCompiler(g, outputs, inputs)
	p := &Program{slots: len(c.order), constants: map[int32]float64{}, outputs: c.slotsOf(outputs)}
	for _, slot := range p.outputs {
		c.lasting[slot] = true
	}
	p.levels = make([][]instruction, len(inputs))
	for _, nodes := range inputs {
		p.inputs = append(p.inputs, c.slotsOf(nodes))
	}
	for slot, n := range c.order {
		if value, ok := g.IsConstant(n); ok {
			p.constants[int32(slot)] = value
		} else if !c.given[slot] {
			p.levels[c.level[slot]] = append(p.levels[c.level[slot]], c.translate(slot))
		}
	}
	for level, code := range p.levels {
		p.levels[level] = slices.DeleteFunc(code, func(in instruction) bool { return c.absorbed[in.result] })
		p.buffers = c.allocate(p.levels[level], p.buffers)
	}
	return p
}

// Len returns the number of the program's values, which is a measure of its size.
func (p *Program) Len() int { return p.slots }

func newCompiler(g *expr.Graph, outputs []expr.Node, inputs [][]expr.Node) *compiler {
	inputLevel := make([]int, g.Len()) // counted from 1
	for level, nodes := range inputs {
		for _, n := range nodes {
			inputLevel[n] = level + 1
		}
	}
	order := g.Reachable(slices.Concat(outputs, slices.Concat(inputs...)), func(n expr.Node) bool { return inputLevel[n] > 0 })
	size := len(order)
	c := &compiler{
		graph: g, order: order, slot: make([]int32, g.Len()), level: make([]int, size), given: make([]bool, size),
		uses: make([]int, size), lasting: make([]bool, size), absorbed: make([]bool, size),
	}
	for slot, n := range order {
		c.slot[n] = int32(slot)
		term := g.Term(n)
		if inputLevel[n] > 0 || term.Op == expr.OpConstant {
			c.given[slot], c.lasting[slot] = true, true
			if term.Op != expr.OpConstant {
				c.level[slot] = inputLevel[n] - 1
			}
			continue
		}
		if term.Op.Arity() == 0 {
			panic("tape: a leaf is not among the inputs")
		}
		for _, arg := range term.Operands() {
			c.level[slot] = max(c.level[slot], c.level[c.slot[arg]])
		}
		for _, arg := range term.Operands() {
			c.uses[c.slot[arg]]++
			if c.level[c.slot[arg]] < c.level[slot] {
				c.lasting[c.slot[arg]] = true
			}
		}
	}
	return c
}

func (c *compiler) slotsOf(nodes []expr.Node) []int32 {
	slots := make([]int32, len(nodes))
	for i, n := range nodes {
		slots[i] = c.slot[n]
	}
	return slots
}

// translate picks a node's kernel. A sum absorbs a product that only it uses.
func (c *compiler) translate(slot int) instruction {
	term := c.graph.Term(c.order[slot])
	in := instruction{result: int32(slot)}
	for i, arg := range term.Operands() {
		in.args[i] = c.slot[arg]
	}
	if term.Op == expr.OpAdd {
		for i := 1; i >= 0; i-- {
			product, arg := c.graph.Term(term.Args[i]), in.args[i]
			if (product.Op == expr.OpMul || product.Op == expr.OpGate) && c.uses[arg] == 1 && !c.lasting[arg] {
				c.absorbed[arg] = true
				in.args = [3]int32{c.slot[product.Args[0]], c.slot[product.Args[1]], in.args[1-i]}
				if in.ternary = simd.MulAdd; product.Op == expr.OpGate {
					in.ternary = simd.GateAdd
				}
				return in
			}
		}
	}
	if in.unary, in.binary = unaryKernels[term.Op], binaryKernels[term.Op]; term.Op == expr.OpSelect {
		in.ternary = simd.Select
	}
	return in
}

// allocate gives a level's results buffers from first on, reusing each after
// its last reader so that the working set stays in the cache. It returns the
// next free buffer.
func (c *compiler) allocate(code []instruction, first int) (next int) {
	next = first
	var free []int32
	buffer := make([]int32, len(c.order))
	for i := range code {
		in := &code[i]
		if len(free) == 0 {
			free = append(free, int32(next))
			next++
		}
		in.buffer, free = free[len(free)-1], free[:len(free)-1]
		buffer[in.result] = in.buffer
		for _, arg := range in.args[:in.arity()] {
			if c.uses[arg]--; c.uses[arg] == 0 && !c.lasting[arg] {
				free = append(free, buffer[arg])
			}
		}
	}
	return next
}

func (in *instruction) arity() int {
	switch {
	case in.unary != nil:
		return 1
	case in.binary != nil:
		return 2
	}
	return 3
}
