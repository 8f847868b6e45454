package optim

import (
	"slices"
)

// direction is what sets the line-search methods of Roh et al. apart: each steps
// from x to x + length A g, with its own matrix A.
type direction interface {
	// needs is the level of evaluation that next requires.
	needs() Want
	// next returns A g at a new iterate. before is the iterate that the last
	// direction started from, or nil to start afresh.
	next(at, before *point) []float64
}

// lineSearch climbs along one direction after another, at the full sample size.
func lineSearch(r *run, method direction) error {
	want := max(method.needs(), WantOuter)
	if err := r.begin(r.objective.MaxSize(), want); err != nil {
		return err
	}
	if r.record(0); r.stopped() {
		return nil
	}
	var before *point
	caution := 1.0 // by how much the estimated distance has proved too small
	for {
		heading := method.next(r.at, before)
		estimate := caution * estimateDistance(method, heading, r.at)
		if r.ruleMet(estimate, before) {
			from := r.at
			if err := r.conclude(estimate, false); err != nil || r.stopped() {
				return err
			}
			if !slices.Equal(from.x, r.at.x) {
				heading = method.next(r.at, nil)
			} else if estimate > 0 {
				caution *= r.result.Distance / estimate
			}
		}
		if r.stopAtLimit(estimate) {
			return nil
		}
		before = r.at
		moved, err := r.search(heading, want)
		if err == nil && !moved {
			before, err = nil, r.concludeOrRescue(estimate, want)
		}
		if err != nil || r.stopped() {
			return err
		}
	}
}

// concludeOrRescue deals with a heading along which no length gains. The method's
// matrix may be to blame: at a standard deviation of 0 that parameter's scores are
// rounding error, and their outer product sends it 1e15 away. So a run stalls only
// if Newton's heading gains nothing either.
func (r *run) concludeOrRescue(estimate float64, want Want) error {
	err := r.conclude(estimate, true)
	if err != nil || r.result.Status != Stalled || r.at.Hessian == nil {
		return err
	}
	best, length, err := r.halve(newtonDirection{}.next(r.at, nil), 1, want)
	if err != nil || best == nil || best.Value <= r.at.Value+r.rounding() {
		return err
	}
	r.at, r.result.Status = best, running
	r.record(length)
	return nil
}

// estimateDistance measures the heading in standard errors, which the identity
// matrix of steepest ascent knows nothing of.
func estimateDistance(method direction, heading []float64, at *point) float64 {
	if _, blind := method.(steepestDirection); blind {
		heading = solve(at.Outer, at.Gradient)
	}
	return distance(heading, at.Gradient)
}

// search moves along heading and records the iteration, or reports that no
// length gains. The length starts at Step and is halved while the value would
// fall. Without a Step it starts at 1, and is also doubled while the value rises.
func (r *run) search(heading []float64, want Want) (bool, error) {
	first := r.Step
	if first == 0 {
		first = 1
	}
	best, length, err := r.halve(heading, first, want)
	if best == nil || err != nil {
		return false, err
	}
	if r.Step == 0 && length == first {
		if best, length, err = r.double(heading, best, want); err != nil {
			return false, err
		}
	}
	r.at = best
	r.record(length)
	return true, nil
}

// halve returns the first point that does not fall, or nil.
func (r *run) halve(heading []float64, length float64, want Want) (*point, float64, error) {
	// The first length may lose by rounding, as the last steps to a maximum do.
	floor, level := r.at.Value-r.rounding(), want
	for ; finite(heading...); length, floor, level = length/2, r.at.Value, WantValue {
		x := r.along(heading, length)
		if slices.Equal(x, r.at.x) {
			break
		}
		trial, err := r.evaluate(x, r.at.size, level)
		if err == nil && trial.Value > floor && level < want {
			trial, err = r.evaluate(x, r.at.size, want)
		}
		if err != nil || trial.Value > floor {
			return trial, length, err
		}
		if gain := distance(heading, r.at.Gradient); length*gain*gain < r.rounding()/16 {
			break
		}
	}
	return nil, 0, nil
}

// double lengthens a successful step of length 1 while the value keeps rising.
func (r *run) double(heading []float64, unit *point, want Want) (*point, float64, error) {
	best, length := unit, 1.0
	for {
		trial, err := r.evaluate(r.along(heading, 2*length), r.at.size, WantValue)
		if err != nil {
			return nil, 0, err
		}
		if trial.Value <= best.Value+r.rounding() {
			break
		}
		best, length = trial, 2*length
	}
	if best == unit {
		return unit, 1, nil
	}
	best, err := r.evaluate(best.x, r.at.size, want)
	if err != nil || !finite(best.Value) {
		return unit, 1, err
	}
	return best, length, nil
}
