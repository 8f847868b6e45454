// Package optim maximises a sum over independent units, such as a
// log-likelihood, whose terms may be simulated with a sample of adjustable size.
package optim

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/fault"
)

// algorithms holds each method's loop, which moves a run until it has a status.
var algorithms = map[Method]func(*run) error{
	BTRDA:    func(r *run) error { return trustRegion(r, !r.Nearby) },
	BTR:      func(r *run) error { return trustRegion(r, false) },
	Newton:   func(r *run) error { return lineSearch(r, newtonDirection{}) },
	BHHH:     func(r *run) error { return lineSearch(r, outerDirection{}) },
	BHHH2:    func(r *run) error { return lineSearch(r, outerDirection{centred: true}) },
	Steepest: func(r *run) error { return lineSearch(r, steepestDirection{}) },
	DFP:      func(r *run) error { return lineSearch(r, &secantDirection{update: updateDFP}) },
	BFGS:     func(r *run) error { return lineSearch(r, &secantDirection{update: updateBFGS}) },
}

// Maximise climbs from start to a local maximum. Failing to get there is a
// Status. An error means bad settings, a start that cannot be evaluated, or an
// error of the context or the objective; the result then holds the last iterate.
func Maximise(ctx context.Context, objective Objective, start []float64, settings Settings) (Result, error) {
	settings = settings.withDefaults()
	if err := settings.check(len(start)); err != nil {
		return Result{}, err
	}
	if err := settings.checkBounds(start); err != nil {
		return Result{}, err
	}
	r := &run{Settings: settings, ctx: ctx, objective: objective}
	err := r.climbWithinBounds(start)
	if err != nil {
		r.stop(Interrupted, "the run was interrupted")
	}
	r.result.X, r.result.Evaluation = r.free.expand(r.at.x), r.at.whole
	return r.result, err
}

// climbFrom runs the method in the parameters that are neither fixed nor held on a bound.
func (r *run) climbFrom(start []float64) error {
	r.free = newSubspace(start, slices.Concat(r.Fixed, r.held))
	r.at = &point{x: r.free.restrict(start), whole: Evaluation{Value: math.NaN()}}
	r.result.Status, r.result.Distance, r.result.Runaways = running, math.NaN(), nil
	if len(r.at.x) == 0 {
		return stayPut(r)
	}
	return algorithms[r.Method](r)
}

func stayPut(r *run) error {
	if err := r.begin(r.objective.MaxSize(), WantGradient); err != nil {
		return err
	}
	r.record(0)
	r.result.Distance = 0
	if r.stop(Converged, "every parameter is fixed"); len(r.held) > 0 {
		r.stop(Converged, "every parameter is fixed or on a bound")
	}
	return nil
}

// point is an evaluated point. x and the embedded Evaluation cover the free parameters.
type point struct {
	x    []float64
	size int
	Evaluation
	whole  Evaluation
	sketch *mat.SymDense // kept apart from the Hessian, as it confirms nothing
}

// run is the state that all algorithms share.
type run struct {
	Settings
	ctx       context.Context
	objective Objective
	free      subspace
	held      []int // the parameters that stay on a bound: see bounds.go
	at        *point
	result    Result
}

// evaluate gives a point that cannot be evaluated the value minus infinity.
func (r *run) evaluate(x []float64, size int, want Want) (*point, error) {
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	p := &point{x: x, size: size, Evaluation: Evaluation{Value: math.Inf(-1)}}
	if !finite(x...) {
		return p, nil
	}
	whole, err := r.objective.Evaluate(r.ctx, r.free.expand(x), size, want)
	if err != nil {
		return nil, err
	}
	r.result.Evaluations++
	r.result.Work += float64(size) / float64(r.objective.MaxSize())
	if want == WantSketch {
		sketch := r.free.restrictMatrix(whole.Hessian)
		if whole.Hessian = nil; finiteMatrix(sketch) {
			p.sketch = sketch
		}
	}
	p.whole = whole
	if !finite(whole.Value) {
		return p, nil
	}
	part := r.free.restrictEvaluation(whole)
	if !finiteMatrix(part.Hessian) {
		part.Hessian = nil // a cusp: the other derivatives still serve
	}
	if part.usable() {
		p.Evaluation = part
	}
	return p, nil
}

// begin evaluates the start.
func (r *run) begin(size int, want Want) error {
	p, err := r.evaluate(r.at.x, size, want)
	if err != nil {
		return err
	}
	if !finite(p.Value) {
		return fault.New(fault.NotFinite,
			"the log-likelihood or its gradient is not finite at the starting values; try others")
	}
	r.at = p
	return nil
}

// reevaluate computes the current point again, and reports whether it could.
func (r *run) reevaluate(size int, want Want) (bool, error) {
	p, err := r.evaluate(r.at.x, size, want)
	if err != nil || !finite(p.Value) {
		return false, err
	}
	r.at = p
	return true, nil
}

// record adds the current point to the history. It ends a climb that a bound blocks.
func (r *run) record(step float64) {
	entry := Iteration{
		X: r.free.expand(r.at.x), Value: r.at.Value, Size: r.at.size, Accuracy: r.accuracy(r.at),
		Step: step, Gradient: floats.Norm(r.at.Gradient, 2), Evaluations: r.result.Evaluations,
	}
	r.result.Iterations = len(r.result.History)
	r.result.History = append(r.result.History, entry)
	if r.Progress != nil {
		r.Progress(entry)
	}
	r.holdBlocked()
}

func (r *run) stop(status Status, format string, args ...any) {
	r.result.Status, r.result.Message = status, fmt.Sprintf(format, args...)
}

func (r *run) stopped() bool { return r.result.Status != running }

// along returns the current point plus length times direction, projected onto the bounds.
func (r *run) along(direction []float64, length float64) []float64 {
	x := slices.Clone(r.at.x)
	floats.AddScaled(x, length, direction)
	for i, k := range r.free.free {
		x[i] = r.clamp(k, x[i])
	}
	return x
}

// rounding is the change of the value that rounding alone can explain.
func (r *run) rounding() float64 { return 2e-14 * max(math.Abs(r.at.Value), 1) }
