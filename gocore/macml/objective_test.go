package macml

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
	"gochoice/gocore/optim"
)

const alternatives = 4

var point = []float64{0.5, -0.8, 0.7, 0.3, 0.6, 0.2, 0.9}

// testSpec has two correlated coefficients, a scale, and a parameter in the
// probit errors. shape is applied to the second coefficient.
func testSpec(probit bool, shape func(g *expr.Graph, n expr.Node) expr.Node) *model.Spec {
	g := expr.NewGraph()
	p := g.Parameter
	first := g.Add(p(0), g.Mul(p(2), g.Draw(0)))
	second := g.Sum(p(1), g.Mul(p(3), g.Draw(0)), g.Mul(p(4), g.Draw(1)))
	if shape != nil {
		second = shape(g, second)
	}
	choice := model.Component{Family: family.Logit{}, Outcome: g.Choice()}
	var normal family.Probit
	for j := range alternatives {
		sum := g.Add(g.Mul(first, g.Column(0, j)), g.Mul(second, g.Column(1, j)))
		choice.Predictors = append(choice.Predictors, g.Mul(g.Exp(p(5)), sum))
		row := make([]expr.Node, alternatives)
		row[0], row[j] = p(6), expr.One
		normal.Loadings = append(normal.Loadings, row)
	}
	if probit {
		choice.Family = normal
	}
	class := model.Class{Components: []model.Component{choice}, Random: []expr.Node{first, second}}
	return &model.Spec{
		Graph: g, Parameters: strings.Fields("a b l11 l21 l22 scale error"), Dimensions: 2,
		Classes: []model.Class{class}, RandomNames: []string{"time", "cost"},
	}
}

// testData has unequal choice sets, weights, and persons with the given tasks.
func testData(tasks ...int) *model.Data {
	random := rand.New(rand.NewPCG(21, 22))
	d := &model.Data{Columns: make([][]float64, 2), Alternatives: alternatives, FirstTask: []int32{0}}
	for person, count := range tasks {
		for range count {
			chosen := random.IntN(alternatives)
			for j := range alternatives {
				row := 0
				if j == chosen || random.Float64() < 0.7 {
					d.Columns[0] = append(d.Columns[0], random.NormFloat64())
					d.Columns[1] = append(d.Columns[1], random.NormFloat64())
					row = len(d.Columns[0])
				}
				d.Rows = append(d.Rows, int32(row))
			}
			d.Chosen, d.Weights = append(d.Chosen, int32(chosen+1)), append(d.Weights, float64(person%4)/2)
		}
		d.FirstTask = append(d.FirstTask, int32(len(d.Chosen)))
	}
	return d
}

