package optim

import (
	"context"
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// paraboloid costs next to nothing to evaluate, so that a run times the optimiser.
// Its outer product is the identity, which the updates must correct.
type paraboloid struct{ hessian, outer *mat.SymDense }

func (paraboloid) MaxSize() int { return 1 }

func (p paraboloid) Evaluate(_ context.Context, x []float64, _ int, want Want) (Evaluation, error) {
	e := Evaluation{Gradient: multiply(p.hessian, x), Outer: p.outer, Units: 1e4}
	e.Value = floats.Dot(e.Gradient, x) / 2
	if want == WantHessian {
		e.Hessian = p.hessian
	}
	return e, nil
}

func BenchmarkOverhead(b *testing.B) {
	for _, n := range []int{10, 500} {
		objective, start := paraboloid{mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)}, make([]float64, n)
		for k := range n {
			objective.hessian.SetSym(k, k, -0.5-float64(k)/float64(n))
			objective.outer.SetSym(k, k, 1)
			start[k] = 1
			for l := range k {
				objective.hessian.SetSym(k, l, -0.1/float64(n))
				objective.outer.SetSym(k, l, 0.01/float64(n))
			}
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			iterations := 0
			for b.Loop() {
				result, _ := Maximise(b.Context(), objective, start, Settings{})
				iterations += result.Iterations
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(iterations), "us/iteration")
		})
	}
}
