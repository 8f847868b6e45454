package optim

import (
	"math"
	"slices"
)

const (
	acceptable = 0.01 // eta1: the least share of the predicted gain that is a success
	excellent  = 0.75 // eta2: the share from which the region grows
	// cheapHessian is the cost up to which every iteration takes the Hessian.
	cheapHessian = 2
	// leastSpread is too small a spread for its growth to matter.
	leastSpread = 1
)

// region is the trust-region method of Bastin, Cirillo and Toint: BTRDA, or BTR
// if the sample size is held at its maximum.
type region struct {
	*run
	model       quadratic
	fullSize    int
	firstSpread float64
	radius      float64
	before      *point  // where the last iteration started, if it moved
	estimate    float64 // distance to the model's top, in standard errors
	shrinkage   float64 // the estimate over the one before it
	failures    int     // steps in a row that were rejected
	idle        int     // steps in a row that gained no more than rounding
	age         int     // iterations since the last Hessian or sketch
}

func trustRegion(r *run, dynamic bool) error {
	t := &region{run: r, fullSize: r.objective.MaxSize()}
	size := t.fullSize
	if dynamic {
		size = firstSize(t.fullSize)
	}
	if err := r.begin(size, t.usualLevel()); err != nil {
		return err
	}
	t.firstSpread = t.at.Spread
	if err := t.takePilot(); err != nil {
		return err
	}
	t.radius = t.firstRadius()
	r.record(t.radius)
	for !r.stopped() {
		if err := t.iterate(); err != nil {
			return err
		}
	}
	return t.finishAtFullSize()
}

// takePilot gives the model the Hessian of a small sample.
func (t *region) takePilot() error {
	cost := hessianCost(t.objective) * float64(t.PilotSize) / float64(t.at.size)
	if t.PilotSize < 1 || t.PilotSize >= t.at.size || cost > cheapHessian {
		return nil
	}
	pilot, err := t.evaluate(t.at.x, t.PilotSize, WantHessian)
	if err == nil && pilot.Hessian != nil {
		t.model.adoptHessian(pilot)
	}
	return err
}

// firstRadius lets the first step change each unit's term by a few.
func (t *region) firstRadius() float64 { return 2 * math.Sqrt(max(t.at.Units, 1)) }

func (t *region) iterate() error {
	if err := t.refreshCurvature(); err != nil {
		return err
	}
	step := t.topOfModel()
	if met, stuck := t.ruleMet(t.estimate, t.before), t.stuck(); met || stuck {
		if changed, err := t.examine(stuck); changed || err != nil {
			return err
		}
	}
	if t.stopAtLimit(t.estimate) {
		return nil
	}
	if !(t.model.length(step) <= t.radius) {
		step = t.model.stepWithin(t.at.Gradient, t.radius)
	}
	trial, agreement, err := t.try(step)
	if err != nil {
		return err
	}
	if leapt := leaps(t.at, trial); len(leapt) > 0 {
		t.restrain(leapt)
	} else {
		t.moveOrStay(trial, agreement)
		t.resize(t.model.length(step), agreement)
	}
	t.record(t.radius)
	if t.SpreadLimit > 0 && t.at.Spread > t.SpreadLimit*max(t.firstSpread, leastSpread) {
		t.stop(Drifted, "the draws no longer suit the parameters")
	}
	return nil
}

func (t *region) topOfModel() []float64 {
	t.model.centre(t.at)
	step := solve(t.model.curvature, t.at.Gradient)
	estimate := distance(step, t.at.Gradient)
	t.estimate, t.shrinkage = estimate, estimate/t.estimate
	return step
}

// stuck reports that the region has collapsed, or that steps gain nothing.
func (t *region) stuck() bool {
	return t.failures > 2 && t.radius < min(t.Tolerance, 1e-4) || t.radius < 1e-12 || t.failures >= 30 || t.idle >= 8
}

// examine deals with what looks like the end. It reports whether the run stopped
// or its point changed, rather than being due another step from the same model.
func (t *region) examine(stuck bool) (bool, error) {
	from := t.at
	var err error
	if t.at.size < t.fullSize {
		err = t.moveToFullSize()
	} else {
		err = t.conclude(t.estimate, stuck)
	}
	if stuck || !slices.Equal(from.x, t.at.x) {
		t.radius, t.failures, t.idle = t.firstRadius(), 0, 0
	}
	t.before = nil
	return t.stopped() || t.at != from, err
}

