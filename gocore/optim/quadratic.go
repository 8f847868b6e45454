package optim

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// quadratic is the trust region's model of the function: g's - s'B s / 2. The
// curvature B is the outer product of the scores at the current point, which
// comes free with the gradient, or the last exact curvature or sketch while that is near.
// BFGS updates for the nearby moves then correct it.
type quadratic struct {
	scale     []float64 // the region is |scale * s| <= radius
	exact     *mat.SymDense
	exactAt   []float64
	moves     []placedSecant
	curvature *mat.SymDense
}

type placedSecant struct {
	secant
	middle []float64
}

const (
	rememberedMoves = 30
	// moveReach is how far, in standard errors, a move tells of the curvature.
	// The latest one always counts.
	moveReach = 2
	// scaleDecay limits how fast a parameter's scale falls from one point to the
	// next, so that one that is losing its effect cannot leap (as in NL2SOL).
	scaleDecay = 0.6
	// exactReach is how far, in standard errors, an exact curvature stays better
	// than the outer product.
	exactReach = 3
)

// learn takes note of the gradient's change between two points.
func (q *quadratic) learn(from, to *point) {
	if from.size != to.size || !finite(to.Value) {
		return
	}
	if move, concave := secantBetween(from, to); concave {
		middle := floats.AddScaledTo(make([]float64, len(move.s)), from.x, 0.5, move.s)
		q.moves = append(q.moves, placedSecant{move, middle})
		q.moves = q.moves[max(0, len(q.moves)-rememberedMoves):]
	}
}

func (q *quadratic) adoptHessian(p *point) {
	q.exact, _ = exactCurvature(p)
	q.exactAt, q.moves = p.x, nil
}

// centre moves the model to a point.
func (q *quadratic) centre(at *point) {
	scale := scaleAt(at)
	for k := range q.scale {
		scale[k] = max(scale[k], scaleDecay*q.scale[k])
	}
	q.scale = scale
	if at.Hessian != nil {
		q.adoptHessian(at)
	}
	base := at.Outer
	if q.exact != nil && separation(q.exact, at.x, q.exactAt) < exactReach {
		base = q.exact
	}
	q.curvature = scaledCopy(1, base)
	for i, move := range q.moves {
		if i == len(q.moves)-1 || separation(base, at.x, move.middle) < moveReach {
			updateBFGS(q.curvature, move.secant)
		}
	}
	if !finiteMatrix(q.curvature) {
		q.curvature, q.moves = base, nil
	}
}

// separation is the distance between two points in standard errors.
func separation(curvature *mat.SymDense, a, b []float64) float64 {
	away := difference(a, b)
	return distance(away, multiply(curvature, away))
}

// gain is the rise that the model predicts for a step.
func (q *quadratic) gain(gradient, step []float64) float64 {
	return floats.Dot(gradient, step) - floats.Dot(step, multiply(q.curvature, step))/2
}

// length measures a step as the region does.
func (q *quadratic) length(step []float64) float64 {
	return floats.Norm(floats.MulTo(make([]float64, len(step)), step, q.scale), 2)
}

// stepWithin maximises the model on the edge of the region, to within a tenth of
// the radius: it solves (B + shift I) s = g in scaled parameters, and finds the
// shift by the Newton iteration of Moré and Sorensen.
func (q *quadratic) stepWithin(gradient []float64, radius float64) []float64 {
	unit := reciprocals(q.scale)
	curvature := rescale(q.curvature, unit)
	gradient = floats.MulTo(make([]float64, len(unit)), gradient, unit)
	var step []float64
	for shift, tries := flat, 0; tries < 30; tries++ {
		factor := factoriseSingular(curvature, shift)
		step = factor.solve(gradient)
		length := floats.Norm(step, 2)
		if !(length > 1.1*radius) {
			break
		}
		ratio := length / floats.Norm(factor.halfSolve(step), 2)
		shift += ratio * ratio * (length - radius) / radius
	}
	floats.Scale(min(1, radius/floats.Norm(step, 2)), step)
	floats.Mul(step, unit)
	return step
}
