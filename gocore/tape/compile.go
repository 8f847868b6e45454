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
	levels    []code
	inputs    [][]int32 // the slots of each level's inputs
	outputs   []int32
	constants map[int32]float64
	slots     int // values: one for each input, constant and instruction
	buffers   int // vectors of storage, which slots take turns to use
}

// code is the steps of one level, over slots, and the buffer that takes each one's result.
type code struct {
	steps   []simd.Step
	buffers []int32
}

// instruction is a step while it is being compiled.
type instruction struct {
	simd.Step
	arity int
}

var operations = map[expr.Op]simd.Operation{
	expr.OpDetach: simd.OpDuplicate, expr.OpExp: simd.OpExp, expr.OpLog: simd.OpLog, expr.OpSqrt: simd.OpSqrt,
	expr.OpAbs: simd.OpAbsolute, expr.OpNormalCDF: simd.OpNormalCDF, expr.OpNormalQuantile: simd.OpNormalQuantile,
	expr.OpLogisticTail: simd.OpLogisticTail, expr.OpLogLogistic: simd.OpLogLogistic,
	expr.OpAdd: simd.OpAdd, expr.OpSub: simd.OpSub, expr.OpMul: simd.OpMul, expr.OpDiv: simd.OpDiv,
	expr.OpMin: simd.OpMinimum, expr.OpMax: simd.OpMaximum, expr.OpFloor: simd.OpMaximum, expr.OpPow: simd.OpPow,
	expr.OpLess: simd.OpLess, expr.OpLessEqual: simd.OpLessEqual, expr.OpEqual: simd.OpEqual,
	expr.OpGate: simd.OpGate, expr.OpSelect: simd.OpChoose,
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
	buffer   []int32
	buffers  int32 // that are taken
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
	levels := make([][]instruction, len(inputs))
	for _, nodes := range inputs {
		p.inputs = append(p.inputs, c.slotsOf(nodes))
	}
	for slot, n := range c.order {
		if value, ok := g.IsConstant(n); ok {
			p.constants[int32(slot)] = value
		} else if !c.given[slot] {
			levels[c.level[slot]] = append(levels[c.level[slot]], c.translate(slot))
		}
	}
	for _, level := range levels {
		level = slices.DeleteFunc(level, func(in instruction) bool { return c.absorbed[in.Result] })
		p.levels = append(p.levels, c.allocate(level))
	}
	p.buffers = int(c.buffers)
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
		uses: make([]int, size), lasting: make([]bool, size), absorbed: make([]bool, size), buffer: make([]int32, size),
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
	in := instruction{simd.Step{Operation: operations[term.Op], Result: int32(slot)}, term.Op.Arity()}
	for i := range in.Args {
		in.Args[i] = c.slot[term.Args[i%in.arity]]
	}
	if term.Op == expr.OpAdd {
		for i := 1; i >= 0; i-- {
			product, arg := c.graph.Term(term.Args[i]), in.Args[i]
			if (product.Op == expr.OpMul || product.Op == expr.OpGate) && c.uses[arg] == 1 && !c.lasting[arg] {
				c.absorbed[arg] = true
				in.Args, in.arity = [3]int32{c.slot[product.Args[0]], c.slot[product.Args[1]], in.Args[1-i]}, 3
				if in.Operation = simd.OpMulAdd; product.Op == expr.OpGate {
					in.Operation = simd.OpGateAdd
				}
				return in
			}
		}
	}
	return in
}

// allocate gives a level's results buffers that no other level has, reusing each
// after its last reader so that the working set stays in the cache.
func (c *compiler) allocate(level []instruction) code {
	allocated := code{make([]simd.Step, len(level)), make([]int32, len(level))}
	var free []int32
	for i, in := range level {
		if len(free) == 0 {
			free, c.buffers = append(free, c.buffers), c.buffers+1
		}
		c.buffer[in.Result], free = free[len(free)-1], free[:len(free)-1]
		allocated.steps[i], allocated.buffers[i] = in.Step, c.buffer[in.Result]
		for _, arg := range in.Args[:in.arity] {
			if c.uses[arg]--; c.uses[arg] == 0 && !c.lasting[arg] {
				free = append(free, c.buffer[arg])
			}
		}
	}
	return allocated
}
