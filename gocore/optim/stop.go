package optim

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// shortStep is the step at which the accuracy rule gives up.
	shortStep = 1e-6
	// nearEnough is the distance, in standard errors, within which the accuracy
	// and step rules count as convergence. They can also be met by a crawl.
	nearEnough = 0.1
	// kinkDistance is that distance for a maximum at which the gradient jumps.
	kinkDistance = 0.05
)

// relativeGradient is max |g| max(|x|, 1) / max(|f|, 1) for the mean f over units.
func relativeGradient(p *point) float64 {
	largest := 0.0
	for k, slope := range p.Gradient {
		largest = max(largest, math.Abs(slope)*max(math.Abs(p.x[k]), 1))
	}
	return largest / max(math.Abs(p.Value), p.Units)
}

// ruleMet applies the stop rule, given the method's own estimate of the distance
// to the maximum and the point before the last move, if any.
func (r *run) ruleMet(estimate float64, before *point) bool {
	moved := math.Inf(1)
	if before != nil {
		moved = floats.Distance(r.at.x, before.x, 2)
	}
	switch r.StopRule {
	case StopAccuracy:
		return relativeGradient(r.at) <= max(r.Tolerance, 0.1*r.accuracy(r.at)/r.at.Units) || moved < shortStep
	case StopStep:
		return moved/math.Sqrt(float64(len(r.at.x))) < r.Tolerance || estimate == 0
	default:
		return estimate <= r.Tolerance
	}
}

// allowedDistance is how far from the maximum a converged run may end.
func (r *run) allowedDistance() float64 {
	switch r.StopRule {
	case StopAccuracy: // a gain of distance^2 / 2 is lost in the simulation error
		return max(nearEnough, math.Sqrt(2*r.accuracy(r.at)))
	case StopStep:
		return nearEnough
	default:
		return r.Tolerance
	}
}

func (r *run) stopAtLimit(estimate float64) bool {
	if r.result.Iterations < r.MaxIterations {
		return false
	}
	r.result.Distance = estimate
	r.stop(IterationLimit, "the limit of %d iterations was reached", max(r.MaxIterations, 0))
	return true
}

// conclude examines a point at which the stop rule is met, or from which the
// method is stuck. It gives the run a status unless climbing should go on,
// which it may do from a new point.
func (r *run) conclude(estimate float64, stuck bool) error {
	if r.Unconfirmed && !stuck && r.StopRule == StopGradient {
		r.stopConverged(estimate)
		return nil
	}
	if r.at.Hessian == nil {
		if _, err := r.reevaluate(r.objective.MaxSize(), WantHessian); err != nil {
			return err
		}
	}
	if r.at.Hessian == nil {
		r.stop(Stalled, "the second derivatives are not finite at the last point")
		return nil
	}
	curvature, upwards := exactCurvature(r.at)
	step := solve(curvature, r.at.Gradient)
	r.result.Distance = distance(step, r.at.Gradient)
	if !(r.result.Distance <= r.allowedDistance()) {
		if stuck && upwards == nil && r.result.Distance <= kinkDistance {
			return r.stopAtKink(step)
		}
		r.stopIfShort(stuck)
		return nil
	}
	if upwards != nil {
		if left, err := r.leaveSaddle(upwards); left || err != nil {
			return err
		}
	}
	runaways, err := r.findRunaways(curvature, step)
	if r.result.Runaways = runaways; len(runaways) > 0 {
		r.stop(Runaway, "the log-likelihood levels off without a maximum as some parameters grow")
	} else {
		r.stopConverged(r.result.Distance)
	}
	return err
}

func (r *run) stopIfShort(stuck bool) {
	switch {
	case stuck:
		r.stop(Stalled, "no step improves on a point that is about %.2g standard errors from a maximum",
			r.result.Distance)
	case r.StopRule != StopGradient:
		r.stop(Stalled, "the %s rule was met about %.2g standard errors from a maximum",
			r.StopRule, r.result.Distance)
	}
}

func (r *run) stopConverged(distance float64) {
	r.result.Distance = distance
	if r.StopRule == StopGradient {
		r.stop(Converged, "within %.1g standard errors of the maximum (tolerance %g)", distance, r.Tolerance)
		return
	}
	r.stop(Converged, "the %s rule was met (tolerance %g) within %.1g standard errors of the maximum",
		r.StopRule, r.Tolerance, distance)
}