func (t *region) moveToFullSize() error {
	ok, err := t.reevaluate(t.fullSize, t.usualLevel())
	if !ok && err == nil {
		t.stop(Stalled, "the log-likelihood is not finite with all the draws at the last point")
	}
	return err
}

// finishAtFullSize makes a run that ended early report the function itself.
func (t *region) finishAtFullSize() error {
	if t.at.size == t.fullSize || t.result.Status == blocked {
		return nil
	}
	last, err := t.evaluate(t.at.x, t.fullSize, WantOuter)
	if err == nil {
		t.at = last
	}
	return err
}

func (t *region) usualLevel() Want {
	if hessianCost(t.objective) <= cheapHessian {
		return WantHessian
	}
	return WantOuter
}

// trialLevel asks for the Hessian along with a point that is likely to be the last,
// and for a sketch where that would bring the last one nearer.
func (t *region) trialLevel(size int) Want {
	last := size == t.fullSize && t.at.size == size && t.estimate*min(t.shrinkage, 1) < t.Tolerance/2
	if last && t.StopRule == StopGradient && !t.Unconfirmed && t.failures+t.idle == 0 {
		return WantHessian
	}
	if size == t.fullSize && size > 1 && t.usualLevel() < WantSketch && t.sketchPays() {
		return WantSketch
	}
	return t.usualLevel()
}

// refreshCurvature takes the exact Hessian when the cheap curvature is failing:
// steps are rejected, progress is slow, or there are too few units for an outer
// product of full rank.
func (t *region) refreshCurvature() error {
	patience := 16 + 2*hessianCost(t.objective)
	if t.at.Units < 2*float64(len(t.at.x)) {
		patience = 1
	}
	if t.age++; t.at.Hessian == nil && (t.failures == 2 || float64(t.age) > patience) {
		t.age = 0
		_, err := t.reevaluate(t.at.size, WantHessian)
		return err
	}
	if t.at.Hessian != nil {
		t.age = 0
	}
	return nil
}

// try evaluates a step, and returns the share of the predicted gain that it
// achieved. A larger sample may be to blame for a failure. A loss within the
// sampling error is then let pass, and beyond it the current point takes that
// sample too and the two are compared again.
func (t *region) try(step []float64) (*point, float64, error) {
	gain := t.model.gain(t.at.Gradient, t.feasible(step))
	size := nextSize(t.at, t.fullSize, gain, t.accuracy(t.at))
	trial, err := t.evaluate(t.along(step, 1), size, t.trialLevel(size))
	if err != nil {
		return nil, 0, err
	}
	if size == t.at.size || t.agreement(trial, gain) >= acceptable {
		return trial, t.agreement(trial, gain), nil
	}
	if trial.Value > t.at.Value-t.accuracy(t.at) {
		return trial, acceptable, nil
	}
	_, err = t.reevaluate(size, t.usualLevel())
	return trial, t.agreement(trial, t.model.gain(t.at.Gradient, t.feasible(step))), err
}

// agreement is the actual gain over the predicted one. It tends to 1 where both
// are lost in rounding.
func (t *region) agreement(trial *point, gain float64) float64 {
	return (trial.Value - t.at.Value + t.rounding()) / (math.Abs(gain) + t.rounding())
}

// restrain rejects a step, and narrows the region for the parameters that leapt.
func (t *region) restrain(leapt []int) {
	for _, k := range leapt {
		t.model.scale[k] = t.radius / usualMove(t.at.x[k])
	}
	t.before = nil
	t.failures++
}

func (t *region) moveOrStay(trial *point, agreement float64) {
	if !(agreement >= acceptable) {
		if agreement > -10 { // a wilder miss says little about the function here
			t.model.learn(t.at, trial)
		}
		t.before = nil
		t.failures++
		return
	}
	t.idle++
	if math.Abs(trial.Value-t.at.Value) > t.rounding() {
		t.idle = 0
	}
	t.model.learn(t.at, trial)
	t.adoptSketch(*trial)
	t.before, t.at, t.failures = t.at, trial, 0
}

func (t *region) resize(length, agreement float64) {
	switch {
	case agreement >= excellent:
		t.radius = min(1e20, max(2*length, t.radius))
	case agreement >= acceptable:
		t.radius = max(t.radius/2, min(length, t.radius))
	case finite(length):
		t.radius = min(length, t.radius) / float64(1+t.failures)
	}
}
