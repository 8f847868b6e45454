package likelihood

import (
	"context"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
)

// drawLogit is the logit with linear utilities, with a draw in each lane: the
// hot loop of mixed logit. With D the differences and c the coefficients, the
// rivals' probabilities are p = softmax(-D c) and the slopes are D' p.
type drawLogit struct {
	byPerson              []*differences
	coefficients, varying int
	maxRows               int
}

func newDrawLogit(ctx context.Context, m *Model, plan *model.Plan) (stage, error) {
	byPerson, err := packDifferences(ctx, m, plan)
	return &drawLogit{byPerson, len(plan.Coefficients), plan.Varying, max(chunkRows, m.Data.Alternatives)}, err
}

func (s *drawLogit) prepareCurvature(*expr.Graph) {}

type drawLogitWorker struct {
	*drawLogit
	chunk
	random        []float64 // a row per varying coefficient
	probabilities []float64 // a row per rival, and one to spare
	perRow        []float64 // a scalar per rival
	moments       momentCache
	means         []float64 // a row per task and coefficient
}

func (s *drawLogit) newWorker() stageWorker {
	return &drawLogitWorker{
		drawLogit: s, random: simd.Aligned(max(1, s.varying) * drawLanes),
		probabilities: simd.Aligned((s.maxRows + 1) * drawLanes), perRow: make([]float64, s.maxRows),
	}
}

// evaluate also adds the curvature if the block keeps any, while each chunk's
// probabilities are at hand.
func (w *drawLogitWorker) evaluate(b *block, slopes bool) {
	random := w.random[:w.varying*b.lanes]
	for k := range w.varying {
		simd.Copy(b.row(random, k), b.coefficient(k))
	}
	design := w.byPerson[b.unit]
	first, end := design.chunksOf(b.unit)
	for index := first; index < end; index++ {
		design.view(&w.chunk, index, w.coefficients)
		p := w.probabilities[:w.rows*b.lanes]
		simd.Logit(b.logL, w.probabilities, w.byRow, w.fixedUtilities(b), random, w.rivals, b.lanes)
		if slopes {
			simd.AddProduct(b.slopes, w.byCoefficient, p, b.lanes)
		}
		if b.curvature != nil {
			w.addCurvature(b, p, w.moments.of(&w.chunk, b.unit, index-first))
		}
	}
}

func (w *drawLogitWorker) curve(*block) {} // evaluate has done it

// fixedUtilities returns the part of each row's utility that is the same for all draws.
func (w *drawLogitWorker) fixedUtilities(b *block) []float64 {
	if w.varying == w.coefficients {
		return nil
	}
	utilities, columns := w.perRow[:w.rows], &w.byCoefficient
	clear(utilities)
	for k := w.varying; k < w.coefficients; k++ {
		coefficient := b.coefficient(k)[0]
		for i := columns.Start[k]; i < columns.Start[k+1]; i++ {
			utilities[columns.Index[i]] -= coefficient * columns.Value[i]
		}
	}
	return utilities
}

// addCurvature adds, for each task, m m' - sum of p d d' over its rows d, where m = sum of p d.
func (w *drawLogitWorker) addCurvature(b *block, p []float64, m *moments) {
	if w.means == nil {
		w.means = simd.Aligned(chunkTasks * max(1, w.coefficients) * drawLanes)
	}
	simd.AddProduct(b.curvature, m.second, p, b.lanes)
	simd.Product(w.means, m.first, nil, p, b.lanes)
	simd.AddOuter(b.curvature, w.means, len(w.rivals), w.coefficients, b.lanes)
}
