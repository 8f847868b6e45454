package optim

import "math"

// With few units the outer product can be several times off the Hessian, and the
// last digits then take a dozen steps. From one sketch they take about three.
// Taken further out it does harm: exact curvature follows the bumps of a simulated
// function into lower maxima, which the outer product steps over.
const (
	sketchFrom  = 0.5 // the distance to the top, in standard errors, within which one is taken
	sketchReach = 0.3 // how far from its point it is as good as a new one
	sketchGap   = 2   // iterations that pass without one after each

	stepsAfterSketch = 3
	unevenSpread     = 10 // per unit; beyond it so few draws count that a sketch costs half a Hessian
)

// sketchPays reports whether the steps that remain at the present rate would cost
// more than a sketch at the next point.
func (t *region) sketchPays() bool {
	rateKnown := t.before != nil && t.before.size == t.at.size
	if !rateKnown || !(t.estimate < sketchFrom) || t.age <= sketchGap {
		return false
	}
	if q := &t.model; q.exact != nil && t.estimate+separation(q.exact, t.at.x, q.exactAt) < sketchReach {
		return false
	}
	stepsLeft := math.Log(t.Tolerance/t.estimate) / math.Log(min(t.shrinkage, 0.5))
	cost := hessianCost(t.objective)
	if t.at.Spread > unevenSpread*t.at.Units {
		cost /= 2
	}
	return stepsLeft > stepsAfterSketch+cost-1
}

// adoptSketch gives the model the curvature of a point's sketch, if it has one.
func (t *region) adoptSketch(p point) {
	if p.sketch != nil {
		p.Hessian, t.age = p.sketch, 0
		t.model.adoptHessian(&p)
	}
}
