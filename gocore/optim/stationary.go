package optim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The gradient also vanishes at a saddle and on a slope that levels off for
// ever, and it does not vanish at a maximum on a kink. This file tells these apart.

// leaveSaddle looks for a clearly higher point along a direction of upward
// curvature, one standard error long, and moves there.
func (r *run) leaveSaddle(upwards []float64) (bool, error) {
	worthwhile, scale := r.at.Value+max(1e-7, 100*r.rounding()), scaleAt(r.at)
	for length := 4.0; length > 1e-3 && upwards != nil; {
		uphill := math.Copysign(length, floats.Dot(upwards, r.at.Gradient))
		trial, err := r.evaluate(r.along(upwards, uphill), r.at.size, WantOuter)
		if err != nil {
			return false, err
		}
		switch leapt := leaps(r.at, trial); {
		case len(leapt) > 0:
			for _, k := range leapt {
				scale[k] = 0
			}
			_, upwards = curvatureInScale(r.at, scale)
		case trial.Value > worthwhile:
			r.at = trial
			r.record(length)
			return true, nil
		default:
			length /= 4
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
	for _, group := range r.weightless(curvature) {
		far, err := r.onPlateau(group)
		if err != nil {
			return nil, err
		}
		for k, x := range r.at.x {
			growing[k] = growing[k] || far && group[k]/x > 0.5
		}
	}
	var runaways []int
	for k, runaway := range growing {
		if runaway {
			runaways = append(runaways, r.free.free[k])
		}
	}
	return runaways, nil
}

// weightless returns the large parts of the current point that, by the
// curvature, could be taken away at no loss: single parameters, and the point's
// projection on the flat directions.
func (r *run) weightless(curvature *mat.SymDense) [][]float64 {
	const level = 1e-8 // eigenvalues of the scaled curvature below this are flat
	scale := scaleAt(r.at)
	unit, scaled := reciprocals(scale), floats.MulTo(make([]float64, len(scale)), scale, r.at.x)
	projection := factoriseSingular(rescale(curvature, unit), level).solve(scaled)
	floats.Scale(level, projection)
	floats.Mul(projection, unit)

	var parts [][]float64
	large := false
	for k, x := range r.at.x {
		if x != 0 && math.Abs(scaled[k]) < 1e-2 {
			parts = append(parts, make([]float64, len(scale)))
			parts[len(parts)-1][k] = x
		} else if x != 0 && projection[k]/x > 0.5 {
			large = true
		}
	}
	if large {
		parts = append(parts, projection)
	}
	return parts
}

// onPlateau reports whether a weightless part is so far out that it has lost all
// effect: taking it away loses after all, and doubling it does not.
func (r *run) onPlateau(part []float64) (bool, error) {
	floor := r.at.Value - 0.01
	without, err := r.evaluate(r.along(part, -1), r.at.size, WantValue)
	if err != nil || without.Value > floor {
		return false, err
	}
	doubled, err := r.evaluate(r.along(part, 1), r.at.size, WantValue)
	return err == nil && (doubled.Value > floor || !finite(doubled.Value)), err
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
