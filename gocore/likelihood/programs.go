package likelihood

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// The levels of a task's programs.
const (
	coefficientLevel = iota
	taskLevel
	directionLevel
)

// programs compute one formula for a task's log-probability, and its derivatives in some variables.
type programs struct {
	inputs    [][]expr.Node
	variables []expr.Node
	logP      expr.Node

	value    *tape.Program
	gradient *tape.Program // the value, then the slopes

	// hessian gives the slopes' derivatives: their packed lower triangle if it is
	// unrolled, and else those in one direction at a time.
	hessian  *tape.Program
	unrolled bool

	// hasty has the same derivatives without guards, if isHasty is false: see expr.WithoutShifts.
	// It is this one itself for a formula whose gates the data work.
	hasty   *programs
	isHasty bool
}

// newPrograms returns those of each case.
func newPrograms(g *expr.Graph, logP expr.Node, c *cases, variables []expr.Node, inputs [][]expr.Node) (all []*programs) {
	for k, formula := range c.formulas(g, logP) {
		p := &programs{inputs: inputs, variables: variables, logP: formula, value: tape.Compile(g, []expr.Node{formula}, inputs...)}
		p.gradient, p.hasty = tape.Compile(g, withSlopes(g, formula, variables), inputs...), p
		if c.constants[k] != nil {
			hasty := &programs{inputs: inputs, variables: variables, logP: g.WithoutFloors([]expr.Node{formula})[0], isHasty: true}
			outputs := withSlopes(g, g.WithoutShifts([]expr.Node{hasty.logP})[0], variables)
			hasty.gradient, p.hasty = tape.Compile(g, g.WithoutGates(outputs), inputs...), hasty
		}
		all = append(all, p)
	}
	return all
}

func withSlopes(g *expr.Graph, logP expr.Node, variables []expr.Node) []expr.Node {
	return append([]expr.Node{logP}, g.Gradient(logP, variables)...)
}

func (p *programs) first(slopes bool) *tape.Program {
	if slopes {
		return p.gradient
	}
	return p.value
}

// maxUnrolledNodes bounds the programs of a stage that write out every second derivative. That
// spares the work on zeros and on the upper triangle, but takes time and memory to compile.
var maxUnrolledNodes = 400_000

// prepareCurvature takes the first of the inputs that nothing else uses, and its share of those nodes.
func (p *programs) prepareCurvature(g *expr.Graph, spare, share int) {
	if p.hessian != nil {
		return
	}
	byDirection := 6 * len(p.variables) * p.gradient.Len() // about the nodes that all directions run
	inputs, outputs := p.inputs, g.Hessian(p.logP, p.variables, min(byDirection, share))
	if p.unrolled = outputs != nil; !p.unrolled {
		direction := expr.Leaves(len(p.variables), func(k int) expr.Node { return g.Input(spare + k) })
		inputs = append(slices.Clone(inputs), direction)
		outputs = g.Tangent(g.Gradient(p.logP, p.variables), p.variables, direction)
	}
	if p.isHasty {
		outputs = g.WithoutGates(outputs)
	}
	if p.hessian = tape.Compile(g, outputs, inputs...); p.hasty != nil {
		p.hasty.prepareCurvature(g, spare, share)
	}
}

// eachCurvature calls use with each entry k, l of the lower triangle, for the task that
// the machine of the hessian has run.
func (p *programs) eachCurvature(machine *tape.Machine, use func(k, l int, entry []float64)) {
	if !p.unrolled {
		for k := range p.variables {
			machine.Bind(directionLevel, k, noughts)
		}
	}
	for k := range p.variables {
		first := expr.Packed(k, 0)
		if !p.unrolled {
			machine.Bind(directionLevel, k, ones)
			machine.Run(directionLevel)
			first = 0
		}
		for l := range k + 1 {
			use(k, l, machine.Output(first+l))
		}
		if !p.unrolled {
			machine.Bind(directionLevel, k, noughts)
		}
	}
}

// gatherCurvature is eachCurvature into the rows of a packed block.
func (p *programs) gatherCurvature(machine *tape.Machine, block []float64, lanes int) {
	if p.unrolled {
		machine.Gather(block, 0, lanes)
		return
	}
	p.eachCurvature(machine, func(k, l int, entry []float64) { simd.Copy(block[expr.Packed(k, l)*lanes:][:lanes], entry) })
}
