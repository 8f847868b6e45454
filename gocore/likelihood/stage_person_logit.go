package likelihood

import (
	"context"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
)

// personLogit is the logit with linear utilities, with a person in each lane.
// Lanes differ in their choice, so rows are alternatives. The table has a row
// per entry, then per alternative whether it was chosen, then per alternative 0
// if it is a rival of the chosen one and minus infinity if not.
type personLogit struct {
	*Model
	data         *model.Data // the component's
	entries      []model.Entry
	firstEntry   []int // by alternative
	coefficients int
	tasks        *table

	// These multiply a slot's rows by the coefficients, by the utilities and by the residuals.
	toUtilities, toChosen, toSlopes simd.RowProducts
}

func newPersonLogit(ctx context.Context, m *Model, part *model.Part) (stage, error) {
	g, alternatives := m.Spec.Graph, part.Data.Alternatives
	s := &personLogit{Model: m, data: part.Data, entries: part.Entries, firstEntry: part.FirstEntries(), coefficients: len(part.Coefficients)}
	factors := make([][]expr.Node, s.coefficients)
	for _, entry := range part.Entries {
		factors[entry.Coefficient] = append(factors[entry.Coefficient], entry.Factor)
	}
	task := model.Component{Outcome: g.Choice()}.Task(g, part.Data)
	chosen := expr.Leaves(alternatives, func(j int) expr.Node { return task.Is(g, j) })

	// A factor that every alternative has is stored less the chosen one's, so
	// that a large common level cannot cancel away the digits of the Hessian.
	origins := make([]expr.Node, s.coefficients)
	for k := range origins {
		if len(factors[k]) == alternatives {
			origins[k] = task.Pick(g, factors[k])
		}
	}
	var rows []expr.Node
	for _, entry := range part.Entries {
		rows = append(rows, g.Select(task.Available[entry.Alternative], g.Sub(entry.Factor, origins[entry.Coefficient]), expr.Zero))
	}
	rows = append(rows, chosen...)
	padding := append(make([]float64, len(rows)), slices.Repeat([]float64{minusInfinity}, alternatives)...)
	for j := range alternatives {
		rows = append(rows, g.Select(g.Sub(task.Available[j], chosen[j]), expr.Zero, g.Constant(minusInfinity)))
	}
	s.stateProducts()
	var err error
	s.tasks, err = m.taskTable(ctx, part.Data, rows, padding)
	return s, err
}

func (s *personLogit) stateProducts() {
	byCoefficient := make([][]int, s.coefficients)
	for i, entry := range s.entries {
		s.toUtilities.Append(entry.Alternative, i, entry.Coefficient)
		byCoefficient[entry.Coefficient] = append(byCoefficient[entry.Coefficient], i)
	}
	for k, entries := range byCoefficient {
		for _, i := range entries {
			s.toSlopes.Append(k, i, s.entries[i].Alternative)
		}
	}
	for j := range s.data.Alternatives {
		s.toChosen.Append(0, len(s.entries)+j, j)
	}
}

func (s *personLogit) prepareCurvature(*expr.Graph) {}

type personLogitWorker struct {
	*personLogit
	rivals                  []int32
	residuals               []float64 // a row per alternative
	values, means, weighted []float64 // a row per coefficient
	gram                    []float64
	a, b                    []float64
}

func (s *personLogit) newWorker() stageWorker {
	return &personLogitWorker{
		personLogit: s, rivals: []int32{int32(s.data.Alternatives)},
		residuals: simd.Aligned(s.data.Alternatives * s.lanes), a: simd.Aligned(s.lanes), b: simd.Aligned(s.lanes),
		values: simd.Aligned(max(1, s.coefficients) * s.lanes),
	}
}

// forward adds a slot's log-probability to logL, and leaves chosen_j - P_j in the residuals.
func (w *personLogitWorker) forward(b *section, slot, logL []float64) {
	alternatives, chosenUtility, rest := w.data.Alternatives, w.a, w.a
	chosen, barred := slot[len(w.entries)*b.lanes:], slot[(len(w.entries)+alternatives)*b.lanes:]
	clear(w.residuals)
	w.toUtilities.Add(w.residuals, slot, w.values, b.lanes)
	clear(chosenUtility)
	w.toChosen.Add(chosenUtility, slot, w.residuals, b.lanes)
	for j := range alternatives {
		simd.Sub(b.row(w.residuals, j), b.row(w.residuals, j), chosenUtility)
	}
	simd.Add(w.residuals, w.residuals, barred)
	simd.Softmax(logL, w.residuals, w.rivals, b.lanes)

	clear(rest) // 1 - P(chosen), as the sum of the rivals' probabilities
	for j := range alternatives {
		simd.Add(rest, rest, b.row(w.residuals, j))
	}
	for j := range alternatives {
		simd.Mul(w.b, b.row(chosen, j), rest)
		simd.Sub(b.row(w.residuals, j), w.b, b.row(w.residuals, j))
	}
}

func (w *personLogitWorker) evaluate(b *section, slopes bool) {
	for k := range w.coefficients {
		simd.Copy(b.row(w.values, k), b.coefficient(k))
	}
	for index := int(w.firstSlot[b.unit]); index < int(w.firstSlot[b.unit+1]); index++ {
		slot := w.tasks.slot(index)
		if w.forward(b, slot, b.logL); slopes {
			w.toSlopes.Add(b.slopes, slot, w.residuals, b.lanes)
		}
	}
}

// curve adds m m' - sum of P_j x_j x_j', where m = sum of P_j x_j.
func (w *personLogitWorker) curve(b *section) {
	if size := max(1, w.coefficients) * b.lanes; w.means == nil {
		w.means, w.weighted = simd.Aligned(size), simd.Aligned(size)
	}
	for index := int(w.firstSlot[b.unit]); index < int(w.firstSlot[b.unit+1]); index++ {
		slot := w.tasks.slot(index)
		w.forward(b, slot, b.logL)
		clear(w.means)
		for j := range w.data.Alternatives {
			simd.Sub(w.a, b.row(slot, len(w.entries)+j), b.row(w.residuals, j))
			w.curveAlternative(b, w.entries[w.firstEntry[j]:w.firstEntry[j+1]], slot[w.firstEntry[j]*b.lanes:], w.a)
		}
		addWeightedGram(b.curvature, w.means, b.weights, w.a, w.coefficients)
	}
}

func (w *personLogitWorker) curveAlternative(b *section, entries []model.Entry, x, probability []float64) {
	n := len(entries)
	simd.Mul(w.b, probability, b.weights)
	for i, entry := range entries {
		mean := b.row(w.means, entry.Coefficient)
		simd.MulAdd(mean, probability, b.row(x, i), mean)
		simd.Mul(b.row(w.weighted, i), w.b, b.row(x, i))
	}
	w.gram = zeros(w.gram, n*n)
	simd.AddGram(w.gram, w.weighted[:n*b.lanes], x[:n*b.lanes], n, b.lanes)
	for i, first := range entries {
		for l, second := range entries[:i+1] {
			b.curvature[first.Coefficient*w.coefficients+second.Coefficient] -= w.gram[i*n+l]
		}
	}
}
