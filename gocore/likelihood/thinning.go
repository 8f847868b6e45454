package likelihood

import "gochoice/gocore/simd"

// In a panel, most of a person's draws have next to no posterior weight, and the
// curvature of a draw costs three times its gradient. So the curvature is summed
// over a thinned list: a node below a least weight stands for those before it once
// they add up to that weight, and is otherwise left out.

// The least weights, as shares of a person's likelihood.
const (
	hessianGrain = 1e-13 // moves the Hessian by about 1e-11 of itself
	sketchGrain  = 1e-3  // by a few percent
)

// thinner is one goroutine's list of a person's nodes in one class.
type thinner struct {
	logL    []float64 // of every draw, from the first one on; thin overwrites it
	draws   []int     // those kept, counted from the first one
	weights []float64 // of those kept
}

// thin keeps nodes from the first count, with weights in units of exp(peak).
func (t *thinner) thin(b *block, count int, peak, grain float64) {
	simd.Sub(t.logL, t.logL, b.repeat(peak))
	simd.Exp(t.logL, t.logL)
	draws, weights, passed := t.draws[:0], t.weights[:0], grain/2
	for draw, weight := range t.logL[:count] {
		if weight < grain {
			if passed += weight; passed < grain {
				continue
			}
			weight, passed = grain, passed-grain
		}
		draws, weights = append(draws, draw), append(weights, weight)
	}
	t.draws, t.weights = draws, weights
}

// eachBlock evaluates the kept nodes in b, with their scores and weights, and calls
// use after each block. It reads the person's draws from..to through spare.
func (t *thinner) eachBlock(b, spare *block, from, to int, use func()) {
	lanes, held := b.evaluator.lanes, -1 // held is the first draw in spare
	for done := 0; done < len(t.draws) && !b.cancelled(); done += b.count {
		b.from = from + t.draws[done]
		b.resize(min(lanes, len(t.draws)-done))
		for lane := 0; lane < b.count; {
			rest := t.draws[done+lane : done+b.count]
			if first := rest[0] / lanes * lanes; first != held {
				held = first
				spare.fill(from+first, min(lanes, to-from-first))
			}
			lane += b.gather(lane, spare, rest, held)
		}
		clear(b.weights[copy(b.weights, t.weights[done:done+b.count]):])
		b.run(noughts, true)
		use()
	}
}

// gather copies those of the draws that source holds, from its first one on, to
// the lanes from lane on, and returns their number. Padding gets zeros.
func (b *block) gather(lane int, source *block, draws []int, first int) (count int) {
	for count < len(draws) && draws[count] < first+source.count {
		count++
	}
	for d := range b.evaluator.Spec.Dimensions {
		dst, src := b.row(b.draws, d), source.row(source.draws, d)
		clear(dst[b.count:])
		dst = dst[lane:][:count]
		for i, draw := range draws[:count] {
			dst[i] = src[draw-first]
		}
	}
	return count
}
