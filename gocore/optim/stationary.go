package optim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The gradient also vanishes at a saddle and on a slope that levels off for
// ever, and it does not vanish at a maximum on a kink. This file tells these apart.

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

// stopAtKink ends a run that is stuck within Newton's short step of a maximum.
// Terms such as max(0, x) leave a simulated function with many small kinks. As
// long as it is concave, a gradient from either side of one still bounds the
// distance. A slope that has turned by the end of the step confirms it.
func (r *run) stopAtKink(step []float64) error {
	beyond, err := r.evaluate(r.along(step, 2), r.at.size, WantGradient)
	if err != nil {
		return err
	}
	if !finite(beyond.Value) || floats.Dot(beyond.Gradient, step) > 0 {
		r.stopIfShort(true)
		return nil
	}
	r.stop(Converged, "within %.1g standard errors of the maximum, where a kink or rounding allows no nearer",
		r.result.Distance)
	return nil
}

// findRunaways returns the parameters that have no finite best value, given the
// exact curvature and Newton's step at a point where the gradient vanishes.
func (r *run) findRunaways(curvature *mat.SymDense, step []float64) ([]int, error) {
	growing, err := r.stillGrowing(curvature, step)
	if err != nil {
		return nil, err
	}
	var runaways []int
	for k, scale := range scaleAt(r.at) {
		if !growing[k] && r.at.x[k] != 0 && scale*math.Abs(r.at.x[k]) < 1e-2 {
			if growing[k], err = r.onPlateau(k); err != nil {
				return nil, err
			}
		}
		if growing[k] {
			runaways = append(runaways, r.free.free[k])
		}
	}
	return runaways, nil
}

// onPlateau examines a parameter that, by the curvature, could be set to zero at
// no loss. If there is a loss, it is so far out that it has lost all effect.
func (r *run) onPlateau(k int) (bool, error) {
	x := slices.Clone(r.at.x)
	x[k] = 0
	zero, err := r.evaluate(x, r.at.size, WantValue)
	return err == nil && zero.Value < r.at.Value-0.01, err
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
