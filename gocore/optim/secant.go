package optim

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// secant is a move s and the fall y of the gradient over it. A curvature B that
// is right on average along the move has B s = y.
type secant struct{ s, y []float64 }

// secantBetween reports false if the function is not concave along the move,
// because no positive definite curvature fits such a move.
func secantBetween(from, to *point) (secant, bool) {
	move := secant{s: difference(to.x, from.x), y: difference(from.Gradient, to.Gradient)}
	return move, floats.Dot(move.s, move.y) > 0
}

// secantDirection is a quasi-Newton method: A is the inverse of a curvature that
// starts as the outer product of the scores and is updated after each move.
type secantDirection struct {
	update    func(curvature *mat.SymDense, move secant)
	curvature *mat.SymDense
}

func (*secantDirection) needs() Want { return WantOuter }

func (d *secantDirection) next(at, before *point) []float64 {
	if before != nil {
		if move, concave := secantBetween(before, at); concave {
			d.update(d.curvature, move)
		}
	}
	if before == nil || !finiteMatrix(d.curvature) {
		d.curvature = scaledCopy(1, at.Outer)
	}
	return solve(d.curvature, at.Gradient)
}

// updateBFGS is the update of Broyden, Fletcher, Goldfarb and Shanno:
// B + y y' / y's - B s s' B / s'B s.
func updateBFGS(curvature *mat.SymDense, move secant) {
	expected := multiply(curvature, move.s)
	if bend := floats.Dot(expected, move.s); bend > 0 {
		addOuter(curvature, -1/bend, expected)
	}
	addOuter(curvature, 1/floats.Dot(move.y, move.s), move.y)
}

// updateDFP is the update of Davidon, Fletcher and Powell. For the curvature it
// is BFGS plus (s'B s) v v', with v = y / y's - B s / s'B s.
func updateDFP(curvature *mat.SymDense, move secant) {
	v := multiply(curvature, move.s)
	bend := floats.Dot(v, move.s)
	updateBFGS(curvature, move)
	if bend > 0 {
		floats.Scale(-1/bend, v)
		floats.AddScaled(v, 1/floats.Dot(move.y, move.s), move.y)
		addOuter(curvature, bend, v)
	}
}
