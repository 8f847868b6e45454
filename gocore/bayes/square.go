package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/fault"
)

// square is a small matrix, stored by rows. A symmetric one is read from its lower triangle.
type square struct {
	size   int
	values []float64
}

func newSquare(size int) square { return square{size, make([]float64, size*size)} }

func (a square) row(i int) []float64 { return a.values[i*a.size:][:a.size] }

func (a square) at(i, j int) float64 { return a.values[i*a.size+j] }

func (a square) clone() square { return square{a.size, slices.Clone(a.values)} }

func (a square) lower() blas64.Triangular {
	return blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: a.size, Stride: a.size, Data: a.values}
}

func (a square) general() blas64.General {
	return blas64.General{Rows: a.size, Cols: a.size, Stride: a.size, Data: a.values}
}

// factor overwrites the lower triangle with its Cholesky factor, and reports whether there is one.
func (a square) factor() bool {
	_, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: a.size, Stride: a.size, Data: a.values})
	return ok
}

func (a square) mustFactor() {
	if !a.factor() {
		fault.Abort(fault.New(fault.NotFinite, "A chain ran off to where the posterior cannot be computed.\n"+
			"The data may not determine some parameter, while its prior is flat."))
	}
}

// solve multiplies x by the inverse of a lower triangle.
func (a square) solve(x []float64) {
	blas64.Trsv(blas.NoTrans, a.lower(), blas64.Vector{N: a.size, Inc: 1, Data: x})
}

func (a square) solveTransposed(x []float64) {
	blas64.Trsv(blas.Trans, a.lower(), blas64.Vector{N: a.size, Inc: 1, Data: x})
}

// divideBy multiplies a from the right by the inverse of a lower triangle.
func (a square) divideBy(lower square) {
	blas64.Trsm(blas.Right, blas.NoTrans, 1, lower.lower(), a.general())
}

// precision returns the whole inverse of a a', for a lower triangle a.
func (a square) precision() square {
	inverse := a.clone()
	lapack64.Potri(inverse.lower())
	for i := range a.size {
		for j := range i {
			inverse.row(j)[i] = inverse.at(i, j)
		}
	}
	return inverse
}

// madePositive returns a symmetric matrix that is positive definite: a itself if it is
// clearly so, and else a with the sizes of its eigenvalues. Those are taken with a unit
// diagonal, so that units do not matter. Entries that are not finite count as 0.
func (a square) madePositive() square {
	const least = 1e-6
	scale, scaled := make([]float64, a.size), newSquare(a.size)
	for i := range scale {
		if scale[i] = math.Sqrt(math.Abs(a.at(i, i))); !isFinite(scale[i]) {
			scale[i] = 0
		}
		for j := range i + 1 {
			if entry := a.at(i, j) / (scale[i] * scale[j]); isFinite(entry) {
				scaled.row(i)[j], scaled.row(j)[i] = entry, entry
			}
		}
		scaled.row(i)[i] += least
	}
	if !scaled.clone().factor() {
		scaled = scaled.withEigenvalues(func(value float64) float64 { return max(math.Abs(value), least) })
	}
	for i := range scale {
		for j := range scale {
			scaled.row(i)[j] *= scale[i] * scale[j]
		}
	}
	return scaled
}

// withEigenvalues changes the eigenvalues of a whole symmetric matrix.
func (a square) withEigenvalues(change func(float64) float64) square {
	var eigen mat.EigenSym
	changed := newSquare(a.size)
	if !eigen.Factorize(mat.NewSymDense(a.size, a.values), true) {
		for i := range a.size {
			changed.row(i)[i] = change(a.at(i, i))
		}
		return changed
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		vector := vectors.ColView(k).(*mat.VecDense).RawVector()
		blas64.Ger(change(value), vector, vector, changed.general())
	}
	return changed
}
