package likelihood

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/optim"
	"gochoice/gocore/simd"
)

// tally sums a person's nodes in units of exp(peak), where peak is the largest
// logL so far, so that a likelihood of any size neither under- nor overflows.
type tally struct {
	peak      float64
	classes   []float64 // the sum of each class's likelihoods
	squares   float64
	scores    []float64 // the sum of likelihood * score
	curvature []float64 // the sum of likelihood * (score score' + Hessian), if wanted
}

func (e *Evaluator) newTally() *tally {
	return &tally{classes: make([]float64, len(e.classes)), scores: make([]float64, len(e.x))}
}

func (t *tally) reset(curvatureSize int) {
	t.peak, t.squares, t.curvature = minusInfinity, 0, zeros(t.curvature, curvatureSize)
	clear(t.classes)
	clear(t.scores)
}

// raise makes sure that the peak is at least the one given. NaN spreads.
func (t *tally) raise(peak float64) {
	if peak <= t.peak {
		return
	}
	if t.peak != minusInfinity {
		factor := math.Exp(t.peak - peak)
		floats.Scale(factor, t.classes)
		floats.Scale(factor, t.scores)
		floats.Scale(factor, t.curvature)
		t.squares *= factor * factor
	}
	t.peak = max(t.peak, peak)
}

func (t *tally) addBlock(b *block, scores bool) {
	if t.raise(simd.Largest(b.logL)); t.peak == minusInfinity {
		return
	}
	b.relativeTo(t.peak)
	t.classes[b.index] += simd.Sum(b.weights)
	t.squares += simd.Dot(b.weights, b.weights)
	if scores {
		for i, p := range b.chain.scored {
			t.scores[p] += simd.GateDot(b.weights, b.score(i))
		}
	}
}

func (t *tally) addTally(other *tally) {
	t.raise(other.peak)
	other.raise(t.peak)
	floats.Add(t.classes, other.classes)
	floats.Add(t.scores, other.scores)
	floats.Add(t.curvature, other.curvature)
	t.squares += other.squares
}

func (e *Evaluator) sumAcrossDraws(w *worker, work batch, total *sums) {
	t, scores := w.tally, e.want >= optim.WantGradient
	if work.pieces > 1 {
		if total.piece == nil {
			total.piece = e.newTally()
		}
		t = total.piece
	}
	for person := work.from; person < work.to; person++ {
		from, to := work.draws(e.size * e.Nodes.effortOf(person))
		curved := len(total.curvature) > 0 && e.weights[person] != 0
		t.reset(len(total.curvature))
		for _, b := range w.first {
			nodes := &w.thinners[b.index]
			nodes.logL = nodes.logL[:0]
			b.eachBlock(person, from, to, scores, func() {
				if t.addBlock(b, scores); curved {
					nodes.logL = append(nodes.logL, b.logL...)
				}
			})
		}
		if curved && t.peak > minusInfinity && !w.first[0].cancelled() {
			e.curveAcrossDraws(w, from, to, t)
		}
		if work.pieces == 1 {
			e.finishPerson(person, t, total)
		}
	}
}

// eachBlock evaluates a person's draws from..to, and calls use after each block.
func (b *block) eachBlock(person, from, to int, scores bool, use func()) {
	b.enter(person)
	for ; from < to && !b.cancelled(); from += b.count {
		b.evaluate(from, min(b.evaluator.lanes, to-from), scores)
		use()
	}
}

func (b *block) cancelled() bool {
	select {
	case <-b.ctx.Done():
		return true
	default:
		return false
	}
}

// joinPiece carries a long person's tally from piece to piece, and finishes it in the last.
func (e *Evaluator) joinPiece(index int) {
	work, total := e.batches[index], &e.partials[index]
	if work.piece > 0 {
		total.piece.addTally(e.partials[index-1].piece)
	}
	if work.piece == work.pieces-1 {
		e.finishPerson(work.from, total.piece, total)
	}
}

func (e *Evaluator) finishPerson(person int, t *tally, total *sums) {
	effort := float64(e.Nodes.effortOf(person))
	sum, size, weight := floats.Sum(t.classes), effort*float64(e.size), e.weights[person]
	e.logL[person] = t.peak + math.Log(sum/size)
	if weight == 0 {
		return
	}
	total.value += weight * e.logL[person]
	if size > 1 { // the variance of the draws' likelihoods over their squared mean
		spread := max(0, size*t.squares-floats.Dot(t.classes, t.classes)) / (sum * sum) * size / (size - 1) / effort
		total.spread += weight * weight * spread
		total.bias += weight * spread
	}
	if len(total.gradient) == 0 {
		return
	}
	floats.AddScaled(total.curvature, weight/sum, t.curvature)
	floats.Scale(1/sum, t.scores)
	floats.AddScaled(total.gradient, weight, t.scores)
	for p, score := range t.scores {
		if len(total.outer) > 0 {
			floats.AddScaled(total.outer[p*len(t.scores):][:p+1], weight*score, t.scores[:p+1])
		}
		if e.scores != nil {
			e.scores[p*len(e.logL)+person] = score
		}
	}
}
