package optim

import (
	"context"
	"slices"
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

// fewUnits has an outer product that is far from its Hessian.
func fewUnits() (terms, []float64) {
	start := make([]float64, 12)
	objective := binaryLogit(logitRows(seeded(2), 40, slices.Repeat([]float64{0.3}, len(start))))
	objective.most = 8
	return objective, start
}

func TestASketchSavesStepsUnlessItIsTooDear(t *testing.T) {
	objective, start := fewUnits()
	cheap := &sketcher{terms: objective, factor: 1.02, cost: 3}
	dear := &sketcher{terms: objective, factor: 1.02, cost: 100}
	with := mustEnd(t, Converged, cheap, start, Settings{})
	without := mustEnd(t, Converged, dear, start, Settings{})
	if cheap.sketches == 0 || dear.sketches > 0 || with.Evaluations >= without.Evaluations {
		t.Errorf("%d evaluations with %d sketches, and %d with %d",
			with.Evaluations, cheap.sketches, without.Evaluations, dear.sketches)
	}
}

func TestAWrongSketchChangesNeitherTheMaximumNorItsHessian(t *testing.T) {
	objective, start := fewUnits()
	want := mustEnd(t, Converged, objective, start, Settings{Method: Newton})
	for _, factor := range []float64{0, 0.1, 10, 1e12, -1} {
		wrong := &sketcher{terms: objective, factor: factor, cost: 3}
		got := mustEnd(t, Converged, wrong, start, Settings{})
		if wrong.sketches == 0 {
			t.Fatal("no sketch was taken")
		}
		checkNear(t, factor, got.X, want.X, 2e-4)
		checkNear(t, factor, got.Hessian.RawSymmetric().Data, want.Hessian.RawSymmetric().Data, 1e-2)
	}
}
