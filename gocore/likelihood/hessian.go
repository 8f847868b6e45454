package likelihood

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/expr"
	"gochoice/gocore/optim"
	"gochoice/gocore/simd"
)

// hessian returns the lower triangle of the Hessian at the last evaluation. With
// h the posterior weight of a node and s its score, a person's is
//
//	sum of h (s s' + the Hessian of the node's logL) - (sum of h s) (sum of h s)'.
//
// Across draws the evaluation has made the first sum already.
func (e *Evaluator) hessian(ctx context.Context) ([]float64, error) {
	if e.acrossDraws {
		return floats.SubTo(make([]float64, len(e.total.curvature)), e.total.curvature, e.total.outer), nil
	}
	n := len(e.x)
	partials := make([][]float64, len(e.batches))
	err := e.forBatches(ctx, func(w *worker, index int) {
		partials[index] = make([]float64, n*n)
		for class := range e.classes {
			e.curveAcrossPersons(w, e.curvatureBlock(ctx, w, class), e.batches[index], partials[index])
		}
	})
	if err != nil {
		return nil, err
	}
	hessian := make([]float64, n*n)
	for _, partial := range partials {
		floats.Add(hessian, partial)
	}
	if e.mixes() {
		floats.Sub(hessian, e.total.outer)
	}
	return hessian, nil
}

// mixes reports whether a person has several nodes. With one, the outer products cancel.
func (e *Evaluator) mixes() bool { return e.acrossDraws || len(e.classes) > 1 }

func (e *Evaluator) curvatureSize(coefficients int) int {
	if e.acrossDraws {
		return expr.Packed(coefficients, 0) * e.lanes
	}
	return coefficients * coefficients
}

func (e *Evaluator) hessianBytes() float64 {
	numbers := math.Pow(float64(len(e.Spec.Parameters)), 2) * float64(len(e.batches)+e.limits.Threads+2)
	for _, c := range e.classes {
		numbers += float64(e.limits.Threads) * float64(e.curvatureSize(len(c.Coefficients)))
	}
	return 8 * numbers
}

func (e *Evaluator) curvatureBlock(ctx context.Context, w *worker, class int) *block {
	if c := e.classes[class]; class == len(w.second) {
		if w.second = append(w.second, newBlock(e, class, c.chain.second)); class == 0 {
			w.products = newLaneProducts(len(e.x), e.lanes)
		}
		for _, s := range w.second[class].sections {
			s.curvature = simd.Aligned(max(1, e.curvatureSize(s.width)))
		}
	}
	w.second[class].moveTo(ctx, e.x)
	return w.second[class]
}

// curveAcrossDraws fills in t.curvature, for the person whose draws from..to were just summed.
func (e *Evaluator) curveAcrossDraws(w *worker, from, to int, t *tally) {
	grain := hessianGrain * floats.Sum(t.classes)
	if e.Spec.TaskDimensions > e.Spec.InnerDimensions { // a task's draws come in whole blocks only
		grain = 0
	} else if e.want == optim.WantSketch {
		grain = sketchGrain * floats.Sum(t.classes)
	}
	for class, first := range w.first {
		b, nodes := e.curvatureBlock(first.ctx, w, class), &w.thinners[class]
		b.enter(first.unit)
		nodes.thin(b, to-from, t.peak, grain)
		nodes.eachBlock(b, first, from, to, func() {
			for _, s := range b.sections {
				if b.chain.sloped {
					s.worker.curve(s)
					addLaneCurvature(w.products, s, t.curvature)
				}
			}
			e.addChainTerms(w, b, t.curvature)
		})
	}
}

// addLaneCurvature adds the weighted sum over lanes of J' C J, for the curvature C. That is the
// sum over coefficients k of u J_k' + J_k u', where u is C_kk J_k / 2 + the sum of C_kl J_l for l < k.
func addLaneCurvature(o *laneProducts, b *section, hessian []float64) {
	for k, right := range b.jacobian() {
		if len(right) == 0 {
			continue
		}
		diagonal := b.row(b.curvature, expr.Packed(k, k))
		simd.Mul(diagonal, diagonal, b.repeat(0.5))
		for l, left := range b.jacobian()[:k+1] {
			o.left.add(b.block, b.row(b.curvature, expr.Packed(k, l)), left)
		}
		o.right.add(b.block, b.weights, right)
		o.flush(hessian, b.lanes)
	}
}

func (e *Evaluator) curveAcrossPersons(w *worker, b *block, work batch, hessian []float64) {
	for _, s := range b.sections {
		clear(s.curvature)
	}
	for unit := work.from; unit < work.to && !b.cancelled(); unit++ {
		b.enter(unit)
		b.evaluate(0, e.lanes, true)
		simd.Gate(b.weights, e.weightsOf(unit), e.posteriorsOf(unit, b.index))
		for _, s := range b.sections {
			s.worker.curve(s)
		}
		e.addChainTerms(w, b, hessian)
	}
	for _, s := range b.sections {
		e.addSummedCurvature(s, hessian)
	}
}

// addSummedCurvature adds J' curvature J. Across persons the Jacobian is the same for all, so it applies to the sum.
func (e *Evaluator) addSummedCurvature(b *section, hessian []float64) {
	for k, left := range b.jacobian() {
		for l, right := range b.jacobian() {
			curvature := b.curvature[max(k, l)*b.width+min(k, l)]
			for _, p := range left {
				for _, q := range right {
					hessian[p.parameter*len(e.x)+q.parameter] += b.machine.Output(p.output)[0] * curvature * b.machine.Output(q.output)[0]
				}
			}
		}
	}
}

// addChainTerms adds the weighted sum over lanes of s s' and of the chain's own curvature.
func (e *Evaluator) addChainTerms(w *worker, b *block, hessian []float64) {
	for p, row := range b.chain.hessian {
		for _, q := range row {
			hessian[p*len(e.x)+q.parameter] += simd.GateDot(b.weights, b.machine.Output(q.output))
		}
	}
	for _, product := range b.chain.products {
		w.products.left.add(b, ones, product.left)
		w.products.right.add(b, b.weights, product.right)
		w.products.flush(hessian, b.lanes)
	}
	if !e.mixes() {
		return
	}
	clear(w.rows)
	for i, p := range b.chain.scored {
		simd.Copy(b.row(w.rows, p), b.score(i))
	}
	addWeightedGram(hessian, w.rows, b.weights, w.a, len(e.x))
}
