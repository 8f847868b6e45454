package optim

import "gonum.org/v1/gonum/floats"

// steepestDirection is steepest ascent, along the mean score. Alone among the
// methods it depends on the parameters' units.
type steepestDirection struct{}

func (steepestDirection) needs() Want { return WantGradient }

func (steepestDirection) next(at, _ *point) []float64 {
	return floats.ScaleTo(make([]float64, len(at.x)), 1/at.Units, at.Gradient)
}
