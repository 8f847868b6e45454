package likelihood

import (
	"context"
	"math"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// generalStage runs any family and any utilities on a tape.
type generalStage struct {
	*Model
	data         *model.Data // the component's
	coefficients int
	inputs       [][]expr.Node // the coefficients; the table's rows and the task's draws
	spare        int           // the first Input that is none of those
	tasks        *table
	cases        *cases
	programs     []*programs // by case
}

func newGeneralStage(ctx context.Context, m *Model, part *model.Part) (stage, error) {
	s := &generalStage{Model: m, data: part.Data, coefficients: len(part.Coefficients)}
	if sums := findSums(m, part); sums != nil {
		return newSumStage(ctx, s, part, sums)
	}
	roots := []expr.Node{part.LogProbability}
	if part.Logit {
		roots = append(roots, part.Predictors...)
	}
	roots, err := s.tabulate(ctx, roots, s.coefficients)
	if err != nil {
		return nil, err
	}
	g, logP, utilities := m.Spec.Graph, roots[0], roots[1:]
	s.programs = newPrograms(g, logP, s.cases, s.inputs[coefficientLevel], s.inputs)
	if m.Spec.HasInnerDraws(logP) {
		return innerStage{s}, nil
	}
	if m.acrossDraws && len(utilities) > 0 {
		return newTapeLogit(s, utilities), nil
	}
	return s, nil
}

// tabulate stores what the roots, of which the first is the log-probability, read of the data.
// It returns them in terms of the table's rows, which are the inputs from first on.
func (s *generalStage) tabulate(ctx context.Context, roots []expr.Node, first int) ([]expr.Node, error) {
	g := s.Spec.Graph
	data := dataFrontier(g, roots)
	rows := expr.Leaves(len(data)+1, func(i int) expr.Node { return g.Input(first + i) })
	stored := map[expr.Node]expr.Node{}
	for i, n := range data {
		stored[n] = rows[i]
	}
	roots = g.Substitute(roots, stored)
	s.inputs = [][]expr.Node{expr.Leaves(s.coefficients, g.Input), slices.Concat(rows, expr.Leaves(s.Spec.TaskDimensions, g.TaskDraw))}
	s.spare = first + len(rows)

	var err error
	if s.tasks, err = s.taskTable(ctx, s.data, append(data, expr.One), append(slices.Repeat([]float64{1}, len(data)), 0)); err != nil {
		return nil, err
	}
	if s.acrossDraws {
		s.cases = findCases(g, roots[0], rows, s.tasks)
	} else { // the last row is 0 in a lane that has no task
		s.cases, roots[0] = oneCase(), g.Gate(rows[len(data)], roots[0])
	}
	return roots, nil
}

func (s *generalStage) prepareCurvature(g *expr.Graph) {
	for _, p := range s.programs {
		p.prepareCurvature(g, s.spare, maxUnrolledNodes/len(s.programs))
	}
}

type generalWorker struct {
	*generalStage
	machines  map[*tape.Program]*tape.Machine
	taskDraws []float64
	logP      []float64 // of the block's tasks
	hasty     bool      // whether eachTask takes the hasty programs
}

func (s *generalStage) newWorker() stageWorker {
	return &generalWorker{
		generalStage: s, machines: map[*tape.Program]*tape.Machine{},
		taskDraws: simd.Aligned(max(1, s.Spec.TaskDimensions) * s.lanes), logP: simd.Aligned(s.lanes),
	}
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

// eachTask goes through the unit's slots, case by case. It calls use with the machine of
// the program that pick takes from the case's, which has the task's data and has yet to run.
func (w *generalWorker) eachTask(b *section, pick func(*programs) *tape.Program, use func(p *programs, machine *tape.Machine, slot int)) {
	for k, p := range w.programs {
		var machine *tape.Machine
		if w.hasty {
			p = p.hasty
		}
		for slot := int(w.firstSlot[b.unit]); slot < int(w.firstSlot[b.unit+1]); slot++ {
			if w.cases.of(slot) != k || b.cancelled() {
				continue
			}
			if machine == nil {
				machine = w.machineFor(b, pick(p))
			}
			w.bindTask(b, machine, slot)
			use(p, machine, slot)
		}
	}
}

// hastily runs work, which adds to some rows of zeros, with the hasty programs if it may.
// Should the rows then not be finite, it clears them and runs it with the guarded ones.
func (w *generalWorker) hastily(may bool, work func(), rows ...[]float64) {
	w.hasty = may && w.programs[0].hasty.isHasty
	work()
	if w.hasty && slices.ContainsFunc(rows, func(row []float64) bool { return !isFinite(row) }) {
		for _, row := range rows {
			clear(row)
		}
		w.hasty = false
		work()
	}
}

func isFinite(values []float64) bool { return math.Abs(simd.Sum(values)) <= math.MaxFloat64 }

// sumTasks is evaluate, given how to run a task's machine and to add its slopes to the block's.
func (w *generalWorker) sumTasks(b *section, slopes bool, run func(machine *tape.Machine, slot int), addSlopes func(*tape.Machine)) {
	logP := w.logP[:b.lanes]
	clear(logP)
	w.hastily(slopes, func() {
		w.eachTask(b, func(p *programs) *tape.Program { return p.first(slopes) }, func(_ *programs, machine *tape.Machine, slot int) {
			run(machine, slot)
			if simd.Add(logP, logP, machine.Output(0)); slopes {
				addSlopes(machine)
			}
		})
	}, logP, b.slopes)
	simd.Add(b.logL, b.logL, logP)
}

func (w *generalWorker) evaluate(b *section, slopes bool) {
	w.sumTasks(b, slopes, func(machine *tape.Machine, _ int) { machine.Run(taskLevel) }, func(machine *tape.Machine) {
		for k := range w.coefficients {
			simd.Add(b.row(b.slopes, k), b.row(b.slopes, k), machine.Output(1+k))
		}
	})
}

func hessianOf(p *programs) *tape.Program { return p.hessian }

func (w *generalWorker) curve(b *section) {
	addTask := func(p *programs, machine *tape.Machine, _ int) {
		machine.Run(taskLevel)
		p.eachCurvature(machine, func(k, l int, entry []float64) {
			if w.acrossDraws {
				sum := b.row(b.curvature, expr.Packed(k, l))
				simd.Add(sum, sum, entry)
			} else {
				b.curvature[k*w.coefficients+l] += simd.GateDot(b.weights, entry)
			}
		})
	}
	w.hastily(true, func() { w.eachTask(b, hessianOf, addTask) }, b.curvature)
}
