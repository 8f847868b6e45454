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
	maxRows, maxLanes     int
}

func newDrawLogit(ctx context.Context, m *Model, part *model.Part) (stage, error) {
	byPerson, err := packDifferences(ctx, m, part)
	return &drawLogit{byPerson, len(part.Coefficients), part.Varying, max(chunkRows, part.Data.Alternatives), m.lanes}, err
}

func (s *drawLogit) prepareCurvature(*expr.Graph) {}

type drawLogitWorker struct {
	*drawLogit
	chunk
	random        []float64 // a row per varying coefficient
	probabilities []float64 // a row per rival, and one to spare
	offsets       []float64 // by row of the person: the utility from the fixed coefficients
	patterns      *patterns // the person's, if they can be used
	factors       []float64 // with patterns: the exponentials of the offsets
	shared        []float64 // and a row of exponentials per pattern
	moments       momentCache
	means         []float64 // a row per task and coefficient
}

func (s *drawLogit) newWorker() stageWorker {
	return &drawLogitWorker{
		drawLogit: s, random: simd.Aligned(max(1, s.varying) * s.maxLanes),
		probabilities: simd.Aligned((s.maxRows + 1) * s.maxLanes),
	}
}

// evaluate also adds the curvature if the block keeps any, while each chunk's
// probabilities are at hand.
func (w *drawLogitWorker) evaluate(b *section, slopes bool) {
	random := w.random[:w.varying*b.lanes]
	for k := range w.varying {
		simd.Copy(b.row(random, k), b.coefficient(k))
	}
	design := w.byPerson[b.unit]
	if b.fresh {
		w.enter(b, design)
	}
	if w.patterns != nil {
		simd.ExpProduct(w.shared, w.patterns.distinct, random, b.lanes)
	}
	first, end := design.chunksOf(b.unit)
	for index, row := first, 0; index < end; index, row = index+1, row+w.rows {
		design.view(&w.chunk, index, w.coefficients)
		p := w.probabilities[:w.rows*b.lanes]
		if w.patterns == nil ||
			!simd.SharedLogit(b.logL, w.probabilities, w.shared, w.patterns.ofRow[row:], w.factors[row:], w.rivals, b.lanes) {
			simd.Logit(b.logL, w.probabilities, w.byRow, w.offsets[row:], random, w.rivals, b.lanes)
		}
		if slopes {
			simd.AddProduct(b.slopes, w.byCoefficient, p, b.lanes)
		}
		if slopes && b.curvature != nil {
			w.addCurvature(b, p, w.moments.of(&w.chunk, b.unit, index-first))
		}
	}
}

func (w *drawLogitWorker) curve(*section) {} // evaluate has done it

// enter computes what all of a person's draws have in common.
func (w *drawLogitWorker) enter(b *section, design *differences) {
	from, to := design.rowsOf(b.unit)
	w.offsets = zeros(w.offsets, simd.Padded(to-from+1))
	first, end := design.chunksOf(b.unit)
	for index, offsets := first, w.offsets; index < end && w.varying < w.coefficients; index, offsets = index+1, offsets[w.rows:] {
		design.view(&w.chunk, index, w.coefficients)
		for k := w.varying; k < w.coefficients; k++ {
			coefficient := b.coefficient(k)[0]
			rows, values := w.byCoefficient.Row(k)
			for i, row := range rows {
				offsets[row] -= coefficient * values[i]
			}
		}
	}
	w.patterns = design.patterns[b.unit-design.firstPerson]
	if w.patterns == nil {
		return
	}
	w.factors = zeros(w.factors, len(w.offsets))
	if simd.Abs(w.factors, w.offsets); !(simd.Largest(w.factors) <= simd.MaxOffset) {
		w.patterns = nil
	}
	simd.Exp(w.factors, w.offsets)
	if w.shared == nil {
		w.shared = simd.Aligned(maxPatterns * w.maxLanes)
	}
}

// addCurvature adds, for each task, m m' - sum of p d d' over its rows d, where m = sum of p d.
func (w *drawLogitWorker) addCurvature(b *section, p []float64, m *moments) {
	if w.means == nil {
		w.means = simd.Aligned(chunkTasks * max(1, w.coefficients) * w.maxLanes)
	}
	simd.AddProduct(b.curvature, m.second, p, b.lanes)
	simd.Product(w.means, m.first, nil, p, b.lanes)
	simd.AddOuter(b.curvature, w.means, len(w.rivals), w.coefficients, b.lanes)
}
