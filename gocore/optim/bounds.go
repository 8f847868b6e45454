package optim

import (
	"math"
	"slices"

	"gochoice/gocore/fault"
)

// Bounds are kept by an active set (Nocedal and Wright 2006, section 16.5). Every
// step is projected onto the box. A parameter that lies on a bound, with a slope
// that points outwards, is then held there while the method climbs in the others.
// At their maximum it is released if its slope has turned inwards.

// blocked ends one climb, so that the next can hold another parameter.
const blocked Status = "blocked"

func (s Settings) checkBounds(start []float64) error {
	if s.Lower == nil && s.Upper == nil {
		return nil
	}
	if len(s.Lower) != len(start) || len(s.Upper) != len(start) {
		return fault.New(fault.Argument, "there must be a lower and an upper bound for each of the %d parameters", len(start))
	}
	for k, x := range start {
		if !(s.Lower[k] <= s.Upper[k]) {
			return fault.New(fault.Argument, "the lower bound of parameter %d is above its upper bound", k+1)
		}
		if slices.Contains(s.Fixed, k) && s.clamp(k, x) != x {
			return fault.New(fault.NotFinite, "parameter %d is held outside its bounds", k+1)
		}
	}
	return nil
}

// clamp returns the value nearest to x that parameter k may take.
func (s Settings) clamp(k int, x float64) float64 {
	if s.Lower == nil {
		return x
	}
	return min(max(x, s.Lower[k]), s.Upper[k])
}

// inwards returns the slope of parameter k away from the bound on which x lies, or
// NaN if it lies on none.
func (s Settings) inwards(k int, x, slope float64) float64 {
	switch {
	case s.Lower == nil:
	case x == s.Lower[k] && x == s.Upper[k]:
		return -1
	case x == s.Lower[k]:
		return slope
	case x == s.Upper[k]:
		return -slope
	}
	return math.NaN()
}

// climbWithinBounds runs the method on one set of free parameters after another.
func (r *run) climbWithinBounds(start []float64) error {
	x := slices.Clone(start)
	for k := range x {
		x[k] = r.clamp(k, x[k])
	}
	for range 20 + 10*len(x) {
		if err := r.climbFrom(x); err != nil {
			return err
		}
		if r.result.Status != blocked && !r.release() {
			return nil
		}
		x = r.free.expand(r.at.x)
	}
	r.stop(Stalled, "parameters keep reaching and leaving their bounds")
	return nil
}

// holdBlocked ends the climb if the current point presses against a bound.
func (r *run) holdBlocked() {
	for i, k := range r.free.free {
		if r.inwards(k, r.at.x[i], r.at.Gradient[i]) < 0 {
			r.held = append(r.held, k)
			r.stop(blocked, "a parameter has reached its bound")
		}
	}
}

// release frees the held parameters that would now gain by leaving their bounds, and
// reports whether there were any.
func (r *run) release() bool {
	gradient, count := r.at.whole.Gradient, len(r.held)
	if gradient == nil || r.result.Status == IterationLimit || r.result.Status == Drifted {
		return false
	}
	r.held = slices.DeleteFunc(r.held, func(k int) bool { return r.inwards(k, r.free.origin[k], gradient[k]) > 0 })
	r.Nearby = true // a smaller sample might block the same parameters again
	return len(r.held) < count
}

// feasible shortens the parts of a step that would cross a bound.
func (r *run) feasible(step []float64) []float64 {
	if r.Lower == nil {
		return step
	}
	return difference(r.along(step, 1), r.at.x)
}
