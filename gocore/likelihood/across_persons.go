package likelihood

import (
	"gochoice/gocore/optim"
	"gochoice/gocore/simd"
)

func (e *Evaluator) sumAcrossPersons(w *worker, work batch, total *sums) {
	scores := e.want >= optim.WantGradient
	for unit := work.from; unit < work.to && !w.first[0].cancelled(); unit++ {
		for _, b := range w.first {
			b.enter(unit)
			b.evaluate(0, e.lanes, scores)
		}
		logL := e.mixClasses(w, unit)
		total.value += simd.GateDot(e.weightsOf(unit), logL)
		scatter(e.logL, e.membersOf(unit), logL)
		if scores {
			e.sumScores(w, unit, total)
		}
	}
}

// mixClasses returns the persons' log-likelihoods, and stores their class posteriors.
func (e *Evaluator) mixClasses(w *worker, unit int) []float64 {
	if len(w.first) == 1 {
		return w.first[0].logL
	}
	peak, sum := w.a, w.b
	simd.Copy(peak, w.first[0].logL)
	for _, b := range w.first[1:] {
		simd.Max(peak, peak, b.logL)
	}
	clear(sum)
	for _, b := range w.first {
		simd.Sub(b.weights, b.logL, peak)
		simd.Exp(b.weights, b.weights)
		simd.Add(sum, sum, b.weights)
	}
	for class, b := range w.first {
		simd.Div(e.posteriorsOf(unit, class), b.weights, sum)
	}
	simd.Log(sum, sum)
	simd.Add(sum, sum, peak)
	return sum
}

// posteriorsOf returns a class's posterior probability in each lane of a unit.
func (e *Evaluator) posteriorsOf(unit, class int) []float64 {
	if len(e.classes) == 1 {
		return ones
	}
	return e.posteriors[(unit*len(e.classes)+class)*e.lanes:][:e.lanes]
}

func (e *Evaluator) sumScores(w *worker, unit int, total *sums) {
	weights, first := e.weightsOf(unit), w.first[0]
	clear(w.rows)
	for class, b := range w.first {
		for i, p := range b.chain.scored {
			simd.GateAdd(b.row(w.rows, p), e.posteriorsOf(unit, class), b.score(i), b.row(w.rows, p))
		}
	}
	for p := range total.gradient {
		total.gradient[p] += simd.GateDot(weights, first.row(w.rows, p))
		if e.scores != nil {
			scatter(e.scores[p*len(e.logL):], e.membersOf(unit), first.row(w.rows, p))
		}
	}
	if len(total.outer) > 0 {
		addWeightedGram(total.outer, w.rows, weights, w.a, len(total.gradient))
	}
}

// addWeightedGram adds the sum over lanes of weight * x x' to a square matrix,
// for the first n rows x of a block. It overwrites the rows and scratch.
func addWeightedGram(dst, rows, weights, scratch []float64, n int) {
	lanes := len(weights)
	root := scratch[:lanes]
	simd.Sqrt(root, weights)
	for i := range n {
		row := rows[i*lanes:][:lanes]
		simd.Gate(row, root, row)
	}
	simd.AddGram(dst, rows[:n*lanes], rows[:n*lanes], n, lanes)
}

func scatter(dst []float64, members []int32, values []float64) {
	for lane, person := range members {
		dst[person] = values[lane]
	}
}
