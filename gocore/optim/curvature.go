package optim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A curvature is a positive semi-definite stand-in for minus the Hessian. Every
// threshold here applies after scaling it to a unit diagonal, so that nothing
// depends on the parameters' units.
const (
	flat   = 1e-11 // added to the diagonal, so that a singular matrix can be solved
	convex = 1e-7  // an eigenvalue below minus this is not rounding
)

func finite(values ...float64) bool {
	for _, value := range values {
		if math.IsNaN(value - value) {
			return false
		}
	}
	return true
}

func finiteMatrix(a *mat.SymDense) bool {
	if a == nil {
		return true
	}
	raw := a.RawSymmetric()
	for i := range raw.N {
		if !finite(raw.Data[i*raw.Stride+i : i*raw.Stride+raw.N]...) {
			return false
		}
	}
	return true
}

func vector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Data: x, Inc: 1} }

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

func multiply(a *mat.SymDense, x []float64) []float64 {
	product := make([]float64, len(x))
	blas64.Symv(1, a.RawSymmetric(), vector(x), 0, vector(product))
	return product
}

// addOuter adds weight * x x' to a.
func addOuter(a *mat.SymDense, weight float64, x []float64) {
	blas64.Syr(weight, vector(x), a.RawSymmetric())
}

func scaledCopy(factor float64, a *mat.SymDense) *mat.SymDense {
	var b mat.SymDense
	b.ScaleSym(factor, a)
	return &b
}

// rootDiagonal returns the square roots of the sizes of a's diagonal.
func rootDiagonal(a *mat.SymDense) []float64 {
	roots := make([]float64, a.SymmetricDim())
	for k := range roots {
		roots[k] = math.Sqrt(math.Abs(a.At(k, k)))
	}
	return roots
}

// reciprocals returns 1 / x, or 0 for a parameter that has no effect and so never moves.
func reciprocals(x []float64) []float64 {
	inverse := make([]float64, len(x))
	for k, value := range x {
		if value > 1e-150 {
			inverse[k] = 1 / value
		}
	}
	return inverse
}

// rescale returns diag(by) a diag(by).
func rescale(a *mat.SymDense, by []float64) *mat.SymDense {
	n, raw := len(by), a.RawSymmetric()
	data := make([]float64, n*n)
	for i := range n {
		for j := i; j < n; j++ {
			data[i*n+j] = raw.Data[i*raw.Stride+j] * by[i] * by[j]
		}
	}
	return mat.NewSymDense(n, data)
}

// cholesky is U'U = a + shift I.
type cholesky struct{ blas64.Triangular }

func factorise(a *mat.SymDense, shift float64) (cholesky, bool) {
	raw := a.RawSymmetric()
	raw.Data = slices.Clone(raw.Data)
	for k := range raw.N {
		raw.Data[k*raw.Stride+k] += shift
	}
	upper, ok := lapack64.Potrf(raw)
	return cholesky{upper}, ok
}

// factoriseSingular raises the shift until rounding no longer spoils the factorisation.
func factoriseSingular(a *mat.SymDense, shift float64) cholesky {
	for {
		factor, ok := factorise(a, shift)
		if ok || !finite(shift) {
			return factor
		}
		shift = max(100*shift, flat)
	}
}

// halfSolve returns U'^-1 x.
func (c cholesky) halfSolve(x []float64) []float64 {
	x = slices.Clone(x)
	blas64.Trsv(blas.Trans, c.Triangular, vector(x))
	return x
}

func (c cholesky) solve(x []float64) []float64 {
	x = c.halfSolve(x)
	blas64.Trsv(blas.NoTrans, c.Triangular, vector(x))
	return x
}

// solve returns curvature^-1 gradient: the step to the top of the quadratic model.
func solve(curvature *mat.SymDense, gradient []float64) []float64 {
	unit := reciprocals(rootDiagonal(curvature))
	scaled := floats.MulTo(make([]float64, len(unit)), gradient, unit)
	step := factoriseSingular(rescale(curvature, unit), flat).solve(scaled)
	floats.Mul(step, unit)
	return step
}

// distance returns the length of the step that solve gave, in standard errors.
func distance(step, gradient []float64) float64 {
	return math.Sqrt(math.Abs(floats.Dot(step, gradient)))
}

// exactCurvature returns minus the Hessian at p, with its eigenvalues replaced
// by their sizes where it is not concave. In that case it also returns the
// direction in which the function bends upwards most.
func exactCurvature(p *point) (curvature *mat.SymDense, upwards []float64) {
	return curvatureInScale(p, scaleAt(p))
}

// curvatureInScale is exactCurvature in a given scale, in which 0 holds a parameter.
func curvatureInScale(p *point, scale []float64) (curvature *mat.SymDense, upwards []float64) {
	curvature = scaledCopy(-1, p.Hessian)
	unit := reciprocals(scale)
	scaled := rescale(curvature, unit)
	if _, concave := factorise(scaled, convex); concave {
		return curvature, nil
	}
	var eigen mat.EigenSym
	if !finiteMatrix(scaled) || !eigen.Factorize(scaled, true) {
		return scaledCopy(1, p.Outer), nil
	}
	for k, value := range eigen.RawValues() {
		if value < 0 {
			addOuter(scaled, -2*value, mat.Col(nil, k, eigen.RawQ()))
		}
	}
	upwards = mat.Col(nil, 0, eigen.RawQ())
	floats.Mul(upwards, unit)
	return rescale(scaled, scale), upwards
}

// scaleAt returns how sharply the function depends on each parameter at p: about
// one over the parameter's standard error if the others were known.
func scaleAt(p *point) []float64 {
	scale := rootDiagonal(p.Outer)
	if p.Hessian != nil {
		for k, root := range rootDiagonal(p.Hessian) {
			scale[k] = max(scale[k], root)
		}
	}
	return scale
}
