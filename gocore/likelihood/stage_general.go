package likelihood

import (
	"context"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// The levels of the general stage's programs.
const (
	coefficientLevel = iota
	taskLevel
	directionLevel
)

// generalStage runs any family and any utilities on a tape.
type generalStage struct {
	*Model
	data         *model.Data // the component's
	coefficients int
	inputs       [][]expr.Node
	outputs      []expr.Node // the log-probability, then its slopes
	tasks        *table

	value, gradient *tape.Program

	// hessian gives the slopes' derivatives: their packed lower triangle if it is
	// unrolled, and else those in one direction at a time.
	hessian  *tape.Program
	unrolled bool
}

func newGeneralStage(ctx context.Context, m *Model, part *model.Part) (stage, error) {
	g, count := m.Spec.Graph, len(part.Coefficients)
	s := &generalStage{Model: m, data: part.Data, coefficients: count}

	// Inputs 0..count-1 are the coefficients, the next count a direction, and the rest the table's rows.
	roots := append([]expr.Node{part.LogProbability}, part.LogitUtilities...)
	data := dataFrontier(g, roots)
	rows := expr.Leaves(len(data)+1, func(i int) expr.Node { return g.Input(2*count + i) })
	stored := map[expr.Node]expr.Node{}
	for i, n := range data {
		stored[n] = rows[i]
	}
	roots = g.Substitute(roots, stored)
	logP, utilities := roots[0], roots[1:]
	if !m.acrossDraws { // the last row is 0 in a lane that has no task
		logP = g.Gate(rows[len(data)], logP)
	}
	s.inputs = [][]expr.Node{expr.Leaves(count, g.Input), append(rows, expr.Leaves(m.Spec.TaskDimensions, g.TaskDraw)...)}
	s.outputs = append([]expr.Node{logP}, g.Gradient(logP, s.inputs[coefficientLevel])...)
	s.value, s.gradient = tape.Compile(g, s.outputs[:1], s.inputs...), tape.Compile(g, s.outputs, s.inputs...)

	var err error
	s.tasks, err = m.taskTable(ctx, part.Data, append(data, expr.One), append(slices.Repeat([]float64{1}, len(data)), 0))
	if m.Spec.HasInnerDraws(logP) {
		return innerStage{s}, err
	}
	if m.acrossDraws && len(utilities) > 0 {
		return newTapeLogit(s, utilities), err
	}
	return s, err
}

// maxUnrolledNodes bounds a program that is written out for every direction. That
// spares the work on zeros and on the upper triangle, but grows with the coefficients.
var maxUnrolledNodes = 20_000

func (s *generalStage) prepareCurvature(g *expr.Graph) {
	if s.hessian != nil {
		return
	}
	slopes, coefficients := s.outputs[1:], s.inputs[coefficientLevel]
	if s.unrolled = s.coefficients*s.gradient.Len() <= maxUnrolledNodes; !s.unrolled {
		direction := expr.Leaves(s.coefficients, func(k int) expr.Node { return g.Input(s.coefficients + k) })
		s.hessian = tape.Compile(g, g.Tangent(slopes, coefficients, direction), coefficients, s.inputs[taskLevel], direction)
		return
	}
	var triangle []expr.Node
	for k := range coefficients {
		triangle = append(triangle, g.Tangent(slopes[:k+1], coefficients[k:k+1], []expr.Node{expr.One})...)
	}
	s.hessian = tape.Compile(g, triangle, s.inputs...)
}

type generalWorker struct {
	*generalStage
	machines  map[*tape.Program]*tape.Machine
	taskDraws []float64
}

func (s *generalStage) newWorker() stageWorker {
	return &generalWorker{s, map[*tape.Program]*tape.Machine{}, simd.Aligned(max(1, s.Spec.TaskDimensions) * s.lanes)}
}

// machineFor returns the program's machine, with the block's coefficients in it.
func (w *generalWorker) machineFor(b *section, program *tape.Program) *tape.Machine {
	machine := w.machines[program]
	if machine == nil {
		machine = program.NewMachine(w.lanes)
		w.machines[program] = machine
	}
	for k := range w.coefficients {
		machine.Bind(coefficientLevel, k, b.coefficient(k))
	}
	machine.Run(coefficientLevel)
	return machine
}

func (w *generalWorker) bindTask(b *section, machine *tape.Machine, slot int) {
	w.tasks.bind(machine, taskLevel, slot)
	if w.Spec.TaskDimensions > w.Spec.InnerDimensions {
		b.evaluator.Nodes.bindTaskDraws(machine, taskLevel, w.tasks.rows, w.taskDraws, slot, b.from, b.count)
	}
}

// eachTask runs a program for each of the unit's slots, and calls use after each.
func (w *generalWorker) eachTask(b *section, program *tape.Program, use func(machine *tape.Machine, slot int)) {
	machine := w.machineFor(b, program)
	for slot := int(w.firstSlot[b.unit]); slot < int(w.firstSlot[b.unit+1]) && !b.cancelled(); slot++ {
		w.bindTask(b, machine, slot)
		machine.Run(taskLevel)
		use(machine, slot)
	}
}

func (w *generalWorker) evaluate(b *section, slopes bool) {
	program, count := w.value, 0
	if slopes {
		program, count = w.gradient, w.coefficients
	}
	w.eachTask(b, program, func(machine *tape.Machine, _ int) {
		simd.Add(b.logL, b.logL, machine.Output(0))
		for k := range count {
			simd.Add(b.row(b.slopes, k), b.row(b.slopes, k), machine.Output(1+k))
		}
	})
}

func (w *generalWorker) curve(b *section) {
	w.eachTask(b, w.hessian, func(machine *tape.Machine, _ int) { w.addCurvature(b, machine, nil) })
}

// addCurvature adds the curvature of the task that the machine has run. Across draws it
// is multiplied by the weights, unless they are nil.
func (w *generalWorker) addCurvature(b *section, machine *tape.Machine, weights []float64) {
	if w.unrolled {
		for k := range w.coefficients {
			w.addCurvatureRow(b, machine, k, packed(k, 0), weights)
		}
		return
	}
	for k := range w.coefficients {
		machine.Bind(directionLevel, k, noughts)
	}
	for k := range w.coefficients {
		machine.Bind(directionLevel, k, ones)
		machine.Run(directionLevel)
		w.addCurvatureRow(b, machine, k, 0, weights)
		machine.Bind(directionLevel, k, noughts)
	}
}

// addCurvatureRow takes row k of the curvature from the outputs, from the first on.
func (w *generalWorker) addCurvatureRow(b *section, machine *tape.Machine, k, first int, weights []float64) {
	for l := range k + 1 {
		if !w.acrossDraws {
			b.curvature[k*w.coefficients+l] += simd.GateDot(b.weights, machine.Output(first+l))
		} else if entry := b.row(b.curvature, packed(k, l)); weights == nil {
			simd.Add(entry, entry, machine.Output(first+l))
		} else {
			simd.GateAdd(entry, weights, machine.Output(first+l), entry)
		}
	}
}
