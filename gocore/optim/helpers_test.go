package optim

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// terms is an Objective given by the value, score and spread of each unit. Its
// Hessian is by central differences, with steps of 1e-5 times widths.
type terms struct {
	units, most int
	widths      []float64
	term        func(unit int, x []float64, size int) (value float64, score []float64, spread float64)
}

func (o terms) MaxSize() int { return max(o.most, 1) }

func (o terms) Evaluate(ctx context.Context, x []float64, size int, want Want) (Evaluation, error) {
	n := len(x)
	e := Evaluation{Gradient: make([]float64, n), Outer: mat.NewSymDense(n, nil), Units: float64(o.units)}
	for unit := range o.units {
		value, score, spread := o.term(unit, x, size)
		e.Value, e.Spread = e.Value+value, e.Spread+spread
		floats.Add(e.Gradient, score)
		addOuter(e.Outer, 1, score)
	}
	if want >= WantSketch {
		e.Hessian = mat.NewSymDense(n, nil)
		for k := range n {
			h := 1e-5
			if o.widths != nil {
				h *= o.widths[k]
			}
			shifted := append([]float64(nil), x...)
			shifted[k] = x[k] + h
			up, _ := o.Evaluate(ctx, shifted, size, WantGradient)
			shifted[k] = x[k] - h
			down, _ := o.Evaluate(ctx, shifted, size, WantGradient)
			for l := range n {
				e.Hessian.SetSym(k, l, (up.Gradient[l]-down.Gradient[l])/(2*h))
			}
		}
	}
	if want < WantOuter {
		e.Outer = nil
	}
	if want < WantGradient {
		e.Gradient = nil
	}
	return e, nil
}

func logistic(v float64) float64 { return 1 / (1 + math.Exp(-v)) }

// binaryLogit has a row per unit: the chosen option's attributes minus the other's.
func binaryLogit(rows [][]float64) terms {
	return terms{units: len(rows), term: func(unit int, x []float64, _ int) (float64, []float64, float64) {
		v := floats.Dot(rows[unit], x)
		return -math.Log1p(math.Exp(-v)), floats.ScaleTo(make([]float64, len(x)), logistic(-v), rows[unit]), 0
	}}
}

// logitRows simulates choices between two options with normal attributes.
func logitRows(random *rand.Rand, count int, truth []float64) [][]float64 {
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = make([]float64, len(truth))
		for k := range truth {
			rows[i][k] = random.NormFloat64()
		}
		if random.Float64() > logistic(floats.Dot(rows[i], truth)) {
			floats.Scale(-1, rows[i])
		}
	}
	return rows
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

// mixedLogit is a binary panel with parameters (fixed, mean, standard deviation).
// Its draws come in opposite pairs, so the last score is zero at a deviation of 0.
func mixedLogit(persons, most int) terms {
	random := seeded(5)
	rows, draws := make([][][]float64, persons), make([][]float64, persons)
	for i := range persons {
		rows[i] = logitRows(random, 6, []float64{-0.7, 1 + 1.5*random.NormFloat64()})
		for range most / 2 {
			z := random.NormFloat64()
			draws[i] = append(draws[i], z, -z)
		}
	}
	term := func(i int, x []float64, size int) (float64, []float64, float64) {
		var sum, squares float64
		score := make([]float64, 3)
		for _, z := range draws[i][:size] {
			p, first, second := 1.0, 0.0, 0.0
			for _, row := range rows[i] {
				chosen := logistic(x[0]*row[0] + (x[1]+x[2]*z)*row[1])
				p, first, second = p*chosen, first+(1-chosen)*row[0], second+(1-chosen)*row[1]
			}
			sum, squares = sum+p, squares+p*p
			score[0], score[1], score[2] = score[0]+p*first, score[1]+p*second, score[2]+p*second*z
		}
		floats.Scale(1/sum, score)
		return math.Log(sum / float64(size)), score, squares*float64(size)/(sum*sum) - 1
	}
	return terms{units: persons, most: most, term: term}
}

// curve is an Objective of one unit.
func curve(f func(x []float64) (float64, []float64)) terms {
	return terms{units: 1, term: func(_ int, x []float64, _ int) (float64, []float64, float64) {
		value, gradient := f(x)
		return value, gradient, 0
	}}
}

var everyMethod = []Method{BTRDA, BTR, Newton, BHHH, BHHH2, Steepest, DFP, BFGS}

func mustEnd(t *testing.T, status Status, objective Objective, start []float64, settings Settings) Result {
	t.Helper()
	result, err := Maximise(t.Context(), objective, start, settings)
	if err != nil || result.Status != status {
		t.Fatalf("%+v: want %s, got %s at %v after %d iterations (%s), error %v",
			settings, status, result.Status, result.X, result.Iterations, result.Message, err)
	}
	return result
}

func checkNear(t *testing.T, what any, got, want []float64, tolerance float64) {
	t.Helper()
	if !(floats.Distance(got, want, math.Inf(1)) <= tolerance) {
		t.Errorf("%v: got %v, want %v within %g", what, got, want, tolerance)
	}
}
