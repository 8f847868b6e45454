package likelihood

import (
	"context"

	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// block is one goroutine's workspace for one class: a vector of nodes on its
// way from the parameters to the likelihood and back.
type block struct {
	*class
	evaluator *Evaluator
	ctx       context.Context
	index     int           // of the class
	machine   *tape.Machine // runs the chain
	sections  []*section

	unit, from, count int // the unit, and which of its draws
	lanes             int
	fresh             bool // until the unit's first block has been evaluated

	draws   []float64 // a row per dimension, and one for the log-weights of centred draws
	logL    []float64
	slopes  []float64 // a row per coefficient
	weights []float64
	scalar  [simd.Width]float64
}

// section is one component's view of a block: its own coefficients, and their derivatives.
type section struct {
	*block
	worker       stageWorker
	first, width int       // which of the class's coefficients are its own
	slopes       []float64 // their rows of the block's

	// curvature is the lower triangle of the tasks' Hessian in those coefficients.
	// Across draws it has a row per entry, packed; across persons it is a square
	// matrix, summed over the lanes with their weights.
	curvature []float64
}

func newBlock(e *Evaluator, index int, program *tape.Program) *block {
	b := newBlockOf(e.classes[index], program, e.lanes)
	b.evaluator, b.index, b.draws = e, index, simd.Aligned((e.Spec.Dimensions+1)*e.lanes)
	return b
}

func newBlockOf(c *class, program *tape.Program, lanes int) *block {
	b := &block{
		class: c, machine: program.NewMachine(lanes),
		logL:    simd.Aligned(lanes),
		slopes:  simd.Aligned(max(1, len(c.Coefficients)) * lanes),
		weights: simd.Aligned(lanes),
	}
	first := 0
	for i, part := range c.Parts {
		b.sections = append(b.sections, &section{block: b, worker: c.stages[i].newWorker(), first: first, width: len(part.Coefficients)})
		first += len(part.Coefficients)
	}
	return b
}

// moveTo sets the parameters.
func (b *block) moveTo(ctx context.Context, x []float64) {
	b.ctx = ctx
	b.machine.BindScalars(anchorLevel, b.evaluator.Anchor)
	b.machine.Run(anchorLevel)
	b.machine.BindScalars(parameterLevel, x)
	b.machine.Run(parameterLevel)
}

// enter sets the unit.
func (b *block) enter(unit int) {
	b.unit, b.fresh = unit, true
	b.chain.persons.bind(b.machine, personLevel, unit)
	b.machine.Run(personLevel)
}

// evaluate computes logL, the log of each lane's weight times its likelihood,
// for count draws of the unit, and the scores if asked. Across persons count is
// the number of lanes.
func (b *block) evaluate(from, count int, scores bool) {
	b.run(b.fill(from, count), scores)
}

// fill takes count draws of the unit, and returns their log-weights.
func (b *block) fill(from, count int) []float64 {
	b.from = from
	b.resize(count)
	return b.evaluator.Nodes.fill(b.draws, b.lanes, b.unit, b.index, from, count)
}

func (b *block) resize(count int) {
	b.count, b.lanes = count, simd.Padded(count)
	b.logL, b.weights = b.logL[:b.lanes], b.weights[:b.lanes]
}

// run is evaluate for the draws that the block holds.
func (b *block) run(logWeights []float64, scores bool) {
	e := b.evaluator
	b.machine.BindBlock(drawLevel, 0, b.draws[:e.Spec.Dimensions*b.lanes], b.lanes)
	b.machine.Run(drawLevel)

	simd.Add(b.logL, logWeights, b.machine.Output(b.chain.shareOutput()))
	if !e.ChoicesOnly {
		simd.Add(b.logL, b.logL, b.machine.Output(b.chain.onceOutput()))
	}
	if scores {
		b.slopes = b.slopes[:len(b.Coefficients)*b.lanes]
		clear(b.slopes)
	}
	for _, s := range b.sections {
		if scores {
			s.slopes = b.slopes[s.first*b.lanes:][:s.width*b.lanes]
		}
		if e.acrossDraws {
			clear(s.curvature)
		}
		s.worker.evaluate(s, scores && b.chain.sloped)
	}
	b.fresh = false
	for lane := b.count; lane < b.lanes; lane++ {
		b.logL[lane] = minusInfinity
	}
	if scores {
		b.machine.BindBlock(slopeLevel, 0, b.slopes, b.lanes)
		b.machine.Run(slopeLevel)
	}
}

// relativeTo sets the weights to exp(logL - reference).
func (b *block) relativeTo(reference float64) {
	simd.Sub(b.weights, b.logL, b.repeat(reference))
	simd.Exp(b.weights, b.weights)
}

// repeat returns x as an operand, valid until the next call.
func (b *block) repeat(x float64) []float64 {
	simd.Fill(b.scalar[:], x)
	return b.scalar[:]
}

func (s *section) coefficient(k int) []float64 { return s.machine.Output(s.first + k) }

// jacobian returns the derivatives of the section's coefficients in the parameters.
func (s *section) jacobian() [][]derivative { return s.chain.jacobian[s.first:][:s.width] }

// score returns the derivative of logL in the parameter chain.scored[i].
func (b *block) score(i int) []float64 { return b.machine.Output(b.chain.scoreOutput(i)) }

// row returns the i-th row of a block of vectors.
func (b *block) row(rows []float64, i int) []float64 { return rows[i*b.lanes:][:b.lanes] }
