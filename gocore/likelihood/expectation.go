package likelihood

import (
	"context"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
	"gochoice/gocore/optim"
	"gochoice/gocore/parallel"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// Expectation asks for the means, over classes and draws, of any expressions in
// each task of some data. Predictions, posteriors and scores by task are all of
// this kind. Results have a column per expression and a row per task.
type Expectation struct {
	Spec    *model.Spec
	Data    *model.Data
	Outputs func(class int) []expr.Node

	// Persons says, for each person of Data, whose draws to use and whose choices
	// to condition on. Nil means their own.
	Persons []int32
	// PerPerson gives a row per person instead, computed in their first task.
	PerPerson bool
	// NewErrors is true if the outputs are about new outcomes, and not the observed ones.
	NewErrors bool
	// Shifts are draws of the parameters, less their mean, one after another. If there
	// are any, a mean over the population is also one over those.
	Shifts []float64
}

// OverPopulation averages over the population distribution at the parameters x.
// The nodes must not be centred.
func (q *Expectation) OverPopulation(ctx context.Context, x []float64, nodes Nodes, limits Limits) ([]float64, error) {
	g := q.Spec.Graph
	run, err := q.prepare(x, nodes, limits, func(class int, n expr.Node) expr.Node {
		return g.Gate(g.Exp(q.Spec.Classes[class].LogShare), n)
	})
	if err != nil {
		return nil, err
	}
	if !q.Spec.Simulated() {
		return run.acrossTasks(ctx, func(person, class int) float64 { return 1 })
	}
	if run.varied, err = newParameterLanes(x, q.Shifts, nodes.Count); err != nil {
		return nil, err
	}
	return run.acrossDraws(ctx, populationWeigher(nodes, nodes.Count))
}

// OverPosterior averages over each person's posterior, given their choices in
// the evaluator's data, at the parameters x.
func (q *Expectation) OverPosterior(ctx context.Context, x []float64, e *Evaluator) ([]float64, error) {
	if q.Spec.Dimensions != e.Spec.Dimensions || len(q.Spec.Classes) != len(e.classes) {
		return nil, fault.New(fault.Argument, "the two models differ in their draws or classes")
	}
	if err := e.sumPersons(ctx, x, e.MaxSize(), optim.WantValue); err != nil {
		return nil, err
	}
	run, err := q.prepare(e.x, e.Nodes, e.limits, unweighted)
	if err != nil {
		return nil, err
	}
	if !e.acrossDraws {
		return run.acrossTasks(ctx, e.classPosterior())
	}
	if q.NewErrors && q.Spec.FamilyDimensions+q.Spec.TaskDimensions > 0 {
		return run.overNewErrors(ctx, e)
	}
	return run.acrossDraws(ctx, e.posteriorWeigher(ctx))
}

func unweighted(_ int, n expr.Node) expr.Node { return n }

// classPosterior looks up the posteriors of the last evaluation across persons.
func (e *Evaluator) classPosterior() func(person, class int) float64 {
	if len(e.classes) == 1 {
		return func(int, int) float64 { return 1 }
	}
	place := make([]int, len(e.members))
	for i, person := range e.members {
		place[person] = i
	}
	return func(person, class int) float64 {
		return e.posteriorsOf(place[person]/e.lanes, class)[place[person]%e.lanes]
	}
}

// expectationRun is an Expectation under way.
type expectationRun struct {
	*Expectation
	x             []float64
	nodes         Nodes
	threads       int
	outputs       [][]expr.Node // by class
	rows, columns int
	result        []float64
	varied        *parameterLanes // nil if every lane has the parameters x
}

func (q *Expectation) prepare(x []float64, nodes Nodes, limits Limits, weigh func(class int, n expr.Node) expr.Node) (*expectationRun, error) {
	if err := q.Spec.CheckParameters(x); err != nil {
		return nil, err
	}
	run := &expectationRun{Expectation: q, x: x, nodes: nodes, threads: limits.Threads, rows: q.Data.Tasks()}
	if q.PerPerson {
		run.rows = q.Data.Persons()
	}
	for class := range q.Spec.Classes {
		outputs := slices.Clone(q.Outputs(class))
		for i, n := range outputs {
			outputs[i] = weigh(class, n)
		}
		run.outputs, run.columns = append(run.outputs, outputs), len(outputs)
	}
	if err := limits.Allow(8*float64(run.rows)*float64(run.columns), "the result"); err != nil {
		return nil, err
	}
	run.result = simd.Aligned(run.rows * run.columns)
	return run, nil
}

func (r *expectationRun) source(person int) int {
	if r.Persons == nil {
		return person
	}
	return int(r.Persons[person])
}

// rowsOf returns the rows of a person's results, and the task of the first.
func (r *expectationRun) rowsOf(person int) (from, to, task int) {
	if from, to = r.Data.TasksOf(person); r.PerPerson {
		return person, person + 1, from
	}
	return from, to, from
}

// acrossTasks serves a model without draws, with a task in each lane.
func (r *expectationRun) acrossTasks(ctx context.Context, share func(person, class int) float64) ([]float64, error) {
	tasks, persons := make([]int32, 0, r.rows), make([]int32, 0, r.rows)
	for person := range r.Data.Persons() {
		for from, to, task := r.rowsOf(person); from < to; from, task = from+1, task+1 {
			tasks, persons = append(tasks, int32(task)), append(persons, int32(r.source(person)))
		}
	}
	projection := r.Data.Project(r.Spec.Graph, slices.Concat(r.outputs...), r.Spec.ParameterNodes())
	readers := make([]*model.Reader, r.threads)
	return r.result, parallel.For(ctx, r.threads, (r.rows+model.ReadLanes-1)/model.ReadLanes, func(thread, group int) error {
		if readers[thread] == nil {
			readers[thread] = projection.NewReader(r.x)
		}
		from, to := group*model.ReadLanes, min(r.rows, (group+1)*model.ReadLanes)
		readers[thread].Read(tasks[from:to])
		var weights [model.ReadLanes]float64
		for class := range r.outputs {
			for lane, person := range persons[from:to] {
				weights[lane] = share(int(person), class)
			}
			for i := range r.columns {
				addWeighted(r.result[i*r.rows:][from:to], weights[:], readers[thread].Lanes(class*r.columns+i))
			}
		}
		return nil
	})
}

// addWeighted leaves out the values without weight, which need not be finite.
func addWeighted(sums, weights, values []float64) {
	for i := range sums {
		if weights[i] != 0 {
			sums[i] += weights[i] * values[i]
		}
	}
}

type expectationWorker struct {
	machines                  []*tape.Machine // by class
	draws, taskDraws, weights []float64
	values                    []float64
}

// weigher returns a block of a person's draws, and weights that sum to 1 over all their blocks.
type weigher func(thread int, w *expectationWorker, person, class, from, count int) (z, weights []float64)

// The levels of an expectation's programs, after that of the parameters.
const drawsLevel, dataLevel = 1, 2

// compileAcrossDraws returns a program per class, and the leaves of data that they read.
func (r *expectationRun) compileAcrossDraws() ([]*tape.Program, []expr.Term) {
	g, spec := r.Spec.Graph, r.Spec
	columns, leaves := model.DataLeaves(g, slices.Concat(r.outputs...))
	programs := make([]*tape.Program, len(r.outputs))
	for class, outputs := range r.outputs {
		programs[class] = tape.Compile(g, outputs, spec.ParameterNodes(), expr.Leaves(spec.Dimensions, g.Draw),
			slices.Concat(columns, expr.Leaves(spec.TaskDimensions, g.TaskDraw)))
	}
	return programs, leaves
}

// acrossDraws serves a simulated model, with a draw in each lane.
func (r *expectationRun) acrossDraws(ctx context.Context, weigh weigher) ([]float64, error) {
	programs, leaves := r.compileAcrossDraws()
	workers := make([]*expectationWorker, r.threads)
	return r.result, parallel.For(ctx, r.threads, r.Data.Persons(), func(thread, person int) error {
		if workers[thread] == nil {
			workers[thread] = r.newWorker(programs, len(leaves))
		}
		w := workers[thread]
		for class, machine := range w.machines {
			for from := 0; from < r.nodes.Count && ctx.Err() == nil; from += drawLanes {
				count := min(drawLanes, r.nodes.Count-from)
				z, weights := weigh(thread, w, r.source(person), class, from, count)
				lanes := len(weights)
				if r.varied != nil {
					r.varied.bind(machine, r.source(person), from, lanes)
				}
				machine.BindBlock(drawsLevel, 0, z[:r.Spec.Dimensions*lanes], lanes)
				machine.Run(drawsLevel)
				r.addRows(w, machine, weights, leaves, person, func(task int) {
					r.nodes.bindTaskDraws(machine, dataLevel, len(leaves), w.taskDraws, task, from, count)
				})
			}
		}
		return ctx.Err()
	})
}

// addRows adds a block's weighted outputs to each of a person's rows of the result.
func (r *expectationRun) addRows(w *expectationWorker, machine *tape.Machine, weights []float64, leaves []expr.Term, person int, bindTaskDraws func(task int)) {
	for row, end, task := r.rowsOf(person); row < end; row, task = row+1, task+1 {
		bindData(machine, w.values, leaves, r.Data, task)
		bindTaskDraws(task)
		machine.Run(dataLevel)
		for i := range r.columns {
			r.result[i*r.rows+row] += simd.GateDot(weights, machine.Output(i))
		}
	}
}

func (r *expectationRun) newWorker(programs []*tape.Program, leaves int) *expectationWorker {
	w := &expectationWorker{
		draws:     simd.Aligned((r.Spec.Dimensions + 1) * drawLanes),
		taskDraws: simd.Aligned((r.Spec.TaskDimensions + 1) * drawLanes),
		weights:   simd.Aligned(drawLanes),
		values:    make([]float64, leaves),
	}
	for _, program := range programs {
		machine := program.NewMachine(drawLanes)
		machine.BindScalars(0, r.x)
		machine.Run(0)
		w.machines = append(w.machines, machine)
	}
	return w
}
