package likelihood

import (
	"cmp"
	"context"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/family"
	"gochoice/gocore/formula"
	"gochoice/gocore/optim"
)

// anchored returns the fixture with every latent held at its parameters.
func anchored(f fixture) fixture {
	pinned := slices.Repeat([]int32{1}, len(f.classes)*f.Spec.Dimensions)
	f.Evaluator = must(f.Anchored(context.Background(), pinned)).NewEvaluator(f.Nodes, roomy)
	f.Anchor = slices.Clone(f.at)
	return f
}

// wideFixture has no spread near zero, where anchoring is noisy.
func wideFixture(t *testing.T, name string, kind family.Family, persons, count int) fixture {
	f := newFixture(t, sampleFormulas[name], kind, sampleData(persons, 6), count, 1)
	for p := range f.at {
		f.at[p] = 0.6 + 0.2*f.at[p]
	}
	return f
}

func TestAnchoredValueIsTheSameAtTheAnchorAndHasExactDerivativesNearIt(t *testing.T) {
	for _, name := range []string{"normal", "lognormals", "censored", "bounded", "correlated", "WTP correlated", "mixed classes"} {
		for _, kind := range []family.Family{family.Logit{}, onTape{}} {
			plain := wideFixture(t, name, kind, 20, 40)
			f := anchored(plain)
			requireClose(t, name, f.all()[:2], plain.all()[:2], 1e-11)
			floats.AddConst(0.05, f.at)
			requireExactDerivatives(f, 1e-5)
		}
	}
}

func TestManyCorrelatedLatentsHaveExactDerivativesWhicheverArePinned(t *testing.T) {
	data, wide := sampleData(10, 6), sampleFormula("normal", "lognormal", func(f *formula.Formula) {
		f.Terms = append(f.Terms, formula.Term{Name: "other", Column: formula.None, Alternative: 3}, formula.Term{Name: "wealth", Column: 2, Alternative: 1})
		for i := range f.Terms {
			f.Terms[i].Distribution, f.Terms[i].Correlated = cmp.Or(f.Terms[i].Distribution, "normal"), true
		}
	})
	for _, pinned := range [][]int32{{0, 0, 0, 0, 0, 0}, {1, 1, 1, 1, 1, 1}, {1, 1, 1, 0, 1, 1}} {
		f := newFixture(t, wide, family.Logit{}, data, 140, 1)
		for p := range f.at {
			f.at[p] = 0.5 + 0.2*f.at[p]
		}
		f.Evaluator = must(f.Anchored(context.Background(), pinned)).NewEvaluator(f.Nodes, roomy)
		f.Anchor = slices.Clone(f.at)
		floats.AddConst(0.02, f.at)
		requireExactDerivatives(f, 1e-5)
		if pinned[0] == 1 && len(f.classes[0].chain.products) == 0 {
			t.Errorf("with %v pinned, the Hessian is not summed as outer products", pinned)
		}
	}
}

func TestAnchoringKeepsTheIntegralAndItsGradient(t *testing.T) {
	for _, name := range []string{"correlated", "WTP correlated", "mixed classes"} {
		plain := wideFixture(t, name, family.Logit{}, 5, 1<<16)
		f := anchored(plain)
		floats.AddConst(-0.05, f.at)
		got, want := f.evaluate(f.at, optim.WantGradient), plain.evaluate(f.at, optim.WantGradient)
		requireClose(t, name, append(got.Gradient, got.Value), append(want.Gradient, want.Value), 0.01)
	}
}

func TestOnlyLatentsThatTheChoicesInformArePinned(t *testing.T) {
	data := sampleData(30, 60)
	f := newFixture(t, sampleFormulas["correlated"], family.Logit{}, data, 8, 1)
	first := len(f.at) - 3 // of the Cholesky factor
	for _, c := range []struct {
		factor []float64
		want   []int32
	}{{[]float64{1, 0, 1}, []int32{1, 1}}, {[]float64{1, 1, 0.01}, []int32{1, 0}}, {[]float64{0.01, 1, 1}, []int32{0, 1}}} {
		copy(f.at[first:], c.factor)
		centres := must(f.Centre(context.Background(), f.at, sobol(data, 8)))
		if got := must(f.Pin(f.at, centres)); !slices.Equal(got, c.want) {
			t.Errorf("the factor %v pins %v, want %v", c.factor, got, c.want)
		}
	}
}

func TestEffortGivesAPersonThatManyMoreDraws(t *testing.T) {
	data := sampleData(4, 12)
	f := newFixture(t, sampleFormulas["mixed classes"], family.Logit{}, data, 8, 1)
	centres := must(f.Centre(context.Background(), f.at, sobol(data, 8)))
	byPerson := func(count int, effort []int32) []float64 {
		sampling := sobol(data, count)
		sampling.Kind, sampling.Centres, sampling.Effort = Centred, centres, effort
		f.Evaluator = f.NewEvaluator(must(NewNodes(f.Spec, sampling, roomy)), roomy)
		logL, _, err := f.ByPerson(context.Background(), f.at, false)
		return must(logL, err)
	}
	few, many := byPerson(100, nil), byPerson(300, nil)
	requireClose(t, "mixed effort", byPerson(100, []int32{1, 3, 3, 1}), []float64{few[0], many[1], many[2], few[3]}, 1e-12)
	requireExactDerivatives(f, 1e-5)
}
