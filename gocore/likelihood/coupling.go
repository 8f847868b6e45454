package likelihood

import (
	"context"
	"math"

	"gochoice/gocore/draws"
	"gochoice/gocore/expr"
	"gochoice/gocore/parallel"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// A simulated family, such as the probit, has draws of its own. A posterior weight
// depends on them, but a new choice has new errors, so a prediction must not weigh
// them by it. It averages over pairs instead: a node of the posterior, and one of R
// equally likely sets of the family's draws.

// pair is a posterior node and a set of the family's draws, with their joint weight.
type pair struct {
	node, set int
	weight    float64
}

// couple lays the nodes' weights end to end beside as many equal parts, and gives
// their overlaps. Both keep their exact distribution, there are fewer than twice as
// many pairs as nodes, and the result is continuous in the weights. The sets run
// backwards, so that a node does not meet the draws that it was weighed with.
func couple(pairs []pair, weights []float64) []pair {
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	part := total / float64(len(weights))
	set, room := len(weights)-1, part
	for node, rest := range weights {
		for rest > room && set > 0 {
			pairs, rest = append(pairs, pair{node, set, room}), rest-room
			set, room = set-1, part
		}
		if rest != 0 {
			pairs, room = append(pairs, pair{node, set, rest}), room-rest
		}
	}
	return pairs
}

// coupledWorker is one goroutine's workspace. Its blocks have a row per dimension.
type coupledWorker struct {
	*expectationWorker
	nodes, posterior []float64 // of all a person's draws
	sets             []float64 // the family's draws of a person or a task
	pairs            []pair
}

// overNewErrors is OverPosterior with the family's draws independent of the posterior.
func (r *expectationRun) overNewErrors(ctx context.Context, e *Evaluator) ([]float64, error) {
	spec, count := r.Spec, r.nodes.Count
	var personSets draws.Source
	if spec.FamilyDimensions > 0 {
		var err error
		if personSets, err = draws.New(draws.Settings{Kind: "mlhs", Count: count, Dimensions: spec.FamilyDimensions}); err != nil {
			return nil, err
		}
	}
	programs, leaves := r.compileAcrossDraws()
	workers, stride := make([]*coupledWorker, r.threads), simd.Padded(count)
	return r.result, parallel.For(ctx, r.threads, r.Data.Persons(), func(thread, person int) error {
		if workers[thread] == nil {
			workers[thread] = &coupledWorker{
				expectationWorker: r.newWorker(programs, len(leaves)), posterior: make([]float64, count),
				nodes: simd.Aligned((spec.Dimensions + 1) * stride), sets: simd.Aligned(max(spec.FamilyDimensions, spec.TaskDimensions) * stride),
			}
		}
		w := workers[thread]
		for class, machine := range w.machines {
			w.readPosterior(e, e.worker(ctx, thread).first[class], r.source(person))
			w.pairs = couple(w.pairs[:0], w.posterior)
			for from := 0; from < len(w.pairs) && ctx.Err() == nil; from += drawLanes {
				pairs := w.pairs[from:min(from+drawLanes, len(w.pairs))]
				r.bindPairs(w, machine, pairs, personSets, person)
				r.addPairs(w, machine, pairs, leaves, person)
			}
		}
		return ctx.Err()
	})
}

// readPosterior fills in a person's nodes of one class, and their weights.
func (w *coupledWorker) readPosterior(e *Evaluator, b *block, person int) {
	count, stride := len(w.posterior), simd.Padded(len(w.posterior))
	b.enter(person)
	for from := 0; from < count; from += drawLanes {
		b.evaluate(from, min(drawLanes, count-from), false)
		b.relativeTo(e.logL[person] + math.Log(float64(e.size)))
		copy(w.posterior[from:], b.weights[:b.count])
		for d := range e.Spec.Dimensions {
			copy(w.nodes[d*stride+from:], b.row(b.draws, d)[:b.count])
		}
	}
}

// gather fills a row of a block from a row of all draws, for each pair.
func gather(row, all []float64, pairs []pair, index func(pair) int) {
	for lane := range row {
		row[lane] = all[index(pairs[min(lane, len(pairs)-1)])]
	}
}

func nodeOf(p pair) int { return p.node }
func setOf(p pair) int  { return p.set }

// bindPairs sets the person's draws, of which the family's are the last.
func (r *expectationRun) bindPairs(w *coupledWorker, machine *tape.Machine, pairs []pair, personSets draws.Source, person int) {
	lanes, stride := simd.Padded(len(pairs)), simd.Padded(r.nodes.Count)
	tastes := r.Spec.Dimensions - r.Spec.FamilyDimensions
	for d := range tastes {
		gather(w.draws[d*lanes:][:lanes], w.nodes[d*stride:], pairs, nodeOf)
	}
	if personSets != nil {
		personSets.Fill(w.sets[:r.Spec.FamilyDimensions*stride], stride, r.source(person), 0, r.nodes.Count)
	}
	for d := range r.Spec.FamilyDimensions {
		gather(w.draws[(tastes+d)*lanes:][:lanes], w.sets[d*stride:], pairs, setOf)
	}
	machine.BindBlock(drawsLevel, 0, w.draws[:r.Spec.Dimensions*lanes], lanes)
	machine.Run(drawsLevel)
	clear(w.weights)
	for lane, p := range pairs {
		w.weights[lane] = p.weight
	}
}

func (r *expectationRun) addPairs(w *coupledWorker, machine *tape.Machine, pairs []pair, leaves []expr.Term, person int) {
	lanes, stride, dimensions := simd.Padded(len(pairs)), simd.Padded(r.nodes.Count), r.Spec.TaskDimensions
	r.addRows(w.expectationWorker, machine, w.weights[:lanes], leaves, person, func(task int) {
		if dimensions == 0 {
			return
		}
		r.nodes.perTask.Fill(w.sets[:dimensions*stride], stride, task, 0, r.nodes.Count)
		for d := range dimensions {
			gather(w.taskDraws[d*lanes:][:lanes], w.sets[d*stride:], pairs, setOf)
		}
		machine.BindBlock(dataLevel, len(leaves), w.taskDraws[:dimensions*lanes], lanes)
	})
}
