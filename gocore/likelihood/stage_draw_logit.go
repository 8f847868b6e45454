package likelihood

import (
	"context"
	"slices"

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
	probabilities []float64 // a row per rival
	perRow        []float64 // a scalar per rival
	means         []float64 // a row per task and coefficient
	scratch       simd.Sparse
	cursors       []int32
}

func (s *drawLogit) newWorker() stageWorker {
	return &drawLogitWorker{
		drawLogit: s, random: simd.Aligned(max(1, s.varying) * drawLanes),
		probabilities: simd.Aligned(s.maxRows * drawLanes), perRow: make([]float64, s.maxRows),
	}
}

// eachChunk adds the log-probabilities to b.logL, and calls use with each chunk's probabilities.
func (w *drawLogitWorker) eachChunk(b *block, use func(probabilities []float64)) {
	for k := range w.varying {
		simd.Copy(b.row(w.random, k), b.coefficient(k))
	}
	design := w.byPerson[b.unit]
	for index, end := design.chunksOf(b.unit); index < end; index++ {
		design.view(&w.chunk, index, w.coefficients)
		p := w.probabilities[:w.rows*b.lanes]
		simd.Product(p, w.byRow, w.fixedUtilities(b), w.random, b.lanes)
		simd.Softmax(b.logL, p, w.rivals, b.lanes)
		use(p)
	}
}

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

func (w *drawLogitWorker) evaluate(b *block, slopes bool) {
	w.eachChunk(b, func(p []float64) {
		if slopes {
			simd.AddProduct(b.slopes, w.byCoefficient, p, b.lanes)
		}
	})
}

// curve adds, for each task, m m' - sum of p d d' over its rows d, where m = sum of p d.
func (w *drawLogitWorker) curve(b *block) {
	w.eachChunk(b, func(p []float64) {
		w.addMeanProducts(b, p)
		for k := range w.coefficients {
			simd.AddProduct(b.curvature[packed(k, 0)*b.lanes:][:(k+1)*b.lanes], w.productsWith(k), p, b.lanes)
		}
	})
}

func (w *drawLogitWorker) addMeanProducts(b *block, p []float64) {
	if w.means == nil {
		w.means = simd.Aligned(chunkTasks * max(1, w.coefficients) * drawLanes)
	}
	columns, s := &w.byCoefficient, &w.scratch
	s.Start, s.Index, s.Value = append(s.Start[:0], 0), s.Index[:0], s.Value[:0]
	w.cursors = append(w.cursors[:0], columns.Start...)
	var end int32
	for _, rivals := range w.rivals {
		end += rivals
		for k := range w.coefficients {
			i := w.cursors[k]
			for ; i < columns.Start[k+1] && columns.Index[i] < end; i++ {
				s.Index, s.Value = append(s.Index, columns.Index[i]), append(s.Value, columns.Value[i])
			}
			w.cursors[k], s.Start = i, append(s.Start, int32(len(s.Index)))
		}
	}
	means := w.means[:len(w.rivals)*w.coefficients*b.lanes]
	simd.Product(means, *s, nil, p, b.lanes)
	simd.AddOuter(b.curvature, means, len(w.rivals), w.coefficients, b.lanes)
}

// productsWith returns -d_k d_l over the chunk's rows, with a row for each l up to k.
func (w *drawLogitWorker) productsWith(k int) simd.Sparse {
	columns, s, dense := &w.byCoefficient, &w.scratch, w.perRow[:w.rows]
	clear(dense)
	for i := columns.Start[k]; i < columns.Start[k+1]; i++ {
		dense[columns.Index[i]] = -columns.Value[i]
	}
	most := int(columns.Start[k+1] - columns.Start[0])
	s.Start, s.Index, s.Value = append(s.Start[:0], 0), slices.Grow(s.Index[:0], most), slices.Grow(s.Value[:0], most)
	for l := range k + 1 {
		for i := columns.Start[l]; i < columns.Start[l+1]; i++ {
			if row := columns.Index[i]; dense[row] != 0 {
				s.Index, s.Value = append(s.Index, row), append(s.Value, dense[row]*columns.Value[i])
			}
		}
		s.Start = append(s.Start, int32(len(s.Index)))
	}
	return *s
}