func testObjective(t *testing.T, spec *model.Spec, data *model.Data, threads int) *Objective {
	t.Helper()
	m, err := Compile(spec, data, Settings{Components: 6, MaxPairs: 80, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return m.NewObjective(threads)
}

func evaluate(t *testing.T, o *Objective, x []float64, want optim.Want) optim.Evaluation {
	t.Helper()
	e, err := o.Evaluate(context.Background(), x, 1, want)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestDerivativesEqualNumericalOnes(t *testing.T) {
	for _, probit := range []bool{false, true} {
		o := testObjective(t, testSpec(probit, nil), testData(3, 1, 70, 5, 2, 8, 1, 1), 1)
		e := evaluate(t, o, point, optim.WantHessian)
		value := func(x []float64) float64 { return evaluate(t, o, x, optim.WantValue).Value }
		for k, want := range fd.Gradient(nil, value, point, &fd.Settings{Formula: fd.Central, Step: 1e-6}) {
			near(t, "gradient", e.Gradient[k], want, 1e-6*(1+math.Abs(want)))
		}
		want := mat.NewDense(len(point), len(point), nil)
		gradient := func(y, x []float64) { copy(y, evaluate(t, o, x, optim.WantGradient).Gradient) }
		fd.Jacobian(want, gradient, point, &fd.JacobianSettings{Formula: fd.Central})
		if !mat.EqualApprox(e.Hessian, want, 1e-3) {
			t.Errorf("Hessian\n%v\nwant\n%v", mat.Formatted(e.Hessian), mat.Formatted(want))
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	data := testData(slices.Repeat([]int{7, 1, 12, 3}, 12)...)
	one := testObjective(t, testSpec(false, nil), data, 1)
	want := evaluate(t, one, point, optim.WantOuter)
	for _, threads := range []int{2, 7} {
		many := testObjective(t, testSpec(false, nil), data, threads)
		evaluate(t, many, make([]float64, len(point)), optim.WantValue)
		got := evaluate(t, many, point, optim.WantOuter)
		if got.Value != want.Value || !slices.Equal(got.Gradient, want.Gradient) ||
			!mat.Equal(got.Outer, want.Outer) || many.Counts() != one.Counts() {
			t.Errorf("%d threads give %v, one gives %v", threads, got, want)
		}
	}
}

func TestPersonsAddUp(t *testing.T) {
	fixed := testSpec(true, nil)
	g := fixed.Graph
	fixed.Classes[0].Components[0].Predictors = g.Substitute(fixed.Classes[0].Components[0].Predictors, map[expr.Node]expr.Node{g.Draw(0): expr.One, g.Draw(1): expr.One})
	for _, spec := range []*model.Spec{testSpec(false, nil), fixed} {
		const persons = 5
		o := testObjective(t, spec, testData(2, 70, 1, 4, 3), 2)
		e := evaluate(t, o, point, optim.WantGradient)
		values, scores, err := o.ByPerson(context.Background(), point, true)
		if err != nil || len(values) != persons || values[0] != 0 {
			t.Fatalf("values %v, error %v", values, err)
		}
		near(t, "value", floats.Sum(values), e.Value, 1e-10)
		for k, want := range e.Gradient {
			near(t, "score", floats.Sum(scores[k*persons:][:persons]), want, 1e-10)
		}
	}
}

func TestCancelledEvaluationIsNotKept(t *testing.T) {
	data := testData(5, 5, 5)
	o := testObjective(t, testSpec(false, nil), data, 1)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := o.Evaluate(ctx, point, 1, optim.WantValue); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	fresh := testObjective(t, testSpec(false, nil), data, 1)
	near(t, "value", evaluate(t, o, point, optim.WantValue).Value, evaluate(t, fresh, point, optim.WantValue).Value, 0)
}

func TestWildParametersGiveNoPanic(t *testing.T) {
	for _, probit := range []bool{false, true} {
		o := testObjective(t, testSpec(probit, nil), testData(1, 3, 2), 1)
		for _, wild := range []float64{0, 1e-300, 1e3, -1e8, 1e200, math.Inf(1), math.NaN()} {
			for k := range point {
				x := slices.Clone(point)
				x[k] = wild
				if value := evaluate(t, o, x, optim.WantGradient).Value; value > 0 {
					t.Errorf("parameter %d at %g gives the log-likelihood %g", k, wild, value)
				}
			}
		}
	}
}

func TestNonlinearUtilitiesAreRefusedByName(t *testing.T) {
	for want, shape := range map[string]func(*expr.Graph, expr.Node) expr.Node{
		"lognormal":  (*expr.Graph).Exp,
		"uniform":    (*expr.Graph).NormalCDF,
		"censors":    func(g *expr.Graph, n expr.Node) expr.Node { return g.Max(n, expr.Zero) },
		"multiplies": func(g *expr.Graph, n expr.Node) expr.Node { return g.Mul(n, g.Draw(0)) },
		"divides":    func(g *expr.Graph, n expr.Node) expr.Node { return g.Div(expr.One, n) },
		"not linear": func(g *expr.Graph, n expr.Node) expr.Node { return g.Less(n, expr.Zero) },
	} {
		_, err := Compile(testSpec(false, shape), testData(2), defaults)
		if fault.KindOf(err) != fault.Unsupported {
			t.Fatalf("%s: got %v", want, err)
		}
		for _, words := range []string{want, `"cost"`, `estimator = "msl"`} {
			if !strings.Contains(err.Error(), words) {
				t.Errorf("%q lacks %q", err, words)
			}
		}
	}
}
