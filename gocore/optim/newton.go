package optim

// newtonDirection is Newton-Raphson: A is the inverse of minus the Hessian.
// Where the function is not concave, the eigenvalues' signs are dropped so that
// the direction still leads uphill.
type newtonDirection struct{}

func (newtonDirection) needs() Want { return WantHessian }

func (newtonDirection) next(at, _ *point) []float64 {
	if at.Hessian == nil {
		return solve(at.Outer, at.Gradient)
	}
	curvature, _ := exactCurvature(at)
	return solve(curvature, at.Gradient)
}
