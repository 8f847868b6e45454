package likelihood

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gochoice/gocore/draws"
	"gochoice/gocore/family"
	"gochoice/gocore/formula"
	"gochoice/gocore/model"
	"gochoice/gocore/optim"
)

var roomy = Limits{Threads: 1, Memory: 1e10}

// sampleData has unequal panels and choice sets, tasks with one alternative,
// weights, and NaN wherever a value must not be read. Its last column is by person.
func sampleData(persons, maxTasks int) *model.Data {
	const alternatives = 4
	random := rand.New(rand.NewPCG(1, 2))
	d := &model.Data{Alternatives: alternatives, Columns: make([][]float64, 3), FirstTask: []int32{0}}
	for range persons {
		weight, income := random.Float64()*2, random.NormFloat64()
		for range 1 + random.IntN(maxTasks) {
			chosen := random.IntN(alternatives)
			d.Chosen, d.Weights = append(d.Chosen, int32(chosen+1)), append(d.Weights, weight)
			for j := range alternatives {
				values, row := []float64{random.NormFloat64(), float64(random.IntN(3)), income}, len(d.Rows)+1
				if j != chosen && random.Float64() < 0.3 {
					values, row = []float64{math.NaN(), math.NaN(), math.NaN()}, 0
				}
				for k, value := range values {
					d.Columns[k] = append(d.Columns[k], value)
				}
				d.Rows = append(d.Rows, int32(row))
			}
		}
		d.FirstTask = append(d.FirstTask, int32(len(d.Chosen)))
	}
	return d
}

// sampleFormula has a constant, two attributes with the given distributions, and income for one alternative.
func sampleFormula(first, second string, change func(*formula.Formula)) *formula.Formula {
	f := &formula.Formula{
		Alternatives: 4, Price: formula.None, Classes: 1, Family: "logit",
		Terms: []formula.Term{
			{Name: "constant", Column: formula.None, Alternative: 1},
			{Name: "a", Column: 0, Alternative: formula.None, Distribution: first},
			{Name: "b", Column: 1, Alternative: formula.None, Distribution: second},
			{Name: "income", Column: 2, Alternative: 2},
		},
		Membership: []formula.Term{{Name: "constant", Column: formula.None}, {Name: "income", Column: 2}},
	}
	if change != nil {
		change(f)
	}
	return f
}

func correlated(f *formula.Formula) { f.Terms[1].Correlated, f.Terms[2].Correlated = true, true }
func inWTPSpace(f *formula.Formula) { f.Price = 2 }
func twoClasses(f *formula.Formula) { f.Classes = 2 }

var sampleFormulas = map[string]*formula.Formula{
	"logit":          sampleFormula("", "", nil),
	"normal":         sampleFormula("normal", "", nil),
	"lognormals":     sampleFormula("lognormal", "-lognormal", nil),
	"censored":       sampleFormula("censored", "", nil),
	"bounded":        sampleFormula("uniform", "triangular", nil),
	"zero-bounded":   sampleFormula("zero-bounded uniform", "zero-bounded triangular", nil),
	"correlated":     sampleFormula("normal", "lognormal", correlated),
	"WTP logit":      sampleFormula("", "", inWTPSpace),
	"WTP correlated": sampleFormula("normal", "lognormal", func(f *formula.Formula) { correlated(f); inWTPSpace(f) }),
	"classes":        sampleFormula("", "", twoClasses),
	"mixed classes":  sampleFormula("normal", "", twoClasses),
}

// onTape is the logit under another type, which keeps it off the fast loop.
type onTape struct{ family.Logit }

type fixture struct {
	*Evaluator
	t  *testing.T
	at []float64
}

func newFixture(t *testing.T, f *formula.Formula, kind family.Family, data *model.Data, count, threads int) fixture {
	t.Helper()
	return fixtureOf(t, withFamily(must(f.Build()), kind), data, count, threads)
}

func withFamily(spec *model.Spec, kind family.Family) *model.Spec {
	for _, class := range spec.Classes {
		class.Components[0].Family = kind
	}
	return spec
}

func fixtureOf(t *testing.T, built *model.Spec, data *model.Data, count, threads int) fixture {
	t.Helper()
	limits := Limits{Threads: threads, Memory: roomy.Memory}
	nodes := must(NewNodes(built, sobol(data, count), limits))
	at, random := make([]float64, len(built.Parameters)), rand.New(rand.NewPCG(3, 4))
	for p := range at {
		at[p] = random.Float64() - 0.3
	}
	return fixture{must(Compile(context.Background(), built, data, limits)).NewEvaluator(nodes, limits), t, at}
}

func sobol(data *model.Data, count int) Sampling {
	return Sampling{Settings: draws.Settings{Kind: "sobol", Count: count, Persons: data.Persons(), Seed: 1}}
}

func (f fixture) evaluate(x []float64, want optim.Want) optim.Evaluation {
	return must(f.Evaluate(context.Background(), x, f.MaxSize(), want))
}

// all returns the value, the gradient, the outer product and the Hessian in one vector.
func (f fixture) all() []float64 {
	e := f.evaluate(f.at, optim.WantHessian)
	numbers := append([]float64{e.Value, e.Spread}, e.Gradient...)
	return append(append(numbers, e.Outer.RawSymmetric().Data...), e.Hessian.RawSymmetric().Data...)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func requireClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d numbers, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*(1+math.Abs(want[i]))) {
			t.Fatalf("%s[%d] = %.15g, want %.15g", what, i, got[i], want[i])
		}
	}
}
