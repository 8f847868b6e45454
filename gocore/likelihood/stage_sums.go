package likelihood

import (
	"context"
	"math"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// sumStage is any family whose predictors are sums of coefficient times data, with a draw in
// each lane. Only the family runs on a tape. Its variables v are the predictors and the
// coefficients that it reads itself. With c the coefficients, a task has v = D c + base,
// and the family's slopes s and curvature H in v become D's and D'H D.
type sumStage struct {
	*generalStage
	sums      int // the variables that are predictors, which come first
	variables int
	terms     []sumTerm // ordered by variable and coefficient
	factors   *table    // a row for each term, and then one for the base of each sum
}

// sumTerm is an entry of D.
type sumTerm struct{ variable, coefficient int32 }

// linearSum is a predictor that is base + the sum of factors[k] * coefficient k.
type linearSum struct {
	node, base expr.Node
	factors    []expr.Node
}

// findSums returns the part's linear predictors, or nil if it should not run as a sumStage.
// With many more predictors than coefficients in them, its curvature would cost more than it saves.
func findSums(m *Model, part *model.Part) (sums []linearSum) {
	g, coefficients := m.Spec.Graph, expr.Leaves(len(part.Coefficients), m.Spec.Graph.Input)
	if !m.acrossDraws || part.Logit || len(part.Predictors) > len(coefficients) || m.Spec.HasInnerDraws(part.LogProbability) {
		return nil
	}
	zeros := map[expr.Node]expr.Node{}
	for _, n := range coefficients {
		zeros[n] = expr.Zero
	}
	bends := func(n expr.Node) bool { return !g.DependsOnlyOn(n, expr.Data) }
	for _, predictor := range part.Predictors {
		isKnown := slices.ContainsFunc(sums, func(sum linearSum) bool { return sum.node == predictor })
		if isKnown || g.Term(predictor).Op.Arity() == 0 || !g.DependsOn(predictor, expr.Inputs) {
			continue
		}
		sum := linearSum{predictor, g.Substitute([]expr.Node{predictor}, zeros)[0], g.Gradient(predictor, coefficients)}
		if !bends(sum.base) && !slices.ContainsFunc(sum.factors, bends) && !jumps(g, predictor) {
			sums = append(sums, sum)
		}
	}
	if len(sums) > countSummed(sums)+spareSums {
		return nil
	}
	return sums
}

// spareSums is by how many the sums may outnumber their coefficients.
const spareSums = 8

// countSummed returns the number of coefficients that enter any of the sums.
func countSummed(sums []linearSum) int {
	summed := map[int]bool{}
	for _, sum := range sums {
		for k, factor := range sum.factors {
			if factor != expr.Zero {
				summed[k] = true
			}
		}
	}
	return len(summed)
}

// jumps reports whether a coefficient is compared, which no derivative shows.
func jumps(g *expr.Graph, root expr.Node) bool {
	return slices.ContainsFunc(g.Reachable([]expr.Node{root}, nil), func(n expr.Node) bool {
		switch term := g.Term(n); term.Op {
		case expr.OpLess, expr.OpLessEqual, expr.OpEqual, expr.OpDetach:
			return g.DependsOn(n, expr.Inputs)
		case expr.OpSelect:
			return g.DependsOn(term.Args[0], expr.Inputs)
		}
		return false
	})
}

func newSumStage(ctx context.Context, general *generalStage, part *model.Part, sums []linearSum) (stage, error) {
	g, s := general.Spec.Graph, &sumStage{generalStage: general, sums: len(sums)}
	variables := expr.Leaves(len(sums), func(i int) expr.Node { return g.Input(s.coefficients + i) })
	replacements := map[expr.Node]expr.Node{}
	var factors, bases []expr.Node
	for i, sum := range sums {
		replacements[sum.node], bases = variables[i], append(bases, sum.base)
		for k, factor := range sum.factors {
			if factor != expr.Zero {
				s.terms, factors = append(s.terms, sumTerm{int32(i), int32(k)}), append(factors, factor)
			}
		}
	}
	roots, err := s.tabulate(ctx, g.Substitute([]expr.Node{part.LogProbability}, replacements), s.coefficients+len(sums))
	if err != nil {
		return nil, err
	}
	s.inputs[taskLevel] = append(s.inputs[taskLevel], variables...)
	read := g.Reachable(roots, nil)
	for k, coefficient := range s.inputs[coefficientLevel] {
		if slices.Contains(read, coefficient) {
			s.terms, factors = append(s.terms, sumTerm{int32(len(variables)), int32(k)}), append(factors, expr.One)
			variables = append(variables, coefficient)
		}
	}
	s.variables, s.programs = len(variables), newPrograms(g, roots[0], s.cases, variables, s.inputs)
	s.factors, err = s.taskTable(ctx, s.data, slices.Concat(factors, bases), nil)
	return s, err
}

type sumWorker struct {
	*generalWorker
	stage                    *sumStage
	matrix                   simd.Sparse
	byCoefficient            [][]sumEntry // the task's D
	coefficientRows, sumRows []float64
	derivatives              []float64 // the family's slopes, or its packed curvature
	scratch                  []float64 // one row of the map from that to the coefficients'
	touched                  []int32   // its entries that may not be zero
}

type sumEntry struct {
	variable int32
	factor   float64
}

func (s *sumStage) newWorker() stageWorker {
	return &sumWorker{
		generalWorker: s.generalStage.newWorker().(*generalWorker), stage: s, byCoefficient: make([][]sumEntry, s.coefficients),
		coefficientRows: simd.Aligned(s.coefficients * s.lanes), sumRows: simd.Aligned(s.sums * s.lanes),
		derivatives: simd.Aligned(s.variables * s.lanes),
	}
}

func (w *sumWorker) evaluate(b *section, slopes bool) {
	for k := range w.coefficients {
		simd.Copy(b.row(w.coefficientRows, k), b.coefficient(k))
	}
	w.sumTasks(b, slopes, func(machine *tape.Machine, task int) { w.run(b, machine, task) }, func(machine *tape.Machine) { w.addSlopes(b, machine) })
}

// run computes a task's sums, and then the family's program. Data that are not finite, as
// those of an unavailable alternative, spoil a sum but stay out of the way back.
func (w *sumWorker) run(b *section, machine *tape.Machine, task int) {
	s, factors := w.stage, w.stage.factors.slot(task)
	for k := range w.byCoefficient {
		w.byCoefficient[k] = w.byCoefficient[k][:0]
	}
	w.matrix.Reset()
	for variable, i := int32(0), 0; int(variable) < s.variables; variable++ {
		for ; i < len(s.terms) && s.terms[i].variable == variable; i++ {
			factor, k := factors[i], s.terms[i].coefficient
			if factor == 0 {
				continue
			}
			if w.appendEntry(k, factor); !math.IsNaN(factor - factor) {
				w.byCoefficient[k] = append(w.byCoefficient[k], sumEntry{variable, factor})
			}
		}
		w.endRow()
	}
	simd.Product(w.sumRows, w.matrix.Rows(0, s.sums), factors[len(s.terms):], w.coefficientRows[:w.coefficients*b.lanes], b.lanes)
	machine.BindBlock(taskLevel, len(s.inputs[taskLevel])-s.sums, w.sumRows[:s.sums*b.lanes], b.lanes)
	machine.Run(taskLevel)
}

func (w *sumWorker) appendEntry(index int32, value float64) {
	w.matrix.Index, w.matrix.Value = append(w.matrix.Index, index), append(w.matrix.Value, value)
}

func (w *sumWorker) endRow() { w.matrix.Start = append(w.matrix.Start, int32(len(w.matrix.Index))) }

func (w *sumWorker) addSlopes(b *section, machine *tape.Machine) {
	machine.Gather(w.derivatives, 1, b.lanes)
	w.matrix.Reset()
	for _, entries := range w.byCoefficient {
		for _, entry := range entries {
			w.appendEntry(entry.variable, entry.factor)
		}
		w.endRow()
	}
	simd.AddProduct(b.slopes, w.matrix, w.derivatives[:w.stage.variables*b.lanes], b.lanes)
}

func (w *sumWorker) curve(b *section) {
	size := expr.Packed(w.stage.variables, 0)
	if w.scratch == nil {
		w.scratch, w.derivatives = make([]float64, size), simd.Aligned(size*w.lanes)
	}
	addTask := func(p *programs, machine *tape.Machine, task int) {
		w.run(b, machine, task)
		p.gatherCurvature(machine, w.derivatives, b.lanes)
		w.matrix.Reset()
		for k, left := range w.byCoefficient {
			for _, right := range w.byCoefficient[:k+1] {
				w.appendProducts(left, right)
			}
		}
		simd.AddProduct(b.curvature, w.matrix, w.derivatives[:size*b.lanes], b.lanes)
	}
	w.hastily(true, func() { w.eachTask(b, hessianOf, addTask) }, b.curvature)
}

// appendProducts adds the row that takes the packed H to left' H right.
func (w *sumWorker) appendProducts(left, right []sumEntry) {
	w.touched = w.touched[:0]
	for _, a := range left {
		for _, b := range right {
			i := expr.Packed(int(a.variable), int(b.variable))
			if w.scratch[i] == 0 {
				w.touched = append(w.touched, int32(i))
			}
			w.scratch[i] += a.factor * b.factor
		}
	}
	slices.Sort(w.touched) // as simd.Sparse requires
	for _, i := range w.touched {
		if w.scratch[i] != 0 {
			w.appendEntry(i, w.scratch[i])
			w.scratch[i] = 0
		}
	}
	w.endRow()
}
