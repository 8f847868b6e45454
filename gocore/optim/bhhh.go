package optim

// outerDirection is the method of Berndt, Hall, Hall and Hausman: A is the
// inverse of the outer product of the scores or, if centred (BHHH-2), of their
// covariance.
type outerDirection struct{ centred bool }

func (outerDirection) needs() Want { return WantOuter }

func (d outerDirection) next(at, _ *point) []float64 {
	if !d.centred {
		return solve(at.Outer, at.Gradient)
	}
	covariance := scaledCopy(1, at.Outer)
	addOuter(covariance, -1/at.Units, at.Gradient)
	return solve(covariance, at.Gradient)
}
