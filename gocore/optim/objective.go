package optim

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// Objective is a function to maximise that is a weighted sum over independent
// units, each of which may be a mean over a sample of adjustable size. One
// goroutine uses an Objective at a time.
type Objective interface {
	// MaxSize is the full sample size, or 1 if the function is exact.
	MaxSize() int
	// Evaluate computes the function at x from the first size members of each
	// unit's sample. A point that cannot be evaluated is no error: its Value is
	// not finite.
	Evaluate(ctx context.Context, x []float64, size int, want Want) (Evaluation, error)
}

// Want says how much an evaluation computes. Each level includes the ones before.
type Want int

// The levels of an evaluation.
const (
	WantValue Want = iota
	WantGradient
	WantOuter
	WantSketch // a Hessian that may be a few percent off, if that is quicker
	WantHessian
)

// Evaluation holds sums over units. It belongs to the caller.
type Evaluation struct {
	Value    float64
	Gradient []float64
	Outer    *mat.SymDense // sum of weight * score * score'
	Hessian  *mat.SymDense
	Units    float64 // I, the sum of the units' weights
	Spread   float64 // S, such that S / size is the sampling variance of Value
}

// Priced is an Objective that knows what its Hessian costs, which decides how
// readily the trust-region methods ask for it.
type Priced interface {
	// HessianCost is the time of WantHessian as a multiple of WantGradient's.
	HessianCost() float64
}

func hessianCost(objective Objective) float64 {
	if priced, ok := objective.(Priced); ok {
		return priced.HessianCost()
	}
	return 4
}

// usable reports whether everything that was computed is finite.
func (e *Evaluation) usable() bool {
	return finite(e.Value) && finite(e.Gradient...) && finiteMatrix(e.Outer) && finiteMatrix(e.Hessian)
}
