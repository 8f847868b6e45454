package optim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The gradient also vanishes at a saddle, and on a slope that levels off for
// ever. This file tells those from a maximum.

// leaveSaddle looks for a clearly higher point along a direction of upward
// curvature, one standard error long, and moves there.
func (r *run) leaveSaddle(upwards []float64) (bool, error) {
	if floats.Dot(upwards, r.at.Gradient) < 0 {
		floats.Scale(-1, upwards)
	}
	worthwhile := r.at.Value + max(1e-7, 100*r.rounding())
	for length := 4.0; length > 1e-3; length /= 4 {
		trial, err := r.evaluate(r.along(upwards, length), r.at.size, WantOuter)
		if err != nil {
			return false, err
		}
		if trial.Value > worthwhile {
			r.at = trial
			r.record(length)
			return true, nil
		}
	}
	return false, nil
}

// findRunaways returns the parameters that have no finite best value, given the
// exact curvature and Newton's step at a point where the gradient vanishes.
func (r *run) findRunaways(curvature *mat.SymDense, step []float64) ([]int, error) {
	growing, err := r.stillGrowing(curvature, step)
	if err != nil {
		return nil, err
	}
	var runaways []int
	before, now := scaleAt(r.first), scaleAt(r.at)
	for k, x := range r.at.x {
		// A parameter may already be so far out that it has lost all effect.
		spent := now[k] < 1e-4*before[k] && now[k]*math.Abs(x) < 1e-2
		if growing[k] || spent {
			runaways = append(runaways, r.free.free[k])
		}
	}
	return runaways, nil
}

// stillGrowing marks the parameters that Newton's method would keep pushing
// outwards. Near a maximum its second step is a tiny part of its first; on a
// slope such as -exp(-x) or -1/x it is over a third.
func (r *run) stillGrowing(curvature *mat.SymDense, step []float64) ([]bool, error) {
	growing, suspect := make([]bool, len(step)), false
	for k, x := range r.at.x {
		growing[k] = x != 0 && step[k]/x > 1e-3
		suspect = suspect || growing[k]
	}
	none := make([]bool, len(step))
	if !suspect {
		return none, nil
	}
	next, err := r.evaluate(r.along(step, 1), r.at.size, WantGradient)
	if err != nil || !finite(next.Value) {
		return none, err
	}
	second := solve(curvature, next.Gradient)
	if distance(second, next.Gradient) < 1e-8 { // rounding, as along a ridge
		return none, nil
	}
	for k := range growing {
		growing[k] = growing[k] && second[k]/step[k] > 0.25
	}
	return growing, nil
}
