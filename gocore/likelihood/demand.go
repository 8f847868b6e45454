package likelihood

import (
	"context"
	"math"

	"gochoice/gocore/draws"
	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
	"gochoice/gocore/optim"
	"gochoice/gocore/parallel"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// Forecast asks for the demand under the budget, in a model whose first component is a
// family.Demand. A result has a row per task. Its columns are each good's mean amount, and
// then each good's chance of being consumed.
//
// All tasks share their errors. So a task's forecast does not depend on its place in the
// data, and the difference between two scenarios is measured well.
type Forecast struct {
	Expectation     // without Outputs
	Errors      int // the least number of error vectors to average over
	Seed        uint64
}

// forecastRun is a Forecast under way. Its outputs are a class's share and then its problem.
type forecastRun struct {
	*expectationRun
	models []family.MDCEV // by class
	goods  int
	count  int // of a person's draws: 1 in a model without any

	// weigh gives a block of a person's draws, with weights that sum to 1 over classes and
	// blocks. If byShare, that is so only once they are multiplied by the class's share.
	weigh   weigher
	byShare bool
	// errors gives the error vectors for one of a person's draws, end to end.
	errors func(task, draw int) []float64
}

// OverPopulation averages over the errors and the population at the parameters x.
func (f *Forecast) OverPopulation(ctx context.Context, x []float64, nodes Nodes, limits Limits) ([]float64, error) {
	run, err := f.start(x, nodes, limits)
	if err != nil {
		return nil, err
	}
	return run.averaged(ctx, f, limits)
}

// OverPosterior averages over the errors and over each person's posterior, given their
// outcomes in the evaluator's data.
func (f *Forecast) OverPosterior(ctx context.Context, x []float64, e *Evaluator) ([]float64, error) {
	if err := e.sumPersons(ctx, x, e.MaxSize(), optim.WantValue); err != nil {
		return nil, err
	}
	run, err := f.start(e.x, e.Nodes, e.limits)
	if err != nil {
		return nil, err
	}
	run.byShare = false
	if e.acrossDraws {
		run.weigh = e.posteriorWeigher(ctx)
	} else {
		posterior := e.classPosterior()
		run.weigh = func(_ int, w *expectationWorker, person, class, _, _ int) (z, weights []float64) {
			w.weights[0] = posterior(person, class)
			return w.draws, w.weights[:simd.Width]
		}
	}
	return run.averaged(ctx, f, e.limits)
}

// Sample gives each person one class and one draw, and each task one error vector. The nodes
// must have a single random draw for each person.
func (f *Forecast) Sample(ctx context.Context, x []float64, nodes Nodes, limits Limits) ([]float64, error) {
	run, err := f.start(x, nodes, limits)
	if err != nil {
		return nil, err
	}
	if run.count != 1 {
		return nil, fault.New(fault.Argument, "a sample needs one draw for each person")
	}
	classes, err := f.sampleClasses(ctx, x, nodes, limits)
	if err != nil {
		return nil, err
	}
	tasks, population := f.Data.Tasks(), run.weigh
	errors, err := gumbels(draws.Settings{Kind: "random", Count: tasks, Seed: f.Seed ^ 1<<59}, 0, run.goods, limits)
	if err != nil {
		return nil, err
	}
	run.errors = func(task, _ int) []float64 { return errors[task*run.goods:][:run.goods] }
	run.byShare = false
	run.weigh = func(thread int, w *expectationWorker, person, class, from, count int) (z, weights []float64) {
		z, weights = population(thread, w, person, class, from, count)
		if class != classes[person] {
			clear(weights)
		}
		return z, weights
	}
	return run.solve(ctx)
}

// sampleClasses draws each person's class by the Gumbel-max rule.
func (f *Forecast) sampleClasses(ctx context.Context, x []float64, nodes Nodes, limits Limits) ([]int, error) {
	persons, classes := f.Data.Persons(), len(f.Spec.Classes)
	q := Expectation{Spec: f.Spec, Data: f.Data, PerPerson: true, Outputs: func(class int) []expr.Node {
		membership := make([]expr.Node, classes)
		membership[class] = expr.One
		return membership
	}}
	shares, err := q.OverPopulation(ctx, x, nodes, limits)
	if err != nil {
		return nil, err
	}
	scores, err := gumbels(draws.Settings{Kind: "random", Count: persons, Seed: f.Seed ^ 1<<58}, 0, classes, limits)
	if err != nil {
		return nil, err
	}
	drawn := make([]int, persons)
	for person := range drawn {
		own := scores[person*classes:][:classes]
		for class := range own {
			if own[class] += math.Log(shares[class*persons+person]); own[class] > own[drawn[person]] {
				drawn[person] = class
			}
		}
	}
	return drawn, nil
}

// start returns a run over the population, which still lacks its errors.
func (f *Forecast) start(x []float64, nodes Nodes, limits Limits) (*forecastRun, error) {
	g, run := f.Spec.Graph, &forecastRun{count: max(1, nodes.Count), byShare: true}
	var outputs [][]expr.Node
	for _, class := range f.Spec.Classes {
		demand, ok := class.Components[0].Family.(family.Demand)
		if !ok {
			return nil, fault.New(fault.Unsupported, "Only an MDCEV model forecasts demand.")
		}
		task := class.Components[0].Task(g, f.Data)
		m := demand.InTask(g, task)
		if run.goods = len(task.Predictors); len(m.Prices) != run.goods || (len(run.models) > 0 && len(run.models[0].Prices) != run.goods) {
			return nil, fault.New(fault.Argument, "every class needs a predictor for each of the same goods")
		}
		run.models = append(run.models, m)
		outputs = append(outputs, append([]expr.Node{g.Exp(class.LogShare)}, m.Problem(g, task)...))
	}
	q := f.Expectation
	q.Outputs = func(int) []expr.Node { return make([]expr.Node, 2*run.goods) } // sizes the result
	prepared, err := q.prepare(x, nodes, limits, unweighted)
	if err != nil {
		return nil, err
	}
	run.expectationRun, prepared.outputs = prepared, outputs
	run.weigh = populationWeigher(nodes, run.count)
	return run, nil
}

// averaged gives each of a person's draws equally many errors. They are the dimensions of
// the Sobol sequence that follow the model's own, so that the two are evenly spread together.
func (r *forecastRun) averaged(ctx context.Context, f *Forecast, limits Limits) ([]float64, error) {
	each := (max(1, f.Errors) + r.count - 1) / r.count
	points, err := gumbels(draws.Settings{Kind: "sobol", Count: each * r.count, Seed: f.Seed}, r.Spec.Dimensions, r.goods, limits)
	if err != nil {
		return nil, err
	}
	errors := make([]float64, 0, len(points))
	for draw := range r.count {
		for i := range each {
			errors = append(errors, points[(i*r.count+draw)*r.goods:][:r.goods]...)
		}
	}
	r.errors = func(_, draw int) []float64 { return errors[draw*each*r.goods:][:each*r.goods] }
	return r.solve(ctx)
}

// gumbels returns standard Gumbel vectors end to end, from the dimensions after the skipped ones.
func gumbels(settings draws.Settings, skipped, size int, limits Limits) ([]float64, error) {
	settings.Dimensions, settings.Persons = skipped+size, 1
	source, err := draws.New(settings)
	if err == nil {
		err = limits.Allow(16*float64(settings.Count)*float64(size), "the errors of the forecast")
	}
	if err != nil {
		return nil, err
	}
	vectors, block := make([]float64, 0, settings.Count*size), simd.Aligned(settings.Dimensions*drawLanes)
	for from := 0; from < settings.Count; from += drawLanes {
		count := min(drawLanes, settings.Count-from)
		source.Fill(block, drawLanes, 0, from, count)
		for lane := range count {
			for d := skipped; d < settings.Dimensions; d++ {
				tail := math.Erfc(block[d*drawLanes+lane]/math.Sqrt2) / 2
				vectors = append(vectors, -math.Log(-math.Log1p(-min(tail, 1-0x1p-53))))
			}
		}
	}
	return vectors, nil
}

// forecastWorker has what one thread needs to solve consumers' problems.
type forecastWorker struct {
	*expectationWorker
	consumers              []*family.Consumer // by class
	problem, amounts, sums []float64
}

func (r *forecastRun) newForecaster(programs []*tape.Program, leaves int) *forecastWorker {
	w := &forecastWorker{
		expectationWorker: r.newWorker(programs, leaves), problem: make([]float64, len(r.outputs[0])-1),
		amounts: make([]float64, r.goods), sums: make([]float64, 2*r.goods),
	}
	for _, m := range r.models {
		w.consumers = append(w.consumers, m.NewConsumer())
	}
	return w
}

func (r *forecastRun) solve(ctx context.Context) ([]float64, error) {
	programs, leaves := r.compileAcrossDraws()
	workers := make([]*forecastWorker, r.threads)
	return r.result, parallel.For(ctx, r.threads, r.Data.Persons(), func(thread, person int) error {
		if workers[thread] == nil {
			workers[thread] = r.newForecaster(programs, len(leaves))
		}
		for class := range programs {
			for from := 0; from < r.count; from += drawLanes {
				r.solveBlock(ctx, thread, workers[thread], leaves, person, class, from)
			}
		}
		return ctx.Err()
	})
}

// solveBlock adds a block of a person's draws to each of their tasks.
func (r *forecastRun) solveBlock(ctx context.Context, thread int, w *forecastWorker, leaves []expr.Term, person, class, from int) {
	machine, count := w.machines[class], min(drawLanes, r.count-from)
	z, weights := r.weigh(thread, w.expectationWorker, r.source(person), class, from, count)
	machine.BindBlock(drawsLevel, 0, z[:r.Spec.Dimensions*len(weights)], len(weights))
	machine.Run(drawsLevel)
	for task, end := r.Data.TasksOf(person); task < end && ctx.Err() == nil; task++ {
		bindData(machine, w.values, leaves, r.Data, task)
		r.nodes.bindTaskDraws(machine, dataLevel, len(leaves), w.taskDraws, task, from, count)
		machine.Run(dataLevel)
		for lane, weight := range weights[:count] {
			if r.byShare {
				weight *= machine.At(0, lane)
			}
			if weight == 0 {
				continue
			}
			for i, mean := range w.meanDemand(class, lane, r.errors(task, from+lane)) {
				r.result[i*r.rows+task] += weight * mean
			}
		}
	}
}

func bindData(machine *tape.Machine, values []float64, leaves []expr.Term, data *model.Data, task int) {
	for i, leaf := range leaves {
		values[i] = data.Value(leaf, task)
	}
	machine.BindScalars(dataLevel, values)
}

// meanDemand solves the problem in a lane of a class's machine for each error vector.
func (w *forecastWorker) meanDemand(class, lane int, errors []float64) []float64 {
	for i := range w.problem {
		w.problem[i] = w.machines[class].At(i+1, lane)
	}
	consumer, goods := w.consumers[class], len(w.amounts)
	consumer.Face(w.problem)
	clear(w.sums)
	share := float64(goods) / float64(len(errors))
	for ; len(errors) > 0; errors = errors[goods:] {
		consumer.Choose(w.amounts, errors)
		for k, amount := range w.amounts {
			w.sums[k] += amount
			if amount > 0 {
				w.sums[goods+k]++
			}
		}
	}
	for i := range w.sums {
		w.sums[i] *= share
	}
	return w.sums
}

// populationWeigher gives all of a person's draws the same weight.
func populationWeigher(nodes Nodes, total int) weigher {
	return func(_ int, w *expectationWorker, person, class, from, count int) (z, weights []float64) {
		lanes := simd.Padded(count)
		nodes.fill(w.draws, lanes, person, class, from, count)
		simd.Fill(w.weights[:lanes], 1/float64(total))
		clear(w.weights[count:])
		return w.draws, w.weights[:lanes]
	}
}

// posteriorWeigher weighs draws by the likelihood of the last evaluation across draws.
func (e *Evaluator) posteriorWeigher(ctx context.Context) weigher {
	return func(thread int, _ *expectationWorker, person, class, from, count int) (z, weights []float64) {
		b := e.worker(ctx, thread).first[class]
		b.enter(person)
		b.evaluate(from, count, false)
		b.relativeTo(e.logL[person] + math.Log(float64(e.Nodes.Count)))
		return b.draws, b.weights
	}
}
