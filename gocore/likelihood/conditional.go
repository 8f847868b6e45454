package likelihood

import (
	"context"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// Conditional is the likelihood of each person at one given value of their draws, with a
// person in each lane. It is what a sampler needs, which integrates nothing.
type Conditional struct {
	*Model
	dimensions int
	program    *tape.Program // its outputs are the coefficients, LogOnce and the gradient
	persons    *table

	// Scored are the parameters that the likelihood depends on.
	Scored []int
}

// CompileConditional packs the data for a plan that has so many draws.
func CompileConditional(ctx context.Context, spec *model.Spec, data *model.Data, plan model.Plan, dimensions int, limits Limits) (*Conditional, error) {
	a := &arrangement{sample: data}
	a.groupPersons()
	a.divide(maxBatches)
	only := &class{Plan: plan}
	c := &Conditional{Model: &Model{Spec: spec, Data: data, arrangement: a, classes: []*class{only}, limits: limits}, dimensions: dimensions}
	for i, part := range only.Parts {
		newStage := newGeneralStage
		if part.Linear {
			newStage = newRivalLogit
		}
		next, err := newStage(ctx, c.Model, &only.Parts[i])
		if err != nil {
			return nil, err
		}
		only.stages = append(only.stages, next)
	}
	return c, c.compileChain(ctx, &only.Plan)
}

func (c *Conditional) compileChain(ctx context.Context, plan *model.Plan) (err error) {
	g, parameters := c.Spec.Graph, c.Spec.ParameterNodes()
	draws, slopes := expr.Leaves(c.dimensions, g.Draw), expr.Leaves(len(plan.Coefficients), g.Input)
	total := surrogate(g, plan, slopes)
	outputs := slices.Concat(plan.Coefficients, []expr.Node{plan.LogOnce}, g.Gradient(total, draws))
	for p, score := range g.Gradient(total, parameters) {
		if score != expr.Zero {
			c.Scored, outputs = append(c.Scored, p), append(outputs, score)
		}
	}
	columns, _ := model.DataLeaves(g, outputs)
	c.program = tape.Compile(g, outputs, nil, parameters, columns, draws, slopes)
	c.persons, err = c.personTable(ctx, columns)
	return err
}

// Lanes returns the most persons that a group has.
func (c *Conditional) Lanes() int { return c.lanes }

// Groups returns the persons in the lanes of each group.
func (c *Conditional) Groups() (groups [][]int32) {
	for unit := range c.units() {
		groups = append(groups, c.membersOf(unit))
	}
	return groups
}

// Rows returns the rows of an evaluation: the log-likelihood, its slope in each draw, and
// its slope in each scored parameter.
func (c *Conditional) Rows() int { return 1 + c.dimensions + len(c.Scored) }

// ConditionalWorker evaluates a Conditional for one goroutine.
type ConditionalWorker struct {
	model *Conditional
	block *block
}

// NewWorker returns a worker whose evaluations end early once ctx does.
func (c *Conditional) NewWorker(ctx context.Context) *ConditionalWorker {
	b := newBlockOf(c.classes[0], c.program, c.lanes)
	b.ctx, b.lanes = ctx, c.lanes
	b.machine.Run(anchorLevel)
	for _, s := range b.sections {
		s.slopes = b.slopes[s.first*b.lanes:][:s.width*b.lanes]
	}
	return &ConditionalWorker{c, b}
}

// Enter sets the group and the parameters.
func (w *ConditionalWorker) Enter(group int, x []float64) {
	b := w.block
	b.unit = group
	b.machine.BindScalars(parameterLevel, x)
	b.machine.Run(parameterLevel)
	w.model.persons.bind(b.machine, personLevel, group)
	b.machine.Run(personLevel)
}

// Evaluate fills the block dst for a block of draws. Lanes without a person mean nothing.
func (w *ConditionalWorker) Evaluate(dst, draws []float64) {
	b, once := w.block, len(w.block.Coefficients)
	b.machine.BindBlock(drawLevel, 0, draws, b.lanes)
	b.machine.Run(drawLevel)
	b.logL = b.row(dst, 0)
	simd.Copy(b.logL, b.machine.Output(once))
	clear(b.slopes)
	for _, s := range b.sections {
		s.worker.evaluate(s, true)
	}
	b.machine.BindBlock(slopeLevel, 0, b.slopes[:once*b.lanes], b.lanes)
	b.machine.Run(slopeLevel)
	for i := 1; i < w.model.Rows(); i++ {
		simd.Copy(b.row(dst, i), b.machine.Output(once+i))
	}
}
