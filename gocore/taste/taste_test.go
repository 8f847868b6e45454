package taste

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

// population has three draws, and three persons with weights 1, 1 and 2 whose column is 0, 2 and 5.
func population(g *expr.Graph, classes ...model.Class) *Population {
	if classes == nil {
		classes = []model.Class{{}}
	}
	data := &model.Data{
		Columns: [][]float64{{0, 2, 5}}, Alternatives: 1, Rows: []int32{1, 2, 3}, Weights: []float64{1, 1, 2},
	}
	return &Population{
		Spec: &model.Spec{Graph: g, Parameters: []string{"a", "b"}, Dimensions: 3, Classes: classes},
		Data: data.ByTask(), Parameters: []float64{-0.5, 1.2}, Class: Everyone, Points: 1 << 15, Stretch: 1,
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s is %.10g, want %.10g", what, got, want)
	}
}

func TestMomentsMatchClosedForms(t *testing.T) {
	g := expr.NewGraph()
	a, b := g.Parameter(0), g.Parameter(1)
	index := g.Add(a, g.Mul(b, g.Sum(g.Draw(0), g.Draw(1), g.Draw(2))))
	other := g.Mul(b, g.Draw(0))
	lognormal := func(mu, variance float64) [2]float64 {
		d := distuv.LogNormal{Mu: mu, Sigma: math.Sqrt(variance)}
		return [2]float64{d.Mean(), d.StdDev()}
	}
	for name, test := range map[string]struct {
		node      expr.Node
		want      [2]float64
		tolerance float64
	}{
		"fixed":      {g.Div(a, b), [2]float64{-0.5 / 1.2, 0}, 1e-15},
		"normal":     {index, [2]float64{-0.5, 1.2 * math.Sqrt(3)}, 1e-12},
		"lognormal":  {g.Exp(index), lognormal(-0.5, 3*1.44), 1e-8},
		"ratio":      {g.Div(g.Exp(index), g.Exp(other)), lognormal(-0.5, 2*1.44), 1e-8},
		"censored":   {g.Max(other, expr.Zero), [2]float64{1.2 / math.Sqrt(2*math.Pi), 1.2 * math.Sqrt(0.5-0.5/math.Pi)}, 1e-5},
		"three ways": {g.Sum(g.Abs(g.Draw(0)), g.Abs(g.Draw(1)), g.Abs(g.Draw(2))), [2]float64{3 * math.Sqrt(2/math.Pi), math.Sqrt(3 - 6/math.Pi)}, 1e-3},
		"with data":  {g.Add(g.Column(0, expr.AnyAlternative), other), [2]float64{3, math.Sqrt(4.5 + 1.44)}, 1e-3},
	} {
		mean, deviation, err := population(g).Moments(Quantity{test.node})
		if err != nil {
			t.Fatal(err)
		}
		near(t, name+" mean", mean, test.want[0], test.tolerance)
		near(t, name+" deviation", deviation, test.want[1], test.tolerance)
	}
}

func TestLognormalCorrelationAndQuantiles(t *testing.T) {
	g := expr.NewGraph()
	first, second := Quantity{g.Exp(g.Draw(0))}, Quantity{g.Exp(g.Add(g.Draw(0), g.Draw(2)))}
	correlation, _ := population(g).Correlation(first, second)
	near(t, "correlation", correlation, math.Expm1(1)/math.Sqrt(math.Expm1(1)*math.Expm1(2)), 1e-9)

	probabilities := []float64{0.05, 0.5, 0.9}
	quantiles, _ := population(g).Quantiles(second, probabilities)
	for i, probability := range probabilities {
		near(t, "quantile", quantiles[i], distuv.LogNormal{Sigma: math.Sqrt2}.Quantile(probability), 1e-3)
	}
}

func TestClassesMixByTheirMeanShares(t *testing.T) {
	g := expr.NewGraph()
	share := g.Div(g.Add(g.Column(0, expr.AnyAlternative), expr.One), g.Constant(10)) // 0.4 on average
	p := population(g, model.Class{LogShare: g.Log(share)}, model.Class{LogShare: g.Log(g.Sub(expr.One, share))})
	q := Quantity{g.Constant(10), g.Constant(20)}
	mean, deviation, _ := p.Moments(q)
	near(t, "mean", mean, 16, 1e-12)
	near(t, "deviation", deviation, 10*math.Sqrt(0.24), 1e-12)
	if got, _ := p.Quantiles(q, []float64{0, 0.39, 0.41, 1}); !slices.Equal(got, []float64{10, 10, 20, 20}) {
		t.Errorf("quantiles are %v", got)
	}
	p.Class = 1
	mean, _, _ = p.Moments(q)
	near(t, "second class's mean", mean, 20, 0)
}

func TestLinearParameters(t *testing.T) {
	g := expr.NewGraph()
	x, random := g.Column(0, 0), g.Add(g.Parameter(1), g.Mul(g.Parameter(2), g.Draw(0)))
	utility := g.Sum(g.Mul(g.Parameter(0), x), g.Mul(random, x), g.Pow(x, g.Parameter(3)), g.Parameter(5))
	spec := &model.Spec{
		Graph: g, Parameters: make([]string, 6),
		Classes: []model.Class{{Components: []model.Component{{Predictors: []expr.Node{utility}}}, Random: []expr.Node{random}}},
	}
	if got := LinearParameters(spec); !slices.Equal(got, []int{0, 5}) {
		t.Errorf("the linear parameters are %v, want 0 and 5", got)
	}
}
