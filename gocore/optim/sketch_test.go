package optim

import (
	"context"
	"testing"
)

// sketcher multiplies its sketches by a factor, and counts them.
type sketcher struct {
	terms
	factor, cost float64
	sketches     int
}

func (s *sketcher) HessianCost() float64 { return s.cost }

func (s *sketcher) Evaluate(ctx context.Context, x []float64, size int, want Want) (Evaluation, error) {
	e, err := s.terms.Evaluate(ctx, x, size, want)
	if want == WantSketch {
		e.Hessian.ScaleSym(s.factor, e.Hessian)
		s.sketches++
	}
	return e, err
}

func TestASketchSavesStepsUnlessItIsTooDear(t *testing.T) {
	cheap := &sketcher{terms: mixedLogit(12, 200), factor: 1.02, cost: 4}
	dear := &sketcher{terms: cheap.terms, factor: 1.02, cost: 100}
	with := mustEnd(t, Converged, cheap, []float64{0, 0, 1}, Settings{})
	without := mustEnd(t, Converged, dear, []float64{0, 0, 1}, Settings{})
	if cheap.sketches == 0 || dear.sketches > 0 || with.Evaluations >= without.Evaluations {
		t.Errorf("%d evaluations with %d sketches, and %d with %d",
			with.Evaluations, cheap.sketches, without.Evaluations, dear.sketches)
	}
}

func TestAWrongSketchChangesNeitherTheMaximumNorItsHessian(t *testing.T) {
	objective := mixedLogit(12, 200)
	want := mustEnd(t, Converged, objective, []float64{-0.7, 1.1, 1.3}, Settings{Method: Newton})
	for _, factor := range []float64{0, 0.1, 10, 1e12, -1} {
		wrong := &sketcher{terms: objective, factor: factor, cost: 4}
		got := mustEnd(t, Converged, wrong, []float64{0, 0, 1}, Settings{})
		if wrong.sketches == 0 {
			t.Fatal("no sketch was taken")
		}
		checkNear(t, factor, got.X, want.X, 2e-4)
		checkNear(t, factor, got.Hessian.RawSymmetric().Data, want.Hessian.RawSymmetric().Data, 1e-2)
	}
}
