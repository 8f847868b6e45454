package optim

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// subspace maps between all parameters and the free ones, which are all that
// the algorithms see.
type subspace struct {
	origin []float64
	free   []int
}

func newSubspace(origin []float64, fixed []int) subspace {
	s := subspace{origin: origin}
	for k := range origin {
		if !slices.Contains(fixed, k) {
			s.free = append(s.free, k)
		}
	}
	return s
}

func (s subspace) expand(x []float64) []float64 {
	whole := slices.Clone(s.origin)
	for i, k := range s.free {
		whole[k] = x[i]
	}
	return whole
}

func (s subspace) restrict(whole []float64) []float64 {
	if whole == nil {
		return nil
	}
	x := make([]float64, len(s.free))
	for i, k := range s.free {
		x[i] = whole[k]
	}
	return x
}

func (s subspace) restrictMatrix(whole *mat.SymDense) *mat.SymDense {
	if whole == nil || len(s.free) == 0 {
		return nil
	}
	var part mat.SymDense
	part.SubsetSym(whole, s.free)
	return &part
}

func (s subspace) restrictEvaluation(e Evaluation) Evaluation {
	if len(s.free) < len(s.origin) {
		e.Gradient, e.Outer, e.Hessian = s.restrict(e.Gradient), s.restrictMatrix(e.Outer), s.restrictMatrix(e.Hessian)
	}
	return e
}
