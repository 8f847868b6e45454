package model

import (
	"math"
	"testing"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
)

func TestWhatSplitsAndWhatDoesNot(t *testing.T) {
	// One person with two tasks: column 0 varies, and column 1 does not.
	data := &Data{
		Columns: [][]float64{{2, 3}, {5, 5}}, Alternatives: 2,
		Rows: []int32{1, 1, 2, 2}, Chosen: []int32{1, 2}, FirstTask: []int32{0, 2},
	}
	g := expr.NewGraph()
	a, b, z := g.Parameter(0), g.Parameter(1), g.Draw(0)
	x, income := g.Column(0, expr.AnyAlternative), g.Column(1, expr.AnyAlternative)
	leaf := func(term expr.Term) float64 {
		if term.Op == expr.OpColumn {
			return data.Value(term, 1)
		}
		return 0.3 + float64(term.Index) - float64(term.Op)/7
	}
	for name, test := range map[string]struct {
		utility expr.Node
		splits  bool
	}{
		"scaled sum":           {g.Div(g.Mul(g.Exp(a), g.Sub(g.Mul(b, x), g.Log(x))), g.Constant(60)), true},
		"interaction":          {g.Mul(g.Add(a, g.Mul(b, x)), g.Add(z, x)), true},
		"divided by a product": {g.Div(g.Add(x, z), g.Mul(a, x)), true},
		"branch on data":       {g.Select(g.Less(x, income), g.Mul(a, x), b), true},
		"taste with income":    {g.Mul(g.Exp(g.Add(g.Mul(a, income), z)), x), true},
		"taste with a task's":  {g.Exp(g.Add(g.Mul(a, x), z)), false},
		"exponent":             {g.Pow(x, a), false},
	} {
		choice := Component{Family: family.Logit{}, Predictors: []expr.Node{test.utility, expr.Zero}, Outcome: g.Choice()}
		spec := &Spec{Graph: g, Dimensions: 1, Classes: []Class{{Components: []Component{choice}}}}
		plans, err := Plans(spec, data)
		if err != nil || plans[0].Linear() != test.splits {
			t.Fatalf("%s: splits is not %v (%v)", name, test.splits, err)
		}
		sum := 0.0
		for _, entry := range plans[0].Parts[0].Entries {
			sum += g.Value(plans[0].Coefficients[entry.Coefficient], leaf) * g.Value(entry.Factor, leaf)
		}
		if want := g.Value(test.utility, leaf); test.splits && math.Abs(sum-want) > 1e-13 {
			t.Errorf("%s: the entries add up to %g, want %g", name, sum, want)
		}
	}
}

func TestDataFactorsAreGatheredOutsideTheTape(t *testing.T) {
	data := &Data{
		Columns: [][]float64{{2, 3}, {5, 7}}, Alternatives: 2,
		Rows: []int32{1, 1, 2, 2}, Chosen: []int32{1, 2}, FirstTask: []int32{0, 2},
	}
	g := expr.NewGraph()
	p := planner{Spec: &Spec{Graph: g}, data: data}
	b, x, y := g.Exp(g.Parameter(0)), g.Column(0, expr.AnyAlternative), g.Column(1, expr.AnyAlternative)
	hundred := g.Constant(100)
	for name, test := range map[string]struct{ written, want expr.Node }{
		"b x y / 100": {g.Div(g.Mul(g.Mul(b, x), y), hundred), g.Mul(b, g.Div(g.Mul(x, y), hundred))},
		"y (x b)":     {g.Mul(y, g.Mul(x, b)), g.Mul(b, g.Mul(x, y))},
		"x / b y":     {g.Mul(g.Div(x, b), y), g.Mul(g.Div(x, b), y)},
		"y / (b x)":   {g.Div(y, g.Mul(b, x)), g.Div(y, g.Mul(b, x))},
		"b x b":       {g.Mul(g.Mul(b, x), b), g.Mul(g.Mul(b, x), b)},
	} {
		if got := g.Rewrite([]expr.Node{test.written}, p.gatherData)[0]; got != test.want {
			t.Errorf("%s became %+v", name, g.Term(got))
		}
	}
}
